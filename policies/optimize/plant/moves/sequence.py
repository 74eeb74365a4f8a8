"""Moves that change when rows run, and which of them gets a stock first."""

import math

from relot.policies.optimize.plant.draft import CRUMB, Draft
from relot.policies.optimize.plant.hours import DAY, HOUR, rounded_down, rounded_up
from relot.policies.optimize.plant.model import JOB, ORDER, SHIPMENT, Row
from relot.policies.optimize.plant.moves.marks import (
    first_need,
    other_slot,
    pegged,
    portion_of,
    root_cause,
    start_for,
    takers_of,
    waiting_for,
)
from relot.policies.optimize.plant.moves.supply import buy, feed


def resequence(draft: Draft, number: int) -> None:
    """Give a job another place on its line."""
    way, quantity, _, _ = draft.row(number)
    start, when = draft.span(number)[0], other_slot(draft, number, way)
    if when < start and draft.roll() < 0.5:
        feed(draft, number, quantity, first_need(draft, way, when))
    draft.place(number, way, quantity, when)
    if when > start and draft.roll() < 0.7:
        draft.close_up(way.line, start)


def retime(draft: Draft, number: int) -> None:
    """Start a row when its inputs come, just in time for its claims, or a little off."""
    (way, quantity, time, _), roll = draft.row(number), draft.roll()
    start = draft.span(number)[0]
    if roll < 0.2:
        when = start_for(draft, way, draft.dice.pick(draft.schedule.waits(number))[1])
    elif roll < 0.5:
        when = draft.begin(way, quantity, draft.dice.early(takers_of(draft, number))[0])
    elif roll < 0.65 and way.kind == JOB:
        if draft.roll() < 0.3:
            feed(draft, number, quantity, draft.model.now)
        return draft.close_up(way.line, start)
    elif roll < 0.6:
        when = draft.model.earliest
    else:
        step = draft.dice.pick((HOUR, 2 * HOUR, 4 * HOUR, DAY, DAY, 2 * DAY, 4 * DAY))
        when = start + step if draft.roll() < 0.5 else min(start, time) - step
    if when < start and draft.roll() < 0.3:
        feed(draft, number, quantity, first_need(draft, way, when))
    if draft.roll() < 0.5:
        draft.place(number, way, quantity, when, cut=0.4)
    else:
        draft.put(number, Row(way, quantity, max(draft.model.earliest, rounded_down(when))))


def swap(draft: Draft, number: int) -> None:
    """Let two jobs of a line change places."""
    row, start = draft.row(number), draft.span(number)[0]
    jobs = sorted(draft.line(row.way.line, number), key=lambda job: abs(draft.span(job)[0] - start))
    second = draft.row(other := draft.dice.pick(jobs[: draft.dice.pick((2, 4, 8))]))
    draft.put(number, Row(row.way, row.quantity, max(second.time, draft.model.earliest), True))
    draft.put(other, Row(second.way, second.quantity, max(row.time, draft.model.earliest), True))


def overtake(draft: Draft, number: int) -> None:
    """Put a row ahead of a rival for the same stock, or behind it."""
    way, _, time, _ = draft.row(number)
    claims = draft.schedule.claims[draft.dice.pick(way.needs)[0]]
    rivals = sorted((abs(x[0] - time), x[0], x[2]) for x in claims if x[2] != number)
    if way.kind == ORDER:
        rivals = [x for x in rivals if _may_gain(draft, number, x[2])]
    _, other, rival = draft.dice.early(rivals)
    step = DAY if way.kind == ORDER else HOUR
    minutes = round(step / HOUR * 60)
    if (other, draft.row(rival).way.kind, rival) < (time, way.kind, number):
        time = rounded_up(other, minutes) - step
    else:
        time = rounded_down(other, minutes) + step
    draft.put(number, draft.row(number)._replace(time=time))


def _may_gain(draft: Draft, number: int, rival: int) -> bool:
    """Of two orders that are served as they are due, only a dearer one gains by overtaking."""
    first, last = sorted((draft.row(number), draft.row(rival)), key=lambda row: row.time)
    one, other = first.way, last.way
    if one.kind != other.kind or first.time == last.time or other.deadline < math.inf:
        return True
    return other.backorder_cost > one.backorder_cost or other.due < one.due


