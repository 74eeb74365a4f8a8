"""One replan of a plant: from the simple rules' plans to the best that a search finds."""

import math
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from relot.policies.optimize.options import Options
from relot.policies.optimize.plant.draft import Draft, Refused
from relot.policies.optimize.plant.model import Model
from relot.policies.optimize.plant.objective import Objective, reached, usual_change_cost
from relot.policies.optimize.plant.schedule import Schedule
from relot.policies.optimize.plant.search import Search
from relot.policies.optimize.plant.tidy import pruned, tidied
from relot.policies.optimize.progress import Meter
from relot.policies.rules.resequence import Resequence
from relot.policies.rules.rows import Rows, edited
from relot.sim.errors import PlanError, bad_value, suggestion
from relot.sim.plant import PlantPlan, PlantResult, PlantState, fill_in, look_ahead

_STEPS = 130_000
"""The steps of a search when the trouble reaches twenty rows."""
_FITTING = 0.05
"""The share of the steps for each of two passes over the best plan's quantities and times."""
_LOADING = 10_000
"""How often a row may be worked out in a plan that is known to end."""


class Found(NamedTuple):
    """A schedule, and what the engine makes of its plan."""

    schedule: Schedule
    result: PlantResult


class Recovery:
    """``base`` is the plan in force with the user's own rows, and ``waiting`` its result."""

    def __init__(self, state: PlantState, options: Options) -> None:
        self.state, self.options, self.meter = state, options, Meter()
        self.base = state.plan if state.earlier_replans else edited(state, options.own)
        self.pinned = self._pinned()
        filled = fill_in(state, self.base)
        own = {row for row in self.base.queue() if row.id in self.pinned}
        if own and not state.earlier_replans and not own <= _rows(filled):
            filled = fill_in(state, self.base, strict=True)  # This says why they cannot stand.
        self.waiting = look_ahead(state, filled)
        self._usual_cost = usual_change_cost(self.waiting.undisrupted)
        given = options.change_cost
        self.change_cost = self._usual_cost if given is None else given
        self.touched = reached(state, self.waiting)

    def _pinned(self) -> set[str]:
        """The ids of the user's own rows, after a check of the names in ``without``."""
        state, options, network = self.state, self.options, self.state.network
        known = {*network.sources, *network.recipes, *state.ids(self.base)}
        for name in options.without:
            if name not in known:
                hint = suggestion(name, sorted(known))
                cure = hint if len(hint) < 200 else "name a source, a recipe or the id of a row"
                raise bad_value("policy.without", name, cure)
        return pinned_ids(state, options.own)

    def is_settled(self) -> bool:
        """Whether no search is called for, and the plan in force stands."""
        costs, news = self.waiting.costs, self.state.news
        if _rows(self.waiting.plan) != _rows(self.base):
            return False
        if not self.touched or (news and all(each.kind == "overdue" for each in news)):
            return True
        # Rows that are a little off, with every order served as before, are left alone.
        served = {order.id for order in self.base.orders}.isdisjoint(self.touched)
        at_stake = costs.harm if self.options.goal == "harm" else costs.extra
        return served and at_stake <= max(self.change_cost, self._usual_cost / 400)

    @cached_property
    def model(self) -> Model:
        """The state in the terms of the search."""
        end = max(record[1] for record in self.waiting.records)
        return Model(self.state, self.base, self.waiting.plan, end + self.options.frozen)

    @cached_property
    def start(self) -> Schedule:
        """The schedule of waiting."""
        schedule = Schedule(self.model).changed(self.model.rows(self.waiting.plan), _LOADING)
        assert schedule is not None
        return schedule

    @cached_property
    def objective(self) -> Objective:
        """What is minimised. Even a free change must gain something."""
        change_cost = max(self.change_cost, self._usual_cost / 5000)
        return Objective(self.start, self.waiting, self.touched, self.options.goal, change_cost)

    @cached_property
    def steps(self) -> float:
        """The steps of a search with an effort of 1."""
        size = max(4, len(self.objective.reached)) / 20
        return float(_STEPS * size ** (0.6 if size < 1 else 0.2))

    @cached_property
    def rules(self) -> list[Found]:
        """The plans of `wait` and `resequence`."""
        found, _ = [Found(self.start, self.waiting)], self.objective
        if _rows(self.base) == _rows(self.state.plan):
            plan = Resequence().plan(self.state)
            rows = self.model.rows(plan)
            rows = {n: x for n, x in rows.items() if [x] != self.start.rows[n : n + 1]}
            if rows and (schedule := self.start.changed(rows, _LOADING // 100)):
                found.append(Found(schedule, look_ahead(self.state, plan)))
        return found

    def restrict(self, options: Options) -> Search:
        """A new search within these options."""
        self.model.restrict({*options.without, *self.pinned}, options.frozen)
        self.objective.most = options.max_changes
        return Search(self.objective, self.meter)

    def search(self, options: Options) -> Found | None:
        """The best plan found, or None if none keeps to the options."""
        search, steps = self.restrict(options), options.effort * self.steps
        finalists = [rule for rule in self.rules if not self._forbidden(rule.schedule)]
        starts = [start for rule in self.rules if (start := self.allowed(search, rule.schedule))]
        rule = min(finalists, key=self.cost, default=None)
        if starts and starts[0].rows:
            finalists += self._improved(search, starts, steps)
        best = min(finalists, key=self.value, default=None)
        # The usual cost of a change is only a guess, and no reason to do worse than a rule.
        free = options.change_cost is None and options.max_changes is None
        if free and rule and best and self.cost(best) > (cap := self.cost(rule) + 1e-7):
            self.objective.cap = cap
            starts = [self.objective.scored(each.schedule) for each in (rule, best)]
            finalists = self._improved(Search(self.objective, self.meter), starts, steps / 4)
            best = min([rule, *(x for x in finalists if self.cost(x) <= cap)], key=self.value)
            self.objective.cap = math.inf
        return best

    def _improved(self, search: Search, starts: list[Schedule], steps: float) -> list[Found]:
        """The search's plan, unless the engine refuses it."""
        search.best = min(starts, key=lambda start: start.score)
        with self.meter.interruptible():
            search.run(starts, steps * (1 - 2 * _FITTING))
        best, fitting = search.best, steps * _FITTING * (not self.meter.stopped)
        with self.meter.interruptible():
            for _ in range(2):  # With plain times, other quantities may fit.
                best = tidied(search, pruned(search, best, fitting))
        try:
            plan = self.model.to_plan(best.rows, self.model.ids(best.rows))
            return [Found(best, look_ahead(self.state, plan))]
        except PlanError:
            return []

    def cost(self, found: Found) -> float:
        """The harm or the extra cost, as the engine prices it."""
        costs = found.result.costs
        return costs.harm if self.options.goal == "harm" else costs.extra

    def value(self, found: Found) -> float:
        """The objective, as the engine prices it."""
        return self.cost(found) + self.objective.price(len(found.schedule.altered))

    def _forbidden(self, schedule: Schedule) -> list[int]:
        return [n for n in schedule.altered if not self.model.allows(n, schedule.rows[n])]

    def allowed(self, search: Search, schedule: Schedule) -> Schedule | None:
        """The schedule with its forbidden changes taken back, and the gaps covered otherwise."""
        if not (forbidden := self._forbidden(schedule)):
            return self.objective.scored(schedule)
        found = []
        for _ in range(40):
            draft = Draft(schedule, search.dice)
            with suppress(Refused):
                for number in forbidden:
                    draft.put(number, self.model.usual(number, schedule.rows[number]))
                draft.balance()
                found.append(search.timed(search.priced(draft)))
        return min(filter(None, found), key=lambda each: each.score, default=None)


def _rows(plan: PlantPlan) -> set[object]:
    return {*plan.jobs, *plan.shipments, *plan.orders}


def pinned_ids(state: PlantState, own: Mapping[str, Rows]) -> set[str]:
    """The ids that the user's own rows have in the plan."""
    names = {
        " ".join(str(cells.get("id", f"new {section[:-1]} {number}")).split()).casefold()
        for section, rows in own.items()
        for number, cells in enumerate(rows, 1)
    }
    ids = state.ids(state.plan) | {
        str(c["id"]).strip() for r in own.values() for c in r if "id" in c
    }
    return names | {row for row in ids if " ".join(row.split()).casefold() in names}
