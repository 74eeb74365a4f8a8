"""Lays out simulations as timelines."""

import datetime as dt
from collections.abc import Iterable, Sequence

from relot.sim import Result
from relot.sim.charts.lanes.link import add_link
from relot.sim.charts.lanes.orders import add_orders
from relot.sim.charts.lanes.plant import plant_timelines
from relot.sim.charts.lanes.plant.layout import cost_caption
from relot.sim.charts.lanes.stage import add_stage
from relot.sim.charts.lanes.stock import stock_curves
from relot.sim.charts.lanes.story import MOST_CYCLES, USUAL_CYCLES, Cycles, Story, choose_cycles
from relot.sim.charts.shapes import Label, Mark, Timeline
from relot.sim.charts.wording import Calendar, amount
from relot.sim.errors import LimitError, bad_value
from relot.sim.plant import PlantResult

MOST_STACKED = 24


def lay_out(
    results: Iterable[tuple[str, Result | PlantResult]],
    start: dt.date | None,
    cycles: Cycles | None,
    *,
    alone: bool = False,
    zoomable: bool = False,
    focus: Sequence[str] = (),
    stock: bool = True,
) -> list[Timeline]:
    """A timeline for each (name, result), all over the same days.

    One that stands ``alone`` gets its stock and its cost. Runs that were lengthened to share an
    axis go unpriced, as the figure would not be the one that they were ranked by.
    """
    try:
        names, runs = zip(*results, strict=True)
    except (TypeError, ValueError):
        raise bad_value("results", results, "give one or more (label, result) pairs") from None
    if len(runs) > MOST_STACKED:
        raise LimitError(f"{len(runs)} results: a figure stacks at most {MOST_STACKED}; give fewer")
    if all(isinstance(run, PlantResult) for run in runs):
        refuse_cycles(cycles)
        pairs = list(zip(names, runs, strict=True))
        return plant_timelines(
            pairs, start=start, zoomable=zoomable, focus=focus, stock=alone and stock
        )
    if any(isinstance(run, PlantResult) for run in runs):
        raise bad_value("results", names, "give results of plants or of the chain, not both")
    if focus:
        raise bad_value("focus", focus, "only a plant's chart takes it; give cycles instead")
    cycles = choose_cycles(runs, cycles, max(USUAL_CYCLES, zoomable * MOST_CYCLES // len(runs)))
    stories = [Story(result, cycles) for result in runs]
    first, last = min(story.first for story in stories), max(story.last for story in stories)
    margin = min(0.012 * (last - first), stories[0].cycle_days)
    span, timelines = (first - margin, last + margin), []
    inches = min(13.0, max(10.5, 9.5 + (cycles[1] - cycles[0]) / 8))
    for name, story in zip(names, stories, strict=True):
        pace, caption = story.cycle_days, _caption(story.result, cycles, alone)
        timeline = Timeline(Calendar(start, span, pace), span, pace, str(name), caption, inches)
        _add_cycles(timeline, story)
        _add_news(timeline, story)
        add_stage(timeline, story, "supplier")
        add_link(timeline, story)
        add_stage(timeline, story, "manufacturer")
        add_orders(timeline, story)
        timeline.curves = stock_curves(story.result, span) if alone and stock else []
        timelines.append(timeline)
    return timelines


def refuse_cycles(cycles: Cycles | None) -> None:
    """For a plant's chart."""
    if cycles is not None:
        raise bad_value("cycles", cycles, "a plant has no cycles; leave it out")


def range_caption(cycles: Cycles, total: int) -> str:
    """Say which cycles are drawn, and out of how many if some are not."""
    first, last = cycles
    drawn = f"cycle {first:,}" if first == last else f"cycles {first:,}–{last:,}"
    return drawn if last - first + 1 >= total else f"{drawn} of {total:,}"


def _caption(result: Result, cycles: Cycles, priced: bool) -> str:
    """Which cycles are drawn, and how the whole simulation came out."""
    service, ordered = result.service, result.cycles * result.chain.ideal.lot_size
    # Counts, as shares would not compare between runs of different lengths.
    late, lost = (service.fill_rate - service.on_time) * ordered, (1 - service.fill_rate) * ordered
    parts = [cost_caption(result.costs)] if priced else []
    parts.append(f"{amount(late)} units late" if late > 1e-9 * ordered else "no unit late")
    parts.append(f"{amount(lost)} lost sales" if lost > 0 else "no sale lost")
    first, last = cycles[0], min(cycles[1], result.cycles)
    if first > last:
        return f"over after cycle {result.cycles:,} · {' · '.join(parts)}"
    scope = "" if (first, last) == (1, result.cycles) else "in all: "
    return f"{range_caption((first, last), result.cycles)} · {scope}{' · '.join(parts)}"


def _add_cycles(timeline: Timeline, story: Story) -> None:
    lane, room = timeline.add_lane("Cycle", 15, "muted"), 8 + 5.5 * len(str(story.cycles[-1]))
    for cycle in story.cycles:
        step = next(step for step in (100, 50, 10, 5, 1) if cycle % step == 0)
        span, scale = (story.opens(cycle), story.opens(cycle + 1)), room / (step * timeline.pace)
        timeline.add(Label([str(cycle)], *span, lane, "centre", 0, "muted", least_scale=scale))
        if cycle % 2:
            timeline.stripes.append(span)


def _add_news(timeline: Timeline, story: Story) -> None:
    calendar, (first, last) = timeline.calendar, timeline.span
    replans = [event for event in story.of(0, "replan") if first <= event.start <= last]
    back = story.opens(cycle := story.result.back_on_calendar)
    recovers = cycle > 1 and first <= back <= last
    if not replans and not recovers:
        return
    lane = timeline.add_lane("Planner", 19, "muted")
    for order, event in enumerate(replans):
        day = event.start
        facts = ("News and a new plan", calendar.full(day), *filter(None, [event.note[:300]]))
        timeline.add(Mark("news", event.cycle, day, lane.middle, facts))
        texts = (f"news, {calendar.brief(day)}", calendar.brief(day))
        if order < MOST_CYCLES:
            timeline.add(Label(texts, day, day, lane, "beside", 5 if order else 0))
    if recovers:
        facts = ("Back on the calendar", calendar.full(back))
        timeline.add(Mark("back", cycle, back, lane.middle, facts))
        texts = (f"back on calendar, {calendar.brief(back)}", calendar.brief(back))
        timeline.add(Label(texts, back, back, lane, "beside", 1))
