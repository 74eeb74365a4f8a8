"""The link's process: it carries shipments in order, and knows what is known of them."""

from collections import deque
from collections.abc import Iterable
from typing import TYPE_CHECKING

from relot.sim.disruption import Closure
from relot.sim.engine.clock import ARRIVAL, Bell, Steps
from relot.sim.engine.shipment import Shipment
from relot.sim.state import Incoming

if TYPE_CHECKING:
    from relot.sim.engine.world import World


class LinkProcess:
    """Delivers each shipment a lead time after it is ready, unless something holds it up."""

    def __init__(self, world: "World") -> None:
        self.world, self.clock, self.link = world, world.clock, world.chain.link
        self.on_the_way: deque[Shipment] = deque()
        self.known_closures: list[Closure] = []
        self.last_delivered = (0, 0.0)  # cycle and quantity
        self._bell = Bell(self.clock, ARRIVAL)
        self.clock.start(self.carry())

    def send(self, cycle: int, quantity: float) -> None:
        """Take a finished lot from the supplier."""
        shipment = Shipment(cycle, quantity, self.clock.now)
        self.on_the_way.append(shipment)
        if not self.world.disruptions.strikes(shipment):
            self.dispatch(shipment)

    def dispatch(self, shipment: Shipment) -> None:
        """Settle when the newest shipment leaves and arrives."""
        planned = shipment.ready + self.link.lead_time
        shipment.departure, arrival = shipment.ready, planned + shipment.delay
        if closures := self.world.disruptions.closures_since(shipment.ready):
            shipment.departure, arrival = self._route(shipment.ready, shipment.delay, closures)
        if len(self.on_the_way) > 1:
            arrival = max(arrival, self.on_the_way[-2].arrival)
        shipment.arrival = arrival
        if shipment.loss or arrival > planned + self.clock.tolerance:
            self.world.disturb(arrival)
            self.world.disruptions.watch(shipment)
        self._bell.ring()

    def carry(self) -> Steps:
        """Bring in one shipment after another."""
        clock = self.clock
        while True:
            if not self.on_the_way:
                yield self._bell.wait()
            shipment = self.on_the_way[0]
            if shipment.arrival > clock.now:
                yield clock.at(shipment.arrival, ARRIVAL)
            self.on_the_way.popleft()
            self._deliver(shipment)
            self.world.check_end()

    def _deliver(self, shipment: Shipment) -> None:
        log, now, cycle = self.world.log, self.clock.now, shipment.cycle
        quantity, left = shipment.sent, min(shipment.departure, now)
        if left > shipment.ready:
            log((shipment.ready, left, "supplier", "held", cycle, quantity, ""))
        usual = left + self.link.lead_time
        late = now > usual + self.clock.tolerance
        log((left, usual if late else now, "link", "transit", cycle, quantity, ""))
        if late:
            log((usual, now, "link", "delayed", cycle, quantity, ""))
        if shipment.loss:
            log((now, now, "link", "loss", cycle, quantity * shipment.loss, ""))
            quantity *= 1 - shipment.loss
        if self.link.spoilage and (good := self._unspoiled(shipment, shipment.arrival)) < 1:
            log((now, now, "link", "spoilage", cycle, quantity * (1 - good), ""))
            quantity *= good
        log((now, now, "link", "arrival", cycle, quantity, ""))
        self.last_delivered = (cycle, quantity)
        self.world.manufacturer.receive(quantity)

    def _unspoiled(self, shipment: Shipment, arrival: float) -> float:
        return self.link.unspoiled(arrival - (shipment.ready + self.link.lead_time))

    def _route(
        self, ready: float, delay: float, closures: Iterable[Closure]
    ) -> tuple[float, float]:
        """Departure and arrival, with the journey standing still during each closure."""
        tolerance = self.clock.tolerance
        departure, arrival = ready, ready + self.link.lead_time + delay
        for closure in closures:
            if closure.end <= departure + tolerance:
                continue
            if closure.start <= departure + tolerance:
                departure, arrival = closure.end, closure.end + self.link.lead_time + delay
            elif closure.start < arrival - tolerance:
                arrival += closure.end - closure.start
            else:
                break
        return departure, arrival

    def incoming(self) -> tuple[Incoming, ...]:
        """The shipments on the way, worked out from what has been revealed and nothing else."""
        now, tolerance = self.clock.now, self.clock.tolerance
        views, ahead = [], now
        for shipment in self.on_the_way:
            delay, loss = shipment.known_delay, shipment.known_loss
            departure, arrival = self._route(shipment.ready, delay, self.known_closures)
            here = shipment.arrival <= now + tolerance
            overdue = not here and arrival <= now + tolerance and ahead <= now + tolerance
            if here and shipment.revealed:
                departure, arrival = shipment.departure, shipment.arrival
            ahead = max(ahead, arrival)
            quantity = shipment.sent * (1 - loss) * self._unspoiled(shipment, ahead)
            views.append(
                Incoming(shipment.cycle, shipment.sent, quantity, departure, ahead, overdue)
            )
        return tuple(views)
