"""Draws stock above the line and backlog below it."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from relot.sim.chain.result import Result
from relot.sim.charts.axis import set_time_axis
from relot.sim.charts.levels import read_levels
from relot.sim.charts.looks import tint
from relot.sim.charts.shapes import Timeline
from relot.sim.charts.style import ALERT, INK, MUTED
from relot.sim.charts.wording import amount, brief_amount

PRODUCT = "#52708F"
CURVES = {
    "material": ("Material in store", INK),
    "in_run": ("Made in current run", tint(PRODUCT, 0.3)),
    "finished": ("Finished stock", PRODUCT),
    "backlog": ("Backlog", ALERT),
}


def safety_stocks(result: Result) -> list[tuple[str, float, str]]:
    """The name, level and colour of each safety stock that the chain keeps."""
    maker = result.chain.manufacturer
    stocks = [
        ("Material safety stock", maker.material_safety_stock, INK),
        ("Finished safety stock", maker.finished_safety_stock, "#0B6E99"),
    ]
    return [stock for stock in stocks if stock[1]]


def draw_stock(ax: Axes, result: Result, timeline: Timeline) -> None:
    """Fill the axes with the levels over the timeline's days."""
    days, material, finished, in_run, backlog = read_levels(result, timeline.span)
    name, colour = CURVES["material"]
    width = 1.0 if len(days) < 200 else 0.6
    ax.plot(days, material, color=colour, linewidth=width, label=name, gid="material", zorder=3)
    for key, low, high in (
        ("in_run", finished, finished + in_run),
        ("finished", 0 * finished, finished),
        ("backlog", -backlog, 0 * backlog),
    ):
        name, colour = CURVES[key]
        if (high > low).any():
            ax.fill_between(days, low, high, facecolor=colour, linewidth=0, label=name, gid=key)
    for (name, level, colour), dashes in zip(safety_stocks(result), ("--", ":"), strict=False):
        ax.axhline(level, color=colour, linewidth=1, linestyle=dashes, label=name, zorder=3)
    ax.axhline(0, color=MUTED, linewidth=0.7)
    ax.yaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 2.5, 5, 10]))
    if backlog.any():
        # Reach at least one tick below the line, or the backlog would have no scale.
        step = np.diff(ax.get_yticks())[0]
        ax.set_ylim(bottom=min(ax.get_ylim()[0], -1.05 * step))
    ax.yaxis.set_major_formatter(FuncFormatter(_units))
    ax.set_ylabel("Owed  |  In stock" if backlog.any() else "In stock", fontsize=9, color=INK)
    set_time_axis(ax, timeline.calendar, timeline.span)


def _units(level: float, _: object) -> str:
    if abs(level) >= 1e6:
        return brief_amount(abs(level))
    return amount(abs(level)) if abs(level) >= 100 else f"{abs(level):.4g}"
