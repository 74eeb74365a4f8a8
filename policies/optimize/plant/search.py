"""Simulated annealing around the rows that suffer, in rounds that keep the better plans."""

import math
from bisect import bisect
from collections.abc import Sequence
from itertools import accumulate

from relot.policies.optimize.plant.draft import CRUMB, Dice, Draft, Refused
from relot.policies.optimize.plant.hours import INSTANT, rounded_down
from relot.policies.optimize.plant.model import JOB, ORDER
from relot.policies.optimize.plant.moves import MOVES, Move, undo
from relot.policies.optimize.plant.objective import Objective
from relot.policies.optimize.plant.schedule import Schedule
from relot.policies.optimize.progress import Meter

_ROUNDS = ((6, 0.4, 0.15, 0.01), (2, 0.35, 0.05, 0.004), (1, 0.25, 0.01, 0.0005))
"""For each round: its walks, its share of the steps, and its first and last temperature."""
_REPORT = 2000
"""The steps between two reports of progress."""


class Search:
    """``best`` is the best schedule so far. ``steps`` counts work, about one a row priced."""

    def __init__(self, objective: Objective, meter: Meter, seed: int = 0) -> None:
        self.objective, self.meter, self.dice = objective, meter, Dice(seed)
        self.best: Schedule | None = None
        self.steps = self._reported = 0
        self._sore: tuple[Schedule, list[int], list[float]] | None = None

    def run(self, starts: Sequence[Schedule], steps: float) -> None:
        """Improve on the best of these."""
        walks = sorted(starts, key=lambda start: start.score)
        self.best = walks[0]
        # Troubles far apart are searched side by side, so a large plant needs one cool walk.
        places = max(1.0, len(self.objective.reached) / 25)
        for count, share, hot, cold in _ROUNDS:
            count = math.ceil(count / places)
            walks = [
                self.anneal(
                    walks[n % len(walks)], steps * share / count, hot / places, cold / places
                )
                for n in range(count)
            ]
            walks.sort(key=lambda walk: walk.score)

    def anneal(self, current: Schedule, steps: float, hot: float, cold: float) -> Schedule:
        """The best of one walk. Temperatures are shares of what is at stake."""
        best, first, roll, objective = current, self.steps, self.dice.roll, self.objective
        stake = self._stake(best)
        while (done := (self.steps - first) / steps) < 1 and self._goes_on():
            limit = current.score - stake * hot * (cold / hot) ** done * math.log(1 - roll())
            tried = self.attempt(current, self._focus(current), limit)
            if tried is None:
                continue
            # A change that gains nothing would only be in the way of later ones.
            grows = len(tried.altered) > len(current.altered)
            if grows and abs(objective.cost(tried) - objective.cost(current)) < 1e-6 * stake:
                continue
            current = tried
            if current.score < best.score:
                best, stake = current, self._stake(current)
                if self.best is None or best.score < self.best.score:
                    self.best = best
        return best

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
        draft, row = Draft(schedule, self.dice), schedule.rows[number]
        self.steps += 3
        try:
            (move or (self.dice.pick(MOVES[row.way.kind]) if row.quantity else undo))(draft, number)
            draft.balance()
        except Refused:
            return None
        if (tried := self.priced(draft)) and tried.score < limit:
            tried = self.timed(tried)
        return tried if tried and tried.score < limit else None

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
            number, onward = dice.pick(self.objective.reached or list(schedule.altered)), 0.5
        while dice.roll() < onward and schedule.rows[number].quantity:
            number, onward = self._neighbour(schedule, number), max(0.5, onward * 0.9)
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
