"""The search over a plant's safety stocks, and the check of its winner."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, zip_longest

from relot.policies.loading.spec import PolicySpec
from relot.scenarios.experiments.design import check_plant
from relot.scenarios.experiments.draws import PlantDraw, years_of
from relot.scenarios.experiments.limits import MAX_SEED
from relot.scenarios.experiments.replication import Case, usual_cost, without_reasons
from relot.scenarios.experiments.runner import Runner
from relot.scenarios.experiments.statistics import estimate
from relot.scenarios.files.scenario import PlantScenario
from relot.scenarios.output.presenting import Progress
from relot.scenarios.studies.buffer.draws import Draws, Priced, run_cases
from relot.scenarios.studies.buffer.plant.guesses import Guesses
from relot.scenarios.studies.buffer.plant.result import PlantBuffer, PlantCandidate, with_stocks
from relot.scenarios.studies.buffer.search import Candidate
from relot.sim.errors import InputError
from relot.sim.plant import PlantResult

Stocks = Mapping[str, float]
_Priced = Priced[PlantCandidate]

_WEIGHTS = (0.25, 1.0, 4.0, 16.0)
_FINALISTS, _RUN_OFF, _CHECK = 3, 2, 4
"""How many stocks run off; and the draws of that and of the check, as multiples of the search's."""
_LEAST_REPLICATIONS, _MOST_REPLICATIONS = 10, 200
_LEAST_CANDIDATES, _MOST_CANDIDATES = 24, 60

# Rows replanned in all. This counts work and not seconds, so a seed gives one answer anywhere.
_WORK = 2_500_000
_SLOWER = {"wait": 1, "optimize": 100}


