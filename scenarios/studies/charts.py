"""Charts of costs that several studies share."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.patches import Patch
from matplotlib.ticker import Formatter, PercentFormatter

from relot.scenarios.output.words import days, money, percent
from relot.sim.charts.style import FAINT, PALETTE, axes_or_new, plain
from relot.sim.limits import DAYS_PER_YEAR

Curves = Mapping[str, Mapping[float, float]]

_MOST_MARKED_CELLS = 200
_MOST_TICKS = 14
_SIZES = {"delay": "Delay of one shipment in days", "loss": "Share of one shipment lost"}


def amount(value: float, _: object) -> str:
    return f"{value:z,.10g}"


def finished(ax: Axes, measure: str, words: Formatter | Callable[[float, object], str]) -> Axes:
    ax.set_ylabel(measure)
    ax.yaxis.set_major_formatter(words)
    _legend(ax)
    return ax


def finished_bars(ax: Axes, measure: str, handles: Sequence[Artist] | None = None) -> Axes:
    ax.set_xlabel(measure)
    ax.xaxis.set_major_formatter(amount)
    ax.grid(visible=False, axis="y")
    ax.grid(visible=True, axis="x", color=FAINT)
    _legend(ax, handles)
    return ax


def _legend(ax: Axes, handles: Sequence[Artist] | None = None) -> None:
    if entries := handles or ax.get_legend_handles_labels()[0]:
        place: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1)}
        wide = sum(len(str(entry.get_label())) for entry in entries[:5]) > 55
        ax.legend(handles=entries, ncols=2 if wide else 5, frameon=False, fontsize=9, **place)


def plot_costs(
    totals: Mapping[str, float], parts: Mapping[str, Sequence[float]], ax: Axes | None
) -> Axes:
    """One bar a policy. What a recovery saves on set-ups or holding lies left of zero."""
    ax = axes_or_new(ax, (7, 1.4 + 0.45 * len(totals)))
    rows = range(len(totals))
    right, left = [0.0] * len(totals), [0.0] * len(totals)
    for colour, (kind, costs) in zip(PALETTE, parts.items(), strict=False):
        starts = [(left if cost < 0 else right)[row] for row, cost in enumerate(costs)]
        ax.barh(rows, costs, 0.6, left=starts, color=colour, label=kind)
        for row, cost in enumerate(costs):
            (left if cost < 0 else right)[row] += cost
    for row, total in enumerate(map(money, totals.values())):
        ax.annotate(total, (right[row], row), (5, 0), textcoords="offset points", va="center")
    ax.set_yticks(rows, [plain(policy) for policy in totals])
    ax.set_ylim(len(totals) - 0.5, -0.5)
    span = max(right) - min(left)
    ax.set_xlim(1.05 * min(left), max(right) + (0.18 * span if span > 1e-6 else 1))
    return finished_bars(ax, "Harm")


def plot_map(
    delays: Sequence[float],
    losses: Sequence[float],
    policies: Sequence[str],
    cells: Sequence[tuple[str, float] | None],
    ax: Axes | None,
) -> Axes:
    """Each cell has a winner and a saving, or is undisrupted. The delay changes fastest."""
    ax, width, height = axes_or_new(ax, (7.5, 4.6)), len(delays), len(losses)
    colours = {name: to_rgba(PALETTE[n % len(PALETTE)], 0.5) for n, name in enumerate(policies)}
    colours["tie"] = to_rgba(FAINT)
    image = [colours[cell[0]] if cell else to_rgba("white") for cell in cells]
    marked = len(cells) <= _MOST_MARKED_CELLS
    ax.pcolormesh(
        [n - 0.5 for n in range(width + 1)],
        [n - 0.5 for n in range(height + 1)],
        [image[row * width : (row + 1) * width] for row in range(height)],
        edgecolors="white",
        linewidth=1 if marked else 0,
    )
    for index, cell in enumerate(cells):
        if marked and cell:
            row, column = divmod(index, width)
            ax.text(column, row, f"{cell[1]:z.0%}", ha="center", va="center", fontsize=9)
    across, up = (range(0, count, 1 + count // _MOST_TICKS) for count in (width, height))
    ax.set_xticks(across, [f"{round(delays[n] * DAYS_PER_YEAR, 2):g}" for n in across])
    ax.set_yticks(up, [percent(losses[n]) for n in up])
    key = "Colour: the least harmful simple policy." + " Figure: harm optimize saves." * marked
    ax.set_xlabel(f"Delay in days\n{key}")
    ax.set_ylabel("Loss")
    ax.grid(visible=False)
    winners = {cell[0] for cell in cells if cell}
    _legend(
        ax, [Patch(color=colours[name], label=plain(name)) for name in colours if name in winners]
    )
    return ax


def plot_curves(curves: Curves, kind: str, survived: float, ax: Axes | None) -> Axes:
    """Measures against the "delay" or the "loss", with the sizes that are survived shaded."""
    ax = axes_or_new(ax, (7, 3.6))
    scale, words = (DAYS_PER_YEAR, days) if kind == "delay" else (1, percent)
    for (name, points), line in zip(curves.items(), ("o-", "x--"), strict=False):
        sizes, label = [size * scale for size in points], name if len(curves) > 1 else None
        ax.plot(sizes, list(points.values()), line, markersize=4, clip_on=False, label=label)
    if survived > 0:
        label = f"Survived: up to {words(survived)}"
        ax.axvspan(0, survived * scale, color=PALETTE[2], alpha=0.15, lw=0, label=label)
    ax.set_xlim(0, max(sizes))
    ax.set_xlabel(_SIZES[kind])
    if kind == "loss":
        ax.xaxis.set_major_formatter(PercentFormatter(1))
    return finished(ax, name if len(curves) == 1 else "Cost", amount)
