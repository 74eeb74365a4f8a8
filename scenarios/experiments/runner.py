"""Running replications of cases on workers, with the same result however they are shared out."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from loky import cpu_count

from relot.policies.loading.spec import PolicySpec
from relot.scenarios.experiments import limits
from relot.scenarios.experiments.draws import checked_seed
from relot.scenarios.experiments.replication import MEASURES, Case, Outcome, Task, columns_of
from relot.scenarios.experiments.workers import LocalPool, Workers, described
from relot.scenarios.files.distributions import Floats
from relot.scenarios.files.scenario import Scenario
from relot.sim.errors import LimitError, bad_value, checked_count
from relot.sim.limits import MAX_CYCLES

TASK_SECONDS = 0.25
"""Long enough to hide the cost of sending a task, and short enough to lose little to a kill."""

POOL_SECONDS = 2.0
"""Less work than this is done before a pool has paid for its start."""

POOL_CYCLES = 500_000
"""So many cycles are worth a pool without being timed first."""

Progress = Callable[[int, int], None]


@dataclass(eq=False)
class Sample:
    """The replications of one case. ``sample["extra_per_year"]`` is one measure of them all.

    Replication k is at index k - 1. One that failed holds NaN, and its message is in ``errors``.
    """

    rows: Floats = field(default_factory=lambda: np.empty((0, len(MEASURES))))
    errors: dict[int, str] = field(default_factory=dict)
    columns: Sequence[str] = MEASURES

    @classmethod
    def of(cls, scenario: Scenario, replications: int = 0) -> Self:
        """Room for the replications of a scenario."""
        columns = columns_of(scenario)
        return cls(np.full((replications, len(columns)), np.nan), {}, columns)

    def __getitem__(self, measure: str) -> Floats:
        return self.rows[:, self.columns.index(measure)]

    def finished(self, measure: str) -> Floats:
        """One measure of the replications that did not fail."""
        values = self[measure]
        return values[~np.isnan(values)]

    def extend_to(self, replications: int) -> None:
        """Make room for more replications."""
        more = np.full((max(0, replications - len(self.rows)), len(self.columns)), np.nan)
        self.rows = np.concatenate([self.rows, more])

    def missing(self) -> list[int]:
        """The replications that are still to run."""
        numbers = (np.flatnonzero(np.isnan(self.rows[:, 0])) + 1).tolist()
        return [number for number in numbers if number not in self.errors]


class Runner:
    """Holds workers for any number of runs. Use it in a ``with`` block.

    Without ``workers`` it uses every core, once the work has proved worth starting them for.
    """

    def __init__(self, workers: int | None = None, *, scheduler: str | None = None) -> None:
        self._workers = Workers()
        self._may_grow = workers is None and scheduler is None
        self._seconds = 0.0
        if scheduler is not None:
            if workers is not None:
                raise bad_value("workers", workers, "leave it out: the scheduler has the workers")
            from relot.scenarios.experiments.cluster import Cluster

            self._workers = Cluster(scheduler)
        elif workers is not None and checked_count("workers", workers, most=limits.MAX_WORKERS) > 1:
            # More would only use up memory.
            self._workers = LocalPool(min(int(workers), 4 * cpu_count()))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._workers.close()

    def run(
        self,
        cases: Iterable[tuple[Scenario, PolicySpec]],
        *,
        replications: int,
        cycles: int = limits.DEFAULT_CYCLES,
        seed: int = limits.DEFAULT_SEED,
        progress: Progress | None = None,
    ) -> list[Sample]:
        """Replications 1 to ``replications`` of each case, all on the same draws."""
        listed = [Case(*case) for case in cases]
        check_size(len(listed), replications, cycles)
        samples = [Sample.of(case.scenario, replications) for case in listed]
        for _ in self.fill(listed, samples, cycles, checked_seed(seed), progress):
            pass
        return samples

    def fill(
        self,
        cases: Sequence[Case],
        samples: Sequence[Sample],
        cycles: int,
        seed: int,
        progress: Progress | None,
    ) -> Iterator[tuple[int, Outcome]]:
        """Run what the samples lack. Yields each case's index and outcome as it comes in."""
        backlog = _Backlog(samples)
        total = sum(len(sample.rows) for sample in samples)
        done = total - backlog.left
        while True:
            if progress is not None:
                progress(done, total)
            if not self._workers.pending:
                self._grow_if_worth_it(backlog, cycles)
            pending, slots = self._workers.pending, self._workers.slots
            # A second task for each slot waits in line, so that no worker waits for us.
            while backlog.left and len(pending) < (1 if self._may_grow else 2 * slots):
                index, replications = backlog.take(slots)
                self._workers.submit(Task(index, cases[index], replications, seed, cycles))
            if not pending:
                return
            try:
                task, outcome = self._workers.collect()
            except KeyboardInterrupt as stop:
                # Tasks begin in order, so a policy that never returns is the first named.
                stop.add_note(f"while running {described([*pending.values()][: min(slots, 3)])}")
                raise
            for replication, row in outcome.rows.items():
                samples[task.number].rows[replication - 1] = row
            samples[task.number].errors.update(outcome.errors)
            done += backlog.note(task.number, outcome)
            self._seconds += outcome.seconds
            yield task.number, outcome

    def _grow_if_worth_it(self, backlog: "_Backlog", cycles: int) -> None:
        if not self._may_grow or backlog.left < 2:
            return
        slow = self._seconds > TASK_SECONDS and backlog.seconds_left() > POOL_SECONDS
        if slow or self._seconds > 2 * POOL_SECONDS or backlog.left * cycles >= POOL_CYCLES:
            self._may_grow = False
            if (cores := min(cpu_count(), limits.MAX_WORKERS)) > 1:
                self._workers = LocalPool(cores)


