"""The look-ahead against hand calculation and against the simulator."""

import numpy as np
import pytest

from relot.policies import CatchUp, Paper, Wait
from relot.sim import Closure, Disruption, Plan, PlanError, simulate
from relot.sim.chain.lookahead import look_ahead
from support import (
    PAPER,
    TOY,
    RandomPlans,
    changed,
    random_chain,
    random_disruption,
    random_trouble,
)


class Recorder:
    """Keeps each plan as the policy returned it."""

    def __init__(self, policy):
        self.policy, self.asked = policy, []

    def plan(self, state):
        self.asked.append((state, self.policy.plan(state)))
        return self.asked[-1][1]


def first_forecast(chain, disruption, policy):
    return look_ahead(*simulate(chain, [disruption], policy).replans[0])


def test_a_delay_by_hand():
    # Run 1 ends at 6 + 5, late by 6; run 2 is set up by 12 and ends at 17, late by 2.
    forecast = first_forecast(TOY, Disruption(1, delay=6), Wait())
    assert forecast.arrivals == pytest.approx((6, 10))
    assert forecast.finishes == pytest.approx((11, 17))
    assert forecast.costs.backorder == pytest.approx(800)
    assert forecast.extra == pytest.approx(800)
    assert forecast.late == pytest.approx(200)
    assert forecast.back_on_calendar == 3


def test_units_that_will_expire_are_lost_sales():
    # Order 1 is due at 5 and given up at 8, before run 1 ends at 9.
    chain = changed(TOY, demand={"patience": 3})
    forecast = first_forecast(chain, Disruption(1, delay=4), Wait())
    assert forecast.expired == pytest.approx(100)
    assert forecast.costs.lost_sales == pytest.approx(5000)
    assert forecast.costs.backorder == pytest.approx(300)


@pytest.mark.parametrize(
    ("delay", "loss", "extra"), [(0.05, 0, 25_274.7), (0, 0.6, 11_250.0), (0.04, 0.3, 21_820.2)]
)
def test_the_heuristics_on_the_papers_examples(delay, loss, extra):
    forecast = first_forecast(PAPER, Disruption(1, delay, loss), Paper(5))
    assert forecast.extra == pytest.approx(extra, abs=0.05)


def test_a_plan_that_the_engine_would_refuse_is_refused():
    state = simulate(TOY, [Disruption(1, loss=0.5)], Wait()).replans[0].state
    with pytest.raises(PlanError, match="material is 100 units short"):
        look_ahead(state, Plan(1, [200], [100], [0]))


def test_the_first_forecast_is_the_simulated_extra():
    rng, compared = np.random.default_rng(1), 0
    for seed in range(500):
        chain = random_chain(rng, features=seed % 4 > 0)
        hits, closures = [random_disruption(rng, chain, int(rng.integers(1, 4)))], []
        if seed % 5 == 0 and chain.link.notice == "departure":
            start, length = rng.uniform(0, 3, 2) * chain.ideal.cycle
            hits, closures = [], [Closure(start, start + length)]
        policy = Recorder([RandomPlans(seed), CatchUp(), RandomPlans(seed)][seed % 3])
        result = simulate(chain, hits, policy, closures=closures)
        if len(policy.asked) == 1:
            compared += 1
            forecast = look_ahead(*policy.asked[0])
            near = pytest.approx(result.costs.extra, rel=1e-9, abs=1e-9 * chain.ideal.cycle_cost)
            assert forecast.extra == near, seed
            assert max(forecast.back_on_calendar, result.back_on_calendar) in (
                result.back_on_calendar,
                forecast.first_cycle,
            )
    assert compared > 250


class Switch:
    """Follows one policy, and another from a given replan on."""

    def __init__(self, before, after, replan):
        self.policies, self.replan, self.count = (before, after), replan, 0

    def plan(self, state):
        self.count += 1
        return self.policies[self.count >= self.replan].plan(state)


def test_in_mid_recovery_two_plans_differ_by_what_the_simulator_finds():
    rng, compared = np.random.default_rng(2), 0
    for seed in range(300):
        chain = changed(
            random_chain(rng, features=True),
            demand={"patience": None},
            link={"notice": "departure"},
        )
        hits, closures = random_trouble(rng, chain, closures=True, last=5)
        first = simulate(chain, hits, RandomPlans(seed), closures=closures)
        count, sunk = len(first.replans), []
        for last in (RandomPlans(seed + 1000), CatchUp()):
            policy = Recorder(Switch(RandomPlans(seed), last, count))
            result = simulate(chain, hits, policy, closures=closures)
            if len(policy.asked) != count or not count:
                break
            forecast = look_ahead(*policy.asked[-1])
            for lot, finish in zip(
                result.lots[forecast.first_cycle - 1 :], forecast.finishes, strict=False
            ):
                if finish is not None:
                    assert finish == pytest.approx(lot.finish, abs=1e-8 * chain.ideal.cycle), seed
            sunk.append(result.costs.extra - forecast.extra)
        # What spare material costs depends on where each simulation ends.
        if len(sunk) == 2 and not chain.manufacturer.material_holding_cost:
            compared += 1
            assert sunk[0] == pytest.approx(sunk[1], abs=1e-9 * first.costs.total), seed
    assert compared > 80
