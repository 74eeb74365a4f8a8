"""The chain's plan never ends, so its rows are made as the engine runs out of them."""

import math
from collections.abc import Sequence

from relot.sim.chain import network as rows
from relot.sim.chain.network import FINISHED, MANUFACTURER, STORE, SUPPLIER
from relot.sim.chain.parts import Chain
from relot.sim.chain.plan import Plan
from relot.sim.chain.state import CycleState, Incoming, News, RunState, State
from relot.sim.engine.disruptions import Trouble
from relot.sim.engine.planner import Replanning
from relot.sim.engine.world import World
from relot.sim.model.plan import Job, PlantPlan
from relot.sim.model.policy import PlantNews
from relot.sim.model.position import Position


class _Stage:
    """One stage's lots by cycle."""

    def __init__(self, world: World, name: str, ideal: float, first_cycle: int) -> None:
        self.line, self.ideal = world.lines[name], ideal
        self.lots: dict[int, float] = {}  # only those that are not ideal
        self.passed = first_cycle  # lots before this one are done, or skipped for good

    @property
    def cycle(self) -> int:
        """The earliest run that is not done."""
        line = self.line
        cycle: int = line.job.id if line.job else (line.last or 0) + 1
        return cycle if line.job or cycle > self.passed else self.passed

    def next_run(self) -> int:
        """The cycle of the run under way, or else of the next lot that is not skipped."""
        cycle = self.cycle
        while not self.line.job and self.lots.get(cycle) == 0:
            cycle += 1
        return cycle

    def set_lots(self, first_cycle: int, quantities: Sequence[float]) -> bool:
        """Take a plan's lots, and say whether any is new."""
        old, numbered = self.lots, enumerate(quantities, first_cycle)
        self.lots = {cycle: lot for cycle, lot in numbered if lot != self.ideal}
        return self.lots != {cycle: lot for cycle, lot in old.items() if cycle >= first_cycle}

    def runs(self, cycles: range) -> list[RunState]:
        """These runs, as a policy sees them."""
        current, underway, runs = self.cycle, self.line.underway(), []
        for cycle in cycles:
            lot = self.lots.get(cycle, self.ideal)
            if cycle < current:
                runs.append(RunState(lot, lot, "done"))
            elif cycle > current or underway is None:
                runs.append(RunState(lot))
            elif underway.ready is None:
                runs.append(RunState(lot, underway.made, "running"))
            else:
                runs.append(RunState(lot, 0.0, "setup", underway.ready))
        return runs


