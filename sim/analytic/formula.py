"""The paper's cost formula, Eqs. 10-16. Lots run along the last axis of an array."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from relot.sim.chain import Chain

Floats = NDArray[np.float64]
Form = Literal["published", "printed"]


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
