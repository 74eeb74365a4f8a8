"""How many safety stocks of a plant are tried, and on which draws."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from relot.policies.loading.spec import PolicySpec
from relot.scenarios.experiments.design import check_plant, work_of
from relot.scenarios.experiments.draws import PlantDraw, years_of
from relot.scenarios.experiments.replication import usual_cost, without_reasons
from relot.scenarios.files.scenario import PlantScenario, Scenario
from relot.scenarios.studies.buffer.candidates import Candidate, Levels
from relot.scenarios.studies.buffer.plant.guesses import Guesses
from relot.scenarios.studies.buffer.plant.result import PlantBuffer, PlantCandidate, with_stocks
from relot.scenarios.studies.buffer.plant.search import ItemSearch
from relot.scenarios.studies.buffer.study import (
    LEAST_REPLICATIONS,
    RUN_OFF_SIZE,
    Draws,
    Study,
    apart,
)
from relot.sim.plant import PlantResult, Source

_CHECK_SIZE = 4
"""The draws of the check, as a multiple of the search's."""

_TRIALS, _SEARCHED = (24, 60), (4, 200)
"""The least and the most stocks to try, and replications to try each on."""

_WORK = 2_000_000
"""Rows to replan in all."""


def prices_of(scenario: PlantScenario) -> dict[str, float]:
    """The holding cost of each stock that has one, and that can be made or bought."""
    network = scenario.plant.network
    items = network.items.items()
    return {key: x.holding_cost for key, x in items if x.holding_cost and network.ways[key]}


def plant_sizes(
    scenario: PlantScenario, spec: PolicySpec, effort: float, seed: int, replications: int | None
) -> tuple[Draws, Draws, int]:
    """Share the work out: the draws to search on, fresh ones, and the stocks to try."""
    scenario = _recurring(scenario)
    check_plant(scenario, 1)
    runs, others = _WORK / work_of(scenario, spec), 1 + 3 * RUN_OFF_SIZE + 2 * _CHECK_SIZE
    trials = min(max(round(runs / 40) - others, _TRIALS[0]), _TRIALS[1])
    count = max(2, round(effort * min(max(runs / (trials + others), _SEARCHED[0]), _SEARCHED[1])))
    fresh = replications or max(LEAST_REPLICATIONS, _CHECK_SIZE * count)
    check_plant(scenario, max(2 * fresh, 3 * RUN_OFF_SIZE * count))
    return Draws(apart(seed), 1, range(1, count + 1)), Draws(seed, 1, range(1, fresh + 1)), trials


@dataclass
class PlantStudy(Study):
    """The ``budget`` is the most that holding the stocks may cost a year."""

    scenario: PlantScenario
    budget: float | None = None

    @cached_property
    def current(self) -> Levels:
        items = self.scenario.plant.network.items
        return tuple(items[key].safety_stock for key in self.search.prices)

    @cached_property
    def search(self) -> ItemSearch:
        return ItemSearch(prices_of(self.scenario), self.budget, self.on_searched)

    def explore(self, trials: int) -> None:
        """Begin with bought parts alone, finished goods alone, and every stock that runs short."""
        keys, ways = self._guesses.keys, self.scenario.plant.network.ways
        bought = [key for key in keys if isinstance(ways[key][0], Source)]
        groups = bought, [key for key in keys if key in self._sold], keys
        self.search.run(self.current, self._guesses, groups, trials)

    def stocked(self, levels: Levels) -> PlantScenario:
        stocks = dict(zip(self.search.prices, levels, strict=True))
        return _recurring(with_stocks(self.scenario, stocks))

    def candidate(self, stocked: Scenario, extra: float, on_time: float) -> Candidate:
        assert isinstance(stocked, PlantScenario)
        stocks = {key: stocked.plant.network.items[key].safety_stock for key in self.search.prices}
        finished = sum(size for key, size in stocks.items() if key in self._sold)
        material = sum(size for key, size in stocks.items() if key not in self._sold)
        holding = usual_cost(stocked) - usual_cost(self._bare)
        return PlantCandidate(material, finished, holding, extra, on_time, stocks)

    def result(self, **found: Any) -> PlantBuffer:
        return PlantBuffer(**found, budget=self.budget)

    @cached_property
    def _bare(self) -> PlantScenario:
        return self.stocked((0.0,) * len(self.current))

    @cached_property
    def _sold(self) -> set[str]:
        plant = self.scenario.plant
        return {plant.network.stock(order.item, order.site) for order in plant.plan.orders}

    @cached_property
    def _guesses(self) -> Guesses:
        def results() -> Iterator[PlantResult]:
            for number in self.searched.replications:
                draw = PlantDraw(self._bare, self.searched.seed, number)
                yield draw.simulate(without_reasons(self.spec))
                self.advance(1)

        return Guesses(self._bare.plant, self.search.prices, results(), years_of(self._bare))


def _recurring(scenario: PlantScenario) -> PlantScenario:
    return replace(scenario, disruptions=(), closures=(), outages=())
