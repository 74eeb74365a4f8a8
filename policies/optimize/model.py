"""The convex model of the cost around one schedule, with that schedule's pattern held fixed.

Its unknowns are steps in the cumulative receipts, output and demand of each cycle, and in the
times at which runs end. A time is the latest of several, so it gets a row for each. That is exact
while a later time costs more; a gain from lateness goes to what now decides the time instead.
Harm counts a line of the ledger only as far as it rises, so each has an unknown for that part.
"""

import math
from collections import defaultdict
from itertools import zip_longest
from typing import Literal

from relot.policies.optimize.problem import EPS, RECEIPTS, RUNS
from relot.policies.optimize.schedule import CALENDAR, PREVIOUS, Run, Schedule, Stretch
from relot.policies.optimize.solver import FIXED, Program, Terms

Scarce = Literal["supplier time", "run time", "material"]

_NEAR = 0.35
"""Kinks further away than this many lots or cycles are left to the line search."""


class _Line:
    """The slopes of one cost. ``drift`` holds those on times, which may have either sign."""

    def __init__(self, slopes: dict[int, float]) -> None:
        self.slopes = slopes
        self.drift: dict[int, float] = defaultdict(float)


class Model(Program):
    """The program whose solution is the next step from ``schedule``.

    With ``leftovers`` a step may leave material unused.
    """

    def __init__(self, schedule: Schedule, leftovers: bool = False) -> None:
        super().__init__()
        self.schedule, self.problem = schedule, schedule.problem
        harm = self.problem.goal == "harm"
        self._name_unknowns(leftovers or not harm)
        self._lines = (
            [_Line(defaultdict(float)) for _ in schedule.rises]
            if harm
            else [_Line(self.slopes)] * 3
        )
        self._supplier, self._link, self._maker = self._lines
        self._causes: list[tuple[int, Terms, bool]] = []  # each time and what now decides it
        self.supplies: dict[int, Terms] = {}  # how each supplier's lot follows the unknowns
        self._arrival: dict[int, int] = {}
        self.marks: dict[tuple[Scarce, int], int] = {}  # the rows whose prices guide the moves
        self._bound_orders()
        self._supply()
        self._make()
        self._serve()
        for line, rise in zip(self._lines, schedule.rises if harm else [0.0], strict=False):
            self._place_drift(line)
            if harm:
                self._count_rise(line, rise)
        if self.problem.patience is not None:
            self._meet_deadlines(self.problem.run_time + self.problem.patience)

    def _name_unknowns(self, leftovers: bool) -> None:
        """A cycle whose own quantity is fixed shares the total of the one before it."""
        p, s = self.problem, self.schedule
        supplied = {index for index, _ in s.shipments if p.can_supply(index)}
        made = {run.cycle for run in s.runs if run.cycle >= p.first_open[RUNS]}
        room = sum(s.lots.receipts[i] for i in supplied)
        if p.change_cost:
            supplied = {i for i in supplied if p.changed(RECEIPTS, i, s.lots.receipts[i])}
            made = {i for i in made if p.changed(RUNS, i, s.lots.runs[i])}
        self.received = self._totals([index in supplied for index in range(p.size)])
        self.output = self._totals([index in made for index in range(p.size)])
        self.demand = self._totals(self._worth_cancelling())
        # Totals that end in balance share their last unknown.
        tied = [self.output, self.demand]
        if not leftovers and room > _NEAR and s.score < math.inf:
            tied.append(self.received)
        lasts = {totals[-2] for totals in tied}
        for totals in tied:
            totals[:] = [min(lasts) if unknown in lasts else unknown for unknown in totals]
        self.end = {j: self.unknown() for j, _ in s.shipments if j >= p.first_supply}
        self.finish = {run.cycle: self.unknown() for run in s.runs}

    def _worth_cancelling(self) -> list[bool]:
        """A unit cancelled at the start of a backlog shortens every wait behind it."""
        p, s = self.problem, self.schedule
        cheap = p.lost_sale_cost < 2 * p.cycle_cost
        if cheap or p.patience is not None or s.score == math.inf:
            return [most > 0 for most in p.unfilled]
        late = {
            span.due
            for span in s.spans
            if span.length > EPS and s.demand[span.due] > s.output[span.run] + EPS
        }
        worth, chances = [], 2
        for k, (kept, most) in enumerate(zip(s.lots.orders, p.unfilled, strict=True)):
            if kept < most or (k in late and k - 1 not in late):
                chances = 2
            worth.append(most > 0 and chances > 0)
            chances -= most > 0
        return worth

    def _totals(self, free: list[bool]) -> list[int]:
        unknown, unknowns = FIXED, []
        for own in free:
            unknown = self.unknown() if own else unknown
            unknowns.append(unknown)
        return [*unknowns, FIXED]

    def _bound_orders(self) -> None:
        p, s, demand = self.problem, self.schedule, self.demand
        for k, (kept, most) in enumerate(zip(s.lots.orders, p.unfilled, strict=True)):
            if demand[k] != demand[k - 1]:
                self.row(kept, (demand[k], 1), (demand[k - 1], -1))
                self.row(most - kept, (demand[k], -1), (demand[k - 1], 1))
        spare = s.received[-2] - s.output[-2] - p.material_safety
        self.row(spare, (self.received[-2], 1), (self.output[-2], -1))
        # Past this price nothing is cancelled that can be kept, and the solver loses digits.
        dear = 1e3 * p.size * (p.backorder_cost + p.stock_cost + p.supplier_stock_cost)
        self.slopes[demand[-2]] -= min(p.lost_sale_cost, dear or p.lost_sale_cost)

    def _supply(self) -> None:
        p, s, rate = self.problem, self.schedule, self.problem.supply_time
        free, before = p.supplier_free, FIXED
        moves: Terms = ()  # how the end of the lot follows the quantities
        for index, arrival in s.shipments:
            self._arrival[index] = FIXED
            if index < p.first_supply:
                continue
            lot, time, end = s.supplies[index], s.ends[index], self.end[index]
            own, earlier = self.received[index], self.received[index - 1]
            begun, held = index == p.begun_supply, time + p.lead_time < p.clears - EPS
            gross = 1 / p.unspoiled(time) if own != earlier else 0.0
            fresher = p.decay * lot if held and gross else 0.0
            work = rate * gross / (1 + rate * fresher)
            cause = ((before, 1 / (1 + rate * fresher)), (own, work), (earlier, -work))
            idle = 0.0 if begun else time - free - p.supplier_setup_time - rate * lot
            self._not_before(end, idle * cause[0][1], cause)
            self.marks["supplier time", index] = self.last_row
            late = time - (index - p.lead_time)
            if not begun:
                self.row(late, (end, 1))
            busy = begun or late > EPS
            self._causes.append((end, cause if busy else (), True))
            least = p.least_receipt if begun else 0.0
            self.row(s.lots.receipts[index] - least, (own, 1), (earlier, -1))

            left = max(time, p.opens)
            for line, price, span in (
                (self._supplier, p.supplier_stock_cost, rate * lot + left - time),
                (self._link, p.transit_cost, arrival - left),
            ):
                line.slopes[own] += price * span * gross
                line.slopes[earlier] -= price * span * gross
                line.drift[end] -= price * span * fresher
            moves = (*((u, w * cause[0][1]) for u, w in moves), *cause[1:]) if busy else ()
            spoils = ((u, -fresher * w) for u, w in moves)
            self.supplies[index] = ((own, gross), (earlier, -gross), *spoils)
            # A lot that ends later waits less, at the dock or behind a late shipment.
            if p.opens > p.now:
                self._kink(time - p.opens, p.supplier_stock_cost * lot, moves, self._supplier)
            if p.opens <= time + EPS and p.opens + p.lead_time < p.clears - EPS:
                self._kink(time + p.lead_time - p.clears, p.transit_cost * lot, moves, self._link)
            stored = p.store_cost * (p.size - p.stored_from(index, arrival))
            self._maker.slopes[own] += stored
            self._maker.slopes[earlier] -= stored
            bend = p.supplier_stock_cost * self._counts(0)
            self.square(bend * rate * gross**2, (own, 1), (earlier, -1))
            if not held:
                if not p.material_floor:
                    self._maker.drift[end] -= p.store_cost * s.lots.receipts[index]
                self._arrival[index] = end
            free, before = time, end
        if before != FIXED:
            self.row(p.last_end - free, (before, -1))

    def _counts(self, line: int) -> float:
        """How much a line's curvature matters: little, while it has fallen and is no harm."""
        p = self.problem
        return 0.1 if p.goal == "harm" and self.schedule.rises[line] < -0.01 * p.cycle_cost else 1.0

    def _not_before(self, time: int, slack: float, cause: Terms) -> None:
        self.row(slack, (time, 1), *[(unknown, -weight) for unknown, weight in cause])

    def _make(self) -> None:
        p, s, rate = self.problem, self.schedule, self.problem.run_time
        self._counted: dict[int, float] = {}  # each run's end, or when it first matters if later
        free, before, draws, order, spell = p.maker_free, FIXED, 0, 0, FIXED
        origin: Terms = ()
        for run, following in zip_longest(s.runs, s.runs[1:]):
            index, finish, lot = run.cycle, self.finish[run.cycle], s.lots.runs[run.cycle]
            own, earlier = self.output[index], self.output[index - 1]
            while order < index and s.demand[order] <= s.output[index - 1] + EPS:
                order += 1
            time = self._counted[index] = max(run.finish, order + rate)
            self.row(time - order - rate, (finish, 1))
            work = ((own, rate), (earlier, -rate))
            if index == p.begun_run:
                self._not_before(finish, time - free - rate * (lot - p.made), work)
                self.row(lot - p.made, (own, 1), (earlier, -1))
            else:
                self._not_before(finish, time - index - rate * lot, work)
                idle = time - free - p.setup_time - rate * lot
                self._not_before(finish, idle, ((before, 1), *work))
                self.marks["run time", index] = self.last_row
                self.row(lot, (own, 1), (earlier, -1))
            draws = self._draw(run, draws)
            self._hold(run, before)
            origin = self._pause(run, origin)
            # Output delays its own run and the later ones of the same busy spell.
            if run.stretches[-1].cause != PREVIOUS:
                spell = earlier
            late = run.finish > order + rate + EPS and s.demand[order] > s.output[index - 1] + EPS
            bend = p.stock_cost * self._counts(2) + late * p.backorder_cost
            self.square(rate * bend, (own, 1), (earlier, -1))
            if late and (following is None or following.stretches[-1].cause != PREVIOUS):
                self.square(rate * p.backorder_cost, (own, 1), (spell, -1))
            free, before = time, finish
        if before != FIXED:
            self.row(p.last_finish - free, (before, -1))

    def _draw(self, run: Run, first: int) -> int:
        """Tie a run to the shipments that no earlier run draws on, and say how many are drawn."""
        p, s, rate = self.problem, self.schedule, self.problem.run_time
        time, high = self._counted[run.cycle], s.output[run.cycle]
        own, finish, count = self.output[run.cycle], self.finish[run.cycle], first
        while count < len(s.shipments):
            index, arrival = s.shipments[count]
            rest = high - s.received[index - 1]
            # A shipment that is in before the run ends is there for the taking.
            if count >= run.draws and (rest < -_NEAR or arrival + rate * rest > time - 1e-6):
                break
            work = ((own, rate), (self.received[index - 1], -rate))
            if index in self.end:
                slack = time - s.ends[index] - p.lead_time - rate * rest
                self._not_before(finish, slack, ((self.end[index], 1), *work))
            if index not in self.end or p.clears > index or index == p.begun_supply:
                fixed = p.clears if index in self.end else arrival
                self._not_before(finish, time - fixed - rate * rest, work)
            count += 1
        last = s.shipments[count - 1][0] if count else -1
        self.row(s.received[last] - high, (self.received[last], 1), (own, -1))
        self.marks["material", run.cycle] = self.last_row
        return count

    def _hold(self, run: Run, before: int) -> None:
        """The slopes of holding a run's output and its material."""
        p, rate = self.problem, self.problem.run_time
        slopes, drift = self._maker.slopes, self._maker.drift
        finish, own = self.finish[run.cycle], self.output[run.cycle]
        saved = p.stock_cost - p.store_cost  # for each cycle that a unit is made later
        worth = p.stock_cost * run.finish - p.store_cost * p.size
        drift[finish] += p.stock_cost * self.schedule.lots.runs[run.cycle]
        low, last = self._low(run, run.stretches[0]), run.stretches[-1]
        slopes[own] += worth
        slopes[self.output[run.cycle - 1]] -= worth
        if low != self.output[run.cycle - 1]:
            slopes[self.output[run.cycle - 1]] += saved * run.stretches[0].start
            slopes[low] -= saved * run.stretches[0].start
        for stretch, following in zip(run.stretches, run.stretches[1:], strict=False):
            high, units = self._low(run, following), stretch.high - stretch.low
            slopes[low] += saved * stretch.start
            slopes[high] -= saved * (stretch.start + rate * units)
            drift[self._waited_for(stretch, before)] -= saved * units
            low = high
        # The last stretch is timed back from the end, whatever comes to decide that.
        slopes[low] += saved * last.start
        slopes[own] -= saved * last.start
        drift[finish] -= saved * (last.high - last.low)
        cause = ((self._waited_for(last, before), 1.0), (own, rate), (low, -rate))
        self._causes.append((finish, cause, self._counted[run.cycle] <= run.finish + EPS))

    def _pause(self, run: Run, origin: Terms) -> Terms:
        """Charge for the output that would be held if a shipment just in time made the run pause.

        ``origin`` is how the time of unbroken work follows the unknowns, apart from the output.
        Where lateness is dear, it already keeps a run from pausing.
        """
        p, s, rate = self.problem, self.schedule, self.problem.run_time
        saved = p.stock_cost - p.store_cost
        if saved < 0.2 * p.backorder_cost or saved <= 0:
            return ()
        for stretch in run.stretches:
            if stretch.cause != PREVIOUS:
                origin = ((self._waited_for(stretch, FIXED), 1), (self._low(run, stretch), -rate))
            for index, arrival in s.shipments:
                if stretch.low + EPS < (have := s.received[index - 1]) < stretch.high - EPS:
                    in_hand = stretch.start + rate * (have - stretch.low) - arrival
                    terms = (*origin, (self.received[index - 1], rate), (self._arrival[index], -1))
                    self._kink(in_hand, saved * (have - stretch.low), terms, self._maker)
        return origin

    def _low(self, run: Run, stretch: Stretch) -> int:
        return self.output[run.cycle - 1] if stretch.cause < 0 else self.received[stretch.cause - 1]

    def _waited_for(self, stretch: Stretch, before: int) -> int:
        if stretch.cause < 0:
            return FIXED if stretch.cause == CALENDAR else before
        return self._arrival[stretch.cause]

    def _serve(self) -> None:
        p, s, output, demand = self.problem, self.schedule, self.output, self.demand
        # Keyed by run, order and level: the cost of each unit below that level, and above it.
        prices: dict[tuple[int, int, float], list[float]] = defaultdict(lambda: [0.0, 0.0])
        rate, floor = 0.0, p.finished_safety if p.shortfall else 0.0
        for length, run, due, opened, ended in s.spans:
            previous, rate = rate, p.finished_rate(s.output[run] - s.demand[opened])
            if ended:
                self._maker.drift[self.finish[run]] += previous - rate
            if length > EPS:
                prices[run, due, 0.0][0] += p.backorder_cost * length
                prices[run, opened, floor][1] += p.stock_cost * length
                if floor and s.output[run] >= s.demand[opened] - EPS:
                    prices[run, opened, floor][0] += p.stock_cost * length
        for (run, order, level), (below, above) in prices.items():
            gap = s.output[run] - s.demand[order] - level
            self._kink(gap, below, ((output[run], 1), (demand[order], -1)), above=above)
        for index in range(p.size if p.material_floor else 0):
            gap = s.received[index] - s.output[index] - p.material_floor
            terms = ((self.received[index], 1), (output[index], -1))
            self._kink(gap, p.shortfall * p.store_cost, terms)
        order = 0
        for index, time in self._counted.items():
            low, high = s.output[index - 1], s.output[index]
            while order < p.size and s.demand[order] <= low + EPS:
                order += 1
            for k in range(order, p.size):
                if (units := min(high, s.demand[k]) - max(low, s.demand[k - 1])) > EPS:
                    late, price = time - k - p.run_time, p.backorder_cost * units
                    if k == order <= index:
                        self.slopes[self.finish[index]] += price
                    else:
                        self._kink(-late, price, ((self.finish[index], -1),))
                if s.demand[k] >= high:
                    break

    def _kink(
        self, gap: float, below: float, terms: Terms, line: _Line | None = None, above: float = 0.0
    ) -> None:
        """Charge ``below`` for each unit that the gap is under 0, to a line or else outright.

        Units over it are finished stock, and cost ``above``.
        """
        near = abs(gap) < _NEAR and below + above > 0 and any(u != FIXED for u, _ in terms)
        charged = line.slopes if line else self.slopes
        slopes, slope = (self._maker.slopes, above) if gap > 0 and not near else (charged, -below)
        for unknown, weight in terms:
            slopes[unknown] += slope * weight
        if near:
            over = self.unknown()
            charged[over] += below
            self._maker.slopes[over] += above
            self.row(max(gap, 0.0), (over, 1))
            self._not_before(over, max(-gap, 0.0), terms)

    def _place_drift(self, line: _Line) -> None:
        for time, cause, counted in reversed(self._causes):
            if drift := line.drift.pop(time, 0.0):
                kept = max(drift, -line.slopes[time]) if counted else 0.0
                line.slopes[time] += kept
                for unknown, weight in cause:
                    line.drift[unknown] += (drift - kept) * weight
        for unknown, drift in line.drift.items():
            line.slopes[unknown] += drift

    def _count_rise(self, line: _Line, rise: float) -> None:
        terms = [(unknown, slope) for unknown, slope in line.slopes.items() if unknown != FIXED]
        steepest = max((abs(slope) for _, slope in terms), default=0.0)
        if steepest > EPS * self.problem.cycle_cost:
            over = self.unknown()
            self.slopes[over] = steepest
            self.row(max(rise, 0.0) / steepest, (over, 1))
            scaled = tuple((unknown, slope / steepest) for unknown, slope in terms)
            self._not_before(over, max(-rise, 0.0) / steepest, scaled)

    def _meet_deadlines(self, first_deadline: float) -> None:
        s = self.schedule
        for order, count in enumerate(s.in_time):
            # Lean on a run only if the order needs it, or it has time in hand.
            while count and s.demand[order] <= s.output[s.runs[count - 1].cycle - 1] + EPS:
                last = s.runs[count - 1].cycle
                roomy = self._counted[last] < order + first_deadline - 1e-6
                if roomy and s.demand[order] > s.output[last - 1] - _NEAR:
                    break
                count -= 1
            run = s.runs[count - 1].cycle if count else -1
            gap = s.output[run] - s.demand[order]
            self.row(gap, (self.output[run], 1), (self.demand[order], -1))
            if count:
                self.row(order + first_deadline - self._counted[run], (self.finish[run], -1))
