"""The Gantt chart of a page: its script and style, and timelines as the plain data that it draws.

gantt.js describes how to use the script.
"""

import datetime as dt
import math
from collections.abc import Sequence
from functools import cache
from importlib import resources
from typing import Any

import numpy as np

from relot.scenarios.output.words import printable
from relot.sim.charts.labels import place_for_zooms
from relot.sim.charts.looks import BARS, LEAST_TIME_OFF, MARKS, TONES, bar_colours, legend_kinds
from relot.sim.charts.shapes import Curve, Timeline
from relot.sim.charts.style import PALETTE

_NARROWEST, _WIDEST_PACE, _TEXT_SIZE = 180, 1_500, 8.25  # points


def asset(*names: str) -> str:
    """These files of the report's folder, one after another."""
    folder = resources.files("relot.scenarios.output.report")
    return "\n".join(folder.joinpath(name).read_text(encoding="utf-8") for name in names)


def gantt_script() -> str:
    """One JavaScript module, which exports the class ``Gantt``."""
    return asset("axis.js", "panels.js", "lanes.js", "controls.js", "input.js", "gantt.js")


def gantt_style() -> str:
    """The style sheet that the script needs."""
    return asset("gantt.css")


def gantt_data(timelines: Sequence[Timeline]) -> dict[str, Any]:
    """Timelines over the same days, with the looks of their shapes, ready for JSON."""
    first, origin = timelines[0], timelines[0].calendar.origin
    # The more labels there are, the fewer the zooms for which they are placed.
    steps = min(8, max(2, 2_000 // (1 + sum(len(timeline.labels) for timeline in timelines))))
    least = _NARROWEST / (first.span[1] - first.span[0])
    doublings = max(1, math.ceil(math.log2(_WIDEST_PACE / first.pace / least)))
    scales = [least * 2 ** (step / steps) for step in range(doublings * steps)]
    digits = 7 - math.floor(math.log10(first.pace))
    return {
        **_looks(),
        "span": first.span,
        "pace": first.pace,
        "origin": origin and (origin - dt.datetime(1970, 1, 1)) / dt.timedelta(days=1),
        "legend": legend_kinds(timelines, timelines[-1].curves),
        "curves": [_curve(curve, digits, 6) for curve in timelines[-1].curves],
        "timelines": [
            _shapes(timeline, digits) | {"labels": _labels(timeline, scales, digits)}
            for timeline in timelines
        ],
    }


@cache
def _looks() -> dict[str, Any]:
    colours = {kind: [bar_colours(kind, n + 1) for n in range(len(PALETTE))] for kind in BARS}
    return {
        "bars": {kind: look._asdict() | {"colours": colours[kind]} for kind, look in BARS.items()},
        "marks": {kind: look._asdict() for kind, look in MARKS.items()},
        "tones": TONES,
        "leastTimeOff": LEAST_TIME_OFF,
    }


def _shapes(timeline: Timeline, digits: int) -> dict[str, Any]:
    """Bars and marks come in the order in which they are drawn. A mark has no length or height."""
    order = {kind: place for place, kind in enumerate([*BARS, *MARKS])}
    shapes: list[tuple[Any, ...]] = [(*bar[:4], *bar.band, *bar[5:]) for bar in timeline.bars]
    shapes += [
        (kind, group, day, day, y, y, *rest) for kind, group, day, y, *rest in timeline.marks
    ]
    shapes.sort(key=lambda shape: order[shape[0]])
    return {
        "name": printable(timeline.name),
        "caption": "\n".join(_texts(timeline.caption.split("\n"))),
        "lanes": [(printable(name), *band, *rest) for name, band, *rest in timeline.lanes],
        "stripes": np.round(timeline.stripes, digits).tolist(),
        "timeOff": {key: np.round(off, digits).tolist() for key, off in timeline.time_off.items()},
        "curves": [_curve(curve, digits, 2) for curve in timeline.lane_curves],
        "shapes": [
            (
                kind,
                group,
                round(a, digits),
                round(b, digits),
                round(top, 2),
                round(low, 2),
                _texts(facts),
                of,
            )
            for kind, group, a, b, top, low, facts, of in shapes
        ],
        "subjects": [
            (name, _texts(facts), notable, start, cause, printable(sentence))
            for name, (facts, notable, start, cause, sentence) in timeline.subjects.items()
        ],
    }


def _labels(timeline: Timeline, scales: list[float], digits: int) -> list[list[Any]]:
    """Each label with the scales between which it shows, of which the second may be null.

    One in the middle of its span hangs on the whole span, and so can follow it out of view.
    """
    (first, last), labels = timeline.span, []
    latest: dict[tuple[Any, ...], list[Any]] = {}
    for placed, least, most in place_for_zooms(timeline, scales, _TEXT_SIZE):
        label, text, day, shift, y, width, _, size, upright, _ = placed
        key = (id(label), text, day, round(shift, 1), y, size, upright)
        if (entry := latest.get(key)) is None or entry[1] != least:
            start, end = max(first, label.start), min(last, label.end)
            if day != (start + end) / 2 or y != label.band.middle:
                start = end = day
            place = (round(start, digits), round(end, digits), key[3], round(y, 2), round(width, 2))
            entry = [least, None, printable(text), label.tone, upright, label.subject, *place, size]
            labels.append(entry)
            latest[key] = entry
        entry[1] = None if most == math.inf else most
    return labels


def _curve(curve: Curve, digits: int, level_digits: int) -> list[Any]:
    days, levels = np.round(curve.days, digits), np.round(curve.levels, level_digits)
    return [printable(curve.name), *curve[1:3], days.tolist(), levels.tolist(), float(curve.zero)]


def _texts(texts: Sequence[str]) -> list[str]:
    return [text if text.isprintable() else printable(text) for text in texts]
