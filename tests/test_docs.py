"""Runs the examples of the README and the docs, and checks their links."""

import os
import re
import shlex
import sys
import types
from importlib import import_module
from pathlib import Path

import pytest
from command import relot

from relot.scenarios.cli import COMMANDS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?:<!-- file: (\S+) -->\n+)?^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def commands(code):
    """The relot commands of a shell block, also those at the end of a one-line set-up."""
    for line in code.replace("\\\n", " ").splitlines():
        words = shlex.split(line.rpartition("&& .venv/bin/")[2], comments=True)
        if words[:1] == ["relot"]:
            yield words[1:]


def squeezed(text):
    return " ".join(text.split())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_print_what_the_page_quotes(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(os.fspath(tmp_path))
    script, printed = types.ModuleType("docs_example"), ""
    monkeypatch.setitem(sys.modules, script.__name__, script)
    for name, language, code in BLOCK.findall(page.read_text(encoding="utf-8")):
        if named := name or next(iter(re.findall(r"\A# file: (\S+)", code)), None):
            Path(named).write_text(code, encoding="utf-8")
        elif language == "python":
            exec(compile(code, page.name, "exec"), vars(script))
            printed += capsys.readouterr().out
        elif language == "sh":
            for arguments in commands(code):
                outcome = relot(*arguments)
                assert outcome.status == 0, (arguments, outcome.err)
                printed += outcome.out
        elif language == "output":
            for passage in code.split("...\n"):
                assert squeezed(passage) in squeezed(printed)


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", BLOCK.sub("", page.read_text(encoding="utf-8")))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_reference_names_every_command():
    reference = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    assert [name for name in COMMANDS if f"`relot {name}" not in reference] == []


@pytest.mark.parametrize(
    "name", ["sim", "sim.plant", "sim.analytic", "sim.charts", "policies", "scenarios"]
)
def test_every_public_name_exists_and_is_in_the_docs(name):
    package = import_module(f"relot.{name}")
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    for public in package.__all__:
        assert getattr(package, public) is not None
    assert [public for public in package.__all__ if not re.search(rf"\b{public}\b", manual)] == []
