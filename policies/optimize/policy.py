"""The policy that searches for the cheapest recovery."""

from dataclasses import dataclass, replace
from typing import ClassVar

from relot.policies.catch_up import CatchUp
from relot.policies.paper import Paper
from relot.policies.wait import Wait
from relot.sim import Plan, State
from relot.sim.analytic.heuristics import Window, checked_window
from relot.sim.lookahead import look_ahead


@dataclass(frozen=True)
class Optimize:
    """Take the cheapest of the other built-in policies' plans, by the look-ahead."""

    name: ClassVar[str] = "optimize"

    window: Window = "auto"

    def __post_init__(self) -> None:
        object.__setattr__(self, "window", checked_window(self.window))

    def plan(self, state: State) -> Plan:
        """Answer the news."""
        plans = [policy.plan(state) for policy in (Wait(), CatchUp(), Paper(self.window))]
        extras = [look_ahead(state, plan).extra for plan in plans]
        best = plans[extras.index(min(extras))]
        return replace(best, details={"predicted_extra": min(extras)})
