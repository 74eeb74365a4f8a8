"""Means with their intervals, paired differences and the tail."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

CONFIDENCE = 0.95
TAIL = 0.05


@dataclass(frozen=True)
class Estimate:
    """A mean and its confidence interval. One replication gives no interval, so None."""

    mean: float
    low: float | None
    high: float | None

    @property
    def margin(self) -> float:
        """How far the interval reaches from the mean."""
        if self.low is None or self.high is None:
            return math.inf
        return max(self.high - self.mean, self.mean - self.low)

    def times(self, factor: float) -> "Estimate":
        """The same in another unit."""
        low, high = (None if end is None else factor * end for end in (self.low, self.high))
        return Estimate(factor * self.mean, low, high)

    def within(self, least: float, most: float) -> "Estimate":
        """The same, with the interval cut to the values that are possible."""
        if self.low is None or self.high is None:
            return self
        return Estimate(self.mean, max(least, self.low), min(most, self.high))


@dataclass(frozen=True)
class Tail:
    """The 95th percentile, and the mean of the worst 5%."""

    percentile_95: float
    mean_beyond: float


@dataclass(frozen=True)
class Precision:
    """The widest margin of ``extra_per_year`` as a share of its mean, as asked and as reached."""

    asked: float
    reached: float

    @property
    def met(self) -> bool:
        """Whether every interval is as tight as asked."""
        return self.reached <= self.asked


def estimate(values: ArrayLike, *, comparisons: int = 1) -> Estimate:
    """The mean of independent replications, with Student's 95% interval.

    For a paired difference, pass the differences. With several ``comparisons`` each interval is
    widened by Bonferroni's rule, so that they all hold together with 95% confidence.
    """
    sample = np.asarray(values, dtype=float)
    count = len(sample)
    if count == 1:
        return Estimate(float(sample[0]), None, None)
    if sample.min() == sample.max():
        return Estimate(*[float(sample[0])] * 3)
    from scipy.special import stdtrit

    mean = float(sample.mean())
    student = -float(stdtrit(count - 1, (1 - CONFIDENCE) / (2 * comparisons)))
    margin = student * float(sample.std(ddof=1)) / math.sqrt(count)
    return Estimate(mean, mean - margin, mean + margin)


def chance(hits: int, count: int) -> Estimate:
    """The share of replications with some outcome, with Clopper and Pearson's interval."""
    from scipy.special import betaincinv

    miss = (1 - CONFIDENCE) / 2
    low = float(betaincinv(hits, count - hits + 1, miss)) if hits else 0.0
    high = float(betaincinv(hits + 1, count - hits, 1 - miss)) if hits < count else 1.0
    return Estimate(hits / count, low, high)


def saving(cheaper: ArrayLike, dearer: ArrayLike, *, comparisons: int = 1) -> Estimate | None:
    """The share of the dearer mean that is saved, from paired replications.

    The interval is the delta method's, which allows for the dearer mean being an estimate too.
    A share of a cost that is not above 0 means nothing, so there is none.
    """
    less, more = np.asarray(cheaper, dtype=float), np.asarray(dearer, dtype=float)
    if (base := float(more.mean())) <= 0:
        return None
    ratio = float(less.mean()) / base
    return estimate(1 - ratio - (less - ratio * more) / base, comparisons=comparisons)


def tail(values: ArrayLike) -> Tail:
    """The percentile is the least value that 95% of the replications do not exceed.

    The mean beyond it is that of exactly the worst 5%, also known as the expected shortfall.
    """
    ordered = np.sort(np.asarray(values, dtype=float))
    percentile = float(ordered[math.ceil(round((1 - TAIL) * len(ordered), 6)) - 1])
    return Tail(percentile, percentile + float(np.maximum(ordered - percentile, 0).mean()) / TAIL)
