"""The charts of a search for safety stock."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from relot.scenarios.studies.buffer.candidates import Candidate, Levels
from relot.scenarios.studies.charts import amount, finished
from relot.sim.charts.style import INK, MUTED, PALETTE, axes_or_new


def plot_candidates(
    candidates: Sequence[Candidate], measure: str, now: Levels, best: Levels, ax: Axes | None
) -> Axes:
    """Every candidate as a dot, with the present and the best stock marked."""
    ax = axes_or_new(ax, (7, 4))
    marks: tuple[tuple[str, Levels | None, dict[str, Any]], ...] = (
        ("Tried", None, {"s": 12, "color": MUTED, "alpha": 0.5, "linewidths": 0}),
        ("Now", now, {"s": 55, "color": "white", "edgecolors": INK}),
        ("Best", best, {"s": 130, "color": PALETTE[2], "marker": "*"}),
    )
    for label, stock, style in marks:
        shown = [one for one in candidates if stock in (None, one.levels)]
        values = [getattr(one, measure) for one in shown]
        ax.scatter([one.holding_per_year for one in shown], values, label=label, zorder=3, **style)
    ax.xaxis.set_major_formatter(amount)
    return ax


def add_trade_off(ax: Axes, curve: Sequence[Candidate], label: str) -> Axes:
    """More stock costs more to hold and less in disruptions."""
    holding = [one.holding_per_year for one in curve]
    ax.plot(holding, [one.total_per_year for one in curve], color=PALETTE[0], label="Total")
    costs = [one.disruption_per_year for one in curve]
    ax.plot(holding, costs, color=PALETTE[1], linestyle="--", label="Disruptions")
    return finished(ax, label, amount)


def add_target(ax: Axes, target: float | None) -> Axes:
    """Label a chart of the share on time, and draw the target if there is one."""
    if target is not None:
        ax.axhline(target, color=PALETTE[1], linestyle="--", label="Target")
    return finished(ax, "Units on time", PercentFormatter(1))
