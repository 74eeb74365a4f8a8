"""The numerical study of Paul, Asian, Goh and Torabi (doi:10.1007/s10479-017-2684-z), run again."""

from relot.scenarios.study.reproduction import Reproduction, reproduce
from relot.scenarios.study.verdicts import Check

__all__ = ["Check", "Reproduction", "reproduce"]
