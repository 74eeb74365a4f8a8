"""The parts of a timeline, whatever draws them. Across is in days, and down is in points."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from relot.sim.charts.wording import Calendar

BarKind = Literal[
    "closure", "ideal", "run", "transit", "order", "setup", "starved", "held", "delayed", "late"
]
MarkKind = Literal[
    "planned", "arrival", "due", "delivery", "loss", "spoilage", "cancel", "expire", "news", "back"
]
Place = Literal["inside", "centre", "near", "beside"]
Tone = Literal["plain", "strong", "muted", "alert"]
Facts = tuple[str, ...]
"""A heading and some lines, for a tooltip."""


class Band(NamedTuple):
    """A strip across the chart."""

    top: float
    bottom: float

    @property
    def middle(self) -> float:
        return (self.top + self.bottom) / 2

    def scaled(self, factor: float) -> "Band":
        """A wider or narrower strip about the same middle."""
        half = (self.bottom - self.top) / 2 * factor
        return Band(self.middle - half, self.middle + half)


class Bar(NamedTuple):
    """A span of time."""

    kind: BarKind
    cycle: int
    start: float
    end: float
    band: Band
    facts: Facts = ()


class Mark(NamedTuple):
    """An instant."""

    kind: MarkKind
    cycle: int
    day: float
    y: float
    facts: Facts = ()


class Label(NamedTuple):
    """Words for a span. Of ``texts`` the first that fits is shown, and lower ranks choose first.

    A label stays in its ``lane``, and is left out if a day is narrower than ``least_scale`` points.
    If it belongs inside a bar that is too small, one of ``outside`` is put near the bar instead.
    Each text needs the room of its counterpart in ``alike``, so that a lane is worded evenly.
    """

    texts: tuple[str, ...]
    start: float
    end: float
    band: Band
    lane: Band
    place: Place
    rank: float = 9.0
    tone: Tone = "plain"
    least_scale: float = 0.0
    outside: tuple[str, ...] = ()
    alike: tuple[str, ...] = ()


@dataclass
class Timeline:
    """Everything in the Gantt chart of one simulation."""

    calendar: Calendar
    cycles: tuple[int, int]
    cycle_days: float
    span: tuple[float, float]
    lanes: dict[str, Band] = field(default_factory=dict)
    bars: list[Bar] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)

    @property
    def height(self) -> float:
        """The height that the chart would like, in points."""
        return max((lane.bottom for lane in self.lanes.values()), default=0.0)

    @property
    def kinds(self) -> set[str]:
        """The kinds of bar and mark that occur."""
        return {bar.kind for bar in self.bars} | {mark.kind for mark in self.marks}

    def add_lane(self, name: str, height: float) -> Band:
        """Open a lane under the others."""
        self.lanes[name] = lane = Band(self.height, self.height + height)
        return lane
