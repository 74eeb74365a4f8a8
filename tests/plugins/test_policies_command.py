"""Users' policies on the command line."""

import pytest
from command import relot

RULES = """
from relot.policies import Wait
def fine(state):
    print("thinking")
    return Wait().plan(state)
def broken(state):
    return state.no_such_thing
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rules.py").write_text(RULES)


def test_the_list_has_each_policys_options():
    listed = {entry["name"]: entry for entry in relot("policies", "--json").json["policies"]}
    assert {"optimize", "paper", "wait", "catch-up", "manual"} <= set(listed)
    assert listed["paper"]["options"] == [{"name": "window", "required": False, "default": "auto"}]
    assert "quantities" in relot("policies").out


def test_a_check_exits_with_1_on_a_failure():
    assert relot("policies", "--check", "rules.py:fine", "--runs", 4, "--json").json["passed"]
    failed = relot("policies", "--check", "rules.py:broken", "--scenario", "rerouting", "--runs", 4)
    assert failed.status == 1
    assert "failed 4 of 4" in failed.out
    assert "return state.no_such_thing" in failed.out


@pytest.mark.parametrize("command", ["run", "compare", "stress", "buffer"])
def test_a_policy_that_raises_shows_its_own_line_and_the_simulated_time(command):
    done = relot(command, "canal-closure", "--policy", "rules.py:broken")
    assert done.status == 2
    assert "return state.no_such_thing" in done.err
    assert done.err.count('File "') == 1
    assert "policy 'broken' on day" in done.err
