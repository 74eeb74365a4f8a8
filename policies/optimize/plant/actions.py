"""A plan's changes as actions that stand alone, each with its reason and its worth."""

import math
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from relot.policies.optimize.plant.draft import CRUMB
from relot.policies.optimize.plant.model import JOB, ORDER, Row
from relot.policies.optimize.plant.recovery import Found, Recovery
from relot.policies.optimize.plant.schedule import Schedule
from relot.policies.optimize.plant.wording import Wording
from relot.sim.errors import PlanError
from relot.sim.plant import fill_in, look_ahead

Group = list[int]


def actions(recovery: Recovery, found: Found) -> list[dict[str, Any]]:
    """The actions, those that are worth most first."""
    best, model, objective = found.schedule, recovery.model, recovery.objective
    ids, listed = model.ids(best.rows), []
    wording = Wording(best, ids)
    for group in _standing_alone(recovery, best, _balanced(best)):
        worth, other = None, _without(best, group)
        short = _short(other)
        if other and short:
            # What it covers would be filled in the usual way.
            with suppress(PlanError):
                plan = fill_in(recovery.state, model.to_plan(other.rows, ids))
                costs, now = look_ahead(recovery.state, plan).costs, found.result.costs
                worth = (
                    costs.harm - now.harm if objective.goal == "harm" else costs.extra - now.extra
                )
        elif other:
            worth = objective.cost(other) - objective.cost(best)
        group.sort(key=lambda number: best.outcomes[number].start)
        listed.append(
            {
                "title": wording.title(group),
                "reason": wording.reason(other, short, worth),
                "rows": [ids[number] for number in group],
                "worth": worth,
                "accept": wording.rows(sorted(group)),
                "reject": _names(best, group, ids),
            }
        )
    return sorted(listed, key=lambda each: -math.inf if each["worth"] is None else -each["worth"])


def _without(schedule: Schedule, group: Iterable[int]) -> Schedule | None:
    usual = schedule.model.usual
    return schedule.changed({n: usual(n, schedule.rows[n]) for n in group}, patience=30)


def _short(schedule: Schedule | None) -> dict[int, float]:
    return {stock: -x for stock, x in enumerate(schedule.spare if schedule else ()) if x < -CRUMB}


def _flows(row: Row) -> dict[int, float]:
    flows = {stock: -per_unit * row.quantity for stock, per_unit in row.way.needs}
    return flows if row.way.kind == ORDER else flows | {row.way.gives: row.quantity}


def _balanced(best: Schedule) -> list[Group]:
    """The changes, with those together that alter what goes in or out of the same stock."""
    groups: list[tuple[Group, set[int]]] = []
    for number in sorted(best.altered):
        new, old = _flows(best.rows[number]), _flows(best.model.usual(number, best.rows[number]))
        rows, stocks = [number], {s for s in new | old if new.get(s, 0.0) != old.get(s, 0.0)}
        for group in [group for group in groups if group[1] & stocks]:
            groups.remove(group)
            rows, stocks = group[0] + rows, group[1] | stocks
        groups.append((rows, stocks))
    return [part for rows, _ in groups for part in _separated(best, rows)]


def _separated(best: Schedule, group: Group) -> list[Group]:
    """A purchase on top balances by itself, and so do lots that merely trade units."""
    rows, usual = best.rows, best.model.usual
    on_top = [
        number
        for number in group
        if not (rows[number].way.needs or usual(number, rows[number]).quantity)
        if rows[number].quantity <= best.spare[rows[number].way.gives] + CRUMB
    ]
    group = [number for number in group if number not in on_top]
    by_way: dict[object, Group] = {}
    for number in group:
        by_way.setdefault(rows[number].way.gives, []).append(number)
    parts = [
        part
        for part in by_way.values()
        if len({each.way for n in part for each in (rows[n], usual(n, rows[n]))}) == 1
        and abs(sum(rows[n].quantity - usual(n, rows[n]).quantity for n in part)) < CRUMB
    ]
    rest = [number for number in group if not any(number in part for part in parts)]
    return [part for part in (*([number] for number in on_top), *parts, rest) if part]


def _standing_alone(recovery: Recovery, best: Schedule, groups: list[Group]) -> list[Group]:
    """Join each group that is of little use alone to the one that it goes with best."""
    objective = recovery.objective
    top = objective.cost(best)
    never = 1e6 * (abs(top) + abs(objective.cost(recovery.start)) + 1)

    def cost(schedule: Schedule | None) -> float:
        return never if schedule is None else objective.cost(schedule)

    def parts(group: Group) -> set[int]:
        rows = [row for n in group for row in (best.rows[n], best.model.usual(n, best.rows[n]))]
        return {s for row in rows for s in _flows(row)} | {
            -1 - row.way.line for row in rows if row.way.kind == JOB
        }

    # Every other action is judged on top of those that cover a shortfall.
    needed = [group for group in groups if _short(_without(best, group))]
    waiting = [group for group in groups if group not in needed]
    least = _without(best, [number for group in waiting for number in group])
    if least is None or _short(least):
        least, needed = recovery.start, []
        waiting = list(groups)
    while waiting and len(groups) > 1:
        group = waiting.pop()
        worth = cost(_without(best, group)) - top
        alone = None
        if len(least.rows) == len(best.rows):
            alone = least.changed({number: best.rows[number] for number in group}, patience=30)
        if not _short(alone) and cost(least) - cost(alone) > 0.2 * worth > 0:
            continue
        others, own = [other for other in groups if other is not group], parts(group)
        others = [other for other in others if parts(other) & own] or others
        partner = max(
            others, key=lambda o: cost(_without(best, o)) - cost(_without(best, o + group))
        )
        groups = [other for other in groups if other is not group]
        partner += group
        if partner not in waiting and partner not in needed:
            waiting.append(partner)
    return groups


def _names(best: Schedule, group: Group, ids: dict[int, str]) -> list[str]:
    """What to leave out so as to turn an action down: its most drastic part."""
    model, network = best.model, best.model.state.network
    pairs = [(n, best.rows[n], model.usual(n, best.rows[n])) for n in group]
    more = [new.way for _, new, old in pairs if new.quantity > old.quantity * (new.way is old.way)]
    keys = list(model.stocks)
    names = [x.name for x in more if x.premium or x.name != network.ways[keys[x.gives]][0].name]
    names = names or [ids[n] for n, new, old in pairs if new.way.kind == ORDER and new[1] < old[1]]
    names = names or [ids[number] for number, _, old in pairs if old.quantity]
    return list(dict.fromkeys(names or [way.name for way in more]))
