"""The command line as a process: how it starts, and how it ends."""

import os
import subprocess
import sys

import pytest
from command import relot

from relot import __version__


def process(*arguments, **options):
    command = [sys.executable, "-m", "relot", *arguments]
    return subprocess.run(command, stderr=subprocess.PIPE, text=True, timeout=120, **options)


def test_the_package_runs_as_a_module_and_knows_its_version(tmp_path):
    done = process("--version", stdout=subprocess.PIPE, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (0, f"relot {__version__}\n")
    assert all(part.isdigit() for part in __version__.split(".")[:3])


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize("arguments", ["examples", "examples --json", "--version", "run --help"])
def test_a_full_disk_under_standard_output_gets_one_line(arguments):
    with open("/dev/full", "w") as full:
        done = process(*arguments.split(), stdout=full)
    assert done.returncode == 2
    assert done.stderr.startswith("Error: the output cannot be written (No space left")
    assert done.stderr.count("\n") == 1


@pytest.mark.parametrize("command", ["run", "compare", "stress", "validate"])
def test_ctrl_c_ends_with_130_and_names_the_policy(command, tmp_path):
    rule = tmp_path / "rule.py"
    rule.write_text("import signal\ndef ponder(state):\n    signal.raise_signal(signal.SIGINT)\n")
    outcome = relot(command, "paper-delay", "--policy", rule)
    assert outcome.status == 130
    assert "Stopped in policy 'ponder'" in outcome.err
    assert "Traceback" not in outcome.err
