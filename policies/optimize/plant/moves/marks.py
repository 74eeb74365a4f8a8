"""Where a move might cut a lot or start it: the points at which something changes."""

from bisect import bisect_left

from relot.policies.optimize.plant.draft import CRUMB, Draft, Refused
from relot.policies.optimize.plant.hours import DAY, HOUR, INSTANT, MINUTE
from relot.policies.optimize.plant.model import JOB, ORDER, SHIPMENT, Way


def takers_of(draft: Draft, number: int) -> list[tuple[float, float, int]]:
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


def portion_of(draft: Draft, number: int) -> float:
    """The first so many units of a row, mostly up to where an input or a claim ends."""
    (way, quantity, _, _), roll = draft.row(number), draft.roll()
    made = draft.model.made(number)
    marks = [made + units for units, _, _ in draft.schedule.waits(number) if made + units]
    if way.kind != ORDER and (roll < 0.4 or not marks):
        marks += [x for _, x, _ in takers_of(draft, number) if x < quantity - CRUMB]
    if marks and roll < 0.8:
        return draft.dice.pick(marks)
    if way.kind == JOB and draft.roll() < 0.5:
        return quantity + min(0.0, fitting(draft, number))
    return float(quantity * draft.roll())


def fitting(draft: Draft, number: int) -> float:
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
        end = draft.dice.pick(takers_of(draft, job))[0]
    else:
        end = hours.shift_start(outcome.end - 2 * INSTANT) + draft.dice.pick((0, 0, DAY, -DAY))
    return (hours.work(end) - outcome.work) * way.rate


def first_need(draft: Draft, way: Way, start: float) -> float:
    """When a row that starts then first needs its inputs."""
    if way.kind != JOB:
        return start
    hours = draft.model.hours[way.line]
    return hours.starts_at(hours.work(start) + way.lead)


def start_for(draft: Draft, way: Way, fed: float) -> float:
    """When a row should start whose inputs are there at ``fed``."""
    return draft.begin(way, 0.0, fed) if way.kind == JOB else fed


def other_slot(draft: Draft, number: int, way: Way, later: bool | None = None) -> float:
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


def waiting_for(
    draft: Draft, stock: int, by: float | None = None
) -> list[tuple[float, int, float]]:
    """The claims that get units after their own time, or ``by``: that time, the row, the units."""
    found, pieces = [], draft.schedule.pieces[stock]
    for time, _, number, need, per_unit in draft.schedule.claims[stock]:
        for units, comes, _ in pieces[number]:
            if comes > (time if by is None else by) + INSTANT:
                found.append((time, number, need - units * per_unit))
                break
    return found


def root_cause(draft: Draft, number: int) -> tuple[int, float, int]:
    """Go down to a delivery that holds a row up: its stock, its time and its giver."""
    schedule, dice = draft.schedule, draft.dice
    for _ in range(12):
        way, _, time, _ = row = schedule.rows[number]
        late = [
            (comes, stock, giver)
            for stock, _ in way.needs
            for _, comes, giver in schedule.pieces[stock].get(number, ())
            if comes > time + INSTANT
        ]
        if late and (way.kind != JOB or draft.roll() < 0.85):
            comes, stock, number = dice.early(sorted(late, reverse=True))
            if number < 0 or not schedule.rows[number].way.needs:
                return stock, comes, number
            if dice.roll() < 0.4 and any(x.kind == SHIPMENT for x in draft.model.ways[stock]):
                return stock, comes, number
        elif way.kind == JOB and row.quantity:
            queue = schedule.queues[way.line]
            number = dice.early(queue[: bisect_left(queue, schedule.place(number, row))][::-1])[1]
        else:
            break
    raise Refused


def pegged(draft: Draft, number: int, kept: float, depth: int = 3) -> list[tuple[int, float]]:
    """A job's units beyond those kept, after the parts of other jobs that are made for them."""
    schedule, parts = draft.schedule, []
    way, quantity, _, _ = schedule.rows[number]
    for stock, per_unit in way.needs if depth else ():
        end = quantity
        for units, _, giver in reversed(schedule.pieces[stock].get(number, ())):
            free = giver >= 0 and giver not in draft.model.fixed
            if end > kept and free and (row := schedule.rows[giver]).way.kind == JOB:
                rest = max(0.0, row.quantity - (end - max(units, kept)) * per_unit)
                parts += pegged(draft, giver, rest, depth - 1)
            end = units
    return [*parts[:6], (number, quantity - kept)]
