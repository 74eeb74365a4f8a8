"""Improve a schedule's quantities, one convex step after another."""

import math

from relot.policies.optimize.model import Model, Scarce
from relot.policies.optimize.problem import Lots
from relot.policies.optimize.schedule import Schedule

DENSE_CYCLES = 32
"""Up to this size a dense quadratic program is faster than a sparse linear one."""

_SHARES = (1.0, 0.5, 0.2, 0.05)


class Descent:
    """One schedule on its way down."""

    def __init__(self, schedule: Schedule) -> None:
        self.schedule, self.steps = schedule, 0
        self.prices: dict[tuple[Scarce, int], float] = {}
        self.hope = math.inf  # what further steps may still save
        self._damping = 1.0

    def step(self, least_gain: float) -> bool:
        """Take one step, and say whether another is likely to save ``least_gain``."""
        old, model = self.schedule, Model(self.schedule)
        self.steps += 1
        feasible, dense = old.score < math.inf, old.problem.size <= DENSE_CYCLES
        if dense:
            solution = model.solve(self._damping)
        else:
            solution = model.solve_linear(0.1 / self._damping if feasible else 1e3)
        if solution is None:
            return False
        step, slope, bend, prices = solution
        self.prices = {mark: prices[row] for mark, row in model.marks.items()}
        if not feasible:
            self.schedule = _moved(model, step, 1.0)
            return self.schedule.score < math.inf or self.steps < 5
        if -slope < least_gain / 100:
            return False
        for share in _SHARES:
            new = _moved(model, step, share)
            if share == 1 and new.score == math.inf and old.problem.decay:
                new = _corrected(new)
            if new.score < self.schedule.score:
                self.schedule = new
                if share == 1 and old.score - new.score > -0.3 * slope:
                    break
            elif self.schedule is not old:
                break
        gain = old.score - self.schedule.score
        self.hope = 0.2 * gain + abs(-slope - bend - gain)
        if gain < -0.25 * slope:
            self._damping *= 3
        elif gain > -0.75 * slope and bend > -0.2 * slope:
            self._damping /= 2.5
        return self.hope > least_gain and self._damping < 100


def _moved(model: Model, step: list[float], share: float) -> Schedule:
    old, columns = model.schedule, (model.received, model.output, model.demand)
    lots = Lots(
        *(
            [x + share * (step[totals[i]] - step[totals[i - 1]]) for i, x in enumerate(quantities)]
            for quantities, totals in zip(old.lots, columns, strict=True)
        )
    )
    return Schedule(old.problem, old.problem.balanced(lots))


def _corrected(schedule: Schedule) -> Schedule:
    """Spoilage bends the supplier's times, so a full step can overshoot a limit slightly."""
    descent = Descent(schedule)
    while descent.schedule.score == math.inf and descent.step(0.0):
        pass
    return descent.schedule
