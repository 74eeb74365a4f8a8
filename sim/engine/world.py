"""One stretch of simulation, from a chain at rest until it is at rest again."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from relot.sim.chain import Chain
from relot.sim.disruption import Closure, Disruption
from relot.sim.engine.clock import Clock
from relot.sim.engine.customers import CustomerProcess
from relot.sim.engine.disruptions import Agenda, DisruptionProcess
from relot.sim.engine.link import LinkProcess
from relot.sim.engine.manufacturer import ManufacturerProcess
from relot.sim.engine.planner import PlannerProcess, Replan
from relot.sim.engine.supplier import SupplierProcess
from relot.sim.errors import LimitError, bad_value
from relot.sim.limits import MAX_RECOVERY_CYCLES
from relot.sim.log import Record
from relot.sim.plan import Plan
from relot.sim.state import PolicyLike, State, policy_name


class Episode(NamedTuple):
    """The log of consecutive whole cycles, and the material left in the store after them."""

    first_cycle: int
    last_cycle: int
    records: list[Record]
    replans: list[Replan]
    material: float


class World:
    """Holds the processes together, and decides when the chain has come to rest."""

    def __init__(
        self,
        chain: Chain,
        agenda: Agenda,
        policy: PolicyLike,
        first_cycle: int,
        last_cycle: int,
        material: float,
        *,
        skip: bool,
    ) -> None:
        self.chain, self.agenda = chain, agenda
        self.first_cycle = first_cycle
        self.last_cycle = last_cycle  # grows to the last cycle planned or affected
        self.keep_replans = not skip
        # Twice what a plan may be off by, so that an accepted plan never leaves a run starving.
        self.slack = 2 * chain.unit_tolerance
        self._skip, self._last_trouble = skip, last_cycle
        self._error: BaseException | None = None
        self._running = True
        self._records: list[Record] = []
        self.log = self._records.append

        start, stock = chain.cycle_start(first_cycle), chain.manufacturer.finished_safety_stock
        for kind, level in (("opening_material", material), ("opening_finished", stock)):
            if level:
                self.log((start, start, "manufacturer", kind, first_cycle, level, ""))  # type: ignore[arg-type]
        self.clock = Clock(chain.departure(first_cycle - 2), chain.time_tolerance)
        world: Any = self  # mypy knows this module under two names, and so this class too
        self.supplier = SupplierProcess(world)
        self.link = LinkProcess(world)
        self.manufacturer = ManufacturerProcess(world, material)
        self.customers = CustomerProcess(world)
        self.disruptions = DisruptionProcess(world, agenda)
        self.planner = PlannerProcess(world, _decider(policy), policy_name(policy))

    def run(self) -> Episode:
        """Simulate until the chain is at rest. A world runs once."""
        step = self.clock.step
        while self._running:
            step()
        if self._error is not None:
            raise self._error
        last = self.last_cycle
        # The supplier works ahead, on cycles that are no part of this episode.
        records = [record for record in self._records if record[4] <= last]
        # The next cycle's shipment can arrive in the very instant in which this episode ends.
        early = self.link.last_delivered[1] if self.link.last_delivered[0] > last else 0.0
        material = max(0.0, self.manufacturer.material - early)
        episode = Episode(self.first_cycle, last, records, self.planner.replans, material)
        # Left to the garbage collector, the worlds of a long run would pile up.
        self.clock.dismantle()
        vars(self).clear()
        return episode

    def disturb(self, time: float) -> None:
        """Count every cycle that starts before ``time`` as affected."""
        if time > self.last_cycle * self.chain.ideal.cycle + self.clock.tolerance:
            self.last_cycle = max(self.last_cycle, self.chain.last_cycle_before(time))

    def trouble_in(self, cycle: int) -> None:
        """Note that a disruption or a closure reaches this cycle."""
        self._last_trouble = max(self._last_trouble, cycle)
        self.last_cycle = max(self.last_cycle, cycle)

    def fail(self, error: BaseException) -> None:
        """Stop, and have `run` raise the error as it is. SimPy would raise a copy."""
        self._error, self._running = self._error or error, False

    def check_end(self) -> None:
        """Stop if all affected cycles are done with and no trouble is near."""
        last, last_due = self.last_cycle, self.customers.last_due
        if last_due > self._last_trouble + MAX_RECOVERY_CYCLES:
            self.fail(
                LimitError(
                    f"the chain is still off its calendar {MAX_RECOVERY_CYCLES:,} cycles after "
                    "the last disruption, which is the limit; it has too little idle time to "
                    "catch up, so raise the rates, shorten the delay or cancel orders"
                )
            )
        if last_due < last or not self._done_with(last):
            return
        self.disruptions.pass_skipped(last)
        upcoming = self.agenda.next_cycle()
        if upcoming is not None and (upcoming <= last or not self._skip):
            self.trouble_in(max(upcoming, last + 1))
        else:
            self._running = False

    def _done_with(self, cycle: int) -> bool:
        on_the_way = self.link.on_the_way
        return (
            self.manufacturer.next_run() > cycle
            and self.supplier.next_run() > cycle
            and not (on_the_way and on_the_way[0].cycle <= cycle)
            and self.customers.oldest > cycle
            and not self.planner.news
        )


def _decider(policy: PolicyLike) -> Callable[[State], Plan]:
    if isinstance(policy, type):
        raise bad_value("policy", policy.__name__, f"pass an instance: {policy.__name__}()")
    decide: Callable[[State], Plan] = getattr(policy, "plan", policy)  # type: ignore[arg-type]
    if not callable(decide):
        raise bad_value(
            "policy",
            policy,
            "pass an object with a plan(state) method or a function; "
            "relot.policies.make_policy turns a name into one",
        )
    return decide


def whole_run(
    chain: Chain,
    disruptions: Iterable[Disruption],
    closures: Iterable[Closure],
    policy: PolicyLike,
    cycles: int,
) -> Episode:
    """Simulate every cycle from the first, and at least ``cycles`` of them."""
    agenda, material = (
        Agenda(chain, disruptions, closures),
        chain.manufacturer.material_safety_stock,
    )
    return World(chain, agenda, policy, 1, cycles, material, skip=False).run()


def episodes(
    chain: Chain,
    disruptions: Iterable[Disruption],
    closures: Iterable[Closure],
    policy: PolicyLike,
) -> Iterator[Episode]:
    """Simulate only the stretches in which the chain is not at rest."""
    agenda, material = (
        Agenda(chain, disruptions, closures),
        chain.manufacturer.material_safety_stock,
    )
    while (first := agenda.next_cycle()) is not None:
        episode = World(chain, agenda, policy, first, first, material, skip=True).run()
        material = episode.material
        yield episode
