"""Safety stocks with their costs, and what the searches over them share."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

Levels = tuple[float, ...]
"""The units of each safety stock that a search may change."""

_CLOSE_RUNNER = 0.1


class Stock(NamedTuple):
    """The chain's safety stock in units of material and of finished goods."""

    material: float
    finished: float

    @property
    def settings(self) -> dict[str, Any]:
        """The stock as keys of the manufacturer."""
        return {"material_safety_stock": self.material, "finished_safety_stock": self.finished}


@dataclass(frozen=True)
class Candidate:
    """A safety stock with its costs a year and the share of units that are on time."""

    material: float
    finished: float
    holding_per_year: float
    disruption_per_year: float
    on_time: float

    @property
    def stock(self) -> Stock:
        """The two stocks."""
        return Stock(self.material, self.finished)

    @property
    def levels(self) -> Levels:
        """What tells one candidate from another."""
        return self.stock

    @property
    def total_per_year(self) -> float:
        """The holding of the safety stock plus the extra cost of disruptions."""
        return self.holding_per_year + self.disruption_per_year


class Search:
    """``price`` must use the same draws every time. ``goal`` is the least share on time."""

    def __init__(self, price: Callable[[Sequence[Any]], Iterable[Candidate]], goal: float) -> None:
        self.goal, self._price = goal, price
        self.tried: dict[Levels, Candidate] = {}

    @property
    def eligible(self) -> Iterable[Candidate]:
        """The candidates that may win."""
        return self.tried.values()

    @property
    def best(self) -> Candidate:
        """The cheapest candidate that meets the goal, or else the nearest. Of equals, the first."""

        def rank(one: Candidate) -> tuple[float, float]:
            return round(max(0.0, self.goal - one.on_time), 9), float(f"{one.total_per_year:.12g}")

        return min(self.eligible, key=rank)

    def finalists(self) -> list[Candidate]:
        """The best, and two close runners: one with more stock and one with a different amount.

        A few draws tend to favour a stock that only just covers them.
        """
        best = self.best
        near = best.total_per_year + _CLOSE_RUNNER * abs(best.total_per_year)
        close = [one for one in self.eligible if one.total_per_year <= near]
        close.sort(key=lambda one: one.total_per_year)
        held = best.holding_per_year
        more = [one for one in close if one.holding_per_year > held]
        unlike = [one for one in close if abs(one.holding_per_year - held) > 0.2 * held]
        return list(dict.fromkeys([best, *more[:1], *unlike[:1]]))

    def _try(self, stocks: Iterable[Levels]) -> None:
        if new := [stock for stock in dict.fromkeys(stocks) if stock not in self.tried]:
            self.tried.update(zip(new, self._price(new), strict=True))


def no_worse(more: Candidate, less: Candidate) -> bool:
    """Whether the disruptions cost no more with one stock than with the other."""
    rounding = 1e-9 * abs(less.total_per_year)
    return more.disruption_per_year <= less.disruption_per_year + rounding


def frontier(candidates: Iterable[Candidate]) -> list[Candidate]:
    """From the least stock up, each candidate whose disruptions cost no more than before."""
    kept: list[Candidate] = []
    for one in sorted(candidates, key=lambda c: (c.holding_per_year, c.disruption_per_year)):
        if not kept or no_worse(one, kept[-1]):
            kept.append(one)
    return kept
