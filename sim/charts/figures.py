"""The Gantt chart and the stock chart, alone and together."""

import datetime as dt
import math
from collections.abc import Iterable

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import offset_copy

from relot.sim.chain.result import Result
from relot.sim.charts.gantt import draw_timeline, legend_handles
from relot.sim.charts.labels import shortened, text_size
from relot.sim.charts.shapes import Timeline
from relot.sim.charts.stock import draw_stock
from relot.sim.charts.story import Cycles, choose_cycles, range_caption
from relot.sim.charts.style import INK, MUTED, axes_or_new, new_figure, plain
from relot.sim.charts.timeline import caption, lay_out
from relot.sim.errors import LimitError, bad_value

MOST_STACKED = 24
_LANE_NAMES = 1.15  # inches


def plot_gantt(
    result: Result,
    ax: Axes | None = None,
    *,
    start: dt.date | None = None,
    cycles: Cycles | None = None,
    title: str | None = None,
) -> Axes:
    """Draw what the supplier, the link, the manufacturer and the orders did, over the ideal plan.

    ``start`` is the date of time 0; without it the axis shows days. ``cycles`` is a pair (first,
    last); without it a run of more than 60 cycles is drawn for 60, from its first trouble.
    """
    cycles = choose_cycles([result], cycles)
    [timeline] = lay_out([result], start, cycles)
    ax = axes_or_new(ax, (_width(cycles), timeline.height / 72 + 1.7))
    draw_timeline(ax, timeline)
    _head(ax, title, _policy_caption(result, cycles, title))
    _legend_under(ax, legend_handles(timeline.kinds))
    return ax


def plot_stock(
    result: Result,
    ax: Axes | None = None,
    *,
    start: dt.date | None = None,
    cycles: Cycles | None = None,
) -> Axes:
    """Draw the manufacturer's stocks and the backlog, over the days that `plot_gantt` draws."""
    cycles = choose_cycles([result], cycles)
    [timeline] = lay_out([result], start, cycles)
    ax = axes_or_new(ax, (_width(cycles), 3.2))
    draw_stock(ax, result, timeline)
    _head(ax, None, f"Stock and backlog in units · {range_caption(cycles, result.cycles)}")
    _legend_under(ax, ax.get_legend_handles_labels()[0])
    return ax


def timeline_figure(
    result: Result,
    *,
    start: dt.date | None = None,
    cycles: Cycles | None = None,
    title: str | None = None,
) -> Figure:
    """The Gantt chart with stock and backlog below it, on one time axis."""
    cycles = choose_cycles([result], cycles)
    [timeline] = lay_out([result], start, cycles)
    heights = [timeline.height / 72, 1.6]
    figure = new_figure(_width(cycles), sum(heights) + 1.75 + 0.3 * bool(title))
    upper, lower = map(axes_or_new, figure.subplots(2, sharex=True, height_ratios=heights))
    draw_timeline(upper, timeline)
    draw_stock(lower, result, timeline)
    upper.set_xlabel("")
    _head(upper, title, _policy_caption(result, cycles, title))
    upper.tick_params(axis="x", length=0)
    curves = lower.get_legend_handles_labels()[0]
    _legend_under(lower, legend_handles(timeline.kinds - {"late"}) + curves)
    return figure


def stacked_figure(
    results: Iterable[tuple[str, Result]],
    *,
    start: dt.date | None = None,
    cycles: Cycles | None = None,
    title: str | None = None,
) -> Figure:
    """One Gantt chart under another on one time axis, from (label, result) pairs."""
    [figure] = stacked_pages(results, MOST_STACKED, start=start, cycles=cycles)
    if title:
        text = plain(shortened(str(title), figure.get_figwidth() * 72 - 20, 13, bold=True))
        figure.suptitle(text, x=0.01, ha="left", fontsize=13, fontweight="bold", color=INK)
        figure.set_figheight(figure.get_figheight() + 0.35)
    return figure


