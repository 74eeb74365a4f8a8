import json

import pytest

from relot.scenarios.files.scenario import load_scenario

RULES = '''
import os
from pathlib import Path

from relot.policies import make_policy


def same_as_wait(state):
    print("thinking")
    return make_policy("wait").plan(state)


def fussy(state, day=0):
    if state.disrupted_cycle == 3:
        raise KeyError("no plan for cycle 3")
    return make_policy("wait").plan(state)


def broken(state):
    return 1 / 0


def dies_once(state, marker=""):
    """Ends its process the first time that it is asked, as a lack of memory would."""
    try:
        Path(marker).touch(exist_ok=False)
    except FileExistsError:
        return make_policy("wait").plan(state)
    os._exit(1)


def dies(state):
    os._exit(1)
'''


@pytest.fixture(scope="session")
def risky():
    """The paper's chain with these risks, by default a 5-day delay of one shipment in five."""
    paper = load_scenario("paper-delay")

    def scenario(*risks, **changes):
        tables = list(risks) or [{"probability": "20%", "delay": "5 days"}]
        return paper.replace({"disruption": None, "policy": None, "risk": tables, **changes})

    return scenario


@pytest.fixture
def folder(tmp_path, monkeypatch, risky):
    """A user's folder, with chain.json and rules.py, as the working directory."""
    delay = {"distribution": "exponential", "mean": "9 days"}
    loss = {"distribution": "uniform", "low": 0, "high": 0.5}
    scenario = risky({"probability": "20%", "delay": delay, "loss": loss})
    (tmp_path / "chain.json").write_text(json.dumps(scenario.document))
    (tmp_path / "rules.py").write_text(RULES)
    monkeypatch.chdir(tmp_path)
    return tmp_path
