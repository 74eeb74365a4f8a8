"""Draws a timeline's shapes with Matplotlib."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, MaxNLocator

from relot.sim.charts.axis import set_time_axis
from relot.sim.charts.labels import Placed, place_labels
from relot.sim.charts.looks import (
    BARS,
    LEAST_TIME_OFF,
    MARKS,
    TIME_OFF,
    TONES,
    bar_colours,
    mark_scale,
)
from relot.sim.charts.measure import FONT, shortened
from relot.sim.charts.shapes import Band, Curve, Lane, Timeline
from relot.sim.charts.style import FAINT, INK, MUTED, plain
from relot.sim.charts.wording import amount, brief_amount


def draw_timeline(ax: Axes, timeline: Timeline) -> None:
    """Fill the axes with the lanes, bars, marks and labels."""
    _draw_lanes(ax, timeline)
    for order, kind in enumerate(BARS):
        if bars := [bar for bar in timeline.bars if bar.kind == kind]:
            corners = [_corners(bar.start, bar.end, bar.band) for bar in bars]
            faces, edges = zip(*(bar_colours(kind, bar.group) for bar in bars), strict=True)
            style: dict[str, Any] = _bar_style(kind) | {"zorder": 2 + order / 100, "gid": kind}
            ax.add_collection(PolyCollection(corners, facecolors=faces, edgecolors=edges, **style))
    for curve in timeline.lane_curves:
        _draw_curve(ax, curve, curve.zero, curve.zero - curve.levels)
    lines = {}
    for kind in MARKS:
        if marks := [mark for mark in timeline.marks if mark.kind == kind]:
            days, heights = [mark.day for mark in marks], [mark.y for mark in marks]
            lines[kind] = ax.add_line(
                Line2D(days, heights, zorder=5, gid=kind, **_mark_style(kind))
            )
    ax.add_artist(_Fitter(ax, timeline, lines))
    ax.set_ylim(timeline.height, 0)
    set_time_axis(ax, timeline.calendar, timeline.span)


def draw_curves(ax: Axes, timeline: Timeline) -> None:
    """Fill the axes with stock above the line and backlog below it."""
    for curve in timeline.curves:
        _draw_curve(ax, curve, 0, curve.levels)
    ax.axhline(0, color=MUTED, linewidth=0.7)
    ax.yaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 2.5, 5, 10]))
    if owed := any(min(curve.levels) < 0 for curve in timeline.curves):
        # Reach at least one tick below the line, or the backlog would have no scale.
        step = np.diff(ax.get_yticks())[0]
        ax.set_ylim(bottom=min(ax.get_ylim()[0], -1.05 * step))
    ax.yaxis.set_major_formatter(FuncFormatter(_units))
    ax.set_ylabel("Owed  |  In stock" if owed else "In stock", fontsize=9, color=INK)
    set_time_axis(ax, timeline.calendar, timeline.span)


def _draw_curve(ax: Axes, curve: Curve, zero: float, ys: Any) -> None:
    name, colour, style, days, *_ = curve
    if style == "area":
        ax.fill_between(days, zero, ys, facecolor=colour, linewidth=0, label=plain(name))
    else:
        width = 1.0 if len(days) < 200 else 0.6
        ax.plot(days, ys, color=colour, lw=width, ls=style, label=plain(name), zorder=3)


def legend_handle(kind: str) -> Artist:
    """A sample of a kind of bar or mark."""
    if kind in BARS:
        face, edge = bar_colours(kind, 1)
        return Patch(facecolor=face, edgecolor=edge, label=BARS[kind].name, **_bar_style(kind))
    look = MARKS[kind]
    return Line2D([], [], label=look.name, markersize=min(10, look.size), **_mark_style(kind))


def _units(level: float, _: object) -> str:
    if abs(level) >= 1e6:
        return brief_amount(abs(level))
    return amount(abs(level)) if abs(level) >= 100 else f"{abs(level):.4g}"


def _corners(start: float, end: float, band: Band) -> list[tuple[float, float]]:
    return [(start, band.top), (end, band.top), (end, band.bottom), (start, band.bottom)]


def name_size(lane: Lane) -> float:
    """The size of a lane's name, in points."""
    return 8 if lane.tone == "muted" else 8.5 if lane.section else 9.5


