"""A search over a plant's safety stocks: guesses at all together, then one stock at a time."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import chain, zip_longest

from relot.scenarios.studies.buffer.candidates import Candidate, Levels, Search
from relot.scenarios.studies.buffer.plant.guesses import Guesses

Stocks = Mapping[str, float]

_WEIGHTS = (1.0, 0.25, 4.0)
_FOR_A_GOAL = (16.0, 256.0, 1e6)
_FIRST_STEP, _FINEST_STEP = 0.5, 0.02


class ItemSearch(Search):
    """``prices`` are the holding costs of the stocks, whose sum the ``budget`` caps."""

    def __init__(
        self,
        prices: Stocks,
        budget: float | None,
        price: Callable[[Sequence[Levels]], Iterable[Candidate]],
    ) -> None:
        super().__init__(price, 0.0)
        self.prices, self.budget = prices, math.inf if budget is None else budget

    @property
    def eligible(self) -> Iterable[Candidate]:
        return (one for one in self.tried.values() if self._affords(self._named(one)))

    def run(
        self, start: Levels, guesses: Guesses, groups: Iterable[Collection[str]], trials: int
    ) -> None:
        """Search with about ``trials`` more candidates, first with stock of each of the groups."""
        most = len(self.tried) + trials
        self._try([self._levels({}), start])
        for keys in groups:
            for weight in (*_WEIGHTS, *_FOR_A_GOAL):
                if weight in _WEIGHTS or self.best.on_time < self.goal:
                    self._try([self._levels(self._capped(guesses.stocks(keys, weight)))])
        step = _FIRST_STEP
        while step > _FINEST_STEP and len(self.tried) < most:
            before = self.best
            for key in self._turns(guesses):
                if len(self.tried) < most:
                    self._move(key, step, guesses)
            if self.best is before:
                step /= 2

    def _turns(self, guesses: Guesses) -> list[str]:
        """By turns, the stocks that cost most to hold and those that may cost most to lack."""
        stocks = self._named(self.best)
        held = sorted(filter(stocks.get, stocks), key=lambda key: -self.prices[key] * stocks[key])
        return list(dict.fromkeys(filter(None, chain(*zip_longest(held, guesses.keys)))))

    def _move(self, key: str, step: float, guesses: Guesses) -> None:
        """Try other sizes of one stock, until one is better."""
        best = self.best
        stocks = self._named(best)
        if level := stocks[key]:
            change = math.ceil(level * step)
            sizes = [level - change, level + change]
            if step == _FIRST_STEP:
                # A run waits for its last part, so a whole lot is a step better than a little less.
                sizes[:0] = 0.0, level + guesses.typical(key), level - guesses.typical(key)
        else:
            sizes = [guesses.typical(key) * step / _FIRST_STEP] * (step >= _FIRST_STEP / 2)
        for size in sizes:
            self._try([self._levels(self._changed(stocks, key, max(0, round(size))))])
            if self.best is not best:
                return

    def _capped(self, stocks: Stocks) -> Stocks:
        """Within the budget, of which the stocks that ask least get all that they ask."""
        if self._affords(stocks):
            return stocks
        left, capped = self.budget, {}
        for place, key in enumerate(sorted(stocks, key=lambda k: self.prices[k] * stocks[k])):
            capped[key] = min(stocks[key], self._units(key, left / (len(stocks) - place)))
            left -= capped[key] * self.prices[key]
        return capped

    def _changed(self, stocks: Stocks, key: str, size: float) -> Stocks:
        """One stock changed, and the others cut alike if the budget asks for it."""
        if self._affords({**stocks, key: size}):
            return {**stocks, key: size}
        size = min(size, self._units(key, self.budget))
        share = (self.budget - size * self.prices[key]) / (self._spent({**stocks, key: 0}) or 1)
        return {**{k: math.floor(x * max(0, min(share, 1))) for k, x in stocks.items()}, key: size}

    def _units(self, key: str, money: float) -> float:
        return max(0, math.floor(money / self.prices[key] * (1 + 1e-13)))

    def _spent(self, stocks: Stocks) -> float:
        return math.fsum(self.prices[key] * size for key, size in stocks.items())

    def _affords(self, stocks: Stocks) -> bool:
        return self._spent(stocks) <= self.budget * (1 + 1e-12)

    def _levels(self, stocks: Stocks) -> Levels:
        return tuple(float(stocks.get(key, 0.0)) for key in self.prices)

    def _named(self, one: Candidate) -> Stocks:
        return dict(zip(self.prices, one.levels, strict=True))
