"""How each kind of bar and mark looks. Shade, hatching and shape tell them apart without colour."""

from collections.abc import Sequence
from math import cos, pi, sin
from typing import NamedTuple

from matplotlib.colors import to_hex, to_rgb

from relot.sim.charts.shapes import Curve, Timeline
from relot.sim.charts.style import ALERT, INK, MUTED, PALETTE

OWN = "own"
"""Stands for the colour of a bar's own group."""
TIME_OFF, LEAST_TIME_OFF = "#E9ECF0", 12  # points; narrower shading would only flicker
_BLUE, _AMBER, _GREEN, _ORANGE = PALETTE[0], PALETTE[1], "#1B7F4B", PALETTE[5]


class BarLook(NamedTuple):
    """``strength`` is how much of the face's colour is mixed into white. Labels may cover a
    ``backdrop``."""

    name: str
    face: str
    edge: str
    strength: float = 1.0
    hatch: str = ""
    dashed: bool = False
    backdrop: bool = False


class MarkLook(NamedTuple):
    """``outline`` is a polygon about the origin, with y upwards and a radius of about 1."""

    name: str
    outline: tuple[tuple[float, float], ...]
    face: str
    edge: str = "#FFFFFF"
    size: float = 9.0
    backdrop: bool = False
    rule: bool = False  # a dotted line down through the lanes


BARS = {
    "closure": BarLook("Link closed", MUTED, "none", 0.28, backdrop=True),
    "off": BarLook("Not working", TIME_OFF, "none", backdrop=True),
    "outage": BarLook("Outage or closure", ALERT, "none", 0.17, backdrop=True),
    "undisrupted": BarLook("Undisrupted plan", "none", "#7B8794", dashed=True, backdrop=True),
    "others": BarLook("Other jobs", MUTED, "none", 0.3),
    "waiting": BarLook("Waits", "#FFFFFF", _ORANGE),
    "kept": BarLook("As planned", "#8DA2B8", "#6B8199", 0.42),
    "slipped": BarLook("Held up", _AMBER, "#A87400", 0.5),
    "changed": BarLook("Changed or new", _BLUE, INK, 0.45),
    "changeover": BarLook("Set-up", MUTED, "none", 0.9),
    "delay": BarLook("Delay", _ORANGE, _ORANGE, 0.62),
    "overdue": BarLook("Late", ALERT, "none"),
    "anyway": BarLook("Late anyway", ALERT, "none", 0.35),
    "ideal": BarLook("Ideal schedule", "none", "#7B8794", dashed=True, backdrop=True),
    "run": BarLook("Run", OWN, OWN, 0.5),
    "transit": BarLook("In transit", OWN, OWN, 0.28),
    "order": BarLook("Order open", OWN, OWN, 0.28),
    "starved": BarLook("Starved", "#FFFFFF", MUTED, hatch="xxxx"),
    "held": BarLook("Held at dock", OWN, INK, 0.15, "...."),
    "delayed": BarLook("Delayed", OWN, INK, 0.28, "////"),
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
_ROUND = tuple((round(cos(n * pi / 6), 2), round(sin(n * pi / 6), 2)) for n in range(12))
_TICK = tuple((0.07 * x, y) for x, y in _SQUARE)

MARKS = {
    "planned": MarkLook("Planned arrival", _DIAMOND, "#FFFFFF", MUTED, 7.5),
    "arrival": MarkLook("Arrival", _DIAMOND, INK),
    "due": MarkLook("Due", _TICK, INK, "none", 19, backdrop=True),
    "delivery": MarkLook("Late delivery", _SQUARE, "#FFFFFF", ALERT, 4.5),
    "loss": MarkLook("Arrival with loss", _CROSS, ALERT, size=11),
    "spoilage": MarkLook("Arrival, spoiled", _STAR, ALERT, size=13),
    "cancel": MarkLook("Cancelled", _CROSS, INK, size=10),
    "expire": MarkLook("Expired", _HOURGLASS, INK, size=11),
    "news": MarkLook("News, new plan", ((-1, 0.8), (1, 0.8), (0, -1)), INK, rule=True),
    "back": MarkLook("Back on calendar", ((-0.8, 1), (1, 0), (-0.8, -1)), _GREEN),
    "deadline": MarkLook("Due, missed", tuple((2 * x, y) for x, y in _TICK), INK, "none", 14),
    "met": MarkLook("Due, on time", _SQUARE, _GREEN, size=6.5),
    "proposed": MarkLook("Proposed, not listed", _ROUND, "#FFFFFF", INK, 4, backdrop=True),
}

LEGEND_ORDER = (
    *("kept", "slipped", "changed", "proposed", "others", "undisrupted", "changeover", "waiting"),
    *("delay", "outage", "off", "overdue", "anyway", "deadline", "met"),
    *("setup", "run", "starved", "ideal", "transit", "delayed", "held", "closure"),
    *("planned", "arrival", "loss", "spoilage", "order", "due", "late", "delivery"),
    *("cancel", "expire", "news", "back"),
)
TONES = {"plain": INK, "strong": INK, "muted": MUTED, "alert": ALERT}


def legend_kinds(timelines: Sequence[Timeline], curves: Sequence[Curve]) -> list[str]:
    """The kinds of bar and mark that occur, but for those that a curve of their name explains."""
    kinds = {shape.kind for each in timelines for shape in each.bars + each.marks}
    kinds |= {"off" for each in timelines if any(each.time_off.values())}
    looks, named = BARS | MARKS, {curve.name for curve in curves}
    return [kind for kind in LEGEND_ORDER if kind in kinds and looks[kind].name not in named]


def bar_colours(kind: str, group: int) -> tuple[str, str]:
    """The face and the edge of a bar."""
    look, own = BARS[kind], PALETTE[(group - 1) % len(PALETTE)]
    face, edge = (own if colour == OWN else colour for colour in (look.face, look.edge))
    return tint(face, look.strength) if look.strength < 1 else face, edge


def tint(colour: str, strength: float) -> str:
    """A colour mixed into white."""
    red, green, blue = (1 - strength * (1 - part) for part in to_rgb(colour))
    return to_hex((red, green, blue))


def mark_scale(pace_points: float) -> float:
    """Marks shrink where bars are narrow, or they would run into one another."""
    return min(1.0, max(0.45, pace_points / 18))
