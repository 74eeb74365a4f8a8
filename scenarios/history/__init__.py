"""Shipment records: what they show, and how they drive a scenario."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from relot.scenarios.history.reader import read_history
    from relot.scenarios.history.result import History

__all__ = ["History", "read_history"]

# Loaded on first use, because they need pandas.
_MODULES = {"History": "result", "read_history": "reader"}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
