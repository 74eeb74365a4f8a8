"""The lanes of the supplier, the link, the manufacturer and the orders."""

from collections.abc import Sequence
from math import fsum
from typing import Literal, cast

from relot.sim.chain import Chain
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
from relot.sim.charts.wording import amount, brief_amount, length, share
from relot.sim.limits import DAYS_PER_YEAR as YEAR
from relot.sim.log import Event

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


class Lanes:
    """Turns the story of some cycles into bars, marks and labels."""

    def __init__(self, timeline: Timeline, story: Story, chain: Chain, simulated: int) -> None:
        self.timeline, self.story, self.chain = timeline, story, chain
        self.cycles = range(timeline.cycles[0], timeline.cycles[1] + 1)
        self.simulated = simulated
        self.lane = Band(0, 0)

    def add_stage(self, actor: Literal["supplier", "manufacturer"]) -> None:
        """One row of set-ups and runs, over the outline of the ideal ones."""
        chain, ideal = self.chain, self.chain.ideal
        notes = NOTE - 2 if actor == "manufacturer" or self._any_cut_lot() else 0
        self.lane = self.timeline.add_lane(actor.capitalize(), 48 + notes)
        band = Band(self.lane.top + 9, self.lane.top + 39)
        for cycle in self.cycles:
            if actor == "supplier":
                usual, end = ideal.supplier_lot_size, chain.departure(cycle)
                begin = end - chain.supplier.busy_time(usual)
            else:
                usual, end = ideal.lot_size, chain.due(cycle)
                begin = end - chain.manufacturer.busy_time(usual)
            self._bar("ideal", cycle, begin, end, band.scaled(1.25))
            events = self.story.of(cycle, actor, "setup", "run", "starved")
            if events:
                self._add_lot(events, band, usual, end)
            elif cycle <= self.simulated:
                self._label((f"Lot {cycle}\nskipped", "0"), begin, end, band, "centre", 8, "muted")
            else:
                self._label(("as planned",), begin, end, band, "inside", 9, "muted")

    def _any_cut_lot(self) -> bool:
        """Whether a supplier's bar is so short that its label may have to go under it."""
        lots = (lot for cycle in self.cycles for lot in self.story.of(cycle, "supplier", "finish"))
        return any(lot.quantity < 0.7 * self.chain.ideal.supplier_lot_size for lot in lots)

    def _add_lot(self, events: list[Event], band: Band, usual: float, planned: float) -> None:
        cycle, runs = events[0].cycle, [event for event in events if event.kind == "run"]
        made = fsum(run.quantity for run in runs)
        changed = abs(made - usual) > 1e-6 * usual
        facts = [f"{amount(made)} units" + (f" (ideal {amount(usual)})" if changed else "")]
        if runs:
            facts.append(f"Finished {self._lateness(runs[-1].end - planned)}")
        for event in events:
            self._span(event, band, f"{event.actor.capitalize()}, lot {cycle}", facts)
            if event.kind == "starved":
                time = length((event.end - event.start) * YEAR)
                texts = (f"starved {time}", time)
                self._label(texts, event.start, event.end, band.scaled(1.25), "near", 6, "muted")
        if runs:
            run = max(runs, key=lambda run: run.quantity)
            sizes = (f"Lot {cycle}\n{amount(made)}", amount(made), brief_amount(made))
            if changed:
                outside = (f"Lot {cycle}: {amount(made)}", amount(made))
                self._label(
                    sizes, run.start, run.end, band.scaled(1.25), "inside", 5, "strong", outside
                )
            else:
                self._label(sizes, run.start, run.end, band, "inside", 7)

    def add_link(self) -> None:
        """A row for each shipment that is on the way at once."""
        chain, extents = self.chain, []
        for cycle in self.cycles:
            events = self.story.of(cycle, "supplier", "held")
            events += self.story.of(cycle, "link", "transit", "arrival")
            begin = min([chain.departure(cycle), *(event.start for event in events)])
            end = max([chain.cycle_start(cycle), *(event.end for event in events)])
            extents.append((begin, end, False))
        first, last = self.timeline.span
        closures = [
            c for c in self.story.closures if c.end * YEAR > first and c.start * YEAR < last
        ]
        rows = self._open_rows("Link", extents, head=NOTE if closures else 0)
        for closure in closures:
            days, head = length((closure.end - closure.start) * YEAR), self.lane.top
            facts = ("Link closed", self._period(closure.start, closure.end))
            self._bar("closure", 0, closure.start, closure.end, self.lane, facts)
            band = Band(head + 2, head + 2 + NOTE)
            texts = (f"closed {days}", "closed")
            self._label(texts, closure.start, closure.end, band, "centre", 0, "strong")
        for cycle, band in zip(self.cycles, rows, strict=True):
            planned = chain.cycle_start(cycle)
            if chain.link.lead_time:
                self._bar("ideal", cycle, chain.departure(cycle), planned, band.scaled(1.3))
            arrivals = self.story.of(cycle, "link", "arrival")
            on_time = arrivals and arrivals[0].end <= planned + chain.time_tolerance
            if not on_time and not chain.link.lead_time:
                self._mark("planned", cycle, planned, band.middle)
            if arrivals:
                self._add_shipment(arrivals[0], band)

    def _add_shipment(self, arrival: Event, band: Band) -> None:
        cycle, now, name = arrival.cycle, arrival.end, f"Shipment {arrival.cycle}"
        spans = self.story.of(cycle, "supplier", "held")
        spans += self.story.of(cycle, "link", "transit", "delayed")
        losses, sent = self.story.of(cycle, "link", "loss", "spoilage"), spans[0].quantity
        verbs = {"loss": "lost", "spoilage": "spoiled"}
        lost = [f"{amount(loss.quantity)} {verbs[loss.kind]}" for loss in losses]
        shares = [f"{t} ({share(e.quantity / sent)})" for t, e in zip(lost, losses, strict=True)]
        facts = [f"{amount(sent)} units sent, {amount(arrival.quantity)} received", *shares]
        facts.append(f"Arrived {self._lateness(now - self.chain.cycle_start(cycle))}")
        holdups = []
        for span in spans:
            self._span(span, band, name, facts)
            if span.kind == "transit":
                texts = (f"{name}: {amount(sent)}", name, str(cycle))
                self._label(texts, span.start, span.end, band, "inside")
            else:
                holdups.append(span)
        details = (f"{name}: arrival", self.timeline.calendar.full(now * YEAR), *facts)
        if losses:
            self._loss_marks(losses, [now] * len(losses), band, details)
        else:
            self._mark("arrival", cycle, now, band.middle, details)

        notes, wide = [], band.scaled(1.3)
        for span in holdups:
            time = length((span.end - span.start) * YEAR)
            if span.kind == "delayed" and losses:
                notes.append(f"delayed {time}")
            else:
                rank = 2 + 1 / (1 + span.end - span.start)
                self._label((f"{span.kind} {time}", time), span.start, span.end, wide, "near", rank)
        if losses:
            wordings = (notes + shares, notes + lost, lost, [f"−{amount(sent - arrival.quantity)}"])
            since, rank = holdups[-1].start if notes else now, 1 + arrival.quantity / sent
            self._label([", ".join(w) for w in wordings], since, now, wide, "near", rank, "alert")

    def add_orders(self) -> None:
        """A row for each order that is open at once."""
        chain, extents = self.chain, []
        settled = [
            self.story.of(c, "customers", "delivery", "cancel", "expire") for c in self.cycles
        ]
        for cycle, events in zip(self.cycles, settled, strict=True):
            due = chain.due(cycle)
            end = max([due, *(event.end for event in events)])
            hit = end > due + chain.time_tolerance or any(e.kind != "delivery" for e in events)
            extents.append((chain.cycle_start(cycle), end, hit))
        rows = self._open_rows("Orders", extents)
        for cycle, events, band in zip(self.cycles, settled, rows, strict=True):
            if events:
                self._add_order(cycle, events, band)
            else:
                self._bar("ideal", cycle, chain.cycle_start(cycle), chain.due(cycle), band)

    def _add_order(self, cycle: int, events: list[Event], band: Band) -> None:
        chain, calendar, name = self.chain, self.timeline.calendar, f"Order {cycle}"
        opens, due, lot = chain.cycle_start(cycle), chain.due(cycle), chain.ideal.lot_size
        facts = [f"{amount(lot)} units, due {calendar.full(due * YEAR)}"]
        facts += [self._outcome(event, due) for event in events]
        self._bar("order", cycle, opens, due, band, (name, *facts))
        self._mark("due", cycle, due, band.middle)
        when = calendar.brief(due * YEAR)
        texts = (f"{name}, due {when}", f"due {when}", when, str(cycle))
        self._label(texts, opens, due, band, "inside")

        overdue = [event for event in events if event.end > due + chain.time_tolerance]
        owed, since = fsum(event.quantity for event in overdue), due
        for event in overdue:
            heading = f"{name}: {amount(owed)} owed"
            thickness = band.scaled(max(0.15, 0.8 * owed / lot))
            self._bar("late", cycle, since, event.end, thickness, (heading, *facts))
            owed, since = owed - event.quantity, event.end
        if late := [event for event in overdue if event.kind == "delivery"]:
            self._label_lateness(
                late, due, band, whole=len(late) == sum(e.kind == "delivery" for e in events)
            )
        for event in late:
            self._mark("delivery", cycle, event.end, band.middle)
        self._add_lost_sales(events, due, band, (name, *facts))

    def _label_lateness(self, late: list[Event], due: float, band: Band, whole: bool) -> None:
        wait = late[-1].end - due
        time = length(wait * YEAR)
        texts = [f"{'up to ' * (len(late) > 1)}{time} late", f"+{time}"]
        if not whole:
            texts.insert(0, f"{amount(fsum(event.quantity for event in late))} units {texts[0]}")
        self._label(texts, due, late[-1].end, band, "beside", 3 + 1 / (1 + wait), "alert")

    def _add_lost_sales(self, events: list[Event], due: float, band: Band, facts: Facts) -> None:
        lasts, words, total = [], [], 0.0
        for kind, verb in (("cancel", "cancelled"), ("expire", "expired")):
            if drops := [event for event in events if event.kind == kind]:
                total += (units := fsum(event.quantity for event in drops))
                lasts.append(drops[-1])
                words.append(f"{amount(units)} {verb}")
        if lasts:
            # An order is often cancelled before it opens. The mark belongs on its bar.
            times = [max(due, event.end) for event in lasts]
            self._loss_marks(lasts, times, band, facts)
            texts = (", ".join(words), f"−{amount(total)}")
            rank = 3 - total / self.chain.ideal.lot_size
            self._label(texts, max(times), max(times), band.scaled(1.15), "near", rank, "alert")

    def _outcome(self, event: Event, due: float) -> str:
        units, when = amount(event.quantity), self.timeline.calendar.full(event.end * YEAR)
        if event.kind == "delivery":
            return f"{units} delivered {when}, {self._lateness(max(0, event.end - due))}"
        return f"{units} {'cancelled' if event.kind == 'cancel' else 'expired'} {when}"

    def _open_rows(self, name: str, extents: list[Extent], head: float = 0) -> list[Band]:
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

    def _loss_marks(
        self, events: list[Event], times: list[float], band: Band, facts: Facts
    ) -> None:
        together = len(times) > 1 and times[0] == times[1]
        heights = band.scaled(0.6) if together else (band.middle, band.middle)
        for event, time, y in zip(events, times, heights, strict=False):
            self._mark(cast(MarkKind, event.kind), event.cycle, time, y, facts)

    def _lateness(self, late: float) -> str:
        if abs(late) <= self.chain.time_tolerance:
            return "on time"
        return f"{length(abs(late) * YEAR)} {'late' if late > 0 else 'early'}"

    def _period(self, start: float, end: float) -> str:
        full = self.timeline.calendar.full
        return f"From {full(start * YEAR)} to {full(end * YEAR)} ({length((end - start) * YEAR)})"

    def _span(self, event: Event, band: Band, name: str, facts: list[str]) -> None:
        heading = f"{name}: {_SPAN_NAMES[event.kind].lower()}"
        details = (heading, self._period(event.start, event.end), *facts)
        self._bar(cast(BarKind, event.kind), event.cycle, event.start, event.end, band, details)

    def _bar(
        self, kind: BarKind, cycle: int, start: float, end: float, band: Band, facts: Facts = ()
    ) -> None:
        if end > start + self.chain.time_tolerance:
            self.timeline.bars.append(Bar(kind, cycle, start * YEAR, end * YEAR, band, facts))

    def _mark(self, kind: MarkKind, cycle: int, time: float, y: float, facts: Facts = ()) -> None:
        self.timeline.marks.append(Mark(kind, cycle, time * YEAR, y, facts))

    def _label(
        self,
        texts: Sequence[str],
        start: float,
        end: float,
        band: Band,
        place: Place,
        rank: float = 9.0,
        tone: Tone = "plain",
        outside: tuple[str, ...] = (),
    ) -> None:
        label = Label(tuple(texts), start * YEAR, end * YEAR, band, self.lane, place, rank, tone)
        self.timeline.labels.append(label._replace(outside=outside))


def _first_fit(extents: list[Extent], gap: float, label_room: float) -> list[int]:
    rows: list[int] = []
    free_from: list[float] = []
    for begin, end, labelled in extents:
        row = next((row for row, free in enumerate(free_from) if free <= begin), len(free_from))
        free_from[row : row + 1] = [end + gap + label_room * labelled]
        rows.append(row)
    return rows
