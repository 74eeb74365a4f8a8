"""USAID's delivery history, by shipment mode, drives a plant with a sea and an air source.

    python tests/benchmarks/plant_history.py PATH/scms_delivery_history.csv

The file is USAID's Supply Chain Shipment Pricing Data. The plant is invented, and hears of a delay
when the goods are due.
"""

import csv
import sys
from datetime import datetime
from pathlib import Path

from measure import verdict
from steady_plants import scooters

from relot.scenarios import experiment

LANES = {"Ocean": "sea", "Air": "air"}
DATES = "Scheduled Delivery Date", "Delivered to Client Date"
WEEKS, REPLICATIONS = 26, 40


def days_late(path, mode):
    """Each line item's delay, read without relot."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["Shipment Mode"] == mode]
    pairs = ([datetime.strptime(row[key], "%d-%b-%y") for key in DATES] for row in rows)
    return [max(0, (arrived - promised).days) for promised, arrived in pairs]


def main(path):
    history = {"file": str(path), "by": "Shipment Mode", "lane": LANES}
    scenario = scooters(WEEKS, risk=None, history=history, defaults={"source": {"notice": "due"}})
    met = []
    for (_, lane), records in scenario.history.parts:
        own = days_late(path, next(mode for mode in LANES if LANES[mode] == lane))
        late = [days for days in own if days]
        print(
            f"     {lane}: {len(late):,} of {len(own):,} late, by {sum(late) / len(late):.1f} days"
        )
        gap = abs(365 * records.mean_delay * records.length - sum(own))
        met.append(verdict(f"days by which relot's record of {lane} differs", gap, at_most=1e-6))
    result = experiment(
        scenario, ["wait", "optimize,effort=0.1"], replications=REPLICATIONS, workers=1
    )
    print(result)
    (difference,) = result.differences
    met.append(verdict("failed replications", len(result.failures), at_most=0))
    met.append(verdict("% that optimize saves, at least", 100 * difference.saving.low, at_least=0))
    return all(met) and difference.policy == "optimize"


if __name__ == "__main__":
    sys.exit(not main(Path(sys.argv[1]).absolute()))
