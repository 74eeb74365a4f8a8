"""Years of a plant, of which the policy sees a few months at a time."""

import numpy as np
import pytest
from steady_plants import scooters

from plants import random_plant
from relot.policies import make_policy
from relot.scenarios.experiments.draws import PlantDraw
from relot.sim.plant import PlantPlan, rolling
from relot.sim.plant.rolling import simulate_rolling

DAY = 1 / 365


def whole(draw, policy):
    return draw.scenario.plant.simulate(policy, (), draw.closures, draw.outages, draw=draw.strike)


def again(result):
    """A policy that sees the whole plan, and makes the changes that led to this result."""
    decisions = iter(result.replans)

    def policy(state):
        then, plan = next(decisions)
        assert state.time == pytest.approx(then.time, abs=1e-9)
        before, after = then.plan.queue(), plan.queue()
        if (before, plan.jobs) == (after, then.plan.jobs):
            return state.plan
        seen = {row.id for row in before}
        jobs, shipments = (
            [*getattr(plan, part), *(r for r in getattr(state.plan, part) if r.id not in seen)]
            for part in ("jobs", "shipments")
        )
        return PlantPlan(jobs, shipments, state.plan.with_rows(*plan.orders).orders)

    return policy


def test_waiting_comes_to_the_same_as_with_the_whole_plan_in_view():
    scenario = scooters(weeks=90).replace({"risk.2.probability": "15%"})
    part, full = (
        PlantDraw(scenario).simulate(make_policy("wait")),
        whole(PlantDraw(scenario), make_policy("wait")),
    )
    assert len(full.changes) > 3
    assert vars(part.costs) == pytest.approx(vars(full.costs))
    assert part.plan.queue() == full.plan.queue()
    assert [o.delivered for o in part.orders] == pytest.approx([o.delivered for o in full.orders])


def test_a_policy_sees_no_more_in_the_fourth_year_than_in_the_first():
    seen = []

    def policy(state):
        seen.append((state.time, len(state.plan.queue()), len(state.past)))
        return make_policy("wait").plan(state)

    PlantDraw(scooters(weeks=208)).simulate(policy)
    first, last = (np.max([x[1:] for x in seen if int(x[0]) == year], axis=0) for year in (0, 3))
    assert (last < 1.5 * first).all()
    assert first[0] < 208


def test_a_policy_sees_past_the_end_of_a_long_outage():
    outage = {"line": "Assembly", "from": "10 days", "to": "300 days"}
    seen = []

    def policy(state):
        seen.append(max(job.start for job in state.plan.jobs if not job.firm))
        return state.plan

    PlantDraw(scooters(weeks=104, risk=None, outage=[outage])).simulate(policy)
    assert seen == [pytest.approx((300 + 91) * DAY, abs=7 * DAY)]


@pytest.mark.parametrize("name", ["wait", "resequence"])
@pytest.mark.parametrize("seed", range(12))
def test_the_same_decisions_cost_the_same_on_the_whole_plan(seed, name, monkeypatch):
    monkeypatch.setattr(rolling, "HORIZON", 2 * DAY)
    monkeypatch.setattr(rolling, "_longest_lead", lambda network: 0.0)
    plant, trouble = random_plant(np.random.default_rng(seed), orders=10)
    part = simulate_rolling(plant, make_policy(name), plant.trouble(*trouble))
    assert vars(part.costs) == pytest.approx(vars(plant.simulate(again(part), *trouble).costs))
