"""The numerical study of Paul, Asian, Goh and Torabi (doi:10.1007/s10479-017-2684-z), run again."""

from relot.scenarios.studies.reproduce.reproduction import Reproduction, reproduce
from relot.scenarios.studies.reproduce.verdicts import Check

__all__ = ["Check", "Reproduction", "reproduce"]
