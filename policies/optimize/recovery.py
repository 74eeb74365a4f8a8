"""The best plans found that are back on the calendar within a given number of cycles."""

import math
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

from relot.policies.optimize.changes import with_few_changes
from relot.policies.optimize.descent import DENSE_CYCLES, Descent
from relot.policies.optimize.problem import EPS, Goal, Lots, Problem
from relot.policies.optimize.schedule import Schedule
from relot.policies.optimize.search import Search
from relot.policies.optimize.starts import in_time, least_work
from relot.policies.optimize.whole import counts_units, fractions, in_whole_units, tidied
from relot.sim import Forecast, LimitError, Plan, PlanError, State, look_ahead

MAX_SEARCH_CYCLES = 1_000

_WORTH_A_CHANGE = 2e-5
"""The share of what is at stake that a change must save, even where changes cost nothing."""
_WORTH_MORE_CYCLES = 1e-3


class Candidate(NamedTuple):
    """A plan that the engine accepts, its forecast, and its goal with the cost of its changes."""

    plan: Plan
    forecast: Forecast
    value: float


class Recovery:
    """The search for one state's plan."""

    def __init__(self, state: State, goal: Goal, change_cost: float) -> None:
        self.state, self.goal, self.change_cost = state, goal, change_cost
        self.whole = counts_units(state.chain)
        self.known: list[Candidate] = []
        self._fractions = 0  # the quantities that the search could not make whole

    def consider(self, plan: Plan) -> None:
        """Keep a plan as a start and a candidate."""
        plan = Plan(plan.first_cycle, plan.supplier_quantities, plan.quantities, plan.cancelled)
        plan = tidied(self.state, plan) if self.whole else plan
        if all(plan != other.plan for other in self.known):
            self.known += self._priced(plan)

    def _priced(self, plan: Plan) -> list[Candidate]:
        """The plan as the only candidate, or none if the engine would not see it through."""
        try:
            forecast = look_ahead(self.state, plan)
        except (PlanError, LimitError):
            return []
        if forecast.expired:
            return [Candidate(plan, forecast, forecast.costs.harm)]
        value = forecast.extra
        if self.goal == "harm" or self.change_cost:
            # The forecast's harm would count a run that late news finds put off as a rise.
            schedule = self._schedule(plan, forecast)
            value = schedule.cost if self.goal == "harm" else value
            value += self.change_cost * schedule.changes
        return [Candidate(plan, forecast, value)]

    def _schedule(self, plan: Plan, forecast: Forecast) -> Schedule:
        size = max(len(self.state.cycles), forecast.back_on_calendar - self.state.first_cycle)
        problem = Problem(self.state, size, self.goal)
        return Schedule(problem, problem.lots(plan))

    def search(self, size: int, may_grow: bool) -> list[Candidate]:
        """Search the first ``size`` cycles. The result is empty if nothing fits."""
        search = Search(Problem(self.state, size, self.goal))
        if not (first := self._start(search)):
            return []
        best = search.improve(first).schedule
        # With a priced safety stock, more cycles would chiefly serve to put off rebuilding it.
        p = search.problem
        stocked = p.stock_cost * p.finished_safety + p.store_cost * p.material_safety > 0
        if may_grow and self.goal == "harm" and not (stocked and self.change_cost):
            best = self._spread(best)
        for schedule in (self._spared(best), best, first.schedule):
            if found := self._handed_over(schedule):
                return found
        return []

    def _start(self, search: Search) -> Descent | None:
        p = search.problem
        arrivals = [(p.clears, max(p.size, p.first_supply))]
        arrivals += [(at, index) for index, (at, _) in p.incoming.items() if index >= p.size]
        if any(at > due + EPS for at, due in arrivals):
            return None  # A shipment after these cycles is late, whatever the plan.
        usual = [p.lots(candidate.plan) for candidate in self.known]
        if p.patience is not None:
            usual += in_time(
                p,
                p.patience,
                max([lots.receipts for lots in usual], key=sum, default=[1.0] * p.size),
            )
        if p.lost_sale_cost < p.cycle_cost:
            usual += least_work(p)
        return search.start(usual) or search.start(least_work(p))

    def _spread(self, best: Schedule) -> Schedule:
        """Add cycles for as long as the last is in use and a thinner recovery does less harm."""
        while (size := best.problem.size) < DENSE_CYCLES:
            p, worth = best.problem, max(2 * self.change_cost, _WORTH_MORE_CYCLES * best.cost)
            in_use = any(p.changed(s, size - 1, best.lots[s][-1]) for s in range(2))
            if not in_use or sum(rise for rise in best.rises if rise > 0) <= worth:
                break
            search = Search(Problem(self.state, min(DENSE_CYCLES, size + 2 + size // 2)))
            more = [1.0] * (search.problem.size - size)
            longer = search.start([Lots(*(column + more for column in best.lots))])
            if longer and not self.change_cost:
                longer = search.improve(longer)
            if not longer or longer.schedule.score > best.score - worth:
                break
            best = longer.schedule
        return best

    def _spared(self, best: Schedule) -> Schedule:
        """The best found once changes have their price, from this schedule or a known plan."""
        least = _WORTH_A_CHANGE * abs(best.cost) + 1e-9 * best.problem.cycle_cost
        p, dear = best.problem.sparing(max(self.change_cost, least)), self.change_cost > least
        best = with_few_changes(Schedule(p, best.lots), dear)
        rival = min(self.known, key=lambda candidate: candidate.value, default=None)
        if dear and rival and 0.1 < abs(rival.value - best.cost) / self.change_cost < 3:
            start = Search(p).descend(Schedule(p, p.lots(rival.plan))).schedule
            best = min(best, with_few_changes(start, dear), key=lambda schedule: schedule.score)
        return best

    def _handed_over(self, schedule: Schedule) -> list[Candidate]:
        """The schedule as the engine confirms it, and in whole units if the chain counts them."""
        end = self.state.first_cycle + schedule.problem.size
        plan = schedule.problem.plan(schedule.lots, schedule.supplies)
        plans: Iterable[Plan] = [plan]
        if self.whole:
            tidy = tidied(self.state, plan)
            plans = chain([] if fractions(tidy) else [tidy], in_whole_units(schedule), plans)
        for plan in plans:
            for candidate in self._priced(plan):
                if candidate.forecast.back_on_calendar <= end and not candidate.forecast.expired:
                    self._fractions = fractions(plan)
                    return [candidate]
        return []

    def best(self, candidates: Sequence[Candidate]) -> Candidate | None:
        """The earliest of the best. Needless fractions count against it, and expiries more so."""

        def rank(candidate: Candidate) -> tuple[bool, bool]:
            needless = self.whole and fractions(candidate.plan) > self._fractions
            return bool(candidate.forecast.expired), needless

        first = min(map(rank, candidates), default=None)
        alike = [candidate for candidate in candidates if rank(candidate) == first]
        least = min((candidate.value for candidate in alike), default=math.inf)
        rounding = 1e-12 * (abs(least) + self.state.chain.ideal.cycle_cost)
        return next((c for c in alike if c.value <= least + rounding), None)

    def shortest_size(self, too_short: int) -> int | None:
        """The fewest cycles in which the chain can be back on its calendar, by bisection."""

        def fits(size: int) -> bool:
            return bool(self._start(Search(Problem(self.state, size, self.goal))))

        low, high = too_short, too_short + 1
        while not fits(high):
            if high >= MAX_SEARCH_CYCLES:
                return None
            low, high = high, min(MAX_SEARCH_CYCLES, 3 * high - 2 * low)
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if fits(middle) else (middle, high)
        return high
