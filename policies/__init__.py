"""The built-in policies, and finding and checking a policy of your own."""

from typing import TYPE_CHECKING, Any

from relot.policies.checking import PolicyCheck, check_policy
from relot.policies.loading.listing import PolicyInfo, list_policies
from relot.policies.loading.spec import PolicyChoice, PolicySpec, make_policy, policy_spec
from relot.policies.loading.tracebacks import own_traceback
from relot.policies.rules.catch_up import CatchUp
from relot.policies.rules.manual import Manual
from relot.policies.rules.paper import Paper
from relot.policies.rules.resequence import Resequence
from relot.policies.rules.wait import Wait
from relot.sim.analytic import heuristic_1, heuristic_2, heuristic_3

if TYPE_CHECKING:
    from relot.policies.optimize import Optimize, watching

__all__ = [
    "CatchUp",
    "Manual",
    "Optimize",
    "Paper",
    "PolicyCheck",
    "PolicyChoice",
    "PolicyInfo",
    "PolicySpec",
    "Resequence",
    "Wait",
    "check_policy",
    "heuristic_1",
    "heuristic_2",
    "heuristic_3",
    "list_policies",
    "make_policy",
    "own_traceback",
    "policy_spec",
    "watching",
]


def __getattr__(name: str) -> Any:
    # The solver is slow to import, and most programs that import this package never need it.
    if name in ("Optimize", "watching"):
        from relot.policies import optimize

        return getattr(optimize, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
