"""What the keys and cells of a plant mean."""

from datetime import date, datetime

import pytest
from command import relot
from plant_files import bicycle_document, bicycle_tables
from workbooks import xlsx

from plants import DAY, HOUR
from relot.scenarios import check, load_scenario, scenario_from_dict
from relot.sim.errors import InputError


def plant(**sections):
    return scenario_from_dict(bicycle_document(**sections)).plant


def order(due):
    return {"item": "e-bike", "quantity": 1, "due": due}


def due_hours(plant):
    return [round(order.due / HOUR, 6) for order in plant.plan.orders]


def test_a_bare_due_date_is_the_end_of_its_day_and_a_time_is_exact():
    dues = [date(2027, 3, 4), "4 March 2027", datetime(2027, 3, 4), "2027-03-04 15:30", "3 days"]
    assert due_hours(plant(order=list(map(order, dues)))) == [96, 96, 72, 87.5, 72]


@pytest.mark.parametrize(
    ("cells", "hours"),
    [
        (["2027-03-04", "2027-03-05"], [96, 120]),
        (["2027-03-04 00:00:00", "2027-03-05 00:00:00"], [96, 120]),
        (["2027-03-04 00:00", "2027-03-05 08:00"], [72, 104]),
        (["2027-03-04", "2027-03-05 08:00"], [96, 104]),
        (["04.03.2027", "15.03.2027"], [96, 360]),
        (["3/4/2027", "3/15/2027"], [96, 360]),
    ],
)
def test_a_column_of_midnights_holds_bare_dates(cells, hours, tmp_path):
    text = "item,quantity,due\n" + "".join(f"e-bike,1,{cell}\n" for cell in cells)
    assert due_hours(load_scenario(bicycle_tables(tmp_path, order=text)).plant) == hours


def test_a_sheet_with_some_times_of_day_doubts_its_midnights(tmp_path):
    rows = [["item", "quantity", "due"], ["e-bike", 1, date(2027, 3, 4)]]
    book = xlsx(tmp_path, {"order": [*rows, ["e-bike", 1, datetime(2027, 3, 20, 8)]]})
    scenario = scenario_from_dict(bicycle_document(order=[], tables={"order": str(book)}))
    assert due_hours(scenario.plant) == [72, 464]
    assert "the others mean 00:00" in scenario.warnings[0]


def test_other_bare_dates_are_the_start_of_their_day_but_to_is_its_end():
    stop = {"line": "assembly", "from": date(2027, 3, 2), "to": date(2027, 3, 2)}
    hit = {"shipment": "PO-1", "arrives": date(2027, 3, 4), "known": date(2027, 3, 2)}
    scenario = scenario_from_dict(bicycle_document(outage=[stop], disruption=[hit]))
    (outage,), (hit,) = scenario.outages, scenario.disruptions
    times = [outage.start, outage.end, hit.delay, hit.known, scenario.plant.plan.jobs[1].start]
    assert times == pytest.approx([DAY, 2 * DAY, 3 * DAY, DAY, 3 * DAY])


def test_defaults_fill_only_what_a_row_leaves_out(tmp_path):
    settings = "key,value\nstart,2027-03-01\ndefaults.item.stock,7\ndefaults.order.customer,Shop\n"
    read = load_scenario(bicycle_tables(tmp_path, settings=settings)).plant
    for each in (read, plant(defaults={"item": {"stock": 7}, "order": {"customer": "Shop"}})):
        assert [item.stock for item in each.network.items.values()] == [7, 300, 7, 7]
        assert [order.customer for order in each.plan.orders] == ["Shop", "Shop"]


def test_a_default_may_stand_for_a_column_that_is_needed(tmp_path):
    folder = bicycle_tables(tmp_path, order="quantity,due\n5,2027-03-04\n")
    read = load_scenario(folder, changes={"defaults.order.item": "city bike"})
    assert [(order.item, order.quantity) for order in read.plant.plan.orders] == [("city bike", 5)]


def test_steady_demand_is_an_order_at_the_end_of_each_period():
    steady = {"item": "city bike", "rate": "70/week", "every": "4 days", "until": date(2027, 3, 10)}
    orders = plant(order=[], demand=[steady]).plan.orders
    assert [(o.quantity, round(o.due / DAY, 9)) for o in orders] == [(40, 4), (40, 8), (20, 10)]


def test_a_day_on_a_line_is_a_working_day():
    changes = {"recipe.e-bike.rate": "40/day", "recipe.e-bike.setup_time": "0.5 days"}
    recipe = load_scenario("bicycles", changes=changes).plant.network.recipes["e-bike"]
    assert (recipe.rate * HOUR, recipe.setup_time / HOUR) == pytest.approx((5, 4))


@pytest.mark.parametrize(
    "text",
    [
        'name,hours\nday shift,"Mon-Tue 8am-12pm, 22:00-06:00"',
        "name,mon,tue,wed\nday shift,8-12 and 22-6,8:00-12:00 22:00-6:00,closed",
        "name,days,from,to\nday shift,mon-tue,08:00,12:00\n,Monday and Tuesday,22:00,06:00",
    ],
)
def test_working_hours_as_people_write_them(text, tmp_path):
    network = load_scenario(bicycle_tables(tmp_path, calendar=text)).plant.network
    hours = [list(day) for day in network.lines["Assembly"].calendar.hours]
    assert hours == [[(8, 12), (22, 30)]] * 2 + [[]] * 5


