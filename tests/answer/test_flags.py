"""The manual names every flag of every command."""

import re
from pathlib import Path

import pytest
from command import relot

from relot.scenarios.cli import COMMANDS

DOCS = Path(__file__).parents[2] / "docs"


@pytest.mark.parametrize("command", COMMANDS)
def test_every_flag_is_in_the_manual(command):
    manual = "".join(page.read_text(encoding="utf-8") for page in DOCS.glob("*.md"))
    flags = set(re.findall(r"(?m)^\W+(?:-\w, )?(--\w[\w-]*)", relot(command, "--help").out))
    assert "--json" in flags
    assert flags - set(re.findall(r"--\w[\w-]*", manual)) == set()
