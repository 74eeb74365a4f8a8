"""What a planner asks of a plant's result, as plain data. Times are in years."""

from collections.abc import Iterable
from functools import cached_property
from math import inf
from typing import Literal, NamedTuple

from relot.scenarios.output.words import listed, units
from relot.sim.accounts.costs import harm_of
from relot.sim.limits import DAYS_PER_YEAR
from relot.sim.model.plan import Id, Row
from relot.sim.plant import Change, Job, Order, OrderTimes, PlantResult, Shipment
from relot.sim.plant.roots import Roots
from relot.sim.plant.wording import day, describe, due_day, goods

KINDS = {
    "backorder": "Late orders",
    "lost_sales": "Lost sales",
    "premium": "Premiums",
    "setup": "Set-ups",
    "holding": "Holding",
}
_MOST_LOTS = 3
_CRUMB = 1e-6
"""Fewer units than this are rounding."""


class LateOrder(NamedTuple):
    """An order that is late or short. ``late_by`` is its last unit's wait.

    ``late`` counts the units that wait, and ``late_by_before`` is the undisrupted plan's wait.
    ``deliveries`` has each time at which the customer gets units, with their number.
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
    deliveries: tuple[tuple[float, float], ...]


class Step(NamedTuple):
    """A change or a proposed row in words. It is for ``today`` if it cannot wait for tomorrow.

    It is ``proposed`` if the user never listed the row, and the undisrupted plan has it too.
    """

    kind: str
    id: Id
    text: str
    act_by: float
    today: bool
    proposed: bool


class Call(NamedTuple):
    """Whom to call, about which rows, and what to say. ``about`` is that in a few words."""

    kind: Literal["customer", "supplier"]
    name: str
    rows: tuple[Id, ...]
    say: tuple[str, ...]
    about: str


def some(names: Iterable[str], most: int = 4) -> str:
    """The first few names, and a count of the rest."""
    names = list(names)
    rest = [f"{len(names) - most + 1:,} more"]
    return listed(names if len(names) <= most else names[: most - 1] + rest)


def _about(rows: Iterable[Id], verbs: Iterable[str]) -> str:
    """Such as "chase PO-1; place an order". A customer's rows have no verb."""
    by_verb: dict[str, list[Id]] = {}
    for row, verb in zip(rows, verbs, strict=True):
        by_verb.setdefault(verb, []).append(row)
    return "; ".join(
        "place an order" if verb == "order" else f"{verb} {some(ids, 3)}".strip()
        for verb, ids in by_verb.items()
    )


