"""The paper's cost formula against simulated timelines."""

from relot.scenarios.studies.validate.batch import RandomValidation, validate_random
from relot.scenarios.studies.validate.single import Validation, validate

__all__ = ["RandomValidation", "Validation", "validate", "validate_random"]
