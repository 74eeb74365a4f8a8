"""The search for a plant's recovery."""

from relot.policies.optimize.plant.advice import advise
from relot.policies.optimize.plant.recovery import Options

__all__ = ["Options", "advise"]
