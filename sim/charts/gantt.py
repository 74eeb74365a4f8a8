"""Draws a timeline with Matplotlib."""

from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path

from relot.sim.charts.axis import set_time_axis
from relot.sim.charts.labels import LabelLayer
from relot.sim.charts.looks import BARS, LEGEND_ORDER, MARKS, bar_colours, mark_scale
from relot.sim.charts.shapes import Timeline
from relot.sim.charts.style import FAINT, INK, MUTED

_DASHES = (0, (3, 1.6))


def draw_timeline(ax: Axes, timeline: Timeline) -> None:
    """Fill the axes with the lanes, bars, marks and labels."""
    _draw_lanes(ax, timeline)
    for order, kind in enumerate(BARS):
        if bars := [bar for bar in timeline.bars if bar.kind == kind]:
            corners = [
                [(start, top), (end, top), (end, bottom), (start, bottom)]
                for _, _, start, end, (top, bottom), _ in bars
            ]
            faces, edges = zip(*(bar_colours(kind, bar.cycle) for bar in bars), strict=True)
            style: dict[str, Any] = _bar_style(kind) | {"zorder": 2 + order / 100, "gid": kind}
            ax.add_collection(PolyCollection(corners, facecolors=faces, edgecolors=edges, **style))
    for kind in MARKS:
        if marks := [mark for mark in timeline.marks if mark.kind == kind]:
            days, heights = [mark.day for mark in marks], [mark.y for mark in marks]
            ax.add_line(_Marks(kind, days, heights, timeline.cycle_days))
    ax.add_artist(LabelLayer(ax, timeline))
    ax.set_ylim(timeline.height, 0)
    set_time_axis(ax, timeline.calendar, timeline.span)


def legend_handles(kinds: set[str]) -> list[Artist]:
    """A sample of each of these kinds of bar and mark."""
    handles: list[Artist] = []
    for kind in (kind for kind in LEGEND_ORDER if kind in kinds):
        if kind in BARS:
            face, edge = bar_colours(kind, 1)
            name = BARS[kind].name
            handles.append(Patch(facecolor=face, edgecolor=edge, label=name, **_bar_style(kind)))
        else:
            style: dict[str, Any] = _mark_style(kind) | {"markersize": min(10, MARKS[kind].size)}
            handles.append(Line2D([], [], label=MARKS[kind].name, **style))
    return handles


def _draw_lanes(ax: Axes, timeline: Timeline) -> None:
    lanes, (first, last) = timeline.lanes, timeline.cycles
    ax.grid(visible=False)
    ax.spines["left"].set_visible(False)
    ax.set_yticks([lane.middle for lane in lanes.values()], list(lanes))
    ax.tick_params(axis="y", length=0, pad=6)
    for name, label in zip(lanes, ax.get_yticklabels(), strict=True):
        minor = name in ("Cycle", "Planner")
        label.set(color=MUTED if minor else INK, fontsize=8 if minor else 9.5)
        ax.axhline(lanes[name].top, color=FAINT, linewidth=0.8, zorder=1)
    days, bottom = timeline.cycle_days, timeline.height
    stripes = [
        [
            ((cycle - 1) * days, 0),
            (cycle * days, 0),
            (cycle * days, bottom),
            ((cycle - 1) * days, bottom),
        ]
        for cycle in range(first, last + 1)
        if cycle % 2
    ]
    ax.add_collection(PolyCollection(stripes, facecolors="#F5F7FA", linewidths=0, zorder=0))
    news = [[(m.day, m.y), (m.day, bottom)] for m in timeline.marks if m.kind == "news"]
    ax.add_collection(
        LineCollection(news, colors="#9AA5B1", linewidths=0.7, linestyles=":", zorder=1)
    )


def _bar_style(kind: str) -> dict[str, Any]:
    return {
        "hatch": BARS[kind].hatch or None,
        "linewidth": 0.7 if kind == "ideal" else 0.5,
        "linestyle": _DASHES if kind == "ideal" else "solid",
    }


def _mark_style(kind: str) -> dict[str, Any]:
    look = MARKS[kind]
    return {
        "linestyle": "none",
        "marker": Path([*look.outline, look.outline[0]], closed=True),
        "markersize": look.size,
        "markerfacecolor": look.face,
        "markeredgecolor": look.edge,
        "markeredgewidth": 0.7,
    }


class _Marks(Line2D):
    """The marks of one kind, sized to the room that a cycle has when they are drawn."""

    def __init__(self, kind: str, days: list[float], heights: list[float], cycle: float) -> None:
        super().__init__(days, heights, zorder=5, gid=kind, **_mark_style(kind))
        self._full_size, self._cycle = MARKS[kind].size, cycle

    def draw(self, renderer: Any) -> None:
        if (ax := self.axes) is not None:
            first, last = ax.get_xlim()
            points = ax.bbox.width * 72 / ax.figure.dpi * self._cycle / abs(last - first)
            self.set_markersize(self._full_size * mark_scale(points))
        super().draw(renderer)