class RollingPlan:
    """Feeds the chain's cycles to a world, from ``first_cycle`` on, and reads its state back."""

    def __init__(
        self,
        chain: Chain,
        first_cycle: int,
        position: Position,
        trouble: Trouble,
        replan: Replanning | None = None,
    ) -> None:
        self.chain, self.first_cycle = chain, first_cycle
        self.world = world = World(position, trouble, replan, self._add_cycle)
        self.supplier = _Stage(world, SUPPLIER, chain.ideal.supplier_lot_size, first_cycle)
        self.manufacturer = _Stage(world, MANUFACTURER, chain.ideal.lot_size, first_cycle)
        self.last_added = first_cycle - 1 + len(position.owed)
        self._oldest = first_cycle

    def _add_cycle(self) -> None:
        """Add the next cycle beyond the plan in force, which has the ideal lots."""
        chain, world, ideal = self.chain, self.world, self.chain.ideal
        cycle = self.last_added = self.last_added + 1
        self.supplier.line.add(rows.supplier_job(chain, cycle, ideal.supplier_lot_size))
        world.shipping.add(rows.shipment(cycle, ideal.supplier_lot_size))
        self.manufacturer.line.add(rows.manufacturer_job(chain, cycle, ideal.lot_size))
        order = world.customers.take(rows.order(chain, cycle), ideal.lot_size)
        order.stock.join(order, ideal.lot_size)

    def adopt(self, plan: Plan, *, anew: bool = False) -> None:
        """Put a checked plan in force. Unless it is ``anew``, only a change disturbs the world."""
        chain, customers, first = self.chain, self.world.customers, plan.first_cycle
        anew |= self.supplier.set_lots(first, plan.supplier_quantities)
        anew |= self.manufacturer.set_lots(first, plan.quantities)
        cancelled = dict(enumerate(plan.cancelled, first))
        if not anew and all(x <= customers.cancelled.get(c, 0.0) for c, x in cancelled.items()):
            return
        while self.last_added < plan.last_cycle:
            self.last_added += 1
            customers.take(rows.order(chain, self.last_added), chain.ideal.lot_size)
        supplies, runs = self._jobs(self.supplier), self._jobs(self.manufacturer)
        shipments = [rows.shipment(job.id, job.quantity) for job in supplies]
        orders = [rows.order(chain, cycle, cancelled.get(cycle, 0.0)) for cycle in customers.open]
        self.world.adopt(PlantPlan(supplies + runs, shipments, orders))

    def _jobs(self, stage: _Stage) -> list[Job]:
        """A stage's open jobs, with starts that keep them in the order of their cycles."""
        make = rows.supplier_job if stage is self.supplier else rows.manufacturer_job
        jobs, begun, start = [], stage.line.job, -math.inf
        for cycle in range(stage.cycle, self.last_added + 1):
            lot = stage.lots.get(cycle, stage.ideal)
            if begun and begun.id == cycle:
                job = begun._replace(quantity=lot)
            elif not lot:
                continue
            elif (job := make(self.chain, cycle, lot)).start < start:
                job = job._replace(start=start)
            jobs.append(job)
            start = job.start
        return jobs

    def oldest_order(self) -> int:
        """The earliest order that is not settled."""
        while self._oldest <= self.last_added and self._oldest not in self.world.customers.open:
            self._oldest += 1
        return self._oldest

    def is_done_with(self, cycle: int) -> bool:
        """Whether nothing is left to do of this cycle and those before it."""
        on_the_way = self.world.shipping.on_the_way
        return (
            self.oldest_order() > cycle
            and self.manufacturer.next_run() > cycle
            and self.supplier.next_run() > cycle
            and (not on_the_way or next(iter(on_the_way)).id > cycle)
            and not self.world.planner.news
        )

    def state(self, heard: list[PlantNews], planned_through: int, earlier: int) -> State:
        """The chain as far as it is known, for a policy."""
        chain, world, supplier, maker = self.chain, self.world, self.supplier, self.manufacturer
        now, lead_time = world.clock.time, chain.link.lead_time
        # The skipping of a lot is final once it should have left.
        supplier.passed, next_run = supplier.cycle, supplier.next_run()
        while supplier.passed < next_run and (
            chain.departure(supplier.passed) <= now + chain.time_tolerance
        ):
            supplier.passed += 1
        known = world.disruptions.timetable()
        goods = {each.id: each for each in world.shipping.expected(known)}
        incoming = tuple(Incoming(g.id, g.sent, g.quantity, *g[5:]) for g in goods.values())
        opens = max([now, *(closure.end for closure in known.closures)])
        clears = max(opens + lead_time, incoming[-1].arrival if incoming else now)
        news = []
        for kind, cycle, lost in heard:
            delay = 0.0
            if kind == "closure":  # A shipment that arrives in this very instant is not stopped.
                cycle = next((each.cycle for each in incoming if each.arrival > now), next_run)
            if kind in ("closure", "disruption") and (hit := goods.get(cycle)):
                delay, lost = (
                    max(0.0, hit.arrival - (hit.ready + lead_time)),
                    hit.sent - hit.quantity,
                )
            news.append(News(kind, cycle, delay, lost))  # type: ignore[arg-type]
        named = [item.cycle for item in news]
        first = min(supplier.cycle, maker.cycle, self.oldest_order(), *named, *goods)
        last = max(
            supplier.cycle - (supplier.line.job is None),
            maker.cycle - (maker.line.job is None),
            chain.cycle_at(now),
            planned_through,
            chain.last_cycle_before(clears) if chain.link.spoilage else 0,
            *named,
        )
        levels, cycles = world.levels(), self._cycles(range(first, last + 1))
        stocks = (levels[STORE], levels[FINISHED])
        return State(chain, now, tuple(news), cycles, incoming, *stocks, opens, clears, earlier)

    def _cycles(self, cycles: range) -> tuple[CycleState, ...]:
        customers, lot = self.world.customers, self.chain.ideal.lot_size
        cancelled = [customers.cancelled.get(cycle, 0.0) for cycle in cycles]
        unfilled = [
            order.unfilled
            if (order := customers.open.get(cycle))
            else lot * (cycle > self.last_added)
            for cycle in cycles
        ]
        runs = (self.supplier.runs(cycles), self.manufacturer.runs(cycles))
        return tuple(map(CycleState, cycles, *runs, cancelled, unfilled))
