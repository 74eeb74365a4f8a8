"""The cost of simulating a plant, and of what policies and studies do most with one."""

import sys
import tracemalloc
from statistics import median

from measure import best_of, ratios, timeout_seconds, verdict

from plants import DAY, large_plant
from relot.policies import Resequence, Wait
from relot.sim.plant import Disruption, Plant, PlantPlan, check_plan, fill_in, look_ahead


def simulated(plant, policy=None):
    hit = Disruption(plant.plan.shipments[0].id, 9 * DAY, 0.5)
    result = plant.simulate(policy or Wait(), [hit])
    assert result.costs.harm > 0
    return result


def from_orders(plant):
    return simulated(Plant(plant.network, PlantPlan(orders=plant.plan.orders)))


def peak_memory(plant):
    tracemalloc.start()
    from_orders(plant)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main():
    small, large = large_plant(200, 1000), large_plant(2000, 10_000)
    unit = timeout_seconds() * len(small.plan.queue())
    state, plan = simulated(small).replans[0]
    for name, work in {
        "check_plan": lambda: check_plan(state, plan),
        "fill_in after a loss": lambda: fill_in(state, state.plan),
        "look_ahead, priced": lambda: look_ahead(state, plan).costs,
        "filling in and simulating from orders alone": lambda: from_orders(small),
        "a simulation under resequence": lambda: simulated(small, Resequence()),
    }.items():
        print(f"     timeouts a row, {name}: {best_of(work, 5) / unit:.0f}")
    growth = ratios(lambda: from_orders(large), lambda: [from_orders(small) for _ in range(10)], 3)
    cost = best_of(lambda: simulated(small), 7) / unit
    memory = peak_memory(large) / peak_memory(small)
    met = [
        verdict("timeouts a row, simulated under wait and priced", cost, at_most=100),
        verdict("time, ten times the plant", 10 * median(growth), at_most=15),
        verdict("memory, ten times the plant", memory, at_most=15),
    ]
    return not all(met)


if __name__ == "__main__":
    sys.exit(main())
