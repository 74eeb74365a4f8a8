"""A plant's state in the terms of the search: numbered stocks, lines and rows."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any, NamedTuple

from relot.policies.optimize.plant.hours import DAY, INSTANT, Hours, rounded_up
from relot.sim.model.network import Needs, unspoiled
from relot.sim.model.plan import Id
from relot.sim.model.plan import Row as PlanRow
from relot.sim.model.trouble import effect, split
from relot.sim.plant import (
    Disruption,
    Job,
    Order,
    PlantPlan,
    PlantState,
    Recipe,
    Shipment,
    Source,
)

JOB, SHIPMENT, ORDER = range(3)
"""The kinds of row, in the order in which they get a stock when their times tie."""


@dataclass(slots=True, eq=False)
class Way:
    """A recipe, a source, or the serving of one order. ``gives`` and ``needs`` are stocks."""

    kind: int
    name: str
    needs: tuple[tuple[int, float], ...]
    gives: int = -1
    line: int = -1
    rate: float = math.inf
    lead: float = 0.0  # a set-up's time or a source's lead time
    cost: float = 0.0
    premium: float = 0.0
    minimum: float = 0.0
    multiple: float = 1.0
    spoils: bool = False
    due: float = 0.0
    deadline: float = math.inf
    backorder_cost: float = 0.0
    lost_sale_cost: float | None = None
    uses: dict[int, float] = field(init=False)

    def __post_init__(self) -> None:
        self.uses = dict(self.needs)

    def at_least(self, units: float) -> float:
        """The smallest whole lot that covers these units."""
        if units < 1e-7:
            return 0.0
        return math.ceil(max(units, self.minimum) / self.multiple - 1e-9) * self.multiple

    def at_most(self, units: float) -> float:
        """The largest whole lot within these units, which may be none."""
        lot = math.floor(units / self.multiple + 1e-9) * self.multiple
        return lot if lot >= self.minimum else 0.0


class Row(NamedTuple):
    """A job, a shipment, or what is kept of an order. ``time`` is its place in the queues.

    An ``eager`` job starts as soon as its line is free, so it moves up with the jobs before it.
    No plan can say that: in the end it gets its real start as its time.
    """

    way: Way
    quantity: float
    time: float
    eager: bool = False


def by_id(plan: PlantPlan) -> dict[Id, PlanRow]:
    """All the rows of a plan, in the order listed."""
    rows: list[PlanRow] = [*plan.jobs, *plan.shipments, *plan.orders]
    return {row.id: row for row in rows}


class Model:
    """The open rows of ``plan`` are the ``base``, from which changes are counted.

    ``filled`` is that plan with its shortfalls covered. Its added rows are in the base with no
    quantity. Nothing should end much after ``end``.
    """

    def __init__(self, state: PlantState, plan: PlantPlan, filled: PlantPlan, end: float) -> None:
        network, position, now = state.network, state.position, state.time
        self.state, self.plan, self.now = state, plan, now
        self.until = max([now, *(order.due for order in plan.orders)])
        self.stocks = {key: number for number, key in enumerate(network.items)}
        self.items = list(network.items.values())
        self.prices = [item.holding_cost for item in self.items]
        self.safety = [state.safety_stock(key) for key in self.stocks]
        self._lines = {name: number for number, name in enumerate(network.lines)}
        self.far = far = 2 * max(self.until, end) - now + 60 * DAY
        self.hours = [Hours(state.timetable.hours(x), now, self.until, far) for x in self._lines]
        self.recipes = {name: self._recipe(way) for name, way in network.recipes.items()}
        self.sources = {name: self._source(way) for name, way in network.sources.items()}
        own = by_id(plan)
        supplies: list[Job | Shipment] = [*filled.jobs, *filled.shipments]
        self._all: dict[Id, PlanRow] = {row.id: row._replace(quantity=0.0) for row in supplies}
        self._all |= own
        self.listed = [
            row
            for row in self._all.values()
            if (row.id in state.unfilled if isinstance(row, Order) else row.id not in state.over)
        ]
        self.index = {row.id: number for number, row in enumerate(self.listed)}
        self._orders = {row.id: self._order(row) for row in self.listed if isinstance(row, Order)}
        self.base = [self._row(row) for row in self.listed]
        self.restrict((), 0.0)
        self.inner = [
            {x.gives for x in ways} & {stock for x in ways for stock, _ in x.needs}
            for line in range(len(self.hours))
            for ways in [[way for way in self.recipes.values() if way.line == line]]
        ]
        """The stocks that each line both makes and uses."""
        spare = state.spare(filled)
        self.too_much = [math.inf] * len(self.items)
        """The surplus of what is made that no rounding to a lot explains."""
        for key, stock in self.stocks.items():
            if lots := [x.at_least(1.0) for x in self.ways[stock] if x.kind == JOB]:
                self.too_much[stock] = spare[key] + max(lots) - 1e-7
        self.holders = {self.index[i]: u for i, u in state.underway.items() if i in self.index}
        """The jobs whose set-up or run has begun. The lines are ``free`` once set-ups are over."""
        self.free = [0.0] * len(self.hours)
        for name, underway in position.underway.items():
            line = self._lines[name]
            self.free[line] = self.hours[line].work(underway.ready or now)
        self.hits: dict[int, list[Disruption]] = {}
        for hit in state.disruptions:
            if hit.shipment in self.index:
                self.hits.setdefault(self.index[hit.shipment], []).append(hit)
        self.available = {
            self.sources[name]: source.available
            + state.listed.get(name, 0.0)
            - sum(s.quantity for s in plan.shipments if s.source == name and s.id in state.over)
            for name, source in network.sources.items()
            if source.available is not None
        }

    def restrict(self, names: Collection[str], frozen: float) -> None:
        """Leave alone these rows, recipes and sources, and all that starts in so many years."""
        self.earliest = rounded_up(self.now + frozen, 1)
        self.ways: list[list[Way]] = [[] for _ in self.items]
        """The ways to fill each stock that may be used, with the usual one first."""
        for way in (*self.recipes.values(), *self.sources.values()):
            if way.name not in names:
                self.ways[way.gives].append(way)
        soon = self.earliest - INSTANT if frozen else -math.inf
        self.fixed = {
            number
            for number, row in enumerate(self.listed)
            if (row.id in names and row.quantity)
            or (not isinstance(row, Order) and row.quantity and (row.firm or row[3] < soon))
        }

    def _needs(self, needs: Needs) -> tuple[tuple[int, float], ...]:
        return tuple((self.stocks[key], per_unit) for key, per_unit in needs)

    def _recipe(self, recipe: Recipe) -> Way:
        network, name = self.state.network, recipe.name
        way = Way(JOB, name, self._needs(network.needs[name]), self.stocks[network.makes[name]])
        way.line, way.rate = self._lines[recipe.line], recipe.rate
        way.lead, way.cost = recipe.setup_time, recipe.setup_cost
        way.minimum, way.multiple = recipe.minimum, recipe.multiple or 1.0
        return way

    def _source(self, source: Source) -> Way:
        network, name = self.state.network, source.name
        gives = self.stocks[network.brings[name]]
        way = Way(SHIPMENT, name, self._needs(network.draws[name]), gives)
        way.lead, way.cost, way.premium = source.lead_time, source.order_cost, source.premium
        way.minimum, way.multiple = source.minimum, source.multiple or 1.0
        way.spoils = bool(source.spoilage)
        return way

    def _order(self, order: Order) -> Way:
        stock = self.stocks[self.state.network.stock(order.item, order.site)]
        way = Way(ORDER, order.id, ((stock, 1.0),), due=max(order.due, 0.0))
        way.backorder_cost, way.lost_sale_cost = order.backorder_cost or 0.0, order.lost_sale_cost
        if order.patience is not None:
            way.deadline = way.due + order.patience
        return way

    def _row(self, row: PlanRow) -> Row:
        if isinstance(row, Order):
            kept = self.state.claims(row)[0][1]
            return Row(
                self._orders[row.id], kept, row.due if row.promised is None else row.promised
            )
        ways = self.recipes if isinstance(row, Job) else self.sources
        return Row(ways[row[1]], row.quantity, row[3])

    def allows(self, number: int, row: Row) -> bool:
        """Whether a row may become this."""
        way, quantity, time, _ = row
        old = self.base[number] if number < len(self.base) else Row(way, 0.0, math.nan)
        if row == old or not (quantity or old.quantity):
            return True
        if number in self.fixed:
            return False
        if way.kind == ORDER:
            sold = quantity == old.quantity
            return sold or (quantity < old.quantity and way.lost_sale_cost is not None)
        if quantity > old.quantity * (way is old.way) and way not in self.ways[way.gives]:
            return False
        if not quantity or (old.quantity and (way, time, row.eager) == (old.way, old.time, False)):
            return quantity >= self.made(number)
        return time >= self.earliest - INSTANT and not self.made(number)

    def holds(self, number: int, row: Row) -> bool:
        """Whether a job keeps the line on which its set-up or run has begun."""
        if (begun := self.holders.get(number)) is None or row.eager:
            return False
        return (begun.job.recipe, begun.job.start) == (row.way.name, row.time)

    def made(self, number: int) -> float:
        """What a job has made already."""
        return self.holders[number].made if number in self.holders else 0.0

    def journeys(
        self, number: int, row: Row, ready: float
    ) -> Iterator[tuple[float, float, float, float]]:
        """Each part of a shipment: its departure and arrival, and the units sent and received."""
        source, route = self.state.network.sources[row.way.name], self.state.timetable.route
        for sent, hits in split(row.quantity, self.hits.get(number, ())):
            delay, loss = effect(hits)
            leaves, arrives = route(source, ready, delay)
            good = unspoiled(source.spoilage, arrives - leaves - source.lead_time)
            yield leaves, arrives, sent, sent * (1 - loss) * good

    def output(self, number: int, row: Row) -> float:
        """The units that a job or a shipment adds to its stock."""
        if row.way.kind == JOB or not (row.way.spoils or number in self.hits):
            return row.quantity
        return sum(part[3] for part in self.journeys(number, row, max(self.now, row.time)))

    def usual(self, number: int, row: Row) -> Row:
        """What a row is in the base."""
        return self.base[number] if number < len(self.base) else row._replace(quantity=0.0)

    def rows(self, plan: PlantPlan) -> dict[int, Row]:
        """The rows of another plan."""
        rows = by_id(plan)
        changes = {
            number: self._row(rows[old.id]) if old.id in rows else usual._replace(quantity=0.0)
            for number, (old, usual) in enumerate(zip(self.listed, self.base, strict=True))
        }
        added = [row for row in rows.values() if row.id not in self._all]
        return changes | {len(self.base) + n: self._row(row) for n, row in enumerate(added)}

    def ids(self, rows: Sequence[Row]) -> dict[int, str]:
        """The id of each row. New ones are numbered in the order of their times."""
        ids = {number: row.id for number, row in enumerate(self.listed)}
        used = self.state.ids(self.plan) | self._all.keys()
        for number in sorted(range(len(rows)), key=lambda number: rows[number].time):
            way, usual = rows[number].way, self.usual(number, rows[number])
            named = number in ids and (usual.quantity or usual.way is way)
            if rows[number].quantity and not named:
                ids[number] = next(x for n in count(1) if (x := f"{way.name} #{n}") not in used)
                used.add(ids[number])
        return ids

    def plan_row(self, number: int, row: Row, name: str) -> PlanRow:
        """A row as a plan has it."""
        old = self.listed[number] if number < len(self.base) else None
        way, quantity, time, _ = row
        if isinstance(old, Order):
            cancelled = old.cancelled + self.base[number].quantity - quantity
            return old._replace(cancelled=cancelled, promised=None if time == old.due else time)
        kind: Any = Job if way.kind == JOB else Shipment
        new: Job | Shipment = kind(name, way.name, quantity, time, *(old[4:] if old else ()))
        return new

    def to_plan(self, rows: Sequence[Row], ids: dict[int, str]) -> PlantPlan:
        """The plan with these rows."""
        found = dict(self._all)
        for number, row in enumerate(rows):
            if row != self.usual(number, row):
                place = self.listed[number].id if number < len(self.base) else number
                found[place] = self.plan_row(number, row, ids[number])
        return PlantPlan(
            tuple(row for row in found.values() if isinstance(row, Job) and row.quantity),
            tuple(row for row in found.values() if isinstance(row, Shipment) and row.quantity),
            tuple(row for row in found.values() if isinstance(row, Order)),
        )
