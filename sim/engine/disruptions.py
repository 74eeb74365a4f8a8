"""The process that injects delay, loss and closures, and lets the news out when it is time."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import groupby
from typing import TYPE_CHECKING

from relot.sim.chain import Chain
from relot.sim.disruption import Closure, Disruption, merged_closures
from relot.sim.engine.clock import NEWS, STRIKE, Bell, Steps
from relot.sim.engine.shipment import Shipment
from relot.sim.errors import InputError, LimitError, bad_value
from relot.sim.limits import DAYS_PER_YEAR, MAX_CYCLES, MAX_RECOVERY_CYCLES

if TYPE_CHECKING:
    from relot.sim.engine.world import World


class Agenda:
    """The trouble still to come. Disruptions are read one at a time, in order of shipment."""

    def __init__(
        self, chain: Chain, disruptions: Iterable[Disruption], closures: Iterable[Closure]
    ) -> None:
        self._chain = chain
        self._disruptions = self._joined(disruptions)
        self.parts: list[Disruption] = []  # of the next one, one for each time of news
        self.disruption: Disruption | None = None
        self.advance()
        self.closures = merged_closures(closures)
        self.closures_begun = 0
        self.heard = 0  # replans so far that answered a disruption or a closure
        for closure in self.closures:
            self._check_length("a closure", closure.end - closure.start)
            if closure.start < chain.departure(1) - chain.time_tolerance:
                cure = f"give a time from {chain.departure(1):zg} on, when shipment 1 leaves"
                raise bad_value("closure.from", closure.start, cure)
            if closure.end > MAX_CYCLES * chain.ideal.cycle:
                raise LimitError(
                    f"closure.to = {closure.end:g} years is past the limit of {MAX_CYCLES:,} "
                    "cycles; give an earlier time"
                )

    def _joined(self, disruptions: Iterable[Disruption]) -> Iterator[list[Disruption]]:
        last = 0
        for shipment, group in groupby(disruptions, key=lambda disruption: disruption.shipment):
            if shipment < last:
                raise InputError(f"shipment {shipment} follows {last}: sort the disruptions")
            parts: dict[float | None, Disruption] = {}
            for hit in group:
                parts[hit.known] = parts[hit.known].joined(hit) if hit.known in parts else hit
            last, delay = shipment, sum(part.delay for part in parts.values())
            self._check_length(f"the delay of shipment {shipment}", delay)
            yield list(parts.values())

    def _check_length(self, what: str, length: float) -> None:
        if length > MAX_RECOVERY_CYCLES * self._chain.ideal.cycle:
            raise LimitError(
                f"{what}, {length * DAYS_PER_YEAR:,.6g} days, is past the limit of "
                f"{MAX_RECOVERY_CYCLES:,} cycles for a recovery; check its unit or shorten it"
            )

    def advance(self) -> None:
        """Move on to the next disruption."""
        self.parts = next(self._disruptions, [])
        self.disruption = reduce(Disruption.joined, self.parts) if self.parts else None

    def next_cycle(self) -> int | None:
        """The earliest cycle in which the next trouble can be heard of."""
        time = math.inf
        if self.disruption is not None:
            time = self._chain.departure(self.disruption.shipment)
        if self.closures_begun < len(self.closures):
            time = min(time, self.closures[self.closures_begun].start)
        return None if time == math.inf else max(1, self._chain.cycle_at(time))


class DisruptionProcess:
    """Strikes shipments as they are handed to the link, and closes the link."""

    def __init__(self, world: "World", agenda: Agenda) -> None:
        self.world, self.clock, self.agenda = world, world.clock, agenda
        self.notice = world.chain.link.notice
        self._unannounced: list[Closure] = []
        self._bell = Bell(self.clock, STRIKE)
        self.clock.start(self.strike())
        if agenda.closures_begun < len(agenda.closures):
            self.clock.start(self.close())

    def strikes(self, shipment: Shipment) -> bool:
        """Whether this process takes the shipment over, to dispatch it once it is hit."""
        disruption = self.agenda.disruption
        if disruption is None or disruption.shipment > shipment.cycle:
            return False
        self.pass_skipped(shipment.cycle - 1)
        disruption = self.agenda.disruption
        if disruption is None or disruption.shipment > shipment.cycle:
            return False
        self._bell.ring()
        return True

    def pass_skipped(self, last_cycle: int) -> None:
        """Drop disruptions up to a cycle that the supplier is through with: nothing was sent."""
        while (missed := self.agenda.disruption) is not None and missed.shipment <= last_cycle:
            time = self.world.chain.departure(missed.shipment)
            self.world.log((time, time, "link", "missed", missed.shipment, 0.0, ""))
            self.agenda.advance()

    def strike(self) -> Steps:
        """Add each disruption's delay and loss to its shipment."""
        world = self.world
        while True:
            yield self._bell.wait()
            shipment, disruption = world.link.on_the_way[-1], self.agenda.disruption
            assert disruption is not None
            shipment.untold = self.agenda.parts
            self.agenda.advance()
            shipment.delay, shipment.loss = disruption.delay, disruption.loss
            world.trouble_in(shipment.cycle)
            if shipment.delay or shipment.loss:
                now = self.clock.now
                world.log((now, now, "link", "disruption", shipment.cycle, shipment.sent, ""))
            world.link.dispatch(shipment)

    def close(self) -> Steps:
        """Begin each closure at its time."""
        world, agenda, chain = self.world, self.agenda, self.world.chain
        while agenda.closures_begun < len(agenda.closures):
            closure = agenda.closures[agenda.closures_begun]
            yield self.clock.at(closure.start, NEWS)
            agenda.closures_begun += 1
            cycle = max(1, chain.cycle_at(closure.start))
            world.log((closure.start, closure.end, "link", "closure", cycle, 0.0, ""))
            world.trouble_in(
                max(cycle, chain.last_cycle_before(closure.end + chain.link.lead_time))
            )
            self._unannounced.append(closure)
            watched = any(shipment.revealed for shipment in world.link.on_the_way)
            if self.notice == "departure" or (self.notice == "due" and watched):
                self._announce_closures()

    def closures_since(self, time: float) -> Sequence[Closure]:
        """The closures that are not over by ``time``, known or not."""
        closures = self.agenda.closures
        return closures and closures[bisect_right(closures, time, key=lambda c: c.end) :]

    def watch(self, shipment: Shipment) -> None:
        """See to the news of a shipment that will not arrive as planned."""
        for part in shipment.untold:
            if part.known is not None:
                self.clock.start(self._ring_in(shipment, part, part.known))
        if shipment.untold and all(part.known is not None for part in shipment.untold):
            return
        part = next((part for part in shipment.untold if part.known is None), Disruption())
        if self.notice != "departure" or shipment.departure > shipment.ready:
            self.clock.start(self._report(shipment, part))
        else:
            self._reveal(shipment, part)

    def _ring_in(self, shipment: Shipment, part: Disruption, known: float) -> Steps:
        yield self.clock.at(min(known, shipment.arrival), NEWS)
        self._reveal(shipment, part)

    def _report(self, shipment: Shipment, part: Disruption) -> Steps:
        clock, planned = self.clock, shipment.ready + self.world.chain.link.lead_time
        yield clock.at(shipment.departure if self.notice == "departure" else planned, NEWS)
        if self.notice == "arrival" and shipment.arrival > clock.now + clock.tolerance:
            self.world.planner.tell("overdue", shipment.cycle)
            yield clock.at(shipment.arrival, NEWS)
        self._reveal(shipment, part)

    def _reveal(self, shipment: Shipment, part: Disruption) -> None:
        shipment.revealed = True
        shipment.known_delay += part.delay
        shipment.known_loss += part.loss * (1 - shipment.known_loss)
        if part.delay or part.loss or self.notice == "arrival":
            self.world.planner.tell("disruption", shipment.cycle)
        if self.notice == "due":
            self._announce_closures()

    def _announce_closures(self) -> None:
        link, clock = self.world.link, self.clock
        oldest = link.on_the_way[0].ready if link.on_the_way else clock.now
        news = [closure for closure in self._unannounced if closure.end > oldest]
        self._unannounced.clear()
        if news:
            link.known_closures = [c for c in link.known_closures if c.end > oldest] + news
            # A shipment that arrives in this very instant is not stopped.
            stopped = (view.cycle for view in link.incoming() if view.arrival > clock.now)
            self.world.planner.tell("closure", next(stopped, self.world.supplier.next_run()))
