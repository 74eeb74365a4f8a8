"""A convex program in small steps, and its solution by SciPy."""

from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Terms = tuple[tuple[int, float], ...]

FIXED = 0
"""The unknown that stands for anything that cannot move."""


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


class Program:
    """Minimise slopes · step + ½ Σ weight · sum², where each row's slack + sum is at least 0."""

    def __init__(self) -> None:
        self.slopes = [0.0]
        self._rows, self._squares = _Sums(), _Sums()
        self.row, self.square = self._rows.add, self._squares.add

    def unknown(self) -> int:
        """Add an unknown."""
        self.slopes.append(0.0)
        return len(self.slopes) - 1

    @property
    def last_row(self) -> int:
        """The index of the row added last."""
        return len(self._rows.numbers) - 1

    def solve(self, damping: float) -> Solution | None:
        """The best step, or None if the rows allow none.

        ``damping`` scales the squares. This is Lawson and Hanson's reduction of a quadratic
        program to non-negative least squares (Solving Least Squares Problems, chapter 23).
        """
        from scipy.linalg.lapack import dposv, dpotrf, dtrtri
        from scipy.optimize import nnls

        width, slopes = len(self.slopes), np.array(self.slopes[1:])
        rows, slacks = self._rows.matrix(width), np.array(self._rows.numbers)
        movable = rows.any(axis=1)
        if width == 1 or (slacks[~movable] < -1e-9).any():
            return None
        rows, slacks = rows[movable], slacks[movable]
        sums, weights = self._squares.matrix(width), np.array(self._squares.numbers)
        curvature = damping * (sums.T * weights) @ sums
        # Times have no curvature of their own, and the method needs some in every direction.
        ridge = max(1e-3 * damping * weights.mean() if len(weights) else 0, 1e-6 * abs(slopes).max())
        curvature.flat[::width] += ridge or 1.0
        inverse = dtrtri(dpotrf(curvature)[0])[0]
        centre = -(slopes @ inverse)
        turned = rows @ inverse
        needs = -slacks - turned @ centre
        norms = np.sqrt(np.einsum("ij,ij->i", turned, turned))
        scale = max(float((needs / norms).max()), 1e-300)
        system = np.vstack([turned.T, needs / scale]) / norms
        target = np.zeros(width)
        target[-1] = 1.0
        try:
            duals = nnls(system, target, maxiter=10 * len(slacks))[0]
        except RuntimeError:
            return None
        residual = system @ duals - target
        if residual[-1] > -1e-11:
            return None
        step = inverse @ (centre - scale * residual[:-1] / residual[-1])
        left, tight = slacks + rows @ step, duals > 0
        if (tight := tight | (left < 1e-9)).any():
            # The reduction loses digits, and a run that is short by a crumb would starve.
            active = rows[tight]
            products = active @ active.T
            products.flat[:: len(active) + 1] += 1e-9
            step -= dposv(products, left[tight])[1] @ active
        prices = np.zeros(len(movable))
        prices[movable] = -duals * scale / (norms * residual[-1])
        bend = float(step @ curvature @ step) / 2
        return Solution([0.0, *step.tolist()], float(slopes @ step), bend, prices)

    def solve_linear(self, radius: float) -> Solution | None:
        """Like `solve`, for large programs: HiGHS keeps each squared sum within ``radius``."""
        from scipy.optimize import linprog
        from scipy.sparse import csr_array, vstack

        width, slopes = len(self.slopes), np.array(self.slopes[1:])
        matrices = []
        for part in (self._rows, self._squares):
            lines, unknowns, weights = part.entries()
            shape = (len(part.numbers), width)
            matrices.append(csr_array((weights, (lines, unknowns)), shape)[:, 1:])
        (rows, sums), slacks = matrices, np.array(self._rows.numbers)
        scale = (abs(slopes).max() or 1.0) / 1e3
        result = linprog(
            slopes / scale,
            vstack([-rows, sums, -sums]),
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
