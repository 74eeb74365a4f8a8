"""Fills the page's templates from a view."""

import datetime as dt
import hashlib
from base64 import b64encode
from collections.abc import Sequence
from functools import cache
from typing import Any, Literal

import jinja2
from markupsafe import Markup
from matplotlib.figure import Figure

from relot import __version__
from relot.scenarios.output.content import Chart, View
from relot.scenarios.output.report.gantt import asset, gantt_data, gantt_script
from relot.scenarios.output.words import printable
from relot.sim.charts.figures import gantt_figure
from relot.sim.charts.style import figure_bytes

MOST_ROWS = 2_000
"""The longest table that a page shows. The CSV files hold all rows."""

_A_SHEET = 2  # timelines; more would print too small to read
_LARGEST_SVG = 1_000_000  # bytes; a chart of more shapes than this is lighter as pixels

Image = tuple[str, int, int]
"""A figure as a data address, with its size in CSS pixels."""
Picture = tuple[str, list[Image], dict[str, Any] | None]
"""A chart's title, its images, and its data for the script if it is a Gantt chart."""


def render_report(view: View, *, command: str | None = None) -> str:
    """A page that needs no network: the answer, charts, tables, assumptions and ``command``."""
    start = view.scenario.start if view.scenario else None
    pictures = [_page_picture(chart, start) for chart in view.charts]
    script = gantt_script() + asset("report.js")
    return _render(
        "report.html.jinja",
        view,
        pictures,
        folded=False,
        command=command,
        style=Markup(asset("result.css", "gantt.css", "page.css")),
        script=Markup(script) if any(gantt for _, _, gantt in pictures) else None,
        script_hash=b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        product=f"relot {__version__}",
    )


def render_fragment(view: View) -> str:
    """The same content for a notebook: no script, and styles that reach nothing outside it."""
    # Notebook viewers drop SVG images that they do not trust, but show PNG.
    pictures = [(chart.title, [_image(chart.draw(), "png")], None) for chart in view.charts]
    style = Markup(asset("result.css"))
    return _render("fragment.html.jinja", view, pictures, folded=True, style=style)


def _render(template: str, view: View, pictures: Sequence[Picture], **values: object) -> str:
    values["assumptions"] = view.scenario.assumptions() if view.scenario else None
    page = _templates().get_template(template)
    return page.render(view=view, pictures=pictures, most_rows=MOST_ROWS, **values)


def _page_picture(chart: Chart, start: dt.date | None) -> Picture:
    timelines = chart.laid_out(start, zoomable=True)
    if len(timelines) > _A_SHEET:
        still = chart.laid_out(start, zoomable=False)
        figures = [gantt_figure(still[at : at + _A_SHEET]) for at in range(0, len(still), _A_SHEET)]
    else:
        figures = [chart.draw()]
    images = [_image(figure, "svg") for figure in figures]
    return chart.title, images, gantt_data(timelines) if timelines else None


def _image(figure: Figure, format: Literal["png", "svg"]) -> Image:
    # An image keeps the chart's own ids, styles and text apart from the page.
    data = figure_bytes(figure, format)
    if format == "svg" and len(data) > _LARGEST_SVG:
        return _image(figure, "png")
    kind = "svg+xml" if format == "svg" else "png"
    width, height = (round(inches * 96) for inches in figure.get_size_inches())
    return f"data:image/{kind};base64,{b64encode(data).decode()}", width, height


@cache
def _templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.FunctionLoader(asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: value if isinstance(value, Markup) else printable(value),
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
