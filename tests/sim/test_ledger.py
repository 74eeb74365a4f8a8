"""Harm and service, solved by hand. The toy chain is described in test_timeline.py."""

import pytest

from relot.policies import Manual, Wait
from relot.sim import Disruption, look_ahead, simulate, summarize
from relot.sim.accounts.ledger import Ledger, Periods
from relot.sim.plant import Item, Network
from support import TOY, changed


def test_the_ideal_plan_does_no_harm():
    assert (
        simulate(changed(TOY, link={"lead_time": 3, "holding_cost": 1}), [], Wait()).costs.harm == 0
    )


def test_a_line_that_falls_counts_as_nothing():
    # 40 units are lost at 50 each. The shorter run holds 0.2 (100² - 60²) / 40 = 32 less.
    result = simulate(TOY, [Disruption(1, loss=0.4)], Wait())
    assert (result.costs.extra, result.costs.harm) == pytest.approx((1968, 2000))


def test_each_line_that_rises_counts():
    # Lots of 60 and 140: 40 units wait 12 and 100 wait 2. The supplier's lot of 280 holds
    # 0.1 (280² - 200²) / 100 = 38.4 more, and the runs 0.2 (60² + 140² - 2 · 100²) / 40 = 16.
    hits, policy = [Disruption(1, loss=0.4)], Manual([60, 140])
    result = simulate(TOY, hits, policy)
    assert result.costs.harm == pytest.approx(480 + 200 + 38.4 + 16)
    assert summarize(TOY, hits, policy, cycles=9).costs.harm == pytest.approx(734.4)
    assert look_ahead(*result.replans[0]).costs.harm == pytest.approx(734.4)


def test_service_after_a_delay():
    # Orders 1 and 2 wait 6 and 2; orders 3 and 4 are on time.
    service = simulate(TOY, [Disruption(1, delay=6)], Wait(), cycles=4).service
    assert (service.fill_rate, service.on_time) == (1, 0.5)
    assert (service.mean_wait, service.longest_wait, service.recovery_time) == (2, 6, 20)


def test_the_mean_wait_is_that_of_delivered_units():
    # 60 units wait 4 - 2 = 2, and 40 are lost; order 2 is on time.
    service = simulate(TOY, [Disruption(1, 4, 0.4)], Wait(), cycles=2).service
    assert (service.fill_rate, service.on_time) == (0.8, 0.5)
    assert service.mean_wait == pytest.approx(60 * 2 / 160)


def test_a_stock_is_charged_to_the_periods_in_which_it_lies():
    # Periods 2 to 4 span times 10 to 40. 3 units lie from 5 on, and 2 of them leave at 25, 1 at 40.
    moves = [(5, "opening", 3), (25, "delivery", 2), (40, "delivery", 1)]
    records = [(time, time, "x", kind, 2, units, "") for time, kind, units in moves]
    ledger = Ledger(Network([Item("x", holding_cost=1)]), records, periods=Periods(10, 2, 3))
    assert ledger.lines["holding", "x"] == [3 * 15, 3 * 5 + 5, 10]
