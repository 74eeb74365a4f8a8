"""The parts of a timeline, whatever it is of and whatever draws it. Across is in days, and down
is in points."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from relot.sim.charts.wording import Calendar

NOTE = 12.0  # the height of a line of labels
ROW = 31.0  # a bar, its outline and a line of labels
HEADING = 17.0
MOST_ROWS_HEIGHT = 5 * ROW

Facts = tuple[str, ...]
"""A heading and some lines, for a tooltip."""
Extent = tuple[float, float, bool]
"""From when to when something takes up its row, and whether a label follows it."""
Tone = Literal["plain", "strong", "muted", "alert"]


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


class Lane(NamedTuple):
    """A named strip. The "strong" lane of a ``section`` is its heading, and ``hours`` is a key of
    the timeline's ``time_off``."""

    name: str
    band: Band
    tone: Tone = "plain"
    section: str = ""
    hours: str = ""


class Subject(NamedTuple):
    """A job, shipment or order, which all shapes that name it as their ``subject`` show together.

    It is ``notable`` if it is changed or late. A job that may be moved has a ``start``. A late
    order has the ids of its ``cause``, from itself back to the root, and that as a ``sentence``.
    """

    facts: Facts
    notable: bool = False
    start: float | None = None
    cause: Sequence[str] = ()
    sentence: str = ""


class Bar(NamedTuple):
    """A span of time. ``kind`` is a key of `looks.BARS`, and a ``group`` shares one colour."""

    kind: str
    group: int
    start: float
    end: float
    band: Band
    facts: Facts = ()
    subject: str = ""


class Mark(NamedTuple):
    """An instant. ``kind`` is a key of `looks.MARKS`."""

    kind: str
    group: int
    day: float
    y: float
    facts: Facts = ()
    subject: str = ""


class Label(NamedTuple):
    """Words for a span. Of ``texts`` the first that fits is shown, and lower ranks choose first.

    A label stays in its lane, and is left out if a day is narrower than ``least_scale`` points.
    If it belongs inside a bar that is too small, one of ``outside`` is put near the bar instead.
    Each text needs the room of its counterpart in ``alike``, so that a lane is worded evenly.
    """

    texts: Sequence[str]
    start: float
    end: float
    band: Band
    place: Literal["inside", "centre", "near", "beside"]
    rank: float = 9.0
    tone: Tone = "plain"
    outside: Sequence[str] = ()
    alike: Sequence[str] = ()
    least_scale: float = 0.0
    subject: str = ""


class Curve(NamedTuple):
    """A stock, straight between its points. What is owed is negative.

    One that lies in a lane has its ``zero`` so many points down, and its levels in points.
    """

    name: str
    colour: str
    style: Literal["area", "solid", "dashed", "dotted"]
    days: Any
    levels: Any
    zero: float = 0.0


@dataclass
class Timeline:
    """Everything in one Gantt chart.

    ``pace`` is the usual number of days from one bar of a lane to the next. It sets the size of
    marks, the reach of labels and the range of zoom. ``stripes`` are shaded behind all lanes,
    and ``time_off`` behind those with such hours. ``curves`` get a panel of their own.
    """

    calendar: Calendar
    span: tuple[float, float]
    pace: float
    name: str = ""
    caption: str = ""
    inches: float = 10.5
    lanes: list[Lane] = field(default_factory=list)
    stripes: list[tuple[float, float]] = field(default_factory=list)
    bars: list[Bar] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    curves: list[Curve] = field(default_factory=list)
    lane_curves: list[Curve] = field(default_factory=list)
    time_off: dict[str, list[tuple[float, float]]] = field(default_factory=dict)
    subjects: dict[str, Subject] = field(default_factory=dict)

    @property
    def height(self) -> float:
        """The height that the chart would like, in points."""
        return self.lanes[-1].band.bottom if self.lanes else 0.0

    def add(self, shape: Bar | Mark | Label) -> None:
        """Add a shape, unless it is a bar of no length."""
        if isinstance(shape, Label):
            self.labels.append(shape)
        elif isinstance(shape, Mark):
            self.marks.append(shape)
        elif shape.end - shape.start > 1e-9 * self.pace:
            self.bars.append(shape)

    def add_lane(
        self, name: str, height: float, tone: Tone = "plain", section: str = "", hours: str = ""
    ) -> Band:
        """Open a lane under the others."""
        if section and section != (self.lanes[-1].section if self.lanes else ""):
            heading = Band(self.height, self.height + HEADING)
            self.lanes.append(Lane(section, heading, "strong", section))
        band = Band(self.height, self.height + height)
        self.lanes.append(Lane(name, band, tone, section, hours))
        return band

    def add_rows(self, name: str, extents: list[Extent], head: float = 0) -> list[Band]:
        """Open a lane with as few rows as keep the extents apart, and give each its row."""
        # Trouble is given room for its label for as long as the lane stays low.
        for share_of_width in (0.09, 0.045, 0.0):
            label_room = share_of_width * (self.span[1] - self.span[0])
            rows = first_fit(extents, 0.02 * self.pace, label_room)
            if (count := max(rows, default=0) + 1) * ROW <= MOST_ROWS_HEIGHT:
                break
        pitch = min(ROW, MOST_ROWS_HEIGHT / count)
        lane = self.add_lane(name, 9 + head + count * pitch + NOTE * (pitch < ROW))
        tops = (lane.top + 8 + head + row * pitch for row in rows)
        return [Band(top, top + min(15, 0.62 * pitch)) for top in tops]


def first_fit(extents: list[Extent], gap: float, label_room: float) -> list[int]:
    """For each extent in turn, the first row that is free."""
    rows: list[int] = []
    free_from: list[float] = []
    for begin, end, labelled in extents:
        row = next((row for row, free in enumerate(free_from) if free <= begin), len(free_from))
        free_from[row : row + 1] = [end + gap + label_room * labelled]
        rows.append(row)
    return rows
