"""Search on one set of draws, run the finalists off on a second, check the winner on a third."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from relot.policies.loading.spec import PolicySpec
from relot.scenarios.experiments.limits import MAX_SEED
from relot.scenarios.experiments.replication import Case, replicate
from relot.scenarios.experiments.runner import Progress, Runner, Sample, check_size
from relot.scenarios.experiments.statistics import estimate
from relot.scenarios.files.distributions import Floats
from relot.scenarios.files.scenario import Scenario
from relot.scenarios.studies.buffer.candidates import Candidate, Levels, Search
from relot.scenarios.studies.buffer.result import Buffer
from relot.sim import PolicyError

LEAST_REPLICATIONS = 10
"""Of the check."""

RUN_OFF_SIZE = 3
"""The draws of the run-off, as a multiple of the search's."""

_ROUNDS_FOR_A_TARGET = 3


class Draws(NamedTuple):
    """Some replications of a seed, each of so many cycles."""

    seed: int
    cycles: int
    replications: Sequence[int]


def apart(seed: int, shift: int = 2**64) -> int:
    """A seed that lies so far from this one that no user's draws are among its own."""
    return (seed + shift) % (MAX_SEED + 1)


class _Priced(NamedTuple):
    candidate: Candidate
    totals: Floats
    on_time: Floats


@dataclass
class Study(ABC):
    """About ``trials`` stocks are tried on the ``searched`` draws. ``done`` counts the runs."""

    runner: Runner
    scenario: Scenario
    spec: PolicySpec
    searched: Draws
    fresh: Draws | None
    trials: int
    progress: Progress | None
    done: int = 0

    @property
    @abstractmethod
    def current(self) -> Levels:
        """The scenario's own safety stock."""

    @property
    @abstractmethod
    def search(self) -> Search:
        """The search, which prices its stocks with `on_searched`."""

    @abstractmethod
    def explore(self, trials: int) -> None:
        """Have the search try about so many more stocks."""

    @abstractmethod
    def stocked(self, levels: Levels) -> Scenario:
        """The scenario with this safety stock, and only its recurring trouble."""

    @abstractmethod
    def candidate(self, stocked: Scenario, extra: float, on_time: float) -> Candidate:
        """A scenario's stock with the means of its replications."""

    def more_draws(self, seed: int, count: int) -> Draws:
        """Draws for the run-off."""
        return Draws(seed, self.searched.cycles, range(1, count + 1))

    def result(self, **found: Any) -> Buffer:
        """The result, from what all studies find."""
        return Buffer(**found)

    def run(self, target: float | None) -> Buffer:
        """The cheapest stock that has at least the ``target`` share of units on time."""
        search = self.search
        search.goal = target or 0.0
        self.explore(self.trials)
        winner = self._run_off() if target is None and self.fresh else search.best
        result = self._checked(winner.levels, target, self.fresh)
        for attempt in range(1, _ROUNDS_FOR_A_TARGET):
            if target is None or self.fresh is None or result.target_met:
                break
            # The search's draws flatter the stock, so aim higher by as much, and check afresh.
            before = search.best
            search.goal = min(1.0, before.on_time + 1.5 * (target - result.best.on_time))
            self.explore(self.trials // 3)
            if search.best is before:
                break
            afresh = self.fresh._replace(seed=apart(self.fresh.seed, attempt * 2**32))
            result = self._checked(search.best.levels, target, afresh)
        return result

    def on_searched(self, stocks: Sequence[Levels]) -> list[Candidate]:
        """Price stocks on the search's draws."""
        return [priced.candidate for priced in self._price(stocks, self.searched)]

    def advance(self, runs: int) -> None:
        """Count runs, and show the progress."""
        self.done += runs
        if self.progress:
            expected = (self.trials + 3 * RUN_OFF_SIZE) * len(self.searched.replications)
            expected += 2 * len(self.fresh.replications) if self.fresh else 0
            self.progress(self.done, max(expected, self.done))

    def _price(self, stocks: Sequence[Levels], draws: Draws) -> list[_Priced]:
        """Run each stock on the same draws."""
        cases = [Case(self.stocked(levels), self.spec) for levels in stocks]
        check_size(len(cases), len(draws.replications), draws.cycles)
        wanted = np.array(draws.replications) - 1
        samples = [Sample.of(case.scenario, wanted.max() + 1) for case in cases]
        for sample in samples:
            sample.rows[:] = 0.0
            sample.rows[wanted] = np.nan  # The runner fills the rows that hold NaN.
        for index, outcome in self.runner.fill(cases, samples, draws.cycles, draws.seed, None):
            for number, message in outcome.errors.items():
                # A mean without the runs that failed would be wrong. Run here for the traceback.
                replicate(cases[index], draws.seed, number, draws.cycles)
                raise PolicyError(message)
            self.advance(len(outcome.rows))
        priced = []
        for case, sample in zip(cases, samples, strict=True):
            extra, on_time = sample["extra_per_year"][wanted], sample["on_time"][wanted]
            one = self.candidate(case.scenario, float(extra.mean()), float(on_time.mean()))
            priced.append(_Priced(one, one.holding_per_year + extra, on_time))
        return priced

    def _run_off(self) -> Candidate:
        """Decide between the finalists on the search's draws and a larger second set."""
        finalists, (seed, _, used) = self.search.finalists(), self.searched
        if len(finalists) == 1:
            return finalists[0]
        draws = self.more_draws(apart(seed, 2**63), RUN_OFF_SIZE * len(used))
        priced = self._price([one.levels for one in finalists], draws)
        totals = {
            one: one.total_per_year + RUN_OFF_SIZE * again.candidate.total_per_year
            for one, again in zip(finalists, priced, strict=True)
        }
        return min(totals, key=totals.__getitem__)

    def _checked(self, winner: Levels, target: float | None, fresh: Draws | None) -> Buffer:
        draws = fresh or self.searched
        priced = self._price(list(dict.fromkeys([winner, self.current])), draws)
        best, current = priced[0], priced[-1]
        return self.result(
            scenario=self.scenario,
            policy=self.spec,
            best=best.candidate,
            current=current.candidate,
            saving_per_year=estimate(current.totals - best.totals),
            on_time=estimate(best.on_time).within(0.0, 1.0),
            target=target,
            candidates=tuple(sorted(self.search.tried.values(), key=lambda c: c.holding_per_year)),
            seed=draws.seed,
            cycles=draws.cycles,
            replications=len(fresh.replications) if fresh else 0,
            search_replications=len(self.searched.replications),
        )
