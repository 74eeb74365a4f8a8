"""A released import path. The code is in `relot.scenarios.studies.validate`."""

from relot.scenarios.studies.validate import RandomValidation, Validation, validate, validate_random

__all__ = ["RandomValidation", "Validation", "validate", "validate_random"]
