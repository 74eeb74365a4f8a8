"""Charts of where a plant is exposed."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.patches import FancyArrowPatch, Patch, Rectangle
from matplotlib.path import Path

from relot.scenarios.output.words import days, money
from relot.scenarios.studies.charts import amount
from relot.scenarios.studies.stress.exposure import Exposure
from relot.scenarios.studies.stress.graph import Graph
from relot.sim.charts.measure import shortened
from relot.sim.charts.style import ALERT, FAINT, INK, MUTED, PALETTE, axes_or_new, plain
from relot.sim.limits import DAYS_PER_YEAR

_HEAT = LinearSegmentedColormap.from_list("harm", ["#FFF4DB", "#F5A54A", ALERT])
_WIDE, _HIGH = 0.74, 0.76  # a box, in columns and rows


def plot_bars(
    shown: Sequence[tuple[str, Exposure]], measure: str, outage: float | None, ax: Axes | None
) -> Axes:
    """A bar for each labelled exposure: its harm or, beside an ``outage``, its time to survive."""
    ax = axes_or_new(ax, (8.5, 1.5 + 0.3 * max(len(shown), 1)))
    sizes = [e.harm or 0.0 if outage is None else e.limit * DAYS_PER_YEAR for _, e in shown]
    colours = [ALERT if exposure.single_source else PALETTE[0] for _, exposure in shown]
    ax.barh(range(len(shown)), sizes, 0.66, color=colours)
    for row, ((_, exposure), size) in enumerate(zip(shown, sizes, strict=True)):
        text = f"{money(size)}, {_survives(exposure)}"
        if outage is not None:
            text = f"{days(exposure.limit)}, then {shortened(str(exposure.first_order), 90, 8.5)}"
        ax.annotate(
            plain(text),
            (max(size, 0), row),
            (4, 0),
            textcoords="offset points",
            va="center",
            fontsize=8.5,
            color=ALERT if exposure.single_source else INK,
            bbox={"facecolor": "white", "linewidth": 0, "pad": 1},
        )
    ax.set_yticks(range(len(shown)), [plain(shortened(label, 210, 9)) for label, _ in shown])
    ax.set_ylim(max(len(shown), 1) - 0.5, -0.5)
    handles: list[object] = [Patch(color=ALERT, label="No other source")] * (ALERT in colours)
    if outage is not None:
        sizes.append(outage * DAYS_PER_YEAR)
        label = f"The test: {days(outage)}"
        handles.append(ax.axvline(sizes[-1], color=MUTED, linestyle="--", lw=1, label=label))
    least, most = min([0.0, *sizes]), max([0.0, *sizes])
    ax.set_xlim(1.05 * least, most + 0.55 * (most - least) or 1)
    ax.set_xlabel(plain(measure))
    ax.locator_params(axis="x", nbins=5)
    ax.xaxis.set_major_formatter(amount)
    ax.grid(visible=False, axis="y")
    ax.grid(visible=True, axis="x", color=FAINT)
    if handles:
        ax.legend(
            handles=handles,
            ncols=2,
            frameon=False,
            fontsize=9,
            loc="lower left",
            bbox_to_anchor=(0, 1),
        )
    return ax


def plot_graph(graph: Graph, ranked: Sequence[Exposure], ax: Axes | None) -> Axes:
    """Suppliers and stocks from left to right, the darker the more harmful."""
    columns = 1 + max((box.column for box in graph.boxes), default=0)
    rows = 1 + 2 * max((box.row for box in graph.boxes), default=0)
    width = min(max(1.9 * columns, 7.5), 26)
    ax = axes_or_new(ax, (width, 0.56 * rows + 1))
    room = _WIDE * (width - 0.2) * 72 / columns - 8
    for first, second in ((graph.boxes[a], graph.boxes[b]) for a, b in graph.arrows):
        start, end = (first.column + _WIDE / 2, first.row), (second.column - _WIDE / 2, second.row)
        points = [start, (start[0] + 0.12, start[1]), (end[0] - 0.16, end[1]), end]
        path = Path(points, [Path.MOVETO, *[Path.CURVE4] * 3])
        ax.add_patch(
            FancyArrowPatch(
                path=path, arrowstyle="-|>", mutation_scale=7, color="#9AA5B1", linewidth=0.7
            )
        )
    own = [None if box.exposure is None else ranked[box.exposure] for box in graph.boxes]
    most = max((exposure.harm or 0.0 for exposure in own if exposure), default=0.0)
    for box, exposure in zip(graph.boxes, own, strict=True):
        share = exposure.harm / most if exposure and exposure.harm and most > 0 else 0.0
        corner = (box.column - _WIDE / 2, box.row - _HIGH / 2)
        fill = _HEAT(share) if share > 0 else "white"
        edge, line = (INK, 2.0) if box.single_source else (MUTED, 0.6)
        ax.add_patch(Rectangle(corner, _WIDE, _HIGH, fc=fill, ec=edge, lw=line, zorder=2))
        name = f"Supplier {box.name}" if box.kind == "supplier" else box.name
        lines = [(shortened(name, room, 8, bold=True), 8, "bold")]
        if exposure:
            cause = "" if box.kind == "supplier" else exposure.name
            harm = "" if exposure.harm is None else f"harm {money(exposure.harm)}"
            lines += [(_survives(exposure), 7, "normal")]
            lines += [(", ".join(filter(None, (harm, cause))), 7, "normal")]
        for number, (text, size, weight) in enumerate(lines):
            ax.text(
                box.column,
                box.row + 0.235 * (number - (len(lines) - 1) / 2),
                plain(shortened(text, room, size)),
                ha="center",
                va="center",
                fontsize=size,
                fontweight=weight,
                color="white" if share > 0.75 else INK,
            )
    ax.set_xlim(-0.5, columns - 0.5)
    ax.set_ylim(rows / 2, -rows / 2)
    ax.set_axis_off()
    key = "Darker: more harm. Thick edge: a single source. A stock has its worst shipment or line."
    if graph.left_out:
        key += f"\nThe worst, and their way to an order; {graph.left_out:,} more are left out."
    ax.set_title(key, loc="left", fontsize=9, color=MUTED)
    return ax


def _survives(exposure: Exposure) -> str:
    if exposure.time_to_survive is None:
        return "hits no order"
    return f"survives {days(exposure.limit)}" if exposure.limit else "survives no time"
