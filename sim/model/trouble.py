"""What can go wrong: a late or damaged shipment, a closed lane, an outage."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from relot.sim.errors import LARGEST_NUMBER, InputError, bad_value, checked_count, checked_number
from relot.sim.limits import MAX_CYCLES
from relot.sim.model.calendar import merged
from relot.sim.model.plan import Id


def _check_times(part: object, section: str, **keys: str) -> None:
    for name, key in keys.items():
        if (value := getattr(part, name)) is not None or name != "known":
            time = checked_number(f"{section}.{key}", value, least=-LARGEST_NUMBER)
            object.__setattr__(part, name, time)


@dataclass(frozen=True)
class Disruption:
    """One shipment takes ``delay`` years longer and loses the fraction ``loss``.

    ``shipment`` is a cycle of the chain, or an id in a plant, where ``quantity`` can say that only
    that part of it is hit. ``known`` is when the planner hears of it, at the latest on arrival.
    """

    shipment: Id = 1
    delay: float = 0.0
    loss: float = 0.0
    known: float | None = None
    quantity: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.shipment, str):
            shipment = checked_count("disruption.shipment", self.shipment, most=MAX_CYCLES)
            object.__setattr__(self, "shipment", shipment)
        object.__setattr__(self, "delay", checked_number("disruption.delay", self.delay))
        object.__setattr__(self, "loss", checked_number("disruption.loss", self.loss, most=1))
        if self.known is not None:
            _check_times(self, "disruption", known="known")
        if self.quantity is not None:
            checked_number("disruption.quantity", self.quantity, positive=True)

    def joined(self, other: "Disruption") -> "Disruption":
        """Two disruptions of one shipment: delays add and surviving fractions multiply."""
        surviving = (1 - self.loss) * (1 - other.loss)
        return Disruption(self.shipment, self.delay + other.delay, 1 - surviving, self.known)


def split(quantity: float, hits: Sequence[Disruption]) -> list[tuple[float, list[Disruption]]]:
    """A shipment's parts, each with its disruptions. Each partial one hits other units."""
    whole, parts = [hit for hit in hits if hit.quantity is None], []
    for hit in hits:
        if hit.quantity is not None and (units := min(hit.quantity, quantity)) > 0:
            parts.append((units, [*whole, hit]))
            quantity -= units
    return [(quantity, whole), *parts] if quantity > 0 else parts


def effect(hits: Iterable[Disruption]) -> tuple[float, float]:
    """The delay and the loss of these disruptions together."""
    delay = loss = 0.0
    for hit in hits:
        delay, loss = delay + hit.delay, loss + hit.loss * (1 - loss)
    return delay, loss


@dataclass(frozen=True)
class Closure:
    """A lane stands still from ``start`` to ``end``, in years. The chain's lane is "link"."""

    start: float
    end: float
    lane: str = "link"
    known: float | None = None

    def __post_init__(self) -> None:
        _check_times(self, "closure", start="from", end="to", known="known")
        if self.end < self.start:
            raise bad_value("closure.to", self.end, f"give a time after from = {self.start:g}")


@dataclass(frozen=True)
class Outage:
    """One ``line``, ``supplier`` or ``site`` stands still from ``start`` to ``end``, in years."""

    start: float
    end: float
    line: str = ""
    supplier: str = ""
    site: str = ""
    known: float = 0.0

    def __post_init__(self) -> None:
        _check_times(self, "outage", start="from", end="to", known="known")
        if self.end < self.start:
            raise bad_value("outage.to", self.end, f"give a time after from = {self.start:g}")
        if [self.line, self.supplier, self.site].count("") != 2:
            raise InputError("outage: name one line, one supplier or one site")


def merged_closures(closures: Iterable[Closure]) -> list[Closure]:
    """Sort the closures of the chain's link, join those that overlap and drop empty ones."""
    return [Closure(*span) for span in merged((each.start, each.end) for each in closures)]
