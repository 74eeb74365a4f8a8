"""The paper's cost formula, Eqs. 10-16. Lots run along the last axis of an array."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from relot.sim.analytic.arrays import Floats, Ints, checked_array, checked_lots, common_shape
from relot.sim.chain import Chain
from relot.sim.errors import bad_value, suggestion

Form = Literal["published", "printed"]


@dataclass(frozen=True)
class PaperCosts:
    """Eqs. 10 to 15 in their order, and their sum, Eq. 16: numbers, or arrays for many plans."""

    supplier_setup: Floats
    supplier_holding: Floats
    manufacturer_setup: Floats
    manufacturer_holding: Floats
    lost_sales: Floats
    backorder: Floats
    total: Floats


def paper_cost(
    chain: Chain,
    supplier_quantities: ArrayLike,
    quantities: ArrayLike,
    delay: ArrayLike = 0.0,
    *,
    form: Form = "published",
) -> PaperCosts:
    """Price the lots X_i and Y_i of a window of n cycles, after a delay Td, by Eqs. 10-16.

    S1 n + H1 Σ X_i²/(2 Ps) + S2 n + H2 Σ Y_i²/(2 Pm) + L (n q - Σ Y_i) + B Σ Y_i d_i

    The "printed" form is Eq. 15 as it reads. The "published" form subtracts the set-up times
    that Eq. 15 adds, and is the one that gives the paper's Table 2.
    """
    supplied, made = checked_lots(supplier_quantities, quantities)
    delays = checked_array("delay", delay)
    shape = common_shape(delay=delays.shape, plans=made.shape[:-1])
    lots = (*shape, made.shape[-1])
    supplied, made = np.broadcast_to(supplied, lots), np.broadcast_to(made, lots)
    window = np.full(shape, made.shape[-1])
    return priced(chain, supplied, made, np.broadcast_to(delays, shape), window, checked_form(form))


def checked_form(form: Form) -> Form:
    """``form``, if it names one of the two forms."""
    if form not in get_args(Form):
        raise bad_value("form", form, suggestion(str(form), get_args(Form)))
    return form


def priced(
    chain: Chain,
    supplied: Floats,
    made: Floats,
    delay: Floats,
    window: Ints,
    form: Form,
) -> PaperCosts:
    """`paper_cost` for checked arrays. Lots past a plan's own ``window`` are left out."""
    supplier, maker, demand = chain.supplier, chain.manufacturer, chain.demand
    late, short = lateness(chain, delay, made, form), chain.ideal.lot_size - made
    if (window < made.shape[-1]).any():
        inside = np.arange(made.shape[-1]) < window[..., None]
        supplied, made, short = supplied * inside, made * inside, short * inside
    # Lots that make up a loss in full leave a sum that is zero but for rounding.
    lost = short.sum(axis=-1)
    lost = np.where(np.abs(lost) <= chain.unit_tolerance / 1000, 0.0, lost)
    cycles = window.astype(np.float64)
    parts: tuple[Floats, ...] = (
        supplier.setup_cost * cycles,
        supplier.holding_cost * np.vecdot(supplied, supplied) / (2 * supplier.rate),
        maker.setup_cost * cycles,
        maker.holding_cost * np.vecdot(made, made) / (2 * maker.rate),
        demand.lost_sale_cost * lost,
        demand.backorder_cost * np.vecdot(made, late),
    )
    return PaperCosts(*(*parts, sum(parts[1:], parts[0])))


def lateness(chain: Chain, delay: Floats, quantities: Floats, form: Form) -> Floats:
    """The d_i of Eq. 15, with negative values counted as zero.

    d_1 = Td + (Y_1 - q)/Pm
    d_i = max(T, Td + Y_1/Pm) + (Y_2 + ... + Y_i)/Pm + s (i-1) Stm - (i-1) T - q/Pm

    s is +1 in the printed form and -1 in the form that gives the published results.
    """
    maker, ideal = chain.manufacturer, chain.ideal
    sign = 1 if form == "printed" else -1
    first_end = delay + quantities[..., 0] / maker.rate
    ends = np.cumsum(quantities, axis=-1) / maker.rate
    ends += (delay + np.maximum(ideal.cycle - first_end, 0))[..., None]
    ends += np.arange(quantities.shape[-1]) * (sign * maker.setup_time - ideal.cycle)
    ends[..., 0] = first_end
    late: Floats = np.maximum(ends - ideal.lot_size / maker.rate, 0)
    return late
