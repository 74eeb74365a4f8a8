"""The rules of a plan, applied to the rows of a plant."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from relot.sim.errors import PlanError, shown, suggestion
from relot.sim.limits import MAX_YEARS, TOLERANCE
from relot.sim.model.network import Network, Recipe, Source
from relot.sim.model.plan import Id, Job, Order, PlantPlan, Row, Shipment
from relot.sim.model.rules import cancellation, covered, finite, run_quantity
from relot.sim.plant.state import PlantState

_Supply = TypeVar("_Supply", Job, Shipment)


def check_plan(state: PlantState, plan: PlantPlan) -> PlantPlan:
    """Return ``plan`` as the engine would apply it, or raise a `PlanError` naming row and rule.

    Rows with a quantity of 0 are gone from it. Orders, and rows that are past, stay if left out.
    A plan that would never end is found out only by `look_ahead` or the simulation.
    """
    checked = check_rows(state, plan)
    rule, cure = "a plan must balance at its end", "make or buy more, or cancel orders"
    for key, units in state.spare(checked).items():
        covered(rule, key, -units, state.crumb(key), "what is claimed", cure)
    return checked


def check_rows(state: PlantState, plan: PlantPlan) -> PlantPlan:
    """All of `check_plan` but the balance of the stocks."""
    if not isinstance(plan, PlantPlan):
        raise PlanError(f"it returned {shown(plan)}; return a relot.sim.plant.PlantPlan")
    check_ids(plan)
    checked = replace(
        plan,
        jobs=_supplies(state, "job", state.plan.jobs, plan.jobs),
        shipments=_supplies(state, "shipment", state.plan.shipments, plan.shipments),
        orders=_orders(state, {order.id: order for order in plan.orders}),
    )
    check_ids(checked)
    _check_available(state, checked)
    return checked


def check_ids(plan: PlantPlan) -> None:
    """Refuse rows of the wrong type, and ids that are missing or used twice."""
    ids = []
    for name, kind in (("jobs", Job), ("shipments", Shipment), ("orders", Order)):
        for row in getattr(plan, name):
            if not isinstance(row, kind) or not (isinstance(row.id, str) and row.id):
                cure = f"give a {kind.__name__} whose id is a text"
                raise PlanError(f"{name} holds {shown(row)}; {cure}")
            ids.append(row.id)
    if len(set(ids)) < len(ids):
        twice = Counter(ids).most_common(1)[0][0]
        raise PlanError(f"id {twice!r} is used twice; give each job, shipment and order its own")


def check_row(network: Network, row: Row) -> None:
    """Refuse a row that names no known part, or whose numbers cannot be simulated."""
    name = f"{type(row).__name__.lower()} {row.id}"
    if finite(name, "quantity", row.quantity) < 0:
        raise PlanError(f"{name}: its quantity is {row.quantity:,.10g}; none may be negative")
    times = {row._fields[3]: row[3]}
    if isinstance(row, Order):
        times["promised"] = row.promised or 0.0
    else:
        ways = network.recipes if isinstance(row, Job) else network.sources
        if (way := ways.get(row[1])) is None:
            cure = suggestion(str(row[1]), ways)
            raise PlanError(f"{name}: there is no {row._fields[1]} {shown(row[1])}; {cure}")
        work = (
            way.lead_time if isinstance(way, Source) else way.setup_time + row.quantity / way.rate
        )
        times["the time that it takes"] = work
    for field, time in times.items():
        if abs(finite(name, field, time)) > MAX_YEARS:
            raise PlanError(f"{name}: {field} is {time:,.6g} years; the limit is {MAX_YEARS}")


def _supplies(
    state: PlantState, kind: str, before: Sequence[_Supply], rows: Sequence[_Supply]
) -> tuple[_Supply, ...]:
    left_out = {row.id: row for row in before}
    checked = [_supply(state, kind, left_out.pop(row.id, None), row) for row in rows]
    for old in left_out.values():
        if old.id in state.over:
            checked.append(old)
        else:
            _supply(state, kind, old, old._replace(quantity=0.0))
    return tuple(row for row in checked if row.quantity > 0)


def _supply(state: PlantState, kind: str, old: _Supply | None, row: _Supply) -> _Supply:
    """A job or a shipment. Their first four fields are id, way, quantity and time."""
    if old is not None and (old is row or old[1:4] == row[1:4]):
        return old
    network, name = state.network, f"{kind} {row.id}"
    check_row(network, row)
    way: Recipe | Source = (network.recipes if kind == "job" else network.sources)[row[1]]
    quantity, made = float(row.quantity), 0.0
    moved = old is None or (old[1], old[3]) != (row[1], row[3])
    if old is not None:
        if old.firm:
            raise PlanError(f"{name}: it is firm, so no plan may change or drop it")
        if isinstance(old, Job):
            made, done = state.made(old), old.id in state.over
            quantity = run_quantity(name, "the job", quantity, old.quantity, made, done, TOLERANCE)
        if not state.can_move(old) and (moved or kind == "shipment"):
            fact = "has begun" if kind == "job" else "has left"
            raise PlanError(f"{name}: the past stands, and it {fact}; add another {kind} instead")
    if quantity > 0 and moved and row[3] < state.time - network.instant:
        raise PlanError(
            f"{name}: the past stands, and its time of {network.when(row[3])} is before now; "
            f"give {network.when(state.time)} or later"
        )
    resized = old is None or (old[1], old.quantity) != (row[1], quantity)
    if resized and quantity > made:
        if quantity < way.minimum * (1 - TOLERANCE):
            rule = f"{way.name!r} has a minimum of {way.minimum:,.10g}"
            raise PlanError(f"{name}: its quantity is {quantity:,.10g}, but {rule}")
        if way.multiple and abs((packs := quantity / way.multiple) - round(packs)) > 1e-6:
            rule = f"{way.name!r} comes in a multiple of {way.multiple:,.10g}"
            raise PlanError(f"{name}: its quantity is {quantity:,.10g}, but {rule}")
    if old is None:
        return type(row)(row.id, row[1], quantity, float(row[3]), proposed=row.proposed)
    return type(row)(row.id, row[1], quantity, float(row[3]), *old[4:])


def _orders(state: PlantState, asked: dict[Id, Order]) -> tuple[Order, ...]:
    checked = []
    for old in state.plan.orders:
        if (new := asked.pop(old.id, old)) is not old:
            name, unfilled = f"order {old.id}", state.unfilled.get(old.id, 0.0)
            check_row(state.network, new)
            if new[:4] != old[:4]:
                raise PlanError(f"{name}: a plan may change only `cancelled` and `promised`")
            units = finite(name, "cancelled", new.cancelled)
            units = cancellation(name, units, old.cancelled, unfilled, TOLERANCE)
            if units > old.cancelled and old.lost_sale_cost is None:
                raise PlanError(f"{name}: it has no lost_sale_cost, so it cannot be cancelled")
            promised = None if new.promised == old.due else new.promised
            new = old._replace(cancelled=units, promised=promised)
        checked.append(new)
    for unknown in asked:
        cure = suggestion(unknown, [order.id for order in state.plan.orders[:1000]])
        raise PlanError(f"order {unknown}: there is no such order; {cure}")
    return tuple(checked)


def ordered(plan: PlantPlan) -> Mapping[str, float]:
    """The units that a plan takes from each source."""
    totals: dict[str, float] = {}
    for shipment in plan.shipments:
        totals[shipment.source] = totals.get(shipment.source, 0.0) + shipment.quantity
    return totals


def _check_available(state: PlantState, plan: PlantPlan) -> None:
    for name, total in ordered(plan).items():
        available, more = state.network.sources[name].available, total - state.listed.get(name, 0.0)
        if available is not None and more > available + TOLERANCE * total:
            last = [each.id for each in plan.shipments if each.source == name][-1]
            raise PlanError(
                f"shipment {last}: {name!r} has {available:,.10g} units available beyond its "
                f"listed shipments, and the plan takes {more:,.10g}; take less from it"
            )
