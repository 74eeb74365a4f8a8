"""Speed and memory of experiments: `wait`, 5-day delays, the paper's chain.

    python tests/benchmarks/experiment_speed.py

Two workers can only be shown on a machine with two idle cores.
"""

import sys
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from statistics import median

from measure import best_of, ratios, timeout_seconds, verdict

from relot.scenarios.files.scenario import load_scenario
from relot.scenarios.studies.experiment.experiment import experiment


def risky(probability):
    risk = {"probability": probability, "delay": "5 days"}
    return load_scenario("paper-delay").replace({"disruption": None, "risk": [risk]})


def job(probability, replications, cycles, workers=1):
    """The whole call, from drawing to the statistics."""
    scenario, size = risky(probability), {"replications": replications, "cycles": cycles}
    return lambda: experiment(scenario, "wait", workers=workers, **size).to_dict()


def seconds_per_cycle(probability):
    replications, cycles = 10, round(200 / probability)
    return best_of(job(probability, replications, cycles)) / (replications * cycles)


def peak_bytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def ticking(processes):
    """A fixed number of bare timeouts, shared between processes."""
    with ProcessPoolExecutor(processes) as pool:
        list(pool.map(timeout_seconds, [100_000] * 24))


def main():
    job(0.02, 2, 100)()
    timeout, met = timeout_seconds(), []
    for probability, target in ((0.02, 10), (0.2, 70)):
        timeouts = seconds_per_cycle(probability) / timeout
        met.append(verdict(f"timeouts a cycle at {probability:.0%} risk", timeouts, at_most=target))

    # The short job has ten times the replications, so that both are timed equally well.
    growth = [10 * r for r in ratios(job(0.02, 2, 200_000), job(0.02, 20, 20_000), 9)]
    print(f"     nine pairs, from {growth[0]:.1f} to {growth[-1]:.1f}")
    met.append(verdict("median time for ten times the cycles", median(growth), at_most=11))
    short, long = (peak_bytes(job(0.02, 1, cycles)) for cycles in (20_000, 200_000))
    print(f"     peak memory: {short / 1e3:,.0f} kB and {long / 1e3:,.0f} kB")
    met.append(verdict("memory for ten times the cycles", long / short, at_most=1.5))

    # About 30 seconds for one worker. The time of two includes starting them.
    replications = round(30 / (5_000 * seconds_per_cycle(0.2)))
    one, two = (job(0.2, replications, 5_000, workers) for workers in (1, 2))
    speeds = ratios(one, two, 5, time.perf_counter)
    print(f"     five pairs, from {speeds[0]:.2f} to {speeds[-1]:.2f}")
    bare = median(ratios(lambda: ticking(1), lambda: ticking(2), 5, time.perf_counter))
    print(f"     this machine runs bare timeouts {bare:.2f} times as fast in two processes")
    met.append(verdict("median speed of two workers", median(speeds), at_least=1.7))
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