def stacked_pages(
    results: Iterable[tuple[str, Result]],
    per_page: int,
    *,
    start: dt.date | None = None,
    cycles: Cycles | None = None,
) -> list[Figure]:
    """`stacked_figure` cut into pages that keep its time axis."""
    labels, runs = _unzipped(results)
    cycles = choose_cycles(runs, cycles)
    notes = [caption(result, cycles, priced=False) for result in runs]
    panels = list(zip(labels, notes, lay_out(runs, start, cycles), strict=True))
    return [_stack(panels[at : at + per_page]) for at in range(0, len(panels), per_page)]


def _stack(panels: list[tuple[str, str, Timeline]]) -> Figure:
    timelines = [timeline for _, _, timeline in panels]
    heights = [timeline.height / 72 for timeline in timelines]
    figure = new_figure(_width(timelines[0].cycles), sum(heights) + 0.85 * len(panels) + 1.0)
    axes = figure.subplots(len(panels), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
    for ax, (label, note, timeline) in zip(axes, panels, strict=True):
        draw_timeline(axes_or_new(ax), timeline)
        _head(ax, label, note, size=10.5)
        ax.tick_params(labelbottom=True)
        if ax is not axes[-1]:
            ax.set_xlabel("")
    _legend_under(axes[-1], legend_handles(set().union(*(t.kinds for t in timelines))))
    return figure


def _unzipped(results: Iterable[tuple[str, Result]]) -> tuple[list[str], list[Result]]:
    try:
        labels, runs = zip(*results, strict=True)
    except (TypeError, ValueError):
        raise bad_value("results", results, "give one or more (label, result) pairs") from None
    if len(runs) > MOST_STACKED:
        raise LimitError(f"{len(runs)} results: a figure stacks at most {MOST_STACKED}; give fewer")
    return [str(label) for label in labels], list(runs)


def _width(cycles: Cycles) -> float:
    return min(13.0, max(10.5, 9.5 + (cycles[1] - cycles[0]) / 8))


def _policy_caption(result: Result, cycles: Cycles, title: str | None) -> str:
    if f"policy {result.policy}" in str(title):
        return caption(result, cycles)
    return f"policy {shortened(result.policy, 150, 9)} · {caption(result, cycles)}"


def _room(ax: Axes) -> float:
    """About how many points wide the axes will be once the figure is laid out."""
    figure, place = ax.figure, ax.get_subplotspec()
    if place is None or figure.figure.get_layout_engine() is None:
        return float(ax.bbox.width * 72 / figure.dpi)
    columns = len(place.colspan) / place.get_gridspec().ncols
    return float(figure.bbox.width / figure.dpi * columns - _LANE_NAMES) * 72


def _head(ax: Axes, title: str | None, note: str, size: float = 13) -> None:
    """A line of small print over the axes, and a title over that."""
    room = _room(ax)
    ax.annotate(
        plain(shortened(note, room, 9)),
        (0, 1),
        (0, 6),
        xycoords="axes fraction",
        textcoords="offset points",
        fontsize=9,
        color=MUTED,
    )
    if title:
        text = plain(shortened(str(title), room, size, bold=True))
        ax.set_title(text, loc="left", pad=21, fontsize=size, fontweight="bold", color=INK)


def _legend_under(ax: Axes, handles: list[Artist]) -> None:
    """A legend in as few rows as fit, under the time axis."""
    widths = [text_size(str(handle.get_label()), 8)[0] + 28 for handle in handles]
    for rows in range(1, len(handles) + 1):
        columns = math.ceil(len(handles) / rows)
        if _legend_width(widths, columns) <= _room(ax):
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


def _legend_width(widths: list[float], columns: int) -> float:
    """Matplotlib fills a legend column by column, the longer columns first."""
    short, longer = divmod(len(widths), columns)
    ends = [column * short + min(column, longer) for column in range(columns + 1)]
    return sum(max(widths[ends[column] : ends[column + 1]]) for column in range(columns))
