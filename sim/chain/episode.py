"""One stretch of the chain's life, until it is at rest: which cycles it spans, and who replans."""

from collections.abc import Sequence
from typing import NamedTuple

from relot.sim.chain.agenda import Agenda
from relot.sim.chain.network import FINISHED, LINK, MANUFACTURER, STORE, SUPPLIER
from relot.sim.chain.parts import Chain
from relot.sim.chain.plan import Plan
from relot.sim.chain.rolling import RollingPlan
from relot.sim.chain.rules import check_plan
from relot.sim.chain.state import State
from relot.sim.engine.disruptions import Trouble
from relot.sim.errors import LimitError
from relot.sim.limits import MAX_RECOVERY_CYCLES
from relot.sim.model.log import Record
from relot.sim.model.plan import Shipment
from relot.sim.model.policy import Adviser, PlantNews
from relot.sim.model.position import Position
from relot.sim.model.trouble import Disruption

_MANY_CYCLES, _GATHERED = 64, 8
"""With this many cycles open, overdue shipments and expired orders are gathered for an eighth of
as many cycles. A replan for each of them would take time that grows with the delay squared."""

_HARMLESS = frozenset(("idle", "setup", "run", "dispatch", "transit", "arrival"))


class Replan(NamedTuple):
    """One decision: the state that the policy saw and the plan as it was applied."""

    state: State
    plan: Plan


class Reach:
    """Plays a rolling plan until the last cycle that is planned or affected is over."""

    def __init__(self, rolling: RollingPlan, last_cycle: int) -> None:
        self.rolling, self.chain = rolling, rolling.chain
        self.last_cycle = self.last_trouble = last_cycle
        self.last_due = self._read = 0
        ideal, link = self.chain.ideal, self.chain.link
        self._head_start = {  # how long before its cycle the set-up for an ideal lot begins
            SUPPLIER: link.lead_time + self.chain.supplier.busy_time(ideal.supplier_lot_size),
            MANUFACTURER: self.chain.manufacturer.setup_time,
        }

    def trouble_in(self, cycle: int) -> None:
        """Note that a disruption, a closure or a plan for them reaches this cycle."""
        self.last_trouble = max(self.last_trouble, cycle)
        self.last_cycle = max(self.last_cycle, cycle)

    def play(self, at_least: int = 0) -> None:
        """Go on until the affected cycles, and ``at_least`` that many, are done with."""
        chain, world = self.chain, self.rolling.world
        play, owed = world.clock.play, world.customers.open
        while True:
            self._follow_log()
            last = self.last_cycle if self.last_cycle > at_least else at_least
            limit = self.last_trouble + MAX_RECOVERY_CYCLES
            if self.last_due > limit:
                raise LimitError(
                    f"the chain is still off its calendar {MAX_RECOVERY_CYCLES:,} cycles after "
                    "the last disruption, which is the limit; it has too little idle time to "
                    "catch up, so raise the rates, shorten the delay or cancel orders"
                )
            if self.last_due >= last and self.rolling.is_done_with(last):
                return
            play(due := chain.due(last if last <= limit else limit + 1))
            while last in owed and last <= limit:  # Until then there is nothing to look for.
                play(due)

    def _follow_log(self) -> None:
        chain, records, length = self.chain, self.rolling.world.records, self.chain.ideal.cycle
        for record in records[self._read :]:
            if record[3] in _HARMLESS:
                continue
            start, end, actor, kind, cycle, _, _ = record
            if kind == "finish":
                if (reach := end + self._head_start[actor]) > cycle * length:
                    self._affect(reach)  # The next set-up cannot begin on time.
            elif kind == "order":
                self.last_due = cycle
            elif kind == "delayed" or kind == "held":
                self._affect(end if kind == "delayed" else end + chain.link.lead_time)
            elif kind == "delivery":
                # A run that ends as the next order opens serves it from the safety stock.
                early = cycle > self.last_cycle and end < chain.due(cycle) - chain.time_tolerance
                if early and chain.manufacturer.finished_safety_stock:
                    self.last_cycle = cycle
            elif kind == "closure":
                reopened = chain.last_cycle_before(end + chain.link.lead_time)
                self.trouble_in(max(chain.cycle_at(start), reopened))
        self._read = len(records)

    def _affect(self, time: float) -> None:
        self.last_cycle = max(self.last_cycle, self.chain.last_cycle_before(time))


