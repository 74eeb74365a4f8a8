"""How late each job and shipment may be: a backward pass over the undisrupted log.

A later receipt can stand in for a late one. One pass supposes that every stand-in is on time, and
so bounds time to survive from above. The other relies only on stand-ins that the trouble cannot
reach, and bounds it from below. Mostly they agree.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from relot.scenarios.studies.stress.plant.flows import Flow, Flows, Receipt, Use
from relot.scenarios.studies.stress.plant.targets import Target
from relot.sim.model.plan import Id, Job, Shipment


class Deadline(NamedTuple):
    """A latest time, and the order that is hit after it, with the time of its delivery."""

    time: float
    delivery: float = math.inf
    order: Id = ""

    def at(self, time: float) -> "Deadline":
        return Deadline(time, self.delivery, self.order)


_NONE = Deadline(math.inf)
_StandsIn = Callable[[Receipt, Receipt], bool]


def _tighter(one: Deadline, other: Deadline) -> Deadline:
    """The earlier or, if only rounding parts them, the one whose order is delivered first."""
    if abs(one.time - other.time) < 1e-12:
        return one if one.delivery <= other.delivery else other
    return one if one.time < other.time else other


def _overtakers(*, in_turn: bool) -> _StandsIn:
    """Any later receipt or, if a line or source delivers ``in_turn``, any from another."""
    return lambda own, other: not in_turn or other.way != own.way


class Slack:
    """The latest end of every job and shipment, if ``hopeful`` with every stand-in."""

    def __init__(self, flows: Flows, *, hopeful: bool) -> None:
        self.flows, self.hopeful = flows, hopeful
        self._ends: dict[Id, Deadline] = {}
        # For each stock, from its last use backwards: the tightest deadline from that use on.
        self._tightest = {key: [_NONE] for key in flows.stocks}
        for row in reversed(flows.done):
            in_turn = isinstance(flows.rows[row], Job)
            end = self._needed(row, _overtakers(in_turn=in_turn) if hopeful else None)
            if row in flows.next_job:
                end = _tighter(end, self._start(flows.next_job[row]))
            self._ends[row] = end

    def survived(self, target: Target) -> Deadline:
        """The longest delay or outage that keeps every deadline."""
        flows, longest, held = self.flows, _NONE, set(target.rows)

        def out_of_reach(_: Receipt, other: Receipt) -> bool:
            return other.id not in held and other.id not in flows.dependent

        stands_in = _overtakers(in_turn=target.kind != "shipment") if self.hopeful else out_of_reach
        for row in map(flows.rows.__getitem__, target.rows):
            if isinstance(row, Shipment):
                end = self._needed(row.id, stands_in)
                latest = end.time - flows.network.sources[row.source].lead_time
                if target.kind == "shipment" or flows.has_left(row.id):
                    latest -= flows.begins[row.id]
                longest = _tighter(longest, end.at(latest))
            elif isinstance(row, Job) and any(flows.work(row)):
                longest = _tighter(longest, self._start(row.id))
        return longest

    def _needed(self, row: Id, stands_in: _StandsIn | None) -> Deadline:
        """When a row's units are needed, once those that come in time have stood in for them."""
        key, index = self.flows.gives[row]
        flow = self.flows.stocks[key]
        own, soon = flow.receipts[index], self.flows.network.instant
        unit, need = own.first, self._unit(key, flow, own.first)
        for later in range(index + 1, len(flow.receipts)) if stands_in else ():
            other = flow.receipts[later]
            if other.time > need.time + soon or need.time == math.inf:
                break
            if stands_in and stands_in(own, other):
                unit += other.quantity
                need = self._unit(key, flow, unit)
        return need

    def _unit(self, key: str, flow: Flow, unit: float) -> Deadline:
        """When a stock must have had more than this many units."""
        uses, tightest = flow.uses, self._tightest[key]
        if (index := flow.use_of(unit)) == len(uses):
            return _NONE
        while len(tightest) < len(uses) - index:
            use = uses[-len(tightest)]
            tightest.append(_tighter(tightest[-1], self._use(use, use.first)))
        return _tighter(tightest[len(uses) - index - 1], self._use(uses[index], unit))

    def _use(self, use: Use, unit: float) -> Deadline:
        row, network = self.flows.rows[use.id], self.flows.network
        if use.first == use.last:
            return _NONE
        if isinstance(row, Job):
            rest = (use.last - unit) / use.per_unit
            return self._before_end(row, rest / network.recipes[row.recipe].rate)
        if isinstance(row, Shipment):
            end = self._ends.get(row.id, _NONE)
            return end.at(end.time - network.sources[row.source].lead_time)
        return Deadline(use.time, use.time, row.id)

    def _start(self, row: Id) -> Deadline:
        job = self.flows.rows[row]
        assert isinstance(job, Job)
        return self._before_end(job, sum(self.flows.work(job)))

    def _before_end(self, job: Job, work: float) -> Deadline:
        """The latest time from which this much of a job's work can still be done."""
        end, flows = self._ends.get(job.id, _NONE), self.flows
        hours = flows.plant.opening.timetable.hours(flows.network.recipes[job.recipe].line)
        if hours is None or end.time == math.inf:
            return end.at(end.time - work)
        return end.at(min(end.time, hours.latest(hours.reading(end.time) - work)))
