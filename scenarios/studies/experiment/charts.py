"""Charts of an experiment: the policies at one point, and over a sweep."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis

from relot.scenarios.experiments.grid import MeasureGrid
from relot.scenarios.experiments.statistics import tail
from relot.scenarios.experiments.sweep import Point, amount, point_text
from relot.sim.charts.style import INK, MUTED, PALETTE, axes_or_new, plain
from relot.sim.errors import InputError

BINS, MOST_TICKS = 40, 12
MARKERS = "osD^vP*X"


def plot_intervals(grid: MeasureGrid, ax: Axes | None, point: Point | None) -> Axes:
    """Each policy's mean with its 95% interval."""
    ax, index = _policy_rows(grid, ax, 0.5), grid.design.find_point(point)
    for policy in range(len(grid.design.labels)):
        value = grid.over([index], policy)
        mean = grid.factor * value.mean
        if value.low is not None and value.high is not None:
            ends = [grid.factor * value.low, grid.factor * value.high]
            ax.plot(ends, [policy] * 2, "|-", color=colour(policy), linewidth=2, markersize=9)
        if not np.isnan(mean):
            ax.plot(mean, policy, "o", color=colour(policy), markersize=7)
            text, place = figure_text(mean), (mean, policy)
            ax.annotate(text, place, (0, 7), textcoords="offset points", ha="center", fontsize=9)
    ax.margins(x=0.1)
    note = "Mean and 95% interval. Policies whose intervals overlap may still differ clearly."
    entitle(ax, _title(grid, "by policy", index), note)
    return ax


def plot_distributions(grid: MeasureGrid, ax: Axes | None, point: Point | None) -> Axes:
    """A histogram for each policy on shared bins, with its mean and 95th percentile."""
    ax, index = _policy_rows(grid, ax, 0.8), grid.design.find_point(point)
    samples = [grid.factor * grid.at(index, policy) for policy in range(len(grid.design.labels))]
    pooled = np.concatenate(samples)
    low, high = (pooled.min(), pooled.max()) if len(pooled) else (0.0, 0.0)
    pad = 0 if high - low > 1e-9 * abs(high) else 0.05 * abs(high) or 1.0
    bins = int(np.clip(2 * np.sqrt(max(map(len, samples))), 9, BINS))
    edges = np.linspace(low - pad, high + pad, bins + 1)
    for policy, values in enumerate(samples):
        if not len(values):
            continue
        counts, floor = np.histogram(values, edges)[0], policy + 0.35
        tops = floor - 0.75 * counts / counts.max()
        ax.stairs(tops, edges, baseline=floor, fill=True, color=colour(policy), alpha=0.7)
        ax.plot(values.mean(), floor, "o", color=INK, markersize=5)
        ax.plot([tail(values).percentile_95] * 2, [floor, floor - 0.6], "--", color=INK, lw=1)
    note = "One count a replication. The dot is the mean and the dashes the 95th percentile."
    entitle(ax, _title(grid, "over the replications", index), note)
    return ax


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


def _policy_rows(grid: MeasureGrid, ax: Axes | None, height: float) -> Axes:
    labels = grid.design.labels
    ax = axes_or_new(ax, (7.5, 1.5 + height * len(labels)))
    ax.set_yticks(range(len(labels)), [short(label) for label in labels])
    ax.set_ylim(len(labels) - 0.5, -0.6)
    ax.set_xlabel(grid.title)
    ax.grid(visible=False, axis="y")
    ax.grid(visible=True, axis="x", alpha=0.3)
    with_commas(ax.xaxis)
    return ax


def _title(grid: MeasureGrid, words: str, index: int) -> str:
    point = grid.design.sweep.points[index]
    return f"{grid.title} at {short(point_text(point), 56)}" if point else f"{grid.title} {words}"


def colour(policy: int) -> str:
    """A policy has the same colour in every chart."""
    return PALETTE[policy % len(PALETTE)]


def short(text: object, most: int = 36) -> str:
    """A user's text, cut to fit a label."""
    text = str(text)
    return plain(text if len(text) <= most else text[: most - 1] + "…")


def figure_text(value: float) -> str:
    """A value on a chart."""
    return f"{value:z,.0f}" if abs(value) >= 1000 else f"{value:z.4g}"


def with_commas(axis: Axis) -> None:
    """Write an axis's numbers in full."""
    axis.set_major_formatter(lambda value, _: f"{round(value, 10):z,.10g}")


def entitle(ax: Axes, title: str, note: str) -> None:
    """Put a title above a line that says how to read the chart."""
    ax.set_title(title, loc="left", fontsize=11, fontweight="bold", color=INK, pad=20)
    where = {"xycoords": "axes fraction", "xytext": (0, 6), "textcoords": "offset points"}
    ax.annotate(note, (0, 1), fontsize=8.5, color=MUTED, **where)  # type: ignore[arg-type]
