"""Where a plant is exposed, on plants that are solved by hand."""

import csv
from dataclasses import replace
from datetime import date
from functools import cache

import pytest
from command import relot

from plants import DAY, DAY_SHIFT, HOUR, large_plant, march, plant_of, workshop
from relot.scenarios import load_scenario, policy_map, stress, validate
from relot.scenarios.studies.stress.plant.graph import graph
from relot.sim import InputError
from relot.sim.plant import Calendar, Item, Job, Line, Order, Recipe, Shipment, Source

BICYCLES = load_scenario("bicycles")


def stressed(plant, *policy, **options):
    return stress(replace(BICYCLES, plant=plant), *policy, **options)


def by_name(result):
    return {f"{each.kind} {each.name}": each for each in result.exposures}


def hours(plant):
    """The times to survive in hours, of those that have one."""
    found = by_name(stressed(plant)).items()
    return {name: round(e.limit / HOUR, 6) for name, e in found if e.time_to_survive is not None}


def one_job(due=100, leaves=0, **changes):
    """100 steel come at hour 48. The set-up begins then, and the run takes from 50 to 60."""
    rows = Shipment("S", "buy", 100, leaves * HOUR), Job("J", "make", 100, 48 * HOUR)
    return workshop(*rows, Order("O", "part", 100, due * HOUR), stock=0, **changes)


def test_each_kind_survives_until_the_run_or_the_setup_must_begin():
    # The run must begin by hour 90, so the steel must leave by 42. The set-up must begin by 88.
    assert hours(one_job()) == {
        "shipment S": 42,
        "supplier Mill": 42,
        "lane road": 42,
        "line L": 88,
    }


def test_an_outage_counts_from_the_start_and_a_delay_from_the_departure():
    found = hours(one_job(leaves=2))
    assert (found["shipment S"], found["supplier Mill"], found["lane road"]) == (40, 42, 42)


def test_goods_on_the_way_need_their_lane_but_not_their_supplier():
    # They would come at hour 38, and stand still while the lane is closed.
    assert hours(one_job(leaves=-10)) == {"shipment S": 52, "lane road": 52, "line L": 88}


def test_a_late_order_counts_only_if_it_gets_later_still():
    # It is delivered at hour 60. Only the set-up's 2 hours are spare.
    plant = one_job(due=55)
    assert hours(plant) == {"shipment S": 2, "supplier Mill": 2, "lane road": 2, "line L": 48}
    assert stressed(plant).view().answer[0].startswith("Even undisrupted, 1 order is late.")


@pytest.mark.parametrize(
    ("holidays", "run", "setup"),
    [
        # Due at Tuesday's first moment: Monday's 8 hours and Friday's last 2 make the run.
        ([], march(5, 14), march(5, 12)),
        # Without Friday, those 2 hours are Thursday's.
        ([date(2027, 3, 5)], march(4, 14), march(4, 12)),
    ],
)
def test_only_working_time_counts(holidays, run, setup):
    calendar = Calendar("days", DAY_SHIFT.hours, holidays)
    found = hours(one_job(due=8 * 24, calendar=calendar))
    assert found["shipment S"] == pytest.approx(run / HOUR - 48)
    assert found["line L"] == pytest.approx(setup / HOUR)


def test_stock_feeds_the_run_while_the_rest_is_on_its_way():
    # The last 30 units take 3 hours, so their steel is needed at hour 97.
    rows = Shipment("S", "buy", 30, 0), Job("J", "make", 100, 48 * HOUR)
    plant = workshop(*rows, Order("O", "part", 100, 100 * HOUR), stock=70)
    assert hours(plant)["shipment S"] == 49


def test_a_later_shipment_stands_in_for_one_but_not_for_its_supplier():
    # One of the two is spare. The first can leave as late as hour 42, and so can the second.
    found = hours(one_job(more=[Shipment("spare", "buy", 100, 10 * HOUR)]))
    assert found == {"supplier Mill": 42, "lane road": 42, "line L": 88}


def test_the_first_order_hit_need_not_be_the_first_due():
    # J2 is behind J1 and takes 12 hours, so J1 must end by 98, though its own order allows 100.
    more = [Job("J2", "other", 100, 60 * HOUR), Order("O2", "bolt", 100, 110 * HOUR)]
    more += [Item("bolt"), Recipe("other", "bolt", "L", 10 / HOUR, 2 * HOUR)]
    late = by_name(stressed(one_job(more=more)))["shipment S"]
    assert (late.time_to_survive / HOUR, late.first_order) == (pytest.approx(40), "O2")


