"""What the replications say: of each policy, and of each pair of policies."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from relot.scenarios.experiments.design import Design
from relot.scenarios.experiments.distributions import Floats
from relot.scenarios.experiments.replication import MEASURES
from relot.scenarios.experiments.runner import Sample
from relot.scenarios.experiments.statistics import Estimate, Tail, estimate, saving, tail
from relot.scenarios.experiments.sweep import Point
from relot.scenarios.words import money
from relot.sim.limits import TOLERANCE

NO_DIFFERENCE = "no clear difference"
UNKNOWN = Estimate(math.nan, None, None)


@dataclass(frozen=True)
class PolicyEstimates:
    """One policy at one point of the sweep, over the ``replications`` that did not fail."""

    policy: str
    point: Point
    replications: int
    failed: int
    measures: dict[str, Estimate]
    tail: Tail

    @property
    def extra_per_year(self) -> Estimate:
        """The cost that the disruptions add, on which policies are compared."""
        return self.measures["extra_per_year"]


@dataclass(frozen=True)
class Difference:
    """Two policies on the same draws. ``policy`` is the one with the lower mean.

    ``extra_per_year`` is its cost less that of ``other``, and ``saving`` is that as a share of
    the other's extra cost. ``clear`` says whether the interval leaves out zero.
    """

    policy: str
    other: str
    point: Point
    extra_per_year: Estimate
    saving: Estimate | None
    clear: bool
    verdict: str


def policy_estimates(design: Design, samples: Sequence[Sample]) -> Iterator[PolicyEstimates]:
    """The estimates of each case."""
    for index, sample in enumerate(samples):
        extra = sample.finished("extra_per_year")
        yield PolicyEstimates(
            policy=design.label_of(index),
            point=design.point_of(index),
            replications=len(extra),
            failed=len(sample.errors),
            measures={name: measure_estimate(name, sample[name]) for name in MEASURES},
            tail=tail(extra) if len(extra) else Tail(math.nan, math.nan),
        )


def measure_estimate(measure: str, values: Floats) -> Estimate:
    """The mean of the replications that did not fail, with an interval of possible values."""
    if not len(finished := values[~np.isnan(values)]):
        return UNKNOWN
    least = -math.inf if measure == "extra_per_year" else min(0.0, float(finished.min()))
    return estimate(finished).within(
        least, 1.0 if measure in ("fill_rate", "on_time") else math.inf
    )


def differences(design: Design, samples: Sequence[Sample]) -> Iterator[Difference]:
    """Every pair of policies at every point, with intervals that all hold together."""
    pairs = list(combinations(range(len(design.labels)), 2))
    comparisons = len(pairs) * len(design.sweep.points)
    for point in range(len(design.sweep.points)):
        for pair in pairs:
            first, second = (design.index(point, policy) for policy in pair)
            costs = np.array([samples[case]["extra_per_year"] for case in (first, second)])
            costs = costs[:, ~np.isnan(costs).any(axis=0)]
            if not costs.size:
                continue
            # Policies that do the same by different sums must not be told apart by rounding.
            scale = design.scenarios[point].chain.ideal.annual_cost + np.abs(costs[0])
            costs[1] = np.where(np.abs(costs[1] - costs[0]) <= TOLERANCE * scale, *costs)
            if costs[1].mean() < costs[0].mean():
                first, second, costs = second, first, costs[::-1]
            gap = estimate(costs[0] - costs[1], comparisons=comparisons)
            share = saving(costs[0], costs[1], comparisons=comparisons)
            clear = gap.high is not None and gap.high < 0
            labels = design.label_of(first), design.label_of(second)
            verdict = _verdict(gap, share) if clear else NO_DIFFERENCE
            yield Difference(*labels, design.point_of(first), gap, share, clear, verdict)


def _verdict(gap: Estimate, share: Estimate | None) -> str:
    # A share of a cost that is near or below zero says less than the amount.
    if share is None or share.mean > 1 + TOLERANCE or share.margin >= share.mean:
        return f"cheaper by {money(-gap.mean)} ± {money(gap.margin)} a year"
    mean, margin = 100 * share.mean, 100 * share.margin
    if margin < 1e-6:
        return f"cheaper by {mean:.3g}%"
    decimals = max(0, -math.floor(math.log10(margin)))
    return f"cheaper by {mean:.{decimals}f}% ± {margin:.{decimals}f}%"
