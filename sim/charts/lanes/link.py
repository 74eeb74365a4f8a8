"""The lane of the link: shipments, their losses, and closures."""

from math import fsum

from relot.sim import Event
from relot.sim.charts.lanes.story import Story, add_marks, add_span
from relot.sim.charts.shapes import NOTE, Band, Bar, Label, Mark, Timeline
from relot.sim.charts.wording import amount, length, share


def add_link(timeline: Timeline, story: Story) -> None:
    """A row for each shipment that is on the way at once."""
    extents, top, (first, last) = [], timeline.height, timeline.span
    for cycle in story.cycles:
        events = story.of(cycle, "held", "transit", "arrival")
        begin = min([story.leaves(cycle), *(event.start for event in events)])
        extents.append((begin, max([story.opens(cycle), *(event.end for event in events)]), False))
    closures = [
        (c.start, c.end) for c in story.of(0, "closure") if c.end > first and c.start < last
    ]
    rows = timeline.add_rows("Link", extents, head=NOTE if closures else 0)
    for start, end in closures:
        facts = ("Link closed", timeline.calendar.period(start, end))
        timeline.add(Bar("closure", 0, start, end, Band(top, timeline.height), facts))
        texts, head = (f"closed {length(end - start)}", "closed"), Band(top + 2, top + 2 + NOTE)
        timeline.add(Label(texts, start, end, head, "centre", 0, "strong"))
    for cycle, band in zip(story.cycles, rows, strict=True):
        planned, arrivals = story.opens(cycle), story.of(cycle, "arrival")
        if story.chain.link.lead_time:
            timeline.add(Bar("ideal", cycle, story.leaves(cycle), planned, band.scaled(1.3)))
        elif not arrivals or arrivals[0].end > planned + story.tolerance:
            timeline.add(Mark("planned", cycle, planned, band.middle))
        if arrivals:
            _add_shipment(timeline, story, arrivals[0], band)


def _add_shipment(timeline: Timeline, story: Story, arrival: Event, band: Band) -> None:
    cycle, now, name = arrival.cycle, arrival.end, f"Shipment {arrival.cycle}"
    spans = story.of(cycle, "held", "transit", "delayed")
    losses, sent, wide = story.of(cycle, "loss", "spoilage"), spans[0].quantity, band.scaled(1.3)
    lost = [f"{amount(e.quantity)} {'lost' if e.kind == 'loss' else 'spoiled'}" for e in losses]
    shares = [
        f"{words} ({share(e.quantity / sent)})" for words, e in zip(lost, losses, strict=True)
    ]
    facts = [f"{amount(sent)} units sent, {amount(arrival.quantity)} received", *shares]
    facts.append(f"Arrived {story.lateness(now - story.opens(cycle))}")
    delay, since = [], now
    for span in spans:
        add_span(timeline, span, band, name, facts)
        time = length(span.end - span.start)
        if span.kind == "transit":
            texts = [f"{name}: {amount(sent)}", name, str(cycle)]
            timeline.add(Label(texts, span.start, span.end, band, "inside"))
        elif span.kind == "delayed" and losses:
            # A delay and a loss share one label, as two would compete for the same place.
            delay, since = [f"delayed {time}"], span.start
        else:
            texts, rank = [f"{span.kind} {time}", time], 2 + 1 / (1 + span.end - span.start)
            timeline.add(Label(texts, span.start, span.end, wide, "near", rank))
    details = (f"{name}: arrival", timeline.calendar.full(now), *facts)
    add_marks(timeline, [event._replace(end=now) for event in losses or [arrival]], band, details)
    if losses:
        gone = fsum(loss.quantity for loss in losses)
        texts = [", ".join(words) for words in (delay + shares, delay + lost, shares, lost)]
        rank = 1 + arrival.quantity / sent
        timeline.add(Label([*texts, f"−{amount(gone)}"], since, now, wide, "near", rank, "alert"))
