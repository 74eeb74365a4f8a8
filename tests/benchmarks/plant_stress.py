"""The time and memory of a large plant's whole ranking under `wait`."""

import resource
import sys
import time
from dataclasses import replace

from measure import timeout_seconds, verdict

from plants import large_plant
from relot.scenarios import load_scenario, stress


def ranking(name, scenario, most):
    """Rank a plant for two weeks, and judge it against ``most`` million timeouts and 2 GB."""
    yardstick, start = timeout_seconds(), time.process_time()
    result = stress(scenario, "wait")
    str(result)
    seconds = time.process_time() - start
    timeouts = seconds / min(yardstick, timeout_seconds())
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    gigabytes = peak / (2**30 if sys.platform == "darwin" else 2**20)
    plan = scenario.plant.plan
    print(
        f"{name}: {len(plan.jobs):,} jobs, {len(plan.shipments):,} shipments, "
        f"{len(plan.orders):,} orders, {len(result.exposures):,} exposures, {seconds:.1f} s"
    )
    quick = verdict("millions of timeouts", timeouts / 1e6, at_most=most)
    return verdict("peak memory in GB", gigabytes, at_most=2) and quick


if __name__ == "__main__":
    large = replace(load_scenario("bicycles"), plant=large_plant())
    sys.exit(not ranking("1,000 jobs", large, 30))
