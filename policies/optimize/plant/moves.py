"""The ways in which the search changes a plan. Each move starts from one row."""

from collections.abc import Callable

from relot.policies.optimize.plant.draft import CRUMB, Draft, Refused
from relot.policies.optimize.plant.hours import DAY, HOUR, INSTANT, MINUTE, rounded_down, rounded_up
from relot.policies.optimize.plant.model import JOB, ORDER, SHIPMENT, Row, Way

Move = Callable[[Draft, int], None]


def _takers(draft: Draft, number: int) -> list[tuple[float, float, int]]:
    """Who gets a row's output: when each wants it, how much they get up to then, and the row."""
    schedule, takers, total = draft.schedule, [], 0.0
    stock = schedule.rows[number].way.gives
    for time, kind, taker, need, per_unit in schedule.claims[stock]:
        pieces = schedule.pieces[stock][taker]
        for position, (units, _, giver) in enumerate(pieces, 1):
            if giver == number:
                end = pieces[position][0] * per_unit if position < len(pieces) else need
                total += end - units * per_unit
                way, start = schedule.rows[taker].way, schedule.outcomes[taker].start
                if kind == JOB:
                    hours = draft.model.hours[way.line]
                    time = hours.starts_at(hours.work(start) + way.lead + units / way.rate)
                takers.append((way.due if kind == ORDER else time, total, taker))
    return takers


def _portion(draft: Draft, number: int) -> float:
    """The first so many units of a row, mostly up to where an input or a claim ends."""
    (way, quantity, _, _), roll = draft.row(number), draft.roll()
    made = draft.model.made(number)
    marks = [made + units for units, _, _ in draft.schedule.waits(number) if made + units]
    if way.kind != ORDER and (roll < 0.4 or not marks):
        marks += [x for _, x, _ in _takers(draft, number) if x < quantity - CRUMB]
    if marks and roll < 0.8:
        return draft.dice.pick(marks)
    if way.kind == JOB and draft.roll() < 0.5:
        return quantity + min(0.0, _fitting(draft, number))
    return float(quantity * draft.roll())


def _fitting(draft: Draft, number: int) -> float:
    """The change to a job's lot with which it, or a job behind it, ends just in time."""
    way, outcomes = draft.row(number).way, draft.schedule.outcomes
    hours, jobs = draft.model.hours[way.line], draft.line(way.line)
    position = jobs.index(number)
    job = draft.dice.early(jobs[position : position + 4])
    (other, quantity, _, _), outcome, roll = draft.row(job), outcomes[job], draft.roll()
    if roll < 0.3 and job != number:
        before = outcomes[jobs[jobs.index(job) - 1]].work
        return (outcome.work - other.lead - quantity / other.rate - before) * way.rate
    if roll < 0.65:
        end = draft.dice.pick(_takers(draft, job))[0]
    else:
        end = hours.shift_start(outcome.end - 2 * INSTANT) + draft.dice.pick((0, 0, DAY, -DAY))
    return (hours.work(end) - outcome.work) * way.rate


def _feed(draft: Draft, number: int, units: float, wanted: float, depth: int = 0) -> float:
    """Hurry what the first ``units`` of a row wait for, and return when they may have it all."""
    ready, schedule = wanted, draft.schedule
    for stock, per_unit in schedule.rows[number].way.needs:
        pieces = schedule.pieces[stock].get(number, ())
        if late := [x for x in pieces if x[0] < units - CRUMB and x[1] > wanted + INSTANT]:
            _, time, giver = late[-1]
            if depth < 4 and draft.roll() < 0.85:
                amount = (units - late[0][0]) * per_unit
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
    if (most := model.available.get(way)) is not None:
        rows = draft.schedule.rows
        taken = sum(row.quantity for n, row in enumerate(rows) if row.way is way and n != number)
        if not (lot := min(lot, way.at_most(most - taken))):
            return comes
    start = max(model.earliest, draft.begin(way, lot, wanted))
    if known and way.needs and (same or way.needs == draft.row(giver).way.needs):
        start = _start(draft, way, _feed(draft, giver, lot, _run(draft, way, start), depth + 1))
    if number >= 0 and way.kind != draft.row(giver).way.kind:
        draft.resize(giver, -draft.row(giver).quantity)
        number = -1
    elif number < 0 and movable and draft.roll() < 0.85:
        draft.resize(giver, -lot)
    return draft.place(draft.add(way) if number < 0 else number, way, lot, start, cut=0.7)


