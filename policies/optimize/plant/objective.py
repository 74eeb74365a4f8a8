"""What the search minimises, and which rows the trouble has reached."""

import math
from collections import defaultdict
from dataclasses import replace

from relot.policies.optimize.plant.hours import HOUR, INSTANT
from relot.policies.optimize.plant.model import Row
from relot.policies.optimize.plant.schedule import Schedule
from relot.sim.errors import PlanError
from relot.sim.model.timetable import Timetable
from relot.sim.plant import PlantResult, PlantState, look_ahead

_FORBIDDEN = 1e6
"""A change past the limit counts so many times all that is at stake."""


def usual_change_cost(usual: PlantResult) -> float:
    """Half the average job's or shipment's costs, plus four hours of the average order late."""
    plan, costs = usual.plan, usual.costs
    row = (costs.setup + costs.holding) / max(1, len(plan.jobs) + len(plan.shipments))
    delay = sum(order.quantity * (order.backorder_cost or 0.0) for order in plan.orders) * HOUR
    return row / 2 + 4 * delay / max(1, len(plan.orders))


def _times(result: PlantResult) -> dict[str, tuple[float, ...]]:
    return {x.id: x[2:-1] for x in result.jobs} | {x.id: x[2:-1] for x in result.shipments}


def _service(result: PlantResult) -> dict[str, float]:
    """For each order, the years that its units have waited. A lost one counts a year more."""
    waited: dict[str, float] = defaultdict(float)
    for start, end, _, kind, row, units, _ in result.records:
        if kind in ("delivery", "cancel", "expire"):
            waited[row] += units * (end - start + (kind != "delivery"))
    return waited


def _forecast_before(state: PlantState) -> PlantResult | None:
    """What the plan in force was to lead to, if the news is all about what is still to come."""
    now, about = state.time + INSTANT, {news.about for news in state.news}
    if not state.earlier_replans or any(news.kind in ("expired", "review") for news in state.news):
        return None
    in_transit = []
    for goods in state.position.in_transit:
        source = state.network.sources[goods.source]
        if goods.id in about and goods.arrival <= now:
            return None
        if goods.id in about or source.lane in about:
            arrival = max(state.time, goods.departure + source.lead_time)
            goods = goods._replace(arrival=arrival, quantity=goods.sent)
        in_transit.append(goods)
    closures = [x for x in state.timetable.closures if x.lane not in about]
    outages = [x for x in state.timetable.outages if not {x.line, x.supplier, x.site} & about]
    before = replace(
        state,
        position=state.position._replace(in_transit=in_transit),
        timetable=Timetable(state.network, closures, outages),
        disruptions=tuple(hit for hit in state.disruptions if hit.shipment not in about),
    )
    try:
        return look_ahead(before, state.plan, check=False)
    except PlanError:
        return None


def reached(state: PlantState, result: PlantResult) -> list[str]:
    """The rows that fare otherwise in ``result`` than was expected before the news."""
    usual = _forecast_before(state) or result.undisrupted
    before, found = _times(usual), []
    for row, times in _times(result).items():
        pairs = zip(times, before.get(row, times), strict=True)
        if row not in before or any(abs(a - b) > INSTANT for a, b in pairs):
            found.append(row)
    waited, was = _service(result), _service(usual)
    return found + [o.id for o in result.orders if abs(waited[o.id] - was[o.id]) > 1e-9]


class Objective:
    """The harm or the extra cost, and the price of the changes.

    ``start`` is the schedule of ``result``, which gives the costs of the past. Mending an order
    that the trouble has not reached earns nothing.
    """

    def __init__(
        self,
        start: Schedule,
        result: PlantResult,
        touched: list[str],
        goal: str,
        change_cost: float,
    ) -> None:
        model, lines, usual = start.model, result.lines, result.undisrupted.lines
        self.goal, self.change_cost = goal, change_cost
        self.most: int | None = None
        self.cap = math.inf
        """The most changes and the highest cost that will do."""
        keys = [(kind, key) for kind in ("holding", "setup", "premium") for key in model.stocks]
        start.lines = [lines.get(key, 0.0) - usual.get(key, 0.0) for key in keys]
        self._past = result.costs.extra - sum(start.lines) - sum(start.customers.values())
        self.reached = [model.index[row] for row in touched if row in model.index]
        hit = set(self.reached)
        self.floors = {n: cost for n, cost in start.customers.items() if n not in hit}
        self._penalty = _FORBIDDEN * (abs(result.costs.total) + change_cost + 1)

    def harm(self, schedule: Schedule) -> float:
        """The harm that the engine would find."""
        rises = sum([line for line in schedule.lines if line > 0])
        return self._past + rises + sum(schedule.customers.values())

    def extra(self, schedule: Schedule) -> float:
        """The extra cost that the engine would find."""
        return self._past + sum(schedule.lines) + sum(schedule.customers.values())

    def cost(self, schedule: Schedule) -> float:
        """The harm or the extra cost, whichever is the goal."""
        return self.harm(schedule) if self.goal == "harm" else self.extra(schedule)

    def price(self, changes: int) -> float:
        """What so many changes count."""
        beyond = 0 if self.most is None else max(0, changes - self.most)
        return self.change_cost * changes + self._penalty * beyond

    def bound(self, schedule: Schedule, changes: dict[int, Row], count: int) -> float:
        """The least that the score can be after these changes, with so many in all."""
        if self.goal != "harm":
            return -math.inf
        stocks, rows = len(schedule.spare), schedule.rows
        premiums = schedule.lines[2 * stocks :]
        for number, row in changes.items():
            if row.way.premium:
                premiums[row.way.gives] += row.way.premium * row.quantity
            if number < len(rows) and (old := rows[number]).way.premium:
                premiums[old.way.gives] -= old.way.premium * old.quantity
        return self._past + sum([line for line in premiums if line > 0]) + self.price(count)

    def scored(self, schedule: Schedule) -> Schedule:
        """The schedule, with its ``score`` set."""
        score = (cost := self.cost(schedule)) + self.price(len(schedule.altered))
        if cost > self.cap:
            score += self._penalty
        for number, floor in self.floors.items():
            if (gain := floor - schedule.customers.get(number, 0.0)) > 0:
                score += gain
        schedule.score = score
        return schedule
