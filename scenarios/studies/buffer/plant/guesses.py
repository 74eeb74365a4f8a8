"""First guesses at every safety stock at once, from how far each stock falls behind its plan.

Parts that go into one product protect it only together, so trying one at a time would find none.
"""

import math
from collections.abc import Iterable

import numpy as np

from relot.scenarios.files.distributions import Floats
from relot.sim.plant import Plant, PlantResult
from relot.sim.plant.levels import inputs, levels

_MOMENTS = 256
"""Stocks are looked at so often up to the last due time, and as often again for what is late."""


class Guesses:
    """``results`` are replications of a plant that has no safety stock of these ``keys``."""

    def __init__(
        self, plant: Plant, keys: Iterable[str], results: Iterable[PlantResult], years: float
    ) -> None:
        self._network = plant.network
        self._times = (np.arange(2 * _MOMENTS) + 0.5) / _MOMENTS * years
        self._rows = {key: row for row, key in enumerate(keys)}
        opening = np.array([[plant.network.items[key].stock] for key in self._rows])
        wanted = self._used(plant.undisrupted) - opening
        gaps: list[list[float]] = [[] for _ in self._rows]
        self._moments = 0
        for result in results:
            self._moments += _MOMENTS
            for own, lack in zip(gaps, wanted - self._received(result), strict=True):
                own += lack[lack > 1e-6].tolist()
        self._gaps = {k: np.sort(own)[::-1] for k, own in zip(self._rows, gaps, strict=True) if own}
        self._worth = _worth(plant)

    @property
    def keys(self) -> list[str]:
        """The stocks that ever run short, first those whose shortages may cost most."""
        return sorted(self._gaps, key=lambda key: -self._worth[key] * self._gaps[key].sum())

    def typical(self, key: str) -> float:
        """The middle one of a stock's shortages, or 0 if it has none."""
        return float(math.ceil(np.median(self._gaps.get(key, 0.0)) - 1e-6))

    def stocks(self, keys: Iterable[str], weight: float) -> dict[str, float]:
        """The newsvendor's stocks, if a unit short costs ``weight`` times what it holds up.

        One more unit pays while the share of time that it would be missed is above its holding
        cost over its shortage cost. Slack lowers the weight, and whole lots that wait raise it.
        """
        stocks = {}
        for key in keys:
            if worth := weight * self._worth[key]:
                place = self._moments * self._network.items[key].holding_cost / worth
                if place < len(self._gaps[key]):
                    stocks[key] = float(math.ceil(self._gaps[key][int(place)] - 1e-6))
        return stocks

    def _received(self, result: PlantResult) -> Floats:
        network, steps = self._network, np.zeros((len(self._rows), len(self._times) + 1))
        for _, end, actor, kind, _, units, _ in result.records:
            if kind in ("finish", "arrival"):
                key = (network.makes if kind == "finish" else network.brings)[actor]
                if key in self._rows:
                    steps[self._rows[key], self._times.searchsorted(end)] += units
        return steps.cumsum(axis=1)[:, :-1]

    def _used(self, result: PlantResult) -> Floats:
        network, used = self._network, np.zeros((len(self._rows), len(self._times)))
        for start, end, actor, kind, _, units, _ in result.records:
            if kind == "run" and end > start:
                needs, share = network.needs[actor], np.interp(self._times, (start, end), (0, 1))
            elif kind == "delivery" or (kind == "dispatch" and end >= 0):
                needs = ((actor, 1.0),) if kind == "delivery" else network.draws[actor]
                share = (self._times >= end).astype(float)
            else:
                continue
            for key, each in needs:
                if key in self._rows:
                    used[self._rows[key]] += each * units * share
        return used


def _worth(plant: Plant) -> dict[str, float]:
    """The dearest lateness, for a unit and year, that each stock can cause."""
    network = plant.network
    worth = dict.fromkeys(network.items, 0.0)
    for order in plant.plan.orders:
        key, lost = network.stock(order.item, order.site), order.lost_sale_cost or 0.0
        giving_up = 0.0 if order.patience is None else lost / max(order.patience, 1 / 365)
        worth[key] = max(worth[key], (order.backorder_cost or 0.0) + giving_up)
    stocks, ways = levels(network)
    for key in (key for level in stocks for key in level):
        for used, each in (need for way in ways[key] for need in inputs(network, way)):
            worth[used] = max(worth[used], worth[key] / each)
    return worth
