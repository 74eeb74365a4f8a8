"""What the benchmarks share: a yardstick measured in the same run, and verdicts."""

import gc
import sys
import time
from pathlib import Path

import simpy

sys.path.insert(0, str(Path(__file__).parents[1]))  # for support.py


def best_of(work, repeats=3, clock=time.process_time):
    """The shortest of several timings of work(), in seconds."""
    times = []
    for _ in range(repeats):
        gc.collect()
        start = clock()
        work()
        times.append(clock() - start)
    return min(times)


def ratios(one, other, repeats, clock=time.process_time):
    """The times of one() over those of other(), sorted. They take turns, so noise hits both."""
    return sorted(best_of(one, 1, clock) / best_of(other, 1, clock) for _ in range(repeats))


def timeout_seconds(count=200_000):
    """The time of one bare SimPy timeout."""

    def ticking(env):
        for _ in range(count):
            yield env.timeout(1)

    def work():
        env = simpy.Environment()
        env.process(ticking(env))
        env.run()

    return best_of(work, 5) / count


def verdict(name, value, *, at_most=None, at_least=None):
    """Print a figure beside its target, and return whether it meets it."""
    met = (at_most is None or value <= at_most) and (at_least is None or value >= at_least)
    bounds = (("at least", at_least), ("at most", at_most))
    target = ", ".join(f"{words} {bound:,g}" for words, bound in bounds if bound is not None)
    figure = f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"
    print(f"{'ok  ' if met else 'MISS'} {name}: {figure} ({target})", flush=True)
    return met
