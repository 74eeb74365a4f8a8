"""A convex program in small steps, and its solution by SciPy."""

from contextlib import AbstractContextManager
from functools import cache
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Terms = tuple[tuple[int, float], ...]

_GOLDEN_RATIO = 1.618033988749895
_BRANCHES = 20

FIXED = 0
"""The unknown that stands for anything that cannot move."""


def one_thread() -> AbstractContextManager[object]:
    """Linear algebra on one thread is faster at these sizes, and rounds as a worker's does."""
    limit: AbstractContextManager[object] = _thread_pools().limit(limits=1, user_api="blas")
    return limit


@cache
def _thread_pools() -> Any:
    import scipy.linalg  # noqa: F401  # The controller sees only libraries that are loaded.
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


class Solution(NamedTuple):
    """A step, the first and second order of its effect, and what slack in each row is worth."""

    step: list[float]
    slope: float
    bend: float
    prices: Floats


class _Sums:
    """Weighted sums of unknowns, each with one number of its own."""

    def __init__(self) -> None:
        self.numbers: list[float] = []
        self.lengths: list[int] = []
        self.terms: list[tuple[int, float]] = []

    def add(self, number: float, *terms: tuple[int, float]) -> None:
        self.numbers.append(number)
        self.lengths.append(len(terms))
        self.terms += terms

    def entries(self) -> tuple[NDArray[np.intp], NDArray[np.intp], Floats]:
        flat = np.fromiter(chain.from_iterable(self.terms), float, 2 * len(self.terms))
        rows = np.repeat(np.arange(len(self.lengths)), np.array(self.lengths, dtype=np.intp))
        return rows, flat[::2].astype(np.intp), flat[1::2]

    def matrix(self, width: int) -> Floats:
        rows, unknowns, weights = self.entries()
        flat = np.bincount(rows * width + unknowns, weights, len(self.numbers) * width)
        return flat.reshape(-1, width)[:, 1:].astype(float)

    def sparse(self, width: int) -> Any:
        from scipy.sparse import csr_array

        rows, unknowns, weights = self.entries()
        return csr_array((weights, (rows, unknowns)), (len(self.numbers), width))[:, 1:]