def _run(draft: Draft, way: Way, start: float) -> float:
    """When a row that starts then first needs its inputs."""
    if way.kind != JOB:
        return start
    hours = draft.model.hours[way.line]
    return hours.starts_at(hours.work(start) + way.lead)


def _start(draft: Draft, way: Way, fed: float) -> float:
    """When a row should start whose inputs are there at ``fed``."""
    return draft.begin(way, 0.0, fed) if way.kind == JOB else fed


def rush(draft: Draft, number: int) -> None:
    """Bring what a row waits for sooner, all of it or a part, through every level."""
    way, quantity, time, _ = draft.row(number)
    units = quantity if draft.roll() < 0.6 else _portion(draft, number)
    if way.kind == ORDER:
        wanted = way.due if draft.roll() < 0.7 else draft.model.now
    else:
        wanted = _run(draft, way, draft.span(number)[0]) if way.kind == JOB else time
    _feed(draft, number, units, wanted if draft.roll() < 0.85 else draft.model.now)


def _slot(draft: Draft, number: int, way: Way, later: bool | None = None) -> float:
    """Another start for a job: mostly one a few places away from its present one."""
    start, jobs = draft.span(number)[0], draft.line(way.line, number)
    position = sum(draft.span(job)[0] <= start for job in jobs)
    starts = [draft.model.earliest]
    for job in jobs:
        begins, ends = draft.span(job)
        starts.append(max(begins + MINUTE, min(ends, begins + HOUR)))
    if later is None:
        later = draft.roll() < 0.5
    here = way is not draft.row(number).way
    if later:
        return draft.dice.early(starts[position + 1 - here : position + 12])
    position = draft.dice.early(range(position - 1 + here, max(-1, position - 12), -1))
    if position < len(jobs) and draft.roll() < 0.4:
        return draft.span(jobs[position])[0]
    return starts[position]


def resequence(draft: Draft, number: int) -> None:
    """Give a job another place on its line."""
    way, quantity, _, _ = draft.row(number)
    start, when = draft.span(number)[0], _slot(draft, number, way)
    if when < start and draft.roll() < 0.5:
        _feed(draft, number, quantity, _run(draft, way, when))
    draft.place(number, way, quantity, when)
    if when > start and draft.roll() < 0.7:
        draft.close_up(way.line, start)


def retime(draft: Draft, number: int) -> None:
    """Start a row when its inputs come, just in time for its claims, or a little off."""
    (way, quantity, time, _), roll = draft.row(number), draft.roll()
    start = draft.span(number)[0]
    if roll < 0.2:
        when = _start(draft, way, draft.dice.pick(draft.schedule.waits(number))[1])
    elif roll < 0.5:
        when = draft.begin(way, quantity, draft.dice.early(_takers(draft, number))[0])
    elif roll < 0.65 and way.kind == JOB:
        if draft.roll() < 0.3:
            _feed(draft, number, quantity, draft.model.now)
        return draft.close_up(way.line, start)
    elif roll < 0.6:
        when = draft.model.earliest
    else:
        step = draft.dice.pick((HOUR, 2 * HOUR, 4 * HOUR, DAY, DAY, 2 * DAY, 4 * DAY))
        when = start + step if draft.roll() < 0.5 else min(start, time) - step
    if when < start and draft.roll() < 0.3:
        _feed(draft, number, quantity, _run(draft, way, when))
    if draft.roll() < 0.5:
        draft.place(number, way, quantity, when, cut=0.4)
    else:
        draft.put(number, Row(way, quantity, max(draft.model.earliest, rounded_down(when))))


