"""The chain's Gantt chart and stock chart, alone and together."""

import datetime as dt
from collections.abc import Iterable

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from relot.sim import Result
from relot.sim.charts.figures import gantt_axes, gantt_figure, stock_axes
from relot.sim.charts.labels import shortened
from relot.sim.charts.lanes.story import Cycles, choose_cycles
from relot.sim.charts.lanes.timeline import lay_out, range_caption
from relot.sim.charts.shapes import Timeline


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
    return gantt_axes(_alone(result, start, cycles, title), ax)


def plot_stock(
    result: Result,
    ax: Axes | None = None,
    *,
    start: dt.date | None = None,
    cycles: Cycles | None = None,
) -> Axes:
    """Draw the manufacturer's stocks and the backlog, over the days that `plot_gantt` draws."""
    drawn = range_caption(choose_cycles([result], cycles), result.cycles)
    return stock_axes(_alone(result, start, cycles), ax, f"Stock and backlog in units · {drawn}")


def timeline_figure(
    result: Result,
    *,
    start: dt.date | None = None,
    cycles: Cycles | None = None,
    title: str | None = None,
) -> Figure:
    """The Gantt chart with stock and backlog below it, on one time axis."""
    return gantt_figure([_alone(result, start, cycles, title)])


def stacked_figure(
    results: Iterable[tuple[str, Result]],
    *,
    start: dt.date | None = None,
    cycles: Cycles | None = None,
    title: str | None = None,
) -> Figure:
    """One Gantt chart under another on one time axis, from (label, result) pairs."""
    return gantt_figure(lay_out(results, start, cycles), title)


def _alone(
    result: Result, start: dt.date | None, cycles: Cycles | None, title: str | None = None
) -> Timeline:
    [timeline] = lay_out([(title or "", result)], start, cycles, alone=True)
    if f"policy {result.policy}" not in timeline.name:
        timeline.caption = f"policy {shortened(result.policy, 150, 9)} · {timeline.caption}"
    return timeline
