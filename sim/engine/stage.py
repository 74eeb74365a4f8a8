"""What the supplier and the manufacturer have in common: set up, run, hand the lot on."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING

import simpy

from relot.sim.chain import Stage
from relot.sim.engine.clock import INSTANT_SETUP, START, Bell, Steps
from relot.sim.log import Actor
from relot.sim.state import RunState, RunStatus

if TYPE_CHECKING:
    from relot.sim.engine.world import World


class BatchStage(ABC):
    """Works through its lots in the order of their cycles. A new plan interrupts it to re-time."""

    actor: Actor
    finish_phase: int
    head_start: float
    """How long before its cycle starts the set-up for an ideal lot begins."""

    def __init__(self, world: "World", stage: Stage, ideal_lot: float, tolerance: float) -> None:
        self.world, self.clock, self.stage = world, world.clock, stage
        self.ideal_lot, self.tolerance = ideal_lot, tolerance
        self.lots: dict[int, float] = {}  # only those that are not ideal
        self.cycle = world.first_cycle  # the earliest run that is not done
        self.status: RunStatus = "planned"
        self.ready = 0.0
        self.made = 0.0  # by the start of the present stretch of work
        self.working_since: float | None = None
        self.input_bell = Bell(self.clock, START)
        self.process = self.clock.start(self.work())

    @abstractmethod
    def setup_start(self, cycle: int, quantity: float) -> float:
        """When the calendar wants the set-up for this lot to begin."""

    @abstractmethod
    def makeable(self) -> float:
        """The output that the input on hand allows, from the start of the present stretch."""

    @abstractmethod
    def consume(self, output: float) -> None:
        """Use up the input for this output."""

    @abstractmethod
    def hand_on(self, cycle: int, quantity: float) -> None:
        """Pass on a finished lot."""

    def work(self) -> Steps:
        """The stage's life: one lot after another."""
        clock, log, free = self.clock, self.world.log, None
        while True:
            yield from self._await_setup()
            cycle, now = self.cycle, clock.now
            if free is not None and now > free:
                log((free, now, self.actor, "idle", cycle, 0.0, ""))
            self.status, self.ready = "setup", now + self.stage.setup_time
            log((now, self.ready, self.actor, "setup", cycle, 0.0, ""))
            while True:
                try:
                    yield clock.at(self.ready, START)
                    break
                except simpy.Interrupt:
                    continue  # A set-up, once begun, runs to its end.
            yield from self._make(cycle)
            quantity, free = self.lots.get(cycle, self.ideal_lot), clock.now
            self.cycle, self.status, self.made = cycle + 1, "planned", 0.0
            if (reach := free + self.head_start) > self.world.chain.cycle_start(cycle + 1):
                self.world.disturb(reach)  # The next set-up cannot begin on time.
            if quantity > 0:
                log((free, free, self.actor, "finish", cycle, quantity, ""))
                self.hand_on(cycle, quantity)
            self.world.check_end()

    def _await_setup(self) -> Steps:
        # A set-up of no length is the limit of a short one, which has begun before the news.
        phase = START if self.stage.setup_time else INSTANT_SETUP
        while True:
            cycle = self.next_run()
            start = self.setup_start(cycle, self.lots.get(cycle, self.ideal_lot))
            try:
                yield self.clock.at(start, phase if start > self.clock.now else START)
            except simpy.Interrupt:
                continue
            self.cycle = cycle
            return

    def _make(self, cycle: int) -> Steps:
        clock, starved_since = self.clock, None
        while self._unfinished(cycle):
            if self._stretch(cycle) > 0:
                if starved_since is not None:
                    self._log_starved(starved_since, cycle)
                    starved_since = None
                yield from self._work_stretch(cycle)
                continue
            if starved_since is None:
                starved_since = clock.now
            yield from self._await_input(cycle)
        if starved_since is not None:
            self._log_starved(starved_since, cycle)

    def _await_input(self, cycle: int) -> Steps:
        """Sleep until input arrives or the plan changes, which may end the run where it is."""
        event = self.input_bell.wait()
        while True:
            try:
                yield event
                return
            except simpy.Interrupt:
                phase = START if self._unfinished(cycle) else self.finish_phase
                event = self.clock.at(self.clock.now, phase)

    def _unfinished(self, cycle: int) -> bool:
        lot = self.lots.get(cycle, self.ideal_lot)
        return lot - self.made > self.tolerance if self.made else lot > 0

    def _stretch(self, cycle: int) -> float:
        """The output of the present stretch: up to the end of the lot or of the input."""
        rest, makeable = self.lots.get(cycle, self.ideal_lot) - self.made, self.makeable()
        if rest <= makeable + self.tolerance:
            return rest
        return makeable if makeable > self.tolerance else 0.0

    def _work_stretch(self, cycle: int) -> Steps:
        clock, output = self.clock, -1.0
        self.status, self.working_since = "running", (since := clock.now)
        # Input may arrive and plans may change on the way, so look again on waking.
        while (planned := self._stretch(cycle)) != output:
            try:
                yield clock.at(since + planned / self.stage.rate, self.finish_phase)
                output = planned
            except simpy.Interrupt:
                output = -1.0
        self.consume(output)
        self.made, self.working_since = self.made + output, None
        self.world.log((since, clock.now, self.actor, "run", cycle, output, ""))

    def _log_starved(self, since: float, cycle: int) -> None:
        if self.clock.now > since:
            self.world.log((since, self.clock.now, self.actor, "starved", cycle, 0.0, ""))

    def next_run(self) -> int:
        """The cycle of the run under way, or else of the next lot that is not skipped."""
        cycle = self.cycle
        if self.status == "planned":
            while self.lots.get(cycle) == 0:
                cycle += 1
        return cycle

    def stretch_so_far(self) -> float:
        """The output of the present stretch up to now."""
        if self.working_since is None:
            return 0.0
        return min(
            (self.clock.now - self.working_since) * self.stage.rate, self._stretch(self.cycle)
        )

    def run_state(self, cycle: int) -> RunState:
        """One run, as a policy sees it."""
        quantity = self.lots.get(cycle, self.ideal_lot)
        if cycle < self.cycle:
            return RunState(quantity, quantity, "done")
        if cycle > self.cycle or self.status == "planned":
            return RunState(quantity)
        if self.status == "setup":
            return RunState(quantity, 0.0, "setup", self.ready)
        return RunState(quantity, self.made + self.stretch_so_far(), "running")

    def adopt(self, first_cycle: int, quantities: Sequence[float]) -> None:
        """Take the lots of a checked plan."""
        lots = {
            cycle: quantity
            for cycle, quantity in enumerate(quantities, first_cycle)
            if quantity != self.ideal_lot
        }
        changed = lots != {c: lot for c, lot in self.lots.items() if c >= first_cycle}
        self.lots = lots
        if changed:
            self.process.interrupt()
