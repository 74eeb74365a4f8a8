"""The customers' orders and the finished stock that serves them."""

from typing import TYPE_CHECKING, Literal

from relot.sim.engine.clock import DUE, EXPIRY, Steps

if TYPE_CHECKING:
    from relot.sim.engine.world import World


class CustomerProcess:
    """One order a cycle, served oldest first whenever a run ends or an order falls due."""

    def __init__(self, world: "World") -> None:
        self.world, self.clock, self.chain = world, world.clock, world.chain
        self.lot = world.chain.ideal.lot_size
        self.finished = world.chain.manufacturer.finished_safety_stock
        self.oldest = world.first_cycle  # the earliest order that is not settled
        self.last_due = world.first_cycle - 1
        self.cancelled: dict[int, float] = {}
        self._unfilled: dict[int, float] = {}  # only for orders that are partly settled
        self.clock.start(self.order())
        if world.chain.demand.patience is not None:
            self.clock.start(self.give_up(world.chain.demand.patience))

    def order(self) -> Steps:
        """Let each order fall due in its turn."""
        world, chain = self.world, self.chain
        while True:
            cycle = self.last_due + 1
            due = chain.due(cycle)
            yield self.clock.at(due, DUE)
            self.last_due = cycle
            world.log((chain.cycle_start(cycle), due, "customers", "order", cycle, self.lot, ""))
            if self.oldest <= cycle:
                self._serve()
            world.check_end()

    def give_up(self, patience: float) -> Steps:
        """Turn what is still owed after ``patience`` into lost sales."""
        cycle = self.world.first_cycle
        while True:
            yield self.clock.at(self.chain.due(cycle) + patience, EXPIRY)
            if (units := self.unfilled(cycle)) > 0:
                self.drop(cycle, units, "expire")
                self.world.planner.tell("expired", cycle, lost=units)
            cycle += 1

    def unfilled(self, cycle: int) -> float:
        """What is neither delivered nor cancelled of an order."""
        return 0.0 if cycle < self.oldest else self._unfilled.get(cycle, self.lot)

    def stock_up(self, quantity: float) -> None:
        """Add a finished lot to the stock."""
        self.finished += quantity
        self._serve()

    def drop(self, cycle: int, units: float, kind: Literal["cancel", "expire"]) -> None:
        """Take units off an order for good."""
        now, rest = self.clock.now, self.unfilled(cycle) - units
        self.cancelled[cycle] = self.cancelled.get(cycle, 0.0) + units
        self._unfilled[cycle] = rest if rest > self.chain.unit_tolerance else 0.0
        self.world.log((now, now, "customers", kind, cycle, units, ""))
        self._pass_settled()

    def _serve(self) -> None:
        now, slack = self.clock.now, self.world.slack
        newest = self.chain.cycle_at(now)
        while self.oldest <= newest:
            cycle = self.oldest
            units = self._unfilled.get(cycle, self.lot)
            if units <= self.finished + slack:
                self.finished = max(0.0, self.finished - units)
                self._unfilled[cycle] = 0.0
            elif self.finished > slack:
                self._unfilled[cycle], units = units - self.finished, self.finished
                self.finished = 0.0
            else:
                return
            # A run that ends as the next order opens serves it early, which affects its cycle.
            if cycle > self.world.last_cycle:
                self.world.last_cycle = cycle
            self.world.log((now, now, "customers", "delivery", cycle, units, ""))
            self._pass_settled()

    def _pass_settled(self) -> None:
        while self._unfilled.get(self.oldest) == 0:
            del self._unfilled[self.oldest]
            self.oldest += 1
