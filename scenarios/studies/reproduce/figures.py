"""Figures 3 to 18. In each, the paper's formula is solid and the simulation dashed or hatched."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from relot.scenarios.studies.reproduce.experiments import lost_sales_threshold
from relot.scenarios.studies.reproduce.published import CATEGORIES, KINDS
from relot.sim.charts.style import INK, MUTED, PALETTE, axes_or_new

_AXIS = {"delay": "Delay (years)", "loss": "Fraction lost"}
_COSTS = {"total": "Total", "backorder": "Backorder", "lost_sales": "Lost sales"}
_FORMULA, _SIMULATED = "Paper's formula", "Simulated"
_LINE_KEY = (
    Line2D([], [], color=INK, label=_FORMULA),
    Line2D([], [], color=INK, linestyle="--", label=_SIMULATED),
)


def plot_figure(number: int, table: pd.DataFrame, title: str, ax: Axes | None) -> Axes:
    """Draw a figure from its data."""
    ax = axes_or_new(ax, (7.5, 4.4))
    ax.set_title(title, loc="left", fontsize=11)
    ax.yaxis.set_major_formatter("{x:,.10g}")
    kind = "delay" if number in (3, 9, 15, 17) else "loss"
    match number:
        case 3 | 4:
            _solver(ax, table, kind)
        case 5 | 6 | 7:
            _bars(ax, {label: (table, cost) for cost, label in _COSTS.items()}, "Mean cost")
        case 8:
            kinds = {name.capitalize(): (table[table["kind"] == name], "total") for name in KINDS}
            _bars(ax, kinds, "Mean total cost")
        case 9 | 11:
            _sweep(ax, table, kind)
        case 10 | 12 | 14:
            _problems(ax, table)
        case 13:
            _contours(ax, table)
        case 15 | 16:
            _longest(ax, table, kind)
        case _:
            _windows(ax, table, kind)
    return ax


def _legend(ax: Axes, *more: Line2D | Patch) -> None:
    """Beside the axes, where it hides no data."""
    handles = [*ax.get_legend_handles_labels()[0], *more]
    ax.legend(handles=handles, frameon=False, fontsize=9, loc="upper left", bbox_to_anchor=(1, 1))


def _solver(ax: Axes, table: pd.DataFrame, kind: str) -> None:
    for prefix, label, colour in (("", "Heuristic", PALETTE[0]), ("solver_", "Solver", PALETTE[1])):
        ax.plot(table[kind], table[f"{prefix}total"], color=colour, label=label)
        ax.plot(table[kind], table[f"{prefix}simulated_total"], "--", color=colour)
    ax.set(xlabel=_AXIS[kind], ylabel="Total cost", ylim=(0, None))
    _legend(ax, *_LINE_KEY)


def _bars(ax: Axes, series: dict[str, tuple[pd.DataFrame, str]], label: str) -> None:
    places, width = np.arange(len(CATEGORIES)), 0.13
    for index, (name, (table, cost)) in enumerate(series.items()):
        centre, colour = places + (index - 1) * 0.29, PALETTE[index]
        ax.bar(centre - width / 2, table[cost], width, color=colour, edgecolor=colour, label=name)
        simulated = table[f"simulated_{cost}"]
        ax.bar(centre + width / 2, simulated, width, color="white", edgecolor=colour, hatch="////")
    ax.set_xticks(places, [category.capitalize() for category in CATEGORIES])
    ax.set(xlabel="Category", ylabel=label)
    _legend(
        ax,
        Patch(color=MUTED, label=_FORMULA),
        Patch(facecolor="white", edgecolor=MUTED, hatch="////", label=_SIMULATED),
    )


def _sweep(ax: Axes, table: pd.DataFrame, kind: str) -> None:
    for (cost, label), colour in zip(_COSTS.items(), PALETTE, strict=False):
        ax.plot(table[kind], table[cost], color=colour, label=label)
        ax.plot(table[kind], table[f"simulated_{cost}"], "--", color=colour)
    threshold = lost_sales_threshold(kind)
    ax.axvline(threshold, color=MUTED, linewidth=0.8, linestyle=":")
    where = ax.get_xaxis_transform()
    note = f"Lost sales begin at {threshold:.3f} "
    ax.text(threshold, 0.98, note, transform=where, ha="right", va="top", fontsize=9, color=MUTED)
    ax.set(xlabel=_AXIS[kind], ylabel="Cost")
    _legend(ax, *_LINE_KEY)


def _problems(ax: Axes, table: pd.DataFrame) -> None:
    for column, name, marker, colour in (
        ("total", _FORMULA, "o", PALETTE[0]),
        ("simulated_total", _SIMULATED, "x", PALETTE[1]),
    ):
        mean = table[column].mean()
        label = f"{name}\nmean {mean:,.0f}"
        ax.plot(table["problem"], table[column], marker, ms=2.5, mew=0.7, color=colour, label=label)
        ax.axhline(mean, color=colour, linestyle="-" if name == _FORMULA else "--", zorder=3)
    ax.set(xlabel="Problem", ylabel="Total cost", ylim=(0, None))
    _legend(ax)


def _contours(ax: Axes, table: pd.DataFrame) -> None:
    """Contours, unlike a surface, let the formula and the simulation be read together."""
    levels = MaxNLocator(6).tick_values(0, table["total"].max())[1:-1]
    colours = list(PALETTE[: len(levels)])
    for column, style in (("total", "-"), ("simulated_total", "--")):
        grid = table.pivot(index="loss", columns="delay", values=column)
        ax.contour(grid.columns, grid.index, grid, levels, colors=colours, linestyles=style)
    ax.set(xlabel=_AXIS["delay"], ylabel=_AXIS["loss"])
    costs = (
        Line2D([], [], color=colour, label=f"Total {level:,.0f}")
        for level, colour in zip(levels, colours, strict=True)
    )
    _legend(ax, *costs, *_LINE_KEY)


def _longest(ax: Axes, table: pd.DataFrame, kind: str) -> None:
    ax.step(table[kind], table["longest_window"], linewidth=4, color=PALETTE[4], label="n_max")
    ax.step(table[kind], table["best_window"], linewidth=1.2, color=INK, label="n chosen")
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel=_AXIS[kind], ylabel="Cycles", ylim=(0, None))
    _legend(ax)


def _windows(ax: Axes, table: pd.DataFrame, kind: str) -> None:
    for (size, part), colour in zip(table.groupby(kind), PALETTE, strict=False):
        label = f"{kind.capitalize()} {size}"
        ax.plot(part["window"], part["cost"], ".-", color=colour, label=label)
        ax.plot(part["window"], part["simulated_cost"], ".--", color=colour)
    chosen = table[table["chosen"]]
    ax.plot(chosen["window"], chosen["cost"], "o", ms=9, mfc="none", color=INK, label="n chosen")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel="Cycles in the window, n", ylabel="Backorder and lost-sales cost")
    _legend(ax, *_LINE_KEY)
