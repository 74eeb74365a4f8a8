"""A stock and its queue of claims."""

from collections import deque
from collections.abc import Callable
from typing import Any

from relot.sim.limits import TOLERANCE
from relot.sim.model.plan import Id


class Claim:
    """What one row still ``lack``s of a stock, and what is ``held`` for it but not yet taken."""

    __slots__ = ("fed", "giver", "held", "id", "lack", "per_unit", "stock")

    def __init__(
        self, row: Id, stock: "Stock", per_unit: float, fed: Callable[[Any], None]
    ) -> None:
        self.id, self.stock, self.per_unit = row, stock, per_unit
        self.fed = fed  # called with the claim whenever a receipt brings it more
        self.lack = self.held = 0.0
        self.giver: Id = ""  # the job or shipment that last did so


class Stock:
    """Deals its opening level and every receipt to the claims, in the order in which they came."""

    def __init__(self, key: str, level: float, scale: float) -> None:
        self.key = key
        self.level = self.free = level
        # Twice what a plan may be off by, so that an accepted plan never leaves a run starving.
        self.slack = max(2 * TOLERANCE * scale, level * 1e-12)
        self.waiting: deque[Claim] = deque()
        self.refilled: Callable[[Stock], None] | None = None

    def join(self, claim: Claim, lack: float) -> Claim:
        """Put a claim at the back of the queue, and deal it what is free."""
        free = self.free
        if lack <= 0:
            claim.lack = 0.0
        elif lack <= free + self.slack:
            self.free = free - lack if free > lack else 0.0
            claim.held += lack
            claim.lack = 0.0
        else:
            if free > self.slack:
                claim.held += free
                self.free, lack = 0.0, lack - free
            claim.lack = lack
            self.waiting.append(claim)
        return claim

    def receive(self, quantity: float, giver: Id) -> None:
        """Add a finished run or a delivery."""
        self.level += quantity
        if quantity * 1e-12 > self.slack:
            self.slack = quantity * 1e-12
        free, waiting, slack = self.free + quantity, self.waiting, self.slack
        while waiting:
            claim = waiting[0]
            if (units := claim.lack) <= free + slack:
                waiting.popleft()
            elif free > slack:
                units = free
            else:
                break
            free = free - units if free > units else 0.0
            claim.lack -= units
            claim.held += units
            claim.giver = giver
            claim.fed(claim)
        self.free = free
        if self.refilled:
            self.refilled(self)

    def take(self, claim: Claim, quantity: float) -> None:
        """Let units go that are held for a claim."""
        claim.held -= quantity
        self.level = self.level - quantity if self.level > quantity else 0.0

    def reopen(self) -> None:
        """Empty the queue, so that all that is on hand can be dealt under a new plan."""
        self.free = self.level
        self.waiting.clear()
