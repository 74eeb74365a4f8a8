"""The process that shows the policy the state, checks its plan and applies it."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from relot.sim.engine.clock import EXPIRY, REPLAN, Bell, Steps
from relot.sim.errors import PlanError, PolicyError, RelotError
from relot.sim.limits import DAYS_PER_YEAR
from relot.sim.plan import Plan
from relot.sim.rules import check_plan
from relot.sim.state import CycleState, Incoming, News, NewsKind, State

if TYPE_CHECKING:
    from relot.sim.engine.world import World


_MANY_CYCLES, _GATHERED = 64, 8
"""With this many cycles open, overdue shipments and expired orders are gathered for an eighth of
as many cycles. A replan for each of them would take time that grows with the delay squared."""


class Replan(NamedTuple):
    """One decision: the state that the policy saw and the plan as it was applied."""

    state: State
    plan: Plan


class PlannerProcess:
    """Asks the policy once for all the news of an instant."""

    def __init__(self, world: "World", decide: Callable[[State], Plan], name: str) -> None:
        self.world, self.clock, self.chain = world, world.clock, world.chain
        self._decide, self._name = decide, name
        self.news: list[News] = []
        self.replans: list[Replan] = []
        self._planned_through = 0
        self._quiet_until = -math.inf
        self._reminder_set = False
        self._bell = Bell(self.clock, REPLAN)
        self.clock.start(self.listen())

    def tell(self, kind: NewsKind, cycle: int, lost: float = 0.0) -> None:
        """Pass on news."""
        self.news.append(News(kind, cycle, 0.0, lost))
        if kind in ("disruption", "closure") or self.clock.now >= self._quiet_until:
            self._bell.ring()
        elif not self._reminder_set:
            self._reminder_set = True
            self.clock.start(self._remind())

    def _remind(self) -> Steps:
        yield self.clock.at(self._quiet_until, EXPIRY)
        self._reminder_set = False
        if self.news:
            self._bell.ring()

    def listen(self) -> Steps:
        """Replan whenever there is news."""
        while True:
            yield self._bell.wait()
            self.world.supplier.pass_skipped()
            state = self._state()
            self.news.clear()
            if (open_cycles := len(state.cycles)) > _MANY_CYCLES:
                self._quiet_until = state.time + open_cycles / _GATHERED * self.chain.ideal.cycle
            self.world.agenda.heard += state.hit_cycle is not None
            try:
                self._apply(state, *self._ask(state))
            except (RelotError, KeyboardInterrupt) as error:
                self.world.fail(error)
            self.world.check_end()

    def _ask(self, state: State) -> tuple[Plan, int]:
        try:
            plan = self._decide(state)
        except RelotError as error:
            raise type(error)(f"{self._who(state)}: {error}") from error
        except KeyboardInterrupt as stop:
            stop.add_note(f"in {self._who(state)}")
            raise
        except (Exception, SystemExit) as error:
            message = f"{self._who(state)} raised {type(error).__name__}: {error}"
            raise PolicyError(message) from error
        try:
            return check_plan(state, plan), int(plan.last_cycle)
        except PlanError as error:
            raise PlanError(f"{self._who(state)}: plan refused: {error}") from None

    def _who(self, state: State) -> str:
        day = state.time * DAYS_PER_YEAR
        return f"policy {self._name!r} on day {day:,.1f} (t = {state.time:.6g} years)"

    def _apply(self, state: State, plan: Plan, last_asked: int) -> None:
        world, now, ideal = self.world, self.clock.now, self.chain.ideal
        world.log((now, now, "planner", "replan", state.disrupted_cycle, 0.0, str(plan.note)))
        world.supplier.adopt(plan.first_cycle, plan.supplier_quantities)
        world.manufacturer.adopt(plan.first_cycle, plan.quantities)
        last, customers = last_asked, world.customers
        rows = zip(plan.supplier_quantities, plan.quantities, plan.cancelled, strict=True)
        for cycle, row in enumerate(rows, plan.first_cycle):
            if (more := row[2] - customers.cancelled.get(cycle, 0.0)) > 0:
                customers.drop(cycle, more, "cancel")
            if row != (ideal.supplier_lot_size, ideal.lot_size, 0):
                last = max(last, cycle)
        self._planned_through = last
        world.last_cycle = max(world.last_cycle, last)
        if world.keep_replans:
            self.replans.append(Replan(state, plan))

    def _state(self) -> State:
        world, chain, now = self.world, self.chain, self.clock.now
        supplier, maker, customers = world.supplier, world.manufacturer, world.customers
        incoming = world.link.incoming()
        opens = max([now, *(closure.end for closure in world.link.known_closures)])
        clears = max(opens + chain.link.lead_time, incoming[-1].arrival if incoming else now)
        news = tuple(self._detailed(item, incoming) for item in self.news)
        named = [item.cycle for item in news]
        first = min(supplier.cycle, maker.cycle, customers.oldest, *named)
        if incoming:
            first = min(first, incoming[0].cycle)
        last = max(
            supplier.cycle - (supplier.status == "planned"),
            maker.cycle - (maker.status == "planned"),
            chain.cycle_at(now),
            self._planned_through,
            chain.last_cycle_before(clears) if chain.link.spoilage else 0,
            *named,
        )
        cycles = tuple(
            CycleState(
                cycle,
                supplier.run_state(cycle),
                maker.run_state(cycle),
                customers.cancelled.get(cycle, 0.0),
                customers.unfilled(cycle),
            )
            for cycle in range(first, last + 1)
        )
        stocks, heard = (maker.material, customers.finished), world.agenda.heard
        return State(chain, now, news, cycles, incoming, *stocks, opens, clears, heard)

    def _detailed(self, news: News, incoming: tuple[Incoming, ...]) -> News:
        """Add what is known by now of the shipment that the news is about."""
        if news.kind in ("expired", "overdue"):
            return news
        lead_time = self.chain.link.lead_time
        for shipment, view in zip(self.world.link.on_the_way, incoming, strict=True):
            if view.cycle == news.cycle:
                delay = view.arrival - (shipment.ready + lead_time)
                return News(news.kind, news.cycle, max(0.0, delay), view.sent - view.quantity)
        return news
