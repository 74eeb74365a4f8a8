"""How each kind of bar and mark looks. Shade, hatching and shape tell them apart without colour."""

from typing import NamedTuple

from matplotlib.colors import to_hex, to_rgb

from relot.sim.charts.style import ALERT, INK, MUTED, PALETTE

CYCLE = "cycle"
"""Stands for the colour of a bar's own cycle."""


class BarLook(NamedTuple):
    """``strength`` is how much of the face's colour is mixed into white."""

    name: str
    face: str
    edge: str
    strength: float = 1.0
    hatch: str = ""


class MarkLook(NamedTuple):
    """``outline`` is a polygon about the origin, with y upwards and a radius of about 1."""

    name: str
    outline: tuple[tuple[float, float], ...]
    face: str
    edge: str = "#FFFFFF"
    size: float = 9.0


BARS = {
    "closure": BarLook("Link closed", MUTED, "none", 0.28),
    "ideal": BarLook("Ideal schedule", "none", "#7B8794"),
    "run": BarLook("Run", CYCLE, CYCLE, 0.5),
    "transit": BarLook("In transit", CYCLE, CYCLE, 0.28),
    "order": BarLook("Order open", CYCLE, CYCLE, 0.28),
    "starved": BarLook("Starved", "#FFFFFF", MUTED, hatch="xxxx"),
    "held": BarLook("Held at dock", CYCLE, INK, 0.15, "...."),
    "delayed": BarLook("Delayed", CYCLE, INK, 0.28, "////"),
    "setup": BarLook("Set-up", INK, INK),
    "late": BarLook("Backlog", ALERT, "none"),
}
"""In the order in which they are drawn."""

_DIAMOND = ((0, 1), (1, 0), (0, -1), (-1, 0))
_HALF_CROSS = ((0, 0.4), (0.6, 1), (1, 0.6), (0.4, 0), (1, -0.6), (0.6, -1))
_CROSS = (*_HALF_CROSS, *((-x, -y) for x, y in _HALF_CROSS))
_STAR = ((0, 1), (0.3, 0.3), (1, 0), (0.3, -0.3), (0, -1), (-0.3, -0.3), (-1, 0), (-0.3, 0.3))
_HOURGLASS = ((-0.8, 1), (0.8, 1), (0.15, 0), (0.8, -1), (-0.8, -1), (-0.15, 0))
_SQUARE = ((-1, 1), (1, 1), (1, -1), (-1, -1))

MARKS = {
    "planned": MarkLook("Planned arrival", _DIAMOND, "#FFFFFF", MUTED, 7.5),
    "arrival": MarkLook("Arrival", _DIAMOND, INK),
    "due": MarkLook("Due", ((-0.07, 1), (0.07, 1), (0.07, -1), (-0.07, -1)), INK, "none", 19),
    "delivery": MarkLook("Late delivery", _SQUARE, "#FFFFFF", ALERT, 4.5),
    "loss": MarkLook("Arrival with loss", _CROSS, ALERT, size=11),
    "spoilage": MarkLook("Arrival, spoiled", _STAR, ALERT, size=13),
    "cancel": MarkLook("Cancelled", _CROSS, INK, size=10),
    "expire": MarkLook("Expired", _HOURGLASS, INK, size=11),
    "news": MarkLook("News, new plan", ((-1, 0.8), (1, 0.8), (0, -1)), INK),
    "back": MarkLook("Back on calendar", ((-0.8, 1), (1, 0), (-0.8, -1)), "#1B7F4B"),
}

LEGEND_ORDER = (
    *("setup", "run", "starved", "ideal", "transit", "delayed", "held", "closure"),
    *("planned", "arrival", "loss", "spoilage", "order", "due", "late", "delivery"),
    *("cancel", "expire", "news", "back"),
)
TONES = {"plain": INK, "strong": INK, "muted": MUTED, "alert": ALERT}


def bar_colours(kind: str, cycle: int) -> tuple[str, str]:
    """The face and the edge of a bar."""
    look, own = BARS[kind], PALETTE[(cycle - 1) % len(PALETTE)]
    face, edge = (own if colour == CYCLE else colour for colour in (look.face, look.edge))
    return tint(face, look.strength) if look.strength < 1 else face, edge


def tint(colour: str, strength: float) -> str:
    """A colour mixed into white."""
    red, green, blue = (1 - strength * (1 - part) for part in to_rgb(colour))
    return to_hex((red, green, blue))


def mark_scale(cycle_points: float) -> float:
    """Marks shrink where cycles are narrow, or they would run into one another."""
    return min(1.0, max(0.45, cycle_points / 18))