class Episode:
    """Simulates whole cycles from ``first_cycle``, with ``material`` in the store at first.

    With ``skip`` it ends as soon as the chain is at rest. Otherwise it goes on through all trouble.
    """

    def __init__(
        self,
        chain: Chain,
        agenda: Agenda,
        adviser: Adviser,
        cycles: tuple[int, int],
        material: float,
        *,
        skip: bool,
    ) -> None:
        self.chain, self._agenda, self._adviser, self._skip = chain, agenda, adviser, skip
        self.first_cycle, self._planned_through = cycles[0], 0
        self.replans: list[Replan] = []
        stocks = {STORE: material, FINISHED: chain.manufacturer.finished_safety_stock}
        position = Position(chain.departure(cycles[0] - 2), stocks)
        trouble = Trouble(agenda.timetable, (), self._strike, agenda.closures)
        self._rolling = RollingPlan(chain, cycles[0], position, trouble, self._replan)
        self._world = world = self._rolling.world
        self._reach = Reach(self._rolling, cycles[1])
        start = chain.cycle_start(cycles[0])
        world.records += [
            (start, start, key, "opening", cycles[0], level, "")
            for key, level in stocks.items()
            if level
        ]
        for line in world.lines.values():
            line.wake()
        self.last_cycle = last = self._play()
        # The supplier works ahead, on cycles that are no part of this episode. The next one's
        # shipment can even arrive in the very instant in which it ends.
        self.records: list[Record] = [record for record in world.records if record[4] <= last]
        early = sum(r[5] for r in world.records[-8:] if r[3] == "arrival" and r[4] > last)
        self.material = max(0.0, world.levels()[STORE] - early)
        world.dismantle()

    def _play(self) -> int:
        reach = self._reach
        while True:
            reach.play()
            self._pass_skipped(last := reach.last_cycle)
            upcoming = self._agenda.next_cycle()
            if upcoming is None or (self._skip and upcoming > last):
                return last
            reach.trouble_in(max(upcoming, last + 1))

    def _strike(self, shipment: Shipment) -> Sequence[Disruption]:
        hits = self._agenda.hits
        if not hits or hits[0].shipment > shipment.id:
            return ()
        self._pass_skipped(shipment.id - 1)
        if hits := self._agenda.take(shipment.id):
            self._reach.trouble_in(shipment.id)
        return hits

    def _pass_skipped(self, last_cycle: int) -> None:
        """Drop disruptions up to a cycle that the supplier is through with: nothing was sent."""
        while missed := self._agenda.take(last_cycle):
            time = self.chain.departure(cycle := missed[0].shipment)
            self._world.records.append((time, time, LINK, "missed", cycle, 0.0, ""))

    def _replan(self, news: list[PlantNews]) -> None:
        ideal, world = self.chain.ideal, self._world
        state = self._rolling.state(news, self._planned_through, self._agenda.heard)
        self._agenda.heard += state.hit_cycle is not None
        if (open_cycles := len(state.cycles)) > _MANY_CYCLES:
            world.planner.quiet_until = state.time + open_cycles / _GATHERED * ideal.cycle
        asked, plan = self._adviser.ask(state, check_plan)
        now = state.time
        world.records.append(
            (now, now, "planner", "replan", state.disrupted_cycle, 0.0, str(plan.note))
        )
        self._rolling.adopt(plan)
        last, usual = int(asked.last_cycle), (ideal.supplier_lot_size, ideal.lot_size, 0)
        lots = zip(plan.supplier_quantities, plan.quantities, plan.cancelled, strict=True)
        for cycle, row in enumerate(lots, plan.first_cycle):
            if row != usual:
                last = max(last, cycle)
        self._planned_through = last
        self._reach.last_cycle = max(self._reach.last_cycle, last)
        if not self._skip:
            self.replans.append(Replan(state, plan))
