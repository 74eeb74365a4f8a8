"""Work that is kept in a folder, and what happens when it is interrupted."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest

from relot.scenarios.studies.experiment.experiment import experiment
from relot.sim import InputError

JOB = {"policies": ["wait", "paper"], "replications": 8, "cycles": 15, "workers": 1}
RELOT = [sys.executable, "-c", "from relot.scenarios.cli import main; main()"]
pytestmark = pytest.mark.usefixtures("folder")


def stop_at(runs):
    def progress(done, total):
        if done >= runs:
            raise KeyboardInterrupt

    return progress


def resumed(**options):
    """The result, and how many runs were found finished."""
    counts = []
    result = experiment("chain.json", out="out", progress=lambda n, _: counts.append(n), **options)
    return result.to_dict(), counts[0]


def contents(folder):
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.iterdir()}


def test_an_interrupted_run_resumes_to_the_same_result():
    with pytest.raises(KeyboardInterrupt):
        experiment("chain.json", out="out", progress=stop_at(5), **JOB)
    result, found = resumed(**JOB)
    assert 5 <= found < 16
    assert result == experiment("chain.json", **JOB).to_dict()
    assert resumed(**JOB) == (result, 16)


def test_more_or_fewer_replications_reuse_the_work():
    resumed(**JOB)
    for replications, found in ((12, 16), (3, 6)):
        job = {**JOB, "replications": replications}
        assert resumed(**job) == (experiment("chain.json", **job).to_dict(), found)


def test_a_run_for_precision_resumes_to_the_same_count():
    job = {**JOB, "policies": "wait", "precision": "25%"}
    with pytest.raises(KeyboardInterrupt):
        experiment("chain.json", out="out", progress=stop_at(12), **job)
    assert resumed(**job)[0] == experiment("chain.json", **job).to_dict()


def test_damaged_lines_are_run_again(folder):
    whole, _ = resumed(**JOB)
    journal = folder / "out/finished.log"
    journal.write_bytes(journal.read_bytes().replace(b'"rows":[[', b'"rows":[[1', 1)[:-20])
    result, found = resumed(**JOB)
    assert result == whole
    assert 0 < found <= 14
    assert resumed(**JOB) == (whole, 16)


def test_the_manifest_says_what_was_run(folder):
    resumed(**JOB, seed=9)
    manifest = json.loads((folder / "out/experiment.json").read_text())
    assert (manifest["format"], manifest["seed"], manifest["cycles"]) == (1, 9, 15)
    assert manifest["scenario"] == json.loads((folder / "chain.json").read_text())
    assert set(manifest["versions"]) == {"relot", "numpy", "scipy", "simpy"}


@pytest.mark.parametrize(
    ("change", "edit", "message"),
    [
        ({"seed": 2}, None, "with seed 1 and not 2"),
        ({"cycles": 16}, None, "with cycles 15 and not 16"),
        ({"policies": "wait"}, None, "with policies"),
        ({"policies": "rules.py:fussy,day=1"}, None, "a policy's options or code"),
        ({"vary": {"demand.rate": [9e4]}}, None, "with vary"),
        ({}, ("chain.json", "9 days", "8 days"), "the scenario"),
        ({}, ("rules.py", "== 3", "== 4"), "a policy's options or code"),
        ({}, ("out/experiment.json", '"numpy": "', '"numpy": "0.'), "with versions"),
        ({}, ("out/experiment.json", '"format": 1', '"format": 3'), "in format 3"),
        ({}, ("out/experiment.json", "{", "my notes"), "relot cannot read"),
    ],
)
def test_a_different_experiment_is_refused_and_left_untouched(folder, change, edit, message):
    job = {**JOB, "policies": "rules.py:fussy", "replications": 2}
    resumed(**job)
    if edit:
        name, old, new = edit
        (folder / name).write_text((folder / name).read_text().replace(old, new, 1))
    before = contents(folder / "out")
    with pytest.raises(InputError, match=message):
        resumed(**{**job, **change})
    assert contents(folder / "out") == before


@pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")
def test_the_command_resumes_after_ctrl_c_and_a_kill(folder):
    size = {"replications": 60, "cycles": 200}
    options = [f"--{name}={value}" for name, value in size.items()]
    command = [*RELOT, "experiment", "chain.json", "--policy=wait", *options, "--workers=2"]
    journal, pipes = (
        folder / "out/finished.log",
        dict.fromkeys(("stdout", "stderr"), subprocess.PIPE),
    )

    def interrupted(stop):
        saved = journal.stat().st_size if journal.exists() else 0
        with subprocess.Popen([*command, "--out=out"], start_new_session=True, **pipes) as process:
            while not (journal.exists() and journal.stat().st_size > saved):
                assert process.poll() is None
                time.sleep(0.005)
            stop(process)
            # The pipes close only when the workers have gone too.
            errors = process.communicate(timeout=60)[1].decode()
        return process.returncode, errors

    status, errors = interrupted(lambda process: os.killpg(process.pid, signal.SIGINT))
    assert status == 130
    assert errors.startswith("Stopped")
    assert errors.endswith("Finished work is saved; the same command resumes it.\n")
    assert "Traceback" not in errors
    assert interrupted(lambda process: process.kill())[0] == -signal.SIGKILL
    result, found = resumed(policies="wait", workers=1, **size)
    assert 2 <= found < 60
    assert result == experiment("chain.json", "wait", workers=1, **size).to_dict()


def test_a_second_process_is_kept_out_of_a_folder_in_use():
    options = ["--policy=wait", "--policy=paper", "--cycles=15", "--out=out"]
    others = []

    def intrude(done, total):
        if not others:
            command = [*RELOT, "experiment", "chain.json", *options]
            others.append(subprocess.run(command, capture_output=True, text=True, timeout=100))

    experiment("chain.json", out="out", progress=intrude, **JOB)
    assert others[0].returncode == 2
    assert "another experiment is running in this folder" in others[0].stderr
    assert resumed(**JOB)[1] == 16
