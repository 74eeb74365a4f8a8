"""The sizes of random delays and losses.

Every draw is a quantile of one uniform number. So when a sweep changes a parameter, the same
shipments still get the long delays, and the difference is not drowned in fresh noise.
"""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


class Distribution(Protocol):
    """A random delay, in years, or a random loss, as a share."""

    @property
    def mean(self) -> float:
        """The expected value."""

    def quantile(self, shares: Floats) -> Floats:
        """The values below which these shares of all draws lie."""


@dataclass(frozen=True)
class Fixed:
    """Always the same value."""

    mean: float

    def quantile(self, shares: Floats) -> Floats:
        return np.full(len(shares), self.mean)


@dataclass(frozen=True)
class Uniform:
    """Any value from ``low`` to ``high``, all equally likely."""

    low: float
    high: float

    @property
    def mean(self) -> float:
        return (self.low + self.high) / 2

    def quantile(self, shares: Floats) -> Floats:
        return np.minimum(self.low + (self.high - self.low) * shares, self.high)


@dataclass(frozen=True)
class Triangular:
    """From ``low`` to ``high``, and most likely near ``mode``."""

    low: float
    mode: float
    high: float

    @property
    def mean(self) -> float:
        return (self.low + self.mode + self.high) / 3

    def quantile(self, shares: Floats) -> Floats:
        width, rise, fall = self.high - self.low, self.mode - self.low, self.high - self.mode
        rising = self.low + np.sqrt(shares * width * rise)
        falling = self.high - np.sqrt((1 - shares) * width * fall)
        return np.clip(np.where(shares * width < rise, rising, falling), self.low, self.high)


@dataclass(frozen=True)
class Exponential:
    """Mostly short, now and then long."""

    mean: float

    def quantile(self, shares: Floats) -> Floats:
        return -self.mean * np.log1p(-shares)


@dataclass(frozen=True)
class Lognormal:
    """``mean`` and ``sd`` are those of the value itself, not of its logarithm."""

    mean: float
    sd: float

    def quantile(self, shares: Floats) -> Floats:
        from scipy.special import ndtri

        variance = math.log1p((self.sd / self.mean) ** 2)
        return self.mean * np.exp(math.sqrt(variance) * ndtri(shares) - variance / 2)


@dataclass(frozen=True)
class Gamma:
    """Skewed like the lognormal, with a thinner tail."""

    mean: float
    sd: float

    def quantile(self, shares: Floats) -> Floats:
        from scipy.special import gammaincinv

        shape = (self.mean / self.sd) ** 2
        return np.asarray(self.mean / shape * gammaincinv(shape, shares), dtype=float)


@dataclass(frozen=True)
class Beta:
    """From ``low`` to ``high``, with a given mean and standard deviation."""

    mean: float
    sd: float
    low: float
    high: float

    def quantile(self, shares: Floats) -> Floats:
        from scipy.special import betaincinv

        width = self.high - self.low
        centre = (self.mean - self.low) / width
        size = (self.mean - self.low) * (self.high - self.mean) / self.sd**2 - 1
        unit = betaincinv(centre * size, (1 - centre) * size, shares)
        return np.minimum(self.low + width * unit, self.high)


@dataclass(frozen=True)
class Listed:
    """One of some values, each as likely as its weight."""

    values: tuple[float, ...]
    weights: tuple[float, ...]

    @property
    def mean(self) -> float:
        return float(np.average(self.values, weights=self.weights))

    def quantile(self, shares: Floats) -> Floats:
        order = np.argsort(self.values, kind="stable")
        steps = np.cumsum(np.array(self.weights)[order])
        return np.array(self.values)[order][np.searchsorted(steps / steps[-1], shares, "right")]


@dataclass(frozen=True)
class Capped:
    """Another distribution, whose draws above ``high`` count as ``high``."""

    uncapped: Distribution
    high: float

    @property
    def mean(self) -> float:
        return float(spread(self).mean())

    def quantile(self, shares: Floats) -> Floats:
        return np.minimum(self.uncapped.quantile(shares), self.high)


def spread(distribution: Distribution, count: int = 4096) -> Floats:
    """Equally likely values, over which the mean of any bounded function can be taken."""
    return distribution.quantile((np.arange(count) + 0.5) / count)
