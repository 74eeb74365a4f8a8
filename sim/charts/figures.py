"""Timelines on axes and figures, with their headings and legends."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import offset_copy

from relot.sim.charts.gantt import draw_curves, draw_timeline, lane_name, legend_handle, name_size
from relot.sim.charts.looks import legend_kinds
from relot.sim.charts.measure import shortened, text_size
from relot.sim.charts.shapes import Curve, Timeline
from relot.sim.charts.style import INK, MUTED, axes_or_new, new_figure, plain

_LANE_NAMES = 1.15  # inches, at least


def gantt_axes(timeline: Timeline, ax: Axes | None) -> Axes:
    """A timeline's lanes."""
    ax = axes_or_new(ax, (timeline.inches, timeline.height / 72 + 1.7))
    draw_timeline(ax, timeline)
    _head(ax, timeline, timeline.name, timeline.caption)
    _legend_under(ax, [timeline], timeline.lane_curves)
    return ax


def stock_axes(timeline: Timeline, ax: Axes | None, caption: str) -> Axes:
    """A timeline's curves."""
    ax = axes_or_new(ax, (timeline.inches, 3.2))
    draw_curves(ax, timeline)
    _head(ax, timeline, "", caption)
    _legend_under(ax, [], timeline.curves)
    return ax


def gantt_figure(timelines: Sequence[Timeline], title: str | None = None) -> Figure:
    """One timeline under another on one time axis, and below them the curves of the last."""
    last, curves = timelines[-1], timelines[-1].curves
    heights = [timeline.height / 72 for timeline in timelines] + [1.6] * bool(curves)
    margins = 0.85 * len(timelines) + (0.9 + 0.3 * bool(last.name) if curves else 1.0)
    figure = new_figure(last.inches, sum(heights) + margins + 0.35 * bool(title))
    grid = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)
    axes = [axes_or_new(ax) for ax in grid.flat]
    for ax, timeline in zip(axes, timelines, strict=False):
        draw_timeline(ax, timeline)
        _head(ax, timeline, timeline.name, timeline.caption, 13 if len(timelines) == 1 else 10.5)
        ax.tick_params(axis="x", labelbottom=not curves, length=0 if curves else 3)
    if curves:
        draw_curves(axes[-1], last)
    for ax in axes[:-1]:
        ax.set_xlabel("")
    _legend_under(axes[-1], timelines, curves + last.lane_curves)
    if title:
        text = plain(shortened(str(title), last.inches * 72 - 20, 13, bold=True))
        figure.suptitle(text, x=0.01, ha="left", fontsize=13, fontweight="bold", color=INK)
    return figure


def _room(ax: Axes, timelines: Sequence[Timeline]) -> float:
    """About how many points wide the axes will be once the figure is laid out."""
    figure, place = ax.figure, ax.get_subplotspec()
    if place is None or figure.figure.get_layout_engine() is None:
        return float(ax.bbox.width * 72 / figure.dpi)
    columns = len(place.colspan) / place.get_gridspec().ncols
    names = [text_size(lane_name(x), name_size(x))[0] for each in timelines for x in each.lanes]
    margin = max(_LANE_NAMES * 72, max(names, default=0) + 20)
    return float(figure.bbox.width / figure.dpi * columns) * 72 - margin


def _head(ax: Axes, timeline: Timeline, title: str, note: str, size: float = 13) -> None:
    """Small print over the axes, and a title over that."""
    room, lines = _room(ax, [timeline]), note.split("\n")
    ax.annotate(
        plain("\n".join(shortened(line, room, 9) for line in lines)),
        (0, 1),
        (0, 6),
        xycoords="axes fraction",
        textcoords="offset points",
        fontsize=9,
        color=MUTED,
    )
    if title:
        text = plain(shortened(title, room, size, bold=True))
        pad = 10 + 11 * len(lines)
        ax.set_title(text, loc="left", pad=pad, fontsize=size, fontweight="bold", color=INK)


def _legend_under(ax: Axes, timelines: Sequence[Timeline], curves: Sequence[Curve]) -> None:
    """A legend in as few rows as fit, under the time axis."""
    handles = [legend_handle(kind) for kind in legend_kinds(timelines, curves)]
    drawn = {name: handle for handle, name in zip(*ax.get_legend_handles_labels(), strict=True)}
    handles += [drawn[name] for name in dict.fromkeys(plain(c.name) for c in curves if c.name)]
    if not handles:
        return
    widths = [text_size(str(handle.get_label()), 8)[0] + 28 for handle in handles]
    for rows in range(1, len(handles) + 1):
        columns = math.ceil(len(handles) / rows)
        # Matplotlib fills a legend column by column, the longer columns first.
        if sum(map(max, np.array_split(widths, columns))) <= 0.94 * _room(ax, timelines):
            break
    ax.legend(
        handles=handles,
        ncols=columns,
        loc="upper left",
        bbox_to_anchor=(0, 0),
        bbox_transform=offset_copy(ax.transAxes, ax.figure.figure, y=-34, units="points"),
        frameon=False,
        fontsize=8,
        labelcolor=INK,
        borderaxespad=0,
        handlelength=1.7,
        handleheight=1.0,
        handletextpad=0.5,
        columnspacing=1.3,
    )
