"""Places labels when the chart is drawn, so that none overlaps another at any size or zoom."""

from collections.abc import Iterator
from functools import cache
from itertools import product, zip_longest
from typing import Any, NamedTuple

import numpy as np
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.text import Text

from relot.sim.charts.looks import MARKS, TONES, mark_scale
from relot.sim.charts.shapes import Label, Timeline

SIZE, SMALL = 8.0, 6.8
FONT = ["DejaVu Sans", "sans-serif"]
_LINE, _GAP = 1.2, 1.5
_MOST_CYCLES_WIDE = 7


class Box(NamedTuple):
    """A rectangle in points from the top left of the axes."""

    left: float
    right: float
    top: float
    bottom: float


class Placed(NamedTuple):
    """A label as it is shown."""

    text: str
    box: Box
    size: float
    upright: bool = True


class LabelLayer(Artist):
    """Shows as many of a timeline's labels as there is room for, the weightiest first."""

    zorder = 6

    def __init__(self, ax: Axes, timeline: Timeline) -> None:
        super().__init__()
        self._ax, self._timeline = ax, timeline
        self._texts: list[Text] = []
        self._placed_for: tuple[float, ...] = ()
        self.set_in_layout(False)

    def get_children(self) -> list[Artist]:
        return list(self._texts)

    def draw(self, renderer: Any) -> None:
        ax = self._ax
        width, height = (side * 72 / ax.figure.dpi for side in (ax.bbox.width, ax.bbox.height))
        view = (round(width, 3), round(height, 3), *ax.get_xlim(), *ax.get_ylim())
        if view != self._placed_for:
            self._placed_for, room = view, _Room(self._timeline, *view)
            self._texts = [
                self._text(label, placed, width, height)
                for label in self._timeline.labels
                if (placed := room.place(label))
            ]
        for text in self._texts:
            text.draw(renderer)

    def _text(self, label: Label, placed: Placed, width: float, height: float) -> Text:
        left, right, top, bottom = placed.box
        text = Text(
            (left + right) / 2 / width,
            1 - (top + bottom) / 2 / height,
            placed.text,
            color=TONES[label.tone],
            fontfamily=FONT,
            fontsize=placed.size,
            fontweight="bold" if label.tone == "strong" else "normal",
            horizontalalignment="center",
            verticalalignment="center",
            rotation=0 if placed.upright else 90,
            transform=self._ax.transAxes,
        )
        text.set_figure(self._ax.figure)
        return text


class _Room:
    """The space in the axes that bars, marks and earlier labels have left."""

    def __init__(self, timeline: Timeline, width: float, height: float, *limits: float) -> None:
        self._width, self._height = width, height
        self._first, last, bottom, self._top = limits
        self._across, self._down = width / (last - self._first), height / (bottom - self._top)
        bars = [
            Box(self._x(bar.start), self._x(bar.end), *map(self._y, bar.band))
            for bar in timeline.bars
            if bar.kind not in ("closure", "ideal")
        ]
        marks, scale = [], mark_scale(timeline.cycle_days * self._across)
        for mark in timeline.marks:
            x, y, half = self._x(mark.day), self._y(mark.y), MARKS[mark.kind].size * scale / 2
            if mark.kind != "due":
                marks.append(Box(x - half, x + half, y - half, y + half))
        self._cycle = timeline.cycle_days * self._across
        self._bars = np.array(bars).reshape(-1, 4)
        self._taken = np.array(marks).reshape(-1, 4)

    def _x(self, day: float) -> float:
        return (day - self._first) * self._across

    def _y(self, y: float) -> float:
        return (y - self._top) * self._down

    def place(self, label: Label) -> Placed | None:
        """Take the first free place for the label, if there is one."""
        left, right = max(0, self._x(label.start)), min(self._width, self._x(label.end))
        if right < left or self._across < label.least_scale:
            return None
        span = Box(left, right, *map(self._y, label.band))
        top, bottom = max(0, self._y(label.lane.top)), min(self._height, self._y(label.lane.bottom))
        lane = Box(0, self._width, top, bottom)
        if label.place != "inside":
            # Words that stretch over many cycles no longer show which one they are about.
            reach = right - left + _MOST_CYCLES_WIDE * self._cycle
            short = [text for text in label.texts[:-1] if text_size(text, SIZE)[0] <= reach]
            label = label._replace(texts=(*short, label.texts[-1]))
            return self._take(_around(label, span, self._width), lane, on_bars=False)
        outside = label._replace(texts=label.outside, place="near")
        return self._take(_within(label, span), lane, on_bars=True) or self._take(
            _around(outside, span, self._width), lane, on_bars=False
        )

    def _take(self, choices: Iterator[Placed], lane: Box, *, on_bars: bool) -> Placed | None:
        for placed in choices:
            left, right, top, bottom = box = placed.box
            if left < lane.left or right > lane.right or top < lane.top or bottom > lane.bottom:
                continue
            if not _hits(box, self._taken) and (on_bars or not _hits(box, self._bars)):
                margin = 0.3 if on_bars else 4.0
                self._taken = np.vstack([self._taken, (left - margin, right + margin, top, bottom)])
                return placed
        return None


def _within(label: Label, span: Box) -> Iterator[Placed]:
    x, y = (span.left + span.right) / 2, (span.top + span.bottom) / 2
    pairs = list(zip_longest(label.texts, label.alike, fillvalue=""))
    for upright, sizes in ((True, (SIZE, SMALL)), (False, (SMALL,))):
        for (text, longest), size in product(pairs, sizes):
            width, height = text_size(text, size, label.tone == "strong")
            if upright:
                spare = 2.0 + max(0.0, text_size(longest, size)[0] - width)
            else:
                width, height, spare = height, width, -0.5
            if width + spare <= span.right - span.left and height <= span.bottom - span.top:
                yield Placed(text, _box(x, y, width, height), size, upright)


def _around(label: Label, span: Box, room: float) -> Iterator[Placed]:
    x, y = (span.left + span.right) / 2, (span.top + span.bottom) / 2
    for text in label.texts:
        width, height = text_size(text, SIZE, label.tone == "strong")
        kept_in = min(max(x, width / 2 + _GAP), room - width / 2 - _GAP)
        below = span.bottom + height / 2 + _GAP
        slides = (kept_in, span.left + width / 2, span.right - width / 2)
        under = [(slide, below) for slide in slides]
        beside = [(span.right + width / 2 + 8, y), (span.left - width / 2 - 8, y)]
        places = {
            "centre": [(kept_in, y)],
            "near": [*under, beside[0]],
            "beside": [beside[0], *under] if span.right > span.left else beside,
        }
        for place in places[label.place]:
            yield Placed(text, _box(*place, width, height), SIZE)


def _box(x: float, y: float, width: float, height: float) -> Box:
    return Box(x - width / 2, x + width / 2, y - height / 2, y + height / 2)


def _hits(box: Box, others: Any) -> bool:
    across = (others[:, 0] < box.right) & (others[:, 1] > box.left)
    return bool((across & (others[:, 2] < box.bottom) & (others[:, 3] > box.top)).any())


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
    used = text_size("…", size, bold)[0]
    for count, letter in enumerate(text):
        if (used := used + text_size(letter, size, bold)[0]) > width:
            return text[:count].rstrip() + "…"
    return text
