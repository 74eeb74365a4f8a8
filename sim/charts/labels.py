"""Places labels so that none overlaps another, for Matplotlib and for the report alike."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import accumulate, product, zip_longest
from typing import NamedTuple

from matplotlib import font_manager

from relot.sim.charts.looks import BARS, MARKS, mark_scale
from relot.sim.charts.shapes import Band, Label, Timeline

FONT = ["DejaVu Sans", "sans-serif"]
_SMALLER, _LINE, _GAP = 0.85, 1.2, 1.5
_REACH = 7  # paces; words that stretch further no longer show what they are about


class Box(NamedTuple):
    """A rectangle by its middle, in points from the top left of the chart."""

    x: float
    y: float
    width: float
    height: float


class Placed(NamedTuple):
    """A label as it is shown."""

    label: Label
    text: str
    box: Box
    size: float
    upright: bool = True


def place_labels(
    timeline: Timeline,
    width: float,
    height: float,
    days: Sequence[float],
    ys: Band,
    size: float = 8,
) -> Iterator[Placed]:
    """The labels that fit when these days and heights fill so many points, weightiest first."""
    across, down = width / (days[1] - days[0]), height / (ys.bottom - ys.top)
    pace, bottoms = timeline.pace * across, [lane.band.bottom for lane in timeline.lanes]

    def box(start: float, end: float, band: Band) -> Box:
        x, y = ((start + end) / 2 - days[0]) * across, (band.middle - ys.top) * down
        return Box(x, y, (end - start) * across, (band.bottom - band.top) * down)

    bars, taken = _Boxes(pace), _Boxes(pace)
    first, last = sorted(days)
    for bar in timeline.bars:
        if not BARS[bar.kind].backdrop and bar.start <= last and bar.end >= first:
            bars.add(box(max(first, bar.start), min(last, bar.end), bar.band))
    for mark in timeline.marks:
        if not MARKS[mark.kind].backdrop:
            side = MARKS[mark.kind].size * mark_scale(pace)
            taken.add(Box((mark.day - days[0]) * across, (mark.y - ys.top) * down, side, side))
    for label in sorted(timeline.labels, key=lambda label: label.rank):
        start, end = max(first, label.start), min(last, label.end)
        if end < start or across < label.least_scale:
            continue
        own = timeline.lanes[bisect(bottoms, label.band.middle)][1]
        lane = box(first, last, Band(max(ys.top, own.top), min(ys.bottom, own.bottom)))
        for placed, inside in _choices(label, box(start, end, label.band), size, width, pace):
            at = placed.box
            if _holds(lane, at) and not taken.hit(at) and (inside or not bars.hit(at)):
                taken.add(at._replace(width=at.width + (0.6 if inside else 8)))
                yield placed
                break


def _choices(
    label: Label, span: Box, size: float, room: float, pace: float
) -> Iterator[tuple[Placed, bool]]:
    """The places to try, best first, and whether each lies inside its bar."""
    if label.place == "inside":
        yield from ((placed, True) for placed in _within(label, span, size))
        texts = label.outside
    else:
        reach = span.width + _REACH * pace
        texts = [t for t in label.texts if t == label.texts[-1] or text_size(t, size)[0] <= reach]
    for text in texts:
        width, height = text_size(text, size, label.tone == "strong")
        kept_in = min(max(span.x, width / 2 + _GAP), room - width / 2 - _GAP)
        below, slack = span.y + (span.height + height) / 2 + _GAP, (span.width - width) / 2
        under = [(x, below) for x in (kept_in, span.x - slack, span.x + slack)]
        after, before = ((span.x + way * (slack + width + 8), span.y) for way in (1, -1))
        places = {
            "centre": [(kept_in, span.y)],
            "beside": [after, *under, before] if span.width else [after, before],
        }
        for x, y in places.get(label.place, [*under, after]):
            yield Placed(label, text, Box(x, y, width, height), size), False


def _within(label: Label, span: Box, usual: float) -> Iterator[Placed]:
    pairs = list(zip_longest(label.texts, label.alike, fillvalue=""))
    for upright, sizes in ((True, (usual, usual * _SMALLER)), (False, (usual * _SMALLER,))):
        for (text, longest), size in product(pairs, sizes):
            width, height = text_size(text, size, label.tone == "strong")
            if upright:
                needed = 2.0 + max(width, text_size(longest, size)[0])
            else:
                width, height, needed = height, width, height - 0.5
            if needed <= span.width and height <= span.height:
                yield Placed(label, text, Box(span.x, span.y, width, height), size, upright)


def _holds(outer: Box, inner: Box) -> bool:
    across = 2 * abs(outer.x - inner.x) <= outer.width - inner.width
    return across and 2 * abs(outer.y - inner.y) <= outer.height - inner.height


class _Boxes:
    """Boxes filed by the columns that they touch, so that a search looks only nearby."""

    def __init__(self, pace: float) -> None:
        self._step = max(16.0, pace)
        self._columns: dict[int, list[Box]] = defaultdict(list)

    def _near(self, box: Box) -> list[list[Box]]:
        first, last = (int((box.x + way * box.width) // self._step) for way in (-0.5, 0.5))
        return [self._columns[column] for column in range(first, last + 1)]

    def add(self, box: Box) -> None:
        for column in self._near(box):
            column.append(box)

    def hit(self, box: Box) -> bool:
        return any(
            2 * abs(y - box.y) < height + box.height and 2 * abs(x - box.x) < width + box.width
            for column in self._near(box)
            for x, y, width, height in column
        )


@lru_cache(maxsize=2**15)
def text_size(text: str, size: float, bold: bool = False) -> tuple[float, float]:
    """Width and height in points, from the widths of the letters: far quicker than a layout."""
    lines = text.split("\n")
    width = max(sum(_advance(letter, bold) for letter in line) for line in lines)
    return width * size * 1.03, len(lines) * size * _LINE


@cache
def _advance(letter: str, bold: bool) -> float:
    properties = font_manager.FontProperties(family=FONT[0], weight="bold" if bold else "normal")
    font = font_manager.get_font(font_manager.findfont(properties))
    if not font.get_char_index(ord(letter)):
        return 1.2
    font.set_size(100, 72)
    return font.load_char(ord(letter)).linearHoriAdvance / 65536 / 100


def shortened(text: str, width: float, size: float, bold: bool = False) -> str:
    """One line of at most ``width`` points."""
    text = " ".join(text[:1000].split())
    if text_size(text, size, bold)[0] <= width:
        return text
    used = list(accumulate(text_size(letter, size, bold)[0] for letter in "…" + text))
    return text[: bisect(used[1:], width)].rstrip() + "…"
