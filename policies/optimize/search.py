"""The search: descend from each start, then try changes of pattern while they pay."""

import math
from collections.abc import Iterable

from relot.policies.optimize.descent import Descent
from relot.policies.optimize.moves import Neighbours
from relot.policies.optimize.problem import Lots, Problem
from relot.policies.optimize.schedule import Schedule

_PRECISION = 1e-4
"""A descent stops once it is likely to save less than this share of what is at stake."""

_STEPS_A_DESCENT = 25
_WORK = 5_000
"""The steps of one search, times its cycles. Counting work and not time keeps it repeatable."""


class Search:
    """A local search over patterns. ``effort`` scales its steps, and how poor a move it tries."""

    def __init__(self, problem: Problem, effort: float = 1.0) -> None:
        self.problem, self._effort = problem, effort
        self._steps_left = effort * max(_WORK // problem.size, 20)
        self._seen: set[object] = set()
        self._ends: dict[object, float] = {}

    def _scale(self, schedule: Schedule) -> float:
        return abs(schedule.cost) + 0.01 * self.problem.cycle_cost

    def descend(self, schedule: Schedule, to_beat: float = math.inf) -> Descent:
        """Descend for as long as that pays, and may lead below ``to_beat``."""
        self._seen.add(schedule.pattern)
        descent = Descent(schedule)
        while descent.step(_PRECISION * self._scale(descent.schedule)):
            if descent.steps == _STEPS_A_DESCENT or descent.schedule.cost - descent.hope > to_beat:
                break
            if self._ends.get(descent.schedule.pattern, math.inf) < descent.schedule.score:
                break  # It has joined an earlier descent.
        if not self.problem.change_cost and self.problem.patience is None:
            self._ends.setdefault(descent.schedule.pattern, descent.schedule.score)
        self._steps_left -= descent.steps
        return descent

    def start(self, starts: Iterable[Lots]) -> Descent | None:
        """The best descent from these lots, or None if none keeps the rules."""
        best = None
        for schedule in sorted(
            (Schedule(self.problem, lots) for lots in starts), key=lambda s: s.score
        ):
            if schedule.pattern not in self._seen:
                to_beat = best.schedule.score if best else math.inf
                descent = self.descend(schedule, to_beat)
                best = descent if descent.schedule.score < to_beat else best
        return best

    def improve(self, best: Descent) -> Descent:
        """Take any move that pays, until none does. Moves that have failed are tried last."""
        failures: dict[object, int] = {}
        while better := self._first_better(best, failures):
            best = better
        return best

    def _first_better(self, best: Descent, failures: dict[object, int]) -> Descent | None:
        p, score, scale = self.problem, best.schedule.score, self._scale(best.schedule)
        self._seen.add(best.schedule.pattern)
        moves = Neighbours(best, scale)
        for move in sorted(moves, key=lambda move: failures.get(move.name, 0)):
            if self._steps_left <= 0:
                break
            failures[move.name] = failures.get(move.name, 0) + 1
            schedule = Schedule(p, p.balanced(move.lots()))
            self._steps_left -= 0.1
            if schedule.cost - score > self._effort * move.leeway or schedule.pattern in self._seen:
                continue
            descent = self.descend(schedule, score)
            if descent.schedule.score < score - _PRECISION * scale:
                return descent
        return None
