"""The array types of the analytic model, and the checks on what users pass as arrays."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relot.sim.errors import LARGEST_NUMBER, InputError, bad_value

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def checked_array(
    field: str, values: ArrayLike, most: float = LARGEST_NUMBER, least: float = 0.0
) -> Floats:
    """``values`` as an array of floats, if all lie between ``least`` and ``most``."""
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "fiuO":
            raise TypeError
        array = array.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise bad_value(field, values, "give a number or an array of numbers") from None
    if not (valid := (array >= least) & (array <= most)).all():
        raise bad_value(field, float(array[~valid][0]), f"give numbers from {least:g} to {most:g}")
    return array


def common_shape(**shapes: tuple[int, ...]) -> tuple[int, ...]:
    """The shape to which arrays of these shapes broadcast."""
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        found = " and ".join(f"{name} has shape {shape}" for name, shape in shapes.items())
        raise InputError(f"{found}: give arrays of one shape, or shapes that broadcast") from None


def checked_disruptions(delay: ArrayLike, loss: ArrayLike) -> tuple[Floats, Floats]:
    """Delays and fractions lost, broadcast to one shape."""
    delays, losses = checked_array("delay", delay), checked_array("loss", loss, most=1)
    if delays.shape == losses.shape:
        return delays, losses
    shape = common_shape(delay=delays.shape, loss=losses.shape)
    return np.broadcast_to(delays, shape), np.broadcast_to(losses, shape)


def checked_lots(
    supplier_quantities: ArrayLike, quantities: ArrayLike, least: float = 0.0
) -> tuple[Floats, Floats]:
    """Both stages' lots, with one entry a cycle along the last axis."""
    supplied = checked_array("supplier_quantities", supplier_quantities, least=least)
    made = checked_array("quantities", quantities, least=least)
    if supplied.shape != made.shape or made.ndim == 0 or made.shape[-1] == 0:
        raise InputError(
            f"supplier_quantities has shape {supplied.shape} and quantities {made.shape}: "
            "give both one lot for each cycle of the window"
        )
    return supplied, made
