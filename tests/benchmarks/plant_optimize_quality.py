"""The plans of `optimize` for random plants, against an independent search and the optimum.

    pip install numba
    python tests/benchmarks/plant_optimize_quality.py [usual|free|tiny] [--effort E] [--cache FILE]

"usual" has the default cost of a change, and "free" has none. Cases from 30,000 on did not guide
the policy. Each of those two parts takes about five minutes of one core, most of it for the
independent search, whose results the cache keeps.
"""

import argparse
import json
import sys
import time
from pathlib import Path

import numpy as np
from measure import timeout_seconds, verdict
from plant_optimize_cases import case
from plant_optimize_tiny import least_harm, tiny_case

from relot.policies import Optimize, Resequence, Wait

TRIES = {"usual": 600_000, "free": 400_000}


def searched(state, change_cost, tries):
    """The harm and the number of changes of the independent search's plan."""
    from plant_optimize_reference import reference

    result = reference(state, change_cost, tries)
    old, new = ({row.id: row for row in plan.queue()} for plan in (state.plan, result.plan))
    return result.costs.harm, sum(old.get(name) != new.get(name) for name in old | new)


def judge(part, seed, effort, cache):
    plant, hits = case(seed)
    policy = Optimize(change_cost=0 if part == "free" else None, effort=effort, explain=False)
    start = time.process_time()
    result = plant.simulate(policy, hits)
    seconds = time.process_time() - start
    ((state, plan),) = result.replans
    price, key = plan.details["change_cost"], f"{part} {seed} {TRIES[part]}"
    known = json.loads(cache.read_text()) if cache and cache.exists() else {}
    harm, changes = known.get(key) or searched(state, price, TRIES[part])
    if cache and key not in known:
        cache.write_text(json.dumps(known | {key: (harm, changes)}))
    own, count = result.costs.harm, len(result.changes)
    # A harm can be 0, so a gap is a share of one unit of money at least.
    gap = (own + price * count - harm - price * changes) / max(1, harm + price * changes)
    rules = [1 - own / plant.simulate(rule, hits).costs.harm for rule in (Wait(), Resequence())]
    return gap, (own - harm) / max(1, harm), *rules, count, changes, seconds


def against_search(part, seeds, effort, cache):
    table = np.array([judge(part, seed, effort, cache) for seed in seeds])
    gap, harm_gap, wait, resequence, own, other, seconds = table.T
    timeouts = seconds / timeout_seconds() / 1e6
    for name, figure in {
        "gap in harm plus changes, %: median, 90th and 100th percentile": 100
        * np.percentile(gap, [50, 90, 100]),
        "within 5% and within 10%": [(gap <= 0.05).sum(), (gap <= 0.1).sum()],
        "within 2% in harm alone": (harm_gap <= 0.02).sum(),
        "over 0.1% worse, and better, than the search": [(gap > 1e-3).sum(), (gap < -1e-3).sum()],
        "over 2% better than the search": (gap < -0.02).sum(),
        "mean saving over wait and resequence, %": [100 * wait.mean(), 100 * resequence.mean()],
        "changes: mean, most, and the search's mean": [own.mean(), own.max(), other.mean()],
        "million timeouts a replan: mean and most": [timeouts.mean(), timeouts.max()],
    }.items():
        print(f"     {part}: {name}: {np.round(figure, 2)}")
    worse = (np.minimum(wait, resequence) < -1e-9).sum()
    return [
        verdict(f"{part}: within 2% of the search, %", 100 * (gap <= 0.02).mean(), at_least=95),
        verdict(f"{part}: worse than wait or resequence", worse, at_most=0),
    ]


def against_optimum(seeds):
    gaps = []
    for seed in seeds:
        plant, hits = tiny_case(seed)
        result = plant.simulate(Optimize(change_cost=0, explain=False), hits)
        gaps.append(result.costs.harm - least_harm(result.replans[0][0]))
    missed = [seed for seed, gap in zip(seeds, gaps, strict=True) if abs(gap) > 1e-6]
    return [verdict(f"tiny: off the optimum, of {len(gaps)} {missed}", len(missed), at_most=0)]


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("part", nargs="?", choices=[*TRIES, "tiny"])
    parser.add_argument("--cases", type=int)
    parser.add_argument("--first", type=int, default=30_000)
    parser.add_argument("--effort", type=float, default=1.0)
    parser.add_argument("--cache", type=Path)
    given, met = parser.parse_args(), []
    for part in [given.part] if given.part else [*TRIES, "tiny"]:
        seeds = range(given.first, given.first + (given.cases or (100 if part in TRIES else 30)))
        if part in TRIES:
            met += against_search(part, seeds, given.effort, given.cache)
        else:
            met += against_optimum(seeds)
    return not all(met)


if __name__ == "__main__":
    sys.exit(main())
