"""Experiments on plants: how often the intervals hold, and how time and memory grow.

python tests/benchmarks/plant_experiment.py [coverage | growth]
"""

import sys
import tracemalloc

from measure import best_of, timeout_seconds, verdict
from steady_plants import one_source, scooters

from relot.scenarios import experiment

SEEDS = 1_000


def coverage():
    """One source with exponential delays, whose mean cost has a closed form."""
    (scenario, truth), covered, total = one_source(1.0, weeks=3), 0, 0.0
    for seed in range(SEEDS):
        result = experiment(scenario, "wait", replications=20, seed=seed, workers=1)
        cost = result.policies[0].extra_per_year
        covered, total = covered + (cost.low <= truth <= cost.high), total + cost.mean
    # Each bound lies three standard errors from what is expected.
    return all(
        [
            verdict("% of seeds covered", 100 * covered / SEEDS, at_least=92.9, at_most=97.1),
            verdict("% off in all", 100 * abs(total / SEEDS / truth - 1), at_most=1.23),
        ]
    )


def growth():
    """Sixteen years in one replication against the same in eight."""
    met, timeout = [], timeout_seconds()
    short, long = scooters(104), scooters(832)

    def run(scenario, policy, replications):
        return experiment(scenario, policy, replications=replications, workers=1)

    run(short, "wait", 2)
    for policy in ("wait", "resequence"):
        apart = best_of(lambda policy=policy: run(short, policy, 8), 1)
        together = best_of(lambda policy=policy: run(long, policy, 1), 1)
        print(
            f"     {policy}: {together / 16:.2f} s a year, {together / 16 / timeout:,.0f} timeouts"
        )
        name = f"time of 1 × 16 years over 8 × 2, {policy}"
        met.append(verdict(name, together / apart, at_most=1.5))
    peaks = []
    for scenario in (short, scooters(416)):
        tracemalloc.start()
        run(scenario, "wait", 1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    return verdict("memory of 8 years over 2", peaks[1] / peaks[0], at_most=5) and all(met)


if __name__ == "__main__":
    parts = {"coverage": coverage, "growth": growth}
    met = [parts[part]() for part in sys.argv[1:] or parts]
    sys.exit(not all(met))
