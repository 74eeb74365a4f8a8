"""From the search's plan to one that a planner would act on."""

from collections.abc import Iterator
from contextlib import suppress

from relot.policies.optimize.plant.draft import Draft, Refused
from relot.policies.optimize.plant.hours import INSTANT, rounded_down, rounded_up
from relot.policies.optimize.plant.model import JOB, ORDER, Row
from relot.policies.optimize.plant.moves import undo
from relot.policies.optimize.plant.schedule import Schedule
from relot.policies.optimize.plant.search import Search

_DAY = 24 * 60


def pruned(search: Search, schedule: Schedule) -> Schedule:
    """Take back every change that does not pay."""
    before = None
    while before is not schedule:
        before = schedule
        for number in list(schedule.altered):
            for move in (_take_back, *[undo] * 5):
                if number in schedule.altered:
                    limit = schedule.score - 1e-9 * abs(schedule.score)
                    schedule = search.attempt(schedule, number, limit, move) or schedule
    return schedule


def _take_back(draft: Draft, number: int) -> None:
    draft.put(number, draft.model.usual(number, draft.row(number)))


def _first_keeps_name(search: Search, schedule: Schedule) -> Schedule:
    """Of the parts of a lot that was split, the first is the one that keeps its id."""
    usual = schedule.model.usual
    for number in list(schedule.altered):
        for other in list(schedule.altered):
            row, part = schedule.rows[number], schedule.rows[other]
            split = 0 < row.quantity < usual(number, row).quantity and part.way is row.way
            if split and part.quantity and part.time < row.time and not usual(other, part).quantity:
                draft = Draft(schedule, search.dice)
                with suppress(Refused):
                    draft.put(number, part)
                    draft.put(other, row)
                    if (tried := search.priced(draft)) and tried.score <= schedule.score + 1e-7:
                        schedule = tried
    return schedule


def tidied(search: Search, schedule: Schedule, slack: float) -> Schedule:
    """Give each changed row the plainest time that costs at most ``slack`` more."""
    eager = {n: row._replace(eager=False) for n, row in enumerate(schedule.rows) if row.eager}
    schedule = search.objective.scored(schedule.changed(eager, 1000) or schedule)
    schedule = _first_keeps_name(search, schedule)
    limit = schedule.score + slack * len(schedule.altered)
    for _ in range(2):  # A row may be in the way of one before it.
        for number in sorted(schedule.altered, key=lambda n: -schedule.rows[n].time):
            way, quantity, time, _ = schedule.rows[number]
            for plain in _plain_times(schedule, number) if quantity else ():
                if plain == time:
                    break
                draft = Draft(schedule, search.dice)
                try:
                    draft.put(number, Row(way, quantity, plain))
                except Refused:
                    continue
                tried = search.priced(draft)
                if tried and tried.score <= min(limit, schedule.score + slack):
                    schedule = tried
                    break
    return schedule


def _plain_times(schedule: Schedule, number: int) -> Iterator[float]:
    """Times that a row might be given, the one that is easiest to act on first."""
    model, row, start = schedule.model, schedule.rows[number], schedule.outcomes[number].start
    way, _, time, _ = row
    if number < len(model.base):
        yield model.base[number].time
    if way.kind == ORDER:
        yield from (rounded_up(time, _DAY), rounded_down(time, _DAY))
    elif way.kind != JOB:
        yield from (rounded_down(start, _DAY), rounded_up(start, _DAY))
        yield max(model.earliest, rounded_down(time, _DAY))
    else:
        hours, queue = model.hours[way.line], schedule.queues[way.line]
        position = queue.index(schedule.place(number, row))
        work = schedule.outcomes[queue[position - 1][1]].work if position else model.free[way.line]
        free, shift = hours.starts_at(work), hours.shift_start(start)
        if shift >= free - INSTANT:
            yield shift
        if free >= shift - INSTANT:
            yield max(model.earliest, rounded_down(free, 1))
        yield from (rounded_down(start), shift)
        # Jobs behind it keep planned starts before its real one, and it must stay ahead of them.
        for day in range(4):
            yield hours.shift_start(hours.starts_at(hours.work(time)) - day / 365)
