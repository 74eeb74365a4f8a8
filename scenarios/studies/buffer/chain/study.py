"""How many stocks of the chain are tried, and on which draws."""

import math
from dataclasses import replace
from functools import cached_property

from relot.policies.loading.spec import PolicySpec
from relot.scenarios.experiments.draws import is_random
from relot.scenarios.experiments.limits import DEFAULT_CYCLES
from relot.scenarios.experiments.runner import check_size
from relot.scenarios.files.scenario import Scenario
from relot.scenarios.studies.buffer.candidates import Candidate, Levels, Stock
from relot.scenarios.studies.buffer.chain.draws import hits_per_cycle, typical_draws, worst_hit
from relot.scenarios.studies.buffer.chain.search import StockSearch, holding_per_year
from relot.scenarios.studies.buffer.study import LEAST_REPLICATIONS, Draws, Study, apart
from relot.sim.errors import checked_count
from relot.sim.limits import MAX_CYCLES

_HITS_A_REPLICATION = 12
_LEAST_CYCLES = 30

# The candidates to try, the hits to price each on, and the hits to check the winner on. They count
# work and not seconds, so that a seed gives the same answer on any machine.
_FOR_OPTIMIZE, _FOR_OTHERS = (20, 24, 180), (50, 120, 1200)


def chain_sizes(
    scenario: Scenario,
    spec: PolicySpec,
    effort: float,
    seed: int,
    replications: int | None,
    cycles: int | None,
) -> tuple[Draws, Draws | None, int]:
    """The draws to search on, fresh ones if the scenario has any, and the stocks to try."""
    trials, *wanted = _FOR_OPTIMIZE if spec.name == "optimize" else _FOR_OTHERS
    scenario = _recurring(scenario)
    if cycles is not None:
        cycles = checked_count("cycles", cycles, most=MAX_CYCLES)
    rate, history = hits_per_cycle(scenario, apart(seed)), scenario.history
    if history is not None and not history.is_random:
        cycles = cycles or history.length
    if not is_random(scenario):
        return Draws(seed, cycles or DEFAULT_CYCLES, [1]), None, trials
    cycles = cycles or min(MAX_CYCLES, max(_LEAST_CYCLES, round(_HITS_A_REPLICATION / rate)))
    hits = max(rate * cycles, 0.5)
    searched, fresh = (round(math.ceil(count * effort) / hits) for count in wanted)
    replications = replications or max(LEAST_REPLICATIONS, fresh)
    check_size(2, replications, cycles)
    typical = typical_draws(scenario, apart(seed), cycles, max(1, searched), rate)
    return typical, Draws(seed, cycles, range(1, replications + 1)), trials


def with_stock(scenario: Scenario, stock: Stock) -> Scenario:
    """The scenario with another safety stock, without reading its files again."""
    maker = replace(scenario.chain.manufacturer, **stock.settings)
    return replace(scenario, chain=replace(scenario.chain, manufacturer=maker))


class ChainStudy(Study):
    """Searches on the replications that are most like the long run."""

    @property
    def current(self) -> Stock:
        return _stock_of(self.scenario)

    @cached_property
    def search(self) -> StockSearch:
        return StockSearch(self.scenario.chain, self.on_searched, 0.0)

    def explore(self, trials: int) -> None:
        self.search.run(self.current, worst_hit(_recurring(self.scenario), self.searched), trials)

    def stocked(self, levels: Levels) -> Scenario:
        return with_stock(_recurring(self.scenario), Stock(*levels))

    def candidate(self, stocked: Scenario, extra: float, on_time: float) -> Candidate:
        stock = _stock_of(stocked)
        return Candidate(*stock, holding_per_year(stocked.chain, stock), extra, on_time)

    def more_draws(self, seed: int, count: int) -> Draws:
        scenario = _recurring(self.scenario)
        rate = hits_per_cycle(scenario, self.searched.seed)
        return typical_draws(scenario, seed, self.searched.cycles, count, rate)


def _recurring(scenario: Scenario) -> Scenario:
    return replace(scenario, disruptions=(), closures=())


def _stock_of(scenario: Scenario) -> Stock:
    maker = scenario.chain.manufacturer
    return Stock(maker.material_safety_stock, maker.finished_safety_stock)
