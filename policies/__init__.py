"""The built-in policies, and finding a policy by name."""

from relot.policies.catch_up import CatchUp
from relot.policies.manual import Manual
from relot.policies.paper import Paper
from relot.policies.registry import make_policy
from relot.policies.wait import Wait
from relot.sim.analytic import heuristic_1, heuristic_2, heuristic_3

__all__ = [
    "CatchUp",
    "Manual",
    "Paper",
    "Wait",
    "heuristic_1",
    "heuristic_2",
    "heuristic_3",
    "make_policy",
]
