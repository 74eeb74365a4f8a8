"""Finding the size of disruption at which harm begins."""

from collections.abc import Callable
from itertools import pairwise

from relot.sim.limits import TOLERANCE

_SCAN = 16
_NEAR = 1e-4
# The rounding tolerance alone lets sizes of some 1e-8 pass unharmed.
_NOTHING = 1e-6


def last_harmless(harm: Callable[[float], float], most: float) -> float:
    """The size from 0 to ``most`` up to which ``harm`` is zero. Sizes are in cycles or lots.

    A policy may give up on a small disruption and cope with a larger one, so the range is scanned
    from below for the first harm, and only then narrowed.
    """
    sizes = [0.0, _NEAR, *(most * step / _SCAN for step in range(1, _SCAN + 1))]
    bracket = next((pair for pair in pairwise(sizes) if harm(pair[1]) > 0), None)
    if bracket is None:
        return most
    low, high = narrowed(harm, *bracket, _NEAR)
    if (exact := _extrapolated(harm, high, most)) is not None and low - TOLERANCE <= exact < high:
        return exact
    low, _ = narrowed(harm, low, high, TOLERANCE / 4)
    return low if low > _NOTHING else 0.0


def narrowed(
    harm: Callable[[float], float], low: float, high: float, width: float
) -> tuple[float, float]:
    """Halve the range in which harm begins until it is at most ``width`` wide."""
    while high - low > width:
        middle = (low + high) / 2
        low, high = (low, middle) if harm(middle) > 0 else (middle, high)
    return low, high


def _extrapolated(harm: Callable[[float], float], near: float, most: float) -> float | None:
    """Where the harm's straight line meets zero, if simulation bears that out.

    Halving alone would end a rounding tolerance too high, as the engine forgives that much.
    """
    far = min(near + _NEAR, most)
    if not (rise := harm(far) - harm(near)) > 0:
        return None
    root = near - harm(near) * (far - near) / rise
    root = 0.0 if abs(root) < TOLERANCE else root
    if root >= 0 and harm(root) == 0 and harm(min(root + 10 * TOLERANCE, most)) > 0:
        return root
    return None
