"""The timeline and cost of candidate lots. It is lean, because the search prices thousands."""

import math
from bisect import bisect
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from relot.policies.optimize.problem import EPS, RUNS, Lots, Problem

CALENDAR, PREVIOUS = -1, -2
"""What a stretch of work waited for, where it is not a shipment's index."""

_TIE = 1e-3
"""Of equal plans, the one whose stocks are soonest back at their usual level is the better."""
_BITS = 32
"""Costs are compared to so many bits, so that the search's order breaks ties and noise does not."""


class Stretch(NamedTuple):
    """Unbroken work, from ``low`` to ``high`` on the axis of cumulative output."""

    cause: int
    start: float
    low: float
    high: float


class Run(NamedTuple):
    """A manufacturer's run. ``draws`` counts the shipments used up to its end."""

    cycle: int
    finish: float
    draws: int
    stretches: list[Stretch]


class Span(NamedTuple):
    """A time between two events, with the last run ended, order due and order open by then.

    ``ended`` says whether it begins with the end of that run.
    """

    length: float
    run: int
    due: int
    open: int
    ended: bool


class Schedule:
    """Lots with their times. ``cost`` is the problem's goal, with the price of the changes.

    ``rises`` are the holding costs of the supplier, link and manufacturer, less the undisrupted.
    ``excess`` is how far the lots miss the rules of the search: to balance, to be back on the
    calendar by the end, and to let no order expire. ``score`` is the ``rounded`` cost of lots
    that keep them, and otherwise infinite.
    """

    def __init__(self, problem: Problem, lots: Lots) -> None:
        self.problem, self.lots = problem, lots
        # Each has its opening level last, so that index -1 means "before the first cycle".
        self.received = _totals(lots.receipts, problem.on_hand)
        self.output = _totals(lots.runs, problem.finished)
        self.demand = _totals(lots.orders, 0.0)
        self.cost = problem.lost_sale_cost * (sum(problem.unfilled) - self.demand[-2])
        self.excess = max(
            abs(self.demand[-2] + problem.finished_safety - self.output[-2]),
            self.output[-2] + problem.material_safety - self.received[-2],
        )
        self.rises = list(problem.settled)
        self._supply()
        self._make()
        self._serve()
        if problem.goal == "harm":  # No cycle has a second set-up, so those lines never rise.
            self.cost += sum(rise for rise in self.rises if rise > 0)
        else:
            self.cost += sum(self.rises) - self._setups_saved()
        if problem.change_cost:
            self.cost += problem.change_cost * (self.changes + _TIE * self._stocks_astray())
        step = math.ldexp(1.0, math.frexp(abs(self.cost) + problem.cycle_cost)[1] - _BITS)
        self.rounded = self.cost - math.remainder(self.cost, step)
        self.score = self.rounded if self.excess < EPS / 2 else math.inf

    @property
    def changes(self) -> int:
        """The number of lots that differ from the plan in force."""
        p, first = self.problem, self.problem.first_supply
        new, old = (
            self.supplies[first:] + self.lots.runs,
            p.usual_supplies[first:] + p.in_force[RUNS],
        )
        return sum(abs(a - b) > EPS for a, b in zip(new, old, strict=True))

    def _setups_saved(self) -> float:
        p = self.problem
        supplies = sum(index >= p.first_supply for index, _ in self.shipments)
        saved = p.supplier_setup_cost * (max(0, p.size - p.first_supply) - supplies)
        return saved + p.setup_cost * (max(0, p.size - p.first_run) - len(self.runs))

    def _stocks_astray(self) -> float:
        p = self.problem
        return sum(
            abs(received - output - p.material_safety) + abs(output - demand - p.finished_safety)
            for received, output, demand in zip(
                self.received, self.output, self.demand, strict=True
            )
        )

    @cached_property
    def pattern(self) -> tuple[tuple[int, ...], ...]:
        """The discrete part: the lots in use, and what each run draws on and fills in time."""
        demand = self.demand[:-1]
        return (
            tuple(index for index, _ in self.shipments),
            tuple(run.cycle for run in self.runs),
            tuple(run.draws for run in self.runs),
            tuple(self.in_time),
            tuple(int(2 * lot + 0.3) for lot in self.lots.runs),
            tuple(bisect(demand, self.output[run.cycle] + 1e-6) for run in self.runs),
        )

    def _supply(self) -> None:
        p, receipts = self.problem, self.lots.receipts
        self.shipments = [
            (j, at) for j, (at, _) in p.incoming.items() if j < p.size and receipts[j]
        ]
        self.supplies, self.ends = [0.0] * p.size, [0.0] * p.size
        free, rate, held, carried, stored = p.supplier_free, p.supply_time, 0.0, 0.0, 0.0
        for index in range(p.first_supply, p.size):
            lot = receipts[index]
            if index == p.begun_supply:
                start, planned = free - rate * p.supplied, -math.inf
            elif lot:
                start, planned = free + p.supplier_setup_time, index - p.lead_time
            else:
                continue
            if p.decay:
                lot = self._before_spoilage(index, start, planned)
            free = max(planned, start + rate * lot)
            left, arrival = max(free, p.opens), max(free + p.lead_time, p.clears)
            held += lot * (rate * lot / 2 + left - free)
            carried += lot * (arrival - left)
            stored += receipts[index] * (p.size - p.stored_from(index, arrival))
            self.supplies[index], self.ends[index] = lot, free
            self.shipments.append((index, arrival))
        self.rises[0] += p.supplier_stock_cost * held
        self.rises[1] += p.transit_cost * carried
        self.rises[2] += p.store_cost * stored
        if p.first_supply < p.size:
            self.excess = max(self.excess, free - p.last_end)

    def _before_spoilage(self, index: int, start: float, planned: float) -> float:
        """The lot that leaves the wanted receipt. A larger lot ends later, so spoils less."""
        p, receipt = self.problem, self.lots.receipts[index]
        if index == p.begun_supply and receipt <= p.least_receipt:
            return p.supplied
        lot = receipt / p.unspoiled(planned) if planned > start else math.inf
        if start + p.supply_time * lot <= planned:
            return lot
        lot, growth = receipt, p.decay * p.supply_time
        for _ in range(60):  # Newton's method on the logarithm, which closes in from below
            miss = math.log(receipt / lot) + p.decay * max(
                0.0, p.clears - p.lead_time - start - p.supply_time * lot
            )
            if miss < 1e-14:
                break
            lot += miss / (1 / lot + growth)
        return lot

    def _make(self) -> None:
        p, rate, shipments = self.problem, self.problem.run_time, self.shipments
        self.runs: list[Run] = []
        free, low, have, draws, cost = p.maker_free, p.finished + p.made, p.on_hand, 0, 0.0
        for index in range(p.first_run, p.size):
            lot, high = self.lots.runs[index], self.output[index]
            if index == p.begun_run:
                cause, time = CALENDAR, free
            elif lot:
                time = free + p.setup_time
                cause, time = (
                    (PREVIOUS, time) if time > index + EPS else (CALENDAR, max(time, index))
                )
            else:
                continue
            stretches = []
            while have < high - EPS and draws < len(shipments):
                shipment, arrival = shipments[draws]
                if arrival > time + rate * (have - low) + EPS:
                    if have > low + EPS:
                        stretches.append(Stretch(cause, time, low, have))
                    cause, time, low = shipment, arrival, have
                have, draws = self.received[shipment], draws + 1
            stretches.append(Stretch(cause, time, low, high))
            free, low = time + rate * (high - low), high
            for _, start, bottom, top in stretches:
                middle = start + rate * (top - bottom) / 2
                held = p.stock_cost * (free - middle) - p.store_cost * (p.size - middle)
                cost += (top - bottom) * held
            if index == p.begun_run:
                cost += p.stock_cost * p.made * (free - p.now)
            self.runs.append(Run(index, free, draws, stretches))
        if p.material_floor:
            carried = (self.received[i] - self.output[i] for i in range(p.size))
            missing = sum(max(0.0, p.material_floor - stock) for stock in carried)
            cost += p.shortfall * p.store_cost * missing
        self.rises[2] += cost
        if p.first_run < p.size:
            self.excess = max(self.excess, free - p.last_finish)

    def _serve(self) -> None:
        p, output, demand, runs = self.problem, self.output, self.demand, self.runs
        self.spans: list[Span] = []
        due = min(p.size, max(0, math.ceil(p.now - p.run_time - EPS))) - 1
        time, run, opened, ended, upcoming, cost = p.now, -1, -1, False, 0, 0.0
        while True:
            next_due = due + 1 + p.run_time if due + 1 < p.size else math.inf
            next_end = runs[upcoming].finish if upcoming < len(runs) else math.inf
            event = min(next_due, next_end)
            length = (p.size if event == math.inf else event) - time
            self.spans.append(Span(length, run, due, opened, ended))
            if (backlog := demand[due] - output[run]) > 0:
                self.cost += p.backorder_cost * backlog * length
            cost += p.finished_rate(output[run] - demand[opened]) * length
            if event == math.inf:
                break
            if ended := next_end <= next_due + EPS:
                time, run, upcoming = next_end, runs[upcoming].cycle, upcoming + 1
                if self.lots.runs[run]:
                    opened = max(-1, min(p.size - 1, math.floor(time + EPS)))
            else:
                time, due = next_due, due + 1
                opened = due
        self.rises[2] += cost
        self.in_time: list[int] = []
        if p.patience is not None:
            self._meet_deadlines(p.run_time + p.patience)

    def _meet_deadlines(self, first_deadline: float) -> None:
        """For each order, count the runs that end before its customers give up."""
        runs, count = self.runs, 0
        for order in range(self.problem.size):
            while count < len(runs) and runs[count].finish <= order + first_deadline + EPS / 2:
                count += 1
            self.in_time.append(count)
            if self.lots.orders[order]:
                made = self.output[runs[count - 1].cycle if count else -1]
                self.excess = max(self.excess, self.demand[order] - made)


def _totals(quantities: list[float], opening: float) -> list[float]:
    totals = list(accumulate(quantities, initial=opening))
    return [*totals[1:], opening]
