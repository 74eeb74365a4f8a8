"""A plant as boxes and arrows, each box with its worst exposure."""

from collections import defaultdict, deque
from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from relot.scenarios.studies.stress.plant.exposure import Exposure, single_sources
from relot.sim.model.plan import Id
from relot.sim.plant import Plant

_MOST_BOXES = 44
_GAP = 0.16  # in rows, for arrows that pass between the boxes of a column
_Key = tuple[str, str]
Point = tuple[int, float]
"""A column, and a row that counts from the middle."""


class Box(NamedTuple):
    """A supplier, or a stock with the worst of its shipments and lines."""

    kind: str
    name: str
    place: Point
    exposure: Exposure | None
    single_source: bool


class Graph(NamedTuple):
    """Each of the ``arrows`` leads from one box to another, through gaps in the columns between."""

    boxes: list[Box]
    arrows: list[list[Point]]
    left_out: int


def graph(plant: Plant, ranked: Sequence[Exposure]) -> Graph:
    """All suppliers and stocks or, if they are too many, the worst and their way to an order."""
    network, only = plant.network, single_sources(plant.network)
    feeds: dict[_Key, dict[_Key, None]] = {("stock", key): {} for key in network.items}
    for gives, takes in ((network.makes, network.needs), (network.brings, network.draws)):
        for way, stock in gives.items():
            for used, _ in takes[way]:
                feeds["stock", used]["stock", stock] = None
    single = set()
    for name, source in network.sources.items():
        filled, supplier = ("stock", network.brings[name]), ("supplier", source.supplier)
        # A supplier that only stands for its one source would repeat the stock's box.
        if source.supplier not in ("", name):
            feeds.setdefault(supplier, {})[filled] = None
        single |= {key for key, way in ((filled, ("source", name)), (supplier,) * 2) if only[way]}
    worst: dict[_Key, Exposure] = {}
    for each in sorted(ranked, key=lambda each: -each.harm_if_waiting):
        if (each.kind, each.name) in feeds:
            worst[each.kind, each.name] = each
        elif each.kind not in ("lane", "site"):
            for stock in each.stocks:
                worst.setdefault(("stock", stock), each)
    shown = list(feeds)
    if len(shown) > _MOST_BOXES:
        sold = {o.id: ("stock", network.stock(o.item, o.site)) for o in plant.plan.orders}
        shown = _selected(feeds, worst, sold)
    index = {key: place for place, key in enumerate(shown)}
    links = [(index[key], index[to]) for key in shown for to in feeds[key] if to in index]
    places, arrows = _laid_out(_columns(len(shown), links), links)
    boxes = [Box(*key, places[index[key]], worst.get(key), key in single) for key in shown]
    return Graph(boxes, arrows, len(feeds) - len(shown))


def _selected(
    feeds: dict[_Key, dict[_Key, None]], worst: dict[_Key, Exposure], sold: dict[Id, _Key]
) -> list[_Key]:
    """The worst boxes, each with its first supplier and its shortest way to a product.

    That is the product of the first order hit, unless the order is hit by way of a line.
    """
    shown: dict[_Key, None] = {}
    products = set(sold.values())
    suppliers = {to: [key] for key in reversed(feeds) if key[0] == "supplier" for to in feeds[key]}
    for start, each in worst.items():
        paths, todo = {start: [*suppliers.get(start, ()), start]}, deque([start])
        while todo:
            for to in feeds[key := todo.popleft()]:
                if to not in paths:
                    paths[to] = [*paths[key], to]
                    todo.append(to)
        ends = [sold.get(each.first_order), *(key for key in paths if key in products), start]
        more = shown | dict.fromkeys(next(paths[end] for end in ends if end in paths))
        if shown and len(more) > _MOST_BOXES:
            break
        shown = more
    return list(shown or feeds)[:_MOST_BOXES]


def _columns(count: int, links: list[tuple[int, int]]) -> list[int]:
    """Each box just left of the first that it feeds, but for links that close a circle."""
    after = defaultdict(list)
    for first, second in links:
        after[first].append(second)
    column: dict[int, int] = {}
    while waiting := [box for box in range(count) if box not in column]:
        box = min(waiting, key=lambda box: sum(other not in column for other in after[box]))
        column[box] = min((column[other] - 1 for other in after[box] if other in column), default=0)
    return [column[box] - min(column.values()) for box in range(count)]


def _laid_out(
    column: list[int], links: list[tuple[int, int]]
) -> tuple[list[Point], list[list[Point]]]:
    """The places of the boxes, and the arrows. Those to one box share a gap in each column."""
    ways = [
        [(column[a], a), *((n, b) for n in range(column[a] + 1, column[b] + 1))]
        if column[a] < column[b]
        else [(column[a], a), (column[b], b)]
        for a, b in links
    ]
    boxes = [(number, box) for box, number in enumerate(column)]
    row = dict.fromkeys([*boxes, *(stop for way in ways for stop in way)], 0.0)
    before, after = defaultdict(list), defaultdict(list)
    for first, second in (pair for way in ways for pair in pairwise(way)):
        after[first].append(second)
        before[second].append(first)
    columns = [[stop for stop in row if stop[0] == number] for number in sorted(set(column))]
    for sweep in range(9):
        # Each moves towards its neighbours on one side, which untangles the arrows.
        near, order = (before, columns) if sweep % 2 else (after, columns[::-1])
        for stops in order:
            stops.sort(key=lambda stop: fmean([row[other] for other in near[stop]] or [row[stop]]))
            heights = [1.0 if column[box] == number else _GAP for number, box in stops]
            top = -sum(heights) / 2
            for stop, height in zip(stops, heights, strict=True):
                row[stop], top = top + height / 2, top + height
    return [(s[0], row[s]) for s in boxes], [[(s[0], row[s]) for s in way] for way in ways]
