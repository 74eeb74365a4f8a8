"""A plant as boxes and arrows, each box with its worst exposure: plain data for any drawing."""

from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from relot.scenarios.studies.stress.exposure import Exposure, outside_ways
from relot.sim.plant import Plant, Source

MOST_BOXES = 44
_MOST_IN_A_COLUMN = 16
_Key = tuple[str, str]


@dataclass(frozen=True)
class Box:
    """A supplier or a stock. ``exposure`` is a place in the ranking, from 0.

    A stock has the worst of its shipments and lines. ``row`` counts from the middle of the column.
    """

    kind: str
    name: str
    column: int
    row: float
    exposure: int | None
    single_source: bool
    ordered: bool


@dataclass(frozen=True)
class Graph:
    """Goods flow along the ``arrows``, each a pair of places in ``boxes``."""

    boxes: list[Box]
    arrows: list[tuple[int, int]]
    left_out: int


def graph(plant: Plant, ranked: Sequence[Exposure]) -> Graph:
    """All suppliers and stocks or, if they are too many, the worst and their way to an order."""
    network, ways = plant.network, outside_ways(plant.network)
    feeds: dict[_Key, dict[_Key, None]] = {("stock", key): {} for key in network.items}
    for gives, takes in ((network.makes, network.needs), (network.brings, network.draws)):
        for way, stock in gives.items():
            for used, _ in takes[way]:
                feeds["stock", used]["stock", stock] = None
    for name, source in network.sources.items():
        if source.supplier:
            feeds.setdefault(("supplier", source.supplier), {})["stock", network.brings[name]] = (
                None
            )
    worst: dict[_Key, int] = {}
    for place, exposure in enumerate(ranked):
        if exposure.kind == "supplier":
            worst["supplier", exposure.name] = place
        for stock in exposure.stocks if exposure.kind in ("shipment", "line") else ():
            worst.setdefault(("stock", stock), place)
    ordered = {o.id: ("stock", network.stock(o.item, o.site)) for o in plant.plan.orders}
    shown = list(feeds)
    if len(shown) > MOST_BOXES:
        ends = {key: ordered.get(ranked[place].first_order) for key, place in worst.items()}
        shown = _selected(feeds, ends)
    index = {key: place for place, key in enumerate(shown)}
    arrows = [(index[key], index[to]) for key in shown for to in feeds[key] if to in index]
    boxes, sold = [], set(ordered.values())
    for key, (column, row) in zip(shown, _laid_out(len(shown), arrows), strict=True):
        own = ways[network.items[key[1]].name] if key[0] == "stock" else []
        vendors = {(w.supplier or w.name) if isinstance(w, Source) else None for w in own}
        bought = own and any(way in own for way in network.ways[key[1]])
        single = bool(bought) and len(vendors) == 1 and None not in vendors
        boxes.append(Box(*key, column, row, worst.get(key), single, key in sold))
    return Graph(boxes, arrows, len(feeds) - len(shown))


def _selected(feeds: dict[_Key, dict[_Key, None]], ends: dict[_Key, _Key | None]) -> list[_Key]:
    """The worst boxes, each with the shortest way to the stock of the first order that it hits."""
    shown: dict[_Key, None] = {}
    for start, end in ends.items():
        came: dict[_Key, _Key] = {}
        todo = deque([start])
        while todo and end and end not in came:
            for to in feeds[key := todo.popleft()]:
                if to not in came and to != start:
                    came[to] = key
                    todo.append(to)
        path = [end if end in came else start]
        while path[-1] in came:
            path.append(came[path[-1]])
        more = shown | dict.fromkeys(reversed(path))
        if shown and len(more) > 2 * _MOST_IN_A_COLUMN:
            break
        shown = more
    return list(shown) or list(feeds)[:_MOST_IN_A_COLUMN]


def _laid_out(count: int, arrows: list[tuple[int, int]]) -> list[tuple[int, float]]:
    """Each box's column and row. Arrows run to the right, but for those that close a circle."""
    before, after = defaultdict(list), defaultdict(list)
    for first, second in arrows:
        after[first].append(second)
        before[second].append(first)
    column: dict[int, int] = {}
    while waiting := [box for box in range(count) if box not in column]:
        box = min(waiting, key=lambda box: sum(other not in column for other in before[box]))
        column[box] = max(
            (column[other] + 1 for other in before[box] if other in column), default=0
        )
    for box in reversed(column):
        if not before[box] and after[box]:
            column[box] = min(column[other] for other in after[box]) - 1
    used = sorted(set(column.values()))
    columns = [[box for box in range(count) if column[box] == number] for number in used]
    row = dict.fromkeys(range(count), 0.0)
    for sweep in range(7):
        # Each box moves towards its neighbours on one side, which untangles the arrows.
        near, order = (after, columns[::-1]) if sweep % 2 else (before, columns)
        for boxes in order:
            boxes.sort(key=lambda box: fmean([row[other] for other in near[box]] or [row[box]]))
            row |= {box: place - (len(boxes) - 1) / 2 for place, box in enumerate(boxes)}
    return [(used.index(column[box]), row[box]) for box in range(count)]
