"""One measure over all points, policies and replications, and its averages over a sweep."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from relot.scenarios.experiments.design import Design
from relot.scenarios.experiments.findings import measure_estimate
from relot.scenarios.experiments.replication import SHARES, WORDS, usual_cost
from relot.scenarios.experiments.runner import Sample
from relot.scenarios.experiments.statistics import Estimate
from relot.scenarios.experiments.sweep import Point
from relot.scenarios.files.distributions import Floats
from relot.sim.errors import InputError, bad_value, suggestion


class Swing(NamedTuple):
    """The values of a key that give the least and the most, and those two means."""

    key: str
    least_at: Any
    least: float
    most_at: Any
    most: float


class MeasureGrid:
    """By default the measure is the extra cost.

    It is the total cost where the sweep changes what the undisrupted chain costs, as more safety
    stock would otherwise always look better.
    """

    def __init__(self, design: Design, samples: Sequence[Sample], measure: str | None) -> None:
        if measure is None:
            bases = {usual_cost(scenario) for scenario in design.scenarios}
            measure = design.cost("extra" if len(bases) == 1 else "total")
        if measure not in design.measures:
            raise bad_value("measure", measure, suggestion(str(measure), design.measures))
        self.design, self.measure = design, measure
        self.title, self.factor = WORDS[measure]
        shape = len(design.sweep.points), len(design.labels), -1
        self._values = np.array([sample[measure] for sample in samples]).reshape(shape)

    def at(self, point: int, policy: int) -> Floats:
        """The replications of one case that did not fail."""
        values: Floats = self._values[point, policy]
        return values[~np.isnan(values)]

    def over(self, points: Sequence[int], policy: int) -> Estimate:
        """The mean over some points. They share their draws, so each replication counts once."""
        return measure_estimate(self.measure, self._values[points, policy].mean(axis=0))

    def where(self, fixed: Point, policy: int) -> Estimate:
        """The mean over the points at which these keys have these values."""
        return self.over(self.design.sweep.where(fixed), policy)

    def by_keys(self, first: str, second: str) -> Floats:
        """The means of a full sweep by policy and two keys, averaged over any other keys."""
        keys, policies = list(self.design.sweep.values), len(self.design.labels)
        sizes = [len(values) for values in self.design.sweep.values.values()]
        means = np.ma.masked_invalid(self._values).mean(axis=2).filled(np.nan)
        kept = [len(keys), keys.index(first), keys.index(second)]
        cube = np.moveaxis(means.reshape(*sizes, policies), kept, [0, 1, 2])
        averaged: Floats = cube.reshape(*cube.shape[:3], -1).mean(axis=3)
        return averaged

    def base(self, policy: int) -> Estimate:
        """The scenario as it is if the sweep includes it, and otherwise the mean of the sweep."""
        return self.over([0], policy) if self.design.sweep.one_at_a_time else self.where({}, policy)

    def policy(self, label: str | None) -> int:
        """The place of a policy, by default of the cheapest."""
        if label is not None:
            return self.design.find_policy(label)
        means = [self.base(policy).mean for policy in range(len(self.design.labels))]
        higher_is_better = self.measure in SHARES
        return int(np.argmin(np.nan_to_num(np.array(means) * (-1) ** higher_is_better, nan=np.inf)))

    def key(self, key: str | None, besides: str | None = None) -> str:
        """A key of the sweep, by default the first."""
        keys = [each for each in self.design.sweep.values if each != besides]
        if not keys:
            raise InputError(f"this chart needs a sweep over {'two keys' if besides else 'a key'}")
        if key is not None and key not in keys:
            raise bad_value("key", key, suggestion(str(key), keys))
        return key or keys[0]

    def swings(self, policy: int) -> list[Swing]:
        """How far each key moves the mean, the furthest first."""
        swings = []
        for key, values in self.design.sweep.values.items():
            means = np.array([self.where({key: value}, policy).mean for value in values])
            if not np.isnan(means).all():
                low, high = int(np.nanargmin(means)), int(np.nanargmax(means))
                swings.append(Swing(key, values[low], means[low], values[high], means[high]))
        return sorted(swings, key=lambda swing: swing.least - swing.most)