def test_a_site_stops_its_lines_and_what_it_sends():
    def two_sites(stock, *jobs):
        return plant_of(
            Item("part", "Works", stock),
            Item("part", "Shop"),
            Line("L", "Works"),
            Recipe("make", "part", "L", 10 / HOUR, 2 * HOUR),
            Source("truck", "part", DAY, site="Shop", from_site="Works"),
            *jobs,
            Shipment("T", "truck", 100, 20 * HOUR),
            Order("O", "part", 100, 100 * HOUR, site="Shop"),
        )

    # The truck must leave by hour 76, and the job takes 12. The shop only receives.
    assert hours(two_sites(100)) == {"site Works": 76, "shipment T": 56}
    made = hours(two_sites(0, Job("J", "make", 100, 0)))
    assert made == {"site Works": 64, "line L": 64, "shipment T": 56}


def test_spoilage_ends_survival_before_lateness_does():
    # Half spoils each day, so after a day the 200 units are just enough. A replacement would
    # leave at once and come at hour 240, long after the order is due.
    rows = Shipment("S", "buy", 200, -9 * DAY), Job("J", "make", 100, DAY)
    buy = {"spoilage": 0.5, "lead_time": 10 * DAY}
    plant = workshop(*rows, Order("O", "part", 100, 5 * DAY), stock=0, buy=buy)
    assert hours(plant)["shipment S"] == pytest.approx(24, abs=1 / 3000)


def test_harm_is_that_of_the_outage_asked_for():
    # 100 units wait at 1 a day: for 72 - 42 hours without steel, and for none without the line.
    found = by_name(stressed(one_job(), outage="3 days"))
    for name in ("shipment S", "supplier Mill", "lane road"):
        assert (found[name].harm, found[name].orders_hit) == (pytest.approx(125), 1)
    assert (found["line L"].harm, found["line L"].orders_hit) == (0, 0)
    assert list(found)[-1] == "line L"


def test_the_bicycles_as_json():
    found = relot("stress", "bicycles", "--outage", "9 days", "--json").json
    assert (found["policy"], found["outage"]) == ("wait", pytest.approx(9 * DAY))
    rows = {(each["kind"], each["name"]): each for each in found["exposures"]}
    # SO-1 is due at the end of Thursday. Its run of 20 hours must begin on Tuesday at 12, and its
    # set-up at 8. The harm is that of the example's own disruption.
    late, line = rows.pop(("shipment", "PO-1")), rows.pop(("line", "Assembly"))
    assert (late["time_to_survive"], late["harm"]) == pytest.approx((36 * HOUR, 30_071.25))
    assert (late["first_order"], late["orders_hit"], late["stocks"]) == ("SO-1", 2, ["motor"])
    assert late["spare_cost"] == pytest.approx(100 * 0.10 * 365)
    assert found["time_to_survive"] == line["time_to_survive"] == pytest.approx(32 * HOUR)
    # The motors are here, so nothing depends on a supplier or a lane.
    assert {kind for kind, _ in rows} == {"supplier", "lane"}
    assert {(e["time_to_survive"], e["first_order"], e["harm"]) for e in rows.values()} == {
        (None, None, 0)
    }


def test_harm_is_under_the_chosen_policy_and_time_to_survive_is_not():
    # With the city bikes first, only the e-bikes are late: 100 for 7.5 days at 20, and holding.
    own = BICYCLES.replace({"policy.name": "resequence"})
    for result in (stress(BICYCLES, "resequence", outage="9 days"), stress(own, outage="9 days")):
        late = by_name(result)["shipment PO-1"]
        assert (late.harm, late.harm_if_waiting) == pytest.approx((15_190, 30_071.25))
        assert (late.orders_hit, late.orders_hit_if_waiting) == (1, 2)
        assert late.time_to_survive == pytest.approx(36 * HOUR)


def test_top_asks_the_scenarios_own_policy_about_the_worst():
    steps = []
    result = stress(BICYCLES, outage="9 days", top=2, progress=lambda *step: steps.append(step))
    assert result.policy.name == "optimize"
    assert [each.harm is not None for each in result.exposures] == [True] * 2 + [False] * 4
    assert by_name(result)["shipment PO-1"].harm < 13_731.33  # flying all the motors in
    assert "Most harmful of the 2 tried under optimize" in str(result)
    assert steps == sorted(steps)
    assert steps[-1][0] == steps[-1][1]


@pytest.mark.parametrize(
    ("second", "marked"),
    [
        (None, {"shipment S", "supplier Mill", "lane road"}),
        ({"supplier": "Mill", "lane": "air"}, {"supplier Mill"}),
        ({"supplier": "Dealer", "lane": "road"}, {"lane road"}),
        ({"supplier": "Dealer", "lane": "air"}, set()),
        ({"supplier": "Dealer", "available": 0}, {"shipment S", "supplier Mill", "lane road"}),
    ],
)
def test_a_single_source_is_what_a_part_cannot_be_had_without(second, marked):
    more = [Source("other", "steel", DAY, **second)] if second else []
    found = by_name(stressed(one_job(more=more)))
    only = {name: each.single_source for name, each in found.items() if each.single_source}
    assert only == dict.fromkeys(marked, ("steel",))


