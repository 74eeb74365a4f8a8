"""What all lanes have in common: rows, and the shapes in them."""

from collections.abc import Sequence
from typing import cast

from relot.sim.chain import Chain
from relot.sim.chain.log import Event
from relot.sim.charts.shapes import (
    Band,
    Bar,
    BarKind,
    Facts,
    Label,
    Mark,
    MarkKind,
    Place,
    Timeline,
    Tone,
)
from relot.sim.charts.story import Story
from relot.sim.charts.wording import length
from relot.sim.limits import DAYS_PER_YEAR as YEAR

NOTE = 12.0  # the height of a line of labels
ROW = 31.0  # a bar, its outline and a line of labels
MOST_ROWS_HEIGHT = 5 * ROW

Extent = tuple[float, float, bool]
"""From when to when a shipment or an order takes up its row, and whether a label follows it."""

_SPAN_NAMES = {
    "setup": "Set-up",
    "run": "Run",
    "starved": "Starved of material",
    "held": "Held at the dock",
    "transit": "In transit",
    "delayed": "Delayed",
}


class Lane:
    """Adds bars, marks and labels to a timeline. It takes times in years."""

    def __init__(self, timeline: Timeline, story: Story, chain: Chain, simulated: int) -> None:
        self.timeline, self.story, self.chain = timeline, story, chain
        self.cycles = range(timeline.cycles[0], timeline.cycles[1] + 1)
        self.simulated = simulated
        self.lane = Band(0, 0)

    def open_rows(self, name: str, extents: list[Extent], head: float = 0) -> list[Band]:
        """Open a lane with as few rows as keep the extents apart, and give each its row."""
        first, last = self.timeline.span
        gap = 0.02 * self.chain.ideal.cycle
        # Trouble is given room for its label for as long as the lane stays low.
        for share_of_width in (0.09, 0.045, 0.0):
            rows = _first_fit(extents, gap, share_of_width * (last - first) / YEAR)
            if (count := max(rows) + 1) * ROW <= MOST_ROWS_HEIGHT:
                break
        pitch = min(ROW, MOST_ROWS_HEIGHT / count)
        thickness = min(15, 0.62 * pitch)
        self.lane = self.timeline.add_lane(name, 9 + head + count * pitch + NOTE * (pitch < ROW))
        tops = (self.lane.top + 8 + head + row * pitch for row in rows)
        return [Band(top, top + thickness) for top in tops]

    def add_loss_marks(
        self, events: list[Event], times: list[float], band: Band, facts: Facts
    ) -> None:
        together = len(times) > 1 and times[0] == times[1]
        heights = band.scaled(0.6) if together else (band.middle, band.middle)
        for event, time, y in zip(events, times, heights, strict=False):
            self.add_mark(cast(MarkKind, event.kind), event.cycle, time, y, facts)

    def lateness(self, late: float) -> str:
        if abs(late) <= self.chain.time_tolerance:
            return "on time"
        return f"{length(abs(late) * YEAR)} {'late' if late > 0 else 'early'}"

    def period(self, start: float, end: float) -> str:
        full = self.timeline.calendar.full
        return f"From {full(start * YEAR)} to {full(end * YEAR)} ({length((end - start) * YEAR)})"

    def add_span(self, event: Event, band: Band, name: str, facts: list[str]) -> None:
        heading = f"{name}: {_SPAN_NAMES[event.kind].lower()}"
        details = (heading, self.period(event.start, event.end), *facts)
        self.add_bar(cast(BarKind, event.kind), event.cycle, event.start, event.end, band, details)

    def add_bar(
        self, kind: BarKind, cycle: int, start: float, end: float, band: Band, facts: Facts = ()
    ) -> None:
        if end > start + self.chain.time_tolerance:
            self.timeline.bars.append(Bar(kind, cycle, start * YEAR, end * YEAR, band, facts))

    def add_mark(
        self, kind: MarkKind, cycle: int, time: float, y: float, facts: Facts = ()
    ) -> None:
        self.timeline.marks.append(Mark(kind, cycle, time * YEAR, y, facts))

    def add_label(
        self,
        texts: Sequence[str],
        start: float,
        end: float,
        band: Band,
        place: Place,
        rank: float = 9.0,
        tone: Tone = "plain",
        outside: tuple[str, ...] = (),
        alike: tuple[str, ...] = (),
    ) -> None:
        label = Label(tuple(texts), start * YEAR, end * YEAR, band, self.lane, place, rank, tone)
        self.timeline.labels.append(label._replace(outside=outside, alike=alike))


def _first_fit(extents: list[Extent], gap: float, label_room: float) -> list[int]:
    rows: list[int] = []
    free_from: list[float] = []
    for begin, end, labelled in extents:
        row = next((row for row, free in enumerate(free_from) if free <= begin), len(free_from))
        free_from[row : row + 1] = [end + gap + label_room * labelled]
        rows.append(row)
    return rows
