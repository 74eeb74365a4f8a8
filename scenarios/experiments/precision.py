"""Adding replications until the intervals are tight enough."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from relot.scenarios.experiments.design import Design
from relot.scenarios.experiments.draws import is_random
from relot.scenarios.experiments.runner import Sample
from relot.scenarios.experiments.statistics import estimate

LEAST_DISRUPTED = 10
"""A few replications can agree by chance, and those that met nothing always do."""


@dataclass(frozen=True)
class Precision:
    """The widest margin of ``extra_per_year`` as a share of its mean, as asked and as reached."""

    asked: float
    reached: float

    @property
    def met(self) -> bool:
        """Whether every interval is as tight as asked."""
        return self.reached <= self.asked


def precision_of(design: Design, samples: Sequence[Sample], asked: float) -> Precision:
    """The precision of the case that is known least well."""
    widest = 0.0
    for index, sample in enumerate(samples):
        costs = sample.finished("extra_per_year")
        if not len(costs) or not is_random(design.scenario_of(index)):
            continue
        if (sample.finished("disruptions") > 0).sum() < LEAST_DISRUPTED:
            widest = math.inf
        elif (cost := estimate(costs)).margin:
            widest = max(widest, cost.margin / abs(cost.mean) if cost.mean else math.inf)
    return Precision(asked, widest)


def next_count(precision: Precision, count: int, cap: int) -> int:
    """The replications for the next round. It rests on results alone, never on timing."""
    # Margins shrink with the square root of the count. A rough first guess is not followed far.
    growth = min(precision.reached / precision.asked, 2.0) ** 2
    return min(cap, max(count + 10, math.ceil(1.05 * growth * count)))
