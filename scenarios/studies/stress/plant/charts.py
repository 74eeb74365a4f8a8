"""Charts of where a plant is exposed."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.patches import FancyArrowPatch, Patch, Rectangle
from matplotlib.path import Path

from relot.scenarios.output.words import days, money
from relot.scenarios.studies.charts import finished_bars
from relot.scenarios.studies.stress.plant.exposure import Exposure
from relot.scenarios.studies.stress.plant.graph import Box, Graph, Point
from relot.scenarios.studies.stress.plant.wording import Wording, named
from relot.sim.charts.measure import shortened
from relot.sim.charts.style import ALERT, INK, MUTED, PALETTE, axes_or_new, plain
from relot.sim.limits import DAYS_PER_YEAR

_HEAT = LinearSegmentedColormap.from_list("harm", ["#FFF4DB", "#F5A54A", ALERT])
_GREY = "#C5CCD4"
_WIDE, _HIGH = 0.76, 0.8  # a box, in columns and rows
_MOST_BARS = 16


def plot_harm(words: Wording, ax: Axes | None) -> Axes:
    """A bar for each of the most harmful, before a grey one for the harm of waiting."""
    shown = words.worst(_MOST_BARS)
    waiting, harms, texts = [each.harm_if_waiting for each in shown], [], []
    for each in shown:
        harms.append(each.harm or 0.0)
        harm = (
            f"{money(each.harm_if_waiting)} if waiting" if each.harm is None else money(each.harm)
        )
        spare = f"; a spare costs {money(each.spare_cost or 0)} a year" * (each is words.cheapest)
        texts.append(f"{harm}, {_survives(each)}{spare}")
    ax, keys = _bars(words, shown, harms, list(map(max, harms, waiting)), texts, ax)
    if not words.waits:
        ax.barh(range(len(shown)), waiting, 0.66, color=_GREY, zorder=0.9)
        keys.append(Patch(color=_GREY, label="If waiting"))
    measure = f"Harm of {words.length} under {words.policy.label}"
    return _finished(ax, measure, harms + waiting, keys)


def plot_survival(words: Wording, outage: float, ax: Axes | None) -> Axes:
    """A bar for each of the shortest times to survive, and the outage if it is on their scale."""
    shown = words.by_time[:_MOST_BARS]
    sizes, length = [each.limit * DAYS_PER_YEAR for each in shown], outage * DAYS_PER_YEAR
    texts = [f"{days(e.limit)}, then {shortened(str(e.first_order), 110, 8.5)}" for e in shown]
    ax, keys = _bars(words, shown, sizes, sizes, texts, ax)
    if length < 1.5 * max(sizes, default=0):
        label = f"The test: {words.length}"
        keys.append(ax.axvline(length, color=MUTED, linestyle="--", lw=1, label=label))
    return _finished(ax, "Time to survive by waiting, in days", sizes, keys)


def _bars(
    words: Wording,
    shown: Sequence[Exposure],
    sizes: list[float],
    ends: list[float],
    texts: list[str],
    ax: Axes | None,
) -> tuple[Axes, list[Artist]]:
    ax = axes_or_new(ax, (8.5, 1.5 + 0.3 * max(len(shown), 1)))
    colours = [ALERT if each.single_source else PALETTE[0] for each in shown]
    ax.barh(range(len(shown)), sizes, 0.66, color=colours)
    ax.set_yticks(range(len(shown)), [plain(shortened(words.label(e), 210, 9)) for e in shown])
    for row, (each, tick) in enumerate(zip(shown, ax.get_yticklabels(), strict=True)):
        weight = "bold" if each is words.cheapest else "normal"
        tick.set_fontweight(weight)
        ax.annotate(
            plain(texts[row]),
            (max(ends[row], 0), row),
            (4, 0),
            textcoords="offset points",
            va="center",
            fontsize=8.5,
            fontweight=weight,
            color=ALERT if each.single_source else INK,
            bbox={"facecolor": "white", "linewidth": 0, "pad": 1},
        )
    ax.set_ylim(max(len(shown), 1) - 0.5, -0.5)
    return ax, [Patch(color=ALERT, label="No other source")] if ALERT in colours else []


def _finished(ax: Axes, measure: str, sizes: list[float], keys: list[Artist]) -> Axes:
    least, most = min([0.0, *sizes]), max([0.0, *sizes])
    ax.set_xlim(1.05 * least, most + 0.55 * (most - least) or 1)
    ax.locator_params(axis="x", nbins=5)
    return finished_bars(ax, plain(measure), keys)


def plot_graph(graph: Graph, words: Wording, ax: Axes | None) -> Axes:
    """Suppliers and stocks from left to right, the darker the more harmful."""
    places = [*(box.place for box in graph.boxes), *(p for way in graph.arrows for p in way)]
    columns, rows = 1 + max(x for x, _ in places), 1 + 2 * max(abs(y) for _, y in places)
    width = min(max(2.5 * columns, 7.5), 26)
    ax = axes_or_new(ax, (width, 0.58 * rows + 0.7))
    for way in graph.arrows:
        ax.add_patch(
            FancyArrowPatch(
                path=_path(way), arrowstyle="-|>", mutation_scale=7, color="#9AA5B1", linewidth=0.7
            )
        )
    most = max(box.exposure.harm_if_waiting if box.exposure else 0.0 for box in graph.boxes)
    for box in graph.boxes:
        share = box.exposure.harm_if_waiting / most if box.exposure and most > 0 else 0.0
        _draw_box(ax, box, words, share, _WIDE * (width - 0.2) * 72 / columns - 6)
    ax.set_xlim(-0.5, columns - 0.5)
    ax.set_ylim(rows / 2, -rows / 2)
    ax.set_axis_off()
    key = (
        f"Darker: more harm from {words.length} of waiting. Thick edge: the only source of a part."
        "\nSuppliers are in italics. A stock shows its worst shipment or line."
    )
    if graph.left_out:
        key += f"\nThe worst, and their way to an order; {graph.left_out:,} more are left out."
    ax.set_title(key, loc="left", fontsize=9, color=MUTED)
    return ax


def _path(way: list[Point]) -> Path:
    """Curves between the columns, and straight lines through them."""
    points, codes = list[tuple[float, float]](), list[Any]()
    for (x, y), (to_x, to_y) in pairwise(way):
        side = _WIDE / 2 if to_x > x else -_WIDE / 2
        start, end, bend = x + side, to_x - side, side / 3
        points += [(start, y), (start + bend, y), (end - bend, to_y), (end, to_y)]
        codes += [Path.LINETO if codes else Path.MOVETO, *[Path.CURVE4] * 3]
    return Path(points, codes)


def _draw_box(ax: Axes, box: Box, words: Wording, share: float, room: float) -> None:
    (x, y), each, is_stock = box.place, box.exposure, box.kind == "stock"
    edge, line = (INK, 1.8) if box.single_source else (MUTED, 0.6)
    fill, corner = _HEAT(share) if share > 0 else "white", (x - _WIDE / 2, y - _HIGH / 2)
    ax.add_patch(Rectangle(corner, _WIDE, _HIGH, fc=fill, ec=edge, lw=line, zorder=2))
    lines = [words.stock_names[box.name] if is_stock else box.name]
    if each and each.stocks:
        lines += [named(each).removeprefix("shipment ")] * is_stock
        lines += [_survives(each) + f", harm {money(each.harm_if_waiting)}" * (share > 0)]
    else:
        lines += ["the stock is enough" if is_stock else "has nothing left to send"]
    for number, text in enumerate(lines):
        size = 7 if number else 7.5
        ax.text(
            x,
            y + 0.24 * (number - (len(lines) - 1) / 2),
            plain(shortened(text, room, size, bold=not number)),
            ha="center",
            va="center",
            fontsize=size,
            fontweight="normal" if number else "bold",
            fontstyle="normal" if is_stock else "italic",
            color="white" if share > 0.75 else INK,
        )


def _survives(exposure: Exposure) -> str:
    if exposure.time_to_survive is None:
        return "hits no order"
    return f"survives {days(exposure.limit)}" if exposure.limit else "survives no time"
