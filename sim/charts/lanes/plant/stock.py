"""A plant's stocks over time, from the log."""

from collections.abc import Sequence

import numpy as np

from relot.sim import DAYS_PER_YEAR as YEAR
from relot.sim.charts.lanes.plant.scope import MOMENT, Scope
from relot.sim.charts.lanes.stock import Change, Floats, summed
from relot.sim.charts.looks import tint
from relot.sim.charts.shapes import Band, Curve, Label, Timeline
from relot.sim.charts.style import ALERT, INK, PALETTE
from relot.sim.charts.wording import amount
from relot.sim.model.calendar import Span
from relot.sim.plant import Job, PlantResult

_HEIGHT, _HEAD = 40.0, 12.0
_NOISE = 1e-5  # of a stock's peak; netting the changes of one moment leaves less than this


def touched_stocks(scope: Scope) -> list[str]:
    """The stocks of the struck rows and of the late orders in turn, then those of the rest."""
    struck = [scope.stock(scope.rows[row]) for row in scope.struck if row in scope.chosen]
    rows = [scope.rows[row] for row in (*scope.worse, *scope.touched) if row in scope.chosen]
    if not scope.touched:
        rows = sorted((scope.rows[row] for row in scope.chosen), key=lambda r: isinstance(r, Job))
    most, items = scope.room.stocks, scope.network.items
    keys = [*struck[: most // 2], *map(scope.stock, rows), *(items if len(items) <= most else ())]
    return list(dict.fromkeys(keys))[:most]


def add_stocks(timeline: Timeline, scope: Scope) -> None:
    """A lane for each stock, on its own scale, with the undisrupted level as a dashed line."""
    keys = touched_stocks(scope)
    now, usual = (
        read_levels(r, keys, timeline.span) for r in (scope.result, scope.result.undisrupted)
    )
    for key in keys:
        (days, levels), (usual_days, usual_levels) = now[key], usual[key]
        high, low = (
            max(0, levels.max(), usual_levels.max()),
            min(0, levels.min(), usual_levels.min()),
        )
        if high == low:
            continue
        lane = timeline.add_lane(key, _HEIGHT, section="Stock")
        scale = (_HEIGHT - _HEAD - 3) / (high - low)
        zero = lane.top + _HEAD + high * scale
        curves = [
            Curve("In stock", tint("#52708F", 0.55), "area", days, levels.clip(0) * scale, zero),
            Curve("Owed", tint(ALERT, 0.6), "area", days, levels.clip(None, 0) * scale, zero),
            Curve("Undisrupted level", INK, "dashed", usual_days, usual_levels * scale, zero),
        ]
        timeline.lane_curves += [c for c in curves[: 2 + bool(scope.touched)] if c.levels.any()]
        head = Band(lane.top + 1, lane.top + _HEAD)
        for at, word in ((levels.argmax(), "in stock"), (levels.argmin(), "owed")):
            if (units := levels[at] if word == "in stock" else -levels[at]) > 0:
                texts = [f"up to {amount(units)} {word}"]
                timeline.add(Label(texts, days[at], days[at], head, "beside", 5, "muted"))


def stock_curves(result: PlantResult, keys: Sequence[str], span: Span) -> list[Curve]:
    """Each stock in units, in a colour of its own, and dashed as in the undisrupted plan."""
    now, usual = (read_levels(each, keys, span) for each in (result, result.undisrupted))
    curves = []
    for index, key in enumerate(now):
        colour = PALETTE[index % len(PALETTE)]
        curves.append(Curve(key, colour, "solid", *now[key]))
        if result is not result.undisrupted:
            curves.append(Curve(f"{key}, undisrupted", colour, "dashed", *usual[key]))
    return curves


def read_levels(
    result: PlantResult, keys: Sequence[str], span: Span
) -> dict[str, tuple[Floats, Floats]]:
    """The days and levels of each stock less what is overdue, from time 0 on."""
    network, (first, last) = result.network, (max(0.0, span[0]), span[1])
    changes: dict[str, list[Change]] = {key: [(0.0, 0, 0.0, 0.0)] for key in keys}

    def flow(key: str, start: float, end: float, units: float) -> None:
        if key in changes:
            start, end = max(0.0, start * YEAR), max(0.0, end * YEAR)
            if end - start <= 2 * MOMENT:
                changes[key].append((end, 0, units, 0.0))
            else:
                rate = units / (end - start)
                changes[key] += [(start, 0, 0.0, rate), (end, 0, 0.0, -rate)]

    due = {order.id: order.due for order in result.plan.orders}
    for start, end, actor, kind, row, units, _ in result.records:
        if kind == "run":
            for key, per_unit in network.needs[actor]:
                flow(key, start, end, -per_unit * units)
        elif kind == "dispatch" and end >= 0:
            for key, per_unit in network.draws[actor]:
                flow(key, end, end, -per_unit * units)
        elif kind in ("finish", "arrival"):
            flow((network.makes if kind == "finish" else network.brings)[actor], end, end, units)
        elif kind == "opening":
            flow(actor, end, end, units)
        elif kind in ("delivery", "cancel", "expire"):
            # Units count as gone from their due time, so a level below zero is what is owed.
            flow(actor, due[row], due[row], -units)
            if kind != "delivery":
                flow(actor, max(end, due[row]), max(end, due[row]), units)
    levels = {}
    for key, steps in changes.items():
        days, (level,) = summed([*steps, (first, 0, 0.0, 0.0), (last, 0, 0.0, 0.0)], 1, MOMENT)
        shown = (days >= first - MOMENT) & (days <= last + MOMENT)
        level[abs(level) < _NOISE * max(1.0, abs(level).max())] = 0.0
        levels[key] = (days[shown][1:], np.round(level[shown][1:], 5))
    return levels
