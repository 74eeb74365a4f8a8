"""What a result has to say, apart from where it is shown: terminal, folder, page or notebook."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from relot.sim import Result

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

    A Gantt chart can also ``lay_out`` its timelines, for the page. One of the two-stage chain
    lists its labelled results as ``timelines`` instead, with its range of ``cycles`` if it has one.
    """

    name: str
    title: str
    draw: Callable[[], "Figure"]
    timelines: Sequence[tuple[str, Result]] = ()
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

    @property
    def inputs(self) -> list[Path]:
        """The files that were read for this result."""
        read = list(self.scenario.inputs) if self.scenario else []
        return [*read, self.source] if self.source else read
