"""The same results from one process, a local pool and a Dask cluster."""

import json
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest
from command import relot
from steady_plants import scooters

from relot.policies.loading.spec import policy_spec
from relot.scenarios.experiments import cluster, runner, workers
from relot.scenarios.experiments.workers import WorkerError
from relot.scenarios.studies.experiment.experiment import experiment

JOB = {"replications": 10, "cycles": 20, "vary": {"demand.backorder_cost": [10, 40]}}
LOOPBACK = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
pytestmark = pytest.mark.usefixtures("folder")

SCRIPT = """
import json
from relot.policies import make_policy
from relot.scenarios.studies.experiment.experiment import experiment

class Mine:
    def plan(self, state):
        print("thinking")
        return make_policy("wait").plan(state)

result = experiment("chain.json", ["wait", Mine()], replications=6, cycles=20, workers=2)
print(json.dumps([entry.extra_per_year.mean for entry in result.policies]))
"""


def costs(policies, **options):
    return list(
        experiment("chain.json", policies, **JOB, **options).replications_table().extra_per_year
    )


def test_a_pool_gives_identical_results():
    policies = ["paper", "rules.py:fussy"]
    one, two = (experiment("chain.json", policies, workers=count, **JOB) for count in (1, 2))
    assert one.failures
    assert one.to_dict() == two.to_dict()


def test_long_work_moves_to_a_pool_by_itself(monkeypatch):
    started = []
    monkeypatch.setattr(runner, "cpu_count", lambda: 2)
    monkeypatch.setattr(runner, "LocalPool", lambda n: started.append(n) or workers.Workers())
    monkeypatch.setattr(runner, "TASK_SECONDS", 1e-6)
    monkeypatch.setattr(runner, "POOL_SECONDS", 1e6)
    alone = costs("wait")
    assert started == []
    monkeypatch.setattr(runner, "POOL_SECONDS", 1e-6)
    assert costs("wait") == alone
    assert started == [2]


def test_a_script_needs_no_main_guard(folder):
    (folder / "study.py").write_text(SCRIPT)
    done = subprocess.run(
        [sys.executable, "study.py"], capture_output=True, timeout=100, check=True
    )
    wait, mine = json.loads(done.stdout)
    assert wait == mine > 0


def test_a_pool_outlives_a_lost_worker(folder):
    policy = policy_spec("rules.py:dies_once", {"marker": str(folder / "died")})
    assert costs(policy, workers=2) == costs("wait", workers=1)
    assert (folder / "died").exists()


def test_a_policy_that_keeps_killing_workers_is_named(monkeypatch):
    monkeypatch.setattr(workers, "POOL_RESTARTS", 0)
    with pytest.raises(WorkerError, match=r"replication \d+ of policy 'dies'"):
        costs("rules.py:dies", workers=2)


@contextmanager
def dask(folder, program, *options):
    command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *LOOPBACK, *options]
    with (folder / f"{program}.log").open("ab") as log:
        process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def test_a_dask_cluster(folder, tmp_path_factory, monkeypatch):
    """One cluster serves every check, as it is slow to start."""
    pytest.importorskip("distributed")
    remote = tmp_path_factory.mktemp("remote")
    file, expected = remote / "scheduler.json", costs("wait", workers=1)
    with dask(remote, "scheduler", "--port=0", f"--scheduler-file={file}") as scheduler:
        while not (file.exists() and file.read_text().endswith("}")):
            assert scheduler.poll() is None
            time.sleep(0.05)
        address = json.loads(file.read_text())["address"]
        with monkeypatch.context() as patch, pytest.raises(WorkerError, match="had no worker"):  # noqa: PT012
            patch.setattr(cluster, "WORKER_WAIT_SECONDS", 0.1)
            costs("wait", scheduler=address)

        worker = (address, "--nthreads=1", "--no-nanny", f"--local-directory={remote}")
        with dask(remote, "worker", *worker), dask(remote, "worker", *worker):
            options = ("--policy=paper", "--replications=6", "--cycles=20", "--json")
            there = relot("experiment", "chain.json", *options, "--scheduler", address)
            assert there.json == relot("experiment", "chain.json", *options).json

            plant = scooters(8)
            here = experiment(plant, replications=3, workers=1).to_dict()
            assert experiment(plant, replications=3, scheduler=address).to_dict() == here

            # A worker outlives an experiment, and must not keep the code of the one before.
            (folder / "edited.py").write_text(
                "from mid import rule as r\nrule = lambda state: r(state)"
            )
            (folder / "mid.py").write_text("from leaf import rule")
            for name, same_as in (("Wait", "wait"), ("CatchUp", "catch-up")):
                leaf = f"from relot.policies import {name}\nrule = {name}().plan"
                (folder / "leaf.py").write_text(leaf)
                assert costs("edited.py:rule", scheduler=address) == costs(same_as, workers=1)

            # The workers get the user's file from us, and one of them dies in it.
            policy = policy_spec("rules.py:dies_once", {"marker": str(remote / "died")})
            (folder / "rules.py").unlink()
            assert costs(policy, scheduler=address) == expected
            assert (remote / "died").exists()

            def cut(done, total):
                if done >= 3:
                    scheduler.kill()

            with pytest.raises(WorkerError, match="lost the scheduler"):
                costs("wait", scheduler=address, out="out", progress=cut)
    assert (folder / "out/finished.log").stat().st_size
    assert costs("wait", workers=1, out="out") == expected


@pytest.mark.parametrize("silent", [False, True], ids=["closed port", "open but silent"])
def test_an_unreachable_scheduler_is_refused(folder, monkeypatch, silent):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        if silent:
            reserved.listen()
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        outcome = relot("experiment", "chain.json", "--scheduler", address, "--out", "out")
        assert outcome.status == 2
        assert f"scheduler = '{address}': no Dask scheduler can be reached" in outcome.err
        assert not (folder / "out").exists()

        both = relot("experiment", "chain.json", "--scheduler", address, "--workers", 2)
        assert "leave it out" in both.err
        monkeypatch.setitem(sys.modules, "distributed", None)
        assert "relot[cluster]" in relot("experiment", "chain.json", "--scheduler", address).err
