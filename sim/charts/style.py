"""The look that all charts share. It needs no pyplot and leaves Matplotlib's settings alone."""

import io
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, Literal

import matplotlib
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text

PALETTE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#7A68A6", "#8C7A4F")
"""Okabe and Ito's colours, which colour-blind readers can tell apart, and two more."""

INK, MUTED, FAINT, ALERT = "#1F2933", "#5F6B7A", "#E4E7EB", "#B3261E"
PNG_DPI = 160

# Control characters and lone surrogates, which no font draws and XML forbids.
_UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_SAVING = threading.RLock()


def plain(text: object) -> str:
    """Text that Matplotlib shows as it is: never as a formula, and never hidden from a legend."""
    shown = _UNPRINTABLE.sub(" ", str(text)).replace("$", r"\$")
    return "\u200b" + shown if shown.startswith("_") else shown


@contextmanager
def any_script() -> Iterator[None]:
    """Measure or draw text quietly, even if no installed font has its letters."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        warnings.filterwarnings("ignore", "Matplotlib currently does not support .* natively")
        yield


class ChartFigure(Figure):
    """A figure that finds fonts for users' text, and shows itself in Jupyter."""

    def draw(self, renderer: Any) -> None:
        for text in self.findobj(Text):
            if not text.get_text().isascii():
                _add_fonts(text)
        with any_script():
            super().draw(renderer)

    def get_tightbbox(self, *args: Any, **kwargs: Any) -> Any:
        with any_script():
            return super().get_tightbbox(*args, **kwargs)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        return figure_bytes(self, "png"), {"width": round(self.get_figwidth() * 96)}


def new_figure(width: float, height: float) -> Figure:
    """An empty figure of this size in inches."""
    layout = ConstrainedLayoutEngine(w_pad=0.1, h_pad=0.07)
    figure = ChartFigure(figsize=(width, height), layout=layout, facecolor="white")
    FigureCanvasAgg(figure)
    return figure


def axes_or_new(ax: Axes | None, size: tuple[float, float] = (7, 4)) -> Axes:
    """``ax``, or the axes of a new figure, in the house style."""
    if ax is None:
        ax = new_figure(*size).add_subplot()
    if not ax.has_data():
        ax.set_prop_cycle(color=PALETTE)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(MUTED)
    ax.tick_params(color=MUTED, labelcolor=INK, labelsize=9, length=3)
    ax.grid(visible=True, axis="y", color=FAINT, linewidth=0.7)
    ax.set_axisbelow(True)
    return ax


def figure_bytes(figure: Figure, format: Literal["png", "svg"]) -> bytes:
    """The figure as a file. Figures that were built alike give the same bytes."""
    buffer = io.BytesIO()
    metadata = {"Software": None} if format == "png" else {"Date": None, "Creator": None}
    # Text stays text in SVG: it can be edited on a slide, and the viewer has fonts for any script.
    settings: Any = {"svg.hashsalt": "relot", "svg.fonttype": "none", "savefig.bbox": None}
    with _SAVING, matplotlib.rc_context(settings), any_script():
        figure.savefig(buffer, format=format, dpi=PNG_DPI, metadata=metadata, facecolor="white")
    return buffer.getvalue()


def _add_fonts(text: Text) -> None:
    families = text.get_fontfamily()
    needed = {_family_with(letter) for letter in text.get_text() if not letter.isascii()}
    if more := sorted(name for name in needed if name and name not in families):
        text.set_fontfamily([*families, *more])


@cache
def _family_with(letter: str) -> str | None:
    """An installed family with a letter that Matplotlib's own font lacks."""
    if _has_letter(font_manager.findfont("DejaVu Sans"), letter):
        return None
    for font in sorted(font_manager.fontManager.ttflist, key=lambda font: font.name):
        usable = font.style == "normal" and font.weight == 400 and "Last Resort" not in font.name
        if usable and _has_letter(font.fname, letter):
            return font.name
    return None


def _has_letter(path: str, letter: str) -> bool:
    try:
        font = font_manager.get_font(path)
        return bool(font.scalable and font.get_char_index(ord(letter)))
    except (OSError, RuntimeError):
        return False
