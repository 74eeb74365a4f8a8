"""The options and reasons that a chain's `optimize` shares with a plant's, solved by hand.

On the toy chain a cycle lasts 10 years. Run i makes 100 units from 10 (i - 1) to its due time 5
years later, and the supplier makes its 200 of material in the 4 years before that.
"""

import numpy as np
import pytest

from benchmarks.optimize_cases import real_case
from relot.policies import Optimize, Wait
from relot.policies.optimize.difference import Difference
from relot.sim import Disruption, InputError, simulate
from support import PAPER, TOY, assert_sound, changed, random_chain, random_trouble

STOCKED = changed(TOY, manufacturer={"material_safety_stock": 100})
LOSS = [Disruption(1, loss=0.2)]
WEEKS = changed(
    TOY,
    demand={"rate": 520, "backorder_cost": 52},
    supplier={"rate": 2600, "holding_cost": 5.2, "setup_time": 1 / 52},
    manufacturer={"rate": 1040, "holding_cost": 10.4, "setup_time": 1 / 52},
)
"""The toy chain with weeks, 52 a year, in place of years: a frozen time is less than a year."""


def supplies(result):
    return pytest.approx([lot.supplier_quantity for lot in result.lots])


def runs(result):
    return pytest.approx([lot.quantity for lot in result.lots])


@pytest.mark.parametrize(
    ("weeks", "lots"), [(5.9, [200, 240]), (6.1, [200, 200, 240]), (16.1, [200, 200, 200, 240])]
)
def test_lost_material_is_replaced_by_the_first_lot_after_the_frozen_time(weeks, lots):
    # The supplier starts lot 2 in week 6 and lot 3 in week 16. Safety stock covers the runs, and
    # whichever lot replaces the 40 raises its holding by 0.1 (240² - 200²) / 100.
    chain = changed(WEEKS, manufacturer={"material_safety_stock": 100})
    result = simulate(chain, LOSS, Optimize(frozen=weeks / 52))
    assert lots == supplies(result)
    assert result.costs.harm == pytest.approx(17.6)


def test_a_frozen_run_waits_for_its_material():
    # Run 1 stops at 80 units in week 4, and gets the rest of its material in week 10.
    chain = changed(WEEKS, demand={"lost_sale_cost": 1})
    result = simulate(chain, LOSS, Optimize(frozen="1 day"))
    assert (result.lots[0].quantity, 52 * result.lots[0].finish) == pytest.approx((100, 11))
    # A lost sale costs 1 and the wait 6, so order 1 goes. Unfrozen, run 1 is cut instead.
    assert result.lots[0].cancelled == pytest.approx(100)
    assert simulate(chain, LOSS, Optimize()).lots[0].quantity <= 80


def test_a_window_is_not_kept_by_changing_a_frozen_lot():
    # Cancelling 20 would keep a window of 1. But run 1 is frozen, and so ends in cycle 2.
    with pytest.raises(InputError, match="shortest window that can be kept is 2"):
        simulate(WEEKS, LOSS, Optimize(1, frozen="1 day"))


@pytest.mark.parametrize("seed", range(12))
def test_no_replan_changes_what_starts_in_the_frozen_time(seed):
    rng = np.random.default_rng([13, seed])
    while (chain := random_chain(rng, features=True)).ideal.cycle > 0.3:
        pass
    hits, closures = random_trouble(rng, chain, closures=seed % 2, last=2)
    frozen = chain.ideal.cycle * rng.uniform(0, 3)
    result = simulate(chain, hits[:1], Optimize(frozen=frozen), closures=closures[:1])
    assert_sound(result)
    for state, plan in result.replans:
        for stage, number in Difference(state, plan).lots:
            supply = state.cycle(number).supplier.quantity / chain.supplier.rate
            start = (chain.departure(number) - supply, chain.cycle_start(number))[stage]
            assert start > state.time + frozen


