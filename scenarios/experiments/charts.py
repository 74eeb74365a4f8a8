"""Charts of the policies at one point: their means, and their spread."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter

from relot.scenarios.experiments.grid import MeasureGrid
from relot.scenarios.experiments.statistics import tail
from relot.scenarios.experiments.sweep import Point, point_text
from relot.sim.charts.style import INK, MUTED, PALETTE, axes_or_new, plain

BINS = 40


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
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value, 10):z,.10g}"))


def entitle(ax: Axes, title: str, note: str) -> None:
    """Put a title above a line that says how to read the chart."""
    ax.set_title(title, loc="left", fontsize=11, fontweight="bold", color=INK, pad=20)
    where = {"xycoords": "axes fraction", "xytext": (0, 6), "textcoords": "offset points"}
    ax.annotate(note, (0, 1), fontsize=8.5, color=MUTED, **where)  # type: ignore[arg-type]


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
