"""The shape of the source. import-linter checks the order of the rooms; see pyproject.toml."""

import ast
import tomllib
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parents[1]
DEPTH = len(ROOT.parts)
FILES = {
    ".".join(["relot", *file.relative_to(ROOT).with_suffix("").parts]).removesuffix(
        ".__init__"
    ): file
    for package in ("sim", "policies", "scenarios")
    for file in (ROOT / package).rglob("*.py")
    if "_package" not in file.parts
}


def imported(file):
    """Also inside functions and under TYPE_CHECKING."""
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                whole = f"{node.module}.{alias.name}"
                yield whole if whole in FILES else node.module


def test_no_files_import_each_other_in_a_circle():
    graph = {name: set(imported(file)) & FILES.keys() for name, file in FILES.items()}
    assert len(list(TopologicalSorter(graph).static_order())) == len(FILES) > 100


def test_every_folder_is_installed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = {name for name, file in FILES.items() if file.name == "__init__.py"}
    assert set(listed) == {"relot", *folders}
