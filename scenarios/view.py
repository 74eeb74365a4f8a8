"""What a result has to say, apart from where it is shown: terminal, folder, page or notebook."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from relot.scenarios.files.output import (
    check_free,
    csv_bytes,
    sealed,
    write_atomic,
    write_files,
)

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from relot.scenarios.scenario import Scenario
    from relot.sim import Result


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

    A Gantt chart lists its labelled ``timelines``, and its range of ``cycles`` if it has one.
    """

    name: str
    title: str
    draw: Callable[[], "Figure"]
    timelines: Sequence[tuple[str, "Result"]] = ()
    cycles: tuple[int, int] | None = None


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
    scenario: "Scenario | None" = None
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


class Presentable(ABC):
    """A result that prints well, shows in a notebook, and saves itself as files or as a page."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The result in plain types, as ``--json`` prints it."""

    @abstractmethod
    def view(self) -> View:
        """The result in words, tables and charts."""

    def save(self, folder: str | PathLike[str], *, overwrite: bool = False) -> list[Path]:
        """Write the tables as CSV and the charts as PNG and SVG, as ``--out`` does."""
        from relot.sim.charts.style import figure_bytes

        view = self.view()
        files = {f"{stem}.csv": csv_bytes(table()) for stem, table in view.data.items()}
        files |= {name: content() for name, content in view.files.items()}
        for chart in view.charts:
            figure = chart.draw()
            files[f"{chart.name}.png"] = figure_bytes(figure, "png")
            files[f"{chart.name}.svg"] = figure_bytes(figure, "svg")
        return write_files(Path(folder), files, overwrite, view.inputs)

    def write_report(
        self, path: str | PathLike[str], *, command: str | None = None, overwrite: bool = False
    ) -> Path:
        """Write one self-contained HTML page, as ``--report`` does."""
        from relot.scenarios.report import render_report

        view = self.view()
        check_free(Path(path), overwrite=overwrite, inputs=view.inputs)
        page = render_report(view, command=command)
        write_atomic(Path(path), sealed(page.encode(errors="replace")))
        return Path(path)

    def __str__(self) -> str:
        from relot.scenarios.terminal import as_text

        return as_text(self.view())

    def _repr_html_(self) -> str:
        from relot.scenarios.report import render_fragment

        return render_fragment(self.view())
