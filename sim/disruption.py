"""What can go wrong on the link."""

from collections.abc import Iterable
from dataclasses import dataclass

from relot.sim.errors import LARGEST_NUMBER, bad_value, checked_count, checked_number
from relot.sim.limits import MAX_CYCLES


@dataclass(frozen=True)
class Disruption:
    """One shipment takes ``delay`` years longer and loses the fraction ``loss``.

    ``known`` is when the planner hears of it: no sooner than the shipment leaves, and no later
    than it arrives. Without it, the link's ``notice`` decides.
    """

    shipment: int = 1
    delay: float = 0.0
    loss: float = 0.0
    known: float | None = None

    def __post_init__(self) -> None:
        shipment = checked_count("disruption.shipment", self.shipment, most=MAX_CYCLES)
        object.__setattr__(self, "shipment", shipment)
        object.__setattr__(self, "delay", checked_number("disruption.delay", self.delay))
        object.__setattr__(self, "loss", checked_number("disruption.loss", self.loss, most=1))
        if self.known is not None:
            known = checked_number("disruption.known", self.known, least=-LARGEST_NUMBER)
            object.__setattr__(self, "known", known)

    def joined(self, other: "Disruption") -> "Disruption":
        """Two disruptions of one shipment: delays add and surviving fractions multiply."""
        surviving = (1 - self.loss) * (1 - other.loss)
        return Disruption(self.shipment, self.delay + other.delay, 1 - surviving, self.known)


@dataclass(frozen=True)
class Closure:
    """The link stands still from ``start`` to ``end``, in years.

    It may start before time 0, once shipment 1 has left.
    """

    start: float
    end: float

    def __post_init__(self) -> None:
        for name, key in (("start", "from"), ("end", "to")):
            time = checked_number(f"closure.{key}", getattr(self, name), least=-LARGEST_NUMBER)
            object.__setattr__(self, name, time)
        if self.end < self.start:
            raise bad_value("closure.to", self.end, f"give a time after from = {self.start:g}")


def merged_closures(closures: Iterable[Closure]) -> list[Closure]:
    """Sort closures, join those that overlap and drop those of no length."""
    merged: list[Closure] = []
    for closure in sorted(closures, key=lambda closure: closure.start):
        if merged and closure.start <= merged[-1].end:
            merged[-1] = Closure(merged[-1].start, max(merged[-1].end, closure.end))
        elif closure.end > closure.start:
            merged.append(closure)
    return merged
