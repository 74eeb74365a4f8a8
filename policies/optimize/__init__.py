"""The policy that searches for the recovery that does the least harm."""

from relot.policies.optimize.policy import Optimize

__all__ = ["Optimize"]
