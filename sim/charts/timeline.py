"""Lays out the Gantt chart of a simulation, for Matplotlib and for the report alike."""

import datetime as dt

from relot.sim.chain import Chain
from relot.sim.chain.result import Result
from relot.sim.charts.lanes.link import LinkLane
from relot.sim.charts.lanes.orders import OrderLane
from relot.sim.charts.lanes.stage import StageLane
from relot.sim.charts.shapes import Label, Mark, Timeline
from relot.sim.charts.story import MOST_CYCLES, Cycles, Story, range_caption, read_story
from relot.sim.charts.wording import Calendar, amount
from relot.sim.limits import DAYS_PER_YEAR as YEAR

_CYCLE_NUMBER_STEPS = (100, 50, 10, 5, 1)


def lay_out(results: list[Result], start: dt.date | None, cycles: Cycles) -> list[Timeline]:
    """One timeline for each result, all over the same days."""
    stories = [read_story(result, cycles) for result in results]
    spans = [_span(r.chain, story, cycles) for r, story in zip(results, stories, strict=True)]
    first, last = min(span[0] for span in spans), max(span[1] for span in spans)
    margin = min(0.012 * (last - first), results[0].chain.ideal.cycle * YEAR)
    span = (first - margin, last + margin)
    return [_timeline(r, s, start, cycles, span) for r, s in zip(results, stories, strict=True)]


def caption(result: Result, cycles: Cycles, *, priced: bool = True) -> str:
    """Which cycles are drawn, and how the whole simulation came out.

    Runs that were lengthened to share an axis go unpriced: spare material costs more for each
    added cycle, so the figure would not be the one that they were ranked by.
    """
    first, last = cycles[0], min(cycles[1], result.cycles)
    if first > last:
        return f"over after cycle {result.cycles:,} · {_outcome(result, priced)}"
    scope = "" if (first, last) == (1, result.cycles) else "in all: "
    return f"{range_caption((first, last), result.cycles)} · {scope}{_outcome(result, priced)}"


def _outcome(result: Result, priced: bool) -> str:
    service, ordered = result.service, result.cycles * result.chain.ideal.lot_size
    # Counts, as shares would not compare between runs of different lengths.
    late, lost = (service.fill_rate - service.on_time) * ordered, (1 - service.fill_rate) * ordered
    parts = [f"extra cost {amount(result.costs.extra).replace('-', '−')}"] if priced else []
    parts.append(f"{amount(late)} units late" if late > 1e-9 * ordered else "no unit late")
    parts.append(f"{amount(lost)} lost sales" if lost > 0 else "no sale lost")
    return " · ".join(parts)


def _span(chain: Chain, story: Story, cycles: Cycles) -> tuple[float, float]:
    first = chain.departure(cycles[0]) - chain.supplier.busy_time(chain.ideal.supplier_lot_size)
    last = chain.cycle_start(cycles[1] + 1)
    for events in story.events.values():
        for event in events:
            if event.kind == "setup":
                first = min(first, event.start)
            last = max(last, event.end)
    return first * YEAR, last * YEAR


def _timeline(
    result: Result, story: Story, start: dt.date | None, cycles: Cycles, span: tuple[float, float]
) -> Timeline:
    cycle_days = result.chain.ideal.cycle * YEAR
    timeline = Timeline(Calendar(start, span, cycle_days), cycles, cycle_days, span)
    _add_cycle_numbers(timeline)
    _add_news(timeline, story, result)
    given = (timeline, story, result.chain, result.cycles)
    StageLane(*given).fill("supplier")
    LinkLane(*given).fill()
    StageLane(*given).fill("manufacturer")
    OrderLane(*given).fill()
    timeline.labels.sort(key=lambda label: label.rank)
    return timeline


def _add_cycle_numbers(timeline: Timeline) -> None:
    lane, days, (first, last) = timeline.add_lane("Cycle", 15), timeline.cycle_days, timeline.cycles
    room = 8 + 5.5 * len(str(last))
    for cycle in range(first, last + 1):
        step = next(step for step in _CYCLE_NUMBER_STEPS if cycle % step == 0)
        span, scale = ((cycle - 1) * days, cycle * days), room / (step * days)
        timeline.labels.append(Label((str(cycle),), *span, lane, lane, "centre", 0, "muted", scale))


def _add_news(timeline: Timeline, story: Story, result: Result) -> None:
    calendar, (first, last) = timeline.calendar, timeline.span
    replans = [event for event in story.replans if first <= event.start * YEAR <= last]
    back = result.chain.cycle_start(result.back_on_calendar) * YEAR
    recovers = result.back_on_calendar > 1 and first <= back <= last
    if not replans and not recovers:
        return
    lane = timeline.add_lane("Planner", 19)
    for order, event in enumerate(replans):
        day = event.start * YEAR
        facts = ("News and a new plan", calendar.full(day), *filter(None, [event.note[:300]]))
        timeline.marks.append(Mark("news", event.cycle, day, lane.middle, facts))
        texts = (f"news, {calendar.brief(day)}", calendar.brief(day))
        if order < MOST_CYCLES:
            timeline.labels.append(Label(texts, day, day, lane, lane, "beside", 5 if order else 0))
    if recovers:
        facts = ("Back on the calendar", calendar.full(back))
        timeline.marks.append(Mark("back", result.back_on_calendar, back, lane.middle, facts))
        texts = (f"back on calendar, {calendar.brief(back)}", calendar.brief(back))
        timeline.labels.append(Label(texts, back, back, lane, lane, "beside", 1))
