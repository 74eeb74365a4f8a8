"""What a plant survives and what it pays if it keeps its plan and waits."""

import math
from bisect import bisect_left
from functools import cache
from typing import Any, NamedTuple

from relot.policies.rules.wait import Wait
from relot.scenarios.output.words import days
from relot.scenarios.studies.stress.plant.flows import Flows
from relot.scenarios.studies.stress.plant.reach import excerpt, harm
from relot.scenarios.studies.stress.plant.slack import Slack
from relot.scenarios.studies.stress.plant.targets import Target
from relot.sim.errors import PlanError
from relot.sim.limits import DAYS_PER_YEAR
from relot.sim.model.plan import Id, Order, Shipment
from relot.sim.plant import Plant

_SECOND = 1 / (DAYS_PER_YEAR * 86_400)


class Outcome(NamedTuple):
    """``orders`` are those that get a unit later than undisrupted, the first hit first."""

    harm: float
    orders: list[Id]


_Answer = tuple[float | None, Id | None, Outcome]


class Waiting:
    """Answers from the log where it can, and else simulates as little as it can."""

    def __init__(self, plant: Plant) -> None:
        self.flows = flows = Flows(plant)
        self._bounds = Slack(flows, hopeful=False), Slack(flows, hopeful=True)
        # Goods that are overdue at the start can be that much later without being missed.
        first = min([0.0, *(shipment.leaves for shipment in plant.plan.shipments)])
        last = max([0.0, *(parts[-1][0] for parts in flows.deliveries.values())])
        self._for_ever = last - first + 1 / DAYS_PER_YEAR
        self._answers: dict[object, _Answer] = {}

    def answer(self, target: Target, length: float) -> _Answer:
        """The time to survive, the order that is hit just after it, and this length's outcome."""
        flows = self.flows
        # A supplier, a lane and a site that hold back the same departures do the same.
        at_the_dock = target.kind != "shipment" and all(
            isinstance(flows.rows[row], Shipment) and not flows.has_left(row) for row in target.rows
        )
        key = (frozenset(target.rows) if at_the_dock else target[:2], length)
        if key not in self._answers:
            outcome = self._outcome(target, length, priced=True)
            self._answers[key] = *self._survived(target), outcome
        return self._answers[key]

    def _survived(self, target: Target) -> tuple[float | None, Id | None]:
        sure, most = (slack.survived(target) for slack in self._bounds)
        low, high, spoils = max(0.0, sure.time), max(0.0, most.time), self._spoils(target)
        if not spoils and low == math.inf:
            return None, None
        if not spoils and high - low < _SECOND / 10:
            return _tidy(high), most.order

        @cache
        def hit(length: float) -> list[Id]:
            return self._outcome(target, length, priced=False).orders

        if spoils:
            # The bounds do not hold, but the answer is mostly none or the same as without it.
            for guess in (0.0, low) if low < math.inf else (0.0,):
                if hit(guess + _SECOND) and not (guess and hit(guess)):
                    return _tidy(guess), hit(guess + _SECOND)[0]
            low, high = 0.0, math.inf
        if not hit(top := min(high, self._for_ever)):
            return (None, None) if top < high else (_tidy(high), most.order)
        if orders := hit(low + _SECOND):
            return _tidy(low), orders[0]
        seconds = range(math.floor(low / _SECOND) + 1, math.ceil(top / _SECOND) + 1)
        first = seconds[bisect_left(seconds, True, key=lambda n: bool(hit(n * _SECOND)))]
        return (first - 1) * _SECOND, hit(first * _SECOND)[0]

    def simulated(self, policy: Any, target: Target, length: float) -> Outcome:
        """The outcome of a simulation of the whole plant, under any policy."""
        try:
            result = self.flows.plant.simulate(policy, *target.trouble(length))
        except PlanError as error:
            failure = f"{target.kind} {target.name} fails for {days(length)}"
            raise PlanError(f"when {failure}: {error}") from None
        later = self.flows.later_orders(result.records, self.flows.deliveries)
        return Outcome(result.costs.harm, later)

    def _outcome(self, target: Target, length: float, *, priced: bool) -> Outcome:
        flows = self.flows
        part = None if self._spoils(target) else excerpt(flows, target, length)
        if part is None:
            return self.simulated(Wait(), target, length)
        orders = [row.id for row in part.rows if isinstance(row, Order)]
        later = flows.later_orders(part.records, orders)
        return Outcome(harm(flows, part) if priced else 0.0, later)

    def _spoils(self, target: Target) -> bool:
        """Whether goods spoil on the way, so that waiting must order more and the plan changes."""
        flows = self.flows
        return target.kind in ("shipment", "lane") and any(
            flows.network.sources[flows.receipt(row).way[1]].spoilage
            for row in target.rows
            if target.kind == "shipment" or flows.has_left(row)
        )


def _tidy(time: float) -> float:
    """A whole second, if it is one but for rounding."""
    whole = round(time / _SECOND) * _SECOND
    return whole if abs(time - whole) < _SECOND / 1000 else time