def split(draft: Draft, number: int) -> None:
    """Make part of a lot sooner or later, and maybe another way."""
    way, quantity, _, _ = draft.row(number)
    portion, (start, end) = _portion(draft, number), draft.span(number)
    other = way if draft.roll() < 0.7 else draft.dice.pick(draft.model.ways[way.gives])
    first = way.at_least(portion) if draft.roll() < 0.3 else way.at_most(portion)
    if not 0 < first < quantity:
        raise Refused
    if draft.roll() < 0.35:
        lot = other.at_least(-draft.resize(number, -first))
        when = draft.model.earliest if other.kind != JOB else _slot(draft, number, other, False)
        if draft.roll() < 0.5:
            _feed(draft, number, first, _run(draft, other, when))
    else:
        lot, roll = other.at_least(-draft.resize(number, first - quantity)), draft.roll()
        if roll < 0.3 and (waits := draft.schedule.waits(number)):
            when = max(start + HOUR, _start(draft, other, waits[-1][1]))
        elif roll < 0.5 or other.kind != JOB:
            when = draft.begin(other, lot, draft.dice.pick(_takers(draft, number))[0])
        else:
            when = start + MINUTE if roll < 0.65 else _slot(draft, number, other, True)
    if not lot:
        raise Refused
    draft.place(added := draft.add(other), other, lot, when, cut=0.2)
    if way.kind == JOB and draft.span(added)[0] >= end and draft.roll() < 0.5:
        draft.close_up(way.line, start + MINUTE)


def switch(draft: Draft, number: int) -> None:
    """Use another recipe or source."""
    (way, quantity, _, _), (start, end) = draft.row(number), draft.span(number)
    other = draft.dice.pick([x for x in draft.model.ways[way.gives] if x is not way])
    lot, roll = other.at_least(quantity), draft.roll()
    if roll < 0.4:
        when = draft.begin(other, lot, draft.dice.early(_takers(draft, number))[0])
    elif other.kind == JOB:
        when = _slot(draft, number, other)
    else:
        when = draft.model.earliest if roll < 0.7 else end - other.lead
    if other.kind != way.kind or (number in draft.model.hits and draft.roll() < 0.7):
        draft.resize(number, -quantity)
        number = draft.add(other)
    draft.place(number, other, lot, when, cut=0.3)
    if way.kind == JOB and draft.roll() < 0.3:
        draft.close_up(way.line, start)


def resize(draft: Draft, number: int) -> None:
    """Shift units to or from another lot or the orders, and the inputs with them."""
    (way, quantity, _, _), roll = draft.row(number), draft.roll()
    if roll < 0.3 and way.kind == JOB:
        more = _fitting(draft, number)
    elif roll < 0.45:
        more = _portion(draft, number) - quantity
    elif roll < 0.55 and way.kind != ORDER:
        more = _wanting(draft, number)
    else:
        more = max(way.multiple, quantity * draft.roll() ** 3) * draft.dice.pick((-1, 1))
    more = (more + CRUMB) // way.multiple * way.multiple + way.multiple * (draft.roll() < 0.2)
    if not (more := draft.resize(number, more)):
        raise Refused
    if way.kind != ORDER and (roll := draft.roll()) < 0.8:
        _counter(draft, number, more, orders=roll < 0.1)
    if draft.roll() < 0.6:
        _follow(draft, number, more)


