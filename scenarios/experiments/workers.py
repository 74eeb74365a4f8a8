"""Where tasks run: in this process or on a pool of local ones."""

import contextlib
import os
import pickle
import signal
import sys
import threading
import warnings
from collections import Counter
from collections.abc import Iterable
from concurrent import futures
from typing import Any

import loky

from relot import __version__
from relot.scenarios.experiments.replication import Outcome, Task, run_task
from relot.scenarios.files.scenario import PlantScenario
from relot.sim.errors import RelotError

POOL_RESTARTS = 3
"""How often one task may be caught in the death of a worker."""

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class WorkerError(RelotError):
    """Workers or their scheduler were lost, or could not run the work at all."""


class Workers:
    """Runs tasks in this process, one after another. Subclasses run ``slots`` at once, elsewhere.

    ``pending`` holds the tasks that have not been collected, the oldest first.
    """

    slots = 1

    def __init__(self) -> None:
        self.pending: dict[Any, Task] = {}

    def submit(self, task: Task) -> None:
        """Queue a task."""
        self.pending[object()] = task

    def collect(self) -> tuple[Task, Outcome]:
        """Wait for any task to end."""
        key, task = next(iter(self.pending.items()))
        outcome = run_task(task)
        return self.pending.pop(key), outcome

    def close(self) -> None:
        """Drop all tasks and free the workers."""
        self.pending.clear()


class _Process(loky.backend.process.LokyProcess):  # type: ignore[misc]
    def kill(self) -> None:
        """Without psutil and pgrep, loky falls back on this, which its own processes lack."""
        if self.is_alive():
            os.kill(self.pid, getattr(signal, "SIGKILL", signal.SIGTERM))


class _Context(loky.backend.context.LokyContext):  # type: ignore[misc]
    Process = _Process


class LocalPool(Workers):
    """Worker processes on this machine. If one dies, the pool starts again and loses nothing.

    loky's workers do not import the caller's main module, so a script needs no main guard, and a
    policy defined in a notebook reaches them by value.
    """

    def __init__(self, slots: int) -> None:
        super().__init__()
        # Windows can wait for no more processes at once.
        self.slots = min(slots, 61) if sys.platform == "win32" else slots
        self._lifeline = _Context().Pipe(duplex=False)
        self._losses: Counter[tuple[int, int]] = Counter()
        self._pool = self._start()

    def _start(self) -> Any:
        warnings.filterwarnings("ignore", "Failed to kill subprocesses", module="loky")
        return loky.ProcessPoolExecutor(
            self.slots,
            context=_Context(),
            initializer=_prepare_worker,
            initargs=self._lifeline[:1],
            env=ONE_THREAD,
        )

    def submit(self, task: Task) -> None:
        try:
            future = self._pool.submit(run_packed, pickle.dumps(task))
        except futures.BrokenExecutor as error:
            future = futures.Future()
            future.set_exception(error)
        self.pending[future] = task

    def collect(self) -> tuple[Task, Outcome]:
        while True:
            # On Windows, Ctrl-C does not interrupt a wait, so each one is short.
            if not (done := futures.wait(self.pending, 0.2, futures.FIRST_COMPLETED).done):
                continue
            if good := [future for future in done if future.exception() is None]:
                return self.pending.pop(good[0]), good[0].result()
            error = done.pop().exception()
            if not isinstance(error, futures.BrokenExecutor):
                raise WorkerError(str(error)) from error
            self._restart()

    def _restart(self) -> None:
        tasks = list(self.pending.values())
        self.close()
        self._losses.update((task.number, task.replications[0]) for task in tasks)
        if (losses := max(self._losses.values())) > POOL_RESTARTS:
            raise WorkerError(
                f"worker processes died {losses} times, the last time while running "
                f"{described(tasks[: self.slots])}. Memory may have run out, or a policy may "
                f"crash Python; try fewer workers, or {how_to_replay(tasks[0])}"
            )
        self._pool = self._start()
        for task in tasks:
            self.submit(task)

    def close(self) -> None:
        self._pool.shutdown(wait=True, kill_workers=True)
        self.pending.clear()


def installed_version(package: str) -> str:
    """A package's version. That of relot is the running code's, whatever copy is installed."""
    from importlib.metadata import PackageNotFoundError, version

    try:
        return __version__ if package == "relot" else version(package)
    except PackageNotFoundError:
        return "unknown"


def described(tasks: Iterable[Task]) -> str:
    """Name tasks in a message."""
    texts = []
    for task in tasks:
        first, last = task.replications[0], task.replications[-1]
        which = f"replication {first}" if first == last else f"replications {first} to {last}"
        texts.append(f"{which} of policy {task.case.policy.label!r}")
    return "; ".join(texts)


def how_to_replay(task: Task) -> str:
    """The options with which `relot run` repeats one of a task's replications."""
    cycles = f" --cycles {task.cycles}" * (not isinstance(task.case.scenario, PlantScenario))
    return f"replay each with relot run --seed {task.seed}{cycles} --replication K"


def run_packed(packed: bytes) -> Outcome:
    """Unpack on the worker, where a failure is this task's error and not the worker's death."""
    try:
        task = pickle.loads(packed)
    except Exception as error:
        raise WorkerError(
            f"a worker cannot load the scenario or policy ({type(error).__name__}: {error}); "
            "install what the policy imports on the workers, or run with one worker"
        ) from None
    return run_task(task)


def _prepare_worker(lifeline: Any) -> None:
    # Ctrl-C reaches the whole process group, and the parent alone should answer it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # What a policy prints must not land in the parent's JSON.
    sys.stdout = sys.stderr
    threading.Thread(target=_leave_with, args=(lifeline,), daemon=True).start()


def _leave_with(lifeline: Any) -> None:
    """A parent that is killed cannot stop its workers, but its end of this pipe closes."""
    with contextlib.suppress(EOFError, OSError):
        lifeline.recv_bytes()
    os._exit(1)
