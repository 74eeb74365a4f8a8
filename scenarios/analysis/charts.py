"""The charts of the analyses."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, PercentFormatter

from relot.scenarios.analysis.comparison import COST_KINDS, Comparison
from relot.scenarios.words import days, money, percent
from relot.sim.charts.style import FAINT, INK, MUTED, PALETTE, axes_or_new, plain
from relot.sim.limits import DAYS_PER_YEAR

if TYPE_CHECKING:
    from relot.scenarios.analysis.grid import PolicyMap
    from relot.scenarios.analysis.stock_result import Buffer
    from relot.scenarios.analysis.survival import Stress

_AMOUNTS = FuncFormatter(lambda value, _: f"{value:,.10g}")
_MOST_MARKED_CELLS = 200


def _legend(ax: Axes, handles: Sequence[Patch] | None = None) -> None:
    ax.legend(
        handles=handles or ax.get_legend_handles_labels()[0],
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=5,
        frameon=False,
        fontsize=9,
    )


def plot_costs(comparison: Comparison, ax: Axes | None = None) -> Axes:
    """One bar a policy. What a recovery saves on set-ups or holding lies left of zero."""
    outcomes = comparison.outcomes
    ax = axes_or_new(ax, (7, 1.4 + 0.45 * len(outcomes)))
    rows = range(len(outcomes))
    right, left = [0.0] * len(outcomes), [0.0] * len(outcomes)
    for colour, (kind, label) in zip(PALETTE, COST_KINDS.items(), strict=False):
        costs = [outcome.extra_by_kind[kind] for outcome in outcomes]
        starts = [(left if cost < 0 else right)[row] for row, cost in enumerate(costs)]
        ax.barh(rows, costs, 0.6, left=starts, color=colour, label=label)
        for row, cost in enumerate(costs):
            (left if cost < 0 else right)[row] += cost
    for row, outcome in enumerate(outcomes):
        total = money(outcome.result.costs.extra)
        ax.annotate(total, (right[row], row), (5, 0), textcoords="offset points", va="center")
    ax.set_yticks(rows, [plain(outcome.policy) for outcome in outcomes])
    ax.set_ylim(len(outcomes) - 0.5, -0.5)
    ax.set_xlim(1.05 * min(left), min(left) + 1.18 * (max(right) - min(left)) or 1)
    ax.set_xlabel("Extra cost")
    ax.xaxis.set_major_formatter(_AMOUNTS)
    ax.grid(visible=False, axis="y")
    ax.grid(visible=True, axis="x", color=FAINT)
    _legend(ax)
    return ax


def plot_map(grid: "PolicyMap", ax: Axes | None = None) -> Axes:
    """The colour is the cheapest simple policy, and the figure is what `optimize` saves."""
    ax = axes_or_new(ax, (7.5, 4.6))
    width, height = len(grid.delays), len(grid.losses)
    colours = {
        name: to_rgba(PALETTE[n % len(PALETTE)], 0.5) for n, name in enumerate(grid.policies)
    }
    colours["tie"] = to_rgba(FAINT)
    winners = [grid.winner(cell) if cell.delay or cell.loss else "" for cell in grid.cells]
    image = [colours.get(name, to_rgba("white")) for name in winners]
    ax.pcolormesh(
        [n - 0.5 for n in range(width + 1)],
        [n - 0.5 for n in range(height + 1)],
        [image[row * width : (row + 1) * width] for row in range(height)],
        edgecolors="white",
        linewidth=1 if len(image) <= _MOST_MARKED_CELLS else 0,
    )
    for index, cell in enumerate(grid.cells if len(image) <= _MOST_MARKED_CELLS else ()):
        if winners[index]:
            text = f"{cell.saving_share:z.0%}"
            ax.text(index % width, index // width, text, ha="center", va="center", fontsize=9)
    across, up = range(0, width, 1 + width // 14), range(0, height, 1 + height // 14)
    ax.set_xticks(across, [f"{round(grid.delays[n] * DAYS_PER_YEAR, 2):g}" for n in across])
    ax.set_yticks(up, [percent(grid.losses[n]) for n in up])
    ax.set_xlabel("Delay in days. Colour: the cheapest simple policy. Figure: what optimize saves.")
    ax.set_ylabel("Loss")
    ax.grid(visible=False)
    _legend(
        ax, [Patch(color=c, label=plain(name)) for name, c in colours.items() if name in winners]
    )
    return ax


def _curve(ax: Axes | None, across: Sequence[float], up: Sequence[float], label: str) -> Axes:
    ax = axes_or_new(ax, (7, 3.6))
    ax.plot(across, up, marker="o", markersize=4, clip_on=False)
    ax.set_xlim(0, across[-1])
    ax.set_ylabel(label)
    ax.yaxis.set_major_formatter(_AMOUNTS)
    return ax


def _shade_survived(ax: Axes, edge: float, words: str) -> None:
    if edge > 0:
        ax.axvspan(0, edge, color=PALETTE[2], alpha=0.15, lw=0, label=f"Survived: up to {words}")
        _legend(ax)


def _against_delay(stress: "Stress", ax: Axes | None, values: Sequence[float], label: str) -> Axes:
    ax = _curve(ax, [point.delay * DAYS_PER_YEAR for point in stress.delays], values, label)
    ax.set_xlabel("Delay of one shipment in days")
    _shade_survived(ax, stress.time_to_survive * DAYS_PER_YEAR, days(stress.time_to_survive))
    return ax


def plot_recovery(stress: "Stress", ax: Axes | None = None) -> Axes:
    """Time to recover against the delay."""
    times = [point.time_to_recover * DAYS_PER_YEAR for point in stress.delays]
    return _against_delay(stress, ax, times, "Time to recover in days")


def plot_extra(stress: "Stress", ax: Axes | None = None) -> Axes:
    """Extra cost against the delay."""
    return _against_delay(stress, ax, [point.extra for point in stress.delays], "Extra cost")


def plot_loss(stress: "Stress", ax: Axes | None = None) -> Axes:
    """Extra cost against the share lost."""
    points = stress.losses
    ax = _curve(ax, [p.loss for p in points], [p.extra for p in points], "Extra cost")
    ax.set_xlabel("Share of one shipment lost")
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    _shade_survived(ax, stress.largest_loss_survived, percent(stress.largest_loss_survived))
    return ax


def _stock_axes(buffer: "Buffer", ax: Axes | None, measure: str) -> Axes:
    """Every candidate as a dot, with the best and the present stock marked."""
    ax = axes_or_new(ax, (7, 4))
    marks = (
        ("Tried", None, {"s": 12, "color": MUTED, "alpha": 0.5, "linewidths": 0}),
        ("Now", buffer.current.stock, {"s": 55, "color": "white", "edgecolors": INK}),
        ("Best", buffer.best.stock, {"s": 130, "color": PALETTE[2], "marker": "*"}),
    )
    for label, stock, style in marks:
        shown = [one for one in buffer.candidates if stock in (None, one.stock)]
        across, up = [one.holding_per_year for one in shown], [getattr(o, measure) for o in shown]
        ax.scatter(across, up, label=label, zorder=3, **style)  # type: ignore[arg-type]
    ax.set_xlabel("Cost a year of holding the safety stock")
    ax.xaxis.set_major_formatter(_AMOUNTS)
    return ax


def plot_trade_off(buffer: "Buffer", ax: Axes | None = None) -> Axes:
    """More stock costs more to hold and less in disruptions."""
    ax, curve = _stock_axes(buffer, ax, "total_per_year"), buffer.curve
    holding = [one.holding_per_year for one in curve]
    ax.plot(holding, [one.total_per_year for one in curve], color=PALETTE[0], label="Total")
    costs = [one.disruption_per_year for one in curve]
    ax.plot(holding, costs, color=PALETTE[1], linestyle="--", label="Disruptions")
    ax.set_ylabel("Cost a year")
    ax.yaxis.set_major_formatter(_AMOUNTS)
    _legend(ax)
    return ax


def plot_service(buffer: "Buffer", ax: Axes | None = None) -> Axes:
    """The share of units on time for each candidate."""
    ax = _stock_axes(buffer, ax, "on_time")
    if buffer.target is not None:
        ax.axhline(buffer.target, color=PALETTE[1], linestyle="--", label="Target")
    ax.set_ylabel("Units on time")
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    _legend(ax)
    return ax
