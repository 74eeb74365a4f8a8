import numpy as np
import pytest

from relot.policies import CatchUp, Manual, Paper
from relot.sim import Disruption, InputError, PlanError, simulate
from support import PAPER, TOY, assert_sound, changed, random_chain, random_disruption

FIXED = changed(PAPER, manufacturer={"lot_size": 5000})


def test_exact_lots_are_followed():
    policy = Manual([3500, 5500, 5500, 5500], [10000, 11000, 11000, 11000], [0, 0, 0, 0])
    for plan in (policy, Manual(policy.quantities)):
        result = simulate(FIXED, [Disruption(1, 0.04, 0.3)], plan)
        assert [lot.quantity for lot in result.lots[:4]] == [3500, 5500, 5500, 5500]
        assert [lot.supplier_quantity for lot in result.lots[:4]] == [10000] + [11000] * 3
        assert result.costs.lost_sales == 0


def test_the_shortfall_comes_off_the_earliest_short_orders():
    result = simulate(TOY, [Disruption(1, loss=0.4)], Manual([60, 120, 70]))
    assert [lot.cancelled for lot in result.lots] == [40, 0, 10]


def test_the_plan_starts_at_the_disrupted_cycle():
    result = simulate(TOY, [Disruption(3, loss=0.4)], Manual([60, 140]))
    assert [lot.quantity for lot in result.lots] == [100, 100, 60, 140]


def test_a_rounded_lot_means_the_exact_one_and_starves_nothing():
    result = simulate(PAPER, [Disruption(1, loss=0.3)], Manual([3615, 5164, 5164]))
    lot = PAPER.ideal.lot_size
    assert [each.quantity for each in result.lots] == pytest.approx(
        [0.7 * lot, lot, lot], rel=1e-12
    )
    assert result.log.select("starved") == []


@pytest.mark.parametrize("columns", [1, 2, 3])
@pytest.mark.parametrize("policy", [Paper(5), CatchUp()])
def test_a_plan_typed_in_whole_units_runs_as_the_exact_one_does(policy, columns):
    for seed in range(60):
        rng = np.random.default_rng(seed)
        chain = PAPER if seed < 20 else random_chain(rng)
        hit = random_disruption(rng, chain)
        exact = simulate(chain, [hit], policy)
        if chain.ideal.lot_size < 1000 or not exact.replans:
            continue
        plan = exact.replans[0].plan
        lists = (plan.quantities, plan.supplier_quantities, plan.cancelled)[:columns]
        typed = simulate(chain, [hit], Manual(*([round(x) for x in each] for each in lists)))
        assert_sound(typed)
        # Each lot is within two units, so no run may end later than those take to make.
        slowest = min(chain.manufacturer.rate, chain.supplier.rate)
        slack = 2 * len(plan.quantities) / slowest
        for one, other in zip(exact.lots, typed.lots, strict=False):
            assert other.quantity == pytest.approx(one.quantity, abs=2), seed
            if columns > 1 and one.finish and other.finish:
                assert other.finish <= one.finish + slack, seed


def test_whole_units_that_can_be_run_are_not_touched():
    # 200 × 0.667 = 133.4 units of material arrive, for 66.7 units.
    hit = [Disruption(1, loss=0.333)]
    lots = simulate(TOY, hit, Manual([66, 134], [200, 267])).lots
    assert [(lot.quantity, lot.supplier_quantity) for lot in lots] == [(66, 200), (134, 267)]
    # A run of 67 would wait a whole cycle for its last 0.3 units.
    assert simulate(TOY, hit, Manual([67, 133])).lots[0].quantity == pytest.approx(66.7)


def test_an_infeasible_plan_is_refused():
    with pytest.raises(PlanError, match=r"policy 'manual'.*cycle 2.*material is 80 units short"):
        simulate(TOY, [Disruption(1, loss=0.4)], Manual([60, 140], [200, 200]))
    with pytest.raises(PlanError, match="30 units above the orders"):
        simulate(TOY, [Disruption(1, delay=1)], Manual([100, 130]))


@pytest.mark.parametrize("lists", [([],), ("5",), ([1, -1],), ([1, 2], [1])])
def test_bad_lists_are_refused(lists):
    with pytest.raises(InputError, match="policy\\."):
        Manual(*lists)