def test_names_match_whatever_their_case_and_spaces(tmp_path):
    text = " ITEM ,Quantity,due,Colour\n  E-BIKE\0,1,2027-03-04,red\nCity\xa0 Bike,2,2027-03-04,\n"
    checked = check(bicycle_tables(tmp_path, order=text))
    assert [order.item for order in checked.scenario.plant.plan.orders] == ["e-bike", "city bike"]
    assert [table.passed_over for table in checked.tables if table.passed_over] == [["Colour"]]


def test_part_numbers_keep_their_zeros(tmp_path):
    def padded(book):
        book["Items"]["A2"].number_format = "00000"

    sheets = {
        "Items": [["Part No.", "Stock"], [42, 1], ["042", 2], [42.0, 3]],
        "Orders": [["Part No.", "Qty", "Due"], ["00042", 1, date(2027, 3, 4)]],
    }
    read = load_scenario(xlsx(tmp_path, sheets, padded), changes={"start": "2027-03-01"}).plant
    stocks = {item.name: item.stock for item in read.network.items.values()}
    assert stocks == {"00042": 1, "042": 2, "42": 3}


def test_columns_are_mapped_with_their_unit(tmp_path):
    text = "name,item,LT,Lead time\nmotor by sea,motor,4,99\n"
    folder = bicycle_tables(tmp_path, source=text)
    read = load_scenario(folder, changes={"columns.source.lead_time": "LT (weeks)"})
    assert read.plant.network.sources["motor by sea"].lead_time == pytest.approx(28 * DAY)
    shown = relot("check", folder, "--set", "columns.source.lead_time=LT (weeks)").out
    assert "lead_time = 'LT' (in weeks)" in " ".join(shown.split())


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Rate (per hour)", "5"),
        ("Pcs/hour", "5"),
        ("Output per day", "40"),
        ("Cycle time (s)", "720"),
        ("Run Rate (Min/Unit)", "12"),
        ("Minutes per unit", "12"),
        ("Production rate (hours per unit)", "0.2"),
        ("Run time", "0:12"),
        ("Run time,Unit", "0.2,H"),
        ("Run time (min),Base quantity", "120,10"),
    ],
)
def test_five_an_hour_in_many_words(header, cell, tmp_path):
    text = f"item,line,{header}\ne-bike,Assembly,{cell}\ncity bike,Assembly,{cell}\n"
    network = load_scenario(bicycle_tables(tmp_path, recipe=text)).plant.network
    assert network.recipes["e-bike"].rate * HOUR == pytest.approx(5)


def test_a_row_is_changed_by_its_name_site_or_number():
    def stocks(key):
        items = load_scenario("pumps", changes={key: 7}).plant.network.items.values()
        return [(item.name, item.site) for item in items if item.stock == 7]

    assert stocks("item.Bronze.stock") == stocks("item.2.stock") == [("bronze", "Foundry")]
    assert stocks("item.shaft@assembly.stock") == [("shaft", "Assembly")]
    with pytest.raises(InputError, match="say which item"):
        stocks("item.shaft.stock")


def test_a_part_number_is_not_silently_taken_for_a_row_number():
    items = [{"name": "2", "stock": 1}, {"name": "bolt", "stock": 1}]
    scenario = scenario_from_dict({"start": date(2027, 3, 1), "item": items})
    assert "write item.[2]" in scenario.replace({"item.2.stock": 5}).warnings[0]
    assert scenario.replace({"item.[2].stock": 5}).plant.network.items["2"].stock == 5


@pytest.mark.parametrize("cell", ["02.04.2027; 05.04.2027-06.04.2027", "46479\n,,5/4/27 to 6/4/27"])
def test_holidays_are_spelt_as_the_other_dates_are(cell, tmp_path):
    folder = bicycle_tables(tmp_path, calendar=f"name,hours,holidays\nday shift,mon 8-16,{cell}\n")
    network = load_scenario(folder, changes={"date_format": "dmy"}).plant.network
    assert set(network.lines["Assembly"].calendar.holidays) == {date(2027, 4, n) for n in (2, 5, 6)}


def test_a_row_of_units_under_the_header_gives_the_units(tmp_path):
    text = "name,item,lead time,order cost\n,,[weeks],$\nmotor by sea,motor,4,80\n"
    scenario = load_scenario(bicycle_tables(tmp_path, source=text))
    assert scenario.plant.network.sources["motor by sea"].lead_time == pytest.approx(28 * DAY)
    assert not scenario.warnings


@pytest.mark.parametrize(
    "text",
    [
        "value,key\n2027-03-01,start\n",
        "start,name\n2027-03-01,Mine\n",
        "```csv\nToday:;1 March 2027\n```\n",
    ],
)
def test_settings_in_any_layout(text, tmp_path):
    assert load_scenario(bicycle_tables(tmp_path, settings=text)).start == date(2027, 3, 1)
