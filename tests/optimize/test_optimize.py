"""The policy `optimize` against hand calculation, the other policies and an independent search."""

from dataclasses import asdict

import numpy as np
import pytest

from benchmarks.optimize_cases import random_case
from relot.policies import CatchUp, Optimize, Paper, Wait
from relot.scenarios import run
from relot.sim import Disruption, InputError, simulate, summarize
from support import (
    PAPER,
    TOY,
    assert_sound,
    changed,
    leaves,
    random_chain,
    random_disruption,
    random_trouble,
)


def assert_cheapest_and_as_predicted(chain, hit):
    rivals = [simulate(chain, [hit], rival) for rival in (Paper(), Paper(5), Wait(), CatchUp())]
    for goal, measure in (("harm", "harm"), ("cost", "extra")):
        result = simulate(chain, [hit], Optimize(goal=goal, change_cost=0))
        assert_sound(result)
        own = getattr(result.costs, measure)
        rounding = 1e-9 * (abs(own) + chain.ideal.cycle_cost)
        for rival in rivals:
            assert own <= getattr(rival.costs, measure) + rounding, (goal, rival)
        for _, plan in result.replans[:1]:
            assert plan.details[f"predicted_{measure}"] == pytest.approx(own, abs=rounding)


@pytest.mark.parametrize(
    ("delay", "loss", "window", "best_known"),
    [
        (0.05, 0, 5, 23_320.0),
        (0, 0.6, 5, 9_829.4),
        (0.04, 0.3, 5, 12_455.9),
        (0.05, 0, "auto", 18_782.5),
        (0, 0.6, "auto", 9_829.4),
        (0.04, 0.3, "auto", 12_455.9),
    ],
)
def test_the_best_known_plans_on_the_papers_chain(delay, loss, window, best_known):
    result = simulate(PAPER, [Disruption(1, delay, loss)], Optimize(window, goal="cost"))
    assert result.costs.extra <= 1.001 * best_known
    assert window == "auto" or result.back_on_calendar <= 6


@pytest.mark.parametrize("number", range(40))
def test_never_dearer_than_a_simple_policy(number):
    assert_cheapest_and_as_predicted(*random_case(number))


@pytest.mark.parametrize("seed", range(50))
def test_never_dearer_with_lead_time_stocks_spoilage_and_patience(seed):
    rng = np.random.default_rng([4, seed])
    chain = changed(random_chain(rng, features=True), link={"notice": "departure"})
    assert_cheapest_and_as_predicted(chain, random_disruption(rng, chain, int(rng.integers(1, 4))))


@pytest.mark.parametrize(("rate", "loss"), [(260_000, 1), (480_000, 1), (480_000, 0.6)])
def test_no_window_beats_the_open_search_when_the_supplier_is_fast(rate, loss):
    """Replacements come no sooner than the next cycle, so the manufacturer sets the length."""
    chain, hit = changed(PAPER, supplier={"rate": rate}), [Disruption(1, loss=loss)]
    harm = simulate(chain, hit, Optimize(change_cost=0)).costs.harm
    for window in (7, 12):
        assert harm <= 1.001 * simulate(chain, hit, Optimize(window, change_cost=0)).costs.harm


def test_a_window_of_one_cycle_by_hand():
    # The material comes at 6, and run 2 must be set up by 10: 3 years make 60 units. They are
    # late by 4 (240), and 40 are lost (2,000). The smaller run saves 0.2 (100² - 60²) / 40 = 32.
    result = simulate(TOY, [Disruption(1, delay=6)], Optimize(window=1))
    assert (result.lots[0].quantity, result.lots[0].cancelled) == pytest.approx((60, 40))
    # Their material comes off lot 2, which saves 0.1 (200² - 120²) / 100 = 25.6.
    assert [lot.supplier_quantity for lot in result.lots] == [200, 120]
    assert (result.costs.extra, result.costs.harm) == pytest.approx((2182.4, 2240))
    assert result.replans[0].plan.details["window"] == 1


