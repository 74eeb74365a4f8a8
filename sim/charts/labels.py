"""Places labels so that none overlaps another, for Matplotlib and for the report alike."""

import math
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise, product, zip_longest
from typing import NamedTuple

from relot.sim.charts.looks import BARS, MARKS, mark_scale
from relot.sim.charts.measure import text_size
from relot.sim.charts.shapes import Band, Label, Timeline

_SMALLER, _GAP = 0.85, 1.5
_REACH = 7  # paces; words that stretch further no longer show what they are about


_Option = tuple[float, str, float, float, float, bool]
"""The width that a text needs, the text, its width, height and size, and whether it is upright."""


class _Wanted(NamedTuple):
    """A label with the part of its span that is in view. It cannot fit below scale ``least``."""

    least: float
    label: Label
    lane: int
    start: float
    end: float
    top: float
    bottom: float
    within: list[_Option]


class Placed(NamedTuple):
    """A label as it is shown: its middle is ``shift`` points after ``day``, and ``y`` points down.

    It hangs on that day so that zooming in makes no overlap. It is ``final`` if more room would
    not improve it.
    """

    label: Label
    text: str
    day: float
    shift: float
    y: float
    width: float
    height: float
    size: float
    upright: bool
    final: bool


def place_labels(
    timeline: Timeline, width: float, height: float, days: Sequence[float], ys: Band
) -> list[Placed]:
    """The labels that fit when these days and heights fill so many points."""
    return _Placer(timeline, days, ys, height, 8).place(width / (days[1] - days[0]))


def place_for_zooms(
    timeline: Timeline, scales: Sequence[float], size: float
) -> Iterator[tuple[Placed, float, float]]:
    """The labels at rising scales, in points a day, each with the scales between which it holds."""
    placer = _Placer(timeline, timeline.span, Band(0, timeline.height), timeline.height, size)
    for scale, larger in pairwise([*scales, math.inf]):
        for placed in placer.place(scale):
            yield placed, scale, math.inf if placed.final else larger


