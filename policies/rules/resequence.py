"""What a planner does by hand: run what can be run."""

import math
from collections import defaultdict, deque
from contextlib import suppress
from dataclasses import dataclass, replace
from heapq import heappop, heappush
from itertools import count, islice
from typing import ClassVar

from relot.policies.rules.kinds import plants_only
from relot.policies.rules.wait import Wait
from relot.sim.errors import PlanError
from relot.sim.model.plan import Id, Row
from relot.sim.plant import Job, Order, PlantPlan, PlantState, Shipment, fill_in, look_ahead

_REACH = 30  # How far down a line's queue a job is looked for.
_CRUMB = 1e-6


@dataclass(frozen=True)
class Resequence:
    """Put off the jobs whose inputs are late, and bring forward those that can run (plants).

    It splits no job and buys only what `wait` does. If that does no less harm, it waits.
    """

    name: ClassVar[str] = "resequence"

    def plan(self, state: PlantState) -> PlantPlan:
        """Answer the news."""
        plants_only(self.name, state)
        best = waiting = Wait().plan(state)
        try:
            outcome = look_ahead(state, waiting)
        except PlanError:  # Goods may yet spoil beyond the plan, which is then news.
            return waiting
        fed = {row: end for _, end, _, kind, row, *_ in outcome.records if kind == "starved"}
        late = {row: end for row, end in fed.items() if end > state.time}
        least, tried = outcome.costs.harm, []
        for bold in (False, True) if late else ():
            moved = _Dispatch(state, waiting, late, bold).moved()
            if moved and moved not in tried:
                tried.append(moved)
                with suppress(PlanError):
                    plan = fill_in(state, waiting.with_rows(*moved))
                    if (harm := look_ahead(state, plan).costs.harm) < least - 1e-9 * abs(least):
                        note = "put off the jobs whose inputs are late, and run others first"
                        best, least = replace(plan, note=note), harm
        return best


class _Dispatch:
    """A rough walk through time, in which a free line takes the first job that has its inputs.

    Only a job that is ``late`` is overtaken: it would starve until the time given. A ``bold``
    walk lets the other job take any stock on hand, and last longer than that.
    """

    def __init__(
        self, state: PlantState, plan: PlantPlan, late: dict[Id, float], bold: bool
    ) -> None:
        self.state, self.late, self.bold, network = state, late, bold, state.network
        self.supplied, self.taken = dict(state.position.stocks), dict.fromkeys(network.items, 0.0)
        self.events: list[tuple[float, int, int, str | Row, float]] = []
        self.numbers, self.now = count(), state.time
        self.queues: dict[str, deque[Job]] = defaultdict(deque)
        self.free = dict.fromkeys(network.lines, state.time)
        self.begun: dict[str, list[tuple[Job, float]]] = defaultdict(list)
        self.overtaken: set[Id] = set()
        self.watchers: dict[str, dict[str | Row, None]] = defaultdict(dict)
        # For each row: what it claims of each stock, and that with all the claims ahead of it.
        self.claims: dict[Id, list[tuple[str, float, float]]] = {}
        totals = dict.fromkeys(network.items, 0.0)
        for goods in state.position.in_transit:
            self._at(goods.arrival, network.brings[goods.source], goods.quantity)
        for row in state.queue(plan):
            self.claims[row.id] = []
            for key, units in state.claims(row):
                totals[key] += units
                self.claims[row.id].append((key, units, totals[key]))
            if not isinstance(row, Job):
                self._at(row[3], row)
            elif state.made(row):
                self.queues[network.recipes[row.recipe].line].appendleft(row)
            else:
                self.queues[network.recipes[row.recipe].line].append(row)
        for line in self.queues:
            self._at(state.time, line)

    def _at(self, time: float, what: str | Row, units: float = -1.0) -> None:
        """Have ``units`` join a stock, or else look at a line or a row."""
        time += self.state.network.instant * (units < 0 and time > self.now)
        heappush(self.events, (time, units < 0, next(self.numbers), what, units))

    def moved(self) -> list[Job]:
        """The jobs that need a new start, with it."""
        while self.events:
            time, _, _, what, units = heappop(self.events)
            self.now = max(self.now, time)
            if not isinstance(what, str):
                self._send(what)
            elif units < 0:
                self._choose(what)
            else:
                self.supplied[what] += units
                for watcher in self.watchers.pop(what, ()):
                    self._at(self.now, watcher)
        moved = []
        for jobs in self.begun.values():
            last = -math.inf
            for job, start in jobs:
                out_of_turn = job.id in self.overtaken or job.start < last
                if self.state.can_move(job) and (out_of_turn or start < job.start):
                    moved.append(job := job._replace(start=start))
                last = job.start
        return moved

    def _has_inputs(self, row: Row, watcher: str | Row) -> bool:
        for key, units, total in self.claims[row.id]:
            if (self.taken[key] + units if self.bold else total) > self.supplied[key] + _CRUMB:
                self.watchers[key][watcher] = None
                return False
        return True

    def _take(self, row: Row) -> None:
        for key, units, _ in self.claims[row.id]:
            self.taken[key] += units

    def _send(self, row: Row) -> None:
        if isinstance(row, Order):
            self._take(row)
        elif isinstance(row, Shipment) and self._has_inputs(row, row):
            self._take(row)
            for arrival, units in self.state.expected(row._replace(leaves=self.now)):
                self._at(arrival, self.state.network.brings[row.source], units)

    def _choose(self, line: str) -> None:
        state, queue = self.state, self.queues[line]
        if not queue or self.free[line] > self.now:
            return
        first, hours = queue[0], state.timetable.hours(line)
        if first.start > self.now and first.id not in state.underway:
            self._at(first.start, line)
            return
        for place, job in enumerate(islice(queue, _REACH if first.id in self.late else 1)):
            movable = state.can_move(job)
            if (movable or not place) and self._has_inputs(job, line):
                # The set-up needs no material, so it can be over when the last input comes.
                setup = state.network.recipes[job.recipe].setup_time
                start = hours.latest(hours.reading(self.now) - setup) if hours else self.now - setup
                start = max(start, self.free[line], first.start)
                work = state.work(job)
                end = hours.after(start, work) if hours else start + work
                if not place or self.bold or end <= self.late[first.id]:
                    self.overtaken.update(other.id for other in islice(queue, place))
                    del queue[place]
                    self._take(job)
                    self.begun[line].append((job, start))
                    self.free[line] = end
                    self._at(end, state.network.makes[job.recipe], job.quantity)
                    self._at(end, line)
                    return
            if not movable:
                return
