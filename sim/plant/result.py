"""What a plan for a plant leads to, all derived from the log."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from math import fsum
from typing import Any, Literal, NamedTuple

from relot.sim.accounts.causes import Causes
from relot.sim.accounts.costs import Costs, Service, extra_cost, harm_of
from relot.sim.accounts.ledger import Ledger, LedgerLine
from relot.sim.model.log import Record
from relot.sim.model.network import Network
from relot.sim.model.plan import Id, PlantPlan, Row


@dataclass(frozen=True)
class PlantCosts(Costs):
    """A plant also pays premiums. Its harm is negative if lateness that it had is mended."""

    premium: float = 0.0


class JobTimes(NamedTuple):
    """``start`` is when the set-up began."""

    id: Id
    recipe: str
    quantity: float
    planned_start: float
    start: float
    finish: float
    proposed: bool


class ShipmentTimes(NamedTuple):
    """``arrival`` is that of its last part, and ``received`` what came of it in all."""

    id: Id
    source: str
    quantity: float
    planned_departure: float
    departure: float
    arrival: float
    received: float
    proposed: bool


class OrderTimes(NamedTuple):
    """``delivered`` is when its last unit was, if any was; ``late`` counts those after ``due``.

    ``cancelled`` includes the ``expired`` units, which the customer gave up on.
    """

    id: Id
    quantity: float
    cancelled: float
    promised: float
    due: float
    delivered: float | None
    late: float
    expired: float


class Change(NamedTuple):
    """A row that differs from the undisrupted plan. It is None where it is added or dropped."""

    kind: Literal["job", "shipment", "order"]
    id: Id
    before: Row | None
    after: Row | None


class PlantResult:
    """The log of a plant under a plan, and what follows from it. Times are in years.

    ``plan`` is the last one in force, and ``replans`` holds each state that a policy saw with the
    plan that it gave. The undisrupted plan's result is its own ``undisrupted``.
    """

    def __init__(
        self,
        network: Network,
        plan: PlantPlan,
        records: Sequence[Record],
        undisrupted: "PlantResult | None" = None,
        policy: str = "",
        replans: Sequence[tuple[Any, PlantPlan]] = (),
    ) -> None:
        self.network, self.plan, self.records = network, plan, records
        self.policy, self.replans, self._undisrupted = policy, tuple(replans), undisrupted

    def __repr__(self) -> str:
        costs = self.costs
        return f"<PlantResult of {self.policy!r}: extra {costs.extra:,.1f}, harm {costs.harm:,.1f}>"

    @property
    def undisrupted(self) -> "PlantResult":
        """The result that this one is compared with."""
        return self._undisrupted or self

    @cached_property
    def _ledger(self) -> Ledger:
        orders = {order.id: order for order in self.plan.orders}
        until = max([0.0, *(order.due for order in self.plan.orders)])
        return Ledger(self.network, self.records, since=0.0, until=until, orders=orders)

    @cached_property
    def lines(self) -> dict[LedgerLine, float]:
        """Each kind of cost on each stock. Goods in transit count as holding where they go."""
        lines: dict[LedgerLine, float] = {}
        for (kind, key), (cost,) in self._ledger.lines.items():
            line = ("holding" if kind == "transit" else kind, key)
            lines[line] = lines.get(line, 0.0) + cost
        return lines

    @cached_property
    def costs(self) -> PlantCosts:
        """The costs by kind, and their rise over the undisrupted plan."""
        lines, usual = self.lines, self.undisrupted.lines
        kinds = dict.fromkeys(("setup", "holding", "backorder", "lost_sales", "premium"), 0.0)
        for (kind, _), cost in lines.items():
            kinds[kind] += cost
        total, before = fsum(lines.values()), fsum(usual.values())
        rises = ((line[0], lines.get(line, 0.0) - usual.get(line, 0.0)) for line in lines | usual)
        extra, harm = extra_cost(total, before), harm_of(rises, before)
        return PlantCosts(**kinds, total=total, extra=extra, harm=harm)

    @cached_property
    def service(self) -> Service:
        """What customers saw. Recovery ends with the last delivery that the trouble put off."""
        pairs = zip(self.orders, self.undisrupted.orders, strict=True)
        later = [
            now.delivered
            for now, usual in pairs
            if now.delivered and now.delivered > (usual.delivered or 0.0) + self.network.instant
        ]
        ordered = fsum(order.quantity for order in self.plan.orders)
        return self._ledger.deliveries.service(ordered, max(later, default=0.0))

    @cached_property
    def _last(self) -> dict[tuple[str, Id], tuple[float, float, float]]:
        """For each kind and row: the last record's start and end, and the units of them all."""
        last: dict[tuple[str, Id], tuple[float, float, float]] = {}
        for start, end, _, kind, row, units, _ in self.records:
            for key in ((kind, row), ("late", row))[: 1 + (kind == "delivery" and start < end)]:
                last[key] = (start, end, units + last[key][2] if key in last else units)
        return last

    def _units(self, kind: str, row: Id) -> float:
        return self._last.get((kind, row), (0.0, 0.0, 0.0))[2]

    @cached_property
    def jobs(self) -> tuple[JobTimes, ...]:
        """In the plan's order."""
        last = self._last
        return tuple(
            JobTimes(*job[:4], last["setup", job.id][0], last["finish", job.id][1], job.proposed)
            for job in self.plan.jobs
        )

    @cached_property
    def shipments(self) -> tuple[ShipmentTimes, ...]:
        """In the plan's order."""
        last = self._last
        return tuple(
            ShipmentTimes(*s[:4], last["transit", s.id][0], *last["arrival", s.id][1:], s.proposed)
            for s in self.plan.shipments
        )

    @cached_property
    def orders(self) -> tuple[OrderTimes, ...]:
        """As listed."""
        return tuple(
            OrderTimes(
                order.id,
                order.quantity,
                self._units("cancel", order.id) + self._units("expire", order.id),
                order.due if order.promised is None else order.promised,
                order.due,
                self._last.get(("delivery", order.id), (None, None))[1],
                self._units("late", order.id),
                self._units("expire", order.id),
            )
            for order in self.plan.orders
        )

    @cached_property
    def causes(self) -> Causes:
        """``causes.sentence(order)`` says why an order is late, and ``trace`` gives the steps."""
        return Causes(self.network, self.plan, self.undisrupted.plan, self.records)

    @cached_property
    def changes(self) -> tuple[Change, ...]:
        """Each row that the policy added, dropped or altered."""
        plan, usual, changes = self.plan, self.undisrupted.plan, []
        orders = [
            order._replace(cancelled=self._units("cancel", order.id)) for order in plan.orders
        ]
        sections: list[tuple[Any, Sequence[Row], Sequence[Row]]] = [
            ("job", usual.jobs, plan.jobs),
            ("shipment", usual.shipments, plan.shipments),
            ("order", usual.orders, orders),
        ]
        for kind, old_rows, new_rows in sections:
            old, new = {row.id: row for row in old_rows}, {row.id: row for row in new_rows}
            for row in new | old:
                if old.get(row) != new.get(row):
                    changes.append(Change(kind, row, old.get(row), new.get(row)))
        return tuple(changes)

    @cached_property
    def end_stocks(self) -> dict[str, float]:
        """Each stock's level once everything is done."""
        network = self.network
        levels = {key: item.stock for key, item in network.items.items()}
        for _, end, actor, kind, _, units, _ in self.records:
            if kind in ("finish", "arrival"):
                levels[(network.makes if kind == "finish" else network.brings)[actor]] += units
            elif kind == "delivery":
                levels[actor] -= units
            elif kind == "run" or (kind == "dispatch" and end >= 0):
                for key, per_unit in (network.needs if kind == "run" else network.draws)[actor]:
                    levels[key] -= per_unit * units
        return {key: max(0.0, round(level, 6)) for key, level in levels.items()}

    @property
    def surplus(self) -> dict[str, float]:
        """The stock that is left at the end beyond the undisrupted plan's."""
        usual = self.undisrupted.end_stocks
        more = {key: round(level - usual[key], 5) for key, level in self.end_stocks.items()}
        return {key: units for key, units in more.items() if units > 0}

    def to_dict(self) -> dict[str, Any]:
        """The result in plain types, as ``relot run --json`` prints it."""
        return {
            "policy": self.policy,
            "jobs": [job._asdict() for job in self.jobs],
            "shipments": [shipment._asdict() for shipment in self.shipments],
            "orders": [{**o._asdict(), "cause": self.causes.sentence(o.id)} for o in self.orders],
            "changes": [
                {"kind": kind, "id": row, "before": a and a._asdict(), "after": b and b._asdict()}
                for kind, row, a, b in self.changes
            ],
            "costs": asdict(self.costs),
            "service": asdict(self.service),
            "surplus": self.surplus,
            "replans": [
                {
                    "time": state.time,
                    "news": [news._asdict() for news in state.news],
                    "note": str(plan.note),
                    "details": dict(plan.details),
                }
                for state, plan in self.replans
            ],
        }
