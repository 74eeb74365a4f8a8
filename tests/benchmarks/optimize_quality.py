"""`optimize` against the simple policies and a slow independent search, on random chains.

    python tests/benchmarks/optimize_quality.py [CASES [FIRST]]

The 200 cases take about ten minutes on two cores.
"""

import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from measure import verdict
from optimize_cases import judged_cycles, random_case
from optimize_reference import global_search

from relot.policies import CatchUp, Optimize, Paper, Wait
from relot.sim import simulate


def judge(number):
    chain, hit = random_case(number)

    def extra(policy):
        return simulate(chain, [hit], policy).costs.extra

    result = simulate(chain, [hit], Optimize())
    own, predicted = result.costs.extra, result.replans[0].plan.details["predicted_extra"]
    cycles, endless = judged_cycles(chain, hit)
    plan, _ = global_search(chain, hit, cycles)
    found, simple = extra(lambda state: plan), min(map(extra, (Paper(), Wait(), CatchUp())))
    size = abs(own) + chain.ideal.cycle_cost
    return (
        (own - simple) / size,
        abs(own - predicted) / size,
        (own - found) / max(abs(found), 1e-6 * size),
        chain.demand.backorder_cost * hit.delay > chain.demand.lost_sale_cost,
        hit.loss == 1,
        endless,
    )


def main(cases=200, first=0):
    with ProcessPoolExecutor() as pool:
        rows = np.array([*pool.map(judge, range(first, first + cases))])
    dearer, error, gap, dear_wait, total_loss, endless = rows.T
    print(f"     {cases}: {dear_wait.sum():.0f} with B·Td > L, {total_loss.sum():.0f} with f = 1")
    print(f"     the ideal plan itself can be beaten in {endless.sum():.0f}")
    print(f"     over 0.5% dearer in cases {(first + np.flatnonzero(gap > 0.005)).tolist()}")
    print(f"     over 0.5% cheaper than the independent search in {(gap < -0.005).sum()}")
    met = [
        verdict("cases dearer than a simple policy", (dearer > 1e-9).sum(), at_most=0),
        verdict("largest error of the predicted cost", error.max(), at_most=1e-9),
        verdict("most above the independent search, %", 100 * gap.max(), at_most=0.5),
    ]
    return not all(met)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
