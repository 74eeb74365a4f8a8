"""Running tasks on a Dask distributed cluster."""

import asyncio
import contextlib
import pickle
import time
import uuid
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from queue import Empty, SimpleQueue
from typing import Any

from relot.scenarios.experiments.replication import Outcome, Task
from relot.scenarios.experiments.workers import (
    WorkerError,
    Workers,
    described,
    how_to_replay,
    installed_version,
    run_packed,
)
from relot.sim.errors import InputError, bad_value

CONNECT_SECONDS = 4.0
WORKER_WAIT_SECONDS = 30.0
"""How long the cluster may have no worker at all, as batch queues start and replace them."""


class Cluster(Workers):
    """The workers of a running Dask scheduler, which itself redoes the tasks of a lost one."""

    def __init__(self, address: str) -> None:
        super().__init__()
        self._address, self._client = address, _connect(address)
        self._done: SimpleQueue[Any] = SimpleQueue()
        self._counted = self._staffed = time.monotonic()
        try:
            while not self._count_threads():
                time.sleep(0.2)
            self._check_versions()
        except BaseException:
            self.close()
            raise

    def submit(self, task: Task) -> None:
        call, key = _sealed(run_packed, pickle.dumps(task)), f"relot-{uuid.uuid4().hex}"
        try:
            future = self._client.submit(pickle.loads, call, key=key)
        except Exception as error:
            raise self._lost() from error
        self.pending[future] = task
        future.add_done_callback(self._done.put)

    def collect(self) -> tuple[Task, Outcome]:
        from distributed import KilledWorker

        future = None
        while future is None:
            if time.monotonic() > self._counted + 1:
                self._count_threads()
            with contextlib.suppress(Empty):
                future = self._done.get(timeout=1)
        task = self.pending.pop(future)
        try:
            return task, future.result(timeout=WORKER_WAIT_SECONDS)
        except WorkerError:
            raise
        except KilledWorker as error:
            raise WorkerError(
                f"several workers died while running {described([task])}; "
                f"memory may have run out, or the policy may crash Python; {how_to_replay(task)}"
            ) from error
        except Exception as error:
            raise self._lost() from error

    def close(self) -> None:
        self.pending.clear()
        with contextlib.suppress(Exception):
            self._client.close(timeout=CONNECT_SECONDS)

    def _count_threads(self) -> int:
        try:
            if self._client.status != "running":
                raise OSError(self._client.status)
            threads = sum(self._client.nthreads(callback_timeout=30).values())
        except Exception as error:
            raise self._lost() from error
        self.slots, self._counted = max(1, threads), time.monotonic()
        if threads:
            self._staffed = self._counted
        elif self._counted > self._staffed + WORKER_WAIT_SECONDS:
            raise WorkerError(
                f"the scheduler at {self._address} has had no worker for "
                f"{WORKER_WAIT_SECONDS:g} seconds; start some with: dask worker {self._address}"
            )
        return int(threads)

    def _check_versions(self) -> None:
        mine, probe = installed_version("relot"), _sealed(installed_version, "relot")
        for worker, theirs in self._client.run(pickle.loads, probe, on_error="return").items():
            if theirs != mine:
                has = f"relot {theirs}" if isinstance(theirs, str) else "no relot"
                raise WorkerError(f"the worker at {worker} has {has}; install relot {mine} there")

    def _lost(self) -> WorkerError:
        return WorkerError(f"lost the scheduler at {self._address}; start it and run again")


def _sealed(function: Callable[[Any], object], argument: object) -> bytes:
    """A call that is made by unpickling it.

    The scheduler then passes on plain bytes and needs no relot, and a worker that lacks relot
    answers with an error.
    """

    class Call:
        def __reduce__(self) -> tuple[Any, ...]:
            return function, (argument,)

    return pickle.dumps(Call())


async def _greet(address: str) -> None:
    """Dask's client would wait for ever on a port that is open but is not a scheduler's."""
    import distributed

    dask: Any = distributed
    security = dask.Security().get_connection_args("client")
    async with (
        asyncio.timeout(CONNECT_SECONDS),
        dask.rpc(address, connection_args=security) as peer,
    ):
        kind = (await peer.identity())["type"]
    if "Scheduler" not in kind:
        raise OSError(f"a {kind} answers at {address}")


def _connect(address: str) -> Any:
    if not isinstance(address, str) or not address.strip():
        raise bad_value("scheduler", address, "give an address such as tcp://HOST:8786")
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'a scheduler needs Dask distributed; install it with: pip install "relot[cluster]"'
        ) from None
    try:
        # In a thread of its own, as a notebook already runs an event loop in this one.
        with ThreadPoolExecutor(1) as thread:
            thread.submit(asyncio.run, _greet(address)).result()
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except Exception as error:
        raise bad_value(
            "scheduler",
            address,
            "no Dask scheduler can be reached there; check that `dask scheduler` is running "
            "and give the address that it prints, such as tcp://HOST:8786",
        ) from error
