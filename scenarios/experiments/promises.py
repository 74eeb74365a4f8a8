"""What can be promised of each order of a plant: its chance of being on time, and a date."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np

from relot.scenarios.experiments.replication import CUT, PLANT_MEASURES
from relot.scenarios.experiments.runner import Sample
from relot.scenarios.experiments.statistics import Estimate, chance
from relot.scenarios.files.scenario import PlantScenario, Scenario
from relot.scenarios.output.words import instant

LEAST_FOR_A_DATE = 9
_SECOND = 1 / 31_536_000


@dataclass(frozen=True)
class Promise:
    """One order over the replications. It is on time if all of it is delivered when it is due.

    By ``time_90``, in years, it is complete 9 times in 10; ``date_90`` is that day. They are None
    if it is cut short too often for that, or with under 9 replications.
    """

    id: str
    item: str
    quantity: float
    due: float
    on_time: Estimate
    cut_short: float
    time_90: float | None
    date_90: date | None


def promises(scenario: Scenario, sample: Sample) -> Iterator[Promise]:
    """One for each order, as listed. The chain has none."""
    late = sample.rows[~np.isnan(sample.rows[:, 0]), len(PLANT_MEASURES) :]
    if not isinstance(scenario, PlantScenario) or not (count := len(late)):
        return
    late = np.sort(np.where(late == CUT, np.inf, late), axis=0)
    # One more replication is as likely to take any of the count + 1 places among these.
    place = math.ceil(9 * (count + 1) / 10) - 1
    for order, own in zip(scenario.plant.plan.orders, late.T, strict=True):
        time = order.due + float(own[place]) if place < count and own[place] < np.inf else None
        # The midnight that ends a day belongs to it.
        start = scenario.start
        when = instant(max(0, time - _SECOND), start) if start and time is not None else None
        on_time, cut = chance(int((own == 0).sum()), count), float(np.isinf(own).mean())
        day = when.date() if when else None
        yield Promise(order.id, order.item, order.quantity, order.due, on_time, cut, time, day)
