"""The time of one replan of a plant by `optimize`, in millions of bare SimPy timeouts."""

import sys
import time

from measure import timeout_seconds, verdict
from plant_optimize_cases import case

from plants import DAY, large_plant
from relot.policies import Optimize, Resequence, Wait
from relot.sim.plant import Disruption


def replan(plant, hits, **options):
    """The time of the first replan, and its plan."""
    state = plant.simulate(Wait(), hits).replans[0][0]
    unit, start = timeout_seconds(20_000), time.process_time()
    plan = Optimize(**options).plan(state)
    seconds = time.process_time() - start
    return seconds / (unit + timeout_seconds(20_000)) * 2 / 1e6, plan


def main(cases=10):
    met, large = [], large_plant(200, 1000)
    shipment = large.undisrupted.shipments[40]
    late = [Disruption(shipment.id, 14 * DAY, known=shipment.arrival - DAY)]
    for explain, words in ((False, "without"), (True, "with")):
        times = [replan(*case(seed), explain=explain)[0] for seed in range(cases)]
        print(f"     ten jobs, {words} reasons, mean: {sum(times) / cases:.2f}")
        met.append(verdict(f"ten jobs, {words} reasons, slowest", max(times), at_most=3))
        spent, plan = replan(large, late, explain=explain)
        met.append(verdict(f"1,000 jobs, {words} reasons", spent, at_most=30))
    rules = [round(large.simulate(rule, late).costs.harm) for rule in (Wait(), Resequence())]
    harm = plan.details["predicted_harm"]
    print(f"     1,000 jobs: {plan.note}, for a harm of {harm:,.0f}; wait and resequence: {rules}")
    return not all(met)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
