"""A released import path. The code is in `relot.scenarios.studies`."""

from relot.scenarios.studies.buffer.result import Buffer
from relot.scenarios.studies.buffer.safety_stock import buffer
from relot.scenarios.studies.compare.comparison import Comparison, compare
from relot.scenarios.studies.compare.grid import PolicyMap, policy_map
from relot.scenarios.studies.stress.survival import Stress, stress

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
