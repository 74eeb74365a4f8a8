"""The three heuristics of Paul, Asian, Goh and Torabi (section 5.1), and their choice of window.

Every function takes numbers or NumPy arrays. The `paper` policy calls the same rules.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from relot.sim.analytic.arrays import Bools, Floats, Ints, checked_disruptions
from relot.sim.analytic.formula import lateness
from relot.sim.chain import Chain
from relot.sim.errors import LimitError, bad_value, checked_count
from relot.sim.limits import MAX_RECOVERY_CYCLES, TOLERANCE

Window = int | Literal["auto"]

MAX_AUTO_WINDOW = 2_000
"""The longest window that "auto" searches: its work grows with the square of the window."""
MAX_LOTS = 50_000_000
"""The most lots (disruptions times window) in one call."""
BLOCK_LOTS = 100_000
"""Searches and sweeps work on this many lots at a time, which fit the processor's cache."""


@dataclass(frozen=True)
class HeuristicPlan:
    """The lots of cycles 1 to ``window``, along the last axis, and the rule that gave them.

    Where windows differ within an array, the shorter plans are filled up with ideal lots.
    """

    heuristic: Ints
    case: Ints
    window: Ints
    supplier_quantities: Floats
    quantities: Floats


def heuristic_1(chain: Chain, delay: ArrayLike, window: Window = "auto") -> HeuristicPlan:
    """Heuristic 1, for a delay Td.

    Case 1, B Td > L: Y_1 = q - Td Pm and X_2 = Q - N Td Pm.
    Case 2, Td ≤ n I: the ideal lots.
    Case 3: Y_2 = q - (Td - n I) Pm.
    """
    return _planned(chain, 1, delay, 0.0, window)


def heuristic_2(chain: Chain, loss: ArrayLike, window: Window = "auto") -> HeuristicPlan:
    """Heuristic 2, for the loss of the material for U = f q units. Y_1 = q - U.

    Case 1, B U/Pm > L: no make-up.
    Case 2, U/Pm ≤ (n-1) I: Y_i = q + U/(n-1) for i ≥ 2.
    Case 3: Y_i = q + I Pm for i ≥ 2.
    """
    return _planned(chain, 2, 0.0, loss, window)


def heuristic_3(
    chain: Chain, delay: ArrayLike, loss: ArrayLike, window: Window = "auto"
) -> HeuristicPlan:
    """Heuristic 3, for a delay and a loss. Y_1 = q - U.

    Case 1, B Td > L: Y_1 = min(q - Td Pm, q - U), and every X_i = Q.
    Case 2, Td + U/Pm ≤ n I: lots 2 to k+1 get q + U/k, k = min(ceil((Td + U/Pm)/I), n-1).
    Case 3, Td ≤ n I: Y_i = q + (n I - Td) Pm/(n-1) for i ≥ 2.
    Case 4: Y_i = q - min(U/Pm, Td - n I) Pm/(n-1) for i ≥ 2.
    """
    return _planned(chain, 3, delay, loss, window)


def heuristic_plan(
    chain: Chain, delay: ArrayLike = 0.0, loss: ArrayLike = 0.0, window: Window = "auto"
) -> HeuristicPlan:
    """The heuristic that fits each disruption: 1 without a loss, 2 without a delay, else 3."""
    return _planned(chain, None, delay, loss, window)


def checked_window(window: object) -> Window:
    """A window as a user gave it, if it is a number of cycles or "auto"."""
    if isinstance(window, str):
        if window.strip().lower() == "auto":
            return "auto"
        raise bad_value("policy.window", window, 'give a whole number of cycles, or "auto"')
    return checked_count("policy.window", window, most=MAX_RECOVERY_CYCLES)


def _planned(
    chain: Chain, heuristic: int | None, delay: ArrayLike, loss: ArrayLike, window: Window
) -> HeuristicPlan:
    delays, losses = checked_disruptions(delay, loss)
    shortfall = losses * chain.ideal.lot_size
    return apply_rules(chain, delays, shortfall, checked_window(window), heuristic=heuristic)


def fitting_heuristic(delay: Floats, shortfall: Floats) -> Ints:
    """1 where nothing is lost, 2 where nothing is late, and 3 for both."""
    return np.where(shortfall > 0, np.where(delay > 0, 3, 2), 1)


