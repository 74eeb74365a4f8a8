"""Loading a scenario of either format."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from os import PathLike, fspath, path
from pathlib import Path
from typing import Any, TypeAlias

from relot.scenarios.examples import example_names, example_path
from relot.scenarios.files.chain import Scenario, chain_scenario, named_errors, scenario_from_chain
from relot.scenarios.files.document import Document, edited, key_name, normalised, read_document
from relot.scenarios.files.plant.findings import Reading
from relot.scenarios.files.plant.scenario import PlantScenario, changed, plant_scenario
from relot.scenarios.files.plant.schema import READING_KEYS, TABLE_SUFFIXES, is_plant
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
Changes: TypeAlias = Mapping[str, object]


def load_scenario(
    source: ScenarioLike,
    *,
    changes: Changes | None = None,
    within: str | PathLike[str] | None = None,
) -> Scenario:
    """Read a TOML or JSON file, a workbook, a folder of tables or an example. No code is run.

    ``changes`` are those of `Scenario.replace`, and may also say how tables are read. With
    ``within``, no file outside that folder is read, and a relative ``source`` starts there.
    """
    if isinstance(source, Scenario):
        if within is not None:
            source = replace(source, within=within)
        return source.replace(changes) if changes else source
    if not isinstance(source, str | PathLike):
        raise bad_value("scenario", source, "give a file, an example's name or a Scenario")
    return read_scenario(Reading(fspath(source), within=within), changes or {})


def scenario_from_dict(
    document: Mapping[str, Any], *, folder: str | PathLike[str] = "."
) -> Scenario:
    """A scenario from the keys and values of a file. Its paths start at ``folder``.

    A section of a plant may be a pandas table.
    """
    return built(normalised(document), Reading("", Path(folder).absolute()), {})


def read_scenario(reading: Reading, changes: Changes, typed_in: Path | None = None) -> Scenario:
    """Read a source. A path among the ``changes`` is sought in the folder ``typed_in`` first."""
    name, file = reading.source, _located(reading)
    reading.folder = (file if file.is_dir() else file.parent).absolute()
    tables = file.absolute() if file.is_dir() or _is_table(file) else None
    document: Document = {"format": 2}
    encoding = "utf-8"
    if head := (_scenario_in(file, reading) if tables else file):
        with named_errors(name):
            document, encoding = read_document(head)
        reading.inputs.add(head.absolute())
        if tables and "supplier" not in document:
            document.setdefault("format", 2)
    warnings: list[str] = []
    if not (encoding.lower().startswith("utf") or str(document).isascii()):
        warnings.append(
            f"{name} does not say its encoding, and was read as {encoding}. Numbers are not "
            "affected; if a name looks wrong, save the file as UTF-8."
        )
    if name.lower() in example_names() and file == example_path(name.lower()):
        for own in (f"{name}{suffix}" for suffix in (".toml", ".json", ".xlsx")):
            if path.isfile(Path(reading.within or "", own)):
                warnings.append(f"{name} means the bundled example; for your own file, give {own}.")
    if is_plant(document):
        for warning in warnings:
            reading.add("doubt", "it " + warning.removeprefix(f"{name} "))
        return built(document, reading, changes, tables, typed_in)
    return built(document, reading, changes, None, typed_in, warnings)


def _located(reading: Reading) -> Path:
    name = reading.source
    file = Path(reading.within or "", path.expanduser(name))
    if name.lower() in example_names() and not (path.isfile(file) or _holds_tables(file)):
        return example_path(name.lower())
    if not path.exists(reading.allowed(file, "scenario", name)):
        found = file.parent.glob("*.*") if len(name) < 200 and not reading.within else ()
        near = [str(each) for each in found if each.suffix in (".toml", ".xlsx")]
        cure = suggestion(name, [*example_names(), *near[:20]])
        if (stem := Path(name).stem.lower()) in example_names() and file.suffix:
            cure = f"check the folder; the bundled example is {stem}, with no ending"
        raise InputError(f"{name}: no such file or bundled example; {cure}")
    return file


def _is_table(file: Path) -> bool:
    if file.suffix.lower() not in TABLE_SUFFIXES or file.suffix.lower() == ".txt":
        return False
    with suppress(OSError), file.open("rb") as stream:  # A chain's file may have any name.
        return b"\n[demand]" not in stream.read(4096)
    return True


def _holds_tables(folder: Path) -> bool:
    """Whether a folder is a plant's, and not the output of an example that has the same name."""
    return path.isdir(folder) and any(folder.glob("[iI]tem*"))


def _scenario_in(folder: Path, reading: Reading) -> Path | None:
    """The one scenario file that a folder of tables may hold."""
    files = reading.files_in(folder, (".toml", ".json")) if folder.is_dir() else []
    if len(files) > 1:
        names = ", ".join(file.name for file in files[:12])
        raise InputError(f"{reading.source}: holds several scenario files; give one of: {names}")
    return reading.allowed(files[0], "scenario", files[0].name) if files else None


def built(
    document: Document,
    reading: Reading,
    changes: Changes,
    tables: Path | None = None,
    typed_in: Path | None = None,
    warnings: list[str] | None = None,
) -> Scenario:
    """The scenario of a document, and of the ``tables`` in a workbook or folder."""
    scenario: Scenario
    if is_plant(document):
        # Changes come before the checks, so that they can mend a fault.
        first = {key: key_name(key.partition(".")[0]) for key in changes}
        early = {key: changes[key] for key in changes if first[key] in (*READING_KEYS, "defaults")}
        late = {key: changes[key] for key in changes if first[key] in ("policy", "history")}
        others = {key: changes[key] for key in changes if key not in early and key not in late}
        if (
            tables
            or early
            or any(k in READING_KEYS or hasattr(v, "iloc") for k, v in document.items())
        ):
            document = _with_tables(
                document, reading, tables, early | {k: v for k, v in others.items() if k == "start"}
            )
            others.pop("start", None)
        scenario, changes = (
            plant_scenario(changed(document, others, reading, edited), reading),
            late,
        )
    else:
        with named_errors(reading.source):
            scenario = chain_scenario(document, reading.source, reading.folder, reading.within)
        scenario.inputs.update(reading.inputs)
        scenario = replace(scenario, warnings=(*(warnings or ()), *scenario.warnings))
    scenario = replace(scenario, working_folder=typed_in)
    return scenario.replace(changes) if changes else scenario


def _with_tables(
    document: Document, reading: Reading, source: Path | None, changes: Changes
) -> Document:
    from relot.scenarios.files.plant.sheets.gather import Tables

    with reading.catching():
        tables = Tables(reading, source)
        document = edited(tables.settings(document), changes)
        if not reading.faults or tables.found:
            return tables.rows(document)
    raise reading.error()
