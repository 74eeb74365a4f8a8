"""Moves that change quantities, and that take changes back."""

from relot.policies.optimize.plant.draft import CRUMB, Draft, Refused
from relot.policies.optimize.plant.hours import HOUR, MINUTE
from relot.policies.optimize.plant.model import JOB, ORDER, Way
from relot.policies.optimize.plant.moves.marks import (
    first_need,
    fitting,
    other_slot,
    portion_of,
    start_for,
    takers_of,
)
from relot.policies.optimize.plant.moves.supply import feed


def split(draft: Draft, number: int) -> None:
    """Make part of a lot sooner or later, and maybe another way."""
    way, quantity, _, _ = draft.row(number)
    portion, (start, end) = portion_of(draft, number), draft.span(number)
    other = way if draft.roll() < 0.7 else draft.dice.pick(draft.model.ways[way.gives])
    first = way.at_least(portion) if draft.roll() < 0.3 else way.at_most(portion)
    if not 0 < first < quantity:
        raise Refused
    if draft.roll() < 0.35:
        lot = other.at_least(-draft.resize(number, -first))
        when = (
            draft.model.earliest if other.kind != JOB else other_slot(draft, number, other, False)
        )
        if draft.roll() < 0.5:
            feed(draft, number, first, first_need(draft, other, when))
    else:
        lot, roll = other.at_least(-draft.resize(number, first - quantity)), draft.roll()
        if roll < 0.3 and (waits := draft.schedule.waits(number)):
            when = max(start + HOUR, start_for(draft, other, waits[-1][1]))
        elif roll < 0.5 or other.kind != JOB:
            when = draft.begin(other, lot, draft.dice.pick(takers_of(draft, number))[0])
        else:
            when = start + MINUTE if roll < 0.65 else other_slot(draft, number, other, True)
    if not lot:
        raise Refused
    draft.place(added := draft.add(other), other, lot, when, cut=0.2)
    if way.kind == JOB and draft.span(added)[0] >= end and draft.roll() < 0.5:
        draft.close_up(way.line, start + MINUTE)


def resize(draft: Draft, number: int) -> None:
    """Shift units to or from another lot or the orders, and the inputs with them."""
    (way, quantity, _, _), roll = draft.row(number), draft.roll()
    if roll < 0.3 and way.kind == JOB:
        more = fitting(draft, number)
    elif roll < 0.45:
        more = portion_of(draft, number) - quantity
    elif roll < 0.55 and way.kind != ORDER:
        more = _wanting(draft, number)
    else:
        more = max(way.multiple, quantity * draft.roll() ** 3) * draft.dice.pick((-1, 1))
    more = (more + CRUMB) // way.multiple * way.multiple + way.multiple * (draft.roll() < 0.2)
    if not (more := draft.resize(number, more)):
        raise Refused
    if way.kind != ORDER and (roll := draft.roll()) < (0.4 if way.premium else 0.85):
        _counter(draft, number, more, orders=roll < 0.1)
    if draft.roll() < 0.7:
        _follow(draft, number, more)


def scale(draft: Draft, _: int, deltas: dict[int, float]) -> None:
    """Go further with a change of quantities, or part of the way back."""
    least = min(map(abs, deltas.values()))
    step = max(1.0, round(least * draft.dice.pick((1, 0.5, 0.5, 0.25, 0.25, 0.1, 0.03))))
    share = draft.dice.pick((-step, step)) / least
    for number, delta in deltas.items():
        if delta * share < 0:
            share *= min(1.0, draft.row(number).quantity / -(delta * share) + CRUMB)
    for number, delta in deltas.items():
        draft.resize(number, round(delta * share))


def _wanting(draft: Draft, number: int) -> float:
    """What the last taker of a lot still lacks, or less what none takes."""
    takers, schedule = takers_of(draft, number), draft.schedule
    way, quantity, _, _ = schedule.rows[number]
    if not takers or takers[-1][1] < quantity - CRUMB or schedule.spare[way.gives] > CRUMB:
        return -schedule.spare[way.gives]
    taker = schedule.rows[takers[-1][2]]
    before = schedule.pieces[way.gives][takers[-1][2]][-1][0]
    return way.at_least((taker.quantity - before) * taker.way.uses[way.gives])


