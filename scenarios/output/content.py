"""What a result has to say, apart from where it is shown: terminal, folder, page or notebook."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from relot.sim import Result
from relot.sim.plant import PlantResult

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from relot.sim.charts.shapes import Timeline


@dataclass(frozen=True)
class Table:
    """A table to read: its cells are already rounded and worded."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""

    @property
    def numeric(self) -> list[bool]:
        """For each column, whether it holds figures, which line up on the right."""

        def is_figure(cell: str) -> bool:
            return len(cell) < 32 and cell.removeprefix("day ").lstrip("+-−<>±.")[:1].isdigit()

        filled = [
            [row[index] for row in self.rows if row[index] not in ("", "-")]
            for index in range(len(self.columns))
        ]
        return [2 * sum(map(is_figure, cells)) > len(cells) or not cells for cells in filled]


@dataclass(frozen=True)
class Chart:
    """A chart that is drawn only when asked for. ``name`` is the stem of its files.

    A Gantt chart lists its labelled results as ``timelines``, for the page, with the chain's range
    of ``cycles`` if it has one. One of anything else can ``lay_out`` its own.
    """

    name: str
    title: str
    draw: Callable[[], "Figure"]
    timelines: Sequence[tuple[str, Result | PlantResult]] = ()
    cycles: tuple[int, int] | None = None
    lay_out: Callable[[], "list[Timeline]"] = list

    def laid_out(self, start: date | None, *, zoomable: bool) -> "list[Timeline]":
        """The shapes of a Gantt chart; none for another chart."""
        from relot.sim.charts.lanes.timeline import lay_out

        if not self.timelines:
            return self.lay_out()
        alone = len(self.timelines) == 1
        return lay_out(self.timelines, start, self.cycles, alone=alone, zoomable=zoomable)


class Setting(Protocol):
    """What a view needs of a scenario."""

    @property
    def start(self) -> date | None: ...
    @property
    def warnings(self) -> Sequence[str]: ...
    @property
    def inputs(self) -> Collection[Path]: ...
    def assumptions(self) -> Table: ...


@dataclass(frozen=True)
class View:
    """A result in plain words, tables and charts.

    ``data`` holds unrounded tables by the stem of their CSV file, ``files`` anything else to save
    by file name, and ``snippets`` titled blocks of text to show verbatim. ``source`` is a file that
    was read, which saving never replaces.
    """

    title: str
    answer: Sequence[str] = ()
    tables: Sequence[Table] = ()
    charts: Sequence[Chart] = ()
    data: Mapping[str, Callable[[], "pd.DataFrame"]] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    scenario: Setting | None = None
    snippets: Sequence[tuple[str, str]] = ()
    files: Mapping[str, Callable[[], bytes]] = field(default_factory=dict)
    source: Path | None = None

    def __post_init__(self) -> None:
        if self.scenario is not None:
            every = dict.fromkeys([*self.scenario.warnings, *self.warnings])
            object.__setattr__(self, "warnings", list(every))

    def heading(self, sentence: str) -> str:
        """The few words and the colon with which a part of an answer opens, if it has parts."""
        found = re.match(r"[A-Z][\w ]{2,32}:(?= |$)", sentence)
        return found[0] if found and any(each.endswith(":") for each in self.answer) else ""

    @property
    def inputs(self) -> list[Path]:
        """The files that were read for this result."""
        read = list(self.scenario.inputs) if self.scenario else []
        return [*read, self.source] if self.source else read
