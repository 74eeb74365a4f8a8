import shlex
import sys

import pytest

from relot.scenarios.output.words import days, shell_command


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


@pytest.mark.parametrize(
    ("minutes", "text"),
    [(1, "1 min"), (45, "45 min"), (59.9, "1 h"), (150, "2.5 h"), (1440, "1 day"), (0, "0 days")],
)
def test_a_length_of_time_has_the_unit_that_people_would_use(minutes, text):
    assert days(minutes / (365 * 1440)) == text
