import shlex
import sys

import pytest

from relot.scenarios.output.words import shell_command


def test_a_printed_command_splits_back_into_its_words(monkeypatch):
    monkeypatch.setattr(sys, "platform", "linux")
    words = ["relot", "run", "Bob's plant.toml", "--set", 'name="$5"', ""]
    assert shlex.split(shell_command(words)) == words


# By Microsoft's "Parsing C command-line arguments", `cmd /?` and about_Quoting_Rules.
@pytest.mark.parametrize(
    ("word", "quoted"),
    [
        (r"C:\plants\pumps.toml", r"C:\plants\pumps.toml"),
        ("disruption.1.loss=30%", "disruption.1.loss=30%"),
        ("9 days", '"9 days"'),
        ("paper,window=5", '"paper,window=5"'),
        ("R&D.toml", '"R&D.toml"'),
        ("Bob's", '"Bob\'s"'),
        ('delay="9 days"', '"delay=""9 days"""'),
        ("my plans\\", '"my plans\\\\"'),
        ("Bob's $5", "'Bob''s $5'"),
        ("", '""'),
    ],
)
def test_windows_gets_its_own_quotes(monkeypatch, word, quoted):
    monkeypatch.setattr(sys, "platform", "win32")
    assert shell_command(["relot", word]) == f"relot {quoted}"
