"""Histograms of the delays and losses on record."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from relot.scenarios.tables.cells import Floats
from relot.scenarios.words import days, percent
from relot.sim.charts.style import INK, MUTED, PALETTE, axes_or_new, new_figure, plain
from relot.sim.limits import DAYS_PER_YEAR

_MOST_BARS = 40


def plot_delays(table: pd.DataFrame, columns: Mapping[str, str], ax: Axes | None = None) -> Axes:
    """The delays of the late shipments."""
    ax, delays = axes_or_new(ax), table["delay_days"].to_numpy()
    _histogram(ax, delays, "late", lambda mean: days(mean / DAYS_PER_YEAR), PALETTE[0])
    ax.set_xlabel(_label("Days late", columns, ("promised", "arrived", "delay")), color=INK)
    return ax


def plot_losses(table: pd.DataFrame, columns: Mapping[str, str], ax: Axes | None = None) -> Axes:
    """The losses of the short shipments."""
    ax, losses = axes_or_new(ax), 100 * table["loss"].to_numpy()
    _histogram(ax, losses, "short", lambda mean: percent(mean / 100), PALETTE[1])
    ax.set_xlabel(
        _label("Percent missing", columns, ("shipped", "received", "missing", "loss")), color=INK
    )
    return ax


def stacked(plots: Sequence[Callable[[Axes], Axes]]) -> Figure:
    """A figure with these charts, one above the other."""
    figure = new_figure(7, 0.5 + 2.9 * len(plots))
    for place, plot in enumerate(plots, start=1):
        plot(figure.add_subplot(len(plots), 1, place))
    return figure


def _label(what: str, columns: Mapping[str, str], roles: tuple[str, ...]) -> str:
    names = [name for role, name in columns.items() if role in roles]
    short = [name if len(name) <= 32 else name[:29] + "..." for name in names]
    return plain(f"{what} ({'; '.join(short)})")


def _histogram(
    ax: Axes, values: Floats, fault: str, worded: Callable[[float], str], colour: str
) -> None:
    hit = values[values > 0]
    title = f"{len(hit):,} of {len(values):,} shipments {fault} ({percent(len(hit) / len(values))})"
    ax.set_title(title, loc="left", fontsize=11, color=INK)
    ax.set_ylabel("Shipments", color=INK)
    ax.yaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    if not len(hit):
        ax.text(0.5, 0.5, f"None was {fault}", transform=ax.transAxes, ha="center", color=MUTED)
        ax.set(xticks=[], yticks=[])
        return
    whole = bool((hit == np.round(hit)).all())
    width = max(_round_width(hit.max() / _MOST_BARS), 1 if whole else 0)
    bands, counts = np.unique(np.ceil(np.round(hit / width, 9)).clip(1), return_counts=True)
    # A bar for exactly three days stands on 3, and a wider one spans its band.
    centres = bands * width - (0 if whole and width == 1 else width / 2)
    # The edge keeps a bar of one shipment in sight beside a bar of hundreds.
    ax.bar(centres, counts, width * 0.8, color=colour, edgecolor=colour, linewidth=1, zorder=3)
    ax.axvline(
        hit.mean(),
        color=INK,
        linestyle="--",
        linewidth=1,
        zorder=4,
        label=f"mean {worded(hit.mean())}",
    )
    ax.set_xlim(left=0)
    ax.xaxis.set_major_locator(MaxNLocator(8, integer=whole, steps=[1, 2, 5, 10]))
    ax.legend(frameon=False, fontsize=9, loc="lower right", bbox_to_anchor=(1, 1), borderpad=0)


def _round_width(least: float) -> float:
    scale = 10.0 ** math.floor(math.log10(least))
    return next(step * scale for step in (1, 2, 5, 10) if step * scale >= least)
