"""The lane of the supplier or the manufacturer: set-ups, runs and starved time."""

from math import fsum

from relot.sim import DAYS_PER_YEAR, Event
from relot.sim.charts.lanes.story import Story, add_span
from relot.sim.charts.shapes import NOTE, Band, Bar, Label, Timeline
from relot.sim.charts.wording import amount, brief_amount, length


def add_stage(timeline: Timeline, story: Story, actor: str) -> None:
    """One row of set-ups and runs, over the outline of the ideal ones."""
    chain, makes = story.chain, actor == "manufacturer"
    usual = chain.ideal.lot_size if makes else chain.ideal.supplier_lot_size
    busy = (chain.manufacturer if makes else chain.supplier).busy_time(usual) * DAYS_PER_YEAR
    # A label may have to go under a run that is starved or cut short.
    lots = (lot for cycle in story.cycles for lot in story.of(cycle, "finish", actor=actor))
    notes = makes or any(lot.quantity < 0.7 * usual for lot in lots)
    lane = timeline.add_lane(actor.capitalize(), 48 + (NOTE - 2) * notes)
    band = Band(lane.top + 9, lane.top + 39)
    for cycle in story.cycles:
        end = story.due(cycle) if makes else story.leaves(cycle)
        timeline.add(Bar("ideal", cycle, end - busy, end, band.scaled(1.25)))
        if events := story.of(cycle, "setup", "run", "starved", actor=actor):
            _add_lot(timeline, story, events, band, usual, end)
        elif cycle <= story.result.cycles:
            texts = (f"Lot {cycle}\nskipped", "0")
            timeline.add(Label(texts, end - busy, end, band, "centre", 8, "muted"))
        else:
            timeline.add(Label(["as planned"], end - busy, end, band, "inside", 9, "muted"))


def _add_lot(
    timeline: Timeline, story: Story, events: list[Event], band: Band, usual: float, planned: float
) -> None:
    cycle, runs = events[0].cycle, [event for event in events if event.kind == "run"]
    made, wide = fsum(run.quantity for run in runs), band.scaled(1.25)
    changed = abs(made - usual) > 1e-6 * usual
    facts = [f"{amount(made)} units" + (f" (ideal {amount(usual)})" if changed else "")]
    if runs:
        facts.append(f"Finished {story.lateness(runs[-1].end - planned)}")
        run = max(runs, key=lambda run: run.quantity)
        sizes = (f"Lot {cycle}\n{amount(made)}", amount(made), brief_amount(made))
        if changed:
            outside = (f"Lot {cycle}: {amount(made)}", amount(made))
            timeline.add(Label(sizes, run.start, run.end, wide, "inside", 5, "strong", outside))
        else:
            timeline.add(Label(sizes, run.start, run.end, band, "inside", 7))
    for event in events:
        add_span(timeline, event, band, f"{event.actor.capitalize()}, lot {cycle}", facts)
        if event.kind == "starved":
            time = length(event.end - event.start)
            texts = (f"starved {time}", time)
            timeline.add(Label(texts, event.start, event.end, wide, "near", 6, "muted"))
