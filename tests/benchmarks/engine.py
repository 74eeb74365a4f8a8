"""The cost of a simulated and priced cycle, and of starting the command line."""

import subprocess
import sys
import time
from pathlib import Path
from statistics import median

from measure import best_of, ratios, timeout_seconds, verdict

from relot.policies import Wait
from relot.sim import simulate
from support import PAPER


def quiet(cycles):
    return simulate(PAPER, [], Wait(), cycles=cycles).costs


def per_cycle(cycles):
    return best_of(lambda: quiet(cycles)) / cycles


def wall(*command):
    return best_of(
        lambda: subprocess.run(command, check=True, capture_output=True), 7, time.perf_counter
    )


def main():
    timeout, short, long = timeout_seconds(), per_cycle(10_000), per_cycle(100_000)
    growth = median(ratios(lambda: quiet(100_000), lambda: [quiet(10_000) for _ in range(10)], 5))
    imports = wall(sys.executable, "-c", "import pandas, simpy, pydantic, typer")
    relot = Path(sys.executable).with_name("relot")
    met = [
        verdict("timeouts a cycle, 10,000 cycles", short / timeout, at_most=80),
        verdict("timeouts a cycle, 100,000 cycles", long / timeout, at_most=80),
        verdict("cost of a cycle, 100,000 against 10,000", growth, at_most=1.15),
        verdict(
            "relot run --json against the imports",
            wall(relot, "run", "paper-both", "--json") / imports,
            at_most=1.5,
        ),
    ]
    return not all(met)


if __name__ == "__main__":
    sys.exit(main())
