"""A local search around the rows that suffer, in several walks of which the better go on."""

import math
from bisect import bisect
from collections.abc import Sequence
from functools import cache, partial
from itertools import accumulate

from relot.policies.optimize.plant.draft import CRUMB, Dice, Draft, Refused
from relot.policies.optimize.plant.hours import INSTANT, rounded_down
from relot.policies.optimize.plant.model import JOB, ORDER
from relot.policies.optimize.plant.moves import Move, moves_for, scale, undo
from relot.policies.optimize.plant.objective import Objective
from relot.policies.optimize.plant.schedule import Schedule
from relot.policies.optimize.progress import Meter

_WALKS, _KEPT, _FIRST_SHARE = 5, 2, 0.5
"""The walks of the first round, those that go on, and the first round's share of the steps."""
_GAMBLE, _HEAT = 0.3, 0.04
"""How much worse a move may be, and a plan that is kept: means, as shares of what is at stake."""
_FOLLOW_UPS = 11
"""The moves that a gamble gets to prove itself, counted from the last that gained much."""
_REPORT = 2000
"""The steps between two reports of progress."""
_REMEMBERED = 30_000


class Search:
    """``best`` is the best schedule so far. ``steps`` counts work, about one a row priced."""

    def __init__(self, objective: Objective, meter: Meter) -> None:
        self.objective, self.meter, self.dice = objective, meter, Dice(0)
        self.best: Schedule | None = None
        self.steps = self._reported = 0
        self._scores: dict[object, float] = {}
        self._moves = cache(moves_for)
        self._sore: tuple[Schedule, list[int], list[float]] | None = None

    def run(self, starts: Sequence[Schedule], steps: float) -> None:
        """Improve on these. If the first three walks end alike, the rest are spared."""
        # Troubles far apart are searched side by side, so a large plant needs few, cool walks.
        places = max(1.0, len(self.objective.reached) / 40) ** 0.5
        count, heat = math.ceil(_WALKS / places), _HEAT / places
        first, rest, walks = steps * _FIRST_SHARE / count, steps * (0.9 - _FIRST_SHARE), []
        openings = self._openings(starts[0], steps * 0.1)
        starts = [*openings[:1], *starts[1:], *openings[1:count], starts[0]]
        for n in range(count):
            end = self.steps + first
            start = self._climbed(starts[n % len(starts)], end)
            walks.append(self.walk(start, end - self.steps, heat))
            walks.sort(key=lambda walk: walk.score)
            if n == 2 and walks[-1].score - walks[0].score < 2e-3 * self._stake(walks[0]):
                self.walk(walks[0], first, heat)
                return
        kept = walks[:_KEPT]
        kept = [self.walk(walk, 0.6 * rest / len(kept), heat) for walk in kept]
        self.walk(min(kept, key=lambda walk: walk.score), 0.4 * rest, heat / 5)

    def _openings(self, start: Schedule, steps: float) -> list[Schedule]:
        """First moves that gain, the best first. No two change rows of just the same ways."""
        found: dict[object, Schedule] = {}
        end = self.steps + steps
        while self.steps < end and self._goes_on():
            number = self._focus(start)
            way, quantity, _, _ = start.rows[number]
            moves = self._moves(start.model, way, True) if quantity else []
            tried = self.attempt(start, number, start.score, self.dice.pick(moves or [undo]))
            if tried:
                kind = frozenset(tried.rows[n].way for n in tried.moved)
                if tried.score < found.get(kind, start).score:
                    self._keep(tried)
                    found[kind] = tried
        return sorted(found.values(), key=lambda each: each.score)

    def _climbed(self, schedule: Schedule, end: float) -> Schedule:
        """Take the best of many moves, again and again.

        At first nearly any move gains, and a few bold ones are better than many timid ones.
        """
        samples = (end - self.steps) / 10
        while True:
            best, until = schedule, min(end, self.steps + samples)
            while self.steps < until and self._goes_on():
                best = self.attempt(schedule, self._focus(schedule), best.score) or best
            self._keep(best)
            if schedule.score - best.score <= 0.03 * self._stake(best):
                return best
            schedule = best

    def walk(self, home: Schedule, steps: float, heat: float) -> Schedule:
        """The best plan met by gambling on a move, following it up, and judging them together.

        So a move can pass through a worse plan, and yet idle changes do not pile up.
        """
        best, first, roll, failures = home, self.steps, self.dice.roll, 0
        while self.steps < first + steps and self._goes_on():
            stake, failures = self._stake(home), failures + 1
            rise = -stake * _GAMBLE * math.log(1 - roll()) * (failures > 2)
            tried = self.attempt(home, self._focus(home), home.score + rise - 1e-9 * stake)
            if tried is None or (home.score <= tried.score and not _differs(home, tried)):
                continue
            tried, failures = self._followed_up(home, tried), 0
            slack = -stake * heat * 0.1 ** ((self.steps - first) / steps) * math.log(1 - roll())
            idle = len(tried.altered) > len(home.altered) and not _differs(home, tried)
            if tried.score < home.score + slack * (not idle):
                home = tried
                if home.score < best.score:
                    self._keep(best := home)
        return best

    def _followed_up(self, home: Schedule, current: Schedule) -> Schedule:
        """Improve on a move: with more of it or less, near its rows, or for those it hurt."""
        dice, rows, tries = self.dice, current.moved, _FOLLOW_UPS
        deltas = _deltas(home, current)
        while tries := tries - 1:
            limit, roll, move = current.score - 1e-9 * abs(current.score), dice.roll(), None
            hurt = [n for n, x in current.customers.items() if x > home.customers.get(n, 0.0)]
            if deltas and dice.roll() < 0.25:
                number, move = rows[0], partial(scale, deltas=deltas)
            elif roll < 0.45:
                number = self._near(current, dice.pick(rows), 0.25)
            elif roll < 0.85 and hurt:
                number = self._near(current, dice.pick(hurt), 0.55)
            else:
                number = self._focus(current)
            tried = self.attempt(current, number, limit, move)
            if tried and not math.isclose(tried.score, home.score):
                if current.score - tried.score > 0.1 * abs(current.score - home.score):
                    tries = _FOLLOW_UPS
                deltas = _deltas(current, tried) or deltas
                current, rows = tried, [*rows[-4:], *tried.moved]
        return current

    def _keep(self, schedule: Schedule) -> None:
        if self.best is None or schedule.score < self.best.score:
            self.best = schedule

    def _stake(self, schedule: Schedule) -> float:
        objective = self.objective
        return abs(objective.cost(schedule)) + objective.change_cost * (len(schedule.altered) + 1)

    def _goes_on(self) -> bool:
        if self.steps < self._reported + _REPORT:
            return not self.meter.stopped
        steps, self._reported = self.steps - self._reported, self.steps
        return self.meter.advance(steps)

    def attempt(
        self, schedule: Schedule, number: int, limit: float, move: Move | None = None
    ) -> Schedule | None:
        """The schedule after a move from this row, if it is allowed and scores below ``limit``."""
        dice, rows, base = self.dice, schedule.rows, schedule.model.base
        draft, (way, quantity, _, _) = Draft(schedule, dice), rows[number]
        move = move or (dice.pick(self._moves(schedule.model, way, False)) if quantity else undo)
        self.steps += 4
        try:
            move(draft, number)
            draft.balance()
        except Refused:
            return None
        altered = {n: rows[n] for n in schedule.altered} | draft.changes
        key = frozenset(
            [(n, x) for n, x in altered.items() if (x != base[n] if n < len(base) else x.quantity)]
        )
        if (known := self._scores.get(key)) is None:
            if self.objective.bound(schedule, draft.changes, len(key)) >= limit:
                return None
        elif known >= limit or (known >= schedule.score and dice.roll() > 0.3):
            return None  # A gamble that has been made before is seldom made again.
        if (tried := self.priced(draft)) and tried.score < limit:
            tried = self.timed(tried)
        if len(self._scores) > _REMEMBERED:
            self._scores.clear()
        self._scores[key] = tried.score if tried else math.inf
        if tried is None or tried.score >= limit:
            return None
        tried.moved = [*draft.changes]
        return tried

    def timed(self, schedule: Schedule | None) -> Schedule | None:
        """The schedule once no eager job starts before its time, so that a plan can say it."""
        for _ in range(4):
            if schedule is None:
                break
            draft = Draft(schedule, self.dice)
            for number in schedule.altered:
                row, start = schedule.rows[number], schedule.outcomes[number].start
                if row.eager and start < row.time - INSTANT:
                    draft.changes[number] = row._replace(time=rounded_down(start, 1))
            if not draft.changes:
                return schedule
            schedule = self.priced(draft)
        return None

    def priced(self, draft: Draft) -> Schedule | None:
        """A draft's schedule, if it differs, ends and leaves no stock short."""
        rows = draft.schedule.rows
        changes = {n: row for n, row in draft.changes.items() if n >= len(rows) or row != rows[n]}
        if not changes:
            return None
        new = draft.schedule.changed(changes)
        self.steps += 2 * len(changes) + len(rows) // 200 + (new.steps if new else 40)
        if new is None or min(new.spare) < -CRUMB:
            return None
        return self.objective.scored(new)

    def _focus(self, schedule: Schedule) -> int:
        """A row that suffers or has changed, or one a few links from there."""
        dice, roll = self.dice, self.dice.roll()
        if roll < 0.35 and schedule.altered:
            number, onward = dice.pick(list(schedule.altered)), 0.3
        elif roll < 0.85 and (number := self._late(schedule)) >= 0:
            onward = 0.7
        else:
            rows = self.objective.reached or [*schedule.altered] or range(len(schedule.rows))
            number, onward = dice.pick(rows), 0.5
        return self._near(schedule, number, onward)

    def _near(self, schedule: Schedule, number: int, onward: float) -> int:
        while self.dice.roll() < onward and schedule.rows[number].quantity:
            number, onward = self._neighbour(schedule, number), max(0.45, onward * 0.9)
        return number

    def _late(self, schedule: Schedule) -> int:
        if self._sore is None or self._sore[0] is not schedule:
            floors = self.objective.floors
            costs = {n: cost - floors.get(n, 0.0) for n, cost in schedule.customers.items()}
            late = [number for number, cost in costs.items() if cost > 1e-9]
            self._sore = schedule, late, list(accumulate(costs[n] ** 0.5 for n in late))
        _, late, weights = self._sore
        return late[bisect(weights, self.dice.roll() * weights[-1])] if late else -1

    def _neighbour(self, schedule: Schedule, number: int) -> int:
        """What a row waits for, follows on its line, competes with or feeds."""
        dice, row, roll = self.dice, schedule.rows[number], self.dice.roll()
        way = row.way
        givers = [giver for _, _, giver in schedule.waits(number) if giver >= 0]
        if givers and roll < (0.85 if way.kind == ORDER else 0.4):
            return dice.early(givers[::-1])
        if way.kind == JOB and roll < 0.8:
            queue = schedule.queues[way.line]
            position = bisect(queue, schedule.place(number, row)) - 1
            position += dice.pick((-1, -1, -1, -2, 1, 1))
            return queue[position][1] if 0 <= position < len(queue) else number
        if way.needs and (way.kind == ORDER or dice.roll() < 0.6):
            stock, time = dice.pick(way.needs)[0], row.time
        else:
            stock, time = way.gives, schedule.outcomes[number].end
        near = [(abs(x[0] - time), x[2]) for x in schedule.claims[stock] if x[2] != number]
        near += [(abs(x[0] - time), x[1]) for x in schedule.receipts[stock] if 0 <= x[1] != number]
        return dice.early(sorted(near))[1] if near else number


def _differs(one: Schedule, other: Schedule) -> bool:
    """Whether a move has altered who is served when, or what is paid in premiums."""
    premiums = slice(2 * len(one.spare), None)
    return one.customers != other.customers or one.lines[premiums] != other.lines[premiums]


def _deltas(old: Schedule, new: Schedule) -> dict[int, float]:
    """What a move has added to each row's quantity."""
    before = {n: old.rows[n].quantity for n in new.moved if n < len(old.rows)}
    deltas = {n: new.rows[n].quantity - before.get(n, 0.0) for n in new.moved}
    return {number: delta for number, delta in deltas.items() if abs(delta) > CRUMB}
