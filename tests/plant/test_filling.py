"""Filling in, on cases solved by hand."""

from itertools import pairwise

import pytest

from plants import DAY, DAY_SHIFT, HOUR, march, plant_of, told, workshop
from relot.policies import Wait
from relot.sim.errors import InputError, LimitError, PlanError
from relot.sim.plant import Closure, Disruption, Item, Job, Line, Order, Recipe, Shipment, Source

SO = Order("SO", "part", 100, march(10))
KIT = [Item("kit"), Recipe("pack", "kit", "L", 10 / HOUR, uses={"part": 1})]


def steel(quantity, day):
    return Order(f"SO-{day}", "steel", quantity, march(day))


def test_each_level_is_timed_back_from_the_one_above():
    plant = workshop(SO, stock=30, calendar=DAY_SHIFT)
    assert told(plant.plan.jobs) == [("make #1", 100, "8 Mar 12:00")]
    assert told(plant.plan.shipments) == [("buy #1", 70, "6 Mar 12:00")]
    assert all(row.proposed for row in (*plant.plan.jobs, *plant.plan.shipments))
    assert plant.undisrupted.costs.backorder == 0


def test_a_job_takes_the_latest_free_time_that_holds_it():
    other = [Item("x"), Recipe("x", "x", "L", 1 / HOUR)]
    listed = Job("A", "x", 20, march(9)), Job("B", "x", 14, march(8))
    plant = workshop(SO, *listed, more=other)
    assert told(plant.plan.jobs[2:]) == [("make #1", 100, "7 Mar 12:00")]
    plant = workshop(SO._replace(quantity=80), *listed, more=other)
    assert told(plant.plan.jobs[2:]) == [("make #1", 80, "8 Mar 14:00")]


def test_nothing_is_planned_before_the_start_and_the_plan_may_be_late():
    plant = workshop(SO._replace(due=HOUR), stock=0)
    assert [row[3] for row in (*plant.plan.jobs, *plant.plan.shipments)] == [0, 0]
    assert plant.undisrupted.orders[0].delivered == pytest.approx(march(3, 10))


@pytest.mark.parametrize(
    ("changes", "lots"),
    [
        ({}, [(35, 8), (30, 18)]),
        ({"buy": {"minimum": 50}}, [(50, 8), (50, 18)]),
        ({"buy": {"minimum": 50, "multiple": 24}}, [(72, 8)]),
        ({"steel": {"safety_stock": 20}}, [(15, 1), (40, 8), (30, 18)]),
        ({"steel": {"stock": 4.75}}, [(35.25, 8), (30, 18)]),
        ({"steel": {"stock": 70}}, []),
    ],
)
def test_each_shortfall_is_rounded_up_to_the_lots(changes, lots):
    plant = workshop(steel(40, 10), steel(30, 20), stock=5, **changes)
    assert [row[1:] for row in told(plant.plan.shipments)] == [
        (q, f"{d} Mar 00:00") for q, d in lots
    ]


def test_the_needs_of_one_day_share_a_row():
    orders = [Order(f"SO{hour}", "steel", 10, march(9, hour)) for hour in (9, 15, 24, 25)]
    shipments = workshop(*orders, stock=0).plan.shipments
    assert told(shipments) == [("buy #1", 30, "7 Mar 09:00"), ("buy #2", 10, "8 Mar 01:00")]


def test_a_receipt_that_is_merely_late_is_not_bought_twice():
    late = Shipment("PO", "buy", 40, march(20))
    assert workshop(steel(40, 10), late, stock=0).plan.shipments == (late,)
    # What is short in all goes where it helps: to the first order if it can be in time for it.
    plant = workshop(steel(40, 10), steel(30, 25), late, stock=0)
    assert told(plant.plan.shipments[1:]) == [("buy #1", 30, "8 Mar 00:00")]
    plant = workshop(steel(40, 1), steel(30, 25), late._replace(leaves=-DAY), stock=0)
    assert told(plant.plan.shipments[1:]) == [("buy #1", 30, "23 Mar 00:00")]


def test_the_next_way_gives_what_the_usual_one_has_not():
    buy, spot = {"available": 70, "multiple": 20}, Source("spot", "steel", DAY, available=40)
    plant = workshop(steel(100, 10), stock=0, buy=buy, more=[spot])
    assert told(plant.plan.shipments) == [
        ("buy #1", 60, "8 Mar 00:00"),
        ("spot #1", 40, "9 Mar 00:00"),
    ]
    with pytest.raises(PlanError, match="steel is 1 units short, and 'buy' has only 70 available"):
        workshop(steel(101, 10), stock=0, buy=buy, more=[spot])


def test_a_part_is_bought_when_its_material_runs_out():
    plant = workshop(SO, stock=30, buy={"available": 10}, more=[Source("ready-made", "part", DAY)])
    rows = {row.id: row.quantity for row in (*plant.plan.jobs, *plant.plan.shipments)}
    assert rows == {"make #1": 40, "buy #1": 10, "ready-made #1": 60}


def test_an_item_with_no_way_is_refused_by_name():
    with pytest.raises(PlanError, match="gem is 5 units short, and no recipe or source"):
        plant_of(Item("gem"), Order("SO", "gem", 5, DAY))


def test_a_subcontractor_is_sent_the_inputs():
    more = [Item("rod"), Source("roll", "rod", 3 * DAY, uses={"steel": 2})]
    plant = workshop(Order("SO", "rod", 60, march(10)), more=more)
    assert told(plant.plan.shipments) == [
        ("buy #1", 20, "5 Mar 00:00"),
        ("roll #1", 60, "7 Mar 00:00"),
    ]


