"""Loading a scenario of either format."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike, fspath, path
from pathlib import Path
from typing import Any, TypeAlias

from relot.scenarios.examples import example_names, example_path
from relot.scenarios.files.chain import Scenario, chain_scenario, named_errors, scenario_from_chain
from relot.scenarios.files.document import normalised, read_document
from relot.scenarios.files.plant.findings import Reading
from relot.scenarios.files.plant.scenario import PlantScenario, plant_scenario
from relot.scenarios.files.plant.schema import is_plant
from relot.sim.errors import InputError, bad_value, suggestion

__all__ = [
    "PlantScenario",
    "Scenario",
    "ScenarioLike",
    "load_scenario",
    "read_scenario",
    "scenario_from_chain",
    "scenario_from_dict",
]

ScenarioLike: TypeAlias = Scenario | str | PathLike[str]


def load_scenario(source: ScenarioLike) -> Scenario:
    """Read a TOML or JSON file, or a bundled example by its name. No code is run."""
    if isinstance(source, Scenario):
        return source
    if not isinstance(source, str | PathLike):
        raise bad_value("scenario", source, "give a file, an example's name or a Scenario")
    return read_scenario(fspath(source), {})[0]


def read_scenario(name: str, changes: dict[str, object]) -> tuple[Scenario, dict[str, object]]:
    """The scenario, and those of the changes that are still to be made."""
    file = Path(path.expanduser(name))
    if not path.isfile(file) and name.lower() in example_names():
        file = example_path(name.lower())
    elif not path.exists(file):
        near = [str(found) for found in file.parent.glob("*.toml")] if len(name) < 200 else []
        cure = suggestion(name, [*example_names(), *near[:20]])
        raise InputError(f"{name}: no such file or bundled example; {cure}")
    with named_errors(name):
        document, encoding = read_document(file)
    scenario = _built(document, name, file.absolute().parent)
    scenario.inputs.add(file.absolute())
    if encoding.lower().startswith("utf") or str(document).isascii():
        return scenario, changes
    warning = (
        f"{name} does not say its encoding, and was read as {encoding}. Numbers are not "
        "affected; if a name looks wrong, save the file as UTF-8."
    )
    return replace(scenario, warnings=(warning, *scenario.warnings)), changes


def scenario_from_dict(
    document: Mapping[str, Any], *, folder: str | PathLike[str] = "."
) -> Scenario:
    """A scenario from the keys and values of a file. Its paths start at ``folder``."""
    return _built(normalised(document), "", Path(folder).absolute())


def _built(document: dict[str, Any], source: str, folder: Path) -> Scenario:
    if is_plant(document):
        return plant_scenario(document, Reading(source, folder))
    with named_errors(source):
        return chain_scenario(document, source, folder)
