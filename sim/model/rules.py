"""The rules that every plan keeps, on a chain or in a plant. ``row`` names the row in a refusal."""

import math
from numbers import Real

from relot.sim.errors import PlanError, shown


def finite(row: str, field: str, value: object) -> float:
    """``value`` as a float, if it is a finite number."""
    if (type(value) is float or isinstance(value, Real)) and math.isfinite(value):
        return float(value)
    raise PlanError(f"{row}: {field} holds {shown(value)}; every quantity must be a finite number")


def run_quantity(
    row: str, maker: str, asked: float, planned: float, made: float, done: bool, tolerance: float
) -> float:
    """What a run will make, if it may be changed from ``planned`` to ``asked``."""
    if asked < -tolerance:
        raise PlanError(f"{row}: {maker}'s lot is {asked:,.10g}; no quantity may be negative")
    if abs(asked - planned) <= (tolerance if done else 0):
        return planned
    if done:
        raise PlanError(
            f"{row}: a finished run is fixed; {maker} made {planned:,.10g}, "
            f"so give that and not {asked:,.10g}"
        )
    if asked < made - tolerance:
        raise PlanError(
            f"{row}: a run under way is not cut below what it has made; give {maker} "
            f"at least {made:,.10g}, not {asked:,.10g}"
        )
    return max(asked, made) if asked > tolerance else 0.0


def cancellation(
    row: str, asked: float, cancelled: float, unfilled: float, tolerance: float
) -> float:
    """How much of an order will be cancelled, if that may go from ``cancelled`` to ``asked``."""
    most = cancelled + unfilled
    if asked < -tolerance:
        problem = "no quantity may be negative"
    elif asked < cancelled - tolerance:
        problem = f"a cancellation is final, so give at least {cancelled:,.10g}"
    elif asked > most + tolerance:
        problem = f"only what is undelivered can be cancelled, so give at most {most:,.10g}"
    else:
        return min(max(asked, cancelled), most)
    raise PlanError(f"{row}: cancelled is {asked:,.10g}; {problem}")


def covered(rule: str, what: str, gap: float, tolerance: float, claims: str, cure: str) -> None:
    """Refuse a plan that ends ``gap`` units short of a stock's claims and its safety stock."""
    if gap > tolerance:
        raise PlanError(
            f"{rule}, but {what} is {gap:,.6g} units short of {claims} and any safety stock; {cure}"
        )
