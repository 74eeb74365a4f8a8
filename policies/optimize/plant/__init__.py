"""The search for a plant's recovery."""

from relot.policies.optimize.plant.advice import advise

__all__ = ["advise"]
