"""Checking a scenario: every fault and doubt at once."""

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from relot.scenarios.files.document import normalised
from relot.scenarios.files.plant.assumptions import size_of
from relot.scenarios.files.plant.findings import Finding, InputTable, Level, Reading
from relot.scenarios.files.plant.structure import doubt_timing
from relot.scenarios.files.scenario import (
    PlantScenario,
    Scenario,
    ScenarioLike,
    built,
    load_scenario,
    read_scenario,
)
from relot.scenarios.output.view import Presentable, Table, View
from relot.scenarios.output.words import counted
from relot.sim.errors import RelotError

_FIELD = re.compile(r"([\w.]+) = (?:'(.*?)'|(.*?)): (.*)")


@dataclass(frozen=True, repr=False)
class Check(Presentable):
    """The findings, and the ``tables`` as read. With faults, ``scenario`` is None."""

    source: str
    findings: tuple[Finding, ...]
    tables: tuple[InputTable, ...]
    scenario: Scenario | None = field(compare=False)

    def __repr__(self) -> str:
        return f"<Check of {self.source!r}: {self.summary}>"

    @property
    def faults(self) -> list[Finding]:
        """What must be mended before the scenario can run."""
        return [finding for finding in self.findings if finding.level == "fault"]

    @property
    def doubts(self) -> list[Finding]:
        """What can run, but may not be what was meant."""
        return [finding for finding in self.findings if finding.level == "doubt"]

    @property
    def summary(self) -> str:
        """Such as "2 faults and no doubts"."""
        counts = (("fault", len(self.faults)), ("doubt", len(self.doubts)))
        return " and ".join(counted(n, word) if n else f"no {word}s" for word, n in counts)

    def to_dict(self) -> dict[str, Any]:
        def entry(finding: Finding) -> dict[str, Any]:
            return asdict(finding) | {"message": str(finding)}

        names = ("file", "sheet", "section", "columns", "notes", "passed_over")
        return {
            "source": self.source,
            "ok": not self.faults,
            "faults": list(map(entry, self.faults)),
            "doubts": list(map(entry, self.doubts)),
            "tables": [
                {name: getattr(table, name) for name in names} | {"rows": len(table.rows)}
                for table in self.tables
            ],
        }

    def view(self) -> View:
        answer = []
        if isinstance(self.scenario, PlantScenario):
            answer.append(f"The plant has {size_of(self.scenario.plant)}.")
        rows = [
            (
                table.sheet or Path(table.file).name,
                table.section,
                f"{len(table.rows):,}",
                ", ".join(
                    key
                    + f" = {name!r}" * (key != name)
                    + (f" ({table.notes[key]})" if key in table.notes else "")
                    for key, name in table.columns.items()
                ),
                ", ".join(table.passed_over),
            )
            for table in self.tables
            if table.rows and table.section != "settings"
        ]
        read = Table("Tables", ("Table", "Read as", "Rows", "Columns used", "Passed over"), rows)
        lists = [("Faults, to be mended", self.faults), ("Doubts, to be looked at", self.doubts)]
        return View(
            f"{self.source or 'The scenario'}: {self.summary}",
            answer,
            [read] if rows else [],
            snippets=[(title, "\n".join(map(str, found))) for title, found in lists if found],
        )


def check(
    source: ScenarioLike | Mapping[str, Any],
    *,
    changes: Mapping[str, object] | None = None,
    within: str | PathLike[str] | None = None,
) -> Check:
    """List every fault and doubt of a scenario, and raise no error for them.

    ``source`` is what `load_scenario` or `scenario_from_dict` takes.
    """
    name = fspath(source) if isinstance(source, str | PathLike) else getattr(source, "source", "")
    reading, scenario = Reading(name, within=within), None
    try:
        if isinstance(source, Mapping):
            scenario = built(normalised(source), reading, changes or {})
        elif isinstance(source, str | PathLike):
            scenario = read_scenario(reading, changes or {})
        else:
            scenario = load_scenario(source, changes=changes, within=within)
    except RelotError as error:
        if not reading.faults:
            lines = getattr(error, "every", None) or str(error).splitlines()
            reading.findings += [_parsed("fault", line, name) for line in lines]
    if isinstance(scenario, PlantScenario):
        reading = replace(scenario.reading, findings=list(scenario.reading.findings))
        doubt_timing(scenario.plant, reading)
        listed = scenario.document.get("line") or scenario.document.get("calendar")
        if scenario.plant.network.lines and not listed:
            cure = "none is listed, so all work day and night; to give them working hours, add a "
            reading.add("doubt", f"{cure}calendar and name it in defaults.line.calendar", "line")
    elif scenario is not None:
        reading.findings += [_parsed("doubt", line, name) for line in scenario.warnings]
    order = {(table.file, table.sheet): at for at, table in enumerate(reading.tables)}
    findings = sorted(
        {str(finding): finding for finding in reading.findings}.values(),
        key=lambda f: (
            f.level != "fault",
            order.get((f.file, f.sheet), -1),
            f.in_table and (f.row or 0),
        ),
    )
    return Check(name, tuple(findings), tuple(reading.tables), scenario)


def _parsed(level: Level, message: str, file: str) -> Finding:
    """A finding from a message such as "demand.rate = -1: give a number of 0 or more"."""
    message = message.removeprefix(f"{file}: ")
    if parts := _FIELD.fullmatch(message):
        return Finding(level, parts[4], file, key=parts[1], value=parts[2] or parts[3] or "")
    return Finding(level, message, file)