@cache
def with_a_cheap_part():
    """The engines do more harm, as they are needed a day sooner. A clip costs next to nothing."""
    parts = {"engine": 1 / DAY, "clip": 0.001 / DAY}
    plant = plant_of(
        *(Item(name, holding_cost=cost) for name, cost in parts.items()),
        Item("mower", backorder_cost=10 / DAY),
        Line("L"),
        Recipe("make", "mower", "L", 100 / DAY, uses=dict.fromkeys(parts, 1)),
        Source("engines", "engine", 2 * DAY, "Motors"),
        Source("other engines", "engine", 9 * DAY, "Dealer"),
        Source("clips", "clip", DAY, "<b>$Clips$"),
        Shipment("PO-1", "engines", 100, 0),
        Shipment("PO-2", "clips", 100, 0),
        Job("J", "make", 100, 2 * DAY),
        Order("O", "mower", 100, 3 * DAY),
    )
    return stressed(plant)


def test_a_cheap_part_that_stops_everything_stands_out():
    # The mowers are 13 days late at 1,000 a day. On the last, 100 engines are held, not 50.
    result = with_a_cheap_part()
    assert by_name(result)["shipment PO-2"].harm == pytest.approx(13_050)
    answer = " ".join(result.view().answer)
    assert "The worst single source is <b>$Clips$, for clip: " in answer
    assert "A spare shipment of clip costs only 36.5 a year to hold: shipment PO-2" in answer
    labels = result.plot_harm().get_yticklabels()
    assert [x.get_text() for x in labels if x.get_fontweight() == "bold"] == [
        "shipment PO-2 (clip)"
    ]


def test_the_network_leads_from_suppliers_to_products():
    places = {x.get_text(): x.get_position()[0] for x in with_a_cheap_part().plot_network().texts}
    assert [places[name] for name in ("Motors", "Dealer", "engine", "clip", "mower")] == [
        *(0, 0, 1, 1, 2)
    ]


def test_a_large_network_shows_the_worst_parts_with_their_suppliers_and_products():
    result = stressed(large_plant(items=60, jobs=30))
    drawn = graph(result.scenario.plant, result.exposures)
    assert drawn.left_out == 60 + 6 - len(drawn.boxes) > 0  # stocks and suppliers
    assert result.exposures[0] in [box.exposure for box in drawn.boxes]
    fed, feeding = ({way[end] for way in drawn.arrows} for end in (-1, 0))
    for box in drawn.boxes:
        assert (box.place in feeding) != box.name.startswith("product")
        assert (box.place in fed) != (box.kind == "supplier")


def test_the_files_hold_every_exposure_and_names_stay_text(tmp_path):
    result = with_a_cheap_part()
    assert {"harm.png", "survival.svg", "network.png"} <= {p.name for p in result.save(tmp_path)}
    with (tmp_path / "exposures.csv").open(encoding="utf-8-sig") as file:
        assert [row["name"] for row in csv.DictReader(file)] == [e.name for e in result.exposures]
    page = result.write_report(tmp_path / "r.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;$Clips$" in page
    assert "<b>$Clips" not in page


def test_a_plant_with_nothing_to_hold_up_says_so():
    result = stressed(plant_of(Item("part", stock=5), Order("O", "part", 5, DAY)))
    assert (result.exposures, result.time_to_survive) == ((), None)
    assert "no shipment or job that could be held up" in str(result)
    for chart in result.view().charts:
        assert chart.draw().axes


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("validate bicycles", "relot check"),
        ("validate pumps --window 3", "relot check"),
        ("validate bicycles --random 3", "relot check"),
        ("stress bicycles --longest 8w", "for a plant, give --outage"),
        ("stress paper-both --outage 2w", "for the two-stage chain, give --longest"),
        ("stress paper-both --top 3", "this is for plants"),
        ("stress bicycles --policy paper", "resequence"),
        ("stress bicycles --policy wait --top 3", "--policy optimize"),
        ("stress bicycles --top 0", "--top = 0"),
        ("stress bicycles --outage 0d", "--outage"),
        ("stress bicycles --outage 14", "--outage"),
        ("stress bicycles --outage 9999y", "--outage"),
    ],
)
def test_what_does_not_apply_names_what_does(arguments, words):
    outcome = relot(*arguments.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err


@pytest.mark.parametrize(("study", "words"), [(validate, "check"), (policy_map, "stress")])
def test_the_chains_functions_refuse_a_plant(study, words):
    with pytest.raises(InputError, match=f"is a plant.*relot {words}"):
        study(BICYCLES)
