"""A search over material and finished safety stock that makes do with few trials."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from relot.sim import Chain

MOST_LOTS = 500
_MIXES = ((1.0, 0.0), (0.0, 1.0), (0.5, 0.5))
# The two stocks stand in for each other, so the way down often trades one for the other.
_MOVES = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, -1), (-1, 1))
_FINEST_STEP = 0.01
_SAME = 0.003
_CLOSE_RUNNER = 0.1


class Stock(NamedTuple):
    """Safety stock in units of material and of finished goods."""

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
    def total_per_year(self) -> float:
        """The holding of the safety stock plus the extra cost of disruptions."""
        return self.holding_per_year + self.disruption_per_year


def holding_per_year(chain: Chain, stock: Stock) -> float:
    """What it costs to hold a safety stock that is never drawn on."""
    maker = chain.manufacturer
    return maker.material_holding_cost * stock.material + maker.holding_cost * stock.finished


class StockSearch:
    """Scans three mixes of the stocks at doubling sizes, then closes in by compass search.

    ``price`` must use the same draws every time. ``goal`` is the least share on time.
    """

    def __init__(
        self, chain: Chain, price: Callable[[Sequence[Stock]], Iterable[Candidate]], goal: float
    ) -> None:
        self.chain, self.goal, self._price = chain, goal, price
        self.tried: dict[Stock, Candidate] = {}

    @property
    def best(self) -> Candidate:
        """The cheapest candidate that meets the goal, or else the nearest to it."""
        return min(
            self.tried.values(),
            key=lambda one: (round(max(0.0, self.goal - one.on_time), 9), one.total_per_year),
        )

    def run(self, start: Stock, severity: float, trials: int) -> Candidate:
        """Search with about ``trials`` more candidates. ``severity`` is the worst hit, in lots."""
        most = len(self.tried) + trials
        self._try([Stock(0.0, 0.0), start])
        smallest = min(severity, MOST_LOTS) / 8
        self._scan(smallest, severity)
        self._close_in(smallest, most)
        self._look_beyond(smallest)
        return self.best

    def finalists(self) -> list[Candidate]:
        """The best, and two close runners: one with more stock and one with a different amount.

        A few draws tend to favour a stock that only just covers them.
        """
        best = self.best
        near = best.total_per_year + _CLOSE_RUNNER * abs(best.total_per_year)
        close = [one for one in self.tried.values() if one.total_per_year <= near]
        close.sort(key=lambda one: one.total_per_year)
        held = best.holding_per_year
        more = [one for one in close if one.holding_per_year > held]
        unlike = [one for one in close if abs(one.holding_per_year - held) > 0.2 * held]
        return list(dict.fromkeys([best, *more[:1], *unlike[:1]]))

    def _close_in(self, smallest: float, most: int) -> None:
        step, misses = max(sum(self._lots(self.best)), smallest) / 2, 0
        while len(self.tried) < most:
            centre = self.best
            material, finished = self._lots(centre)
            size = material + finished
            if step < max(_FINEST_STEP * size, smallest / 16):
                break
            if size:
                scales = (1 - step / size, 1 + step / size)
                self._try_promising((scale * material, scale * finished) for scale in scales)
            # Mostly one kind of stock serves best; after two misses, trials go to its size alone.
            if self.best is centre and (misses < 2 or bool(material) == bool(finished)):
                moved = ((material + m * step, finished + f * step) for m, f in _MOVES)
                self._try_promising(pair for pair in moved if min(pair) > -step / 2)
                misses = misses + 1 if self.best is centre else 0
            if self.best is centre:
                step /= 2

    def _scan(self, size: float, severity: float) -> None:
        while size <= MOST_LOTS:
            before = self.best
            self._try_promising((m * size, f * size) for m, f in _MIXES)
            # Past the worst single hit, more stock helps only against hits in a row.
            if size >= severity and (
                (self.best is before and self._met) or size > 4 * severity + 1
            ):
                break
            size *= 2
        # Runs and orders go whole, so a whole lot of either stock is a step better than less.
        self._try_promising([(1.0, 0.0), (0.0, 1.0)])

    def _look_beyond(self, smallest: float) -> None:
        """See that the trade-off curve shows what too much stock costs."""
        best = self.best
        if not any(
            other.holding_per_year > 1.2 * best.holding_per_year and _no_worse(other, best)
            for other in self.tried.values()
        ):
            material, finished = self._lots(best) if any(best.stock) else (smallest, 0.0)
            self._try([self._stock(1.5 * material, 1.5 * finished)])

    @property
    def _met(self) -> bool:
        return self.best.on_time >= self.goal - 1e-9

    def _try_promising(self, lots: Iterable[tuple[float, float]]) -> None:
        """Skip a stock that costs more to hold than the best one costs in all."""
        # A stock that is drawn on is not held meanwhile, so disruptions can cost less than nothing.
        rebate = min(0.0, *(one.disruption_per_year for one in self.tried.values()))
        ceiling = self.best.total_per_year - 2 * rebate if self._met else math.inf
        stocks = (self._stock(*pair) for pair in lots)
        self._try(stock for stock in stocks if holding_per_year(self.chain, stock) < ceiling)

    def _try(self, stocks: Iterable[Stock]) -> None:
        if new := [stock for stock in dict.fromkeys(stocks) if stock not in self.tried]:
            self.tried.update(zip(new, self._price(new), strict=True))

    def _lots(self, candidate: Candidate) -> tuple[float, float]:
        ideal = self.chain.ideal
        return candidate.material / ideal.supplier_lot_size, candidate.finished / ideal.lot_size

    def _stock(self, material: float, finished: float) -> Stock:
        ideal = self.chain.ideal
        for stock, other in self.tried.items():
            # A stock that differs from a tried one by rounding alone is not worth a trial.
            more, extra = self._lots(other)
            gaps = (more - material, extra - finished)
            if all(abs(gap) <= _SAME * (material + finished) for gap in gaps):
                return stock
        return Stock(_tidy(material, ideal.supplier_lot_size), _tidy(finished, ideal.lot_size))


def _tidy(lots: float, lot: float) -> float:
    """Units to three figures, rounded up so that a stock meant to cover something does."""
    if lots < 1e-3:
        return 0.0
    units = min(lots, MOST_LOTS) * lot
    places = 2 - math.floor(math.log10(units))
    return float(round(math.ceil(units * 10.0**places - 1e-6) / 10.0**places, places))


def _no_worse(more: Candidate, less: Candidate) -> bool:
    rounding = 1e-9 * abs(less.total_per_year)
    return more.disruption_per_year <= less.disruption_per_year + rounding


def frontier(candidates: Iterable[Candidate]) -> list[Candidate]:
    """From the least stock up, each candidate whose disruptions cost no more than before."""
    kept: list[Candidate] = []
    for one in sorted(candidates, key=lambda c: (c.holding_per_year, c.disruption_per_year)):
        if not kept or _no_worse(one, kept[-1]):
            kept.append(one)
    return kept
