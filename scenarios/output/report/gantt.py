"""Timelines as plain data, which the page's script draws at any width and zoom."""

import datetime as dt
import math
from typing import Any

from relot.scenarios.output.words import printable
from relot.sim.charts.labels import place_labels
from relot.sim.charts.looks import BARS, LOW_LANE, MARKS, TONES, bar_colours, legend_kinds
from relot.sim.charts.shapes import Band, Timeline
from relot.sim.charts.style import PALETTE

_NARROWEST, _WIDEST_PACE, _TEXT_SIZE = 180, 1_500, 8.25  # points


def gantt_data(timelines: list[Timeline]) -> dict[str, Any]:
    """Timelines over the same days, with the looks of their shapes."""
    first, origin = timelines[0], timelines[0].calendar.origin
    # The more labels there are, the fewer the zooms for which they are placed.
    steps = min(8, max(2, 3_000 // (1 + sum(len(timeline.labels) for timeline in timelines))))
    least = _NARROWEST / (first.span[1] - first.span[0])
    doublings = max(1, math.ceil(math.log2(_WIDEST_PACE / first.pace / least)))
    scales = [least * 2 ** (step / steps) for step in range(doublings * steps)]
    colours = {kind: [bar_colours(kind, n + 1) for n in range(len(PALETTE))] for kind in BARS}
    return {
        "span": first.span,
        "pace": first.pace,
        "origin": origin and (origin - dt.datetime(1970, 1, 1)) / dt.timedelta(days=1),
        "bars": {kind: look._asdict() | {"colours": colours[kind]} for kind, look in BARS.items()},
        "marks": {kind: look._asdict() for kind, look in MARKS.items()},
        "lowLane": LOW_LANE,
        "legend": legend_kinds(timelines, timelines[-1].curves),
        "curves": _short(timelines[-1].curves),
        "timelines": [_shapes(timeline) | _labels(timeline, scales) for timeline in timelines],
    }


def _shapes(timeline: Timeline) -> dict[str, Any]:
    return {
        **{key: _short(getattr(timeline, key)) for key in ("name", "caption", "lanes", "stripes")},
        "bars": _short([bar for kind in BARS for bar in timeline.bars if bar.kind == kind]),
        "marks": _short([mark for kind in MARKS for mark in timeline.marks if mark.kind == kind]),
    }


def _labels(timeline: Timeline, scales: list[float]) -> dict[str, Any]:
    """The labels that fit at each scale, in points a day.

    Each hangs on a day under its own text, so that stretching to a larger scale makes no overlap.
    One in the middle of its span hangs on the whole span, and so can follow it out of view.
    """
    (first, last), height = timeline.span, timeline.height
    numbers: dict[tuple[Any, ...], int] = {}
    zooms: list[tuple[float, list[int]]] = [(scale, []) for scale in scales]
    for scale, shown in zooms:
        view = ((last - first) * scale, height, timeline.span, Band(0, height))
        for label, text, box, size, upright in place_labels(timeline, *view, _TEXT_SIZE):
            start, end, middle = label.start, label.end, first + box.x / scale
            shift = (middle - (start + end) / 2) * scale
            if abs(shift) + abs(box.y - label.band.middle) > 0.01:
                shift = max(-box.width / 2, min(shift, box.width / 2))
                start = end = middle - shift / scale
            place = (*_short([start, end]), *(round(n, 2) for n in (shift, box.y, box.width, size)))
            key = (printable(text), TONES[label.tone], label.tone == "strong", upright, *place)
            shown.append(numbers.setdefault(key, len(numbers)))
    return {"labels": list(numbers), "zooms": zooms}


def _short(value: Any) -> Any:
    """Plain lists of printable text and numbers of ten digits."""
    if isinstance(value, str):
        return printable(value)
    return [_short(item) for item in value] if hasattr(value, "__len__") else float(f"{value:.10g}")
