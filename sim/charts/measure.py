"""The size of a text, without drawing it."""

from bisect import bisect
from functools import cache, lru_cache
from itertools import accumulate, repeat

from matplotlib import font_manager

FONT = ["DejaVu Sans", "sans-serif"]
_LINE = 1.2


def text_size(text: str, size: float, bold: bool = False) -> tuple[float, float]:
    """Width and height in points, from the widths of the letters: far quicker than a layout."""
    width, height = _unit_size(text, bold)
    return width * size, height * size


@lru_cache(maxsize=2**15)
def _unit_size(text: str, bold: bool) -> tuple[float, float]:
    lines = text.split("\n")
    width = max(sum(map(_advance, line, repeat(bold))) for line in lines)
    return width * 1.03, len(lines) * _LINE


@cache
def _advance(letter: str, bold: bool) -> float:
    properties = font_manager.FontProperties(family=FONT[0], weight="bold" if bold else "normal")
    font = font_manager.get_font(font_manager.findfont(properties))
    if not font.get_char_index(ord(letter)):
        return 1.2
    font.set_size(100, 72)
    return font.load_char(ord(letter)).linearHoriAdvance / 65536 / 100


def one_line(name: object) -> str:
    """A user's name for something, as part of a label."""
    text = " ".join(str(name)[:1000].split())
    return text if len(text) <= 40 else text[:39] + "…"


def shortened(text: str, width: float, size: float, bold: bool = False) -> str:
    """One line of at most ``width`` points."""
    text = " ".join(text[:1000].split())
    if text_size(text, size, bold)[0] <= width:
        return text
    used = list(accumulate(text_size(letter, size, bold)[0] for letter in "…" + text))
    return text[: bisect(used[1:], width)].rstrip() + "…"
