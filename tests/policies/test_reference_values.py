"""The three cases of Table 2 (doi:10.1007/s10479-017-2684-z), on the timeline."""

import pytest

from relot.policies import Paper, Wait
from relot.sim import Disruption, simulate
from support import PAPER, changed

Q = 5163.98
DELAY, LOSS, BOTH = Disruption(1, 0.05), Disruption(1, 0, 0.6), Disruption(1, 0.04, 0.3)


@pytest.mark.parametrize(
    ("hit", "lots", "lost", "by_lot", "by_unit", "extra", "rule"),
    [
        (DELAY, [Q, 3848.0, Q, Q, Q], 13160.2, 12203.4, 12203.4, 25274.7, (1, 3)),
        (LOSS, [2065.6] + [5938.6] * 4, 0, 3066.7, 11066.7, 11250.0, (2, 2)),
        (BOTH, [3614.8] + [5135.0] * 4, 16652.2, 5222.3, 5222.3, 21820.2, (3, 4)),
    ],
)
def test_paper_policy(hit, lots, lost, by_lot, by_unit, extra, rule):
    result = simulate(PAPER, [hit], Paper(window=5))
    costs, details = result.costs, result.replans[0].plan.details
    assert [lot.quantity for lot in result.lots[:5]] == pytest.approx(lots, abs=0.05)
    found = (costs.lost_sales, result.backorder_by_lot, costs.backorder, costs.extra)
    assert found == pytest.approx((lost, by_lot, by_unit, extra), abs=0.05)
    assert (details["heuristic"], details["case"]) == rule


@pytest.mark.parametrize(("hit", "extra"), [(DELAY, 18782.5), (LOSS, 30909.2), (BOTH, 20837.1)])
def test_wait_policy(hit, extra):
    assert simulate(PAPER, [hit], Wait()).costs.extra == pytest.approx(extra, abs=0.05)


def test_a_cut_spills_into_later_lots():
    result = simulate(PAPER, [Disruption(1, 0.1)], Paper(window=5))
    assert result.costs.extra == pytest.approx(86_457, abs=0.5)


@pytest.mark.parametrize(
    ("delay", "loss", "window"), [(0.01, 0, 2), (0.07, 0, 9), (0, 0.3, 3), (0, 1, 7)]
)
def test_auto_window(delay, loss, window):
    result = simulate(PAPER, [Disruption(1, delay, loss)], Paper())
    assert result.replans[0].plan.details["window"] == window


def test_lost_sales_when_waiting_costs_more():
    # B Td = 20 > L = 10, so the whole delay is cut: L Td Pm.
    chain = changed(PAPER, demand={"backorder_cost": 1000})
    result = simulate(chain, [Disruption(1, 0.02)], Paper())
    assert result.costs.lost_sales == pytest.approx(10 * 0.02 * 120_000)
    assert result.costs.backorder == 0


@pytest.mark.parametrize("hit", [DELAY, LOSS, BOTH])
def test_a_later_shipment_costs_the_same(hit):
    first = simulate(PAPER, [hit], Paper(5)).costs.extra
    later = simulate(PAPER, [Disruption(7, hit.delay, hit.loss)], Paper(5)).costs.extra
    assert later == pytest.approx(first, rel=1e-9)
