"""The cheapest plan found that is back on the calendar within a given number of cycles."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from relot.policies.optimize.descent import Descent
from relot.policies.optimize.problem import EPS, Lots, Problem
from relot.policies.optimize.schedule import Schedule
from relot.policies.optimize.search import Search
from relot.sim import LimitError, Plan, PlanError, State
from relot.sim.lookahead import Forecast, look_ahead

MAX_SEARCH_CYCLES = 1_000

_WORTH_A_LONGER_PLAN = 2e-4
"""The share of the extra cost that a plan must save to drag on after the runs have recovered."""


class Candidate(NamedTuple):
    """A plan that the engine accepts, and its forecast."""

    plan: Plan
    forecast: Forecast


def priced(state: State, plan: Plan) -> list[Candidate]:
    """The plan as the only candidate, or none if the engine would not see it through."""
    try:
        return [Candidate(plan, look_ahead(state, plan))]
    except (PlanError, LimitError):
        return []


def recover(state: State, size: int, starts: Sequence[Candidate]) -> list[Candidate]:
    """Search the first ``size`` cycles from these plans. The result is empty if nothing fits."""
    found = _first_recovery(state, size, starts)
    if found is None:
        return []
    search, descent, first = found
    best = search.improve(descent).schedule
    for candidate in _candidates(best):
        margin = _WORTH_A_LONGER_PLAN * abs(candidate.forecast.extra)
        for shorter in _shortened(candidate, best):
            if shorter.forecast.extra <= candidate.forecast.extra + margin:
                return [shorter]
        return [candidate]
    return [first]


def shortest_size(state: State, too_short: int, starts: Sequence[Candidate]) -> int | None:
    """The fewest cycles in which the chain can be back on its calendar, by bisection."""
    low, high = too_short, too_short + 1
    while not _first_recovery(state, high, starts):
        if high >= MAX_SEARCH_CYCLES:
            return None
        low, high = high, min(MAX_SEARCH_CYCLES, 3 * high - 2 * low)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if _first_recovery(state, middle, starts) else (middle, high)
    return high


def _first_recovery(
    state: State, size: int, starts: Sequence[Candidate]
) -> tuple[Search, Descent, Candidate] | None:
    problem = Problem(state, size)
    scale = min((start.forecast.extra for start in starts), default=0.0)
    search = Search(problem, scale)
    usual = [problem.lots(plan) for plan, _ in starts]
    if problem.lost_sale_cost < problem.cycle_cost:
        usual += _least_work(problem)
    for lots in (usual, _least_work(problem)):
        if descent := search.start(lots):
            for candidate in _candidates(descent.schedule):
                search.calibrate(descent.schedule, candidate.forecast.extra)
                return search, descent, candidate
    return None


def _least_work(problem: Problem) -> Iterable[Lots]:
    """Cancel every order, and only rebuild the safety stocks: at the end, or bit by bit."""
    size = problem.size
    for skipped in sorted({size, size - 1, size // 2, min(size, int(max(0, problem.clears))), 0}):
        lots = [0.0] * skipped + [1e-3] * (size - skipped)
        yield problem.balanced(Lots(lots, lots, lots))


def _candidates(schedule: Schedule) -> list[Candidate]:
    problem = schedule.problem
    found = priced(problem.state, problem.plan(schedule.lots, schedule.supplies))
    end = problem.state.first_cycle + problem.size
    return [c for c in found if c.forecast.back_on_calendar <= end and not c.forecast.expired]


def _shortened(candidate: Candidate, schedule: Schedule) -> list[Candidate]:
    """The plan squeezed into the cycles that the manufacturer needs, if it lasts longer."""
    p, lots = schedule.problem, schedule.lots
    busy = [run.cycle for run in schedule.runs if run.finish > run.cycle + p.run_time + EPS]
    busy += [i for i in range(p.first_run, p.size) if lots.runs[i] != 1 or lots.orders[i] != 1]
    size = max(p.first_supply, int(p.clears), *busy) + 1
    if p.state.first_cycle + size >= candidate.forecast.back_on_calendar:
        return []
    problem = Problem(p.state, size)
    search = Search(problem, candidate.forecast.extra)
    descent = search.start([problem.lots(candidate.plan)])
    return _candidates(descent.schedule) if descent else []
