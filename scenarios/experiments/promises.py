"""What can be promised of each order of a plant: its chance of being on time, and a date."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np

from relot.scenarios.experiments.replication import CUT, PLANT_MEASURES
from relot.scenarios.experiments.runner import Sample
from relot.scenarios.experiments.statistics import Estimate, chance, estimate
from relot.scenarios.files.distributions import Floats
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


@dataclass(frozen=True)
class SteadyPromise:
    """The ``orders`` of a stock's steady demand together, which one by one differ only by chance.

    9 in 10 are complete within ``late_90`` years of being due. It is None if too many are cut.
    """

    stock: str
    orders: int
    on_time: Estimate
    cut_short: float
    late_90: float | None


def promises(scenario: Scenario, sample: Sample) -> Iterator[Promise]:
    """One for each order that the scenario lists. The chain has none."""
    if not isinstance(scenario, PlantScenario) or not len(late := _lateness(sample)):
        return
    orders, start = scenario.plant.plan.orders[: _listed(scenario)], scenario.start
    for order, own in zip(orders, late.T, strict=False):
        time = None if (wait := _nine_in_ten(own)) is None else order.due + wait
        # The midnight that ends a day belongs to it.
        when = instant(max(0, time - _SECOND), start) if start and time is not None else None
        on_time, cut = chance(int((own == 0).sum()), len(own)), float(np.isinf(own).mean())
        day = when.date() if when else None
        yield Promise(order.id, order.item, order.quantity, order.due, on_time, cut, time, day)


def steady_promises(scenario: Scenario, sample: Sample) -> Iterator[SteadyPromise]:
    """One for each stock with a steady demand."""
    if not isinstance(scenario, PlantScenario) or not len(late := _lateness(sample)):
        return
    plant, first, columns = scenario.plant, _listed(scenario), defaultdict[str, list[int]](list)
    for column, order in enumerate(plant.plan.orders[first:], first):
        columns[plant.network.stock(order.item, order.site)].append(column)
    for stock, own in columns.items():
        waits = late[:, own]
        # Orders close in time share their luck, so the interval is over the replications.
        on_time = estimate((waits == 0).mean(axis=1)).within(0.0, 1.0)
        cut = float(np.isinf(waits).mean())
        yield SteadyPromise(stock, len(own), on_time, cut, _nine_in_ten(waits.ravel()))


def _listed(scenario: PlantScenario) -> int:
    """The orders of steady demand follow so many others."""
    return len(scenario.document.get("order", ()))


def _lateness(sample: Sample) -> Floats:
    """A row for each replication that finished, and a column for each order."""
    late = sample.rows[~np.isnan(sample.rows[:, 0]), len(PLANT_MEASURES) :]
    return np.where(late == CUT, np.inf, late)


def _nine_in_ten(values: Floats) -> float | None:
    """One more value is as likely to take any of the count + 1 places among these."""
    place = math.ceil(9 * (len(values) + 1) / 10) - 1
    value = np.partition(values, place)[place] if place < len(values) else np.inf
    return float(value) if value < np.inf else None