class _Boxes:
    """Things that reach some points to either side of their days, at any scale. They are filed by
    lane and time, so that a search looks only nearby."""

    def __init__(self, step: float) -> None:
        self._step = step
        self._cells: dict[tuple[int, int], list[tuple[float, ...]]] = defaultdict(list)

    def add(self, lane: int, scale: float, *box: float) -> None:
        """A box is its first and last day, its points beyond them, and its top and bottom."""
        first, last = box[0] - box[2] / scale, box[1] + box[3] / scale
        for cell in range(int(first // self._step), int(last // self._step) + 1):
            self._cells[lane, cell].append(box)

    def hit(self, lane: int, scale: float, area: tuple[float, ...], shrink: float = 1) -> bool:
        """An area is its first and last day, and its top and bottom."""
        (first, last, top, bottom), reach = area, shrink / scale
        for cell in range(int(first // self._step), int(last // self._step) + 1):
            for start, end, left, right, upper, lower in self._cells.get((lane, cell), ()):
                if start - left * reach < last and end + right * reach > first:
                    trim = (1 - shrink) * left  # Only marks shrink, and they are square.
                    if upper + trim < bottom and lower - trim > top:
                        return True
        return False


class _Placer:
    """Places labels at one scale after another. A final label is not placed again, but kept clear
    of, which leaves little to do at each further scale."""

    def __init__(
        self, timeline: Timeline, days: Sequence[float], ys: Band, height: float, size: float
    ) -> None:
        self._first, self._last = first, last = days[0], days[1]
        self._pace, self._size = timeline.pace, size
        self._step = max(timeline.pace, abs(last - first) / 200)
        self._bars, self._marks, self._final = (_Boxes(self._step) for _ in range(3))
        down, bottoms = height / (ys.bottom - ys.top), [x.band.bottom for x in timeline.lanes]

        def shown(band: Band) -> tuple[float, float]:
            return (band.top - ys.top) * down, (band.bottom - ys.top) * down

        self._lanes = [
            (max(0, a), min(height, b)) for a, b in (shown(x.band) for x in timeline.lanes)
        ]
        for bar in timeline.bars:
            if not BARS[bar.kind].backdrop and bar.start <= last and bar.end >= first:
                span = max(first, bar.start), min(last, bar.end)
                self._bars.add(bisect(bottoms, bar.band.middle), 1, *span, 0, 0, *shown(bar.band))
        for kind, _, day, y, *_ in timeline.marks:
            if not MARKS[kind].backdrop:
                half, at = MARKS[kind].size / 2, (y - ys.top) * down
                box = (day, day, half, half, at - half, at + half)
                # Filed for the smallest scale that a chart is drawn at.
                self._marks.add(bisect(bottoms, y), 150 / (abs(last - first) or 1), *box)
        self._open = []
        for label in sorted(timeline.labels, key=lambda label: label.rank):
            if (start := max(first, label.start)) <= (end := min(last, label.end)):
                (top, bottom), lane = shown(label.band), bisect(bottoms, label.band.middle)
                within = _within(label, size, bottom - top) if label.place == "inside" else []
                least = label.least_scale
                if label.place == "inside" and not label.outside:
                    needed = min((option[0] for option in within), default=math.inf)
                    least = max(least, needed / (end - start) if end > start else math.inf)
                self._open.append(_Wanted(least, label, lane, start, end, top, bottom, within))

    def place(self, scale: float) -> list[Placed]:
        """The labels that fit at this scale, but for those that were final at a smaller one."""
        passing, shrink = _Boxes(self._step), mark_scale(self._pace * scale)
        placed, still_open = [], []
        for entry in self._open:
            found = self._fit(scale, shrink, passing, entry) if scale >= entry.least else None
            if found:
                placed.append(found)
            if not (found and found.final):
                still_open.append(entry)
        self._open = still_open
        return placed

    def _fit(self, scale: float, shrink: float, passing: _Boxes, wanted: _Wanted) -> Placed | None:
        _, label, lane, start, end, *_ = wanted
        (ceiling, floor), bars, marks = self._lanes[lane], self._bars, self._marks
        choices = self._choices(scale, wanted)
        for (_, text, width, height, size, upright), day, y, inside, best in choices:
            half = width / 2 / scale
            area = left, right, upper, lower = (
                day - half,
                day + half,
                y - height / 2,
                y + height / 2,
            )
            if left < self._first or right > self._last or upper < ceiling or lower > floor:
                continue
            if (not inside and bars.hit(lane, scale, area)) or marks.hit(lane, scale, area, shrink):
                continue
            if passing.hit(lane, scale, area) or self._final.hit(lane, scale, area):
                continue
            hook = min(max(day, start), end)
            if not left <= hook <= right:
                # Zooming in would slide whatever lies between a label and its bar under the label.
                edge, hair = left if hook < left else right, 0.01 / scale
                gap = (min(hook, edge) + hair, max(hook, edge) - hair, upper, lower)
                if bars.hit(lane, scale, gap) or marks.hit(lane, scale, gap, 1e-9):
                    hook, best = edge, False
            shift, pad = (day - hook) * scale, width / 2 + (0.3 if inside else 4)
            box = (hook, hook, pad - shift, pad + shift, upper, lower)
            (self._final if best else passing).add(lane, scale, *box)
            return Placed(label, text, hook, shift, y, width, height, size, upright, best)
        return None

    def _choices(
        self, scale: float, wanted: _Wanted
    ) -> Iterator[tuple[_Option, float, float, bool, bool]]:
        """The places to try, best first: text, day, y, whether inside its bar, whether the best."""
        _, label, _, start, end, top, bottom, within = wanted
        middle, y, room = (start + end) / 2, (top + bottom) / 2, (end - start) * scale
        for option in within:
            if option[0] <= room:
                yield option, middle, y, True, option is within[0]
        inside, size = label.place == "inside", self._size
        texts = label.outside if inside else label.texts
        for text in texts:
            width, height = text_size(text, size, label.tone == "strong")
            if not inside and text != texts[-1] and width > room + _REACH * self._pace * scale:
                continue
            half, edge = width / 2 / scale, (width / 2 + _GAP) / scale
            kept_in = min(max(middle, self._first + edge), self._last - edge)
            below = bottom + height / 2 + _GAP
            under = [(kept_in, below), (start + half, below), (end - half, below)]
            after, before = (end + half + 8 / scale, y), (start - half - 8 / scale, y)
            if label.place == "centre":
                places = [(kept_in, y)]
            elif label.place == "beside":
                places = [after, *under, before] if room else [after, before]
            else:
                places = [*under, after]
            best = (
                not inside and text == texts[0] and (label.place == "beside" or kept_in == middle)
            )
            for place in places:
                yield (0, text, width, height, size, True), *place, False, best
                best = False


def _within(label: Label, usual: float, room: float) -> list[_Option]:
    """The ways to write a label inside a bar of this height, best first."""
    options, pairs = [], list(zip_longest(label.texts, label.alike, fillvalue=""))
    for upright, sizes in ((True, (usual, usual * _SMALLER)), (False, (usual * _SMALLER,))):
        for (text, longest), size in product(pairs, sizes):
            width, height = text_size(text, size, label.tone == "strong")
            if upright:
                needed = 2.0 + max(width, text_size(longest, size)[0])
            else:
                width, height, needed = height, width, height - 0.5
            if height <= room:
                options.append((needed, text, width, height, size, upright))
    return options
