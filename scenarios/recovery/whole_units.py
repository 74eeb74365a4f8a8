"""A plan in whole units that still add up."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from relot.sim import Result


class WholeLot(NamedTuple):
    """One cycle in whole units. ``sent`` and ``received`` are material."""

    sent: int
    received: int
    made: int
    ordered: int
    cancelled: int


def whole_lots(result: Result) -> list[WholeLot]:
    """Round running totals, not single lots, so that errors never pile up.

    Output equals the uncancelled orders, the material covers the runs wherever it did before
    rounding, and a skipped lot stays skipped.
    """
    chain, lots = result.chain, result.lots
    order, per_unit = chain.ideal.lot_size, chain.manufacturer.material_per_unit
    zeros = [0.0] * len(lots)
    ordered = _following([order] * len(lots), zeros, _nearest)
    rounded = _following([lot.cancelled for lot in lots], zeros, _nearest)
    cancelled = [
        whole if lot.cancelled >= order - chain.unit_tolerance else min(whole, dropped)
        for lot, whole, dropped in zip(lots, ordered, rounded, strict=True)
    ]
    moved = [
        (whole - dropped) - (order - lot.cancelled)
        for lot, whole, dropped in zip(lots, ordered, cancelled, strict=True)
    ]
    made = _following([lot.quantity for lot in lots], moved, _nearest)
    moved = [per_unit * (whole - lot.quantity) for lot, whole in zip(lots, made, strict=True)]
    received = _following([lot.received for lot in lots], moved, _enough)
    _keep_to_what_arrives(result, made, cancelled, received, ordered)
    sent = [
        whole if lot.received == lot.supplier_quantity else max(whole, round(lot.supplier_quantity))
        for lot, whole in zip(lots, received, strict=True)
    ]
    return list(map(WholeLot, sent, received, made, ordered, cancelled))


def _keep_to_what_arrives(
    result: Result, made: list[int], cancelled: list[int], received: list[int], ordered: list[int]
) -> None:
    """What is left of a damaged shipment is a fact, so its run gives way to rounding instead."""
    lots, per_unit = result.lots, result.chain.manufacturer.material_per_unit
    spare = 0.0  # material that rounding has left over
    for index, lot in enumerate(lots):
        if lot.received == lot.supplier_quantity:
            continue
        excess = received[index] - _enough(lot.received)
        fewer = max(0, math.ceil((excess - spare) / per_unit))
        later = (i for i in range(index + 1, len(lots)) if lots[i].received and lots[i].quantity)
        if abs(excess) <= 1 or fewer > made[index]:
            continue
        if not fewer or (lot.cancelled and cancelled[index] + fewer <= ordered[index]):
            cancelled[index] += fewer
            spare += fewer * per_unit - excess
        elif (taker := next(later, None)) is not None:
            made[taker] += fewer
            received[taker] += excess
        else:
            continue
        made[index] -= fewer
        received[index] -= excess


def _nearest(value: float) -> int:
    return math.floor(value + 0.5)


def _enough(value: float) -> int:
    return math.ceil(value - 1e-4)


def _following(
    exact: Sequence[float], moved: Sequence[float], rounded: Callable[[float], int]
) -> list[int]:
    """Whole lots whose running total follows the exact one, shifted as rounding moved the need."""
    wholes, filled, owed = [0] * len(exact), [], 0.0
    for index, (lot, shift) in enumerate(zip(exact, moved, strict=True)):
        owed += lot + shift
        if lot > 0:
            filled.append(index)
        if filled:
            # A skipped lot leaves its share of the rounding to the lot before it.
            step = max(rounded(owed), -wholes[filled[-1]])
            wholes[filled[-1]] += step
            owed -= step
    for index in reversed(filled):
        step = max(rounded(owed), -wholes[index])
        wholes[index] += step
        owed -= step
    return wholes