def test_orders_are_cancelled_when_waiting_costs_more_than_a_lost_sale():
    # Nothing can be served before 6, a year late at 100 a unit, against 50 for a lost sale.
    chain = changed(TOY, demand={"backorder_cost": 100})
    result = simulate(chain, [Disruption(1, delay=6)], Optimize())
    assert result.lots[0].cancelled == pytest.approx(100)
    assert result.costs.backorder == pytest.approx(0, abs=1e-6)


def test_a_window_that_cannot_be_kept_names_the_shortest_that_can():
    # Shipment 1 comes at 25, in cycle 3, so cycle 4 is the first that can be on the calendar.
    hit = [Disruption(1, delay=25)]
    with pytest.raises(InputError, match=r"window = 2: .* shortest window that can be kept is 3"):
        simulate(TOY, hit, Optimize(window=2))
    kept = simulate(TOY, hit, Optimize(window=3))
    assert kept.replans[0].plan.details["window"] == 3
    assert all(lot.finish == pytest.approx(lot.due) for lot in kept.lots[3:])
    stretched = simulate(TOY, hit, Optimize(window=2, stretch=True))
    assert stretched.lots == kept.lots
    assert "window 2 is too short" in stretched.replans[0].plan.note


@pytest.mark.parametrize(
    "options",
    [
        {"window": 0},
        {"window": 2.5},
        {"stretch": "yes"},
        {"goal": "extra"},
        {"change_cost": -1},
        {"change_cost": "5%"},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        Optimize(**options)


@pytest.mark.parametrize("goal", ["harm", "cost"])
def test_priced_safety_stock_is_not_run_down_to_save_its_holding_cost(goal):
    stocks = {"material_safety_stock": 20_000, "finished_safety_stock": 10_000}
    chain = changed(PAPER, manufacturer={**stocks, "material_holding_cost": 0.4})
    result = simulate(chain, [Disruption(1, delay=0.001)], Optimize(goal=goal))
    assert [lot.quantity for lot in result.lots] == pytest.approx([PAPER.ideal.lot_size])
    # The only change is that one shipment is not stored for 0.001 years.
    assert result.costs.extra == pytest.approx(-0.4 * PAPER.ideal.supplier_lot_size * 0.001)


def test_a_recovery_of_a_hundred_cycles():
    chain, hit = changed(PAPER, demand={"lost_sale_cost": 1000}), [Disruption(1, delay=0.8)]
    result = simulate(chain, hit, Optimize())
    assert_sound(result)
    assert result.cycles >= 90
    assert result.costs.extra < simulate(chain, hit, Wait()).costs.extra


def test_it_is_the_default_and_repeatable():
    one, other = (run("canal-closure") for _ in range(2))
    assert one.to_dict()["policy"] == "optimize"
    assert one.to_dict() == other.to_dict()


@pytest.mark.parametrize("seed", range(9))
def test_all_features_mixed_in_mid_recovery(seed):
    """Conservation, the same totals when skipping, and no use of what is not yet known."""
    rng = np.random.default_rng([5, seed])
    chain = random_chain(rng, features=True)
    hits, closures = random_trouble(rng, chain, closures=seed % 2, last=4)
    one = simulate(chain, hits, Optimize(), closures=closures, cycles=8)
    assert_sound(one)
    fast = summarize(chain, hits, Optimize(), closures=closures, cycles=8)
    assert asdict(fast.costs) == pytest.approx(asdict(one.costs), abs=1e-9 * one.costs.total)

    later = [*hits, random_disruption(rng, chain, 6)]
    other = simulate(chain, later, Optimize(), closures=closures, cycles=8)
    known = leaves(one, 6) + (chain.link.notice != "departure") * chain.link.lead_time
    assert [r for r in one.replans if r.state.time < known] == [
        r for r in other.replans if r.state.time < known
    ]
