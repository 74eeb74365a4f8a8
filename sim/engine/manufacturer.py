"""The manufacturer's process and its material store."""

from typing import TYPE_CHECKING

from relot.sim.engine.clock import FINISH
from relot.sim.engine.stage import BatchStage

if TYPE_CHECKING:
    from relot.sim.engine.world import World


class ManufacturerProcess(BatchStage):
    """Sets up for the start of each cycle, and runs for as long as the store holds material."""

    actor = "manufacturer"
    finish_phase = FINISH

    def __init__(self, world: "World", material: float) -> None:
        chain = world.chain
        super().__init__(world, chain.manufacturer, chain.ideal.lot_size, world.slack)
        self.head_start = chain.manufacturer.setup_time
        self._per_unit = chain.manufacturer.material_per_unit
        self._store = material  # debited at the end of each stretch of work

    @property
    def material(self) -> float:
        """The material in the store now."""
        return max(0.0, self._store - self._per_unit * self.stretch_so_far())

    def receive(self, material: float) -> None:
        """Put a shipment in the store."""
        self._store += material
        self.input_bell.ring()

    def setup_start(self, cycle: int, quantity: float) -> float:
        return self.world.chain.cycle_start(cycle) - self.stage.setup_time

    def makeable(self) -> float:
        return self._store / self._per_unit

    def consume(self, output: float) -> None:
        self._store = max(0.0, self._store - self._per_unit * output)

    def hand_on(self, cycle: int, quantity: float) -> None:
        self.world.customers.stock_up(quantity)