@pytest.mark.parametrize(("most", "lots"), [(1, [240]), (2, [220, 220]), (4, [210] * 4)])
def test_the_changes_allowed_share_the_replacement_evenly(most, lots):
    # In k lots it raises the holding by k × 0.1 ((200 + 40 / k)² - 200²) / 100 = 16 + 1.6 / k.
    result = simulate(STOCKED, LOSS, Optimize(change_cost=0, max_changes=most))
    assert lots == pytest.approx(
        [x.supplier_quantity for x in result.lots if x.supplier_quantity != 200]
    )
    assert result.costs.harm == pytest.approx(16 + 1.6 / most)


def test_with_no_change_allowed_a_delay_is_sat_out_and_a_loss_is_covered_all_the_same():
    # Order 1 is 6 late and order 2 is 2 late, at 100 a year.
    result = simulate(TOY, [Disruption(1, delay=6)], Optimize(max_changes=0))
    assert (result.costs.harm, result.replans[0].plan.details["actions"]) == (
        pytest.approx(800),
        [],
    )
    result = simulate(STOCKED, LOSS, Optimize(max_changes=0))
    assert supplies(result) == [200, 240]
    assert "no fewer changes were found" in result.replans[0].plan.note


def test_every_further_change_that_is_allowed_is_used_while_it_pays():
    results = [
        simulate(PAPER, [Disruption(1, loss=0.6)], Optimize(max_changes=n)) for n in (1, 2, 3)
    ]
    assert [len(Difference(*result.replans[0]).lots) for result in results] == [1, 2, 3]
    assert results[0].costs.harm > results[1].costs.harm > results[2].costs.harm


def test_the_limit_on_changes_is_not_kept_by_letting_orders_expire():
    # The material comes at 2, so 60 units can be made by 5. The 40 others cost 50 each.
    chain = changed(TOY, demand={"patience": 0})
    result = simulate(chain, [Disruption(1, delay=2)], Optimize(max_changes=0))
    assert result.costs.harm == pytest.approx(2000)


def test_with_little_effort_it_keeps_to_its_starts():
    # The independent search finds 18.577 (see test_advice.py), which takes a change of pattern.
    chain, hits, *_ = real_case(0)
    hasty, usual = (simulate(chain, hits, Optimize(effort=x)).costs.harm for x in (1e-3, 1))
    assert usual < 1.005 * 18.577 < hasty < simulate(chain, hits, Wait()).costs.harm


def test_an_action_is_worth_what_it_saves_against_waiting():
    # Waiting cancels 20 units at 50. Instead they are made in run 2, which ends at 16: they wait
    # 11 (220), and order 2 waits 1 (100). Holding rises by 17.6 at the supplier, and by
    # 0.2 (80² + 120² - 2 × 100²) / 40 = 4 at the manufacturer.
    result = simulate(TOY, LOSS, Optimize(2))
    assert (supplies(result), runs(result)) == ([200, 240], [80, 120])
    assert result.replans[0].plan.details["actions"] == [
        {
            "title": "Keep every order, order 40 more units of material and resize 3 lots, "
            "in cycles 1 to 2",
            "reason": "It covers a shortfall of 40 units of material. Against waiting, it saves "
            "1,000.0 in lost sales, at a cost of 320.0 in lateness and 21.6 in holding.",
            "rows": [1, 2],
            "worth": pytest.approx(1000 - 320 - 21.6),
        }
    ]


def test_an_action_that_only_keeps_a_window_has_no_worth():
    # Waiting does 800 of harm, and a window of 1 does 2,240 (see test_optimize.py).
    plan = simulate(TOY, [Disruption(1, delay=6)], Optimize(1)).replans[0].plan
    (action,) = plan.details["actions"]
    assert action["worth"] is None
    assert "1,440.0 worse than waiting" in action["reason"]


def test_reasons_never_alter_the_plan():
    told, quiet = (simulate(TOY, LOSS, Optimize(explain=x)) for x in (True, False))
    assert told.lots == quiet.lots
    assert "actions" not in quiet.replans[0].plan.details
