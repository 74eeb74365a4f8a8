"""Fills the page's templates from a view."""

import datetime as dt
import hashlib
from base64 import b64encode
from functools import cache
from importlib import resources
from typing import Any, Literal, NamedTuple

import jinja2
from markupsafe import Markup
from matplotlib.figure import Figure

from relot import __version__
from relot.scenarios.report.gantt import gantt_data
from relot.scenarios.view import Chart, View
from relot.scenarios.words import printable
from relot.sim.charts.figures import stacked_pages
from relot.sim.charts.style import figure_bytes

MOST_ROWS = 2_000
"""The longest table that a page shows. The CSV files hold all rows."""

_TIMELINES_A_SHEET = 2  # more would print too small to read
_LARGEST_SVG = 1_000_000  # bytes; a chart of more shapes than this is lighter as pixels


class Image(NamedTuple):
    """A figure as a data address, with its size in CSS pixels."""

    source: str
    width: int
    height: int


class Picture(NamedTuple):
    """A chart as images, and as data for the script if it is a Gantt chart."""

    title: str
    images: list[Image]
    gantt: dict[str, Any] | None = None


def render_report(view: View, *, command: str | None = None) -> str:
    """A page that needs no network: the answer, charts, tables, assumptions and ``command``."""
    start = view.scenario.start if view.scenario else None
    pictures = [_page_picture(chart, start) for chart in view.charts]
    script = _asset("labels.js", "axis.js", "panels.js", "gantt.js")
    return _render(
        "report.html.jinja",
        view,
        pictures=pictures,
        command=command,
        style=Markup(_asset("result.css", "page.css")),
        script=Markup(script) if any(picture.gantt for picture in pictures) else None,
        script_hash=b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        product=f"relot {__version__}",
    )


def render_fragment(view: View) -> str:
    """The same content for a notebook: no script, and styles that reach nothing outside it."""
    # Notebook viewers drop SVG images that they do not trust, but show PNG.
    pictures = [Picture(chart.title, [_image(chart.draw(), "png")]) for chart in view.charts]
    return _render(
        "fragment.html.jinja", view, pictures=pictures, style=Markup(_asset("result.css"))
    )


def _render(template: str, view: View, **values: object) -> str:
    assumptions = view.scenario.assumptions() if view.scenario else None
    page = _templates().get_template(template)
    return page.render(view=view, assumptions=assumptions, most_rows=MOST_ROWS, **values)


def _page_picture(chart: Chart, start: dt.date | None) -> Picture:
    if len(chart.timelines) > _TIMELINES_A_SHEET:
        figures = stacked_pages(
            chart.timelines, _TIMELINES_A_SHEET, start=start, cycles=chart.cycles
        )
    else:
        figures = [chart.draw()]
    gantt = gantt_data(chart, start) if chart.timelines else None
    return Picture(chart.title, [_image(figure, "svg") for figure in figures], gantt)


def _image(figure: Figure, format: Literal["png", "svg"]) -> Image:
    # An image keeps the chart's own ids, styles and text apart from the page.
    data = figure_bytes(figure, format)
    if format == "svg" and len(data) > _LARGEST_SVG:
        format, data = "png", figure_bytes(figure, "png")
    kind = "svg+xml" if format == "svg" else "png"
    width, height = (round(inches * 96) for inches in figure.get_size_inches())
    source = f"data:image/{kind};base64,{b64encode(data).decode()}"
    return Image(source, width, height)


@cache
def _templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: value if isinstance(value, Markup) else printable(value),
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )


def _asset(*names: str) -> str:
    folder = resources.files("relot.scenarios.report")
    return "\n".join(folder.joinpath(name).read_text(encoding="utf-8") for name in names)
