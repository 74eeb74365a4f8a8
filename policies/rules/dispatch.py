"""The order of jobs that `resequence` tries."""

import math
from bisect import bisect_left
from collections import defaultdict, deque
from heapq import heappop, heappush
from itertools import count, islice

from relot.sim.model.calendar import Span, WorkingTime
from relot.sim.model.plan import Id, Row
from relot.sim.plant import Job, Order, PlantPlan, PlantState, Shipment

_REACH = 30  # How far down a line's queue a job is looked for.
_CRUMB = 1e-6


class Dispatch:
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
        self.begun: dict[str, list[tuple[Job, float, float]]] = defaultdict(list)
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

    def moved(self) -> dict[str, list[Job]]:
        """Each line's jobs that need a new start, with it."""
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
        moves: list[tuple[str, Job, Job]] = []
        taken: dict[str, list[Span]] = defaultdict(list)  # from each new start to the job's end
        for line, jobs in self.begun.items():
            last = -math.inf
            for job, start, end in jobs:
                out_of_turn = job.id in self.overtaken or job.start < last
                if self.state.can_move(job) and (out_of_turn or start < job.start):
                    moves.append((line, job, job := job._replace(start=start)))
                taken[line].append((last := job.start, end))
        return self._needed(moves, taken)

    def _needed(
        self, moves: list[tuple[str, Job, Job]], taken: dict[str, list[Span]]
    ) -> dict[str, list[Job]]:
        """Leave a job at its date if the line is still free then, and nothing needs it sooner.

        One that takes the very place of a job that is put off does come forward.
        """
        state, network = self.state, self.state.network
        vacated = {(line, old.start) for line, old, new in moves if new.start > old.start}
        wanted_sooner: set[str] = set()
        needed: dict[str, list[Job]] = {}
        for line, old, new in sorted(moves, key=lambda move: -move[2].start):
            if new.start < old.start:
                hours, spans = state.timetable.hours(line), taken[line]
                end = _moved(hours, old.start, state.work(old))
                place = bisect_left(spans, (end - network.instant,))
                first, last = spans[place - 1]
                free = first == new.start or last <= old.start + network.instant
                called = (line, new.start) in vacated or network.makes[old.recipe] in wanted_sooner
                if free and not called:
                    spans.insert(place, (old.start, end))
                    del spans[bisect_left(spans, (new.start,))]
                    continue
                wanted_sooner.update(key for key, _ in network.needs[old.recipe])
            needed.setdefault(line, []).insert(0, new)
        return needed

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
        floor = max(self.free[line], first.start)
        for place, job in enumerate(islice(queue, _REACH if first.id in self.late else 1)):
            if place and job.firm and job.start > self.now:
                self._at(job.start, line)
                return
            if self._has_inputs(job, line):
                # The set-up needs no material, so it can be over when the last input comes.
                work, setup = state.work(job), state.network.recipes[job.recipe].setup_time
                if (start := _moved(hours, self.now, -setup)) <= floor + 2 * state.network.instant:
                    start = floor
                if self.now >= job.start:  # Only its set-up could be any earlier.
                    start = max(start, job.start)
                if place and first.firm:  # It keeps its date, so the other must begin before that.
                    start = max(_moved(hours, first.start, -work), self.free[line])
                end = _moved(hours, start, work)
                if not place or self.bold or end <= self.late[first.id]:
                    self.overtaken.update(other.id for other in islice(queue, place))
                    del queue[place]
                    self._take(job)
                    self.begun[line].append((job, start, end))
                    self.free[line] = end
                    self._at(end, state.network.makes[job.recipe], job.quantity)
                    self._at(end, line)
                    return
            if state.made(job) or (job.firm and (place or job.start <= self.free[line])):
                return


def _moved(hours: WorkingTime | None, time: float, work: float) -> float:
    """The time so much work later, or earlier if that is negative."""
    if hours is None:
        return time + work
    return hours.after(time, work) if work > 0 else hours.latest(hours.reading(time) + work)
