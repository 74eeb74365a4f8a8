"""The lane of the customers' orders: due times, backlog and lost sales."""

from math import fsum

from relot.sim import Event
from relot.sim.charts.lanes.story import Story, add_marks
from relot.sim.charts.measure import text_size
from relot.sim.charts.shapes import Band, Bar, Facts, Label, Mark, Timeline
from relot.sim.charts.wording import amount, length

_VERBS = {"delivery": "delivered", "cancel": "cancelled", "expire": "expired"}


def add_orders(timeline: Timeline, story: Story) -> None:
    """A row for each order that is open at once."""
    calendar, extents, texts = timeline.calendar, [], {}
    for cycle in story.cycles:
        due, events = story.due(cycle), story.of(cycle, *_VERBS)
        end = max([due, *(event.end for event in events)])
        hit = end > due + story.tolerance or any(event.kind != "delivery" for event in events)
        extents.append((story.opens(cycle), end, hit))
        when = calendar.brief(due)
        texts[cycle] = (f"Order {cycle}, due {when}", f"due {when}", when, str(cycle))
    wordings = zip(*texts.values(), strict=True)
    longest = [max(alike, key=lambda text: text_size(text, 1)) for alike in wordings]
    for cycle, band in zip(story.cycles, timeline.add_rows("Orders", extents), strict=True):
        opens, due, events = story.opens(cycle), story.due(cycle), story.of(cycle, *_VERBS)
        if not events:
            timeline.add(Bar("ideal", cycle, opens, due, band))
            continue
        facts = [f"Order {cycle}", f"{amount(story.chain.ideal.lot_size)} units, due "]
        facts[1] += calendar.full(due)
        for event in events:
            facts.append(
                f"{amount(event.quantity)} {_VERBS[event.kind]} {calendar.full(event.end)}"
            )
            if event.kind == "delivery":
                facts[-1] += f", {story.lateness(max(0, event.end - due))}"
        timeline.add(Bar("order", cycle, opens, due, band, tuple(facts)))
        timeline.add(Mark("due", cycle, due, band.middle))
        timeline.add(Label(texts[cycle], opens, due, band, "inside", alike=longest))
        _add_backlog(timeline, story, events, band, tuple(facts))
        _add_lost_sales(timeline, story, cycle, band, tuple(facts))


def _add_backlog(
    timeline: Timeline, story: Story, events: list[Event], band: Band, facts: Facts
) -> None:
    """A bar from the due time on, as thick as the share of the order that is still owed."""
    due = since = story.due(cycle := events[0].cycle)
    overdue = [event for event in events if event.end > due + story.tolerance]
    owed = fsum(event.quantity for event in overdue)
    for event in overdue:
        details = (f"{facts[0]}: {amount(owed)} owed", *facts[1:])
        thickness = band.scaled(max(0.15, 0.8 * owed / story.chain.ideal.lot_size))
        timeline.add(Bar("late", cycle, since, event.end, thickness, details))
        owed, since = owed - event.quantity, event.end
    if late := [event for event in overdue if event.kind == "delivery"]:
        timeline.marks += [Mark("delivery", cycle, event.end, band.middle) for event in late]
        wait = late[-1].end - due
        texts = [f"{'up to ' * (len(late) > 1)}{length(wait)} late", f"+{length(wait)}"]
        if len(late) < len(story.of(cycle, "delivery")):
            texts.insert(0, f"{amount(fsum(event.quantity for event in late))} units {texts[0]}")
        timeline.add(Label(texts, due, late[-1].end, band, "beside", 3 + 1 / (1 + wait), "alert"))


def _add_lost_sales(timeline: Timeline, story: Story, cycle: int, band: Band, facts: Facts) -> None:
    # An order is often cancelled before it opens. The mark belongs on its bar.
    losses = [
        drops[-1]._replace(
            end=max(story.due(cycle), drops[-1].end), quantity=fsum(e.quantity for e in drops)
        )
        for kind in ("cancel", "expire")
        if (drops := story.of(cycle, kind))
    ]
    if losses:
        add_marks(timeline, losses, band, facts)
        total, day = sum(loss.quantity for loss in losses), max(loss.end for loss in losses)
        words = ", ".join(f"{amount(loss.quantity)} {_VERBS[loss.kind]}" for loss in losses)
        texts, rank = (words, f"−{amount(total)}"), 3 - total / story.chain.ideal.lot_size
        timeline.add(Label(texts, day, day, band.scaled(1.15), "near", rank, "alert"))