class Program:
    """Minimise slopes · step + ½ Σ weight · sum², where each row's slack + sum is at least 0."""

    def __init__(self) -> None:
        self.slopes = {FIXED: 0.0}
        self._rows, self._squares = _Sums(), _Sums()
        self.row, self.square = self._rows.add, self._squares.add

    def unknown(self) -> int:
        """Add an unknown."""
        self.slopes[len(self.slopes)] = 0.0
        return len(self.slopes) - 1

    @property
    def last_row(self) -> int:
        """The index of the row added last."""
        return len(self._rows.numbers) - 1

    def _gradient(self) -> Floats:
        return np.fromiter(self.slopes.values(), float)[1:]

    def solve(self, damping: float) -> Solution | None:
        """The best step, or None if the rows allow none.

        ``damping`` scales the squares. This is Lawson and Hanson's reduction of a quadratic
        program to non-negative least squares (Solving Least Squares Problems, chapter 23).
        """
        from scipy.linalg.lapack import dpotrf, dtrtri

        width, slopes = len(self.slopes), self._gradient()
        rows, slacks = self._rows.matrix(width), np.array(self._rows.numbers)
        movable = rows.any(axis=1)
        if not movable.any() or (slacks[~movable] < -1e-9).any():
            return None
        rows, slacks = rows[movable], slacks[movable]
        sums, weights = self._squares.matrix(width), np.array(self._squares.numbers)
        curvature = damping * (sums.T * weights) @ sums
        # Times have no curvature of their own, and the method needs some in every direction.
        ridge = max(
            1e-3 * damping * weights.mean() if len(weights) else 0, 1e-6 * abs(slopes).max()
        )
        curvature.flat[::width] += ridge or 1.0
        inverse = dtrtri(dpotrf(curvature)[0])[0]
        centre, turned = -(slopes @ inverse), rows @ inverse
        nearest = _least_distance(turned, -slacks - turned @ centre)
        if nearest is None:
            return None
        prices = np.zeros(len(self._rows.numbers))
        prices[movable] = nearest[1]
        step = _sharpened(inverse @ (centre + nearest[0]), rows, slacks, nearest[1] > 0)
        bend = float(step @ curvature @ step) / 2
        return Solution([0.0, *step.tolist()], float(slopes @ step), bend, prices)

    def solve_linear(self, radius: float) -> Solution | None:
        """Like `solve`, for large programs: HiGHS keeps each squared sum within ``radius``."""
        from scipy.optimize import linprog
        from scipy.sparse import vstack

        width, slopes, slacks = len(self.slopes), self._gradient(), np.array(self._rows.numbers)
        rows, sums = self._rows.sparse(width), self._squares.sparse(width)
        scale = (abs(slopes).max() or 1.0) / 1e3
        constraints: Any = vstack([-rows, sums, -sums])  # the stubs lack sparse input
        result = linprog(
            slopes / scale,
            constraints,
            np.concatenate([slacks, np.full(2 * sums.shape[0], radius)]),
            bounds=(None, None),
            method="highs-ds",
            options={"primal_feasibility_tolerance": 1e-10},
        )
        if result.status or result.x is None:
            return None
        bend = float(np.array(self._squares.numbers) @ (sums @ result.x) ** 2) / 2
        prices = -scale * result.ineqlin.marginals[: len(slacks)]
        return Solution([0.0, *result.x.tolist()], float(slopes @ result.x), bend, prices)

    def solve_whole(
        self, amounts: list[tuple[float, Terms]], unit: float, reach: int
    ) -> list[int] | None:
        """The cheapest whole values of these amounts, up to ``reach`` beyond the nearest two.

        An amount is its present value, and how it moves with steps that are counted in ``unit``.
        The last amounts are settled first.
        """
        from scipy.optimize import Bounds, LinearConstraint, milp

        free, count = len(self.slopes) - 1, len(amounts)
        values, ties = np.array([value for value, _ in amounts]), _Sums()
        floors, ceilings = np.floor(values + 0.02), np.ceil(values - 0.02)
        for index, (_, terms) in enumerate(amounts):
            ties.add(floors[index] - values[index], *terms, (free + 1 + index, -1.0))
        slopes, width = self._gradient(), free + 1 + count
        costs = np.append(1e3 * slopes / (abs(slopes).max() or 1.0), np.zeros(count))
        rules = [
            LinearConstraint(self._rows.sparse(width), -np.maximum(self._rows.numbers, 0) / unit),
            LinearConstraint(ties.sparse(width), ties.numbers, ties.numbers),
        ]
        # The branching is done here, because HiGHS's own can crash the process on these programs.
        far, best, least = np.full(free, np.inf), None, np.inf
        boxes = [
            (np.append(-far, np.full(count, -reach)), np.append(far, ceilings - floors + reach))
        ]
        for _ in range(_BRANCHES + 2 * count):
            if not boxes:
                break
            low, high = boxes.pop()
            result = milp(
                costs, bounds=Bounds(low, high), constraints=rules, options={"presolve": False}
            )
            if result.x is None or (cost := costs @ result.x) >= least:
                continue
            steps = result.x[free:]
            if not (split := np.flatnonzero(abs(steps - steps.round()) > 1e-6)).size:
                # Another must save a good part of the dearest unit, such as one lost sale.
                best, least = [round(x) for x in floors + steps], cost - 0.3 * abs(costs).max()
                continue
            at, below, above = free + split[-1], high.copy(), low.copy()
            below[at], above[at] = np.floor(result.x[at]), np.ceil(result.x[at])
            boxes += [(low, below), (above, high)][:: 1 if result.x[at] % 1 > 0.5 else -1]
        return best


def _least_distance(rows: Floats, needs: Floats) -> tuple[Floats, Floats] | None:
    """The shortest x with rows · x ≥ needs, and the rows' multipliers."""
    from scipy.optimize import nnls

    norms = np.sqrt(np.einsum("ij,ij->i", rows, rows))
    scale = max(float((needs / norms).max()), 1e-100)
    system = np.vstack([rows.T, needs / scale]) / norms
    target = np.zeros(len(system))
    target[-1] = 1.0
    # On the calendar many rows meet in one point, which derails nnls. So each gives a little.
    uneven = 1 + np.arange(len(needs)) * _GOLDEN_RATIO % 1
    for give in (1e-12, 1e-9):
        system[-1] -= give * uneven
        try:
            duals = nnls(system, target, maxiter=10 * len(needs))[0]
        except RuntimeError:
            continue
        residual = system @ duals - target
        if residual[-1] > -1e-11:
            return None
        if (residual @ system).min() > -1e-11 and abs(residual @ system @ duals) < 1e-10:
            return -scale * residual[:-1] / residual[-1], -scale * duals / (norms * residual[-1])
    return None


def _sharpened(step: Floats, rows: Floats, slacks: Floats, tight: NDArray[np.bool_]) -> Floats:
    """Put a step exactly on the rows that it touches: a run short by a crumb would starve."""
    from scipy.linalg.lapack import dposv

    left = slacks + rows @ step
    tight = tight | (left < 1e-7)
    if not tight.any():
        return step
    active = rows[tight]
    products = active @ active.T
    products.flat[:: len(active) + 1] += 1e-9
    correction: Floats = dposv(products, left[tight])[1] @ active
    return step - correction
