"""What a simulation cost, and what its customers saw."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import fsum

from relot.sim.limits import TOLERANCE


@dataclass(frozen=True)
class Costs:
    """What a simulation cost. ``extra`` is ``total`` less the cost without any disruption.

    ``harm`` counts only the lines of the ledger that rise, so a saving in one hides no other.
    """

    setup: float
    holding: float
    backorder: float
    lost_sales: float
    total: float
    extra: float
    harm: float = 0.0


@dataclass(frozen=True)
class Service:
    """What the customers saw. Times are in years.

    ``fill_rate`` and ``on_time`` are the shares of ordered units delivered at all and by their
    due time. The waits are those of delivered units, from their due time. ``recovery_time`` is
    how long things were off the undisrupted plan.
    """

    fill_rate: float
    on_time: float
    mean_wait: float
    longest_wait: float
    recovery_time: float


@dataclass(slots=True)
class Deliveries:
    """The units delivered, those of them that were late, and their waits."""

    units: float = 0.0
    late: float = 0.0
    waited: float = 0.0
    longest: float = 0.0

    def service(self, ordered: float, recovery_time: float) -> Service:
        """The service, if this many units were ordered."""
        return Service(
            fill_rate=_share(self.units, ordered),
            on_time=_share(self.units - self.late, ordered),
            mean_wait=self.waited / self.units if self.units else 0.0,
            longest_wait=self.longest,
            recovery_time=recovery_time,
        )


def extra_cost(total: float, undisrupted: float) -> float:
    """The difference, or exactly 0 where it is only rounding."""
    extra = total - undisrupted
    return 0.0 if abs(extra) <= TOLERANCE / 10 * undisrupted else extra


def harm_of(rises: Iterable[tuple[str, float]], undisrupted: float) -> float:
    """The harm, from each line's kind and rise. Only what customers bear can count as a gain."""
    crumb = TOLERANCE / 10 * undisrupted
    return fsum(
        rise
        for kind, rise in rises
        if rise > crumb or (rise < -crumb and kind in ("backorder", "lost_sales"))
    )


def _share(part: float, whole: float) -> float:
    return 1.0 if part >= whole * (1 - TOLERANCE / 10) else max(0.0, part / whole)
