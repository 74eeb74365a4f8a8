"""Rows that wait for each other: finding them without a simulation, and putting them in order."""

from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

from relot.sim.limits import DAYS_PER_YEAR
from relot.sim.model.plan import Id, Job, Order, PlantPlan, Row, Shipment
from relot.sim.plant.state import PlantState

_MINUTE = 1 / (DAYS_PER_YEAR * 24 * 60)
_Supply = TypeVar("_Supply", Job, Shipment)


class _Dealing:
    """The queues of stocks and lines without a clock. What is ``stuck`` would never be done.

    The rows that are ``given`` count as done. A ``loose`` row joins the queues only once its
    inputs are there, and ``joined`` has the order in which they all did.
    """

    def __init__(
        self,
        state: PlantState,
        rows: Sequence[Row],
        given: Iterable[Job | Shipment] = (),
        loose: Collection[Id] = (),
    ) -> None:
        self.state, self.loose, network = state, loose, state.network
        self.supplied, self.claimed = dict(state.position.stocks), dict.fromkeys(network.items, 0.0)
        self.queues: dict[str, deque[tuple[float, Id]]] = defaultdict(deque)
        self.parked: dict[str, deque[tuple[float, Job | Shipment]]] = defaultdict(deque)
        self.stuck = {row.id: row for row in rows if not isinstance(row, Order)}
        self.joined: list[Job | Shipment] = []
        self.waits: dict[Id, int] = defaultdict(int)
        self.behind: dict[Id, Id] = {}
        self.last: dict[str, Id] = {}
        self.holders = {j.id for j in rows if isinstance(j, Job) and state.holds_line(j)}
        self.holders.difference_update(loose)
        for job in self.holders:
            self.last[network.recipes[self.stuck[job][1]].line] = job
        for goods in state.position.in_transit:
            self.supplied[network.brings[goods.source]] += goods.quantity
        for done in given:
            key, units = state.gives(done)
            self.supplied[key] += units
            for key, units in state.claims(done):
                self.claimed[key] += units
        self.ready: deque[Id] = deque()
        for row in rows:
            self._join(row)
            while self.ready:
                self._finish(self.stuck.pop(self.ready.popleft()))

    def _lacks(self, key: str, total: float) -> bool:
        gap = total - self.supplied[key]
        return gap > 0 and gap > 2 * self.state.crumb(key) + 1e-13 * total

    def _join(self, row: Row) -> None:
        claims, claimed = self.state.claims(row), self.claimed
        if isinstance(row, Order):
            claimed[claims[0][0]] += claims[0][1]
            return
        if row.id in self.loose:
            for key, units in claims:
                if self._lacks(key, claimed[key] + units):
                    self.parked[key].append((units, row))
                    return
        self.joined.append(row)
        waits = 0
        for key, units in claims:
            claimed[key] += units
            if units > 0 and self._lacks(key, claimed[key]):
                self.queues[key].append((claimed[key], row.id))
                waits += 1
        if isinstance(row, Job) and row.id not in self.holders:
            line = self.state.network.recipes[row.recipe].line
            if self.last.get(line) in self.stuck:
                self.behind[self.last[line]] = row.id
                waits += 1
            self.last[line] = row.id
        self.waits[row.id] = waits + 1
        self._release(row.id)

    def _release(self, row: Id) -> None:
        self.waits[row] -= 1
        if not self.waits[row]:
            self.ready.append(row)

    def _finish(self, row: Job | Shipment) -> None:
        key, units = self.state.gives(row)
        self.supplied[key] += units
        if row.id in self.behind:
            self._release(self.behind[row.id])
        queue, parked = self.queues.get(key), self.parked.get(key)
        while queue and not self._lacks(key, queue[0][0]):
            self._release(queue.popleft()[1])
        while parked and not self._lacks(key, self.claimed[key] + parked[0][0]):
            self._join(parked.popleft()[1])


def stuck(state: PlantState, plan: PlantPlan, given: Iterable[Job | Shipment] = ()) -> set[Id]:
    """The jobs and shipments that would never be done, even with the ``given`` ones done."""
    return set(_Dealing(state, state.queue(plan), given).stuck)


def untangled(state: PlantState, plan: PlantPlan, knot: Collection[Id]) -> PlantPlan:
    """Put each row of a knot off until just behind those that feed it, if it can be moved."""
    queue = state.queue(plan)
    supplies = [row for row in queue if not isinstance(row, Order)]
    rows = [row for row in queue if row.id in knot or isinstance(row, Order)]
    loose = {row.id for row in supplies if row.id in knot and state.can_move(row)}
    places = {row.id: place for place, row in enumerate(queue)}
    dealing = _Dealing(state, rows, (row for row in supplies if row.id not in knot), loose)
    times: dict[Id, float] = {}
    time, place, shipped = -float("inf"), -1, False
    for row in dealing.joined:
        if places[row.id] > place and (row[3], isinstance(row, Shipment)) >= (time, shipped):
            time, place = row[3], places[row.id]
        elif row.id in loose:
            # At one time jobs go before shipments, whatever the order of the lists.
            time = max(time + _MINUTE * (shipped and isinstance(row, Job)), state.time)
            times[row.id] = time
        else:
            continue
        shipped = isinstance(row, Shipment)
    ranks = {row.id: rank for rank, row in enumerate(dealing.joined)}

    def retimed(old: Sequence[_Supply]) -> tuple[_Supply, ...]:
        new = [type(r)(*r[:3], times[r.id], *r[4:]) if r.id in times else r for r in old]
        # Rows of one time go in the order listed, so those swap places.
        slots: dict[float, list[int]] = defaultdict(list)
        for index, row in enumerate(new):
            slots[row[3]].append(index)
        for tied in slots.values():
            in_order = sorted((new[index] for index in tied), key=lambda r: ranks.get(r.id, -1))
            for index, row in zip(tied, in_order, strict=True):
                new[index] = row
        return tuple(new)

    return replace(plan, jobs=retimed(plan.jobs), shipments=retimed(plan.shipments))
