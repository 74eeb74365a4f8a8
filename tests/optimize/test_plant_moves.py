"""For each kind of change, a plant in which it is the answer. See `shop` for the sums."""

from dataclasses import replace

import pytest
from shops import AIR, BOLTS, MAKE, WHOLE, lots, recovered, shop

from plants import DAY, plant_of
from relot.sim.plant import Disruption, Item, Job, Line, Order, Outage, Recipe, Shipment, Source


def summed(result):
    return pytest.approx(result.costs.harm, abs=1e-6), len(result.changes)


def test_it_waits_when_nothing_helps():
    assert summed(recovered(shop())) == (4000, 0)


def test_it_runs_another_job_first():
    # Behind J1 the bolts would be 5 days late too.
    result = recovered(shop(*BOLTS))
    assert summed(result) == (4000, 1)
    assert lots(result.plan.jobs) == [("bolts", 100), ("make", 100)]


def test_it_puts_off_a_job_whose_other_input_is_dear_to_make_early():
    # Paint for J1 is mixed on day 0, and would now be held 5 days longer, at 100 a day.
    paint = Item("paint", holding_cost=1 / DAY), Line("M"), Job("J0", "mix", 100, 0.0)
    mix = Recipe("mix", "paint", "M", 100 / DAY, multiple=100)
    make = replace(WHOLE, uses={"steel": 1, "paint": 1})
    rows = Job("J1", "make", 100, DAY), Shipment("PO-1", "sea", 100, -19 * DAY)
    result = recovered(shop(*paint, mix, make, *rows, Order("SO-1", "part", 100, 7 * DAY)))
    assert summed(result) == (0, 1)
    assert result.changes[0].after.start == pytest.approx(5 * DAY)


def test_it_splits_a_job_where_its_material_ends():
    # 60 are on time. The other 40 end on day 5.4: 40 x 3.4 x 10, and one more set-up of 50.
    result = recovered(shop(MAKE, Item("steel", stock=60), Shipment("PO-1", "sea", 40, -20 * DAY)))
    assert summed(result) == (1410, 2)
    assert [(job.id, job.quantity) for job in result.plan.jobs] == [("J1", 60), ("make #1", 40)]


def test_it_resizes_two_jobs_rather_than_add_a_third():
    steel = Item("steel", stock=60), Shipment("PO-1", "sea", 40, -20 * DAY)
    result = recovered(shop(MAKE, *steel, Job("J1", "make", 80, 0.0), Job("J2", "make", 20, DAY)))
    assert summed(result) == (1360, 2)
    assert lots(result.plan.jobs) == [("make", 60), ("make", 40)]


def test_it_merges_two_jobs_to_save_a_set_up():
    # Apart they end on days 7.5 and 10, for 50 x (2.5 + 5) x 10. As one they end on day 8.
    jobs = Job("J1", "make", 50, 0.0), Job("J2", "make", 50, 2.5 * DAY)
    plant = shop(replace(MAKE, setup_time=2 * DAY), *jobs, Order("SO-1", "part", 100, 5 * DAY))
    result = recovered(plant, [Disruption("PO-1", 7 * DAY)])
    assert summed(result) == (3000, 2)
    assert lots(result.plan.jobs) == [("make", 100)]


def test_it_uses_another_recipe():
    brass = replace(WHOLE, name="of brass", uses={"brass": 1}, setup_cost=80)
    result = recovered(shop(Item("brass", stock=100), brass))
    assert summed(result) == (80 - 50, 1)
    assert lots(result.plan.jobs) == [("of brass", 100)]


def test_it_uses_another_line():
    plant = shop(Line("M"), replace(WHOLE, name="on M", line="M", setup_cost=80))
    result = recovered(plant, [], [], [Outage(0.0, 5 * DAY, line="L")])
    assert summed(result) == (80 - 50, 1)
    assert lots(result.plan.jobs) == [("on M", 100)]


def test_it_buys_from_another_source():
    result = recovered(shop(AIR))
    assert summed(result) == (100 * 5 + 20, 1)
    assert result.changes[0].after[1:4] == ("air", 100, 0)


def test_it_places_one_order_for_several_jobs():
    rows = [Job(f"J{n + 1}", "make", 100, n * DAY) for n in range(3)]
    rows += [Order(f"SO-{n + 1}", "part", 100, (n + 2) * DAY) for n in range(3)]
    result = recovered(shop(AIR, *rows, Shipment("PO-1", "sea", 300, -20 * DAY)))
    assert summed(result) == (300 * 5 + 20, 1)


def test_it_transfers_from_another_site():
    plant = plant_of(
        Item("steel", "North"),
        Item("steel", "South", stock=100),
        Item("part", "North", backorder_cost=10 / DAY),
        Line("L", "North"),
        WHOLE,
        Source("sea", "steel", 20 * DAY, site="North"),
        Source("truck", "steel", DAY, site="North", from_site="South", order_cost=20),
        Job("J1", "make", 100, 0.0),
        Shipment("PO-1", "sea", 100, -20 * DAY),
        Order("SO-1", "part", 100, 2 * DAY),
    )
    result = recovered(plant)
    assert summed(result) == (20, 1)
    assert result.changes[0].after[1:4] == ("truck", 100, 0)


def test_it_brings_forward_a_shipment_that_has_not_left():
    # PO-2 then feeds J1, and PO-1 is in time for J2. A new order would cost 20.
    later = Job("J2", "make", 100, 10 * DAY), Order("SO-2", "part", 100, 12 * DAY)
    road = Source("road", "steel", DAY, order_cost=20), Shipment("PO-2", "road", 100, 9 * DAY)
    result = recovered(shop(*later, *road))
    assert summed(result) == (0, 1)
    assert result.changes[0].after[:4] == ("PO-2", "road", 100, 0)


def test_it_gives_scarce_stock_to_the_dearer_order():
    # One of the two waits until day 6: SO-1 for 100 x 4 x 10, or SO-2 for 100 x 3 x 30.
    dear = Order("SO-2", "part", 100, 3 * DAY, backorder_cost=30 / DAY)
    result = recovered(shop(Item("part", stock=100, backorder_cost=10 / DAY), dear))
    assert summed(result) == (4000, 1)
    assert [order.delivered for order in result.orders] == pytest.approx([6 * DAY, 3 * DAY])


def test_it_cancels_and_then_makes_nothing_for_nobody():
    # A unit that waits costs 40, and one that is lost 15.
    result = recovered(shop(Item("part", backorder_cost=10 / DAY, lost_sale_cost=15)))
    assert summed(result) == (1500, 2)
    assert result.orders[0].cancelled == 100
    assert not result.plan.jobs
