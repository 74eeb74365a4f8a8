"""The time and memory of a large plant's whole ranking under `wait`."""

import resource
import sys
import time

from measure import timeout_seconds, verdict

from plants import DAY, large_plant
from relot.policies import policy_spec
from relot.scenarios.studies.stress.exposure import exposures


def ranking(name, plant, most):
    """Rank a plant for two weeks, and judge it against ``most`` million timeouts and 2 GB."""
    yardstick, start = timeout_seconds(), time.process_time()
    found = exposures(plant, policy_spec("wait"), 14 * DAY, None, lambda done, steps: None)
    seconds = time.process_time() - start
    timeouts = seconds / min(yardstick, timeout_seconds())
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    gigabytes = peak / (2**30 if sys.platform == "darwin" else 2**20)
    plan = plant.plan
    print(
        f"{name}: {len(plan.jobs):,} jobs, {len(plan.shipments):,} shipments, "
        f"{len(plan.orders):,} orders, {len(found):,} exposures, {seconds:.1f} s"
    )
    quick = verdict("millions of timeouts", timeouts / 1e6, at_most=most)
    return verdict("peak memory in GB", gigabytes, at_most=2) and quick


if __name__ == "__main__":
    sys.exit(not ranking("1,000 jobs", large_plant(), 30))