class Facts:
    """The late orders, changes and calls of a result. ``now`` is when the first news comes."""

    def __init__(self, result: PlantResult) -> None:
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
        return named or sender or f"your {source.item} supplier"

    def late_by(self, order: OrderTimes) -> float:
        """How long after its due time an order's last unit is delivered."""
        wait = 0.0 if order.delivered is None else order.delivered - order.due
        return wait if wait > self.network.instant else 0.0

    @cached_property
    def roots(self) -> Roots:
        """Which orders fare worse, and why."""
        return Roots(self.result)

    @cached_property
    def blamed(self) -> set[Id]:
        """The rows that the causes of the late orders name."""
        return {row for order in self.late_orders for row in self.roots.rows(order.id)}

    def cause(self, order: Id) -> str | None:
        """Why an order is late, back to the trouble if that made it later."""
        return self.roots.sentence(order)

    def _late(self, of: PlantResult, order: Order, now: OrderTimes, usual: OrderTimes) -> LateOrder:
        cause = self.cause(order.id) if now is not usual else of.causes.sentence(order.id)
        return LateOrder(
            *(order.id, order.customer, order.item, order.quantity, order.due, now.delivered),
            *(self.late_by(now), now.late, now.cancelled, self.late_by(usual)),
            cause or f"{order.id} is overdue at the start",
            tuple(self._deliveries[of].get(order.id, ())),
        )

    @cached_property
    def _deliveries(self) -> dict[PlantResult, dict[Id, list[tuple[float, float]]]]:
        found: dict[PlantResult, dict[Id, list[tuple[float, float]]]] = {}
        for result in {self.result, self.result.undisrupted}:
            found[result] = {}
            for _, end, _, kind, row, count, _ in result.records:
                if kind == "delivery":
                    found[result].setdefault(row, []).append((end, count))
        return found

    @cached_property
    def late_orders(self) -> tuple[LateOrder, ...]:
        """The orders that fare worse than in the undisrupted plan, the first due first."""
        result = self.result
        rows = zip(result.plan.orders, result.orders, result.undisrupted.orders, strict=True)
        late = [
            self._late(result, order, now, usual)
            for order, now, usual in rows
            if order.id in self.roots.worse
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
        """What the policy changed: today's first, and the user's own rows before proposals."""
        return self._steps(self.result.changes)

    @cached_property
    def proposals(self) -> tuple[Step, ...]:
        """The rows that the user did not list, and that the policy left as they were proposed."""
        changed, plan = {change.id for change in self.result.changes}, self.result.plan
        rows: list[Job | Shipment] = [*plan.jobs, *plan.shipments]
        unchanged = [
            Change("job" if isinstance(row, Job) else "shipment", row.id, None, row)
            for row in rows
            if row.proposed and row.id not in changed
        ]
        return self._steps(unchanged, proposal=True)

    def _steps(self, changes: Iterable[Change], *, proposal: bool = False) -> tuple[Step, ...]:
        now = 0.0 if proposal else self.now  # What is only proposed does not wait for news.
        tomorrow = (int(now * DAYS_PER_YEAR + 1e-6) + 1 - 1e-6) / DAYS_PER_YEAR
        steps = []
        # Those of one day come in the order in which they take effect.
        for change in sorted(changes, key=lambda change: change.after[3] if change.after else 0.0):
            proposed = proposal or getattr(change.before, "proposed", False)
            # A listed row must be seen to before its old time as well as before its new one.
            rows = change.after, None if proposed and change.after else change.before
            times = [row[3] for row in rows if isinstance(row, Job | Shipment)]
            by = max(min(times, default=0.0), self._decided.get(change.id, 0.0))
            text, today = describe(change, self.network), by < tomorrow
            today &= not proposed or change.after is not None
            steps.append(Step(change.kind, change.id, text, by, today, proposed))
        steps.sort(key=lambda step: int(step.act_by * DAYS_PER_YEAR + 1e-6))
        return tuple(sorted(steps, key=lambda step: (not step.today, step.proposed)))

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
        topics: dict[tuple[Literal["customer", "supplier"], str], list[tuple[Id, str, str]]] = {}
        held_up: dict[Id, list[str]] = {}
        for order in self.late_orders:
            name = order.customer or f"the customer of {order.id}"
            topics.setdefault(("customer", name), []).append((order.id, self.fate(order), ""))
            held_up.setdefault(self.roots.rows(order.id)[-1], []).append(order.id)
        usual = {each.id: each.arrival for each in self.result.undisrupted.shipments}
        for times, shipment in zip(self.result.shipments, self.result.plan.shipments, strict=True):
            late = times.arrival > usual.get(times.id, inf) + self.network.instant
            if late and times.received and (orders := held_up.get(times.id)):
                text = (
                    f"Chase {self.name(times.id)}, expected {day(times.arrival, self.start)}: "
                    f"it holds up {some(orders)}"
                )
                topic = topics.setdefault(("supplier", self.supplier(shipment)), [])
                topic.append((times.id, text, "chase"))
        changes = {change.id: change for change in self.result.changes}
        for step in self.changes:
            _, _, before, after = changes[step.id]
            if step.kind != "shipment" or (step.proposed and not step.today):
                continue  # Nobody has heard yet of a shipment that was only proposed.
            rows = [
                r for r in (None if step.proposed else before, after) if isinstance(r, Shipment)
            ]
            names = list(dict.fromkeys(map(self.supplier, rows)))
            verbs = ["cancel", "order"] if names[1:] else ["change" if after else "cancel"]
            for name, verb in zip(names, verbs if rows[0] is before else ["order"], strict=True):
                topics.setdefault(("supplier", name), []).append((step.id, step.text, verb))
        return tuple(
            Call(*whom, tuple(dict.fromkeys(ids)), texts, _about(ids, verbs))
            for whom, rows in topics.items()
            for ids, texts, verbs in [zip(*rows, strict=True)]
        )

    def fate(self, order: LateOrder) -> str:
        """What to tell an order's customer."""
        name, parts = self.name(order.id), []
        if order.delivered is None:
            return f"{name} is cancelled"
        if order.late_by:
            due, by_day = due_day(order.due, self.start), dict[str, float]()
            for time, count in order.deliveries:
                when = day(time, self.start, end=time > 0)
                if time <= order.due + self.network.instant:
                    when = ""
                elif due.startswith(when):
                    when = due_day(time, self.start)
                by_day[when] = by_day.get(when, 0.0) + count
            lots = [f"{units(count)} on {when or 'time'}" for when, count in by_day.items()]
            if len(lots) > _MOST_LOTS:
                lots[_MOST_LOTS - 1 :] = [f"the rest by {when}"]
            if len(lots) > 1:
                parts.append(f"due {due}, delivered {listed(lots)}")
            else:
                parts.append(f"due {due}, delivered on {when}")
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
