"""Netting as MRP does it: the rows that cover the shortfalls of a plan, and their times."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping

from relot.sim.errors import LARGEST_NUMBER, LimitError
from relot.sim.limits import DAYS_PER_YEAR, MAX_ROWS, TOLERANCE
from relot.sim.model.calendar import Span, merged
from relot.sim.model.network import Recipe, Source
from relot.sim.model.plan import Job, Order, PlantPlan, Row, Shipment
from relot.sim.plant.levels import Way, inputs, levels, lot, new_ids
from relot.sim.plant.rules import ordered
from relot.sim.plant.state import PlantState

Caps = Mapping[tuple[type, str], float]
"""The most that new rows may take by a way, which is named by its kind of row and its name."""


class Netting:
    """``new`` lists the proposed rows, and ``short`` the units that no way can give.

    A new row's time may lie before now: that is when it should have begun, and ranks it.
    """

    def __init__(self, state: PlantState, plan: PlantPlan, caps: Caps) -> None:
        self.state, self.plan, self.network = state, plan, state.network
        self.new: list[Job | Shipment] = []
        self.short: dict[str, float] = {}
        self.spare = state.spare(plan)
        if all(units >= -state.crumb(key) for key, units in self.spare.items()):
            return
        self._left = dict(caps)
        taken = ordered(plan)
        for name, source in self.network.sources.items():
            if source.available is not None:
                left = source.available + state.listed.get(name, 0.0) - taken.get(name, 0.0)
                self._left[Shipment, name] = min(left, caps.get((Shipment, name), left))
        self._read(plan)
        stocks, self._ways = levels(self.network)
        for level in stocks:
            jobs: dict[str, list[tuple[float, Job]]] = defaultdict(list)
            for key in level:
                if self.spare[key] < -state.crumb(key):
                    for need, row in self._cover(key):
                        if isinstance(row, Job):
                            jobs[self.network.recipes[row.recipe].line].append((need, row))
                        else:
                            self._add(row)
            for line, wanted in jobs.items():
                self._schedule(line, wanted)

    def _read(self, plan: PlantPlan) -> None:
        """Note each stock's receipts and claims in time, and when each line is taken."""
        state, network = self.state, self.network
        self._moves: dict[str, list[tuple[float, float]]] = defaultdict(list)
        self._bulk = {
            k for k, item in network.items.items() if item.stock % 1 + item.safety_stock % 1
        }
        self._busy: dict[str, list[Span]] = defaultdict(list)
        self._ids = state.ids(plan)
        self._names: dict[str, Iterator[str]] = {}
        for goods in state.position.in_transit:
            self._moves[network.brings[goods.source]].append((goods.arrival, goods.quantity))
        for row in state.queue(plan):
            self._claim(row)
            if isinstance(row, Shipment):
                self._moves[network.brings[row.source]] += state.expected(row)
            elif isinstance(row, Job):
                line = network.recipes[row.recipe].line
                hours, busy = state.timetable.hours(line), self._busy[line]
                begins = state.time if row.id in state.underway else max(state.time, row.start)
                first = max(
                    hours.reading(begins) if hours else begins, busy[-1][1] if busy else -1e9
                )
                busy.append((first, last := first + state.work(row)))
                ends = hours.earliest(last) if hours else last
                self._moves[network.makes[row.recipe]].append((ends, row.quantity))
        for line, busy in self._busy.items():
            self._busy[line] = merged(busy)

    def _claim(self, row: Row) -> None:
        time = row.promised if isinstance(row, Order) and row.promised is not None else row[3]
        for key, units in self.state.claims(row):
            self._moves[key].append((time, -units))
            begun = isinstance(row, Order) or row.id in self.state.underway
            if abs((size := row.quantity if begun else units) - round(size)) > TOLERANCE * max(
                1.0, size / 1e4
            ):
                self._bulk.add(key)

    def _add(self, row: Job | Shipment) -> None:
        self.new.append(row)
        self._claim(row)
        if len(self.new) > MAX_ROWS:
            raise LimitError(
                f"filling in needs more than {MAX_ROWS:,} jobs and shipments; "
                "give recipes and sources a minimum, or plan fewer orders"
            )

    def _cover(self, key: str) -> Iterator[tuple[float, Job | Shipment]]:
        """Cover the earliest shortfalls that a new row can be in time for, up to the total one.

        A receipt that is merely late thus adds nothing. The needs of one day share a row.
        """
        state, instant, ways = self.state, self.network.instant, self.network.ways[key]
        soonest = state.time + (ways[0].lead_time if ways and isinstance(ways[0], Source) else 0.0)
        level = state.position.stocks[key] - state.safety_stock(key)
        moves = [(time - 2 * instant * (units > 0), units) for time, units in self._moves[key]]
        crumb = max(state.crumb(key), -1e-13 * sum(units for _, units in moves if units < 0))
        moves = sorted([*moves, (soonest, 0.0)])
        days = [math.ceil((max(time, soonest) - instant) * DAYS_PER_YEAR) for time, _ in moves]
        first, gap = math.inf, 0.0
        for index, (time, units) in enumerate(moves):
            level += units
            if level < -crumb:
                first = min(first, time)
                gap = max(gap, -level) if time >= soonest else 0.0
            elif time <= soonest and not gap:
                first = math.inf
            if index + 1 < len(moves) and days[index + 1] == days[index]:
                continue
            gap = min(gap, -self.spare[key])
            for way in ways:
                if gap > crumb and (found := self._propose(key, way, gap, first)):
                    row, units = found
                    gap, level = gap - units, level + units
                    self.spare[key] += units
                    yield first, row
            first, gap = math.inf, 0.0
        if self.spare[key] < -2 * crumb:
            self.short[key] = -self.spare[key]

    def _propose(
        self, key: str, way: Way, gap: float, need: float
    ) -> tuple[Job | Shipment, float] | None:
        """A row for as much of a gap as the way can give, and what will come of it."""
        kind, uses = Job if isinstance(way, Recipe) else Shipment, inputs(self.network, way)
        most = self._left.get((kind, way.name), math.inf)
        if not any(way is each for each in self._ways[key]):  # It would lead round in a circle.
            most = min(most, *(self.spare[used] / each for used, each in uses))
        if gap > LARGEST_NUMBER:
            raise LimitError(f"the orders need {gap:.3g} of {key}; check the quantities in `uses`")
        time, good = need, 1.0
        if isinstance(way, Source):
            time, good = self._departure(way, need)
        if good < 0.01 or not (size := lot(way, gap / good, key not in self._bulk, most)):
            return None
        if (kind, way.name) in self._left:
            self._left[kind, way.name] -= size
        for used, each in uses:
            self.spare[used] -= each * size
        name = next(self._names.setdefault(way.name, new_ids(way, self._ids)))
        return kind(name, way.name, size, time, proposed=True), size * good

    def _departure(self, source: Source, need: float) -> tuple[float, float]:
        """When to send goods, and the share of them that will not spoil."""
        state, leaves = self.state, need - source.lead_time
        if not (state.timetable.closures or state.timetable.outages):
            return leaves, 1.0
        arrival, good = state.expected(Shipment("", source.name, 1.0, leaves))[0]
        if leaves > state.time and arrival > need + self.network.instant:
            sooner, better = state.expected(Shipment("", source.name, 1.0, state.time))[0]
            if sooner < arrival - self.network.instant:
                return state.time, better
        return leaves, good

    def _schedule(self, line: str, wanted: list[tuple[float, Job]]) -> None:
        """From the last need back, give each job the latest free time that holds it whole."""
        hours, busy = self.state.timetable.hours(line), self._busy[line]
        instant, start, placed = self.network.instant, math.inf, []
        for need, job in reversed(sorted(wanted, key=lambda entry: entry[0])):  # noqa: C413
            work, end = self.state.work(job), min(start, hours.reading(need) if hours else need)
            index = bisect_left(busy, (end - instant,))
            while index and busy[index - 1][1] > end - work + instant:
                index -= 1
                end = min(end, busy[index][0])
            start = end - work
            if index < len(busy) and busy[index][0] <= end + instant:
                busy[index] = (start, busy[index][1])
            else:
                busy.insert(index, (start, end))
            placed.append(job._replace(start=hours.latest(start) if hours else start))
        for job in reversed(placed):
            self._add(job)
