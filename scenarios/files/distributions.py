"""The sizes of random delays and losses, and the tables of a scenario that describe them.

Every draw is a quantile of one uniform number. So when a sweep changes a parameter, the same
shipments still get the long delays, and the difference is not drowned in fresh noise.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import create_model

from relot.scenarios.files.sections import Section, parsed_by, read_table
from relot.scenarios.tables.units import parse_number, parse_share
from relot.sim.errors import InputError, bad_value, suggestion

Floats = NDArray[np.float64]
Parser = Callable[[str, object], float]

MAX_LISTED_VALUES = 100_000
PARAMETERS = {
    "uniform": (("low", "high"), ()),
    "triangular": (("low", "high"), ("mode", "mean")),
    "exponential": (("mean",), ("high",)),
    "lognormal": (("mean", "sd"), ("high",)),
    "gamma": (("mean", "sd"), ("high",)),
    "beta": (("mean", "sd"), ("low", "high")),
    "listed": (("values",), ("weights",)),
    "fixed": (("value",), ()),
}
"""Each distribution's required and optional keys."""

_ENDLESS = ("exponential", "lognormal", "gamma")


@dataclass(frozen=True)
class Distribution:
    """A random delay, in years, or a random loss, as a share.

    A draw above ``high`` counts as ``high``; ``centre`` and ``sd`` are the mean and sd before that.
    """

    kind: str
    centre: float
    sd: float = 0.0
    low: float = 0.0
    high: float = math.inf
    mode: float = 0.0
    values: tuple[float, ...] = ()
    weights: tuple[float, ...] = ()

    @property
    def mean(self) -> float:
        """The expected value."""
        capped = self.kind in _ENDLESS and self.high < math.inf
        return float(self.spread().mean()) if capped else self.centre

    def spread(self, count: int = 4096) -> Floats:
        """Equally likely values, over which the mean of any bounded function can be taken."""
        return self.quantile((np.arange(count) + 0.5) / count)

    def quantile(self, shares: Floats) -> Floats:
        """The values below which these shares of all draws lie."""
        mean, sd, low, high = self.centre, self.sd, self.low, self.high
        if self.kind in ("lognormal", "gamma", "beta"):
            from scipy.special import betaincinv, gammaincinv, ndtri
        draws: NDArray[Any]
        match self.kind:
            case "fixed":
                return np.full(len(shares), mean)
            case "uniform":
                draws = low + (high - low) * shares
            case "triangular":
                width, rise, fall = high - low, self.mode - low, high - self.mode
                rising = low + np.sqrt(shares * width * rise)
                falling = high - np.sqrt((1 - shares) * width * fall)
                draws = np.where(shares * width < rise, rising, falling)
            case "exponential":
                draws = -mean * np.log1p(-shares)
            case "lognormal":
                variance = math.log1p((sd / mean) ** 2)
                draws = mean * np.exp(math.sqrt(variance) * ndtri(shares) - variance / 2)
            case "gamma":
                shape = (mean / sd) ** 2
                draws = mean / shape * gammaincinv(shape, shares)
            case "beta":
                place, size = (mean - low) / (high - low), (mean - low) * (high - mean) / sd**2 - 1
                draws = low + (high - low) * betaincinv(place * size, (1 - place) * size, shares)
            case _:
                order = np.argsort(self.values, kind="stable")
                steps = np.cumsum(np.array(self.weights)[order])
                places = np.searchsorted(steps / steps[-1], shares, "right")
                draws = np.array(self.values)[order][places]
        return np.asarray(np.minimum(np.maximum(draws, low), high))

    def in_words(self, words: Callable[[float], str]) -> str:
        """The distribution in a phrase, with each value put into ``words``."""
        if self.kind == "fixed":
            return words(self.mean)
        details = [self.kind]
        if not (endless := self.kind in _ENDLESS):
            details.append(f"{words(self.low)} to {words(self.high)}")
        if self.kind in ("lognormal", "gamma", "beta"):
            details.append(f"sd {words(self.sd)}")
        if endless and self.high < math.inf:
            details.append(f"at most {words(self.high)}")
        return f"{words(self.mean)} on average ({', '.join(details)})"


def kind_of(given: object) -> str:
    """The distribution that a value, a list or a table stands for."""
    if not isinstance(given, Mapping):
        return "listed" if isinstance(given, list | tuple) else "fixed"
    return str(given.get("distribution", "listed" if "values" in given else "")).strip().lower()


