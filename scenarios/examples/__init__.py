"""The bundled scenarios, and the commented one that `relot init` writes."""

import json
import os
import tomllib
from pathlib import Path

from relot.scenarios.output.writing import check_free, write_atomic
from relot.sim.errors import InputError, bad_value, suggestion

_FOLDER = Path(__file__).parent
_NAMES = (
    "bicycles",
    "pumps",
    "paper-delay",
    "paper-loss",
    "paper-both",
    "canal-closure",
    "rerouting",
    "air-freight",
)


def example_names() -> tuple[str, ...]:
    """The names that `load_scenario` takes in place of a file."""
    return _NAMES


def example_path(name: str) -> Path:
    """The file of an example."""
    if name not in _NAMES:
        raise bad_value("example", name, f"no such example; {suggestion(name, _NAMES)}")
    return _FOLDER / f"{name}.toml"


def _is_for_tables(path: str | os.PathLike[str]) -> bool:
    """Whether a path is that of a workbook or a folder."""
    name = os.fspath(path)
    return name.lower().endswith((".xlsx", "/", os.sep)) or os.path.isdir(name)


def means_plant(path: str | os.PathLike[str]) -> bool:
    """Whether the name of a file to write asks for a plant."""
    return _is_for_tables(path) or "plant" in Path(path).name.lower()


def write_example(
    path: str | os.PathLike[str],
    example: str | None = None,
    *,
    overwrite: bool = False,
    plant: bool | None = None,
) -> Path:
    """Write a scenario to edit: a bundled example, or else one that explains every key.

    That one is a ``plant`` or else a chain. By default it is a plant in a workbook, in a folder,
    and in a file with "plant" in its name.
    """
    tables, path = _is_for_tables(path), Path(path)
    if plant is None:
        plant = tables or means_plant(path)
    template = _FOLDER / ("plant-template.toml" if plant else "template.toml")
    source = template if example is None else example_path(example.lower())
    text = source.read_text(encoding="utf-8")
    document = tomllib.loads(text)
    files: dict[Path, str | bytes] = {path: text}
    if tables or (document["format"] != 1 and not path.suffix):
        if document["format"] == 1:
            raise InputError(f"{path}: only a plant can be tables; give a name that ends in .toml")
        from relot.scenarios.examples.sheets import csv_files, workbook

        as_book = path.suffix.lower() == ".xlsx"
        files = {path: workbook(document)} if as_book else {**csv_files(document, path)}
    elif path.suffix.lower() == ".json":
        files[path] = json.dumps(document, indent=2, default=str) + "\n"
    elif path.suffix.lower() in (".csv", ".xls", ".ods") and plant:
        raise InputError(f"{path}: give a name that ends in .xlsx or .toml, or in / for CSV files")
    for file in files:
        check_free(file, overwrite=True, inputs=[source])
        if os.path.lexists(file) and not overwrite:
            raise InputError(
                f"{file}: exists already; choose another name, or replace it with --force "
                "(overwrite=True in Python)"
            )
    for file, content in files.items():
        write_atomic(file, content)
    return path
