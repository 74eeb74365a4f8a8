"""What `optimize` saves over the paper's heuristics, and how long a replan takes.

The disruptions are the paper's (section 7.4), on an even grid: delays of up to 0.08 years, losses
of up to 100%, and both together.
"""

import sys
from functools import partial
from itertools import product

import numpy as np
from measure import best_of, timeout_seconds, verdict

from relot.policies import CatchUp, Optimize, Paper, Wait
from relot.sim import Disruption, simulate
from support import PAPER, changed


def midpoints(high, count):
    return [high * (step + 0.5) / count for step in range(count)]


GRIDS = {
    "delay": list(product(midpoints(0.08, 100), [0])),
    "loss": list(product([0], midpoints(1, 100))),
    "both": list(product(midpoints(0.08, 20), midpoints(1, 20))),
}
POLICIES = {
    "paper": Paper(),
    "paper, window 5": Paper(5),
    "wait": Wait(),
    "catch-up": CatchUp(),
    "optimize": Optimize(),
    "optimize, window 5": Optimize(5),
    "optimize, goal cost": Optimize(goal="cost"),
}


def replan_seconds(chain, hit):
    state = simulate(chain, [hit], Wait()).replans[0].state
    return best_of(partial(Optimize().plan, state), 2)


def main():
    seconds = []
    for kind, grid in GRIDS.items():
        hits = [Disruption(1, *cell) for cell in grid]
        means = {}
        for name, policy in POLICIES.items():
            costs = [simulate(PAPER, [hit], policy).costs for hit in hits]
            extra, harm = means[name] = np.mean([(c.extra, c.harm) for c in costs], axis=0)
            saved = 1 - means[name] / means["paper"]
            print(
                f"     {kind}, {name}: mean extra {extra:,.0f} ({saved[0]:.1%} saved), "
                f"mean harm {harm:,.0f} ({saved[1]:.1%})"
            )
        seconds += [replan_seconds(PAPER, hit) for hit in hits[:: len(hits) // 50]]
    timeout = timeout_seconds()
    chain, hit = changed(PAPER, demand={"lost_sale_cost": 1000}), Disruption(1, delay=0.8)
    long, cycles = replan_seconds(chain, hit), simulate(chain, [hit], Optimize()).cycles
    print(f"     a recovery of {cycles} cycles: {long / timeout:,.0f} timeouts, {long:.2f} s")
    print(f"     slowest replan: {max(seconds) / timeout:,.0f} timeouts")
    print(f"     median replan: {1000 * np.median(seconds):.0f} ms")
    return not verdict("timeouts a median replan", np.median(seconds) / timeout, at_most=50_000)


if __name__ == "__main__":
    sys.exit(main())
