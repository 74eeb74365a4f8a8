"""The lane of the link."""

from math import fsum

from relot.sim.chain.log import Event
from relot.sim.charts.lanes.lane import NOTE, Lane
from relot.sim.charts.shapes import (
    Band,
)
from relot.sim.charts.wording import amount, length, share
from relot.sim.limits import DAYS_PER_YEAR as YEAR


class LinkLane(Lane):
    """Shipments, their losses, and closures."""

    def fill(self) -> None:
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
        rows = self.open_rows("Link", extents, head=NOTE if closures else 0)
        for closure in closures:
            days, head = length((closure.end - closure.start) * YEAR), self.lane.top
            facts = ("Link closed", self.period(closure.start, closure.end))
            self.add_bar("closure", 0, closure.start, closure.end, self.lane, facts)
            band = Band(head + 2, head + 2 + NOTE)
            texts = (f"closed {days}", "closed")
            self.add_label(texts, closure.start, closure.end, band, "centre", 0, "strong")
        for cycle, band in zip(self.cycles, rows, strict=True):
            planned = chain.cycle_start(cycle)
            if chain.link.lead_time:
                self.add_bar("ideal", cycle, chain.departure(cycle), planned, band.scaled(1.3))
            arrivals = self.story.of(cycle, "link", "arrival")
            on_time = arrivals and arrivals[0].end <= planned + chain.time_tolerance
            if not on_time and not chain.link.lead_time:
                self.add_mark("planned", cycle, planned, band.middle)
            if arrivals:
                self._add_shipment(arrivals[0], band)

    def _add_shipment(self, arrival: Event, band: Band) -> None:
        cycle, now, name = arrival.cycle, arrival.end, f"Shipment {arrival.cycle}"
        spans = self.story.of(cycle, "supplier", "held")
        spans += self.story.of(cycle, "link", "transit", "delayed")
        losses, sent = self.story.of(cycle, "link", "loss", "spoilage"), spans[0].quantity
        facts = [f"{amount(sent)} units sent, {amount(arrival.quantity)} received"]
        facts += [_lost(loss, sent) for loss in losses]
        facts.append(f"Arrived {self.lateness(now - self.chain.cycle_start(cycle))}")
        holdups = []
        for span in spans:
            self.add_span(span, band, name, facts)
            if span.kind == "transit":
                texts = (f"{name}: {amount(sent)}", name, str(cycle))
                self.add_label(texts, span.start, span.end, band, "inside")
            else:
                holdups.append(span)
        details = (f"{name}: arrival", self.timeline.calendar.full(now * YEAR), *facts)
        if losses:
            self.add_loss_marks(losses, [now] * len(losses), band, details)
        else:
            self.add_mark("arrival", cycle, now, band.middle, details)
        self._label_trouble(holdups, losses, arrival, band.scaled(1.3))

    def _label_trouble(
        self, holdups: list[Event], losses: list[Event], arrival: Event, wide: Band
    ) -> None:
        """A delay and a loss share one label, as two would compete for the same place."""
        now, gone = arrival.end, fsum(loss.quantity for loss in losses)
        sent, notes = arrival.quantity + gone, []
        lost, shares = [_lost(loss) for loss in losses], [_lost(loss, sent) for loss in losses]
        for span in holdups:
            time = length((span.end - span.start) * YEAR)
            if span.kind == "delayed" and losses:
                notes.append(f"delayed {time}")
            else:
                rank = 2 + 1 / (1 + span.end - span.start)
                self.add_label(
                    (f"{span.kind} {time}", time), span.start, span.end, wide, "near", rank
                )
        if losses:
            wordings = (notes + shares, notes + lost, shares, lost, [f"−{amount(gone)}"])
            since, rank = holdups[-1].start if notes else now, 1 + arrival.quantity / sent
            self.add_label(
                [", ".join(w) for w in wordings], since, now, wide, "near", rank, "alert"
            )


def _lost(loss: Event, sent: float | None = None) -> str:
    words = f"{amount(loss.quantity)} {'lost' if loss.kind == 'loss' else 'spoiled'}"
    return f"{words} ({share(loss.quantity / sent)})" if sent else words
