"""Scenarios, and the function behind each command.

Names are imported on first use, so that a plain run loads neither pandas nor SciPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from relot.scenarios.examples import example_names, write_example
    from relot.scenarios.files.check import Check, check
    from relot.scenarios.files.plant.findings import Finding, InputTable
    from relot.scenarios.files.scenario import (
        PlantScenario,
        Scenario,
        load_scenario,
        scenario_from_chain,
        scenario_from_dict,
    )
    from relot.scenarios.history.reader import read_history
    from relot.scenarios.history.result import History
    from relot.scenarios.studies.buffer.plant.result import PlantBuffer
    from relot.scenarios.studies.buffer.result import Buffer
    from relot.scenarios.studies.buffer.safety_stock import buffer
    from relot.scenarios.studies.compare.comparison import Comparison, compare
    from relot.scenarios.studies.compare.grid import PolicyMap, policy_map
    from relot.scenarios.studies.compare.plant import PlantComparison
    from relot.scenarios.studies.experiment.experiment import experiment
    from relot.scenarios.studies.experiment.result import Experiment
    from relot.scenarios.studies.experiment.stored import load_experiment
    from relot.scenarios.studies.reproduce import Reproduction, reproduce
    from relot.scenarios.studies.run.run import PlantRecovery, Recovery, run
    from relot.scenarios.studies.stress.plant.exposure import Exposure
    from relot.scenarios.studies.stress.plant.ranking import PlantStress
    from relot.scenarios.studies.stress.survival import Stress, stress
    from relot.scenarios.studies.validate import (
        RandomValidation,
        Validation,
        validate,
        validate_random,
    )

__all__ = [
    "Buffer",
    "Check",
    "Comparison",
    "Experiment",
    "Exposure",
    "Finding",
    "History",
    "InputTable",
    "PlantBuffer",
    "PlantComparison",
    "PlantRecovery",
    "PlantScenario",
    "PlantStress",
    "PolicyMap",
    "RandomValidation",
    "Recovery",
    "Reproduction",
    "Scenario",
    "Stress",
    "Validation",
    "buffer",
    "check",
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
    "studies.compare.comparison": ("Comparison", "compare"),
    "studies.compare.plant": ("PlantComparison",),
    "studies.compare.grid": ("PolicyMap", "policy_map"),
    "studies.buffer.safety_stock": ("buffer",),
    "studies.buffer.result": ("Buffer",),
    "studies.buffer.plant.result": ("PlantBuffer",),
    "studies.stress.plant.exposure": ("Exposure",),
    "studies.stress.plant.ranking": ("PlantStress",),
    "studies.stress.survival": ("Stress", "stress"),
    "examples": ("example_names", "write_example"),
    "studies.experiment.experiment": ("experiment",),
    "studies.experiment.result": ("Experiment",),
    "studies.experiment.stored": ("load_experiment",),
    "history.reader": ("read_history",),
    "history.result": ("History",),
    "studies.run.run": ("PlantRecovery", "Recovery", "run"),
    "files.scenario": ("Scenario", "load_scenario", "scenario_from_chain", "scenario_from_dict"),
    "files.check": ("Check", "check"),
    "files.plant.findings": ("Finding", "InputTable"),
    "files.plant.scenario": ("PlantScenario",),
    "studies.reproduce": ("Reproduction", "reproduce"),
    "studies.validate": ("RandomValidation", "Validation", "validate", "validate_random"),
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