@dataclass
class PlantSearch:
    """Tries guesses at all stocks together, and then changes one stock at a time."""

    runner: Runner
    scenario: PlantScenario
    spec: PolicySpec
    seed: int
    target: float | None
    budget: float | None
    progress: Progress | None
    tried: dict[tuple[float, ...], PlantCandidate | None] = field(default_factory=dict)
    done: int = 0

    def run(self, effort: float, replications: int | None) -> PlantBuffer:
        """Search, run the finalists off on new draws, and check the winner on fresh ones."""
        network = self.scenario.plant.network
        self.prices = {
            key: item.holding_cost
            for key, item in network.items.items()
            if item.holding_cost and network.ways[key]
        }
        if not self.prices:
            raise InputError(
                f"{self.scenario.source or self.scenario.name}: what is free to hold has no best "
                "stock; give a holding_cost to the items that have a recipe or a source"
            )
        current = {key: network.items[key].safety_stock for key in self.prices}
        self.bare = self._scenario({})
        count = self._size(effort, replications)
        searched, run_off, fresh = (
            Draws((self.seed + shift) % (MAX_SEED + 1), 1, range(1, size + 1))
            for shift, size in ((2**64, count), (2**63, _RUN_OFF * count), (0, self.fresh))
        )
        self.searched = searched
        self._try([current, {}])
        guesses = Guesses(self.bare.plant, self.prices, self._results(), years_of(self.bare))
        self._guess(guesses)
        self._refine(guesses)
        finalists = [one.stocks for one in self._ranked()[:_FINALISTS]]
        finalists += [current] * (current not in finalists and self._affords(current))
        again = [one.candidate for one in self._price(finalists, run_off)]
        winner = min(zip(again, finalists, strict=True), key=lambda pair: self._rank(pair[0]))[1]
        priced = self._price([winner, current][: 1 + (winner != current)], fresh)
        best, now = priced[0], priced[-1]
        return PlantBuffer(
            scenario=self.scenario,
            policy=self.spec,
            best=best.candidate,
            current=now.candidate,
            saving_per_year=estimate(now.totals - best.totals),
            on_time=estimate(best.on_time).within(0.0, 1.0),
            target=self.target,
            budget=self.budget,
            candidates=tuple(
                sorted(filter(None, self.tried.values()), key=lambda c: c.holding_per_year)
            ),
            seed=self.seed,
            cycles=1,
            replications=self.fresh,
            search_replications=count,
        )

    def _size(self, effort: float, replications: int | None) -> int:
        """Share the work out between stocks to try and replications to try each on."""
        check_plant(self.bare, 1)
        news = sum(PlantDraw(self.bare, 0, number).news() for number in range(1, 6)) / 5
        each = (30 + len(self.bare.plant.plan.queue())) * (
            3 + news * _SLOWER.get(self.spec.name, 3)
        )
        runs, others = _WORK / each, 1 + (_FINALISTS + 1) * _RUN_OFF + 2 * _CHECK
        self.most = min(max(round(runs / 40) - others, _LEAST_CANDIDATES), _MOST_CANDIDATES)
        count = min(max(runs / (self.most + others), _LEAST_REPLICATIONS), _MOST_REPLICATIONS)
        count = max(2, round(effort * count))
        self.most = round(self.most * min(max(effort, 1.0), 4.0) ** 0.5)
        self.fresh = replications or max(_LEAST_REPLICATIONS, _CHECK * count)
        self.total = (self.most + others - 2 * _CHECK) * count + 2 * self.fresh
        check_plant(self.bare, max(2 * self.fresh, 4 * _RUN_OFF * count))
        return count

    def _results(self) -> Iterator[PlantResult]:
        for number in self.searched.replications:
            self._advance(1)
            draw = PlantDraw(self.bare, self.searched.seed, number)
            yield draw.simulate(without_reasons(self.spec))

    def _guess(self, guesses: Guesses) -> None:
        """Parts alone, finished goods alone and both, each from little to much."""
        network, keys = self.bare.plant.network, guesses.keys
        bought = [key for key in keys if network.ways[key][0] in network.sources.values()]
        for some in (bought, [key for key in keys if key in self._sold], keys):
            self._try([self._capped(guesses.stocks(some, weight)) for weight in _WEIGHTS])

    def _refine(self, guesses: Guesses) -> None:
        step = 0.5
        while step > 0.02:
            before = self._ranked()[0]
            held = sorted(self.prices, key=lambda key: -self.prices[key] * before.stocks[key])
            turns = zip_longest([key for key in held if before.stocks[key]], guesses.keys)
            for key in dict.fromkeys(filter(None, chain(*turns))):
                best = self._ranked()[0]
                level, typical = best.stocks[key], key in guesses.keys and guesses.typical(key)
                change = math.ceil(level * step)
                sizes = [level - change, level + change] if level else [2 * step * typical]
                for size in [0] * (level > 0) + sizes:
                    if len(self.tried) >= self.most:
                        return
                    self._try([self._changed(best.stocks, key, max(0, round(size)))])
                    if self._ranked()[0] is not best:
                        break
            if self._ranked()[0] is before:
                step /= 2

    def _capped(self, stocks: Stocks) -> Stocks:
        """Within the budget, of which the stocks that ask least get all that they ask."""
        if self.budget is None:
            return stocks
        left, capped = self.budget, {}
        for place, key in enumerate(sorted(stocks, key=lambda k: self.prices[k] * stocks[k])):
            capped[key] = min(stocks[key], left / (len(stocks) - place) // self.prices[key])
            left -= capped[key] * self.prices[key]
        return capped

    def _changed(self, stocks: Stocks, key: str, size: float) -> Stocks:
        """One stock changed, and the others cut alike if the budget asks for it."""
        if self.budget is None or self._affords({**stocks, key: size}):
            return {**stocks, key: size}
        size = min(size, self.budget // self.prices[key])
        share = (self.budget - size * self.prices[key]) / (self._spent({**stocks, key: 0}) or 1)
        return {**{k: math.floor(x * min(share, 1)) for k, x in stocks.items()}, key: size}

    def _spent(self, stocks: Stocks) -> float:
        return math.fsum(self.prices[key] * size for key, size in stocks.items())

    def _affords(self, stocks: Stocks) -> bool:
        return self.budget is None or self._spent(stocks) <= self.budget * (1 + 1e-12)

    def _rank(self, one: Candidate) -> tuple[float, float]:
        """Nearest to the target, and then cheapest. Of equals, the first that was tried wins."""
        miss = max(0.0, (self.target or 0.0) - one.on_time)
        return round(miss, 9), float(f"{one.total_per_year:.9g}")

    def _ranked(self) -> list[PlantCandidate]:
        eligible = (one for one in self.tried.values() if one and self._affords(one.stocks))
        return sorted(eligible, key=self._rank)

    @cached_property
    def _sold(self) -> set[str]:
        plant = self.scenario.plant
        return {plant.network.stock(order.item, order.site) for order in plant.plan.orders}

    def _scenario(self, stocks: Stocks) -> PlantScenario:
        changed = with_stocks(self.scenario, dict.fromkeys(self.prices, 0.0) | dict(stocks))
        return replace(changed, disruptions=(), closures=(), outages=())

    def _try(self, several: Sequence[Stocks]) -> None:
        for stocks in several:
            if (name := tuple(stocks.get(key, 0.0) for key in self.prices)) not in self.tried:
                try:
                    scenario = self._scenario(stocks)
                except InputError:
                    self.tried[name] = None  # The sources have not so much available.
                else:
                    self.tried[name] = self._priced(scenario, self.searched)[0]

    def _price(self, several: Sequence[Stocks], draws: Draws) -> list[_Priced]:
        return [self._priced(self._scenario(stocks), draws) for stocks in several]

    def _priced(self, scenario: PlantScenario, draws: Draws) -> _Priced:
        start = self.done
        (sample,) = run_cases(
            self.runner,
            [Case(scenario, self.spec)],
            draws,
            lambda done, _: self._advance(start + done - self.done),
        )
        stocks = {key: scenario.plant.network.items[key].safety_stock for key in self.prices}
        finished = sum(size for key, size in stocks.items() if key in self._sold)
        holding, extra = usual_cost(scenario) - usual_cost(self.bare), sample["extra_per_year"]
        means = holding, float(extra.mean()), float(sample["on_time"].mean())
        candidate = PlantCandidate(sum(stocks.values()) - finished, finished, *means, stocks)
        return _Priced(candidate, holding + extra, sample["on_time"])

    def _advance(self, runs: int) -> None:
        self.done += runs
        if self.progress:
            self.progress(self.done, max(self.total, self.done))