class _Backlog:
    """The replications still to hand out, cut into tasks by how long each case has taken."""

    def __init__(self, samples: Sequence[Sample]) -> None:
        missing = enumerate(sample.missing() for sample in samples)
        self._missing = {index: numbers[::-1] for index, numbers in missing if numbers}
        self._pace: dict[int, tuple[float, int]] = {}
        self._seconds, self._timed = 0.0, 0
        self.left = sum(map(len, self._missing.values()))

    def take(self, slots: int) -> tuple[int, list[int]]:
        """The next task's case and replications. Cases take turns, so a faulty one shows early."""
        index = next(iter(self._missing))
        numbers = self._missing.pop(index)
        seconds, timed = self._pace.get(index, (1.0, 0))
        # Tasks grow as the pace becomes known, and shrink at the end so that workers end together.
        size = min(TASK_SECONDS * timed / max(seconds, 1e-9), 8 * timed, self.left / (2 * slots))
        taken = [numbers.pop() for _ in range(min(max(1, int(size)), len(numbers)))]
        if numbers:
            self._missing[index] = numbers
        self.left -= len(taken)
        return index, taken

    def note(self, index: int, outcome: Outcome) -> int:
        """Learn a case's pace from a finished task, and give the number of its replications."""
        size = len(outcome.rows) + len(outcome.errors)
        self._pace[index] = outcome.seconds, size
        self._seconds, self._timed = self._seconds + outcome.seconds, self._timed + size
        return size

    def seconds_left(self) -> float:
        """A guess at the time that one worker would need for the rest."""
        return self.left * self._seconds / max(1, self._timed)


def check_size(cases: int, replications: int, cycles: int) -> None:
    """Refuse a job that is past the limits of size."""
    checked_count("cycles", cycles, most=MAX_CYCLES)
    runs = cases * checked_count("replications", replications, most=limits.MAX_RUNS)
    if runs > limits.MAX_RUNS:
        raise LimitError(
            f"{runs:,} runs (policies × points × replications) are past the limit of "
            f"{limits.MAX_RUNS:,}; use fewer replications of more cycles, or a smaller sweep"
        )
    if runs * int(cycles) > limits.MAX_TOTAL_CYCLES:
        raise LimitError(
            f"{runs:,} runs of {cycles:,} cycles are past the limit of {limits.MAX_TOTAL_CYCLES:,} "
            "cycles in all; use fewer replications or cycles, or a smaller sweep"
        )
