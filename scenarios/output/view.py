"""Shows and saves a result's view."""

from abc import ABC, abstractmethod
from os import PathLike
from pathlib import Path
from typing import Any

from relot.scenarios.output.content import Chart, Table, View
from relot.scenarios.output.writing import check_free, csv_bytes, sealed, write_atomic, write_files

__all__ = ["Chart", "Presentable", "Table", "View"]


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
        from relot.scenarios.output.report import render_report

        view = self.view()
        check_free(Path(path), overwrite=overwrite, inputs=view.inputs)
        page = render_report(view, command=command)
        write_atomic(Path(path), sealed(page.encode(errors="replace")))
        return Path(path)

    def __str__(self) -> str:
        from relot.scenarios.output.terminal import as_text

        return as_text(self.view())

    def _repr_html_(self) -> str:
        from relot.scenarios.output.report import render_fragment

        return render_fragment(self.view())
