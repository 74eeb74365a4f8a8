"""The charts of validation."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from relot.scenarios.words import money
from relot.sim.analytic import Bridge
from relot.sim.analytic.arrays import Bools, Floats
from relot.sim.charts.style import ALERT, FAINT, INK, MUTED, PALETTE, axes_or_new


def figure_of(ax: Axes) -> Figure:
    """The figure that a chart was drawn on."""
    return ax.figure.figure


def plot_bridge(bridge: Bridge, total: float, ax: Axes | None = None) -> Axes:
    """A waterfall from the printed total to the simulated one, one bar a cause."""
    ax = axes_or_new(ax, (8, 4.8))
    level, residual = float(bridge.printed.total), total - bridge.total
    bars = [("Printed total", 0.0, level, PALETTE[0], money(level))]
    for _, amount, description in bridge.differences:
        colour = PALETTE[5] if amount > 0 else PALETTE[2]
        label = "+" * (amount > 0) + money(amount) if amount else "0"
        bars.append((description, level, amount, colour, label))
        level += amount
    bars.append(("Residual", level, residual, ALERT, f"{residual:.2g}"))
    bars.append(("Simulated total", 0.0, total, PALETTE[0], money(total)))
    for row, (_, start, amount, colour, label) in enumerate(bars):
        ax.barh(row, amount, left=start, height=0.62, color=colour)
        if row + 1 < len(bars):
            ax.plot([start + amount] * 2, [row - 0.31, row + 1.31], color=MUTED, linewidth=0.6)
        ax.annotate(
            label,
            (max(start, start + amount), row),
            xytext=(5, 0),
            textcoords="offset points",
            va="center",
            fontsize=9,
            color=INK if amount else MUTED,
        )
    ax.set_yticks(range(len(bars)), [bar[0] for bar in bars])
    ax.set_ylim(len(bars) - 0.4, -0.6)
    levels = [0.0, *(start + amount for _, start, amount, _, _ in bars)]
    ax.set_xlim(min(levels), max(levels) + (0.18 * (max(levels) - min(levels)) or 1))
    ax.xaxis.set_major_formatter(EngFormatter(sep="") if total >= 1e5 else "{x:,.10g}")
    ax.grid(visible=False, axis="y")
    ax.grid(visible=True, axis="x", color=FAINT, linewidth=0.7)
    ax.set_xlabel("Cost")
    ax.set_title("From the printed total to the simulated total", loc="left", fontsize=11)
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
