"""The harm of `optimize`, with free changes, against an independent search on random cases.

    pip install numba
    python tests/benchmarks/optimize_quality.py [CASES [FIRST]]

Cases from 30,000 on did not guide the policy. Two hundred take about five minutes of one core.
"""

import sys

import numpy as np
from measure import verdict
from optimize_cases import real_case
from optimize_reference import global_search

from relot.policies import CatchUp, Optimize, Paper, Wait
from relot.sim import simulate

STAGES = ("supplier", "link", "manufacturer")
RULES = (Paper(), Wait(), CatchUp())
RIVALS = {
    "the search": 0.005,
    "a simple policy at the last news": 1e-6,
    "a simple policy throughout": 1e-6,  # It can be lucky with news that is still to come.
}


def instead(result, hits, closures):
    """The state at the last news, and a function that simulates another answer to it."""
    chain, replans = result.chain, result.replans
    last = max(i for i, replan in enumerate(replans) if replan.state.hit_cycle)

    def simulated(plan):
        plans = [*(replan.plan for replan in replans[:last]), plan]
        return simulate(
            chain, hits, lambda now: plans.pop(0) if plans else Wait().plan(now), closures=closures
        )

    return replans[last].state, simulated


def rival(result, hits, closures, **options):
    """The simulation in which the independent search answers the last news instead.

    So it knows what the policy knew. It may change two more cycles than the policy's recovery or
    that of `catch-up` takes, so a search that looks too few cycles ahead is found out.
    """
    chain, (state, simulated) = result.chain, instead(result, hits, closures)

    def rises(plan):
        run = simulated(plan)
        usual = simulate(chain, [], Wait(), cycles=run.cycles)
        return [run.stage_costs[s]["holding"] - usual.stage_costs[s]["holding"] for s in STAGES]

    catching_up = min(30, simulate(chain, hits, CatchUp(), closures=closures).cycles)
    cycles = max(result.cycles, catching_up, state.last_cycle) + 3 - state.first_cycle
    return simulated(global_search(state, cycles, rises, **options))


def judge(number):
    """How far the harm is above that of each of `RIVALS`."""
    chain, hits, closures, _ = real_case(number)
    result = simulate(chain, hits, Optimize(change_cost=0), closures=closures)
    found = alike = own = result.costs.harm
    simple = min(simulate(chain, hits, rule, closures=closures).costs.harm for rule in RULES)
    if any(replan.state.hit_cycle for replan in result.replans):
        found = rival(result, hits, closures).costs.harm
        state, simulated = instead(result, hits, closures)
        alike = min(simulated(rule.plan(state)).costs.harm for rule in RULES)
    least = 1e-3 * chain.ideal.cycle_cost  # Harm can be 0.
    return [(own - other) / max(other, least) for other in (found, alike, simple)]


def main(cases=200, first=30_000):
    numbers = np.arange(first, first + cases)
    gaps, met = np.array([*map(judge, numbers.tolist())]).T, []
    for odd, name in enumerate(("the paper's model", "with features")):
        part, gap = numbers % 2 == odd, gaps[0]
        for (words, allowed), above in zip(RIVALS.items(), gaps, strict=True):
            worse = numbers[part & (above > allowed)].tolist()
            print(f"     {name}: worse than {words} in cases {worse}")
        print(f"     {name}: over 0.5% better than the search in {(gap[part] < -0.005).sum()}")
        print(f"     {name}: the widest gaps, %: {(100 * np.sort(gap[part])[-5:]).round(2)}")
        met.append(verdict(f"{name}: most above the search, %", 100 * gap[part].max(), at_most=0.5))
    return not all(met)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
