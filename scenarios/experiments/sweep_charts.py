"""Charts of a sweep: lines, heat maps and the tornado."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis

from relot.scenarios.experiments.charts import colour, entitle, figure_text, short, with_commas
from relot.scenarios.experiments.grid import MeasureGrid
from relot.scenarios.experiments.sweep import amount
from relot.sim.charts.style import INK, PALETTE, axes_or_new
from relot.sim.errors import InputError

MOST_TICKS = 12
MARKERS = "osD^vP*X"


def plot_sweep(grid: MeasureGrid, ax: Axes | None, key: str | None) -> Axes:
    """A line for each policy over the values of one key, in a band of its 95% intervals."""
    key, sweep, ax = grid.key(key), grid.design.sweep, axes_or_new(ax, (7.5, 4.2))
    values = sweep.values[key]
    places, unit = _places(values)
    order = np.argsort(places)
    points = [sweep.where({key: values[index]}) for index in order]
    for policy, label in enumerate(grid.design.labels):
        rows = [list(vars(grid.over(each, policy)).values()) for each in points]
        mean, low, high = grid.factor * np.array(rows, dtype=float).T
        marker = MARKERS[policy % 7] if len(values) <= 30 else ""
        style: dict[str, Any] = {"color": colour(policy), "marker": marker, "markersize": 5}
        ax.plot(places[order], mean, label=short(label), **style)
        ax.fill_between(places[order], low, high, color=colour(policy), alpha=0.15, linewidth=0)
    if unit is None:
        _name_ticks(ax.xaxis, values)
    elif len(values) <= MOST_TICKS and np.all(np.diff(places[order]) > np.ptp(places) / 15):
        ax.set_xticks(places)
    if unit is not None:
        with_commas(ax.xaxis)
    with_commas(ax.yaxis)
    ax.set_xlabel(short(f"{key} ({unit})" if unit else key, 70))
    ax.set_ylabel(grid.title)
    ax.legend(frameon=False, fontsize=9, loc="upper left", bbox_to_anchor=(1, 1))
    note = f"Mean and 95% interval{_averaged(grid, 1)}."
    entitle(ax, f"{grid.title} by {short(key, 44)}", note)
    return ax


def plot_heat_map(
    grid: MeasureGrid, ax: Axes | None, policy: str | None, x: str | None, y: str | None
) -> Axes:
    """One policy's mean over two keys. All policies share one scale of colour."""
    sweep, chosen = grid.design.sweep, grid.policy(policy)
    x = grid.key(x, besides=y)
    y = grid.key(y, besides=x)
    if sweep.one_at_a_time:
        raise InputError("a heat map needs every combination of two keys, not one at a time")
    means = grid.factor * grid.by_keys(y, x)
    known = means[~np.isnan(means)]
    low, high = (known.min(), known.max()) if len(known) else (0.0, 1.0)
    ax = axes_or_new(ax, (7.5, 4.6))
    ax.grid(visible=False)
    cells = means[chosen]
    image = ax.imshow(cells, "YlGnBu", aspect="auto", origin="lower", vmin=low, vmax=high)
    if cells.shape[0] <= MOST_TICKS and cells.shape[1] <= 8:
        for (row, column), value in np.ndenumerate(cells):
            ink = "white" if value > low + 0.55 * (high - low) else INK
            text = "failed" if np.isnan(value) else figure_text(value)
            ax.text(column, row, text, ha="center", va="center", fontsize=9, color=ink)
    for axis, key in ((ax.xaxis, x), (ax.yaxis, y)):
        _name_ticks(axis, sweep.values[key])
        axis.set_label_text(short(key, 50))
    with_commas(ax.figure.colorbar(image, ax=ax).ax.yaxis)
    title = f"{grid.title} under {short(grid.design.labels[chosen])}"
    entitle(ax, title, f"Mean over the replications{_averaged(grid, 2)}.")
    return ax


def plot_tornado(grid: MeasureGrid, ax: Axes | None, policy: str | None) -> Axes:
    """For each key, a bar from the least to the most that its values give."""
    grid.key(None)
    chosen, factor = grid.policy(policy), grid.factor
    swings, base = grid.swings(chosen), factor * grid.base(chosen).mean
    ax = axes_or_new(ax, (8, 1.6 + 0.5 * len(swings)))
    for row, swing in enumerate(swings):
        least, most = factor * swing.least, factor * swing.most
        middle = least if math.isnan(base) else min(max(base, least), most)
        ends = ((least, swing.least_at, -1, PALETTE[0]), (most, swing.most_at, 1, PALETTE[1]))
        for end, value, side, shade in ends:
            ax.barh(row, end - middle, 0.6, middle, color=shade)
            if side > 0 or least < most:
                ax.annotate(
                    short(value, 16) if least < most else "no effect",
                    (end, row),
                    (4 * side, 0),
                    textcoords="offset points",
                    ha="left" if side > 0 else "right",
                    va="center",
                    fontsize=9,
                )
    ax.axvline(base, color=INK, linewidth=1)
    ax.set_yticks(range(len(swings)), [short(swing.key) for swing in swings])
    ax.set_ylim(max(1, len(swings)) - 0.4, -0.6)
    ax.use_sticky_edges = False
    ax.margins(x=0.2)
    ax.grid(visible=False, axis="y")
    ax.set_xlabel(grid.title)
    with_commas(ax.xaxis)
    line = "the scenario as it is" if grid.design.sweep.one_at_a_time else "the sweep's mean"
    title = f"What moves the result under {short(grid.design.labels[chosen], 28)}"
    entitle(ax, title, f"Each end names the value that gives it. The line is {line}.")
    return ax


def _places(values: Sequence[Any]) -> tuple[np.ndarray[Any, Any], str | None]:
    """Where values lie on an axis, and their unit. None means that they are only names."""
    amounts = [found for value in values if (found := amount(value))]
    units = [unit for number, unit in amounts if unit or number]
    if len(amounts) < len(values) or len({unit.removesuffix("s") for unit in units}) > 1:
        return np.arange(len(values)), None
    return np.array([float(number) for number, _ in amounts]), max(units, key=len, default="")


def _name_ticks(axis: Axis, values: Sequence[Any]) -> None:
    shown = range(0, len(values), math.ceil(len(values) / MOST_TICKS))
    labels = [short(values[index], 20) for index in shown]
    axis.set_ticks(shown, labels)
    if axis.axis_name == "x" and len(labels) * max(map(len, labels)) > 60:  # type: ignore[attr-defined]
        axis.set_tick_params(labelrotation=45)


def _averaged(grid: MeasureGrid, keys_shown: int) -> str:
    sweep = grid.design.sweep
    others = len(sweep.values) > keys_shown and not sweep.one_at_a_time
    return ", averaged over the other keys" if others else ""
