"""The chain's trouble that is still to come. Disruptions are read one at a time."""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import groupby

from relot.sim.chain.network import LINK, as_network
from relot.sim.chain.parts import Chain
from relot.sim.errors import InputError, LimitError, bad_value, checked_count
from relot.sim.limits import DAYS_PER_YEAR, MAX_CYCLES, MAX_RECOVERY_CYCLES
from relot.sim.model.timetable import Timetable
from relot.sim.model.trouble import Closure, Disruption, merged_closures


class Agenda:
    """``hits`` are the disruptions of the next shipment that has any, one for each time of news."""

    def __init__(
        self, chain: Chain, disruptions: Iterable[Disruption], closures: Iterable[Closure]
    ) -> None:
        self._chain = chain
        self._disruptions = self._grouped(disruptions)
        self.hits = next(self._disruptions, [])
        self.closures = deque(merged_closures(map(self._checked, closures)))
        self.timetable = Timetable(as_network(chain), self.closures)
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

    @staticmethod
    def _checked(closure: Closure) -> Closure:
        if closure.lane != LINK or closure.known is not None:
            raise InputError("closure: lane and known are for plants; leave them out on the chain")
        return closure

    def _grouped(self, disruptions: Iterable[Disruption]) -> Iterator[list[Disruption]]:
        last = 0
        for shipment, group in groupby(disruptions, key=lambda disruption: disruption.shipment):
            if checked_count("disruption.shipment", shipment, most=MAX_CYCLES) < last:
                raise InputError(f"shipment {shipment} follows {last}: sort the disruptions")
            hits: dict[float | None, Disruption] = {}
            for hit in group:
                if hit.quantity is not None:
                    raise bad_value("disruption.quantity", hit.quantity, "this is for plants only")
                hits[hit.known] = hits[hit.known].joined(hit) if hit.known in hits else hit
            last, delay = shipment, sum(hit.delay for hit in hits.values())
            self._check_length(f"the delay of shipment {shipment}", delay)
            yield list(hits.values())

    def _check_length(self, what: str, length: float) -> None:
        if length > MAX_RECOVERY_CYCLES * self._chain.ideal.cycle:
            raise LimitError(
                f"{what}, {length * DAYS_PER_YEAR:,.6g} days, is past the limit of "
                f"{MAX_RECOVERY_CYCLES:,} cycles for a recovery; check its unit or shorten it"
            )

    def take(self, last_cycle: int) -> list[Disruption]:
        """The disruptions of the next shipment, if it is of this cycle or an earlier one."""
        if not (hits := self.hits) or hits[0].shipment > last_cycle:
            return []
        self.hits = next(self._disruptions, [])
        return hits

    def next_cycle(self) -> int | None:
        """The earliest cycle in which the next trouble can be heard of."""
        time = self._chain.departure(self.hits[0].shipment) if self.hits else math.inf
        if self.closures:
            time = min(time, self.closures[0].start)
        return None if time == math.inf else max(1, self._chain.cycle_at(time))
