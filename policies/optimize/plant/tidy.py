"""From the search's plan to one that a planner would act on."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from relot.policies.optimize.plant.draft import Draft, Refused
from relot.policies.optimize.plant.hours import HOUR, INSTANT, rounded_down, rounded_up
from relot.policies.optimize.plant.model import JOB, ORDER, Row
from relot.policies.optimize.plant.moves import Move, rename, substitute, undo
from relot.policies.optimize.plant.schedule import Schedule
from relot.policies.optimize.plant.search import Search

_DAY = 24 * 60


def pruned(search: Search, schedule: Schedule, steps: float) -> Schedule:
    """Take back each change that does not pay, and join like lots.

    For so many steps, it also fits their quantities and times.
    """
    before, end = math.inf, search.steps + steps
    while schedule.score < before - search.objective.change_cost / 10 - 1e-5 * abs(schedule.score):
        before = schedule.score
        for number in list(schedule.altered):
            stock, rows = schedule.rows[number].way.gives, schedule.rows
            alike = [n for n in schedule.altered if n != number and rows[n].way.gives == stock >= 0]
            alike.sort(key=lambda n: abs(rows[n].time - rows[number].time))
            moves: list[Move] = [_take_back, *(partial(_join, other=x) for x in alike[:2])]
            if search.steps < end:
                moves += [undo, undo, rename, *[substitute] * 4 * bool(rows[number].way.premium)]
            for move in moves:
                if number in schedule.altered:
                    schedule = _better(search, schedule, number, move) or schedule
            for other in (*alike[:2], number, None):
                if search.steps < end:
                    schedule = _fitted(search, schedule, number, other)
    for number in list(schedule.altered):
        schedule = _leanest(search, schedule, number)
    return schedule


def _better(search: Search, schedule: Schedule, number: int, move: Move) -> Schedule | None:
    return search.attempt(schedule, number, schedule.score - 1e-9 * abs(schedule.score), move)


def _fitted(search: Search, schedule: Schedule, number: int, other: int | None) -> Schedule:
    """Nudge a row one way and then the other, in steps that double while they gain."""
    for sign in (1, -1):
        step = 1
        while step and number in schedule.altered:
            tried = _better(search, schedule, number, partial(_nudge, other=other, by=sign * step))
            schedule, step = tried or schedule, 2 * step if tried else step // 4
    return schedule


def _nudge(draft: Draft, number: int, other: int | None, by: int) -> None:
    """Move a row by so many hours, or else resize it by so many packs, at the other's expense."""
    way, quantity, _, _ = draft.row(number)
    if other is None:
        time = rounded_down(draft.span(number)[0] + by * HOUR)
        draft.put(number, Row(way, quantity, time))
    elif (more := draft.resize(number, by * way.multiple)) and other != number:
        draft.resize(other, -more)


def _join(draft: Draft, number: int, other: int) -> None:
    draft.resize(other, -draft.resize(number, -draft.row(number).quantity))


def _leanest(search: Search, schedule: Schedule, number: int) -> Schedule:
    """Harm does not see what a surplus costs to buy, so none is added that gains nothing."""
    way = schedule.rows[number].way
    step = 0.0 if way.kind == ORDER else way.at_most(schedule.spare[way.gives] + way.minimum)
    while step >= way.multiple:
        draft, tried = Draft(schedule, search.dice), None
        more = draft.row(number).quantity - draft.usual(number)
        with suppress(Refused):
            if more > 0 and draft.resize(number, -min(step, more)):
                tried = search.timed(search.priced(draft))
        if tried and tried.score <= schedule.score + 1e-9 * abs(schedule.score):
            schedule = tried
        else:
            step = step // 2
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


def tidied(search: Search, schedule: Schedule) -> Schedule:
    """Give each changed row the plainest time that costs next to nothing more."""
    slack = search.objective.change_cost / 12
    eager = {n: row._replace(eager=False) for n, row in enumerate(schedule.rows) if row.eager}
    schedule = search.objective.scored(schedule.changed(eager, 1000) or schedule)
    schedule = _first_keeps_name(search, schedule)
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
                if tried and tried.score <= schedule.score + slack / (3 if way.kind == JOB else 1):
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
