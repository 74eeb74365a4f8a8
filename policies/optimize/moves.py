"""Changes of pattern: lots to start a new descent from, each with what it may save at best."""

import math
from bisect import bisect
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import NamedTuple

from relot.policies.optimize.descent import Descent
from relot.policies.optimize.problem import EPS, RECEIPTS, RUNS, Lots

_SCRAP, _SMALL_LOT = 0.03, 0.12
_NUDGE = 1e-3
"""Enough of a lot to count as drawing on a shipment, or as missing a deadline."""


class Move(NamedTuple):
    """A neighbour. It is worth a descent only if its lots cost at most ``leeway`` more as they are.

    ``name`` stays the same from one schedule to the next. The lots may need balancing.
    """

    name: tuple[object, ...]
    lots: Callable[[], Lots]
    leeway: float = math.inf


class Neighbours:
    """The moves from the end of a descent that may save a noticeable share of ``scale``."""

    def __init__(self, descent: Descent, scale: float) -> None:
        self.schedule, self.prices = descent.schedule, descent.prices
        self.least_gain, self._stake = 3e-4 * scale, scale + 2 * self.schedule.problem.cycle_cost
        self.problem, self.lots = descent.schedule.problem, descent.schedule.lots
        self._first = self.problem.first_open
        self._begun = (self.problem.begun_supply, self.problem.begun_run)
        run_time = self.problem.run_time
        self._late = [r.cycle for r in self.schedule.runs if r.finish > r.cycle + run_time + 1e-6]

    def __iter__(self) -> Iterator[Move]:
        if any(0 < x < _SCRAP for column in self.lots for x in column):
            yield Move(("tidy",), self._without_scraps)
        yield from self._wait_for_more()
        yield from self._wait_for_less()
        yield from self._close_up()
        for stages in ((RUNS,), (RECEIPTS,), (RECEIPTS, RUNS)):
            for index in range(max(self._first[stage] for stage in stages), self.problem.size):
                used = [self.lots[stage][index] > 0 for stage in stages]
                if all(used):
                    yield from self._skip(stages, index)
                elif not any(used):
                    yield from self._revive(stages, index)
        yield from self._trim()
        yield from self._realign()
        yield from self._rotate()
        yield from self._rush()
        yield from self._outlast()
        if 0 in (supplies := self.lots.receipts[self.problem.first_supply :]) and any(supplies):
            yield Move(("level",), self._levelled, 0.2 * self._stake)
        if self.problem.patience is not None:
            yield from self._deadlines(self.problem.run_time + self.problem.patience)

    def _copy(self) -> Lots:
        return Lots(*map(list, self.lots))

    def _shifted(self, *shifts: tuple[int, int, int | None, float]) -> Lots:
        """In a stage, move units from one lot to another, or drop them if there is none."""
        lots = self._copy()
        for stage, source, target, units in shifts:
            lots[stage][source] -= units
            if target is not None:
                lots[stage][target] += units
        return lots

    def _beside(self, stage: int, index: int, way: int) -> int | None:
        """The nearest lot in use that can still change, before (-1) or after (+1) this one."""
        first, lots = self._first[stage], self.lots[stage]
        later = range(max(first, index + 1), len(lots))
        others = later if way > 0 else range(index - 1, first - 1, -1)
        return next((i for i in others if lots[i] or i == self._begun[stage]), None)

    def _supplied(self, start: int, stop: int) -> list[int]:
        """The cycles in this range in which the supplier still has a lot to make."""
        first = max(start, self.problem.first_supply)
        return [i for i, _ in self.schedule.shipments if first <= i < stop]

    def _wait_for_more(self) -> Iterator[Move]:
        """Let a run that is short of material pause for the next shipment."""
        s, lots = self.schedule, self.lots
        for run in s.runs:
            index, price = run.cycle, self.prices.get(("material", run.cycle), 0.0)
            last = s.shipments[run.draws - 1][0] if run.draws else -1
            spare = s.received[last] - s.output[index]
            if run.draws == len(s.shipments) or (spare > 1e-6 and lots.runs[index]):
                continue
            later, following = self._beside(RUNS, index, 1), s.shipments[run.draws][0]
            if later is not None and lots.runs[later] > 2 * _NUDGE:
                nudge = (RUNS, later, index, _NUDGE)
                short = max(0.0, s.demand[index] - s.output[index - 1])
                if not lots.runs[index]:  # Its set-up is paid, so it may as well take a whole lot.
                    yield Move(
                        ("use", index), partial(self._shifted, (*nudge[:3], lots.runs[later]))
                    )
                    yield Move(("begin", index), partial(self._begun_on, index))
                elif index > self.problem.first_run and short < min(0.35, lots.runs[index] / 2):
                    # The run before takes over its order, so the pause keeps nobody waiting.
                    shifts = ((RUNS, index, index - 1, short), (RUNS, later, index, short + _NUDGE))
                    yield Move(("ahead", index), partial(self._shifted, *shifts), price)
                if lots.runs[index] and price > self.least_gain:
                    yield Move(("more", index), partial(self._shifted, nudge), price)
            elif last >= self.problem.first_supply and price > self.least_gain:
                nudge = (RECEIPTS, last, following, _NUDGE)
                yield Move(("more", index), partial(self._shifted, nudge), price)

    def _close_up(self) -> Iterator[Move]:
        """Spare a late supplier a set-up: its first late lots become one fewer.

        The later lots move up. The runs follow the shipments, except that three share two.
        """
        p, s = self.problem, self.schedule
        open_lots = self._supplied(max(self._first), p.size)
        late = [i for i in open_lots if s.ends[i] > i - p.lead_time + 1e-6]
        if len(late) > 3 and self._saving(RECEIPTS, late[1]) > self.least_gain:
            for ahead in (0, 1):
                closed = partial(self._closed_up, late[0], min(5, len(late)), late[-1], ahead)
                yield Move(("close up", ahead), closed, 0.5 * self._stake)

    def _closed_up(self, first: int, count: int, last: int, ahead: int) -> Lots:
        lots, stop = self._copy(), first + count
        supply, run = (sum(column[first:stop]) / (count - 1) for column in lots[:2])
        lots.receipts[first : last + 1] = (
            [supply] * (count - 1) + lots.receipts[stop : last + 1] + [0.0]
        )
        lots.runs[first:stop] = [run] * ahead + [run * 2 / 3] * 3 + [run] * (count - 3 - ahead)
        return lots

    def _without_scraps(self) -> Lots:
        return Lots(*([x if x >= _SCRAP else 0.0 for x in column] for column in self.lots))

    def _trim(self) -> Iterator[Move]:
        """Pass a little of one of the last late runs on to the next."""
        runs = self.lots.runs
        for index in self._late[-2:]:
            if index + 1 < self.problem.size and min(runs[index], runs[index + 1]) > _SMALL_LOT:
                trimmed = partial(self._shifted, (RUNS, index, index + 1, _SMALL_LOT))
                yield Move(("trim", index), trimmed, 0.1 * self._stake)

    def _realign(self) -> Iterator[Move]:
        """Choose anew from which run on each makes its own order. Earlier runs share the rest."""
        p, s, runs = self.problem, self.schedule, self.lots.runs
        settled = self._late[-1] + 1 if self._late else p.size
        for index in range(p.first_run + 1, p.size - 1):
            if s.demand[index] + p.finished_safety < p.finished + p.made + 2 * _SMALL_LOT:
                continue
            ahead = s.output[index] - s.demand[index] - p.finished_safety > 0.1
            if ahead or 0 in runs[p.first_run : index + 1] or -2 <= index - settled <= 1:
                for small in (False, True) if abs(index - settled) <= 1 else (False,):
                    aligned = partial(self._aligned, index, small)
                    yield Move(("align", index, small), aligned, 0.3 * self._stake)

    def _aligned(self, index: int, small_last: bool) -> Lots:
        p, lots = self.problem, self._copy()
        count, units = (
            index - p.first_run,
            self.schedule.demand[index] + p.finished_safety - p.finished,
        )
        last = _SMALL_LOT if small_last else units / (count + 1)
        lots.runs[p.first_run :] = [
            *[(units - last) / count] * count,
            last,
            *lots.orders[index + 1 :],
        ]
        return lots

    def _rotate(self) -> Iterator[Move]:
        """Give up the smallest run, so that the first or the largest before it can be split."""
        runs, first = [round(lot, 6) for lot in self.lots.runs], self.problem.first_run
        small = min(range(first + 1, len(runs)), key=runs.__getitem__, default=first)
        if small > first and runs[small] < 0.6:
            for index in sorted({first, max(range(first, small), key=runs.__getitem__)}):
                rotated = partial(self._rotated, index, small)
                yield Move(("rotate", index, small), rotated, 0.3 * self._stake)

    def _rotated(self, index: int, small: int) -> Lots:
        lots = self._shifted((RUNS, small, small - 1, self.lots.runs[small]))
        del lots.runs[small]
        lots.runs[index : index + 1] = [lots.runs[index] / 2] * 2
        return lots

    def _levelled(self) -> Lots:
        """As many supplier's lots as now, but of one size and with the skipped ones last."""
        lots, first = self._copy(), self.problem.first_supply
        used = [lot for lot in lots.receipts[first:] if lot]
        skipped = [0.0] * (self.problem.size - first - len(used))
        lots.receipts[first:] = [sum(used) / len(used)] * len(used) + skipped
        return lots

    def _rush(self) -> Iterator[Move]:
        """Save part of a cancelled order by a short run, ahead of one that ends too late for it."""
        p, s = self.problem, self.schedule
        for run in s.runs[:2]:
            index, start = run.cycle, run.stretches[-1].start
            served = bisect(s.demand, s.output[index - 1] + EPS, hi=p.size)
            short = [k for k in range(served) if self.lots.orders[k] < p.unfilled[k] - _SMALL_LOT]
            if not short or index + 2 >= p.size or self.lots.runs[index] < 2 * _SMALL_LOT:
                continue
            if p.backorder_cost * (start - short[-1]) > p.lost_sale_cost + p.backorder_cost:
                continue
            first = max(p.first_supply, math.floor(start))
            for supply, last in product(range(first, min(first + 2, p.size)), (1, 2)):
                rushed = partial(self._rushed, index, short[-1], supply, index + last)
                yield Move(("rush", index, supply, last), rushed, 0.3 * self._stake)

    def _rushed(self, index: int, order: int, supply: int, last: int) -> Lots:
        lots = self._shifted((RUNS, index, index + 1, self.lots.runs[index] - _SMALL_LOT))
        lots.orders[order] += _SMALL_LOT
        lots.receipts[supply] += _SMALL_LOT
        lots.runs[last] += _SMALL_LOT
        return lots

    def _outlast(self) -> Iterator[Move]:
        """Keep the supplier at work on a lot that would otherwise wait, and spoil or be held."""
        p, s = self.problem, self.schedule
        waiting = [
            i
            for i, _ in s.shipments
            if p.can_supply(i) and s.ends[i] + p.lead_time < p.clears - EPS
        ]
        for index in waiting[-2:] if p.decay or p.transit_cost or p.opens > p.now else ():
            yield Move(("outlast", index), partial(self._outlasting, index), self._stake)

    def _outlasting(self, index: int) -> Lots:
        p, s, lots = self.problem, self.schedule, self._copy()
        lot = s.supplies[index] + (p.clears - p.lead_time - s.ends[index]) / p.supply_time
        if index != p.begun_supply:  # A larger lot first takes up the idle time before it.
            free = max([p.supplier_free, *(s.ends[i] for i in self._supplied(0, index))])
            lot = (p.clears - p.lead_time - free - p.supplier_setup_time) / p.supply_time
        more, later = lot - lots.receipts[index], sum(lots.receipts[index + 1 :])
        share = max(0.0, 1 - more / later) if later else 0.0
        lots.receipts[index:] = [lot, *(share * units for units in lots.receipts[index + 1 :])]
        return lots

    def _begun_on(self, index: int) -> Lots:
        """Make a few units in an empty run, for the first order that has lost some."""
        lots = self._copy()
        lots.runs[index] = _NUDGE
        if self._first[RECEIPTS] < self.problem.size:
            lots.receipts[self._first[RECEIPTS]] += _NUDGE
        for order, most in enumerate(self.problem.unfilled):
            if lots.orders[order] < most - _NUDGE:
                lots.orders[order] += _NUDGE
                break
        return lots

    def _wait_for_less(self) -> Iterator[Move]:
        """Let a run end without a shipment that it now waits for."""
        for run in self.schedule.runs:
            index, (shipment, _, low, high) = run.cycle, run.stretches[-1]
            if shipment < 0:
                continue
            later, units = self._beside(RUNS, index, 1), high - low
            if later is not None:
                yield Move(
                    ("less", index),
                    partial(self._shifted, (RUNS, index, later, units)),
                    0.2 * self._stake,
                )
            if (earlier := self._beside(RECEIPTS, shipment, -1)) is not None:
                shift = (RECEIPTS, shipment, earlier, units)
                yield Move(("sooner", index), partial(self._shifted, shift), 0.35 * self._stake)

    def _saving(self, stage: int, index: int) -> float:
        """What skipping a lot saves at best: its set-up, less the cost of larger lots."""
        p, lot = self.problem, self.lots[stage][index]
        if p.goal == "harm":  # A set-up saved counts only by its time.
            if stage == RECEIPTS:
                return p.supplier_setup_time * self.prices.get(("supplier time", index), 0.0)
            return p.setup_time * self.prices.get(("run time", index), 0.0)
        if stage == RECEIPTS:
            time = p.supplier_setup_time * self.prices.get(("supplier time", index), 0.0)
            storing = 0.0 if index < p.clears + 1 else min(p.store_cost, p.backorder_cost)
            holding = p.supplier_stock_cost * p.supply_time + storing
            return p.supplier_setup_cost + time - holding * lot**2 / 2
        time = p.setup_time * self.prices.get(("run time", index), 0.0)
        waiting = min(p.backorder_cost * p.run_time, p.stock_cost)
        return p.setup_cost + time - (p.stock_cost * p.run_time + waiting) * lot**2 / 2

    def _skip(self, stages: tuple[int, ...], index: int) -> Iterator[Move]:
        """Merge a lot into a neighbour, or cancel its units."""
        saving = sum(self._saving(stage, index) for stage in stages)
        if len(stages) == 2 and self.problem.lost_sale_cost * self.lots.runs[index] < (
            3 * self.problem.cycle_cost
            + sum(self.prices.get((key, index), 0.0) for key in ("run time", "supplier time"))
        ):
            yield Move(("drop", index), partial(self._set, index, 0.0), self.problem.cycle_cost)
        if saving < self.least_gain:
            return
        # A merged supplier's lot is late until the descent has spread it, which misleads.
        leeway = saving * (160 if stages == (RECEIPTS,) else 5)
        for way in (-1, 1):
            shifts = [
                (stage, index, other, self.lots[stage][index])
                for stage in stages
                if (other := self._beside(stage, index, way)) is not None
            ]
            if shifts:
                merged = partial(self._shifted, *shifts)
                yield Move(("merge", stages, index, way), merged, leeway)

    def _set(self, index: int, size: float) -> Lots:
        lots = self._copy()
        lots.receipts[index] = lots.runs[index] = lots.orders[index] = size
        return lots

    def _revive(self, stages: tuple[int, ...], index: int) -> Iterator[Move]:
        """Split a neighbour into a skipped lot, or skip another cycle instead."""
        for way in (-1, 1):
            shifts = [
                (stage, other, index, self.lots[stage][other] / 2)
                for stage in stages
                if (other := self._beside(stage, index, way)) is not None
            ]
            if shifts:
                split = partial(self._shifted, *shifts)
                yield Move(("split", stages, index, way), split, 0.2 * self._stake)
                if stages == (RECEIPTS,):
                    yield Move(
                        ("split and follow", index, way),
                        partial(self._following, split),
                        0.05 * self._stake,
                    )
        if stages == (RUNS,) and index > self._first[RUNS] and self.lots.runs[index - 1] > 0.5:
            tail = partial(self._shifted, (RUNS, index - 1, index, _SMALL_LOT))
            yield Move(("tail", index), tail, 0.2 * self._stake)
        if stages == (RUNS,) and self.problem.goal == "harm":
            yield Move(("halve the last", index), partial(self._halved, index), 0.5 * self._stake)
        if len(stages) == 2:
            yield Move(("restore", index), partial(self._set, index, 1.0), 0.15 * self._stake)
        first = max(self._first[stage] for stage in stages)
        for target in (index - 1, index + 1, index - 2, index + 2, self.problem.size - 1):
            if first <= target < self.problem.size:
                slid = partial(self._slid, stages, index, target)
                yield Move(("slide", stages, index, target), slid, 0.5 * self._stake)
                if stages == (RECEIPTS,):
                    yield Move(
                        ("slide and follow", index, target),
                        partial(self._following, slid),
                        0.1 * self._stake,
                    )

    def _halved(self, index: int) -> Lots:
        """Close the gap that a skipped run leaves, and use its set-up to split the last run."""
        lots = self._slid((RUNS,), index, self.problem.size - 1)
        lots.runs[-2:] = [sum(lots.runs[-2:]) / 2] * 2
        return lots

    def _slid(self, stages: tuple[int, ...], index: int, target: int) -> Lots:
        lots = self._copy()
        for stage in stages:
            lots[stage].insert(target, lots[stage].pop(index))
        return lots

    def _following(self, changed: Callable[[], Lots]) -> Lots:
        """Put off output until its material has been shipped."""
        p, lots = self.problem, changed()
        stock, carried = p.on_hand - p.finished, 0.0
        for index in range(p.size):
            stock += lots.receipts[index]
            if lots.runs[index]:
                wanted = lots.runs[index] + carried
                lots.runs[index] = min(wanted, stock)
                stock, carried = stock - lots.runs[index], wanted - lots.runs[index]
        return lots

    def _deadlines(self, first_deadline: float) -> Iterator[Move]:
        """Shorten a run to meet one more deadline, or let it miss one."""
        p, runs = self.problem, self.lots.runs
        for run in self.schedule.runs:
            index, later = run.cycle, self._beside(RUNS, run.cycle, 1)
            missed, past = divmod(run.finish - first_deadline - EPS, 1)
            short = 0 <= missed < p.size and self.lots.orders[int(missed)] < p.unfilled[int(missed)]
            if short and (units := (past + _NUDGE) / p.run_time) < runs[index]:
                yield Move(("meet", index), partial(self._shifted, (RUNS, index, later, units)))
            if later is not None and past > 1 - 1e-6:
                yield Move(("miss", index), partial(self._shifted, (RUNS, later, index, _NUDGE)))
