"""Questions that take many simulations: which policy, how much is survived, how much stock."""

from relot.scenarios.analysis.comparison import Comparison, compare
from relot.scenarios.analysis.grid import PolicyMap, policy_map
from relot.scenarios.analysis.safety_stock import buffer
from relot.scenarios.analysis.stock_result import Buffer
from relot.scenarios.analysis.survival import Stress, stress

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