def lane_name(lane: Lane) -> str:
    """As much of a lane's name as the margin holds."""
    return shortened(lane.name, 135, name_size(lane))


def _draw_lanes(ax: Axes, timeline: Timeline) -> None:
    lanes, whole = timeline.lanes, Band(0, timeline.height)
    ax.grid(visible=False)
    ax.spines["left"].set_visible(False)
    if timeline.subjects:
        ax.grid(visible=True, axis="x", color=FAINT, linewidth=0.5)
    ax.set_yticks([lane.band.middle for lane in lanes], [plain(lane_name(lane)) for lane in lanes])
    ax.tick_params(axis="y", length=0, pad=6)
    for lane, label in zip(lanes, ax.get_yticklabels(), strict=True):
        heading = lane.tone == "strong"
        label.set(color=TONES[lane.tone], size=name_size(lane), weight=700 if heading else 400)
        ax.axhline(lane.band.top, color=MUTED if heading else FAINT, linewidth=0.7, zorder=1)
    stripes = [_corners(*stripe, whole) for stripe in timeline.stripes]
    ax.add_collection(PolyCollection(stripes, facecolors="#F5F7FA", linewidths=0, zorder=0))
    least = LEAST_TIME_OFF * np.ptp(timeline.span) / (60 * timeline.inches)
    off = [
        _corners(start, end, lane.band)
        for lane in lanes
        for start, end in timeline.time_off.get(lane.hours, ())
        if end - start >= least
    ]
    ax.add_collection(PolyCollection(off, facecolors=TIME_OFF, lw=0, zorder=0, gid="off"))
    rules = [[(m.day, m.y), (m.day, whole.bottom)] for m in timeline.marks if MARKS[m.kind].rule]
    ax.add_collection(LineCollection(rules, colors="#9AA5B1", lw=0.7, ls=":", zorder=1))


def _bar_style(kind: str) -> dict[str, Any]:
    look = BARS[kind]
    return {
        "hatch": look.hatch or None,
        "linewidth": 0.7 if look.dashed else 0.5,
        "linestyle": (0, (3, 1.6)) if look.dashed else "solid",
    }


def _mark_style(kind: str) -> dict[str, Any]:
    look = MARKS[kind]
    return {
        "linestyle": "none",
        "marker": Path([*look.outline, look.outline[0]], closed=True),
        "markerfacecolor": look.face,
        "markeredgecolor": look.edge,
        "markeredgewidth": 0.7,
    }


class _Fitter(Artist):
    """Places labels and sizes marks when the chart is drawn, so that they follow its zoom."""

    zorder = 4  # over the bars, and before the marks are drawn

    def __init__(self, ax: Axes, timeline: Timeline, marks: dict[str, Line2D]) -> None:
        super().__init__()
        self._ax, self._timeline, self._marks = ax, timeline, marks
        self._texts: list[Text] = []
        self._placed_for: object = None
        self.set_in_layout(False)

    def get_children(self) -> list[Artist]:
        return list(self._texts)

    def draw(self, renderer: Any) -> None:
        ax = self._ax
        width, height = (round(side * 72 / ax.figure.dpi, 3) for side in ax.bbox.size)
        view = (width, height, ax.get_xlim(), Band(*ax.get_ylim()[::-1]))
        if view != self._placed_for:
            self._placed_for, placed = view, place_labels(self._timeline, *view)
            self._texts = [self._text(each, width, height) for each in placed]
            scale = mark_scale(self._timeline.pace * width / np.ptp(ax.get_xlim()))
            for kind, line in self._marks.items():
                line.set_markersize(MARKS[kind].size * scale)
        for text in self._texts:
            text.draw(renderer)

    def _text(self, placed: Placed, width: float, height: float) -> Text:
        first, last = self._ax.get_xlim()
        return Text(
            (placed.day - first) / (last - first) + placed.shift / width,
            1 - placed.y / height,
            plain(placed.text),
            color=TONES[placed.label.tone],
            fontfamily=FONT,
            fontsize=placed.size,
            fontweight="bold" if placed.label.tone == "strong" else "normal",
            horizontalalignment="center",
            verticalalignment="center",
            rotation=0 if placed.upright else 90,
            transform=self._ax.transAxes,
            figure=self._ax.figure,
        )