def apply_rules(
    chain: Chain,
    delay: Floats,
    shortfall: Floats,
    window: Window,
    *,
    heuristic: int | None = None,
    first_order: float | None = None,
) -> HeuristicPlan:
    """Plan for a delay and a shortfall U in units. ``first_order`` is what lot 1 owes, if not q."""
    delay, shortfall = np.broadcast_arrays(delay, shortfall)
    which = np.full(delay.shape, heuristic) if heuristic else fitting_heuristic(delay, shortfall)
    if window == "auto":
        windows = _best_window(chain, which, delay, shortfall)
    else:
        windows = np.full(delay.shape, window)
    return _rules(chain, which, delay, shortfall, windows, first_order)


def _gives_up(chain: Chain, heuristic: Ints, delay: Floats, shortfall: Floats) -> Bools:
    """Property 1: a lost sale is cheaper than a backorder."""
    wait = np.where(heuristic == 2, shortfall / chain.manufacturer.rate, delay)
    return chain.demand.backorder_cost * (wait - chain.time_tolerance) > chain.demand.lost_sale_cost


def _rules(
    chain: Chain,
    heuristic: Ints,
    delay: Floats,
    shortfall: Floats,
    window: Ints,
    first_order: float | None = None,
) -> HeuristicPlan:
    lot, idle, rate = chain.ideal.lot_size, chain.ideal.idle, chain.manufacturer.rate
    one, two, three = (heuristic == number for number in (1, 2, 3))
    gives_up = _gives_up(chain, heuristic, delay, shortfall)
    # Less the tolerance, so that rounding never decides a case on its exact boundary.
    needed, others = delay + shortfall / rate - chain.time_tolerance, np.maximum(window - 1, 1)
    overrun = (delay - window * idle) * rate
    fits = needed <= np.where(two, window - 1, window) * idle
    outlasts = three & (overrun > chain.time_tolerance * rate)
    case = np.where(gives_up, 1, np.where(fits, 2, np.where(outlasts, 4, 3)))

    # Each case comes down to a cut of lot 1, a cut of lot 2 and an even change of lots 2 to k+1.
    first_cut = np.where(gives_up, np.maximum(delay * rate, shortfall), shortfall)
    shared_cut = np.where(case == 4, np.minimum(shortfall, overrun), 0.0)
    second_cut = np.where(one & (case == 3), overrun, np.where(window == 1, shared_cut, 0.0))
    spread = np.where(three & (case == 2), np.clip(np.ceil(needed / idle), 1, others), others)
    change = np.where(
        gives_up | one,
        0.0,
        np.where(
            fits,
            shortfall / spread,
            np.where(two, idle * rate, -np.where(case == 4, shared_cut, overrun) / others),
        ),
    )
    supply_cut = np.where(one & gives_up, delay * rate, second_cut)

    first = lot if first_order is None else first_order
    position = np.arange(_width(window) - 1)
    inside = position < window[..., None] - 1
    even = np.maximum(lot + change[..., None] * (inside & (position < spread[..., None])), 0)

    def later_lots(cut: Floats) -> Floats:
        """Lots 2 to n, with a cut that spills from each into the next."""
        lots: Floats = even - np.clip(cut[..., None] - position * lot, 0, lot) * inside
        return lots

    quantities = np.empty((*window.shape, position.size + 1))
    supplied = np.empty_like(quantities)
    unplaced = np.maximum(second_cut - (window - 1) * lot, 0)
    quantities[..., 0] = np.maximum(first - first_cut - unplaced, 0)
    quantities[..., 1:] = later_lots(second_cut + np.maximum(first_cut - first, 0))
    supplied[..., 0], supplied[..., 1:] = lot, later_lots(supply_cut)
    supplied *= chain.manufacturer.material_per_unit
    return HeuristicPlan(heuristic, case, window, supplied, quantities)


def _width(window: Ints) -> int:
    width = int(window.max(initial=1))
    if width * window.size > MAX_LOTS:
        raise LimitError(
            f"{window.size:,} plans of {width:,} cycles are past the limit of {MAX_LOTS:,} lots; "
            "pass the disruptions in smaller parts"
        )
    return width


