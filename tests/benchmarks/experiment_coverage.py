"""How often the 95% intervals hold the mean that theory gives, over many seeds.

python tests/benchmarks/experiment_coverage.py
"""

import sys

from experiment_speed import risky
from measure import verdict

from relot.scenarios.studies.experiment.experiment import experiment

SEEDS, DELAY = 1_000, 5 / 365


def true_mean(chain, probability):
    """A 5-day delay makes its run late, and the next by what one idle time does not absorb.

    The last shipment's delay has no later one to hide behind, which adds a little to a short run.
    """
    rest = DELAY - chain.ideal.manufacturer_idle
    assert 0 < rest < chain.ideal.manufacturer_idle
    price = chain.demand.backorder_cost * chain.demand.rate * probability
    return lambda cycles: price * (DELAY + (1 - probability) * rest + probability * rest / cycles)


def main():
    met = []
    for probability, replications, cycles in ((0.02, 20, 200), (0.2, 10, 50), (0.02, 30, 50)):
        scenario, covered = risky(probability), 0
        truth = true_mean(scenario.chain, probability)(cycles)
        for seed in range(SEEDS):
            size = {"replications": replications, "cycles": cycles}
            cost = experiment(scenario, "wait", seed=seed, workers=1, **size).policies[0]
            covered += cost.extra_per_year.low <= truth <= cost.extra_per_year.high
        name = f"% covered, {probability:.0%} risk, {replications} replications of {cycles} cycles"
        # Three standard errors either side of 95%.
        met.append(verdict(name, 100 * covered / SEEDS, at_least=92.9, at_most=97.1))
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
