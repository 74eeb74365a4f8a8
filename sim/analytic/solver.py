"""The paper's programme, Eqs. 16-22, solved numerically (section 7.2).

The paper used Excel's GRG solver. SciPy's SLSQP, also a local solver for smooth constrained
problems, takes its role here.
"""

from dataclasses import dataclass

import numpy as np

from relot.sim.analytic.arrays import Floats
from relot.sim.analytic.formula import Form, PaperCosts, checked_form, paper_cost
from relot.sim.analytic.heuristics import heuristic_plan
from relot.sim.chain import Chain
from relot.sim.errors import InputError, checked_count, checked_number
from relot.sim.limits import TOLERANCE

MAX_SOLVER_WINDOW = 30


@dataclass(frozen=True)
class Solution:
    """The cheapest lots found, and their cost by the paper's formula.

    ``heuristic_feasible`` tells whether the heuristic's own plan keeps the same constraints.
    Where it does not, it can be the cheaper of the two.
    """

    supplier_quantities: Floats
    quantities: Floats
    costs: PaperCosts
    heuristic_feasible: bool


def solve_programme(
    chain: Chain,
    delay: float = 0.0,
    loss: float = 0.0,
    *,
    window: int,
    form: Form = "published",
    as_printed: bool = False,
) -> Solution:
    """Minimise Eq. 16 subject to constraints 17-22 and, unless ``as_printed``, to two more.

    As printed, the supplier need make nothing after lot 1, a loss limits no run, and the chain
    need never catch up. These two constraints close those gaps:

    material:  N (Y_1 + ... + Y_i) ≤ X_1 + ... + X_i - N U, for every i
    calendar:  Td + (Σ Y_i - n q)/Pm ≤ n I, the idle time that Properties 2-4 count on

    The objective is not convex, so the solver starts from the heuristic's plan and from a cut of
    each lot in turn. The result is the best of these local optima, and no proof of a global one.
    """
    delay, loss = checked_number("delay", delay), checked_number("loss", loss, most=1)
    window = checked_count("window", window, most=MAX_SOLVER_WINDOW)
    programme = _Programme(chain, delay, loss, window, checked_form(form), as_printed)
    rule = heuristic_plan(chain, delay, loss, window)
    heuristic = programme.point(
        rule.supplier_quantities / chain.ideal.supplier_lot_size,
        rule.quantities / chain.ideal.lot_size,
    )
    starts = [heuristic, *(programme.point(np.ones(window), 1 - cut) for cut in np.eye(window))]
    nothing = programme.point(np.eye(window)[0], np.zeros(window))
    if not programme.feasible(nothing):
        raise InputError(
            f"delay = {delay:.10g}: no plan is back on the calendar after {window} cycles, even "
            "one that makes nothing; give a longer window"
        )
    found = [nothing, heuristic, *map(programme.descend, starts)]
    best = min(filter(programme.feasible, found), key=programme.cost)
    supplied = best[:window] * chain.ideal.supplier_lot_size
    made = best[window : 2 * window] * chain.ideal.lot_size
    costs = paper_cost(chain, supplied, made, delay, form=form)
    return Solution(supplied, made, costs, programme.feasible(heuristic))


class _Programme:
    """The variables are X_i/Q, Y_i/q and d_i/T.

    With d_i as a variable that is at least each branch of its maximum, every constraint is linear
    and the objective is a smooth quadratic, as SLSQP needs.
    """

    def __init__(
        self, chain: Chain, delay: float, loss: float, window: int, form: Form, as_printed: bool
    ) -> None:
        ideal, maker, demand = chain.ideal, chain.manufacturer, chain.demand
        self.window = window
        x, y, d = np.split(np.eye(3 * window), 3)
        run, delay = ideal.lot_size / maker.rate / ideal.cycle, delay / ideal.cycle
        setup = (1 if form == "printed" else -1) * maker.setup_time / ideal.cycle
        made, base = np.cumsum(y, axis=0), np.arange(window) * (setup - 1) - run
        # Each branch of d_i is slopes @ point + offsets: after lot 1, or from time T.
        self._slopes = run * np.stack([made, made - y[0]])
        self._offsets = np.stack([base + delay, base + 1])
        self._offsets[1, 0] = 0.0

        # Each constraint is rows @ point ≤ limits.
        rows = [x.sum(axis=0), made[-1], *(self._slopes - d)]
        limits = [np.array(window + loss), np.array(window), *(-self._offsets)]
        if not as_printed:
            rows += [made - np.cumsum(x, axis=0), run * made[-1]]
            spare = window * (ideal.idle / ideal.cycle + run) - delay
            limits += [np.full(window, -loss), np.array(spare)]
        self._rows, self._limits = np.vstack(rows), np.hstack(limits)
        self._lower, self._upper = np.zeros(3 * window), np.full(3 * window, np.inf)
        self._upper[1:window] = 1 + chain.supplier.rate * ideal.idle / ideal.supplier_lot_size
        self._upper[window + 1 : 2 * window] = 1 + maker.rate * ideal.idle / ideal.lot_size
        self._lower[0] = self._upper[0] = 1.0

        waiting = demand.backorder_cost * ideal.lot_size * ideal.cycle
        lost = demand.lost_sale_cost * ideal.lot_size
        scale = (waiting + lost + ideal.cycle_cost) or 1.0
        self._curvature = (
            2 * chain.supplier.run_holding(ideal.supplier_lot_size) * x.T @ x
            + 2 * maker.run_holding(ideal.lot_size) * y.T @ y
            + waiting * (y.T @ d + d.T @ y)
        ) / scale
        self._prices = -lost / scale * made[-1]

    def point(self, supplied: Floats, made: Floats) -> Floats:
        """These lots with the lateness that they have."""
        point = np.concatenate([supplied, made, np.zeros(self.window)])
        point[2 * self.window :] = (self._slopes @ point + self._offsets).max(axis=0, initial=0)
        return point

    def cost(self, point: Floats) -> float:
        """Eq. 16, scaled and without its constant terms."""
        return float(point @ self._curvature @ point / 2 + self._prices @ point)

    def gradient(self, point: Floats) -> Floats:
        """The slope of `cost`."""
        slope: Floats = self._curvature @ point + self._prices
        return slope

    def feasible(self, point: Floats) -> bool:
        """Whether every constraint holds, to well within the engine's tolerance."""
        excess = (self._rows @ point - self._limits, self._lower - point, point - self._upper)
        return bool(np.concatenate(excess).max() <= TOLERANCE / 10)

    def descend(self, start: Floats) -> Floats:
        """The local optimum that SLSQP reaches from ``start``."""
        from scipy.optimize import Bounds, LinearConstraint, minimize

        found = minimize(
            self.cost,
            np.clip(start, self._lower, self._upper).tolist(),
            jac=self.gradient,
            method="SLSQP",
            bounds=Bounds(self._lower, self._upper),
            constraints=LinearConstraint(self._rows, ub=self._limits),
            options={"ftol": 1e-12, "maxiter": 100 * self.window},
        )
        lots = np.where(found.x > TOLERANCE / 100, found.x, 0.0)
        return self.point(lots[: self.window], lots[self.window : 2 * self.window])