def longest_window(chain: Chain, heuristic: Ints, delay: Floats, shortfall: Floats) -> Ints:
    """Section 5.2's n_max, which is 0 where a lost sale is cheaper than a backorder.

    It is ceil(Td/I) for a delay and ceil(1 + U/min(Ps Ts/N, Pm Tm)) for a loss. The paper has
    none for both together; as an extension, the two terms are added.
    """
    ideal, maker = chain.ideal, chain.manufacturer
    make_up = min(
        chain.supplier.rate * ideal.supplier_idle / maker.material_per_unit,
        maker.rate * ideal.manufacturer_idle,
    )
    cycles = delay / ideal.idle + np.where(heuristic == 1, 0, 1 + shortfall / make_up)
    most = np.clip(np.ceil(cycles - TOLERANCE), 1, 1e15).astype(np.int64)
    return np.where(_gives_up(chain, heuristic, delay, shortfall), 0, most)


def window_cost(
    chain: Chain, heuristic: Ints, delay: Floats, shortfall: Floats, window: Ints
) -> Floats:
    """What section 5.2 minimises: Eq. 14 plus Eq. 15 in the published form."""
    arrays = np.broadcast_arrays(heuristic, delay, shortfall, window)
    heuristic, delay, shortfall, window = arrays
    quantities = _rules(chain, heuristic, delay, shortfall, window).quantities
    inside = np.arange(quantities.shape[-1]) < window[..., None]
    owed = (quantities * lateness(chain, delay, quantities, "published") * inside).sum(axis=-1)
    lost = (chain.ideal.lot_size - quantities).sum(axis=-1)
    cost: Floats = chain.demand.backorder_cost * owed + chain.demand.lost_sale_cost * lost
    return cost


def searched_windows(most: Ints) -> int:
    """The longest of the windows that a search would try, if it is within the limit."""
    if (longest := int(most.max(initial=0))) > MAX_AUTO_WINDOW:
        raise LimitError(
            f'window = "auto" would search {longest:,} cycles, past its limit of '
            f"{MAX_AUTO_WINDOW:,}; give a number of cycles"
        )
    return longest


def costs_by_window(
    chain: Chain, heuristic: Ints, delay: Floats, shortfall: Floats, most: Ints
) -> Iterator[tuple[Ints, Ints, Floats]]:
    """Blocks of rows, windows and their costs, for flat arrays. Past n_max the cost is infinite."""
    longest = searched_windows(most)
    step = max(1, BLOCK_LOTS // max(1, most.size * longest))
    for start in range(1, longest + 1, step):
        windows = np.arange(start, min(start + step, longest + 1))
        searching = np.flatnonzero(most >= start)
        size = max(1, BLOCK_LOTS // (windows.size * int(windows[-1])))
        for first in range(0, searching.size, size):
            rows = searching[first : first + size]
            costs = window_cost(
                chain, heuristic[rows, None], delay[rows, None], shortfall[rows, None], windows
            )
            yield rows, windows, np.where(windows <= most[rows, None], costs, np.inf)


def _with_ties(chain: Chain, cost: Floats) -> Floats:
    """The highest cost that equals this one but for rounding."""
    return cost + TOLERANCE * (np.abs(cost) + chain.ideal.cycle_cost)


def first_cheapest(chain: Chain, costs: Floats) -> Ints:
    """Where the least cost stands along the last axis. Of equal costs the first is taken."""
    index: Ints = (costs <= _with_ties(chain, costs.min(axis=-1, keepdims=True))).argmax(axis=-1)
    return index


def _best_window(chain: Chain, heuristic: Ints, delay: Floats, shortfall: Floats) -> Ints:
    shape = delay.shape
    heuristic, delay, shortfall = heuristic.ravel(), delay.ravel(), shortfall.ravel()
    most = longest_window(chain, heuristic, delay, shortfall)
    # Without a search, the window is the shortest in which the first case's cuts fit.
    cut_lots = np.ceil(delay * chain.manufacturer.rate / chain.ideal.lot_size - TOLERANCE)
    fitting = np.clip(cut_lots + (heuristic == 1), 1, MAX_RECOVERY_CYCLES).astype(np.int64)
    best, least = np.where(most == 0, fitting, 1), np.full(most.shape, np.inf)
    for rows, windows, costs in costs_by_window(chain, heuristic, delay, shortfall, most):
        cheapest = costs.min(axis=-1)
        better = least[rows] > _with_ties(chain, cheapest)
        rows, costs = rows[better], costs[better]
        best[rows], least[rows] = windows[first_cheapest(chain, costs)], cheapest[better]
    return best.reshape(shape)