def _counter(draft: Draft, number: int, more: float, *, orders: bool = False) -> None:
    """Make up for a change to one lot with another lot or an order."""
    stock, end = draft.row(number).way.gives, draft.span(number)[1]
    if orders and (found := draft.orders(stock, end)):
        draft.resize(draft.dice.early(found), more)
    elif others := draft.suppliers(stock, end):
        if draft.roll() < 0.7:
            others.sort(key=lambda other: other not in draft.schedule.altered)
        draft.resize(draft.dice.early(others), -more)


def _follow(draft: Draft, number: int, more: float) -> None:
    """Resize the jobs and the changed shipments that feed a row as the row itself was."""
    schedule = draft.schedule
    for stock, per_unit in draft.row(number).way.needs:
        givers = [giver for _, _, giver in schedule.pieces[stock].get(number, ())]
        givers = [x for x in givers if x >= 0 and x not in draft.changes]
        givers = [x for x in givers if x in schedule.altered or schedule.rows[x].way.kind == JOB]
        if givers and (change := draft.resize(giver := draft.dice.pick(givers), more * per_unit)):
            if draft.gained.get(stock, 0.0) * change > CRUMB:
                _counter(draft, giver, change)
            _follow(draft, giver, change)


def merge(draft: Draft, number: int) -> None:
    """Drop a lot, and have another one bring what is then lacking."""
    way, quantity, _, _ = draft.row(number)
    draft.resize(number, -quantity)
    if (lack := quantity - draft.schedule.spare[way.gives]) > CRUMB and draft.roll() < 0.8:
        _counter(draft, number, -lack)
    if draft.roll() < 0.3:
        _follow(draft, number, -quantity)
    if way.kind == JOB and draft.roll() < 0.2:
        draft.close_up(way.line, draft.span(number)[0])


def cancel(draft: Draft, number: int) -> None:
    """Give up an order, or its latest units, and what was to be made for them."""
    quantity, waits = draft.row(number).quantity, draft.schedule.waits(number)
    kept = 0.0 if draft.roll() < 0.3 or not waits else draft.dice.early(waits[::-1])[0]
    less = draft.resize(number, kept - quantity)
    while waits and (giver := waits[-1][2]) >= 0 and giver not in draft.changes:
        if giver in draft.model.fixed or draft.roll() < 0.15:
            break
        less, waits = draft.resize(giver, less), ()


def undo(draft: Draft, number: int) -> None:
    """Take a change back, in whole or in part, and maybe others that go with it."""
    schedule = draft.schedule
    if number not in schedule.altered:
        number = draft.dice.pick(list(schedule.altered))
    while True:
        row, roll = draft.row(number), draft.roll()
        old = draft.model.usual(number, row)
        if roll < 0.2 and old.way is row.way and row.quantity and old.quantity:
            old = (
                old._replace(quantity=row.quantity)
                if roll < 0.1
                else row._replace(quantity=old.quantity)
            )
        draft.put(number, old)
        stocks = {row.way.gives, *(stock for stock, _ in row.way.needs)} - {-1}
        others = [
            other
            for other in schedule.altered
            if other not in draft.changes and _touches(schedule.rows[other].way, row.way, stocks)
        ]
        if not others or draft.roll() < 0.55:
            return
        number = draft.dice.pick(others)


def _touches(way: Way, other: Way, stocks: set[int]) -> bool:
    shared = way.kind == JOB and way.line == other.line
    return shared or way.gives in stocks or any(stock in stocks for stock, _ in way.needs)


def rename(draft: Draft, number: int) -> None:
    """Let another row of the same way take a row's part, which may then need no change."""
    schedule, row = draft.schedule, draft.row(number)
    alike = [x for x in schedule.altered if draft.model.usual(x, schedule.rows[x]).way is row.way]
    other = draft.dice.pick([x for x in alike if x != number])
    for taker, part in ((other, row), (number, draft.row(other))):
        usual = draft.model.usual(taker, part)
        if part.quantity and usual[:2] == part[:2] and draft.roll() < 0.6:
            part = usual
        draft.put(taker, part)