def read_distribution(field: str, given: Any, parse: Parser) -> Distribution:
    """Check a delay or a loss, whose numbers ``parse`` reads."""
    if (kind := kind_of(given)) in ("normal", "gaussian"):
        cure = 'this can give a negative value; "gamma" and "beta" also take mean and sd'
        raise bad_value(f"{field}.distribution", given["distribution"], cure)
    if not kind:
        raise InputError(f"{field}.distribution is missing: use one of: {', '.join(PARAMETERS)}")
    if kind not in PARAMETERS:
        raise bad_value(f"{field}.distribution", kind, suggestion(kind, PARAMETERS))
    if not isinstance(given, Mapping):
        if kind == "fixed":
            return Distribution(kind, parse(field, given))
        try:
            return read_distribution(field, {"values": given}, parse)
        except InputError as error:
            raise InputError(str(error).replace(f"{field}.values", field)) from None
    table = read_table(_model(kind, parse), given, field)
    numbers = {key: value for key, value in table if value is not None and key != "distribution"}

    def require(holds: object, key: str, cure: str) -> None:
        if not holds:
            raise bad_value(f"{field}.{key}", given[key], cure)

    if kind == "fixed":
        return Distribution(kind, numbers["value"])
    if kind == "listed":
        values = tuple(numbers["values"])
        sized = 0 < len(values) <= MAX_LISTED_VALUES
        require(sized, "values", f"give a list of 1 to {MAX_LISTED_VALUES:,} values")
        weights = tuple(numbers.get("weights", [1.0] * len(values)))
        require(len(weights) == len(values), "weights", "give one for each value")
        require(any(weights), "weights", "give at least one weight above 0")
        mean = float(np.average(values, weights=weights))
        return Distribution(kind, mean, 0, min(values), max(values), 0, values, weights)
    low, high = numbers.get("low", 0.0), numbers.get("high", 1.0 if kind == "beta" else math.inf)
    cure = 'this can give a loss above 1; cap it with high = "100%", or use "beta"'
    require(high < math.inf or parse is not parse_share, "distribution", cure)
    require(low <= high, "low", "give a value of at most high")
    for key in ("mode", "mean"):
        cure = f"give a value from {'low' if low else '0'} to high"
        require(low <= numbers.get(key, low) <= high, key, cure)
    if kind == "uniform":
        return Distribution(kind, (low + high) / 2, 0, low, high)
    if kind == "triangular":
        cure = "give either mode, the most likely value, or mean"
        require(("mode" in numbers) != ("mean" in numbers), "distribution", cure)
        mode = numbers["mode"] if "mode" in numbers else 3 * numbers["mean"] - low - high
        cure = "a triangle's mean lies in the middle third from low to high"
        require(low - 1e-9 * high <= mode <= high * (1 + 1e-9), "mean", cure)
        mode = min(max(mode, low), high)
        return Distribution(kind, (low + mode + high) / 3, 0, low, high, mode)
    mean, sd = numbers["mean"], numbers.get("sd", numbers["mean"])
    if sd <= 1e-9 * mean:
        return Distribution("fixed", mean)
    require(sd <= 1e3 * mean, "sd", "give at most 1,000 times the mean")
    cure = "no beta spreads so widely; give less than sqrt((mean - low) × (high - mean))"
    require(kind != "beta" or sd**2 < (mean - low) * (high - mean) * (1 - 1e-9), "sd", cure)
    return Distribution(kind, mean, sd, low, high)


@cache
def _model(kind: str, parse: Parser) -> type[Section]:
    required, optional = PARAMETERS[kind]
    if kind == "beta" and parse is not parse_share:
        required += ("high",)  # Only a loss has an upper end of its own.
    size: Any = Annotated[float, parsed_by(parse)]
    types = {"values": list[size], "weights": list[Annotated[float, parsed_by(_weight)]]}
    keys: dict[str, Any] = {key: (types.get(key, size), None) for key in optional}
    keys |= {key: (types.get(key, size), ...) for key in required}
    return create_model(kind, __base__=Section, distribution=(str, kind), **keys)


def _weight(field: str, value: object) -> float:
    return (parse_share if "%" in str(value) else parse_number)(field, value)
