"""Ctrl-C ends a policy that never returns, and names it."""

import os
import signal
import subprocess
import sys
import time

import pytest

pytestmark = pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")

RULES = """
import os
from pathlib import Path
from relot.policies import Wait

def endless(state):
    Path("began").touch()
    while True:
        pass

class Unmade:
    def __init__(self):
        endless(None)
    def plan(self, state): ...

def dies_once(state):
    if not Path("died").exists():
        Path("died").touch()
        os._exit(1)
    return Wait().plan(state)
"""
SLIM = "import sys; sys.modules['psutil'] = None; from relot.scenarios.cli import main; main()"
EXPERIMENT = "experiment paper-delay --replications 4 --cycles 3 --policy wait"


@pytest.fixture
def start(tmp_path):
    """Runs relot as in a slim container, which has neither psutil nor pgrep."""
    (tmp_path / "rules.py").write_text(RULES)
    started = []

    def start(arguments):
        process = subprocess.Popen(
            [sys.executable, "-c", SLIM, *arguments.split()],
            cwd=tmp_path,
            env={**os.environ, "PATH": str(tmp_path)},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        started.append(process)
        return process

    yield start
    for process in started:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ("run paper-delay --policy rules.py:endless", "policy 'endless' on day"),
        ("run paper-delay --policy rules.py:Unmade", "making policy 'Unmade'"),
        ("compare paper-delay --policy wait --policy rules.py:endless", "policy 'endless' on day"),
        ("policies --check rules.py:endless", "policy 'endless' on day"),
        (f"{EXPERIMENT} --policy rules.py:endless --workers 1", "policy 'endless' on day"),
        (f"{EXPERIMENT} --policy rules.py:endless --workers 2", "1 of policy 'endless'"),
    ],
)
def test_ctrl_c_ends_and_names_it(start, tmp_path, arguments, named):
    process = start(arguments)
    while not (tmp_path / "began").exists():
        assert process.poll() is None
        time.sleep(0.02)
    # Only the parent is told, as by a notebook's stop button.
    process.send_signal(signal.SIGINT)
    # The pipe closes only when the workers have gone too.
    errors = process.communicate(timeout=60)[1]
    assert process.returncode == 130
    assert named in errors
    assert "Traceback" not in errors


def test_workers_are_restarted_and_stopped_without_psutil_or_pgrep(start, tmp_path):
    process = start(f"{EXPERIMENT} --policy rules.py:dies_once --workers 2")
    assert process.communicate(timeout=100)[1] == ""
    assert process.returncode == 0
    assert (tmp_path / "died").exists()
