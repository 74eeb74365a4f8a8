"""Other plans that a planner may prefer, and the premium up to which expediting pays."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from relot.policies.optimize.plant.model import ORDER, Way
from relot.policies.optimize.plant.recovery import Found, Recovery
from relot.policies.optimize.plant.schedule import Schedule
from relot.policies.optimize.plant.search import Search
from relot.policies.optimize.plant.tidy import pruned
from relot.policies.optimize.plant.wording import Wording

SHARE = 0.2
"""Each of these searches gets this share of the effort."""
_COUNTS = ("No changes", "At most one change", "At most two changes", "At most three changes")
_FEW = 3
_MOST_SOURCES = 3


def _more(schedule: Schedule) -> dict[Way, float]:
    """The units that each way gives beyond the base, or that each order keeps."""
    more: dict[Way, float] = {}
    for number in schedule.altered:
        new = schedule.rows[number]
        for row, sign in ((new, 1), (schedule.model.usual(number, new), -1)):
            more[row.way] = more.get(row.way, 0.0) + sign * row.quantity
    return more


def _expedited(schedule: Schedule) -> list[Way]:
    """The sources with a premium that a schedule takes more from, the dearest in all first."""
    spent = {way: way.premium * units for way, units in _more(schedule).items()}
    return sorted((way for way in spent if spent[way] > 0), key=lambda way: -spent[way])


def _restrictions(recovery: Recovery, best: Schedule) -> Iterator[tuple[str, dict[str, Any]]]:
    without, model = recovery.options.without, recovery.model
    if _expedited(best):
        names = [name for name, way in model.sources.items() if way.premium]
        yield "No premium freight", {"without": list(dict.fromkeys([*without, *names]))}
    if any(way.kind == ORDER and units < 0 for way, units in _more(best).items()):
        names = [row.way.name for row in model.base if row.way.lost_sale_cost is not None]
        yield "No cancellations", {"without": list(dict.fromkeys([*without, *names]))}
    if (changes := len(best.altered)) > 1:
        yield "", {"max_changes": _FEW if changes > _FEW else 1}


def alternatives(recovery: Recovery, best: Found) -> Iterator[tuple[dict[str, Any], Found]]:
    """Each one's ``options``, on top of the present ones, give the same plan again."""
    seen = [best]
    for name, options in _restrictions(recovery, best.schedule):
        options["effort"] = recovery.options.effort * SHARE
        found = recovery.search(replace(recovery.options, **options))
        if recovery.meter.stopped:
            return
        changes = sorted(found.schedule.altered) if found else []
        if found is None or len(changes) > options.get("max_changes", len(changes)):
            continue
        schedule, costs = found.schedule, found.result.costs
        # Few changes are no reason to offer a plan if an earlier one is as short and as good.
        fitting = [each for each in seen if len(each.schedule.altered) <= len(changes)]
        if not name and any(recovery.cost(x) <= recovery.cost(found) + 1e-6 for x in fitting):
            continue
        seen.append(found)
        changes.sort(key=lambda number: schedule.outcomes[number].start)
        wording = Wording(schedule, recovery.model.ids(schedule.rows))
        entry = {"name": name or _COUNTS[len(changes)], "harm": costs.harm, "extra": costs.extra}
        summary = wording.title(changes) if changes else "Keep the plan and run late"
        yield entry | {"changes": len(changes), "summary": summary, "options": options}, found


def _improved(search: Search, start: Schedule, steps: float) -> Schedule:
    return pruned(search, search.walk(start, steps / 2, 0.01), steps / 2)


def expediting(recovery: Recovery, best: Found, others: list[Found]) -> Iterator[dict[str, Any]]:
    """For the dearest sources, the premium at which a plan without them is as good."""
    options, objective, schedule = recovery.options, recovery.objective, best.schedule
    steps = options.effort * SHARE * recovery.steps / 6
    for way in _expedited(schedule)[:_MOST_SOURCES]:
        search = recovery.restrict(replace(options, without=[*options.without, way.name]))
        known = [each.schedule for each in (best, *others, *recovery.rules)]
        starts = [start for each in known if (start := recovery.allowed(search, each))]
        entry = {"source": way.name, "premium": (premium := way.premium), "pays_until": None}
        if starts:
            start = min(starts, key=lambda each: each.score)
            rival = _improved(search, start, steps).score
            # At the premium at which this plan breaks even, one that takes less may still pay.
            cheaper = objective.scored(schedule)
            try:
                for again in (True, True, False):
                    units = _more(cheaper).get(way, 0.0)
                    if units <= 0 or cheaper.score >= rival - 1e-9 * abs(rival):
                        break
                    rise = (rival - cheaper.score) / units
                    way.premium += rise
                    if again and (dearer := cheaper.changed({})):
                        dearer.lines[2 * len(dearer.spare) + way.gives] += rise * units
                        search = recovery.restrict(options)
                        cheaper = _improved(search, objective.scored(dearer), steps / 2)
                entry["pays_until"] = way.premium
            finally:
                way.premium = premium
        if recovery.meter.stopped:
            return
        yield entry
