"""The supplier's process."""

import math
from typing import TYPE_CHECKING

from relot.sim.engine.clock import DEPARTURE
from relot.sim.engine.stage import BatchStage

if TYPE_CHECKING:
    from relot.sim.engine.world import World


class SupplierProcess(BatchStage):
    """Times each run to end at the planned departure, and ships when it ends."""

    actor = "supplier"
    finish_phase = DEPARTURE

    def __init__(self, world: "World") -> None:
        chain = world.chain
        tolerance = world.slack * chain.manufacturer.material_per_unit
        super().__init__(world, chain.supplier, chain.ideal.supplier_lot_size, tolerance)
        self.head_start = chain.link.lead_time + chain.supplier.busy_time(self.ideal_lot)

    def setup_start(self, cycle: int, quantity: float) -> float:
        return self.world.chain.departure(cycle) - self.stage.busy_time(quantity)

    def makeable(self) -> float:
        return math.inf

    def consume(self, output: float) -> None:
        """The supplier's own input is outside the model."""

    def hand_on(self, cycle: int, quantity: float) -> None:
        self.world.link.send(cycle, quantity)

    def pass_skipped(self) -> None:
        """Make the skipping of a lot final once it should have left."""
        departure, next_run = self.world.chain.departure, self.next_run()
        now = self.clock.now + self.clock.tolerance
        while self.cycle < next_run and departure(self.cycle) <= now:
            self.cycle += 1
