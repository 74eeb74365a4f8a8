"""The policy that searches for the recovery that does the least harm."""

from relot.policies.optimize.policy import Optimize
from relot.policies.optimize.progress import watching

__all__ = ["Optimize", "watching"]
