"""Take back the changes that do not earn their cost."""

import math
from collections.abc import Iterator

from relot.policies.optimize.problem import RECEIPTS, RUNS, Lots
from relot.policies.optimize.schedule import Schedule
from relot.policies.optimize.search import Search

_WORK = 100_000
"""The schedules that may be priced, times their cycles."""
_RETRIES = 3
"""So many of the nearest misses get a descent, in which the other changed lots make up for them."""
_ONE_BY_ONE = 4
"""So many of the last changes over a limit are chosen with care, and the others by a price."""


def with_few_changes(schedule: Schedule, retry: bool, enough: int = -1) -> Schedule:
    """The best found from a schedule whose problem prices changes. ``retry`` allows descents.

    It stops when no more than ``enough`` changes are left.
    """
    p, best, search = schedule.problem, schedule, Search(schedule.problem)
    work, settled = _WORK // p.size, True
    while work > 0:
        before, misses = best, []
        for stages, index in _changed(best):
            options = [Schedule(p, p.balanced(lots)) for lots in _undone(best, stages, index)]
            option = min(options, key=lambda s: (s.score, s.rounded), default=best)
            if option.score < best.score - 1e-6 * p.change_cost:
                best, settled = option, False
                if best.changes <= enough:
                    return best
            elif (
                option.changes < best.changes and option.cost < 1.03 * best.cost + 3 * p.change_cost
            ):
                misses.append(option)
            if (work := work - len(options)) <= 0:
                break
        if best is not before:
            continue
        if not retry:
            break
        if not settled:
            best, settled = search.descend(best).schedule, True
        misses.sort(key=lambda s: s.rounded)
        for miss in misses[:_RETRIES]:
            work -= 50
            if (option := search.descend(miss, best.score).schedule).score < best.score:
                best = option
                break
        else:
            break
    return best


def with_at_most(schedule: Schedule, most: int) -> Schedule:
    """Put back the changes that are worth least, until ``most`` remain or no other can go."""
    p, best, search = schedule.problem, schedule, Search(schedule.problem)
    enough = most + _ONE_BY_ONE
    for step in range(1, 25):
        if best.changes > enough:
            dearer = Schedule(p.sparing(p.change_cost * 4**step), best.lots)
            best = Schedule(p, with_few_changes(dearer, False, enough).lots)
    while 0 < (over := best.changes - most) <= _ONE_BY_ONE:

        def loss(option: Schedule, old: Schedule = best, over: int = over) -> float:
            gone = old.changes - option.changes
            return (option.rounded - old.rounded + gone * p.change_cost) / min(over, gone)

        undone = (lots for change in _changed(best) for lots in _undone(best, *change))
        options = [Schedule(p, p.balanced(lots)) for lots in undone]
        options = sorted((s for s in options if s.changes < best.changes), key=loss)
        sound = [option for option in options[_RETRIES:] if option.score < math.inf]
        options = [search.descend(s).schedule for s in options[:_RETRIES] + sound[:_RETRIES]]
        if not (options := [s for s in options if s.score < math.inf and s.changes < best.changes]):
            break
        best = min(options, key=loss)
    return best


def _changed(schedule: Schedule) -> list[tuple[tuple[int, ...], int]]:
    """The changed lots, alone and with the other stage's, the slightest change first."""
    p, found = schedule.problem, []
    for stages in ((RECEIPTS, RUNS), (RECEIPTS,), (RUNS,)):
        for index in range(p.size):
            if all(p.changed(stage, index, schedule.lots[stage][index]) for stage in stages):
                size = max(abs(schedule.lots[s][index] - p.in_force[s][index]) for s in stages)
                found.append((round(size, 6), stages, index))
    return [(stages, index) for _, stages, index in sorted(found, key=lambda entry: entry[0])]


def _undone(schedule: Schedule, stages: tuple[int, ...], index: int) -> Iterator[Lots]:
    """Put lots back, and pass the difference to another lot or to the cancellations."""
    p, first = schedule.problem, schedule.problem.first_open
    if not all(p.changed(stage, index, schedule.lots[stage][index]) for stage in stages):
        return
    targets = []
    for stage in stages:
        column = schedule.lots[stage]
        others = [i for i in range(first[stage], p.size) if p.changed(stage, i, column[i])]
        earlier = max((i for i in others if i < index), default=None)
        later = min((i for i in others if i > index), default=None)
        beside = [i if first[stage] <= i < p.size else None for i in (index - 1, index + 1)]
        targets.append([earlier, later, *beside, None])
    for choice in dict.fromkeys(zip(*targets, strict=True)):
        lots = Lots(*map(list, schedule.lots))
        for stage, target in zip(stages, choice, strict=True):
            units = lots[stage][index] - p.in_force[stage][index]
            lots[stage][index] = p.in_force[stage][index]
            if target is not None:
                lots[stage][target] += units
            elif stage == RUNS:
                _resize_orders(lots.orders, p.unfilled, -units)
        yield lots


def _resize_orders(orders: list[float], most: list[float], units: float) -> None:
    """Restore units to the orders that have lost some, or cancel more of them."""
    for index in reversed(range(len(orders))):
        if orders[index] < most[index]:
            step = max(-orders[index], min(units, most[index] - orders[index]))
            orders[index], units = orders[index] + step, units - step
