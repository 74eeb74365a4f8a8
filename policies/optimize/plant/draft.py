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
        self._slot = len(self.model.base)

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
    ) -> float:
        """Have a row start about then, and return when it may end.

        A job that runs at that time is finished first, unless with the chance ``cut`` it is put
        off or split.
        """
        model = self.model
        when = max(when, model.earliest)
        if way.kind != JOB:
            time = max(model.earliest, rounded_down(when))
            self._spans[number] = (time, time + way.lead)
            self.put(number, Row(way, quantity, time))
            return time + way.lead
        hours, jobs, position = model.hours[way.line], self.line(way.line, number), 0
        for job in jobs:
            behind = self.span(job)[0] >= when - INSTANT if before is None else job == before
            if behind and not self._stays(job):
                break
            position += 1
        rest = None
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
        onward = self.dice.pick((0.2, 0.6, 0.95))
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
        for line in {row.way.line: None for row in self.changes.values() if row.way.kind == JOB}:
            if not (stocks := self.model.inner[line]):
                continue
            jobs = self.line(line)
            rows = [self.row(job) for job in jobs]
            for stock in stocks:
                # All that the line neither makes nor uses is taken to come first and go last.
                level = self.schedule.spare[stock] + self.gained.get(stock, 0.0)
                level += self.model.items[stock].safety_stock
                flows = []
                for job, (way, quantity, _, _) in zip(jobs, rows, strict=True):
                    flow = quantity if way.gives == stock else 0.0
                    for need, per_unit in way.needs:
                        if need == stock:
                            flow -= per_unit * (quantity - self.model.made(job))
                    flows.append(flow)
                elsewhere = self.schedule.claims[stock]
                level += sum(x[3] for x in elsewhere if self.schedule.rows[x[2]].way.line != line)
                level -= sum(flows)
                for position, flow in enumerate(flows):
                    if (level := level + flow) < -CRUMB:
                        self._bring_ahead(jobs, flows, position, -level)
                        return True
        return False

    def _bring_ahead(self, jobs: list[int], flows: list[float], taker: int, units: float) -> None:
        before = [job for job, flow in zip(jobs[:taker], flows, strict=False) if flow > 0]
        behind = [job for job, flow in zip(jobs[taker:], flows[taker:], strict=True) if flow > 0]
        if not behind:
            raise Refused
        giver, roll = self.row(behind[0]), self.roll()
        if before and (roll < 0.35 or (roll < 0.75 and units < giver.quantity - CRUMB)):
            self.resize(behind[0], -self.resize(before[-1], min(units, giver.quantity)))
        elif roll < 0.9:
            self._put_before(behind[0], jobs[taker], jobs)
        else:
            self._put_before(jobs[taker], None, jobs[: jobs.index(behind[0]) + 1])

    def _put_before(self, number: int, other: int | None, jobs: list[int]) -> None:
        way, quantity, _, _ = self.row(number)
        when = self.span(jobs[-1])[0] + MINUTE if other is None else self.span(other)[0]
        self.place(number, way, quantity, when, before=other)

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
        """Cover what the changes leave short, and mostly take back what they leave over."""
        spare, gained, trimmed = self.schedule.spare, self.gained, set()
        knots = 0
        for _ in range(40):
            for stock, more in gained.items():
                if (level := spare[stock] + more) < -CRUMB:
                    self._cover(stock, -level)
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
            self.resize(number, -way.at_least(units / dict(way.needs)[stock]))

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

    def _check_available(self) -> None:
        for way, most in self.model.available.items():
            if any(row.way is way for row in self.changes.values()):
                rows = dict(enumerate(self.schedule.rows)) | self.changes
                if sum(row.quantity for row in rows.values() if row.way is way) > most + CRUMB:
                    raise Refused
