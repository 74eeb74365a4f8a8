"""Which receipt served which claim in a plant's undisrupted plan, read from its log.

Each stock's units are numbered in the order in which they come, from the opening stock on. While
the plan is kept, a claim takes the same numbers however late they come.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
from itertools import accumulate
from typing import NamedTuple

from relot.sim.engine.stock import Stock
from relot.sim.model.log import Record
from relot.sim.model.network import Needs
from relot.sim.model.plan import Id, Job, Order, Row
from relot.sim.plant import Plant


class Receipt(NamedTuple):
    """A run's output or a delivery. ``way`` is its line or its source."""

    id: Id
    time: float
    first: float
    quantity: float
    way: tuple[str, str]


class Use(NamedTuple):
    """The units that a job, a shipment or one delivery to a customer takes, from ``time`` on."""

    id: Id
    time: float
    first: float
    last: float
    per_unit: float


class Flow:
    """One stock's receipts and uses, each in the order of their units."""

    def __init__(self, opening: float) -> None:
        self.receipts: list[Receipt] = []
        self.uses: list[Use] = []
        self.claimants: list[Row] = []
        self.supplied, self.used, self.crumb = opening, 0.0, 0.0
        self.soonest: list[float] = []
        """For each use, the earliest time of it and all after it."""

    def use_of(self, unit: float) -> int:
        """The index of the use that takes the units just after this number."""
        return bisect_right(self.uses, unit + self.crumb, key=lambda use: use.last)


class Flows:
    """``done`` numbers the jobs and shipments as they ended: each after all that it waited for."""

    def __init__(self, plant: Plant) -> None:
        self.plant, self.network = plant, plant.network
        self.rows: dict[Id, Row] = {row.id: row for row in plant.plan.queue()}
        self.place = {row: place for place, row in enumerate(self.rows)}
        self.stocks = {key: Flow(item.stock) for key, item in self.network.items.items()}
        self.records: dict[Id, list[Record]] = defaultdict(list)
        self.done: dict[Id, int] = {}
        self.gives: dict[Id, tuple[str, int]] = {}
        """The stock that each job or shipment fills, and which of its receipts that is."""
        self.takes: dict[Id, list[tuple[str, float, float]]] = defaultdict(list)
        """The stocks that each row draws on, with the numbers of its first and last unit."""
        self.begins: dict[Id, float] = {}
        """When each job's set-up began, or each shipment left."""
        self.next_job: dict[Id, Id] = {}
        self.by_way: dict[tuple[str, str], list[Id]] = defaultdict(list)
        for record in plant.undisrupted.records[len(plant.opening.past) :]:
            self._read(record)
        self.deliveries = deliveries(plant.undisrupted.records)
        self.late = {o.id for o in plant.undisrupted.orders if o.late or o.cancelled}
        for row in self.rows.values():
            self._deal(row)
        self.dependent = {r for r in self.done if self.takes[r] or isinstance(self.rows[r], Job)}
        """The jobs and shipments that another row can hold up."""
        for key, flow in self.stocks.items():
            flow.crumb = Stock(key, flow.supplied, self.network.items[key].scale).slack
            flow.soonest = [*accumulate((use.time for use in reversed(flow.uses)), min)][::-1]

    def _read(self, record: Record) -> None:
        (start, end, actor, kind, row, quantity, _), network = record, self.network
        self.records[row].append(record)
        if kind in ("setup", "transit"):
            self.begins[row] = start
        elif kind in ("finish", "arrival"):
            if kind == "finish":
                key, way = network.makes[actor], ("line", network.recipes[actor].line)
                self.begins.setdefault(row, 0.0)
                if self.by_way[way]:
                    self.next_job[self.by_way[way][-1]] = row
            else:
                key, way = network.brings[actor], ("source", actor)
            flow = self.stocks[key]
            self.done[row], self.gives[row] = len(self.done), (key, len(flow.receipts))
            self.by_way[way].append(row)
            flow.receipts.append(Receipt(row, end, flow.supplied, quantity, way))
            flow.supplied += quantity

    def _deal(self, row: Row) -> None:
        network = self.network
        needs: Needs
        if isinstance(row, Order):
            parts = self.deliveries.get(row.id, [])
            needs = ((network.stock(row.item, row.site), 1.0),)
        elif isinstance(row, Job):
            runs = (record[0] for record in self.records[row.id] if record[3] == "run")
            parts = [(next(runs, math.inf), row.quantity - (row.made or 0.0))]
            needs = network.needs[row.recipe]
        else:
            parts = [(self.begins[row.id], row.quantity)]
            needs = () if self.has_left(row.id) else network.draws[row.source]
        for key, per_unit in needs:
            flow = self.stocks[key]
            first = flow.used
            flow.claimants.append(row)
            for time, quantity in parts:
                before, flow.used = flow.used, flow.used + per_unit * quantity
                flow.uses.append(Use(row.id, time, before, flow.used, per_unit))
            self.takes[row.id].append((key, first, flow.used))

    def receipt(self, row: Id) -> Receipt:
        """What a job or shipment gave, and when."""
        key, index = self.gives[row]
        return self.stocks[key].receipts[index]

    def has_left(self, row: Id) -> bool:
        """Whether a shipment was on its way before the start."""
        return row in self.plant.opening.over

    def work(self, job: Job) -> tuple[float, float]:
        """The working time that is left of a job's set-up and of its run."""
        recipe = self.network.recipes[job.recipe]
        setup = recipe.setup_time if job.made is None else 0.0
        return setup, (job.quantity - (job.made or 0.0)) / recipe.rate

    def later_orders(self, records: Iterable[Record], orders: Iterable[Id]) -> list[Id]:
        """Those orders that get a unit later than undisrupted, or never; the first hit first."""
        now, margin, hit = deliveries(records), 3 * self.network.instant, []
        for order in orders:
            parts, owed = now.get(order, [])[::-1], 0.0
            for time, quantity in self.deliveries.get(order, ()):
                owed += quantity
                while parts and parts[-1][0] <= time + margin:
                    owed -= parts.pop()[1]
                if owed > self.stocks[self.takes[order][0][0]].crumb:
                    hit.append((time, self.place[order], order))
                    break
        return [order for *_, order in sorted(hit)]


def deliveries(records: Iterable[Record]) -> dict[Id, list[tuple[float, float]]]:
    """The time and units of each delivery, by order."""
    found: dict[Id, list[tuple[float, float]]] = {}
    for _, end, _, kind, row, quantity, _ in records:
        if kind == "delivery":
            found.setdefault(row, []).append((end, quantity))
    return found
