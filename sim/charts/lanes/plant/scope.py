"""How each row of a plant fared, and which rows a chart has room for. Its times are in days."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from relot.sim import DAYS_PER_YEAR as YEAR
from relot.sim.errors import bad_value, suggestion
from relot.sim.model.calendar import Span
from relot.sim.model.log import Record
from relot.sim.model.plan import Id, Row
from relot.sim.model.timetable import Timetable
from relot.sim.plant import Job, Order, PlantResult, Shipment
from relot.sim.plant.roots import Roots

MOMENT = 1e-6  # days; a smaller difference is rounding


class Room(NamedTuple):
    """The most ``lanes`` that a chart holds, if each shipment counts as one, of which so many are
    ``orders``. A plant of up to ``whole`` rows is drawn whole."""

    lanes: int
    orders: int
    jobs: int
    stocks: int
    whole: int


STILL, STACKED, ZOOMABLE = (
    Room(24, 10, 300, 4, 30),
    Room(12, 5, 200, 0, 20),
    Room(80, 40, 500, 8, 300),
)


class Scope:
    """A result beside its undisrupted plan, and the rows that are ``chosen`` for a chart."""

    def __init__(self, result: PlantResult, room: Room, focus: Sequence[str] = ()) -> None:
        self.result, self.network, self.room = result, result.network, room
        usual = result.undisrupted
        self.rows: dict[Id, Row] = {row.id: row for row in usual.plan.queue() + result.plan.queue()}
        self.times, self.usual = _times(result), _times(usual)
        self.has_listed = any(
            not isinstance(row, Order) and not row.proposed for row in usual.plan.queue()
        )
        self.changes = {change.id: change for change in result.changes}
        self.timetable = Timetable(self.network)
        # Outages are not in the log, but each has been news by the last plan.
        known = result.replans[-1][0].timetable if result.replans else self.timetable
        self.outages, self.closures = known.outages, known.closures
        self.records: dict[Id, list[Record]] = defaultdict(list)
        for record in result.records:
            self.records[record[4]].append(record)
        struck = ("disruption", "delayed", "stopped")
        self.struck = dict.fromkeys(r[4] for r in result.records if r[3] in struck)
        self.late = {o.id for o in result.orders if o.late or o.cancelled}
        self.roots = Roots(result)
        self.worse = self._worse_orders()
        moved = (
            row
            for row, (start, end) in self.usual.items()
            if (now := self.times.get(row)) and abs(now[0] - start) + abs(now[1] - end) > MOMENT
        )
        self.touched = dict.fromkeys([*self.struck, *self.worse, *self.changes, *moved])
        self.whole = len(self.rows) <= room.whole and not focus
        self.chosen = dict.fromkeys(self.rows) if self.whole else self._choose(focus)

    def lane(self, row: Row) -> str:
        """A job's line, a shipment's supplier or else its source, or an order's id."""
        if isinstance(row, Job):
            return self.network.recipes[row.recipe].line
        if isinstance(row, Shipment):
            return self.network.sources[row.source].supplier or row.source
        return str(row.id)

    def stock(self, row: Row) -> str:
        """The stock that a row fills, or that an order is served from."""
        if isinstance(row, Order):
            return self.network.stock(row.item, row.site)
        return self.network.makes[row[1]] if isinstance(row, Job) else self.network.brings[row[1]]

    def extent(self, row: Id) -> Span:
        """From when to when a row is drawn, with its place in the undisrupted plan."""
        now = self.times.get(row) or self.usual[row]
        usual = self.usual.get(row, now)
        return min(now[0], usual[0]), max(now[1], usual[1])

    def needed(self, row: Id) -> Span:
        """The part of a row that a chart must show: of a shipment that left as planned, its end."""
        first, last = self.extent(row)
        if isinstance(self.rows[row], Shipment) and row not in self.changes and self.touched:
            first = min(self.times[row][1], self.usual[row][1])
        return first, last

    def cause(self, row: Id) -> list[Id]:
        """A row, and if it is a late order, the rows that made it so."""
        return self.roots.rows(row) if row in self.late else [row]

    def _worse_orders(self) -> dict[Id, float]:
        """The orders that fare worse than undisrupted: cancelled ones, then by the days added."""
        worse = {}
        for now, usual in zip(self.result.orders, self.result.undisrupted.orders, strict=True):
            days = self.times[now.id][1] - self.usual[now.id][1]
            if now.cancelled > usual.cancelled + 1e-6:
                worse[now.id] = float("inf")
            elif now.id in self.roots.worse:
                worse[now.id] = days
        return dict(sorted(worse.items(), key=lambda entry: -entry[1]))

    def _choose(self, focus: Sequence[str]) -> dict[Id, None]:
        chosen: dict[Id, None] = {}
        lanes: set[tuple[type, Id]] = set()
        orders = 0
        for row in self._ranked(focus):
            is_order = isinstance(self.rows[row], Order)
            if row in chosen or (is_order and orders >= self.room.orders):
                continue
            rows = [self.rows[each] for each in self.cause(row)]
            needed = {(type(r), self.lane(r) if isinstance(r, Job) else r.id) for r in rows} - lanes
            if len(lanes) + len(needed) <= self.room.lanes or (is_order and not orders):
                chosen |= dict.fromkeys(each.id for each in rows)
                lanes |= needed
                orders += is_order
            if len(chosen) >= self.room.jobs:
                break
        return chosen

    def _at_stake(self) -> list[Id]:
        """The orders, due meanwhile, for what is struck or is made of it. They are on time."""
        stocks = {self.stock(self.rows[row]) for row in self.struck}
        needs, until = self.network.needs, max(self.extent(row)[1] for row in self.touched)
        stocks |= {self.network.makes[r] for r in needs if stocks & {key for key, _ in needs[r]}}
        return [
            row.id
            for row in self.result.plan.queue()
            if isinstance(row, Order) and self.stock(row) in stocks and row.due * YEAR <= until
        ]

    def _ranked(self, focus: Sequence[str]) -> Iterator[Id]:
        """The rows that are worth showing, the weightiest first."""
        for name in [focus] if isinstance(focus, str) else focus:
            rows = [row.id for row in self.rows.values() if name in (row.id, self.lane(row))]
            if not rows:
                cure = suggestion(str(name), [*self.network.lines, *self.rows][:1000])
                raise bad_value("focus", name, cure)
            yield from rows
        if focus:
            return
        few = self.room.lanes // 4
        yield from [*list(self.struck)[:few], *list(self.worse)[:few], *list(self.changes)[:few]]
        yield from [*self.worse, *self.struck, *self.changes]
        # A picture would be squeezed by knock-on shifts that make no order late.
        if self.room is ZOOMABLE or not self.worse:
            yield from self.touched
        if self.touched and not self.worse:
            yield from self._at_stake()
        if not self.touched:
            yield from sorted(self.late, key=lambda o: (self.times[o][0] - self.times[o][1], o))
            yield from sorted(self.times, key=lambda row: self.times[row][1])


def _times(result: PlantResult) -> dict[Id, Span]:
    """An order's times are from when it is due to its last delivery."""
    times = {job.id: (job.start * YEAR, job.finish * YEAR) for job in result.jobs}
    times |= {s.id: (s.departure * YEAR, s.arrival * YEAR) for s in result.shipments}
    for order in result.orders:
        times[order.id] = (order.due * YEAR, max(order.due, order.delivered or order.due) * YEAR)
    return times
