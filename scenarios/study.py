"""A released import path. The code is in `relot.scenarios.studies.reproduce`."""

from relot.scenarios.studies.reproduce import Check, Reproduction, reproduce

__all__ = ["Check", "Reproduction", "reproduce"]
