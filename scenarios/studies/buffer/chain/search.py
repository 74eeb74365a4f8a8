"""A search over material and finished safety stock that makes do with few trials."""

import math
from collections.abc import Callable, Iterable, Sequence

from relot.scenarios.studies.buffer.candidates import Candidate, Search, Stock, no_worse
from relot.sim import Chain

MOST_LOTS = 500
_MIXES = ((1.0, 0.0), (0.0, 1.0), (0.5, 0.5))
# The two stocks stand in for each other, so the way down often trades one for the other.
_MOVES = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, -1), (-1, 1))
_FINEST_STEP = 0.01
_SAME = 0.003


def holding_per_year(chain: Chain, stock: Stock) -> float:
    """What it costs to hold a safety stock that is never drawn on."""
    maker = chain.manufacturer
    return maker.material_holding_cost * stock.material + maker.holding_cost * stock.finished


class StockSearch(Search):
    """Scans three mixes of the stocks at doubling sizes, then closes in by compass search."""

    def __init__(
        self, chain: Chain, price: Callable[[Sequence[Stock]], Iterable[Candidate]], goal: float
    ) -> None:
        super().__init__(price, goal)
        self.chain = chain

    def run(self, start: Stock, severity: float, trials: int) -> Candidate:
        """Search with about ``trials`` more candidates. ``severity`` is the worst hit, in lots."""
        most = len(self.tried) + trials
        self._try([Stock(0.0, 0.0), start])
        smallest = min(severity, MOST_LOTS) / 8
        self._scan(smallest, severity)
        self._close_in(smallest, most)
        self._look_beyond(smallest)
        return self.best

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
            other.holding_per_year > 1.2 * best.holding_per_year and no_worse(other, best)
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

    def _lots(self, candidate: Candidate) -> tuple[float, float]:
        ideal = self.chain.ideal
        return candidate.material / ideal.supplier_lot_size, candidate.finished / ideal.lot_size

    def _stock(self, material: float, finished: float) -> Stock:
        ideal = self.chain.ideal
        for other in self.tried.values():
            # A stock that differs from a tried one by rounding alone is not worth a trial.
            more, extra = self._lots(other)
            gaps = (more - material, extra - finished)
            if all(abs(gap) <= _SAME * (material + finished) for gap in gaps):
                return other.stock
        return Stock(_tidy(material, ideal.supplier_lot_size), _tidy(finished, ideal.lot_size))


def _tidy(lots: float, lot: float) -> float:
    """Units to three figures, rounded up so that a stock meant to cover something does."""
    if lots < 1e-3:
        return 0.0
    units = min(lots, MOST_LOTS) * lot
    places = 2 - math.floor(math.log10(units))
    return float(round(math.ceil(units * 10.0**places - 1e-6) / 10.0**places, places))
