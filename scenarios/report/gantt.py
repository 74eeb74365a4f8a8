"""A Gantt chart as plain data, which the page's script draws at any width and zoom."""

import datetime as dt
from typing import Any

from relot.scenarios.view import Chart
from relot.scenarios.words import printable
from relot.sim import Result
from relot.sim.charts.levels import read_levels
from relot.sim.charts.looks import BARS, LEGEND_ORDER, MARKS, TONES, bar_colours
from relot.sim.charts.shapes import Facts, Timeline
from relot.sim.charts.stock import CURVES, safety_stocks
from relot.sim.charts.story import MOST_CYCLES, USUAL_CYCLES, choose_cycles
from relot.sim.charts.style import PALETTE
from relot.sim.charts.timeline import caption, lay_out


def gantt_data(chart: Chart, start: dt.date | None) -> dict[str, Any]:
    """The timelines of a chart, and the stock as well if there is only one."""
    results = [result for _, result in chart.timelines]
    cycles = choose_cycles(results, chart.cycles, max(USUAL_CYCLES, MOST_CYCLES // len(results)))
    timelines = lay_out(results, start, cycles)
    first, kinds = timelines[0], set().union(*(timeline.kinds for timeline in timelines))
    alone = len(results) == 1
    origin = first.calendar.origin
    return {
        "span": first.span,
        "origin": origin and (origin - dt.datetime(1970, 1, 1)) / dt.timedelta(days=1),
        "cycleDays": first.cycle_days,
        "bars": {kind: _bar_look(kind) for kind in BARS},
        "marks": {kind: look._asdict() for kind, look in MARKS.items()},
        "tones": TONES,
        "legend": [kind for kind in LEGEND_ORDER if kind in kinds],
        "timelines": [
            {
                "name": printable(name),
                "caption": caption(result, cycles, priced=alone),
                **_shapes(timeline),
            }
            for (name, result), timeline in zip(chart.timelines, timelines, strict=True)
        ],
        "stock": _stock(results[0], first) if alone else None,
    }


def _bar_look(kind: str) -> dict[str, Any]:
    colours = [bar_colours(kind, cycle + 1) for cycle in range(len(PALETTE))]
    return {"name": BARS[kind].name, "hatch": BARS[kind].hatch[:1], "colours": colours}


def _shapes(timeline: Timeline) -> dict[str, Any]:
    order = list(BARS)
    bars = sorted(timeline.bars, key=lambda bar: order.index(bar.kind))
    marks = sorted(timeline.marks, key=lambda mark: list(MARKS).index(mark.kind))
    return {
        "cycles": timeline.cycles,
        "cycleDays": timeline.cycle_days,
        "lanes": [(name, *_short(*lane)) for name, lane in timeline.lanes.items()],
        "bars": [
            (bar.kind, bar.cycle, *_short(bar.start, bar.end, *bar.band), _facts(bar.facts))
            for bar in bars
        ],
        "marks": [(m.kind, m.cycle, *_short(m.day, m.y), _facts(m.facts)) for m in marks],
        "labels": [
            (
                label.texts,
                label.outside,
                label.alike,
                label.place,
                label.tone,
                *_short(label.start, label.end, *label.band, *label.lane, label.least_scale),
            )
            for label in timeline.labels
        ],
    }


def _stock(result: Result, timeline: Timeline) -> dict[str, Any]:
    levels = read_levels(result, timeline.span)._asdict()
    return {
        "levels": {name: _short(*curve) for name, curve in levels.items()},
        "curves": CURVES,
        "safety": safety_stocks(result),
    }


def _facts(facts: Facts) -> list[str]:
    return [printable(fact) for fact in facts]


def _short(*numbers: float) -> list[float]:
    return [float(f"{number:.10g}") for number in numbers]
