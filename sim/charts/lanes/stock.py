"""Stock and backlog over time, derived from the event log."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relot.sim import DAYS_PER_YEAR, Result
from relot.sim.charts.looks import tint
from relot.sim.charts.shapes import Curve
from relot.sim.charts.style import ALERT, INK

Floats = NDArray[np.float64]
Change = tuple[float, int, float, float]
"""Its time, its curve, a jump and a change of slope."""

_MATERIAL, _FINISHED, _IN_RUN, _BACKLOG = range(4)
_PRODUCT = "#52708F"


class Levels(NamedTuple):
    """Curves that are straight between their points. A day appears twice: before and after."""

    days: Floats
    material: Floats
    finished: Floats
    in_run: Floats
    backlog: Floats


def stock_curves(result: Result, span: tuple[float, float]) -> list[Curve]:
    """The manufacturer's stocks, the backlog and the safety stocks, as far as there are any."""
    days, material, finished, in_run, backlog = read_levels(result, span)
    maker, flat = result.chain.manufacturer, np.ones(2)
    curves = [
        Curve("Material in store", INK, "solid", days, material),
        Curve("Made in current run", tint(_PRODUCT, 0.3), "area", days, finished + in_run),
        Curve("Finished stock", _PRODUCT, "area", days, finished),
        Curve("Backlog", ALERT, "area", days, -backlog),
        Curve("Material safety stock", INK, "dashed", span, maker.material_safety_stock * flat),
        Curve(
            "Finished safety stock", "#0B6E99", "dotted", span, maker.finished_safety_stock * flat
        ),
    ]
    return [curve for curve in curves if curve.style == "solid" or curve.levels.any()]


def read_levels(result: Result, span: tuple[float, float]) -> Levels:
    """The levels between two days, as far as the simulation went."""
    chain = result.chain
    begin = span[0] / DAYS_PER_YEAR
    end = max(begin, min(span[1] / DAYS_PER_YEAR, chain.cycle_start(result.cycles + 1)))
    changes = _changes(result, begin, end)
    changes += [(begin, _MATERIAL, 0.0, 0.0), (end, _MATERIAL, 0.0, 0.0)]
    days, curves = summed(changes, 4, chain.time_tolerance)
    curves[curves < 1e3 * chain.unit_tolerance] = 0.0
    shown = (days >= begin - chain.time_tolerance) & (days <= end + chain.time_tolerance)
    return Levels(days[shown][1:] * DAYS_PER_YEAR, *curves[:, shown][:, 1:])


def summed(changes: list[Change], count: int, instant: float) -> tuple[Floats, Floats]:
    """Each time twice, and the levels of ``count`` curves before and after it."""
    table = np.array(sorted(changes))
    # Changes at one instant are netted, or a lot that is delivered as it ends would show a spike.
    is_new = np.diff(table[:, 0], prepend=-math.inf) > instant
    times, where = table[is_new, 0], (table[:, 1].astype(int), np.cumsum(is_new) - 1)
    jumps, turns = np.zeros((2, count, len(times)))
    np.add.at(jumps, where, table[:, 2])
    np.add.at(turns, where, table[:, 3])
    drift = np.cumsum(turns, axis=1)[:, :-1] * np.diff(times)
    after = np.cumsum(jumps + np.pad(drift, ((0, 0), (1, 0))), axis=1)
    return np.repeat(times, 2), np.stack([after - jumps, after], axis=2).reshape(count, -1)


def _changes(result: Result, begin: float, end: float) -> list[Change]:
    chain, changes = result.chain, []
    maker, opening = chain.manufacturer, [0.0] * 4

    def jump(time: float, curve: int, quantity: float) -> None:
        if time <= begin:
            opening[curve] += quantity
        else:
            changes.append((time, curve, quantity, 0.0))

    def flow(start: float, stop: float, curve: int, quantity: float) -> None:
        if stop <= max(begin, start + chain.time_tolerance):
            jump(stop, curve, quantity)
        else:
            rate = quantity / (stop - start)
            changes.extend([(start, curve, 0.0, rate), (stop, curve, 0.0, -rate)])

    for start, stop, actor, kind, cycle, quantity, _ in result.log:
        if start > end + chain.time_tolerance and start > 0:
            break
        if kind == "opening_material":
            opening[_MATERIAL] += quantity
        elif kind == "opening_finished":
            opening[_FINISHED] += quantity
        elif kind == "arrival":
            jump(stop, _MATERIAL, quantity)
        elif actor == "manufacturer" and kind == "run":
            flow(start, stop, _IN_RUN, quantity)
            flow(start, stop, _MATERIAL, -maker.material_per_unit * quantity)
        elif actor == "manufacturer" and kind == "finish":
            jump(stop, _IN_RUN, -quantity)
            jump(stop, _FINISHED, quantity)
        elif kind == "order":
            jump(stop, _BACKLOG, quantity)
        elif actor == "customers":
            jump(max(stop, chain.due(cycle)), _BACKLOG, -quantity)
            if kind == "delivery":
                jump(stop, _FINISHED, -quantity)
    return changes + [(begin, curve, level, 0.0) for curve, level in enumerate(opening)]
