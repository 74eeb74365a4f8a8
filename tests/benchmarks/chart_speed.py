"""The time to lay a Gantt chart out and serialise it for a page, in bare SimPy timeouts."""

import json
import sys

from measure import best_of, timeout_seconds, verdict

# isort: split
from drawing import bicycles_late, long_run

from plants import DAY, large_plant
from relot.policies import Wait
from relot.scenarios.output.report import gantt_data
from relot.sim.charts.lanes.timeline import lay_out
from relot.sim.plant import Disruption


def disrupted(jobs):
    """The first shipment from each of ten suppliers is a month late."""
    plant = large_plant(jobs // 5, jobs)
    first = {plant.network.sources[s.source].supplier: s.id for s in plant.plan.shipments[::-1]}
    return plant.simulate(Wait(), [Disruption(row, 30 * DAY) for row in list(first.values())[:10]])


def timeouts(result):
    def work():
        json.dumps(gantt_data(lay_out([("", result)], None, None, alone=True, zoomable=True)))

    return best_of(work) / timeout_seconds()


if __name__ == "__main__":
    large = timeouts(disrupted(1_000))
    met = [
        verdict("bicycle plant, timeouts", timeouts(bicycles_late()), at_most=100_000),
        verdict("1,000 jobs, timeouts", large, at_most=666_000),
        verdict("10,000 jobs over 1,000", timeouts(disrupted(10_000)) / large, at_most=15),
        verdict("500 cycles, timeouts", timeouts(long_run(500)), at_most=1_000_000),
    ]
    sys.exit(not all(met))
