"""A network: stocks, and the lines and sources that fill them.

Times are in years from ``start``, and rates and holding costs are per year.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, Protocol, TypeVar

from relot.sim.errors import bad_value, checked_number, suggestion
from relot.sim.limits import DAYS_PER_YEAR
from relot.sim.model.calendar import Calendar

Notice = Literal["departure", "due", "arrival"]
Needs = tuple[tuple[str, float], ...]
"""The stocks that are drawn on, each with the quantity for one unit."""


def unspoiled(spoilage: float, delay: float) -> float:
    """The share that is still good after a delay, if each day spoils a share of what is left."""
    if delay <= 0 or not spoilage:
        return 1.0
    return math.exp(math.log1p(-spoilage) * delay * DAYS_PER_YEAR)


@dataclass(frozen=True)
class Item:
    """The stock of one item at one site. Rounding errors are judged against ``scale`` units."""

    name: str
    site: str = ""
    stock: float = 0.0
    safety_stock: float = 0.0
    holding_cost: float = 0.0
    backorder_cost: float | None = None
    lost_sale_cost: float | None = None
    patience: float | None = None
    scale: float = 1.0

    @property
    def key(self) -> str:
        """What plans, logs and results call this stock."""
        return f"{self.name} at {self.site}" if self.site else self.name


@dataclass(frozen=True)
class Line:
    """A line does one job at a time. Without a ``calendar`` it always works.

    With ``sets_up_first``, a set-up of no length has begun before news of the same instant.
    """

    name: str
    site: str = ""
    calendar: Calendar | None = None
    sets_up_first: bool = False


@dataclass(frozen=True)
class Recipe:
    """A way to make an item. ``rate`` and ``setup_time`` count the line's working time."""

    name: str
    item: str
    line: str
    rate: float
    setup_time: float = 0.0
    setup_cost: float = 0.0
    uses: Mapping[str, float] = field(default_factory=dict)
    minimum: float = 0.0
    multiple: float = 0.0


@dataclass(frozen=True)
class Source:
    """A way to have an item delivered to ``site``.

    With ``from_site`` it is a transfer. With ``uses`` it is a subcontractor, who is sent those
    inputs from ``from_site`` or else from ``site``. ``available`` limits the units beyond the
    listed shipments.
    """

    name: str
    item: str
    lead_time: float
    supplier: str = ""
    lane: str = ""
    site: str = ""
    from_site: str | None = None
    uses: Mapping[str, float] = field(default_factory=dict)
    order_cost: float = 0.0
    premium: float = 0.0
    minimum: float = 0.0
    multiple: float = 0.0
    available: float | None = None
    holding_cost: float = 0.0
    notice: Notice = "departure"
    spoilage: float = 0.0


class _Named(Protocol):
    @property
    def name(self) -> str: ...


_Part = TypeVar("_Part", bound=_Named)


class Network:
    """The parts of a plant by name, and how they connect.

    On the ``ordered_lanes`` a shipment takes its place as soon as it is ready, and none overtakes
    another. Times within ``instant`` of each other are equal.
    """

    def __init__(
        self,
        items: Sequence[Item],
        lines: Iterable[Line] = (),
        recipes: Iterable[Recipe] = (),
        sources: Iterable[Source] = (),
        *,
        start: date | None = None,
        ordered_lanes: Iterable[str] = (),
        instant: float = 1e-10,
    ) -> None:
        self.start, self.ordered_lanes, self.instant = start, frozenset(ordered_lanes), instant
        self.items = dict(zip(_unique("item", [item.key for item in items]), items, strict=True))
        self.lines = _by_name("line", lines)
        self.recipes = _by_name("recipe", recipes)
        self.sources = _by_name("source", sources)
        self._sites: dict[str, dict[str, str]] = {}
        for key, item in self.items.items():
            self._sites.setdefault(item.name, {})[item.site] = key

        self.makes: dict[str, str] = {}
        """The stock that each recipe fills; `brings` is the same for each source."""
        self.brings: dict[str, str] = {}
        self.needs: dict[str, Needs] = {}
        """What each recipe draws on; `draws` is the same for each source."""
        self.draws: dict[str, Needs] = {}
        self.ways: dict[str, list[Recipe | Source]] = {key: [] for key in self.items}
        """The ways to fill each stock, with the usual one first."""
        for line in self.lines.values():
            if line.calendar and start is None:
                raise bad_value("start", None, f"give a date, as line {line.name!r} has a calendar")
        for recipe in self.recipes.values():
            self._connect_recipe(recipe)
        for source in self.sources.values():
            self._connect_source(source)

    def _connect_recipe(self, recipe: Recipe) -> None:
        name = recipe.name
        checked_number(f"recipe {name!r}: rate", recipe.rate, positive=True, most=math.inf)
        checked_number(f"recipe {name!r}: setup_time", recipe.setup_time)
        if recipe.line not in self.lines:
            cure = suggestion(recipe.line, self.lines)
            raise bad_value(f"recipe {name!r}: line", recipe.line, cure)
        site = self.lines[recipe.line].site
        self.makes[name] = self.stock(recipe.item, site)
        self.needs[name] = self._needs(recipe.uses, site)
        self.ways[self.makes[name]].append(recipe)

    def _connect_source(self, source: Source) -> None:
        name, origin = source.name, source.from_site
        checked_number(f"source {name!r}: lead_time", source.lead_time)
        uses = source.uses or ({} if origin is None else {source.item: 1.0})
        self.brings[name] = self.stock(source.item, source.site)
        self.draws[name] = self._needs(uses, source.site if origin is None else origin)
        self.ways[self.brings[name]].append(source)

    def _needs(self, uses: Mapping[str, float], site: str) -> Needs:
        return tuple(
            (self.stock(item, site), checked_number(f"uses.{item}", quantity))
            for item, quantity in uses.items()
            if quantity
        )

    def stock(self, item: str, site: str = "") -> str:
        """The key of an item's stock. An item with only one needs no site on either side."""
        if (sites := self._sites.get(item)) is None:
            raise bad_value("item", item, suggestion(item, self._sites))
        if site in sites:
            return sites[site]
        if len(sites) == 1 and (not site or "" in sites):
            return next(iter(sites.values()))
        cure = f"{item!r} is kept at {', '.join(map(repr, sites))}; name one, or add a stock there"
        raise bad_value("site", site, cure)


def _unique(section: str, names: list[str]) -> list[str]:
    for name, count in Counter(names).items():
        if count > 1:
            raise bad_value(section, name, f"this is listed {count} times; keep one, or rename it")
    return names


def _by_name(section: str, parts: Iterable[_Part]) -> dict[str, _Part]:
    parts = list(parts)
    return dict(zip(_unique(section, [part.name for part in parts]), parts, strict=True))
