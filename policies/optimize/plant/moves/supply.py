"""Moves that bring what a row waits for sooner, or get it another way."""

from relot.policies.optimize.plant.draft import CRUMB, Draft, Refused
from relot.policies.optimize.plant.hours import INSTANT
from relot.policies.optimize.plant.model import JOB, ORDER, SHIPMENT, Way
from relot.policies.optimize.plant.moves.marks import (
    first_need,
    other_slot,
    portion_of,
    root_cause,
    start_for,
    takers_of,
    waiting_for,
)


def rush(draft: Draft, number: int) -> None:
    """Bring what a row waits for sooner, all of it or a part, through every level."""
    way, quantity, time, _ = draft.row(number)
    units = quantity if draft.roll() < 0.6 else portion_of(draft, number)
    if way.kind == ORDER:
        wanted = way.due if draft.roll() < 0.7 else draft.model.now
    else:
        wanted = first_need(draft, way, draft.span(number)[0]) if way.kind == JOB else time
    feed(draft, number, units, wanted if draft.roll() < 0.85 else draft.model.now)


def feed(draft: Draft, number: int, units: float, wanted: float, depth: int = 0) -> float:
    """Hurry what the first ``units`` of a row wait for, and return when they may have it all."""
    ready, schedule = wanted, draft.schedule
    for stock, per_unit in schedule.rows[number].way.needs:
        pieces = schedule.pieces[stock].get(number, ())
        if late := [x for x in pieces if x[0] < units - CRUMB and x[1] > wanted + INSTANT]:
            _, time, giver = late[-1]
            if depth < 4 and draft.roll() < 0.85:
                amount = (units - late[0][0]) * per_unit
                if draft.roll() < 0.5:  # Those ahead of it in the queue get theirs first.
                    for _, other, more in waiting_for(draft, stock, wanted):
                        if other == number:
                            break
                        amount += more
                time = _bring(draft, stock, amount, giver, wanted, time, depth)
            ready = max(ready, time)
    return ready


def _bring(
    draft: Draft, stock: int, units: float, giver: int, wanted: float, comes: float, depth: int
) -> float:
    """Get units sooner than their giver brings them, and return when they may be there."""
    model, roll = draft.model, draft.roll()
    known = giver >= 0 and giver not in draft.changes
    movable = known and giver not in model.fixed
    ways = [
        way
        for way in model.ways[stock]
        if way.kind == JOB or model.earliest + way.lead < comes - INSTANT
    ]
    if not ways:
        return comes
    way = draft.row(giver).way if movable and roll < 0.5 else draft.dice.pick(ways)
    same = known and way is draft.row(giver).way
    lot, number = way.at_least(units), -1
    if movable and not model.made(giver):
        whole = draft.row(giver).quantity
        if lot >= whole or draft.roll() < (0.5 if same else 0.15):
            lot, number = whole if same else way.at_least(whole), giver
    if way.kind == SHIPMENT and number < 0 and not way.needs:
        lot = buy(draft, way, units, wanted)
        if movable and draft.roll() < 0.7:
            draft.resize(giver, -lot)
        return max(wanted, model.earliest + way.lead) if lot else comes
    if not (same and number >= 0) and not (lot := min(lot, way.at_most(draft.left(way)))):
        return comes
    start = max(model.earliest, draft.begin(way, lot, wanted))
    if known and way.needs and (same or way.needs == draft.row(giver).way.needs):
        start = start_for(
            draft, way, feed(draft, giver, lot, first_need(draft, way, start), depth + 1)
        )
    if same and number >= 0 and draft.row(giver).time <= start and draft.roll() < 0.4:
        return wanted  # Its own date is early enough.
    if number >= 0 and way.kind != draft.row(giver).way.kind:
        draft.resize(giver, -draft.row(giver).quantity)
        number = -1
    elif number < 0 and movable and draft.roll() < 0.85:
        draft.resize(giver, -lot)
    return draft.place(draft.add(way) if number < 0 else number, way, lot, start, cut=0.7)


def buy(draft: Draft, way: Way, units: float, wanted: float) -> float:
    """Have more come from a source, mostly in a shipment that is new anyway. Return how much."""
    schedule, start = draft.schedule, wanted - way.lead
    new = [n for n in schedule.altered if schedule.rows[n].way is way and not draft.usual(n)]
    number = draft.dice.pick(new) if new and draft.roll() < 0.75 else draft.add(way)
    _, old, time, _ = draft.row(number)
    lot = min(way.at_least(old + units), way.at_most(old + draft.left(way)))
    if lot > old:
        draft.place(number, way, lot, min(time, start) if old else start)
    return max(0.0, lot - old)


def expedite(draft: Draft, number: int) -> None:
    """Buy what holds a row up once more, for the first so many rows that wait for it."""
    model, dice, (stock, comes, number) = draft.model, draft.dice, root_cause(draft, number)
    sources = [x for x in model.ways[stock] if x.kind == SHIPMENT]
    sources = [x for x in sources if model.earliest + x.lead < comes - INSTANT]
    waiting = waiting_for(draft, stock)
    units = sum(x[2] for x in waiting[: 1 + dice.pick(range(min(8, len(waiting))))])
    wanted = waiting[0][0] if draft.roll() < 0.7 else model.now
    while sources and units > CRUMB:
        sources.remove(way := dice.pick(sources))
        units -= buy(draft, way, units, wanted)
        if draft.roll() < 0.3:
            break
    free = number >= 0 and number not in draft.changes and number not in model.fixed
    if free and draft.roll() < 0.3:
        draft.resize(number, -draft.gained.get(stock, 0.0))


def substitute(draft: Draft, number: int) -> None:
    """Take as much as can be had of a dear shipment from a cheaper source, or a part of that."""
    way, quantity, _, _ = draft.row(number)
    ways = [x for x in draft.model.ways[way.gives] if x.kind == SHIPMENT]
    other = draft.dice.pick([x for x in ways if x.premium < way.premium and draft.left(x) > 0])
    units = min(draft.left(other), quantity if draft.roll() < 0.6 else portion_of(draft, number))
    buy(draft, other, -draft.resize(number, -units), draft.span(number)[1])


def switch(draft: Draft, number: int) -> None:
    """Use another recipe or source."""
    (way, quantity, _, _), (start, end) = draft.row(number), draft.span(number)
    other = draft.dice.pick([x for x in draft.model.ways[way.gives] if x is not way])
    lot, roll = other.at_least(quantity), draft.roll()
    if roll < 0.4:
        when = draft.begin(other, lot, draft.dice.early(takers_of(draft, number))[0])
    elif other.kind == JOB:
        when = other_slot(draft, number, other)
    else:
        when = draft.model.earliest if roll < 0.7 else end - other.lead
    if other.kind != way.kind or (number in draft.model.hits and draft.roll() < 0.7):
        draft.resize(number, -quantity)
        number = draft.add(other)
    draft.place(number, other, lot, when, cut=0.3)
    if way.kind == JOB and draft.roll() < 0.3:
        draft.close_up(way.line, start)


def reorder(draft: Draft, number: int) -> None:
    """Order a troubled shipment anew."""
    if number not in draft.model.hits:
        raise Refused
    way, quantity, time, _ = draft.row(number)
    draft.resize(number, -quantity)
    draft.place(draft.add(way), way, way.at_least(quantity), time)
