"""The safety stock with the least holding plus disruption cost a year."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from relot.policies.loading.spec import PolicyChoice, PolicySpec
from relot.scenarios.experiments.design import over_years
from relot.scenarios.experiments.draws import checked_seed, is_random
from relot.scenarios.experiments.limits import DEFAULT_CYCLES, DEFAULT_SEED, MAX_RUNS, MAX_SEED
from relot.scenarios.experiments.runner import Runner, check_size
from relot.scenarios.experiments.statistics import estimate
from relot.scenarios.files.scenario import PlantScenario, Scenario, ScenarioLike, load_scenario
from relot.scenarios.output.presenting import Progress
from relot.scenarios.studies.buffer import draws as stock_draws
from relot.scenarios.studies.buffer.draws import Draws
from relot.scenarios.studies.buffer.plant.search import PlantSearch
from relot.scenarios.studies.buffer.result import Buffer
from relot.scenarios.studies.buffer.search import Candidate, Stock, StockSearch
from relot.scenarios.studies.choices import general_policy
from relot.scenarios.tables.units import parse_rate, parse_share
from relot.sim.errors import InputError, bad_value, checked_count, checked_number
from relot.sim.limits import MAX_CYCLES

MAX_EFFORT = 100
_HITS_A_REPLICATION = 12
_LEAST_CYCLES = 30
_LEAST_REPLICATIONS = 10
_ROUNDS_FOR_A_TARGET = 3
_RUN_OFF_SIZE = 3

# The candidates to try, the hits to price each on, and the hits to check the winner on. They count
# work and not seconds, so that a seed gives the same answer on any machine.
_FOR_OPTIMIZE, _FOR_OTHERS = (20, 24, 180), (50, 120, 1200)


def buffer(
    scenario: ScenarioLike,
    policy: PolicyChoice | None = None,
    *,
    on_time: float | str | None = None,
    effort: float = 1.0,
    replications: int | None = None,
    cycles: int | None = None,
    seed: int = DEFAULT_SEED,
    workers: int | None = None,
    progress: Progress | None = None,
    budget: float | str | None = None,
    years: float | None = None,
) -> Buffer:
    """Search for the best safety stock under the risks and history.

    Candidates are compared on equal draws. The winner's saving over the scenario's own stock is
    then estimated on ``replications`` fresh ones. ``on_time`` is a least share of units on time,
    and ``effort`` multiplies the draws. Listed disruptions and closures are left out.

    A plant gives a `PlantBuffer`, with a stock for each item. Its ``budget`` is the most that
    holding them may cost a year, and ``years`` sets how long its steady demand lasts.
    """
    scenario = over_years(load_scenario(scenario), years, cycles)
    _check_scenario(scenario)
    if policy is None and isinstance(scenario, PlantScenario):
        policy = "wait" if scenario.policy.name in ("optimize", "manual") else None
    spec, seed = general_policy(scenario, policy), checked_seed(seed)
    target = None if on_time is None else parse_share("on_time", on_time)
    effort = checked_number("effort", effort, positive=True, most=MAX_EFFORT)
    if replications is not None:
        replications = checked_count("replications", replications, least=2, most=MAX_RUNS // 2)
    if isinstance(scenario, PlantScenario):
        most = None if budget is None else parse_rate("budget", budget)
        with Runner(workers) as runner:
            search = PlantSearch(runner, scenario, spec, seed, target, most, progress)
            return search.run(effort, replications)
    if budget is not None:
        raise bad_value(
            "--budget", budget, "this is for plants; the chain's table has the trade-off"
        )
    candidates, *hits = _FOR_OPTIMIZE if spec.name == "optimize" else _FOR_OTHERS
    candidates = round(candidates * min(max(effort, 1.0), 4.0) ** 0.5)
    wanted = [math.ceil(count * effort) for count in hits]
    recurring = replace(scenario, disruptions=(), closures=())
    searched, fresh = _draws(recurring, wanted, seed, replications, cycles)
    with Runner(workers) as runner:
        study = _Study(runner, recurring, spec, searched, fresh, candidates, progress)
        return replace(study.run(target), scenario=scenario)


def _check_scenario(scenario: Scenario) -> None:
    name, problems = scenario.source or scenario.name, []
    maker = None if isinstance(scenario, PlantScenario) else scenario.chain.manufacturer
    if not scenario.risks and scenario.history is None:
        problems.append(
            "there is no [[risk]] or [history], so nothing says how often shipments are hit; add "
            'one, such as a [[risk]] with probability = "10%" and delay = "5 days"'
        )
    elif maker is None and not is_random(scenario):
        problems.append(
            "nothing is random here, so there are no fresh draws to check a stock on; give a "
            '[[risk]] a probability above 0, or the history mode = "resample"'
        )
    if maker and not maker.material_holding_cost:
        problems.append(
            "manufacturer.material_holding_cost = 0: material that is free to hold has no best "
            "stock; set what a unit costs to hold for a year, or pass --material-holding-cost"
        )
    if maker and not maker.holding_cost:
        problems.append(
            "manufacturer.holding_cost = 0: goods that are free to hold have no best stock; "
            "set what a unit costs to hold for a year"
        )
    if problems:
        raise InputError("\n".join(f"{name}: {problem}" for problem in problems))


def _draws(
    scenario: Scenario, wanted: list[int], seed: int, replications: int | None, cycles: int | None
) -> tuple[Draws, Draws | None]:
    """The draws to search on, and fresh ones if the scenario has any to give."""
    if cycles is not None:
        cycles = checked_count("cycles", cycles, most=MAX_CYCLES)
    # No fresh draw can be one that the search has seen, as their seeds lie far apart.
    search_seed = (seed + 2**64) % (MAX_SEED + 1)
    rate, history = stock_draws.hits_per_cycle(scenario, search_seed), scenario.history
    if history is not None and not history.is_random:
        cycles = cycles or history.length
    if not is_random(scenario):
        return Draws(seed, cycles or DEFAULT_CYCLES, [1]), None
    cycles = cycles or min(MAX_CYCLES, max(_LEAST_CYCLES, round(_HITS_A_REPLICATION / rate)))
    hits, (search_hits, fresh_hits) = max(rate * cycles, 0.5), wanted
    replications = replications or max(_LEAST_REPLICATIONS, round(fresh_hits / hits))
    check_size(2, replications, cycles)
    count = max(1, round(search_hits / hits))
    searched = stock_draws.typical_draws(scenario, search_seed, cycles, count, rate)
    return searched, Draws(seed, cycles, range(1, replications + 1))


@dataclass
class _Study:
    """The search, and the check of its winner."""

    runner: Runner
    scenario: Scenario
    spec: PolicySpec
    searched: Draws
    fresh: Draws | None
    candidates: int
    progress: Progress | None
    done: int = 0

    @property
    def current(self) -> Stock:
        maker = self.scenario.chain.manufacturer
        return Stock(maker.material_safety_stock, maker.finished_safety_stock)

    def run(self, target: float | None) -> Buffer:
        def price(stocks: Sequence[Stock]) -> list[Candidate]:
            return [priced.candidate for priced in self._price(stocks, self.searched)]

        search = StockSearch(self.scenario.chain, price, target or 0.0)
        severity = stock_draws.worst_hit(self.scenario, self.searched)
        search.run(self.current, severity, self.candidates)
        winner = self._run_off(search) if target is None and self.fresh else search.best.stock
        result = self._checked(search, winner, target, self.fresh)
        for attempt in range(1, _ROUNDS_FOR_A_TARGET):
            if target is None or self.fresh is None or result.target_met:
                break
            # The search's draws flatter the stock, so aim higher by as much, and check afresh.
            before = search.best
            search.goal = min(1.0, before.on_time + 1.5 * (target - result.best.on_time))
            if search.run(self.current, severity, self.candidates // 3) is before:
                break
            seed = (self.fresh.seed + attempt * 2**32) % (MAX_SEED + 1)
            afresh = self.fresh._replace(seed=seed)
            result = self._checked(search, search.best.stock, target, afresh)
        return result

    def _price(self, stocks: Sequence[Stock], draws: Draws) -> list[stock_draws.Priced[Candidate]]:
        if self.progress:
            expected = (self.candidates + 3 * _RUN_OFF_SIZE) * len(self.searched.replications)
            expected += 2 * len(self.fresh.replications) if self.fresh else 0
            runs = len(stocks) * len(draws.replications)
            self.progress(self.done, max(expected, self.done + runs))
            self.done += runs
        return stock_draws.price(self.runner, self.scenario, self.spec, stocks, draws)

    def _run_off(self, search: StockSearch) -> Stock:
        """Decide between the finalists on the search's draws and a larger second set."""
        finalists, (seed, cycles, used) = search.finalists(), self.searched
        if len(finalists) == 1:
            return finalists[0].stock
        rate = stock_draws.hits_per_cycle(self.scenario, seed)
        seed, count = (seed + 2**63) % (MAX_SEED + 1), _RUN_OFF_SIZE * len(used)
        draws = stock_draws.typical_draws(self.scenario, seed, cycles, count, rate)
        priced = self._price([one.stock for one in finalists], draws)
        totals = {
            one.stock: one.total_per_year + _RUN_OFF_SIZE * again.candidate.total_per_year
            for one, again in zip(finalists, priced, strict=True)
        }
        return min(totals, key=totals.__getitem__)

    def _checked(
        self, search: StockSearch, winner: Stock, target: float | None, fresh: Draws | None
    ) -> Buffer:
        draws = fresh or self.searched
        priced = self._price(list(dict.fromkeys([winner, self.current])), draws)
        best, current = priced[0], priced[-1]
        return Buffer(
            scenario=self.scenario,
            policy=self.spec,
            best=best.candidate,
            current=current.candidate,
            saving_per_year=estimate(current.totals - best.totals),
            on_time=estimate(best.on_time).within(0.0, 1.0),
            target=target,
            candidates=tuple(sorted(search.tried.values(), key=lambda c: c.holding_per_year)),
            seed=draws.seed,
            cycles=draws.cycles,
            replications=len(fresh.replications) if fresh else 0,
            search_replications=len(self.searched.replications),
        )
