"""Exports in the style of ERP systems. They are invented, and all describe the bicycle plant."""

from pathlib import Path

import pytest
from plant_files import bicycle_tables

from plants import DAY, HOUR
from relot.scenarios import check
from relot.scenarios.output.writing import write_files

EXPORTS = Path(__file__).with_name("exports")
GERMAN, AMERICAN = {"decimal": "comma", "date_format": "dmy"}, {"date_format": "mdy"}


def checked(name, **settings):
    return check(EXPORTS / name, changes={"start": "2027-03-01", **settings})


@pytest.mark.parametrize(
    ("name", "settings", "frames", "setup", "lead_time", "jobs", "purchases", "orders"),
    [
        ("sap", GERMAN, 1300, 4, 30, [100, 200], ["4500001234"], {"12001": 96, "12002": 216}),
        ("odoo", {}, 300, 0, 30, [100], ["P00012"], {"S00021/1": 88, "S00021/2": 88}),
        ("business-central", AMERICAN, 1300, 4, 30, [100], ["106001"],
         {"101001/1": 96, "101001/2": 456}),
        ("netsuite", AMERICAN, 300, 4, 30, [], ["PO501"], {"SO1001": 96, "SO1002": 216}),
        ("by-hand", {}, 300, 4, 28, [], [], {"SO-1": 96, "SO-2": 216}),
    ],
)  # fmt: skip
def test_exports_need_no_mapping(name, settings, frames, setup, lead_time, jobs, purchases, orders):
    result = checked(name, **settings)
    assert result.faults == []
    network, plan = result.scenario.plant.network, result.scenario.plant.plan
    motor, frame, e_bike, city_bike = (item.name for item in network.items.values())
    assert [item.stock for item in network.items.values()] == [0, frames, 0, 0]
    assert [
        (r.item, round(r.rate * HOUR, 9), round(r.setup_time / HOUR, 9), dict(r.uses))
        for r in network.recipes.values()
    ] == [(e_bike, 5, setup, {motor: 1, frame: 1}), (city_bike, 10, setup, {frame: 1})]
    first, *others = network.sources.values()
    assert (first.item, first.lead_time) == (motor, pytest.approx(lead_time * DAY))
    assert {source.item for source in others} <= {frame}
    assert [job.quantity for job in plan.jobs if not job.proposed] == jobs
    listed = [row for row in plan.shipments if not row.proposed]
    assert [(row.id, row.quantity) for row in listed] == [(each, 100) for each in purchases]
    assert [(o.item, o.quantity) for o in plan.orders] == [(e_bike, 100), (city_bike, 200)]
    assert {order.id: round(order.due / HOUR, 6) for order in plan.orders} == orders


def test_what_has_two_readings_is_asked_about():
    cures = " ".join(fault.cure for fault in checked("sap").faults)
    assert 'decimal = "comma" reads it as 1000' in cures
    assert 'date_format = "dmy" reads it as 4 Mar 2027' in cures


def test_the_steps_of_a_routing_are_not_taken_for_alternatives():
    doubts = " ".join(map(str, checked("business-central", **AMERICAN).doubts))
    assert "only the slowest step of a routing is planned: 1000 on 100;" in doubts
    assert "all work day and night" in doubts
    alternatives = checked("business-central", **AMERICAN, **{"columns.recipe.step": ""})
    assert len(alternatives.scenario.plant.network.recipes) == 3


def test_columns_that_gave_recipes_or_sources_are_not_called_passed_over():
    assert [table.passed_over for table in checked("by-hand").tables] == [[]] * 5


def test_a_parent_is_not_carried_down_where_it_is_named_on_every_other_row(tmp_path):
    text = "recipe,item,quantity\ne-bike,motor,1\ne-bike,frame,1\n,frame,1\n"
    (fault,) = check(bicycle_tables(tmp_path, use=text)).faults
    assert (fault.row, fault.key) == (4, "recipe")


def test_an_order_line_that_is_there_twice_is_a_fault(tmp_path):
    text = "Order No.,Item,Qty,Due\n" + "7,e-bike,1,2027-03-04\n" * 2 + "7,e-bike,2,2027-03-04\n"
    (fault,) = check(bicycle_tables(tmp_path, order=text)).faults
    assert (fault.row, fault.value) == (3, "7")


def test_a_total_under_the_stock_is_no_item(tmp_path):
    result = check(bicycle_tables(tmp_path, stock="item,quantity\nmotor,5\nmotor,6\nTotal,11\n"))
    assert result.scenario.plant.network.items["motor"].stock == 11
    assert [doubt.row for doubt in result.doubts] == [4]


def test_a_currency_sign_does_not_hide_the_unit_of_the_header(tmp_path):
    text = 'name,stock,Holding cost (€/day)\nmotor,0,"0,10 €"\nframe,300,€0.05\ne-bike\ncity bike'
    items = check(bicycle_tables(tmp_path, item=text)).scenario.plant.network.items.values()
    assert [item.holding_cost * DAY for item in items] == pytest.approx([0.1, 0.05, 0, 0])


@pytest.mark.parametrize(
    "text",
    [
        "Level,Item,Qty\n0,e-bike,\n1,motor,1\n1,city bike,1\n2,frame,2\n0,city bike,\n1,frame,2",
        "Material,Level,Component,Qty\ne-bike,.1,city bike,1\ne-bike,..2,frame,2\n"
        "e-bike,.1,motor,1\ncity bike,.1,frame,2",
        "Parent,Level,Component,Qty\ne-bike,1,city bike,1\ne-bike,1,motor,1\ncity bike,2,frame,2",
    ],
)
def test_a_bill_of_material_with_levels(text, tmp_path):
    changes = {"job": [], "item.frame.stock": 600}
    network = check(bicycle_tables(tmp_path, use=text), changes=changes).scenario.plant.network
    uses = [dict(recipe.uses) for recipe in network.recipes.values()]
    assert uses == [{"motor": 1, "city bike": 1}, {"frame": 2}]


def test_a_purchase_takes_its_confirmed_date_if_it_has_one_and_is_not_deleted(tmp_path):
    text = """PO,Material,Qty,Delivery Date,Confirmed delivery date,Deletion Indicator
        PO-1,motor,100,2027-03-02,,
        PO-2,motor,100,2027-03-02,2027-03-05,
        PO-3,motor,100,2027-03-02,,L"""
    plan = check(bicycle_tables(tmp_path, shipment=text)).scenario.plant.plan
    assert {row.id: round(row.leaves / DAY) + 30 for row in plan.shipments} == {
        "PO-1": 1,
        "PO-2": 4,
    }


def test_a_job_is_what_remains_and_what_is_finished(tmp_path):
    text = "No.,Item,Remaining Quantity,Finished Quantity,Start\nJ1,e-bike,70,30,2027-03-01"
    job = check(bicycle_tables(tmp_path, job=text)).scenario.plant.plan.jobs[0]
    assert (job.quantity, job.made) == (100, 30)


def test_columns_that_would_change_the_answer_are_doubts(tmp_path):
    text = "Work center,Capacity,Efficiency,calendar\nAssembly,2,100.00,day shift"
    (doubt,) = check(bicycle_tables(tmp_path, line=text)).findings
    assert "the column 'Capacity' is not used; a line does one job at a time" in doubt.cure


def test_an_answer_written_beside_the_tables_is_not_read_back(tmp_path):
    folder = bicycle_tables(tmp_path)
    write_files(folder, {"jobs.csv": b"id,start\nJ1,0.1", "result.json": b"{}"})
    assert check(folder).findings == ()
