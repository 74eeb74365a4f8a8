"""The fast model: the times and costs of a plan, worked out anew only where a change reaches.

It restates the engine's rules for a future without news, and is tested against the engine.
"""

import math
from bisect import bisect_left, insort
from heapq import heappop, heappush
from typing import NamedTuple

from relot.policies.optimize.plant.hours import INSTANT
from relot.policies.optimize.plant.model import JOB, ORDER, Model, Row

ON_HAND, EXPIRED = -1, -2
"""Givers that are no rows. Goods on the way count as `ON_HAND`, with their time of arrival."""

Piece = tuple[float, float, int]
"""After so many of its units a row waits, until a time, for a giver."""
Receipt = tuple[float, int, float]
"""A time, a giver and a quantity."""

_STOCK = 3
_CRUMB = 1e-7


class Outcome(NamedTuple):
    """What becomes of a row. ``work`` is that of its line by its end.

    ``gives`` and ``takes`` are its areas under the stocks. ``cost`` is its own, for set-up or
    order, or else what its customer bears; ``transit`` is for holding on the way.
    """

    start: float = 0.0
    end: float = 0.0
    work: float = 0.0
    gives: float = 0.0
    takes: float = 0.0
    cost: float = 0.0
    transit: float = 0.0
    receipts: tuple[Receipt, ...] = ()


_NOTHING = Outcome()


