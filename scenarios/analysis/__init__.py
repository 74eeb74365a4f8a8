"""Questions that take many simulations: which policy, how much is survived, how much stock."""

from typing import TYPE_CHECKING, Any

from relot.scenarios.analysis.comparison import Comparison, compare
from relot.scenarios.analysis.grid import PolicyMap, policy_map
from relot.scenarios.analysis.survival import Stress, stress

if TYPE_CHECKING:
    from relot.scenarios.analysis.safety_stock import buffer
    from relot.scenarios.analysis.stock_result import Buffer

__all__ = [
    "Buffer",
    "Comparison",
    "PolicyMap",
    "Stress",
    "buffer",
    "compare",
    "policy_map",
    "stress",
]


def __getattr__(name: str) -> Any:
    # Only the search for a safety stock needs the workers and the statistics.
    if name in ("Buffer", "buffer"):
        from relot.scenarios.analysis import safety_stock

        return getattr(safety_stock, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
