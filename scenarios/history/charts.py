"""Histograms of the delays and losses on record."""

import math
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from relot.scenarios.history.cells import Floats
from relot.scenarios.words import days, percent
from relot.sim.charts.style import INK, MUTED, PALETTE, axes_or_new, new_figure, plain
from relot.sim.limits import DAYS_PER_YEAR

if TYPE_CHECKING:
    from relot.scenarios.history.result import History

_MOST_BARS = 40


def plot_delays(history: "History", ax: Axes | None = None) -> Axes:
    """The delays of the late shipments."""
    ax = axes_or_new(ax)
    mean = days(history.mean_delay_days / DAYS_PER_YEAR)
    _histogram(ax, history.table["delay_days"].to_numpy(), "late", mean, PALETTE[0])
    ax.set_xlabel(_label("Days late", history, ("promised", "arrived", "delay")), color=INK)
    return ax


def plot_losses(history: "History", ax: Axes | None = None) -> Axes:
    """The losses of the short shipments."""
    ax = axes_or_new(ax)
    losses = 100 * history.table["loss"].to_numpy()
    _histogram(ax, losses, "short", percent(history.mean_loss), PALETTE[1])
    ax.set_xlabel(_label("Percent missing", history, ("shipped", "received", "loss")), color=INK)
    return ax


def history_figure(history: "History") -> Figure:
    """Whichever of the two the file has, one above the other."""
    plots = [plot_delays] * history.has_delays + [plot_losses] * history.has_losses
    figure = new_figure(7, 0.5 + 2.9 * len(plots))
    for place, plot in enumerate(plots, start=1):
        plot(history, figure.add_subplot(len(plots), 1, place))
    return figure


def _label(what: str, history: "History", roles: tuple[str, ...]) -> str:
    names = [name for role, name in history.reading.columns.items() if role in roles]
    short = [name if len(name) <= 32 else name[:29] + "..." for name in names]
    return plain(f"{what} ({' to '.join(short)})")


def _histogram(ax: Axes, values: Floats, fault: str, mean: str, colour: str) -> None:
    hit = values[values > 0]
    title = f"{len(hit):,} of {len(values):,} shipments {fault} ({percent(len(hit) / len(values))})"
    ax.set_title(title, loc="left", fontsize=11, color=INK)
    ax.set_ylabel("Shipments", color=INK)
    ax.yaxis.set_major_locator(MaxNLocator(5, integer=True))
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
    ax.bar(centres, counts, width * 0.9, color=colour)
    ax.axvline(hit.mean(), color=INK, linestyle="--", linewidth=1, label=f"mean {mean}")
    ax.set_xlim(left=0)
    ax.xaxis.set_major_locator(MaxNLocator(8, integer=whole, steps=[1, 2, 5, 10]))
    ax.legend(frameon=False, fontsize=9, loc="lower right", bbox_to_anchor=(1, 1), borderpad=0)


def _round_width(least: float) -> float:
    scale = 10.0 ** math.floor(math.log10(least))
    return next(step * scale for step in (1, 2, 5, 10) if step * scale >= least)
