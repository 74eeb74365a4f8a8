"""A million (delay, loss) pairs through the heuristics and the paper's cost, against a loop."""

import resource
import sys

import numpy as np
from measure import best_of, verdict

from relot.sim.analytic import heuristic_cost, heuristic_plan, paper_cost
from support import PAPER

PAIRS, LOOPED = 1_000_000, 2_000


def in_two_steps(delay, loss):
    plan = heuristic_plan(PAPER, delay, loss, 5)
    return paper_cost(PAPER, plan.supplier_quantities, plan.quantities, delay).total


WAYS = {
    "heuristic_cost, n = 5": lambda delay, loss: heuristic_cost(PAPER, delay, loss, 5).total,
    "heuristic_plan, then paper_cost, n = 5": in_two_steps,
    "heuristic_cost, n = auto": lambda delay, loss: heuristic_cost(PAPER, delay, loss).total,
}


def speed_up(cost, delays, losses):
    """A loop's time grows in step with its length, so it is timed on the first pairs."""
    pairs = list(zip(delays[:LOOPED].tolist(), losses[:LOOPED].tolist(), strict=True))
    looped, at_once = [], []
    loop = best_of(lambda: looped.append([cost(*pair) for pair in pairs]))
    array = best_of(lambda: at_once.append(cost(delays, losses)[:LOOPED].copy()), 2)
    np.testing.assert_allclose(at_once[0], looped[0], rtol=1e-12)
    print(f"     a pair takes {array / PAIRS * 1e6:.2f} µs, or {loop / LOOPED * 1e6:.0f} in a loop")
    return (loop / LOOPED) / (array / PAIRS)


def main():
    rng = np.random.default_rng(0)
    delays = rng.uniform(0, 0.08, PAIRS) * (rng.random(PAIRS) < 0.75)
    losses = rng.uniform(0, 1, PAIRS) * (rng.random(PAIRS) < 0.75)
    met = [
        verdict(f"{name}: times faster than a loop", speed_up(cost, delays, losses), at_least=50)
        for name, cost in WAYS.items()
    ]
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6
    return all([*met, verdict("peak memory of the process, MB", peak, at_most=1000)])


if __name__ == "__main__":
    sys.exit(not main())