@pytest.mark.parametrize(
    ("site", "rows"), [("A", ["to A #1", "buy #1"]), ("B", ["buy #1", "to B #1"])]
)
def test_transfers_may_go_both_ways(site, rows):
    plant = plant_of(
        Item("x", "A"),
        Item("x", "B", stock=4),
        Source("to A", "x", DAY, site="A", from_site="B"),
        Source("to B", "x", DAY, site="B", from_site="A"),
        Source("buy", "x", DAY, site="A"),
        Order("SO", "x", 10, march(10), site=site),
    )
    assert [row.id for row in plant.plan.shipments] == rows
    assert plant.undisrupted.end_stocks == {"x at A": 0, "x at B": 0}


def test_a_circular_bill_is_refused_by_name():
    with pytest.raises(InputError, match=r"circular: (steel|part), which uses \w+, which uses \1"):
        workshop(more=[Recipe("melt", "steel", "L", 1, uses={"part": 1})])
    with pytest.raises(InputError, match="circular: part, which uses part; correct what 'make'"):
        workshop(make={"uses": {"part": 0.1}})


@pytest.mark.parametrize("start", [-DAY, 0, HOUR])
def test_a_proposed_feeder_is_never_behind_the_job_that_waits_for_it(start):
    result = workshop(Job("K", "pack", 100, start), more=KIT).undisrupted
    assert {job.id: round(job.finish / HOUR) for job in result.jobs} == {"make #1": 12, "K": 22}


def test_a_proposed_job_is_never_ahead_of_its_listed_feeder():
    rows = Job("J", "make", 100, march(20)), Order("SO", "kit", 100, march(10))
    assert told(workshop(*rows, more=KIT).plan.jobs) == [
        ("J", 100, "20 Mar 00:00"),
        ("pack #1", 100, "20 Mar 00:00"),
    ]


def deep_bill(levels, each):
    names = [f"level {n}" for n in range(levels)]
    recipes = [Recipe(a, a, "L", 1 / HOUR, uses={b: each}) for a, b in pairwise(names)]
    rest = Line("L"), Source("buy", names[-1], 0), Order("SO", names[0], 1, 1000 * HOUR)
    return plant_of(*map(Item, names), *recipes, *rest)


def test_a_deep_bill_needs_no_recursion():
    assert deep_bill(1501, 1).undisrupted.orders[0].delivered == pytest.approx(1500 * HOUR)
    with pytest.raises(LimitError, match="of level 50; check the quantities"):
        deep_bill(100, 2)


def test_a_loss_that_cannot_be_replaced_climbs_a_deep_bill():
    names = [f"level {n}" for n in range(120)]
    recipes = [Recipe(a, a, "L", 1 / HOUR, uses={b: 1}) for a, b in pairwise(names)]
    rows = Shipment("PO", "buy", 4, 0), Order("SO", names[0], 4, march(30), lost_sale_cost=1)
    buy = Source("buy", names[-1], DAY, available=0)
    plant = plant_of(*map(Item, names), *recipes, Line("L"), buy, *rows)
    assert plant.simulate(Wait(), [Disruption("PO", loss=0.25)]).orders[0].cancelled == 1


def test_wait_replaces_a_loss_in_whole_units():
    hit = Disruption("buy #1", loss=1 / 3, known=march(8))
    result = workshop(SO, stock=0).simulate(Wait(), [hit])
    assert told(change.after for change in result.changes) == [("buy #2", 34, "8 Mar 00:00")]


def test_wait_sends_a_replacement_before_the_lane_closes():
    plant = workshop(steel(100, 20), Shipment("PO", "buy", 100, -DAY), stock=0)
    result = plant.simulate(
        Wait(), [Disruption("PO", loss=1)], [Closure(march(9), march(25), "road")]
    )
    assert result.costs.backorder == 0
    assert told(result.plan.shipments[1:]) == [("buy #1", 100, "1 Mar 00:00")]


def test_wait_cancels_the_last_orders_if_a_loss_cannot_be_replaced():
    rows = (
        SO._replace(quantity=60),
        Order("last", "part", 40, march(12)),
        Shipment("PO", "buy", 100, 0),
    )
    options = {"stock": 0, "buy": {"available": 5}, "make": {"multiple": 10}}
    hits = [Disruption("PO", loss=0.5)]
    result = workshop(*rows, part={"lost_sale_cost": 3}, **options).simulate(Wait(), hits)
    assert [order.cancelled for order in result.orders] == [10, 40]
    assert [row.quantity for row in (*result.jobs, *result.shipments)] == [50, 100]
    with pytest.raises(PlanError, match=r"steel is 45 units short.*lost_sale_cost"):
        workshop(*rows, **options).simulate(Wait(), hits)


def test_wait_ends_a_starving_run_whose_line_must_make_the_replacement():
    rows = (
        Job("K", "pack", 100, 0),
        Shipment("PO", "ready-made", 60, 0),
        Order("SO", "kit", 100, DAY),
    )
    plant = workshop(*rows, part={"stock": 40}, more=[*KIT, Source("ready-made", "part", DAY)])
    result = plant.simulate(Wait(), [Disruption("PO", loss=1, known=10 * HOUR)])
    ends = {job.id: (job.quantity, round(job.finish / HOUR)) for job in result.jobs}
    assert ends == {"K": (40, 10), "make #1": (60, 18), "pack #1": (60, 24)}