def carry(draft: Draft, number: int) -> None:
    """Move a job or its last units, with all that is made for them, to another time or lot."""
    schedule, dice, way = draft.schedule, draft.dice, draft.row(number).way
    kept = 0.0 if draft.roll() < 0.35 else way.at_most(portion_of(draft, number))
    parts, roll = pegged(draft, number, kept), draft.roll()
    first, (start, _) = draft.row(parts[0][0]).way, draft.span(parts[0][0])
    bought = {stock for job, _ in parts for stock, _ in schedule.rows[job].way.needs}
    arrivals = [x[0] for s in bought for x in schedule.receipts[s] if x[0] > start]
    others = [job for job in draft.suppliers(way.gives, start) if job != number]
    into: dict[int, int] = {}
    if roll < 0.3 and others:
        host = dice.early(others)
        into = {schedule.rows[job].way.gives: job for job, _ in pegged(draft, host, 0.0)}
        when = min(draft.span(job)[0] for job in into.values())
    elif roll < 0.55 and arrivals:
        when = start_for(draft, first, dice.pick(arrivals))
    else:
        when = other_slot(draft, parts[0][0], first, draft.roll() < 0.65)
    freed = _carried(draft, parts, when, into)
    if draft.roll() < 0.5:
        _refit(draft, freed, -1 if when > start else 1)


def _carried(
    draft: Draft, parts: list[tuple[int, float]], when: float, into: dict[int, int]
) -> dict[int, float]:
    """Move these units of these jobs, or add them ``into`` others. Return what they use."""
    later = when > draft.span(parts[0][0])[0]
    lines: dict[int, float] = {}
    freed: dict[int, float] = {}
    for job, units in parts:
        if job in draft.changes:
            continue
        way, quantity, _, _ = draft.row(job)
        lines.setdefault(way.line, draft.span(job)[0])
        for stock, per_unit in way.needs:
            freed[stock] = freed.get(stock, 0.0) + units * per_unit
        if (host := into.get(way.gives, job)) != job:
            draft.resize(host, -draft.resize(job, -units))
        elif units >= quantity - CRUMB:
            when = draft.place(job, way, quantity, when, follows=job != parts[0][0])
        elif lot := way.at_least(-draft.resize(job, -units)):
            when = draft.place(draft.add(way), way, lot, when, follows=job != parts[0][0])
    for line, start in lines.items() if later and draft.roll() < 0.55 else ():
        draft.close_up(line, start)
    return freed


def _refit(draft: Draft, amounts: dict[int, float], sign: int) -> None:
    """Expedite that much more or less of what is being expedited."""
    for number in draft.schedule.altered:
        way, quantity, _, _ = draft.row(number)
        if way.premium and quantity and (units := amounts.pop(way.gives, 0.0)):
            spare = draft.schedule.spare[way.gives] + draft.gained.get(way.gives, 0.0)
            draft.resize(number, min(units, draft.left(way)) if sign > 0 else -min(units, spare))


def give_way(draft: Draft, number: int) -> None:
    """Let other jobs wait for a scarce input, so that this row need not, or less is expedited."""
    schedule, model, dice = draft.schedule, draft.model, draft.dice
    way, units, _, _ = schedule.rows[number]
    if way.premium:
        stock, end = way.gives, schedule.outcomes[number].end
        usual = dice.pick(model.ways[stock][:1])
        times = [x[0] for x in schedule.receipts[stock] if x[0] > end] * (schedule.spare[stock] > 0)
        comes = dice.early([*times, model.earliest + usual.lead])
        units = min(units, schedule.spare[stock]) if comes in times else units
    else:
        stock, comes, _ = root_cause(draft, number)
        waiting = waiting_for(draft, stock)
        units = sum(x[2] for x in waiting[: 1 + dice.pick(range(len(waiting)))])
    rivals = [x[2] for x in schedule.claims[stock] if x[1] == JOB and x[0] < comes]
    job = dice.pick(rivals[-12:])
    for _ in range(3):
        takers = [x[2] for x in takers_of(draft, job) if schedule.rows[x[2]].way.kind == JOB]
        job = dice.pick(takers) if takers and dice.roll() < 0.8 else job
    made, quantity, _, _ = schedule.rows[job]
    uses = sum(x * schedule.rows[n].way.uses.get(stock, 0) for n, x in pegged(draft, job, 0.0))
    kept = made.at_most(quantity * (1 - units / uses)) if uses and dice.roll() < 0.7 else 0.0
    parts = pegged(draft, job, max(kept, model.made(job)))
    first = schedule.rows[parts[0][0]].way
    freed = _carried(draft, parts, start_for(draft, first, comes), {}).get(stock, 0.0)
    if way.premium:
        lack = -draft.resize(number, -min(units, freed)) - schedule.spare[stock]
        if lack > CRUMB and usual.kind == SHIPMENT:
            buy(draft, usual, lack, model.now)
    orders = [x for x in schedule.claims[made.gives] if x[1] == ORDER and x[0] < comes]
    if len(orders) > 1 and dice.roll() < 0.6:
        cheapest = min(orders[::-1], key=lambda x: schedule.rows[x[2]].way.backorder_cost)[2]
        if cheapest != orders[-1][2]:
            draft.put(cheapest, draft.row(cheapest)._replace(time=orders[-1][0] + DAY))
