"""The optimizer's fast model of a plant gives the engine's times and costs."""

import math

import numpy as np
import pytest

from plants import random_plant
from relot.policies import Wait
from relot.policies.optimize.options import Options
from relot.policies.optimize.plant.recovery import Recovery
from relot.sim.plant import look_ahead


@pytest.mark.parametrize("seed", range(30))
def test_a_random_walk_keeps_to_the_rules_and_to_the_engines_prices(seed):
    plant, trouble = random_plant(np.random.default_rng(seed))
    checked = 0
    for state, _ in plant.simulate(Wait(), *trouble, review=True).replans[:4]:
        recovery = Recovery(state, Options())
        search, model, objective = recovery.restrict(Options()), recovery.model, recovery.objective
        schedule = objective.scored(recovery.start)
        for step in range(120 if schedule.rows else 0):
            number = search.dice.pick(range(len(schedule.rows)))
            tried = search.attempt(schedule, number, math.inf)
            if tried is None or max(outcome.end for outcome in tried.outcomes) > model.far:
                continue
            schedule = tried
            if step % 6 == 0:
                ids = model.ids(schedule.rows)
                result = look_ahead(state, model.to_plan(schedule.rows, ids))
                near = {"rel": 1e-7, "abs": 1e-7 * result.costs.total}
                assert objective.harm(schedule) == pytest.approx(result.costs.harm, **near)
                assert objective.extra(schedule) == pytest.approx(result.costs.extra, **near)
                finishes = {job.id: job.finish for job in result.jobs}
                for number, name in ids.items():
                    if name in finishes:
                        assert schedule.outcomes[number].end == pytest.approx(finishes[name])
                checked += 1
    assert checked