class Schedule:
    """Rows with their outcomes. `changed` gives another one, and shares what is the same.

    ``lines`` has the holding of each stock, then the set-ups and then the premiums. ``spare`` is
    what each stock ends with beyond its safety stock. ``steps`` counts the work of making this.
    """

    def __init__(self, model: Model) -> None:
        state, stocks = model.state, model.stocks
        self.model, self.steps, self.score = model, 0, math.inf
        self.rows = [row._replace(quantity=0.0) for row in model.base]
        self.outcomes = [_NOTHING] * len(self.rows)
        self.queues: list[list[tuple[float, int]]] = [[] for _ in model.hours]
        self.claims: list[list[tuple[float, int, int, float, float]]] = [[] for _ in stocks]
        self.pieces: list[dict[int, tuple[Piece, ...]]] = [{} for _ in stocks]
        self.receipts: list[list[Receipt]] = [[] for _ in stocks]
        self.lines = [0.0] * (3 * len(stocks))
        self.customers: dict[int, float] = {}
        """What each order's customer bears, if anything."""
        self.altered: dict[int, None] = {}
        """The rows that differ from the base."""
        self._on_hand = [state.position.stocks[key] for key in stocks]
        self.spare = [x - safety for x, safety in zip(self._on_hand, model.safety, strict=True)]
        for goods in state.position.in_transit:
            stock = stocks[state.network.brings[goods.source]]
            insort(self.receipts[stock], (goods.arrival, ON_HAND, goods.quantity))
            self.spare[stock] += goods.quantity
        self.moved: list[int] = []
        """The rows that the move to this schedule changed."""
        self._heap: list[tuple[float, int, int]] = []
        self._due: set[int] = set()
        self._stale: set[int] = set()

    def changed(self, changes: dict[int, Row], patience: int = 5) -> "Schedule | None":
        """The schedule with these rows, or None if it would never end.

        Rows that wait for each other put each other off for ever, so none is worked out more
        often than ``patience`` says.
        """
        new = Schedule.__new__(Schedule)
        new.model, new._on_hand, new.score = self.model, self._on_hand, math.inf
        new.rows, new.outcomes, new.queues = self.rows[:], self.outcomes[:], self.queues[:]
        new.claims, new.pieces, new.receipts = self.claims[:], self.pieces[:], self.receipts[:]
        new.lines, new.spare = self.lines[:], self.spare[:]
        new.customers, new.altered = self.customers.copy(), self.altered.copy()
        new._heap, new._due, new._stale, new.steps = [], set(), set(), 0
        new.moved = []
        for number, row in changes.items():
            new._replace(number, row)
        return new if new._settle(patience) else None

    def place(self, number: int, row: Row) -> tuple[float, int]:
        """A job's place in its line's queue."""
        first = number in self.model.holders and self.model.holds(number, row)
        return -math.inf if first else row.time, number

    def _replace(self, number: int, row: Row) -> None:
        model, rows = self.model, self.rows
        while number >= len(rows):
            rows.append(row._replace(quantity=0.0))
            self.outcomes.append(_NOTHING)
        old, rows[number] = rows[number], row
        if row == model.base[number] if number < len(model.base) else not row.quantity:
            self.altered.pop(number, None)
        else:
            self.altered[number] = None
        self._record(number, old, _NOTHING)
        made = model.made(number)
        for each, sign in ((old, -1), (row, 1)):
            way, quantity, time, _ = each
            if not quantity:
                continue
            for stock, per_unit in way.needs:
                claim = (time, way.kind, number, (quantity - made) * per_unit, per_unit)
                claims = self.claims[stock] = self.claims[stock][:]
                insort(claims, claim) if sign > 0 else claims.remove(claim)
                self.spare[stock] -= sign * claim[3]
                self._spoil(stock, time)
            if way.kind == JOB:
                queue = self.queues[way.line] = self.queues[way.line][:]
                position = bisect_left(queue, place := self.place(number, each))
                queue.insert(position, place) if sign > 0 else queue.pop(position)
                if (position := position + (sign > 0)) < len(queue):
                    self._wake(queue[position][1])
            elif way.premium:
                self.lines[2 * len(self.spare) + way.gives] += sign * way.premium * quantity
        self._wake(number)

    def _wake(self, number: int) -> None:
        if number not in self._due:
            self._due.add(number)
            way, _, time, _ = self.rows[number]
            heappush(self._heap, (math.inf if way.kind == ORDER else time, way.kind, number))

    def _spoil(self, stock: int, time: float) -> None:
        if stock not in self._stale:
            self._stale.add(stock)
            heappush(self._heap, (time, _STOCK, stock))

    def _settle(self, patience: int) -> bool:
        heap, due, stale, rows = self._heap, self._due, self._stale, self.rows
        turns: dict[int, int] = {}
        while heap:
            _, kind, number = heappop(heap)
            if kind == _STOCK:
                if number in stale:
                    self._deal(number)
                continue
            row = rows[number]
            for stock, _ in row.way.needs:
                if stock in stale:
                    self._deal(stock)
            due.discard(number)
            self.steps += 1
            if kind == ORDER:
                self._record(number, row, self._serve(number, row))
            elif row.quantity:
                turns[number] = turn = turns.get(number, 0) + 1
                if turn > patience:
                    return False
                work = self._make if row.way.kind == JOB else self._ship
                self._record(number, row, work(number, row))
        return True

    def _deal(self, stock: int) -> None:
        """Deal what is on hand and every receipt to the claims. What is lacking holds none up."""
        self._stale.discard(stock)
        claims, receipts, before = self.claims[stock], self.receipts[stock], self.pieces[stock]
        dealt: dict[int, tuple[Piece, ...]] = {}
        left, time, giver, taken, last = self._on_hand[stock], -math.inf, ON_HAND, 0, len(receipts)
        self.steps += len(claims) // 8
        for _, kind, number, need, per_unit in claims:
            pieces: tuple[Piece, ...] = ()
            deadline = self.rows[number].way.deadline + INSTANT if kind == ORDER else math.inf
            got = 0.0
            while need - got > _CRUMB:
                if left <= _CRUMB:
                    if taken == last:
                        break
                    time, giver, left = receipts[taken]
                    taken += 1
                    continue
                if time > deadline:
                    pieces += ((got, deadline - INSTANT, EXPIRED),)
                    break
                if taken:
                    pieces += ((got / per_unit, time, giver),)
                if left >= need - got:
                    left -= need - got
                    break
                got, left = got + left, 0.0
            dealt[number] = pieces
            if pieces != before.get(number):
                self._wake(number)
        self.pieces[stock] = dealt

    def waits(self, number: int) -> tuple[Piece, ...] | list[Piece]:
        """The pieces of all that a row needs, in the order in which it uses them."""
        needs = self.rows[number].way.needs
        if len(needs) == 1:
            return self.pieces[needs[0][0]].get(number, ())
        return sorted([x for stock, _ in needs for x in self.pieces[stock].get(number, ())])

    def _make(self, number: int, row: Row) -> Outcome:
        model, (way, quantity, time, _) = self.model, row
        hours, queue, rate = model.hours[way.line], self.queues[way.line], way.rate
        position = bisect_left(queue, place := self.place(number, row))
        work = self.outcomes[queue[position - 1][1]].work if position else model.free[way.line]
        if place[0] != time:
            start, cost, rest = model.now, 0.0, quantity - model.made(number)
        else:
            if (planned := hours.work(model.earliest if row.eager else time)) > work:
                work = planned
            start, cost, rest = hours.starts_at(work), way.cost, quantity
            work += way.lead
        area, done = -hours.held(work), 0.0
        for units, arrival, _ in self.waits(number):
            if (fed := hours.work(arrival)) > (dry := work + (units - done) / rate):
                area += hours.held(dry) - hours.held(fed)
                work, done = fed, units
        work += (rest - done) / rate
        area = (area + hours.held(work)) * rate
        end = hours.ends_at(work) if rest else model.now
        if work != self.outcomes[number].work and position + 1 < len(queue):
            self._wake(queue[position + 1][1])
        return Outcome(start, end, work, area, area, cost, 0.0, ((end, number, quantity),))

    def _ship(self, number: int, row: Row) -> Outcome:
        model, until = self.model, self.model.until
        ready = max([model.now, row.time, *(piece[1] for piece in self.waits(number))])
        area = on_the_way = 0.0
        receipts = []
        for leaves, arrives, sent, received in model.journeys(number, row, ready):
            area += received * max(0.0, until - arrives)
            on_the_way += sent * (min(arrives, until) - min(leaves, until))
            receipts.append((arrives, number, received))
        transit = on_the_way * model.state.network.sources[row.way.name].holding_cost
        takes, end = row.quantity * max(0.0, until - leaves), max(receipts)[0]
        return Outcome(leaves, end, 0.0, area, takes, row.way.cost, transit, tuple(receipts))

    def _serve(self, number: int, row: Row) -> Outcome:
        model, (way, rest, _, _) = self.model, row
        due, until, first = way.due, model.until, max(way.due, model.now)
        lost = model.state.unfilled[way.name] - rest
        waited, area, end = lost * (first - due), 0.0, first
        for units, time, giver in reversed(self.pieces[way.needs[0][0]].get(number, ())):
            if time <= first + INSTANT and giver != EXPIRED:
                break
            end = max(end, time)
            waited += (rest - units) * (time - due)
            if giver == EXPIRED:
                lost += rest - units
            elif time < until:
                area += (rest - units) * (until - time)
            rest = units
        waited, area = waited + rest * (first - due), area + rest * (until - first)
        cost = waited * way.backorder_cost + lost * (way.lost_sale_cost or 0.0)
        return Outcome(first, end, 0.0, 0.0, area, cost)

    def _record(self, number: int, row: Row, new: Outcome) -> None:
        old, self.outcomes[number] = self.outcomes[number], new
        way, lines, prices = row.way, self.lines, self.model.prices
        if taken := new.takes - old.takes:
            for stock, per_unit in way.needs:
                lines[stock] -= prices[stock] * per_unit * taken
        if way.kind == ORDER:
            if new.cost:
                self.customers[number] = new.cost
            else:
                self.customers.pop(number, None)
            return
        stock = way.gives
        lines[stock] += prices[stock] * (new.gives - old.gives) + new.transit - old.transit
        lines[len(prices) + stock] += new.cost - old.cost
        if new.receipts != old.receipts:
            receipts = self.receipts[stock] = self.receipts[stock][:]
            for receipt in old.receipts:
                receipts.remove(receipt)
                self.spare[stock] -= receipt[2]
            for receipt in new.receipts:
                insort(receipts, receipt)
                self.spare[stock] += receipt[2]
            self._spoil(stock, new.end or old.end)
