"""Lead time, notice, closures, spoilage, patience and safety stock, solved by hand.

The toy chain is described in test_timeline.py.
"""

import pytest

from relot.policies import CatchUp, Paper, Wait
from relot.sim import Closure, Disruption, simulate
from support import PAPER, TOY, changed, spans


def test_lead_time_puts_several_shipments_on_the_way():
    chain = changed(TOY, link={"lead_time": 25, "holding_cost": 0.01})
    result = simulate(chain, [], Wait(), cycles=3)
    assert [span[:2] for span in spans(result, "transit")] == [(-25, 0), (-15, 10), (-5, 20)]
    assert result.stage_costs["link"]["holding"] == pytest.approx(3 * 0.01 * 200 * 25)
    assert result.costs.extra == 0


def test_replacement_comes_a_lead_time_later_and_is_ordered_once():
    # Heard of at 0, when shipments 2 and 3 have left. Shipment 4 leaves at 5; the supplier
    # starts on it now and has no room, so shipment 5 carries the 80. News of a delay to
    # shipment 2, at 10, must not order them again.
    chain = changed(TOY, link={"lead_time": 25, "notice": "due"})
    result = simulate(chain, [Disruption(1, loss=0.4), Disruption(2, delay=1)], CatchUp())
    assert [lot.supplier_quantity for lot in result.lots] == pytest.approx([200] * 4 + [280])
    assert [lot.quantity for lot in result.lots] == pytest.approx([60, 100, 100, 100, 140])


@pytest.mark.parametrize(
    ("notice", "heard"),
    [
        ("departure", [(-3, "disruption", 4, 50)]),
        ("due", [(0, "disruption", 4, 50)]),
        ("arrival", [(0, "overdue", 0, 0), (4, "disruption", 4, 50)]),
    ],
)
def test_notice_sets_when_the_policy_hears(notice, heard):
    chain = changed(TOY, link={"lead_time": 3, "notice": notice})
    result = simulate(chain, [Disruption(1, 4, 0.25)], Wait())
    told = [
        (s.time, news.kind, news.delay, news.lost) for s, _ in result.replans for news in s.news
    ]
    assert told == heard


def test_an_overdue_shipment_reveals_nothing():
    chain = changed(TOY, link={"notice": "arrival", "spoilage": 1e-5})
    states = [
        simulate(chain, [hit], Wait()).replans[0].state
        for hit in (Disruption(1, 2, 0), Disruption(1, 35, 0.9))
    ]
    assert states[0] == states[1]


def test_a_closure_stops_goods_in_transit_and_holds_the_next_at_the_dock():
    # Shipment 2 leaves at 7, stands still from 8 to 19 and has 2 to go. Shipment 3 is ready at
    # 17, leaves at 19 and arrives at 22.
    chain = changed(TOY, link={"lead_time": 3})
    result = simulate(chain, [], Wait(), closures=[Closure(8, 19)])
    assert [lot.arrival for lot in result.lots[:4]] == [0, 21, 22, 30]
    assert spans(result, "held") == [(17, 19, "held", 3, 200)]
    assert [lot.wait for lot in result.lots] == [0, 11, 7, 3]
    assert result.costs.extra == pytest.approx(100 * (11 + 7 + 3) + 0.1 * 200 * 2)


def test_a_closure_between_shipments_costs_nothing():
    assert simulate(TOY, [], Wait(), closures=[Closure(2, 8)]).costs.extra == 0


def test_spoilage_grows_with_the_delay_also_behind_another_shipment():
    day, lot = 1 / 365, PAPER.ideal.supplier_lot_size
    chain = changed(PAPER, link={"spoilage": 0.02})
    result = simulate(chain, [Disruption(1, PAPER.ideal.cycle + 3 * day, 0.1)], Wait())
    first = 0.9 * 0.98 ** (PAPER.ideal.cycle / day + 3)
    received = [each.received for each in result.lots[:3]]
    assert received == pytest.approx([lot * first, lot * 0.98**3, lot])
    assert result.costs.lost_sales == pytest.approx(10 * lot / 2 * (2 - first - 0.98**3))


def test_customers_give_up_and_the_policy_is_told():
    # Order 1 is due at 5 and lost at 8. Run 1 has made 20 by then, which go to order 2.
    result = simulate(changed(TOY, demand={"patience": 3}), [Disruption(1, delay=7)], Wait())
    assert spans(result, "expire") == [(8, 8, "expire", 1, 100)]
    assert (result.replans[1].state.time, result.replans[1].state.news[0].kind) == (8, "expired")
    assert [lot.quantity for lot in result.lots] == [20, 80, 100]
    assert (result.costs.lost_sales, result.costs.backorder) == (100 * 50, 100 * 3)


def test_units_that_come_at_the_last_moment_are_not_lost():
    result = simulate(changed(TOY, demand={"patience": 3}), [Disruption(1, delay=3)], Wait())
    assert result.costs.lost_sales == 0


def test_material_safety_stock_bridges_a_delay_of_its_own_length():
    chain = changed(PAPER, manufacturer={"material_safety_stock": 2000})
    bridged = simulate(chain, [Disruption(1, 1000 / 120_000)], Wait())
    assert bridged.service.on_time == 1
    late = simulate(chain, [Disruption(1, 1000 / 120_000 + 1e-6)], Wait())
    assert late.service.longest_wait == pytest.approx(1e-6)


def test_finished_safety_stock_serves_on_time_and_is_rebuilt():
    # 30 units go out at 5 and the other 70 at 7, when the stock is whole again.
    chain = changed(TOY, manufacturer={"finished_safety_stock": 30})
    assert chain.ideal.cycle_cost == pytest.approx(108 + 0.2 * 30 * 10)
    result = simulate(chain, [Disruption(1, delay=2)], Wait())
    assert spans(result, "delivery") == [(5, 5, "delivery", 1, 30), (7, 7, "delivery", 1, 70)]
    assert result.costs.extra == pytest.approx(70 * 2 - 0.2 * 30 * 2)


@pytest.mark.parametrize("policy", [CatchUp(), Paper()])
def test_material_safety_stock_is_used_and_bought_back(policy):
    # The store is 80 short from 0 until shipment 2 comes at 10, and the supplier makes 280.
    chain = changed(TOY, manufacturer={"material_safety_stock": 100, "material_holding_cost": 0.01})
    result = simulate(chain, [Disruption(1, loss=0.4)], policy)
    assert [(lot.supplier_quantity, lot.quantity) for lot in result.lots] == [
        (200, 100),
        (280, 100),
    ]
    assert result.costs.extra == pytest.approx(0.1 * (280**2 - 200**2) / 100 - 0.01 * 80 * 10)
