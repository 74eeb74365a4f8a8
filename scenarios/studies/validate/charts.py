"""The charts of validation."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter

from relot.sim.analytic import Difference
from relot.sim.analytic.arrays import Bools, Floats
from relot.sim.charts.style import ALERT, FAINT, INK, MUTED, PALETTE, axes_or_new

_COLOURS = {"printed_total": PALETTE[0], "residual": ALERT, "simulated_total": PALETTE[0]}


def plot_bridge(lines: Sequence[tuple[Difference, str]], title: str, ax: Axes | None) -> Axes:
    """A waterfall of labelled lines, from the printed total to the simulated one."""
    ax, levels = axes_or_new(ax, (8, 4.8)), [0.0]
    for row, ((cause, amount, _), label) in enumerate(lines):
        start = 0.0 if cause.endswith("_total") else levels[-1]
        colour = _COLOURS.get(cause, PALETTE[5] if amount > 0 else PALETTE[2])
        levels.append(end := start + amount)
        ax.barh(row, amount, left=start, height=0.62, color=colour)
        if row + 1 < len(lines):
            ax.plot([end, end], [row - 0.31, row + 1.31], color=MUTED, linewidth=0.6)
        style: dict[str, Any] = {"va": "center", "fontsize": 9, "color": INK if amount else MUTED}
        ax.annotate(label, (max(start, end), row), (5, 0), textcoords="offset points", **style)
    ax.set_yticks(range(len(lines)), [line.description for line, _ in lines])
    ax.set_ylim(len(lines) - 0.4, -0.6)
    ax.set_xlim(min(levels), max(levels) + (0.18 * (max(levels) - min(levels)) or 1))
    ax.xaxis.set_major_formatter(EngFormatter(sep="") if levels[-1] >= 1e5 else "{x:,.10g}")
    ax.grid(visible=False, axis="y")
    ax.grid(visible=True, axis="x", color=FAINT, linewidth=0.7)
    ax.set_xlabel("Cost")
    ax.set_title(title, loc="left", fontsize=11)
    return ax


def plot_agreement(
    simulated: Floats, printed: Floats, analytic: Floats, failed: Bools, ax: Axes | None = None
) -> Axes:
    """Each case's analytic totals against its simulated one. Agreement lies on the diagonal."""
    ax, many = axes_or_new(ax, (6.4, 5.6)), simulated.size > 2_000
    # Eq. 14 is negative where the window makes up for lots cut before it.
    hidden = f" ({count:,} below zero not shown)" if (count := (printed <= 0).sum()) else ""
    for totals, label, colour, size in (
        (printed, f"Printed formula{hidden}", PALETTE[1], 14),
        (analytic, "Printed formula and bridge", PALETTE[0], 5),
    ):
        ax.scatter(simulated, totals, size, colour, label=label, linewidths=0, rasterized=many)
    if failed.any():
        ax.scatter(simulated[failed], analytic[failed], marker="x", color=ALERT, label="Failed")
    ends = [min(simulated, default=1), max(simulated, default=1)]
    ax.plot(ends, ends, color=MUTED, linewidth=0.6, zorder=0.9, label="Equal")
    ax.set_xscale("log")
    ax.set_yscale("log", nonpositive="mask")
    ax.set(xlabel="Simulated total", ylabel="Analytic total")
    ax.set_title(f"Analytic against simulated, {simulated.size:,} cases", loc="left", fontsize=11)
    ax.legend(frameon=False, fontsize=9, loc="upper left", markerscale=1.5)
    return ax
