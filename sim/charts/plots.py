"""The Gantt chart and stock chart of a plant or the chain, alone and together."""

import datetime as dt
from collections.abc import Iterable, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from relot.sim import Result
from relot.sim.charts.figures import gantt_axes, gantt_figure, stock_axes
from relot.sim.charts.lanes.plant.layout import stock_timeline
from relot.sim.charts.lanes.story import Cycles, choose_cycles
from relot.sim.charts.lanes.timeline import lay_out, range_caption, refuse_cycles
from relot.sim.charts.measure import shortened
from relot.sim.charts.shapes import Timeline
from relot.sim.errors import bad_value
from relot.sim.plant import PlantResult


def plot_gantt(
    result: Result | PlantResult,
    ax: Axes | None = None,
    *,
    start: dt.date | None = None,
    cycles: Cycles | None = None,
    title: str | None = None,
    focus: Sequence[str] = (),
) -> Axes:
    """Draw the shipments, runs and orders, over the undisrupted plan.

    ``start`` is the date of time 0, which a plant knows itself; without it the axis shows days.
    A large plant is drawn where the disruption touches it, or around the ids in ``focus``.
    For the chain, ``cycles`` is a pair (first, last); without it a run of more than 60 cycles is
    drawn for 60, from its first trouble.
    """
    return gantt_axes(_alone(result, start, cycles, title, focus, stock=False), ax)


def plot_stock(
    result: Result | PlantResult,
    ax: Axes | None = None,
    *,
    start: dt.date | None = None,
    cycles: Cycles | None = None,
    stocks: Sequence[str] = (),
) -> Axes:
    """Draw stocks and backlog, over the days that `plot_gantt` draws.

    Of a plant these are the ``stocks`` named, or else those that the disruption touches most.
    """
    if isinstance(result, PlantResult):
        refuse_cycles(cycles)
        timeline = stock_timeline(result, start, stocks)
        return stock_axes(timeline, ax, timeline.caption)
    if stocks:
        raise bad_value("stocks", stocks, "only a plant's chart takes it; leave it out")
    drawn = range_caption(choose_cycles([result], cycles), result.cycles)
    return stock_axes(_alone(result, start, cycles), ax, f"Stock and backlog in units · {drawn}")


def timeline_figure(
    result: Result | PlantResult,
    *,
    start: dt.date | None = None,
    cycles: Cycles | None = None,
    title: str | None = None,
    focus: Sequence[str] = (),
) -> Figure:
    """The Gantt chart with stock and backlog below it, on one time axis."""
    return gantt_figure([_alone(result, start, cycles, title, focus)])


def stacked_figure(
    results: Iterable[tuple[str, Result | PlantResult]],
    *,
    start: dt.date | None = None,
    cycles: Cycles | None = None,
    title: str | None = None,
    focus: Sequence[str] = (),
) -> Figure:
    """One Gantt chart under another on one time axis, from (label, result) pairs."""
    return gantt_figure(lay_out(results, start, cycles, focus=focus), title)


def _alone(
    result: Result | PlantResult,
    start: dt.date | None,
    cycles: Cycles | None,
    title: str | None = None,
    focus: Sequence[str] = (),
    stock: bool = True,
) -> Timeline:
    [timeline] = lay_out(
        [(title or "", result)], start, cycles, alone=True, focus=focus, stock=stock
    )
    if result.policy and f"policy {result.policy}" not in timeline.name:
        timeline.caption = f"policy {shortened(result.policy, 150, 9)} · {timeline.caption}"
    return timeline
