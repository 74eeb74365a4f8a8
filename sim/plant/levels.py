"""The levels of the bill of material, and the ways and lots in which each stock is filled."""

import math
from collections.abc import Iterator
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from itertools import count, pairwise
from typing import NamedTuple

from relot.sim.errors import InputError
from relot.sim.limits import TOLERANCE
from relot.sim.model.network import Needs, Network, Recipe, Source
from relot.sim.model.plan import Id

Way = Recipe | Source


class Levels(NamedTuple):
    """The ``stocks`` level by level, finished goods first. ``ways`` lead only to later levels."""

    stocks: list[list[str]]
    ways: dict[str, list[Way]]


def inputs(network: Network, way: Way) -> Needs:
    """What one unit draws on."""
    return (network.needs if isinstance(way, Recipe) else network.draws)[way.name]


def lot(way: Way, units: float, whole: bool, most: float = math.inf) -> float:
    """The least that a way can give of ``units`` or more, or else its most within ``most``."""
    step, size = way.multiple or float(whole), max(units, way.minimum)
    if step:
        size = step * math.ceil(size / step * (1 - 1e-14) - 1e-10 / max(1.0, step))
    if size > most * (1 + 1e-14):
        size = step * math.floor(most / step + 1e-10) if step else most
    return size if size >= max(way.minimum * (1 - TOLERANCE), TOLERANCE) else 0.0


def new_ids(way: Way, taken: set[Id]) -> Iterator[str]:
    """Ids for a way's new rows, numbered apart from other ways'. Each joins ``taken``."""
    for number in count(1):
        if (name := f"{way.name} #{number}") not in taken:
            taken.add(name)
            yield name


@lru_cache(maxsize=4)
def levels(network: Network) -> Levels:
    """Sort a network's stocks, and refuse a circular bill of material."""
    ways = {key: list(each) for key, each in network.ways.items()}
    sites: dict[str, list[str]] = {}
    for key, item in network.items.items():
        sites.setdefault(item.name, []).append(key)
    # Transfers both ways are common, and far quicker to settle item by item.
    for keys in sites.values():
        if len(keys) > 1:
            _sorted(network, ways, keys)
    return Levels(_sorted(network, ways, list(ways)), ways)


def _sorted(network: Network, ways: dict[str, list[Way]], keys: list[str]) -> list[list[str]]:
    """Take out of ``ways`` those that close a circle."""
    while True:
        users: dict[str, list[str]] = {key: [] for key in keys}
        for key in keys:
            for way in ways[key]:
                for used, _ in inputs(network, way):
                    users.get(used, []).append(key)
        sorter = TopologicalSorter(users)
        try:
            sorter.prepare()
        except CycleError as error:
            key, way = _weakest_link(network, ways, error.args[1])
            ways[key].remove(way)
            continue
        found = []
        while ready := sorter.get_ready():
            found.append(list(ready))
            sorter.done(*ready)
        return found


def _weakest_link(
    network: Network, ways: dict[str, list[Way]], circle: list[str]
) -> tuple[str, Way]:
    links = [
        (key, next(way for way in ways[key] if used in dict(inputs(network, way))))
        for key, used in pairwise(circle)
    ]
    for key, way in links:
        if way is not network.ways[key][0]:
            return key, way
    moves = [(k, way) for k, way in links if isinstance(way, Source) and not way.uses]
    if len(circle) > 2 and (len(moves) == len(links) or any(ways[k][1:] for k, _ in moves)):
        return max(moves, key=lambda link: (len(ways[link[0]]), network.items[link[0]].stock))
    names = circle if len(circle) < 12 else [*circle[:8], "...", *circle[-2:]]
    raise InputError(
        f"the bill of material is circular: {', which uses '.join(names)}; "
        f"correct what {links[-1][1].name!r} or another of them uses"
    )
