"""Scenarios, and the function behind each command.

Names are imported on first use, so that a plain run loads neither pandas nor SciPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from relot.scenarios.analysis.comparison import Comparison, compare
    from relot.scenarios.analysis.grid import PolicyMap, policy_map
    from relot.scenarios.analysis.safety_stock import buffer
    from relot.scenarios.analysis.stock_result import Buffer
    from relot.scenarios.analysis.survival import Stress, stress
    from relot.scenarios.examples import example_names, write_example
    from relot.scenarios.experiments.experiment import experiment
    from relot.scenarios.experiments.result import Experiment
    from relot.scenarios.experiments.stored import load_experiment
    from relot.scenarios.history.reader import read_history
    from relot.scenarios.history.result import History
    from relot.scenarios.recovery.run import Recovery, run
    from relot.scenarios.scenario import (
        Scenario,
        load_scenario,
        scenario_from_chain,
        scenario_from_dict,
    )
    from relot.scenarios.study import Reproduction, reproduce
    from relot.scenarios.validation import RandomValidation, Validation, validate, validate_random

__all__ = [
    "Buffer",
    "Comparison",
    "Experiment",
    "History",
    "PolicyMap",
    "RandomValidation",
    "Recovery",
    "Reproduction",
    "Scenario",
    "Stress",
    "Validation",
    "buffer",
    "compare",
    "example_names",
    "experiment",
    "load_experiment",
    "load_scenario",
    "policy_map",
    "read_history",
    "reproduce",
    "run",
    "scenario_from_chain",
    "scenario_from_dict",
    "stress",
    "validate",
    "validate_random",
    "write_example",
]

_MODULES = {
    "analysis.comparison": ("Comparison", "compare"),
    "analysis.grid": ("PolicyMap", "policy_map"),
    "analysis.safety_stock": ("buffer",),
    "analysis.stock_result": ("Buffer",),
    "analysis.survival": ("Stress", "stress"),
    "examples": ("example_names", "write_example"),
    "experiments.experiment": ("experiment",),
    "experiments.result": ("Experiment",),
    "experiments.stored": ("load_experiment",),
    "history.reader": ("read_history",),
    "history.result": ("History",),
    "recovery.run": ("Recovery", "run"),
    "scenario": ("Scenario", "load_scenario", "scenario_from_chain", "scenario_from_dict"),
    "study": ("Reproduction", "reproduce"),
    "validation": ("RandomValidation", "Validation", "validate", "validate_random"),
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
