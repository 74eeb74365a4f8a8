"""The best plans found that are back on the calendar within a given number of cycles."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from relot.policies.optimize.changes import with_at_most, with_few_changes
from relot.policies.optimize.descent import DENSE_CYCLES, Descent
from relot.policies.optimize.difference import Difference
from relot.policies.optimize.options import Options
from relot.policies.optimize.problem import EPS, RECEIPTS, Goal, Lots, Problem, frozen_lots
from relot.policies.optimize.schedule import Schedule
from relot.policies.optimize.search import Search
from relot.policies.optimize.starts import in_time, least_work, replaced
from relot.policies.optimize.whole import (
    counts_units,
    fractions,
    in_whole_units,
    tidied,
    without_spare_material,
)
from relot.policies.rules.wait import Wait
from relot.sim import Forecast, LimitError, Plan, PlanError, State, look_ahead

MAX_SEARCH_CYCLES = 1_000

_CHANGE_SHARE = 0.05
"""A change costs this share of an undisrupted cycle, unless the user says otherwise."""
_WORTH_A_CHANGE = 2e-5
"""The share of what is at stake that a change must save, even where changes cost nothing."""
_WORTH_MORE_CYCLES = 1e-3
_LONG_WAY = 12
"""Putting back more lots than this can go astray, so starts with few changes are tried too."""


class Candidate(NamedTuple):
    """A plan that the engine accepts, its forecast, its goal, and that with the cost of changes."""

    plan: Plan
    forecast: Forecast
    cost: float
    value: float


class Recovery:
    """The search for one state's plan."""

    def __init__(self, state: State, options: Options) -> None:
        self.state, self.options = state, options
        self.goal: Goal = "harm" if options.goal == "harm" else "cost"
        usual = _CHANGE_SHARE * state.chain.ideal.cycle_cost if self.goal == "harm" else 0.0
        self.change_cost = usual if options.change_cost is None else float(options.change_cost)
        self.frozen = frozen_lots(state, options.frozen)
        self.whole = counts_units(state.chain)
        self.known: list[Candidate] = []
        self._fractions = 0  # the quantities that the search could not make whole

    def consider(self, plan: Plan) -> Candidate | None:
        """Keep a plan as a start and a candidate, if the engine would see it through."""
        plan = Plan(plan.first_cycle, plan.supplier_quantities, plan.quantities, plan.cancelled)
        plan = tidied(self.state, plan) if self.whole else plan
        if all(plan != other.plan for other in self.known):
            self.known += self._priced(plan)
        return next((other for other in self.known if other.plan == plan), None)

    @cached_property
    def waiting(self) -> Candidate | None:
        """The plan of `wait`."""
        try:
            return self.consider(Wait().plan(self.state))
        except LimitError:
            return None

    def _search(self, size: int) -> Search:
        return Search(Problem(self.state, size, self.goal, self.frozen), self.options.effort)

    def _priced(self, plan: Plan) -> list[Candidate]:
        """The plan as the only candidate, or none if the engine would not see it through."""
        try:
            forecast = look_ahead(self.state, plan)
        except (PlanError, LimitError):
            return []
        if forecast.expired:  # Another replan would cut the lots, so their holding is not known.
            cost = forecast.costs.backorder + forecast.costs.lost_sales
            return [Candidate(plan, forecast, cost, forecast.costs.harm)]
        cost, changes = forecast.extra, 0
        if self.goal == "harm" or self.change_cost:
            # The forecast's harm would count a run that late news finds put off as a rise.
            schedule = self._schedule(plan, forecast)
            cost, changes = schedule.cost if self.goal == "harm" else cost, schedule.changes
        return [Candidate(plan, forecast, cost, cost + self.change_cost * changes)]

    def _schedule(self, plan: Plan, forecast: Forecast) -> Schedule:
        size = max(len(self.state.cycles), forecast.back_on_calendar - self.state.first_cycle)
        problem = Problem(self.state, size, self.goal)
        return Schedule(problem, problem.lots(plan))

    def search(self, size: int, may_grow: bool) -> list[Candidate]:
        """Search the first ``size`` cycles. The result is empty if nothing fits."""
        search = self._search(size)
        if not (first := self._start(search)):
            return []
        best = search.improve(first).schedule
        # With a priced safety stock, more cycles would chiefly serve to put off rebuilding it.
        p = search.problem
        stocked = p.stock_cost * p.finished_safety + p.store_cost * p.material_safety > 0
        if may_grow and self.goal == "harm" and not (stocked and self.change_cost):
            best = self._spread(best)
        spared = self._spared(best)
        fewer = self._within_limit(spared)
        for schedule in (spared, best, first.schedule):
            if found := self._handed_over(schedule):
                return fewer + found
        return fewer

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
            if (most := self.options.max_changes) is not None and best.changes >= most:
                break
            if not in_use or sum(rise for rise in best.rises if rise > 0) <= worth:
                break
            search = self._search(min(DENSE_CYCLES, size + 2 + size // 2))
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
        many, best = best.changes, with_few_changes(Schedule(p, best.lots), dear)
        starts = []
        rival = min(self.known, key=lambda candidate: candidate.value, default=None)
        if dear and rival and 0.1 < abs(rival.value - best.cost) / self.change_cost < 3:
            starts.append(Search(p).descend(Schedule(p, p.lots(rival.plan))))
        if dear and many > best.changes + _LONG_WAY:
            starts += filter(None, [Search(p).start(replaced(p, range(1, best.changes + 1)[-3:]))])
        found = [best, *(with_few_changes(start.schedule, dear) for start in starts)]
        return min(found, key=lambda schedule: schedule.score)

    def _within_limit(self, spared: Schedule) -> list[Candidate]:
        """The best found with no more changes than allowed, if ``spared`` has too many."""
        p, most = spared.problem, self.options.max_changes
        if most is None or spared.changes <= most:
            return []
        starts = [
            *(p.lots(candidate.plan) for candidate in self.known),
            *replaced(p, [max(1, most)]),
        ]
        near = [s for lots in starts if (s := Schedule(p, lots)).changes <= most + 2]
        found = [spared, *(Search(p).descend(schedule).schedule for schedule in near)]
        found = [with_at_most(schedule, most) for schedule in found if schedule.score < math.inf]
        found.sort(key=lambda schedule: (max(most, schedule.changes), schedule.score))
        return [candidate for schedule in found[:2] for candidate in self._handed_over(schedule)]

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

    def without_spare(self, plan: Plan) -> Plan:
        """The plan with its spare material taken off lots that are not frozen."""
        first = self.state.first_cycle + self.frozen[RECEIPTS]
        return without_spare_material(self.state, plan, first)

    def breaches(self, plan: Plan) -> tuple[bool, int]:
        """Whether a plan changes a frozen lot, and how many changes it has too many."""
        first, most = self.state.first_cycle, self.options.max_changes
        if most is None and not any(self.frozen):
            return False, 0
        lots = Difference(self.state, self.without_spare(plan)).lots
        thaws = any(number < first + self.frozen[stage] for stage, number in lots)
        return thaws, 0 if most is None else max(0, len(lots) - most)

    def rounding(self, cost: float) -> float:
        """Plans that differ by less than this are equally good."""
        return EPS * (abs(cost) + self.state.chain.ideal.cycle_cost) / 10

    def best(self, candidates: Sequence[Candidate]) -> Candidate | None:
        """The earliest of the best. Breaches, expiries and needless fractions count against it."""

        def rank(candidate: Candidate) -> tuple[int, ...]:
            needless = self.whole and fractions(candidate.plan) > self._fractions
            thaws, too_many = self.breaches(candidate.plan)
            return thaws, bool(candidate.forecast.expired), too_many, needless

        first = min(map(rank, candidates), default=None)
        alike = [candidate for candidate in candidates if rank(candidate) == first]
        least = min((candidate.value for candidate in alike), default=math.inf)
        return next((c for c in alike if c.value <= least + self.rounding(least)), None)

    def shortest_size(self, too_short: int) -> int | None:
        """The fewest cycles in which the chain can be back on its calendar, by bisection."""

        def fits(size: int) -> bool:
            return bool(self._start(self._search(size)))

        low, high = too_short, too_short + 1
        while not fits(high):
            if high >= MAX_SEARCH_CYCLES:
                return None
            low, high = high, min(MAX_SEARCH_CYCLES, 3 * high - 2 * low)
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if fits(middle) else (middle, high)
        return high
