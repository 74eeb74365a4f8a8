"""A plan: what a policy asks the chain to do."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Plan:
    """Lots and cancellations for consecutive cycles, from ``first_cycle`` on.

    Every entry is its cycle's total, so it includes what is already made or cancelled. Earlier
    cycles stay as they are and later ones get the ideal lots. ``note`` and ``details`` explain
    the plan in results; the engine does not act on them.
    """

    first_cycle: int
    supplier_quantities: Sequence[float]
    quantities: Sequence[float]
    cancelled: Sequence[float]
    note: str = ""
    details: Mapping[str, str | int | float] = field(default_factory=dict)

    @property
    def last_cycle(self) -> int:
        """The last cycle that the plan sets."""
        return self.first_cycle + len(self.quantities) - 1
