"""The policy that searches for the cheapest recovery."""

from relot.policies.optimize.policy import Optimize

__all__ = ["Optimize"]
