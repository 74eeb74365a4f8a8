"""Changes to a schedule in the making: what is allowed, where a job goes, and what balances it."""

from collections.abc import Sequence
from itertools import chain
from typing import TypeVar

import numpy as np

from relot.policies.optimize.plant.hours import HOUR, INSTANT, MINUTE, rounded_down
from relot.policies.optimize.plant.model import JOB, ORDER, Row, Way
from relot.policies.optimize.plant.schedule import Schedule

_T = TypeVar("_T")
CRUMB = 1e-7


class Refused(Exception):
    """The move cannot be made here."""


class Dice:
    """Random choices from one seeded generator."""

    def __init__(self, seed: int) -> None:
        generator = np.random.default_rng(seed)
        blocks = iter(lambda: generator.random(512).tolist(), None)
        self.roll = chain.from_iterable(blocks).__next__

    def pick(self, choices: Sequence[_T]) -> _T:
        """Any one of the choices."""
        if not choices:
            raise Refused
        return choices[int(self.roll() * len(choices))]

    def early(self, choices: Sequence[_T]) -> _T:
        """One of the choices, each half as likely as the one before."""
        for choice in choices:
            if self.roll() < 0.55:
                return choice
        return self.pick(choices)


class Draft:
    """Times are those of the schedule, or estimates for the rows that have been placed."""

    def __init__(self, schedule: Schedule, dice: Dice) -> None:
        self.schedule, self.model, self.dice, self.roll = schedule, schedule.model, dice, dice.roll
        self.changes: dict[int, Row] = {}
        self.gained: dict[int, float] = {}
        """How much more each stock ends with."""
        self._spans: dict[int, tuple[float, float]] = {}
        self._needed: dict[int, float] = {}
        self._slot, self._last = len(self.model.base), -1

    def row(self, number: int) -> Row:
        """A row as it stands now."""
        return self.changes.get(number) or self.schedule.rows[number]

    def span(self, number: int) -> tuple[float, float]:
        """When a row starts and ends."""
        return self._spans.get(number) or self.schedule.outcomes[number][:2]

    def usual(self, number: int) -> float:
        """A row's quantity in the base."""
        return self.model.base[number].quantity if number < len(self.model.base) else 0.0

    def add(self, way: Way) -> int:
        """Make room for a new row."""
        rows = self.schedule.rows
        while self._slot < len(rows) and (rows[self._slot].quantity or self._slot in self.changes):
            self._slot += 1
        self.changes[self._slot] = Row(way, 0.0, 0.0)
        self._slot += 1
        return self._slot - 1

    def put(self, number: int, row: Row) -> None:
        """Change a row, if that is allowed."""
        model, old, gained = self.model, self.row(number), self.gained
        if not row.quantity and row.way.kind != ORDER and number < len(model.base):
            row = model.base[number]._replace(quantity=0.0)
        elif row.time != old.time and (
            number >= len(model.base) or row[2] != model.base[number][2]
        ):
            row = Row(row.way, row.quantity, rounded_down(row.time, 1), row.eager)
        if not model.allows(number, row):
            raise Refused
        self.changes[number] = row
        if old[:2] == row[:2]:
            return
        lot = row.way.kind != ORDER and row.quantity > model.made(number)
        odd = lot and abs(row.way.at_least(row.quantity) - row.quantity) > CRUMB
        if odd and row[:2] != model.usual(number, row)[:2]:
            raise Refused
        for each, sign in ((old, -1), (row, 1)):
            way, quantity, _, _ = each
            for stock, per_unit in way.needs:
                gained[stock] = gained.get(stock, 0.0) - sign * per_unit * quantity
                if sign > 0:
                    self._needed[stock] = self._spans.get(number, (row.time,))[0]
            if way.kind != ORDER and quantity:
                gained[way.gives] = gained.get(way.gives, 0.0) + sign * model.output(number, each)

    def resize(self, number: int, more: float) -> float:
        """Grow a row by at least so much, or shrink it by at most that. Return the change."""
        way, old, time, eager = self.row(number)
        if abs((new := old + more) - self.usual(number)) < CRUMB:
            new = self.usual(number)
        elif way.kind == ORDER:
            whole = self.usual(number)
            new = max(0.0, whole - way.at_least(whole - new))
        else:
            new = max(way.at_least(new), self.model.made(number))
        if more < 0 and new > old:
            return 0.0
        self.put(number, Row(way, new, time, eager))
        return new - old

    def line(self, line: int, without: int = -1) -> list[int]:
        """The jobs of a line, in order."""
        changes, schedule = self.changes, self.schedule
        places = [x for x in schedule.queues[line] if x[1] not in changes and x[1] != without]
        for number, row in changes.items():
            if row.way.line == line and row.quantity and number != without:
                places.append(schedule.place(number, row))
        places.sort()
        return [number for _, number in places]

    def begin(self, way: Way, quantity: float, end: float) -> float:
        """When a lot must start so as to be there by ``end``."""
        if way.kind != JOB:
            return end - way.lead
        hours = self.model.hours[way.line]
        return hours.starts_at(max(0.0, hours.work(end) - way.lead - quantity / way.rate))

    def place(
        self,
        number: int,
        way: Way,
        quantity: float,
        when: float,
        cut: float = 0,
        before: int | None = None,
        *,
        follows: bool = False,
    ) -> float:
        """Have a row start about then, and return when it may end.

        A job that runs at that time is finished first, unless with the chance ``cut`` it is put
        off or split. One that ``follows`` comes straight after the job that was placed last.
        """
        model = self.model
        when = max(when, model.earliest)
        if way.kind != JOB:
            time = max(model.earliest, rounded_down(when))
            self._spans[number] = (time, time + way.lead)
            self.put(number, Row(way, quantity, time))
            return time + way.lead
        hours, jobs = model.hours[way.line], self.line(way.line, number)
        behind = (
            position
            for position, job in enumerate(jobs)
            if (self.span(job)[0] >= when - INSTANT if before is None else job == before)
            if not self._stays(job)
        )
        position = next(behind, len(jobs))
        if follows and self._last in jobs:
            position = jobs.index(self._last) + 1
        rest, self._last = None, number
        if cut and position and self.span(job := jobs[position - 1])[1] > when:
            if (roll := self.roll()) < cut * 0.6 and not self._stays(job):
                position -= 1
                when = min(when, self.span(job)[0]) if roll < cut * 0.3 else when
            elif roll < cut:
                rest = self._cut(job, when)
        free = self.span(jobs[position - 1])[1] if position else model.earliest
        soonest = self._after(jobs[position - 1]) if position else model.earliest
        eager = when <= hours.starts_at(hours.work(free)) + HOUR and self.roll() < 0.9
        time = max(soonest, rounded_down(max(when, free)))
        if position < len(jobs) and time > (following := self.row(jobs[position]).time) - MINUTE:
            time = max(soonest, following - min(HOUR, (following - soonest) / 2 + MINUTE))
        work = hours.work(max(when, free))
        end = hours.ends_at(work + way.lead + quantity / way.rate)
        self._spans[number] = (hours.starts_at(work), end)
        self.put(number, Row(way, quantity, time, eager))
        self._make_way(number, jobs[position:])
        if rest:
            self.place(self.add(rest.way), rest.way, rest.quantity, self.span(number)[0] + MINUTE)
        return end

    def _stays(self, job: int) -> bool:
        return self.model.made(job) > 0 or (job in self.model.fixed and job in self.model.holders)

    def _cut(self, job: int, when: float) -> Row | None:
        """End a job by then, and return what is left of it."""
        way, quantity, time, _ = self.row(job)
        hours, (start, end) = self.model.hours[way.line], self.span(job)
        rest = way.at_least((hours.work(end) - hours.work(when)) * way.rate - (self.roll() < 0.5))
        if not 0 < rest < quantity or not (rest := -self.resize(job, -rest)):
            return None
        self._spans[job] = (start, when)
        return Row(way, way.at_least(rest), time)

    def _after(self, job: int) -> float:
        """The first planned start that comes after a job's."""
        return max(self.model.earliest, rounded_down(self.row(job).time, 1) + MINUTE)

    def _make_way(self, number: int, followers: list[int]) -> None:
        """Give later starts to the jobs that would otherwise come first."""
        for position, job in enumerate(followers, 1):
            row, soonest = self.row(job), self._after(number)
            if row.time > self.row(number).time + INSTANT and not self.model.holds(job, row):
                break
            time = self.span(number)[1]
            if position < len(followers):
                time = min(time, (soonest + self.row(followers[position]).time) / 2)
            self.put(job, Row(row.way, row.quantity, max(soonest, time), True))
            self._spans[job], number = (self.span(number)[1], self.span(job)[1]), job

    def close_up(self, line: int, when: float) -> None:
        """Have the jobs from then on start as soon as they can: one, and maybe more."""
        onward = self.dice.pick((0.2, 0.6, 0.95, 1.0))
        for job in self.line(line):
            row, (start, _) = self.row(job), self.span(job)
            if start >= when - INSTANT and not row.eager and row.time > when:
                if job in self.model.fixed:
                    return
                self.put(job, Row(row.way, row.quantity, row.time, True))
                if self.roll() > onward:
                    return

    def _untie(self) -> bool:
        """Mend a job that waits for a lot behind it on its own line, and say if there was one."""
        schedule, model, changes = self.schedule, self.model, self.changes
        touched = {
            (way.line, stock): None
            for way, _, _, _ in changes.values()
            if way.kind == JOB and (inner := model.inner[way.line])
            for stock in (way.gives, *[need for need, _ in way.needs])
            if stock in inner
        }
        for line, stock in touched:
            # All that the line neither makes nor uses is taken to come first and go last.
            level = schedule.spare[stock] + self.gained.get(stock, 0.0) + model.safety[stock]
            flows = [(schedule.place(n, row), row) for n, row in changes.items()]
            for _, _, number, need, _ in schedule.claims[stock]:
                if (row := schedule.rows[number]).way.line != line:
                    level += need
                elif number not in changes:
                    flows.append((schedule.place(number, row), row))
            for _, number, _ in schedule.receipts[stock]:
                if number >= 0 and number not in changes:
                    flows.append((schedule.place(number, row := schedule.rows[number]), row))
            jobs = []
            for (_, job), (way, quantity, _, _) in sorted(flows):
                if way.line == line and quantity:
                    if way.gives == stock:
                        jobs.append((job, quantity))
                    elif stock in way.uses:
                        jobs.append((job, -way.uses[stock] * (quantity - model.made(job))))
            level -= sum([flow for _, flow in jobs])
            for position, (job, flow) in enumerate(jobs):
                if (level := level + flow) < -CRUMB:
                    before = [other for other, flow in jobs[:position] if flow > 0]
                    behind = [other for other, flow in jobs[position:] if flow > 0]
                    self._bring_ahead(job, before, behind, -level)
                    return True
        return False

    def _bring_ahead(self, taker: int, before: list[int], behind: list[int], units: float) -> None:
        if not behind:
            raise Refused
        giver, roll = self.row(behind[0]), self.roll()
        if before and (roll < 0.35 or (roll < 0.75 and units < giver.quantity - CRUMB)):
            self.resize(behind[0], -self.resize(before[-1], min(units, giver.quantity)))
        elif roll < 0.9:
            self.place(behind[0], *giver[:2], self.span(taker)[0], before=taker)
        else:
            self.place(taker, *self.row(taker)[:2], self.span(behind[0])[0] + MINUTE)

    def suppliers(self, stock: int, near: float) -> list[int]:
        """The rows that fill a stock and may change, the nearest in time first."""
        fixed, changes = self.model.fixed, self.changes
        found = {
            giver: abs(time - near)
            for time, giver, _ in self.schedule.receipts[stock]
            if giver >= 0 and giver not in fixed and giver not in changes
        }
        return sorted(found, key=found.__getitem__)

    def orders(self, stock: int, near: float) -> list[int]:
        """The orders for a stock that may be cancelled, those that cost the most first."""
        rows, costs = self.schedule.rows, self.schedule.customers
        found = [
            (-costs.get(number, 0.0), abs(time - near), number)
            for time, kind, number, *_ in self.schedule.claims[stock]
            if kind == ORDER and rows[number].way.lost_sale_cost is not None
        ]
        return [x[2] for x in sorted(found) if x[2] not in self.model.fixed]

    def balance(self) -> None:
        """Cover what the changes leave short, and mostly take back what they leave over.

        Nothing is made for nobody, although harm would not mind and it might save a change.
        """
        spare, gained, trimmed = self.schedule.spare, self.gained, set()
        knots, too_much = 0, self.model.too_much
        for _ in range(40):
            for stock, more in gained.items():
                if (level := spare[stock] + more) < -CRUMB:
                    self._cover(stock, -level)
                    break
                if more > CRUMB and level >= too_much[stock] and self._cut_back(stock, level):
                    break
                if more > CRUMB and level > CRUMB and stock not in trimmed:
                    trimmed.add(stock)
                    self._trim(stock, min(more, level) if self.roll() < 0.7 else level)
                    break
            else:
                if not self._untie():
                    return self._check_available()
                if (knots := knots + 1) > 3:
                    break
        raise Refused

    def _cover(self, stock: int, units: float) -> None:
        schedule, dice, roll = self.schedule, self.dice, self.roll()
        needed = self._needed.get(stock, self.model.now)
        rows = self.suppliers(stock, needed)
        rows += [n for n in schedule.altered if self._dropped(n, stock) and n not in self.changes]
        altered = [number for number in rows if number in schedule.altered]
        if roll > 0.92 and (orders := self.orders(stock, needed)):
            self.resize(dice.early(orders), -units)
        elif altered and roll < 0.65:
            self.resize(dice.early(altered), units)
        elif rows and self.roll() < 0.55:
            self.resize(dice.early(rows), units)
        elif self.model.ways[stock]:
            way = dice.early(self.model.ways[stock])
            lot = way.at_least(units)
            self.place(self.add(way), way, lot, self.begin(way, lot, needed))
        else:
            claims = [claim[2] for claim in schedule.claims[stock] if claim[2] not in self.changes]
            way = self.row(number := dice.early(claims[::-1])).way
            self.resize(number, -way.at_least(units / way.uses[stock]))

    def _cut_back(self, stock: int, units: float) -> bool:
        """Take a surplus off an order's cancellation or a lot, and say whether that could be."""
        schedule, dice = self.schedule, self.dice
        cancelled = [n for n in self.orders(stock, 0.0) if self.row(n).quantity < self.usual(n)]
        cancelled += [n for n in schedule.altered if self._gone(n, stock)]
        if (cancelled := [n for n in cancelled if n not in self.changes]) and self.roll() < 0.7:
            way, kept, _, _ = self.row(number := dice.pick(cancelled))
            if self.resize(number, min(way.at_most(units), self.usual(number) - kept)):
                return True
        rows = self.suppliers(stock, self._needed.get(stock, self.model.now))
        if self.roll() < 0.6:
            rows.sort(key=lambda number: number not in schedule.altered)
        while rows:
            rows.remove(number := dice.early(rows))
            if self.resize(number, -units):
                return True
        changed = [n for n, row in self.changes.items() if row.way.gives == stock and row.quantity]
        return any(self.resize(number, -units) for number in changed)

    def _gone(self, number: int, stock: int) -> bool:
        way, quantity, _, _ = self.schedule.rows[number]
        return way.kind == ORDER and stock in way.uses and not quantity

    def _dropped(self, number: int, stock: int) -> bool:
        way, quantity, _, _ = self.schedule.rows[number]
        return way.gives == stock and not quantity

    def _trim(self, stock: int, units: float) -> None:
        schedule, roll = self.schedule, self.roll()
        for number in schedule.altered if roll < 0.8 else ():
            way, quantity, _, _ = self.row(number)
            if way.kind == ORDER and way.needs[0][0] == stock and number not in self.changes:
                units -= self.resize(number, min(way.at_most(units), self.usual(number) - quantity))
        rows = self.suppliers(stock, self._needed.get(stock, self.model.now))
        grown = [n for n in rows if schedule.rows[n].quantity > self.usual(n)]
        if grown and roll < 0.9 and units > CRUMB:
            number = self.dice.pick(grown)
            units += self.resize(
                number, -min(units, self.row(number).quantity - self.usual(number))
            )
        if rows and units > CRUMB and self.roll() < 0.7:
            self.resize(self.dice.early(rows), -units)

    def left(self, way: Way) -> float:
        """What a source has available beyond what the rows take."""
        if (most := self.model.available.get(way)) is None:
            return 1e18
        rows, changes = self.schedule.rows, self.changes
        givers = {giver for _, giver, _ in self.schedule.receipts[way.gives] if giver >= 0}
        taken = [rows[number] for number in sorted(givers) if number not in changes]
        return most - sum(row.quantity for row in (*taken, *changes.values()) if row.way is way)

    def _check_available(self) -> None:
        limited = self.model.available
        if any(x.way in limited and self.left(x.way) < -CRUMB for x in self.changes.values()):
            raise Refused
