"""What a planner asks of a plant's result, as plain data. Times are in years."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Literal, NamedTuple

from relot.scenarios.output.words import listed, percent, units
from relot.sim.accounts.costs import harm_of
from relot.sim.limits import DAYS_PER_YEAR
from relot.sim.model.plan import Id, Row
from relot.sim.plant import Change, Job, Order, OrderTimes, PlantResult, Reason, Shipment
from relot.sim.plant.wording import day, describe, due_day, goods

KINDS = {
    "backorder": "Late orders",
    "lost_sales": "Lost sales",
    "premium": "Premiums",
    "setup": "Set-ups and ordering",
    "holding": "Holding",
}
_TROUBLE = ("delayed", "stopped")
_CRUMB = 1e-6
"""Fewer units than this are rounding."""


class LateOrder(NamedTuple):
    """An order that is late or short. ``late_by`` is its last unit's wait.

    ``late`` counts the units that wait, and ``late_by_before`` is the undisrupted plan's wait.
    """

    id: Id
    customer: str
    item: str
    quantity: float
    due: float
    delivered: float | None
    late_by: float
    late: float
    cancelled: float
    late_by_before: float
    cause: str


class Step(NamedTuple):
    """A change or a proposed row in words. It is for ``today`` if it cannot wait for tomorrow."""

    kind: str
    id: Id
    text: str
    act_by: float
    today: bool
    proposed: bool


class Call(NamedTuple):
    """Whom to call, about which rows, and what to say."""

    kind: Literal["customer", "supplier"]
    name: str
    rows: tuple[Id, ...]
    say: tuple[str, ...]


def some(names: Iterable[str], most: int = 4) -> str:
    """The first few names, and a count of the rest."""
    names = list(names)
    rest = [f"{len(names) - most + 1:,} more"]
    return listed(names if len(names) <= most else names[: most - 1] + rest)


class Facts:
    """The late orders, changes and calls of a result. ``now`` is when the first news comes.

    ``waiting`` gives the same trouble's result under `wait`, and is called only if needed.
    """

    def __init__(
        self, result: PlantResult, waiting: Callable[[], PlantResult | None] = lambda: None
    ) -> None:
        self._waiting = waiting
        self.result, self.network, self.start = result, result.network, result.network.start
        self.now: float = result.replans[0][0].time if result.replans else 0.0
        plans = result.undisrupted.plan, result.plan
        self.rows: dict[Id, Row] = {row.id: row for plan in plans for row in plan.queue()}

    def name(self, row: Id) -> str:
        """A row with what it holds: "J2 (200 city bike)"."""
        return f"{row} ({goods(self.rows[row], self.network)})"

    def supplier(self, shipment: Shipment) -> str:
        """Who sends a shipment, as well as the scenario says."""
        source = self.network.sources[shipment.source]
        sender = source.from_site if not source.uses else None
        named = source.supplier if source.supplier != source.name else ""
        return named or sender or f"Supplier of {source.name}"

    def late_by(self, order: OrderTimes) -> float:
        """How long after its due time an order's last unit is delivered."""
        wait = 0.0 if order.delivered is None else order.delivered - order.due
        return wait if wait > self.network.instant else 0.0

    def root(self, order: Id) -> Reason | None:
        """The trouble behind a late order, also where the log leads only to the policy's answer."""
        if not (trace := self.result.causes.trace(order)):
            return None
        if (last := trace[-1]).kind in _TROUBLE:
            return last
        if (waiting := self._waiting()) is not None:
            for row in (step.id for step in reversed(trace)):
                for reason in waiting.causes.trace(row)[-1:]:
                    if reason.kind in _TROUBLE:
                        return reason
        return self._losses.get(self._fills(last.id))

    def _fills(self, name: Id) -> str | None:
        if isinstance(row := self.rows.get(name), Job):
            return self.network.makes[row.recipe]
        return self.network.brings[row.source] if isinstance(row, Shipment) else None

    @cached_property
    def _losses(self) -> dict[str | None, Reason]:
        """For each stock, a shipment that brings it less than was sent."""
        losses = {}
        for row in self.result.shipments:
            if row.quantity - row.received > _CRUMB:
                lost = (
                    f"{percent(1 - row.received / row.quantity)} short" if row.received else "lost"
                )
                losses[self._fills(row.id)] = Reason(row.id, "unserved", f"is {lost}")
        return losses

    def cause(self, order: Id) -> str | None:
        """Why an order is late, back to the trouble if that made it later."""
        text = self.result.causes.sentence(order)
        root = self.root(order) if order in self._worse else None
        if root is None or root == self.result.causes.trace(order)[-1]:
            return text
        return f"{text}, now that {root.id} {root.words}"

    @cached_property
    def _worse(self) -> set[Id]:
        return {
            now.id
            for now, usual in zip(self.result.orders, self.result.undisrupted.orders, strict=True)
            if self.late_by(now) > self.late_by(usual) + self.network.instant
            or max(now.late - usual.late, now.cancelled - usual.cancelled) > _CRUMB
        }

    def _late(self, of: PlantResult, order: Order, now: OrderTimes, usual: OrderTimes) -> LateOrder:
        cause = self.cause(order.id) if now is not usual else of.causes.sentence(order.id)
        if cause is None and now.cancelled > _CRUMB:
            cause = "The plan cancels " + ("it" if now.delivered is None else "part of it")
        return LateOrder(
            *(order.id, order.customer, order.item, order.quantity, order.due, now.delivered),
            *(self.late_by(now), now.late, now.cancelled, self.late_by(usual)),
            cause or f"{order.id} is overdue at the start",
        )

    @cached_property
    def late_orders(self) -> tuple[LateOrder, ...]:
        """The orders that fare worse than in the undisrupted plan, the first due first."""
        result = self.result
        rows = zip(result.plan.orders, result.orders, result.undisrupted.orders, strict=True)
        late = [
            self._late(result, order, now, usual)
            for order, now, usual in rows
            if order.id in self._worse
        ]
        return tuple(sorted(late, key=lambda order: order.due))

    @cached_property
    def late_before(self) -> tuple[LateOrder, ...]:
        """The orders that the undisrupted plan has late or short, as they are in that plan."""
        usual = self.result.undisrupted
        late = [
            self._late(usual, order, times, times)
            for order, times in zip(usual.plan.orders, usual.orders, strict=True)
            if self.late_by(times) or times.cancelled > _CRUMB
        ]
        return tuple(sorted(late, key=lambda order: order.due))

    @cached_property
    def changes(self) -> tuple[Step, ...]:
        """What the policy changed, the most urgent first."""
        return self._steps(self.result.changes)

    @cached_property
    def proposals(self) -> tuple[Step, ...]:
        """The rows that the user did not list, and that the policy left as they were proposed."""
        changed, plan = {change.id for change in self.result.changes}, self.result.plan
        rows: list[Job | Shipment] = [*plan.jobs, *plan.shipments]
        return self._steps(
            Change("job" if isinstance(row, Job) else "shipment", row.id, None, row)
            for row in rows
            if row.proposed and row.id not in changed
        )

    def _steps(self, changes: Iterable[Change]) -> tuple[Step, ...]:
        tomorrow = (int(self.now * DAYS_PER_YEAR + 1e-6) + 1 - 1e-6) / DAYS_PER_YEAR
        steps = []
        for change in changes:
            rows = [row for row in (change.before, change.after) if row is not None]
            # A row must be seen to before its old time as well as before its new one.
            times = [row[3] for row in rows if not isinstance(row, Order)]
            by = max(min(times, default=0.0), self._decided.get(change.id, 0.0))
            proposed = any(getattr(row, "proposed", False) for row in rows)
            text = describe(change, self.network)
            steps.append(Step(change.kind, change.id, text, by, by < tomorrow, proposed))
        return tuple(sorted(steps, key=lambda step: step.act_by))

    @cached_property
    def _decided(self) -> dict[Id, float]:
        """When each row was first changed."""
        decided: dict[Id, float] = {}
        for state, plan in reversed(self.result.replans):
            for row in set(state.plan.queue()) ^ set(plan.queue()):
                decided[row.id] = state.time
        return decided

    @cached_property
    def calls(self) -> tuple[Call, ...]:
        """Customers whose orders now fare worse, then suppliers to ask or to chase."""
        topics: dict[tuple[Literal["customer", "supplier"], str], list[tuple[Id, str]]] = {}
        waiting: dict[Id, list[str]] = {}
        for order in self.late_orders:
            name = order.customer or f"Customer of {order.id}"
            topics.setdefault(("customer", name), []).append((order.id, self.fate(order)))
            if (root := self.root(order.id)) and root.kind == "delayed":
                waiting.setdefault(root.id, []).append(order.id)
        changes = {change.id: change for change in self.result.changes}
        for step in self.changes:
            _, _, before, after = changes[step.id]
            # Nobody has heard yet of a shipment that was only proposed.
            placed = isinstance(before, Shipment) and not before.proposed
            rows = [row for row in (before if placed else None, after) if isinstance(row, Shipment)]
            for name in dict.fromkeys(map(self.supplier, rows)):
                topics.setdefault(("supplier", name), []).append((step.id, step.text))
        for times, shipment in zip(self.result.shipments, self.result.plan.shipments, strict=True):
            if orders := waiting.get(shipment.id):
                text = (
                    f"Chase {self.name(shipment.id)}, expected {day(times.arrival, self.start)}: "
                    f"it holds up {some(orders)}"
                )
                topic = topics.setdefault(("supplier", self.supplier(shipment)), [])
                topic.append((shipment.id, text))
        return tuple(
            Call(*whom, tuple(dict(rows)), tuple(text for _, text in rows))
            for whom, rows in topics.items()
        )

    def fate(self, order: LateOrder) -> str:
        """What to tell an order's customer."""
        name, parts = self.name(order.id), []
        if order.delivered is None:
            return f"{name} is cancelled"
        if order.late_by:
            when, due = day(order.delivered, self.start, end=True), due_day(order.due, self.start)
            if due.startswith(when):
                when = due_day(order.delivered, self.start)
            on_time = order.quantity - order.cancelled - order.late
            if on_time < _CRUMB or order.due < 0:
                parts.append(f"complete on {when}, not {due}")
            else:
                parts.append(
                    f"{units(on_time)} on time ({due}), the other {units(order.late)} by {when}"
                )
        if order.cancelled > _CRUMB:
            parts.append(f"{units(order.cancelled)} cancelled")
        return f"{name}: {'; '.join(parts)}"

    @cached_property
    def harm_by_kind(self) -> dict[str, float]:
        """The parts of the harm."""
        lines, usual = self.result.lines, self.result.undisrupted.lines
        rises = [(key[0], lines.get(key, 0.0) - usual.get(key, 0.0)) for key in lines | usual]
        total = self.result.undisrupted.costs.total
        return {kind: harm_of((r for r in rises if r[0] == kind), total) for kind in KINDS}

    def cost_rows(self) -> list[tuple[str, float, float, float, float]]:
        """For each kind and for the total: its name, cost, cost undisrupted, extra and harm."""
        costs, usual = vars(self.result.costs), vars(self.result.undisrupted.costs)
        harm = self.harm_by_kind | {"total": costs["harm"]}
        return [
            (name, costs[kind], usual[kind], costs[kind] - usual[kind], harm[kind])
            for kind, name in (KINDS | {"total": "Total"}).items()
        ]