def _wanting(draft: Draft, number: int) -> float:
    """What the last taker of a lot still lacks, or less what none takes."""
    takers, schedule = _takers(draft, number), draft.schedule
    way, quantity, _, _ = schedule.rows[number]
    if not takers or takers[-1][1] < quantity - CRUMB or schedule.spare[way.gives] > CRUMB:
        return -schedule.spare[way.gives]
    taker = schedule.rows[takers[-1][2]]
    before = schedule.pieces[way.gives][takers[-1][2]][-1][0]
    return way.at_least((taker.quantity - before) * dict(taker.way.needs)[way.gives])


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
    """Resize the changed lots that feed a row as the row itself was."""
    schedule = draft.schedule
    for stock, per_unit in draft.row(number).way.needs:
        givers = [giver for _, _, giver in schedule.pieces[stock].get(number, ())]
        givers = [x for x in givers if x in schedule.altered and x not in draft.changes]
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


def reorder(draft: Draft, number: int) -> None:
    """Order a troubled shipment anew."""
    if number not in draft.model.hits:
        raise Refused
    way, quantity, time, _ = draft.row(number)
    draft.resize(number, -quantity)
    draft.place(draft.add(way), way, way.at_least(quantity), time)


def cancel(draft: Draft, number: int) -> None:
    """Give up an order, or its latest units, and what was to be made for them."""
    quantity, waits = draft.row(number).quantity, draft.schedule.waits(number)
    kept = 0.0 if draft.roll() < 0.3 or not waits else draft.dice.early(waits[::-1])[0]
    less = draft.resize(number, kept - quantity)
    while waits and (giver := waits[-1][2]) >= 0 and giver not in draft.changes:
        if giver in draft.model.fixed or draft.roll() < 0.15:
            break
        less, waits = draft.resize(giver, less), ()


def overtake(draft: Draft, number: int) -> None:
    """Put a row ahead of a rival for the same stock, or behind it."""
    way, _, time, _ = draft.row(number)
    claims = draft.schedule.claims[draft.dice.pick(way.needs)[0]]
    rivals = sorted((abs(x[0] - time), x[0], x[2]) for x in claims if x[2] != number)
    _, other, rival = draft.dice.early(rivals)
    step = DAY if way.kind == ORDER else HOUR
    minutes = round(step / HOUR * 60)
    if (other, draft.row(rival).way.kind, rival) < (time, way.kind, number):
        time = rounded_up(other, minutes) - step
    else:
        time = rounded_down(other, minutes) + step
    draft.put(number, draft.row(number)._replace(time=time))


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


def swap(draft: Draft, number: int) -> None:
    """Let two jobs of a line change places."""
    row, start = draft.row(number), draft.span(number)[0]
    jobs = sorted(draft.line(row.way.line, number), key=lambda job: abs(draft.span(job)[0] - start))
    second = draft.row(other := draft.dice.pick(jobs[: draft.dice.pick((2, 4, 8))]))
    draft.put(number, Row(row.way, row.quantity, max(second.time, draft.model.earliest), True))
    draft.put(other, Row(second.way, second.quantity, max(row.time, draft.model.earliest), True))


def _touches(way: Way, other: Way, stocks: set[int]) -> bool:
    shared = way.kind == JOB and way.line == other.line
    return shared or way.gives in stocks or any(stock in stocks for stock, _ in way.needs)


def _table(*weights: tuple[Move, int]) -> list[Move]:
    return [move for move, weight in weights for _ in range(weight)]


MOVES = {
    JOB: _table(
        (resequence, 5), (retime, 4), (split, 4), (resize, 5), (rush, 3), (switch, 2),
        (merge, 3), (overtake, 1), (undo, 2), (rename, 2), (swap, 2),
    ),
    SHIPMENT: _table(
        (retime, 5), (split, 2), (resize, 4), (rush, 1), (switch, 2), (merge, 2), (reorder, 1),
        (overtake, 1), (undo, 2),
    ),
    ORDER: _table((rush, 8), (cancel, 3), (resize, 2), (overtake, 3), (undo, 1)),
}  # fmt: skip
"""The moves for each kind of row, each as often as it should be tried."""
