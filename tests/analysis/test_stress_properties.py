"""The ranking's short cuts against simulations of the whole plant."""

import numpy as np
import pytest
from stressed import tangled_plant

from plants import DAY, HOUR, random_plant
from relot.policies import policy_spec
from relot.policies.rules.wait import Wait
from relot.scenarios.studies.stress.plant.exposure import exposures
from relot.sim.plant import Closure, Disruption, Outage

STEP = HOUR / 1800  # two seconds: a time that is searched for is found to within one


def simulated(plant, exposure, length):
    kind, name = exposure.kind, exposure.name
    if kind == "shipment":
        return plant.simulate(Wait(), [Disruption(name, length)])
    if kind == "lane":
        return plant.simulate(Wait(), closures=[Closure(0, length, name)])
    return plant.simulate(Wait(), outages=[Outage(0, length, **{kind: name})])


def orders_hit(result):
    """For each order that at some time has had fewer units than undisrupted, the first such."""
    usual, now = (
        [(end, row, units) for _, end, _, kind, row, units, _ in log if kind == "delivery"]
        for log in (result.undisrupted.records, result.records)
    )

    def had(deliveries, order, time):
        return sum(units for end, row, units in deliveries if row == order and end <= time + 1e-9)

    return {
        order: time
        for time, order, _ in reversed(usual)
        if had(now, order, time) < had(usual, order, time) - 1e-7
    }


def check(plant, length):
    for each in exposures(plant, policy_spec("wait"), length, None, lambda done, steps: None):
        result = simulated(plant, each, length)
        assert each.harm == pytest.approx(result.costs.harm, rel=1e-7, abs=1e-6), each
        assert each.orders_hit == len(orders_hit(result)), each
        if (limit := each.time_to_survive) is None:
            assert each.first_order is None
            assert not orders_hit(simulated(plant, each, 2.0)), each
            continue
        assert not orders_hit(simulated(plant, each, max(0, limit - STEP))), each
        hit = orders_hit(simulated(plant, each, limit + STEP))
        assert hit.get(each.first_order) == pytest.approx(min(hit.values()), abs=1e-9), each


@pytest.mark.parametrize("seed", range(8))
def test_tangled_plants(seed):
    check(tangled_plant(seed), (1 + 3 * (seed % 5)) * DAY)


@pytest.mark.parametrize("seed", range(8))
def test_random_plants(seed):
    check(random_plant(np.random.default_rng(seed))[0], (1 + 3 * (seed % 5)) * DAY)
