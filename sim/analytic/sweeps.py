"""What the heuristics cost by the paper's formula, for any number of disruptions and windows."""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from relot.sim.analytic.arrays import Floats, Ints, checked_disruptions
from relot.sim.analytic.formula import Form, PaperCosts, checked_form, priced
from relot.sim.analytic.heuristics import (
    BLOCK_LOTS,
    MAX_LOTS,
    Window,
    apply_rules,
    checked_window,
    costs_by_window,
    first_cheapest,
    fitting_heuristic,
    longest_window,
    searched_windows,
)
from relot.sim.chain import Chain
from relot.sim.errors import LimitError


@dataclass(frozen=True)
class WindowCosts:
    """The search of section 5.2. ``costs[..., n - 1]`` is that of n cycles, or NaN past n_max.

    ``longest`` is n_max, and ``best`` the n of least cost. Both are 0 where a lost sale is cheaper
    than a backorder, as there is no search then.
    """

    longest: Ints
    best: Ints
    costs: Floats


def heuristic_cost(
    chain: Chain,
    delay: ArrayLike = 0.0,
    loss: ArrayLike = 0.0,
    window: Window = "auto",
    *,
    form: Form = "published",
) -> PaperCosts:
    """Eqs. 10-16 for the plan of `heuristic_plan`, in the shape of ``delay`` and ``loss``.

    The plans are made and priced a block at a time, so memory does not grow with the window.
    """
    delays, losses = checked_disruptions(delay, loss)
    window, form, shape = checked_window(window), checked_form(form), delays.shape
    delays, shortfalls = delays.ravel(), losses.ravel() * chain.ideal.lot_size
    if window == "auto":
        which = fitting_heuristic(delays, shortfalls)
        width = searched_windows(longest_window(chain, which, delays, shortfalls))
        cut_lots = delays.max(initial=0) * chain.manufacturer.rate / chain.ideal.lot_size
        width = max(width, int(cut_lots) + 2)
    else:
        width = window
    names = [field.name for field in fields(PaperCosts)]
    columns, size = np.empty((len(names), delays.size)), max(1, BLOCK_LOTS // width)
    for first in range(0, delays.size, size):
        rows = slice(first, first + size)
        plan = apply_rules(chain, delays[rows], shortfalls[rows], window)
        lots = plan.supplier_quantities, plan.quantities
        costs = priced(chain, *lots, delays[rows], plan.window, form)
        columns[:, rows] = [getattr(costs, name) for name in names]
    return PaperCosts(*(column.reshape(shape)[()] for column in columns))


def window_costs(chain: Chain, delay: ArrayLike = 0.0, loss: ArrayLike = 0.0) -> WindowCosts:
    """Section 5.2: the backorder plus lost-sales cost, in the published form, for each n.

    n_max is ceil(Td/I) for a delay and ceil(1 + U/min(Ps Ts/N, Pm Tm)) for a loss. The paper has
    none for both together; as an extension, the two terms are added.
    """
    delays, losses = checked_disruptions(delay, loss)
    shape, delays, shortfalls = delays.shape, delays.ravel(), losses.ravel() * chain.ideal.lot_size
    which = fitting_heuristic(delays, shortfalls)
    most = longest_window(chain, which, delays, shortfalls)
    if (width := searched_windows(most)) * most.size > MAX_LOTS:
        raise LimitError(
            f"{most.size:,} searches of {width:,} windows are past the limit of {MAX_LOTS:,} "
            "costs; pass the disruptions in smaller parts"
        )
    table = np.full((most.size, width), np.inf)
    for rows, windows, costs in costs_by_window(chain, which, delays, shortfalls, most):
        table[rows[:, None], windows - 1] = costs
    best = np.where(most > 0, first_cheapest(chain, table) + 1, 0) if width else most
    table[np.isinf(table)] = np.nan
    return WindowCosts(
        most.reshape(shape)[()], best.reshape(shape)[()], table.reshape((*shape, width))
    )
