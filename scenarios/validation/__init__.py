"""The paper's cost formula against simulated timelines."""

from relot.scenarios.validation.batch import RandomValidation, validate_random
from relot.scenarios.validation.single import Validation, validate

__all__ = ["RandomValidation", "Validation", "validate", "validate_random"]
