"""Histograms of the delays and losses on record."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from relot.scenarios.output.words import days, percent
from relot.sim.charts.style import INK, MUTED, PALETTE, axes_or_new, new_figure, plain
from relot.sim.limits import DAYS_PER_YEAR

_MOST_BARS = 40


def histogram(table: pd.DataFrame, columns: Mapping[str, str], fault: str, ax: Axes | None) -> Axes:
    """The delays of the shipments that were "late", or the losses of those that were "short"."""
    late, ax = fault == "late", axes_or_new(ax)
    values = (table["delay_days"] if late else 100 * table["loss"]).to_numpy()
    roles = ("promised", "arrived", "delay") if late else ("shipped", "received", "missing", "loss")
    names = [name for role, name in columns.items() if role in roles]
    source = "; ".join(name if len(name) <= 32 else name[:29] + "..." for name in names)
    ax.set_xlabel(plain(f"{'Days late' if late else 'Percent missing'} ({source})"), color=INK)
    hit = values[values > 0]
    title = f"{len(hit):,} of {len(values):,} shipments {fault} ({percent(len(hit) / len(values))})"
    ax.set_title(title, loc="left", fontsize=11, color=INK)
    ax.set_ylabel("Shipments", color=INK)
    ax.yaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    if not len(hit):
        ax.text(0.5, 0.5, f"None was {fault}", transform=ax.transAxes, ha="center", color=MUTED)
        ax.set(xticks=[], yticks=[])
        return ax
    whole = bool((hit == np.round(hit)).all())
    width = max(_round_width(hit.max() / _MOST_BARS), 1 if whole else 0)
    bands, counts = np.unique(np.ceil(np.round(hit / width, 9)).clip(1), return_counts=True)
    # A bar for exactly three days stands on 3, and a wider one spans its band.
    centres = bands * width - (0 if whole and width == 1 else width / 2)
    colour = PALETTE[0 if late else 1]
    # The edge keeps a bar of one shipment in sight beside a bar of hundreds.
    ax.bar(centres, counts, width * 0.8, color=colour, edgecolor=colour, linewidth=1, zorder=3)
    mean = days(hit.mean() / DAYS_PER_YEAR) if late else percent(hit.mean() / 100)
    ax.axvline(hit.mean(), color=INK, linestyle="--", linewidth=1, zorder=4, label=f"mean {mean}")
    ax.set_xlim(left=0)
    ax.xaxis.set_major_locator(MaxNLocator(8, integer=whole, steps=[1, 2, 5, 10]))
    ax.legend(frameon=False, fontsize=9, loc="lower right", bbox_to_anchor=(1, 1), borderpad=0)
    return ax


def stacked(table: pd.DataFrame, columns: Mapping[str, str], faults: Sequence[str]) -> Figure:
    """A figure with a histogram for each fault, one above the other."""
    figure = new_figure(7, 0.5 + 2.9 * len(faults))
    for place, fault in enumerate(faults, start=1):
        histogram(table, columns, fault, figure.add_subplot(len(faults), 1, place))
    return figure


def _round_width(least: float) -> float:
    scale = 10.0 ** math.floor(math.log10(least))
    return next(step * scale for step in (1, 2, 5, 10) if step * scale >= least)
