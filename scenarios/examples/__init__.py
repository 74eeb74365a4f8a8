"""The bundled scenarios, and the commented one that `relot init` writes."""

import json
import os
import tomllib
from pathlib import Path

from relot.scenarios.output.writing import check_free, write_atomic
from relot.sim.errors import InputError, bad_value, suggestion

_FOLDER = Path(__file__).parent
_NAMES = ("paper-delay", "paper-loss", "paper-both", "canal-closure", "rerouting", "air-freight")


def example_names() -> tuple[str, ...]:
    """The names that `load_scenario` takes in place of a file."""
    return _NAMES


def example_path(name: str) -> Path:
    """The file of an example."""
    if name not in _NAMES:
        raise bad_value("example", name, f"no such example; {suggestion(name, _NAMES)}")
    return _FOLDER / f"{name}.toml"


def write_example(
    path: str | os.PathLike[str], example: str | None = None, *, overwrite: bool = False
) -> Path:
    """Write a scenario to edit: a bundled example, or else one that explains every key."""
    path = Path(path)
    source = _FOLDER / "template.toml" if example is None else example_path(example.lower())
    check_free(path, overwrite=True, inputs=[source])
    if os.path.lexists(path) and not overwrite:
        raise InputError(
            f"{path}: exists already; choose another name, or replace it with --force "
            "(overwrite=True in Python)"
        )
    text = source.read_text(encoding="utf-8")
    if path.suffix.lower() == ".json":
        text = json.dumps(tomllib.loads(text), indent=2, default=str) + "\n"
    write_atomic(path, text)
    return path
