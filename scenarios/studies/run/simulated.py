"""What the results of `run` share, for a chain and a plant."""

from abc import abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, Generic, TypeVar

from relot.policies.loading.spec import PolicySpec
from relot.scenarios.files.scenario import Scenario
from relot.scenarios.output.presenting import DataFrame
from relot.scenarios.output.view import Presentable, Table
from relot.scenarios.output.words import instant, moment
from relot.scenarios.output.writing import write_files
from relot.scenarios.studies.run.reasons import Details, reason_tables, stopped_warnings
from relot.sim import Costs, Result, Service
from relot.sim.errors import InputError, LimitError, PlanError
from relot.sim.plant import PlantResult

_Result = TypeVar("_Result", Result, PlantResult)


@contextmanager
def blaming(source: str) -> Iterator[None]:
    """Put a file's name before the error of a simulation."""
    try:
        yield
    except (InputError, LimitError, PlanError) as error:
        if not source:
            raise
        raise type(error)(f"{source}: {error}") from error


@dataclass(frozen=True)
class Draw:
    """Which replication of an experiment a run replays. A plant has no ``cycles``."""

    seed: int
    replication: int
    cycles: int | None = None


@dataclass(frozen=True, repr=False)
class Simulated(Presentable, Generic[_Result]):
    """A simulated scenario. ``result`` holds the event log and the ledger in full."""

    scenario: Scenario
    policy: PolicySpec
    result: _Result
    draw: Draw | None = None

    def __repr__(self) -> str:
        what = f"{self.scenario.name!r}, {self.policy.label}"
        return f"<{type(self).__name__} {what}: extra {self.costs.extra:,.1f}>"

    @property
    def costs(self) -> Costs:
        """What the plan costs."""
        return self.result.costs

    @property
    def service(self) -> Service:
        """What the customers saw."""
        return self.result.service

    @property
    def _details(self) -> Details:
        return [plan.details for _, plan in self.result.replans]

    def _reasons(self) -> list[Table]:
        dates = [moment(state.time, self.scenario.start) for state, _ in self.result.replans]
        return reason_tables(self._details, dates, self.policy)

    def _dated(self, table: DataFrame, *columns: str) -> DataFrame:
        start = self.scenario.start
        if start is not None:
            for column in columns:
                dates = [None if time != time else instant(time, start) for time in table[column]]
                table[f"{column}_date"] = dates
        return table

    def write_workbook(self, path: str | PathLike[str], *, overwrite: bool = False) -> Path:
        """Write the plan that was priced as an xlsx workbook, with its dates."""
        file, inputs = Path(path), self.scenario.inputs
        return write_files(file.parent, {file.name: self._workbook()}, overwrite, inputs)[0]

    @abstractmethod
    def _workbook(self) -> bytes: ...

    @property
    def _title(self) -> str:
        options = self.policy.label.removeprefix(self.policy.name).lstrip(",")
        if self.policy.name == "manual" and isinstance(self.result, PlantResult):
            options = ""
        return f"{self.scenario.name}: policy {self.policy.name}" + f" ({options})" * bool(options)

    def to_dict(self) -> dict[str, Any]:
        """The result in plain types, as ``relot run --json`` prints it."""
        start = self.scenario.start
        return {
            "scenario": self.scenario.name,
            "start": start and start.isoformat(),
            **self.result.to_dict(),
            "policy": self.policy.name,
            "policy_options": self.policy.options,
            "draw": self.draw and dict(vars(self.draw)),
            "warnings": self._warnings(),
        }

    def _warnings(self) -> list[str]:
        warnings = [*self.scenario.warnings, *stopped_warnings(self._details)]
        if (self.scenario.risks or self.scenario.history) and self.draw is None:
            what = "shipment records" if self.scenario.history else "random risks"
            warnings.append(
                f"The scenario's {what} are left out of this run; --seed 1 adds one draw of "
                "them, and relot experiment many."
            )
        elif self.scenario.history:
            warnings += self.scenario.history.warnings
        return warnings
