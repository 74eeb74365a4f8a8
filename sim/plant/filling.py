"""Filling in: a plan that covers all its claims, and that ends."""

import math
from collections.abc import Sequence
from dataclasses import replace

from relot.sim.errors import PlanError
from relot.sim.limits import TOLERANCE
from relot.sim.model.network import Source
from relot.sim.model.plan import Id, Job, Order, PlantPlan, Row, Shipment
from relot.sim.plant.knots import stuck, untangled
from relot.sim.plant.levels import Way, levels, lot
from relot.sim.plant.netting import Netting
from relot.sim.plant.rules import check_rows
from relot.sim.plant.state import PlantState

_ROUNDS = 100  # Beyond one for each level of the bill, which a shortage climbs in a round.


def fill_in(state: PlantState, plan: PlantPlan, *, strict: bool = False) -> PlantPlan:
    """``plan`` with proposed jobs and shipments for whatever it leaves uncovered.

    Each shortfall goes by its stock's usual way, or by the next if that has no more. What no way
    can give comes off the last jobs and orders that claim it, and a row that would for ever block
    its own feeder is put off. With ``strict``, such faults of the plan's own rows are not mended.
    """
    plan, new = _covered(state, check_rows(state, plan), strict)
    filled = _joined(state, plan, new, ahead=False)
    if not (knot := stuck(state, filled)):
        return filled
    if strict and stuck(state, plan, [_given(state, row) for row in new]):
        return filled
    if new:
        knot = stuck(state, filled := _joined(state, plan, new, ahead=True))
    if knot:
        knot = stuck(state, filled := untangled(state, filled, knot))
    # A run that starves on the line which must make its input ends here; its rest is planned anew.
    ended = [
        job._replace(quantity=made)
        for job in plan.jobs
        if job.id in knot and not job.firm and 0 < (made := state.made(job)) < job.quantity
    ]
    return fill_in(state, plan.with_rows(*ended)) if ended and not strict else filled


def _given(state: PlantState, row: Job | Shipment) -> Job | Shipment:
    return row if row[3] >= state.time else type(row)(*row[:3], state.time, proposed=True)


def _joined(
    state: PlantState, plan: PlantPlan, new: Sequence[Job | Shipment], ahead: bool
) -> PlantPlan:
    """Add the new rows. Those for now may go ``ahead`` of the plan's own for now."""
    rows = [_given(state, row) for row in sorted(new, key=lambda row: row[3])]
    first = sum(row[3] <= state.time for row in rows) if ahead else 0
    rows = [*rows[:first], *plan.jobs, *plan.shipments, *rows[first:]]
    jobs = tuple(row for row in rows if isinstance(row, Job))
    return replace(plan, jobs=jobs, shipments=tuple(r for r in rows if isinstance(r, Shipment)))


def _covered(
    state: PlantState, plan: PlantPlan, strict: bool
) -> tuple[PlantPlan, list[Job | Shipment]]:
    """The plan less what cannot be had, and the rows that it needs."""
    caps: dict[tuple[type, str], float] = {}
    first: dict[str, float] = {}
    for _ in range(_ROUNDS + len(levels(state.network).stocks)):
        netting = Netting(state, plan, caps)
        if not netting.short:
            return plan, netting.new
        first, new = first or netting.short, {row.id for row in netting.new}
        # Proposed rows give way first, and then the last in the queue.
        rows = [*([] if strict else state.queue(plan)), *sorted(netting.new, key=lambda r: r[3])]
        if not (cuts := _cuts(state, netting.short, rows[::-1])):
            break
        capped = {(type(row), row[1]) for row in cuts.values() if not isinstance(row, Order)}
        caps |= dict.fromkeys(capped, 0.0)
        for row in netting.new:
            if (way := (type(row), row[1])) in capped:
                caps[way] += cuts.get(row.id, row).quantity
        plan = check_rows(state, plan.with_rows(*(r for r in cuts.values() if r.id not in new)))
    key, gap = next(iter(first.items()))
    limits = [
        f"{way.name!r} has only {way.available:,.10g} available"
        for way in state.network.ways[key]
        if isinstance(way, Source) and way.available is not None
    ]
    why = " and ".join(limits) or "no recipe or source can give more"
    cure = "add a recipe, a source or stock" + (
        ", or order less" if strict else ", or give the orders a lost_sale_cost, to be cancelled at"
    )
    raise PlanError(f"{key} is {gap:,.6g} units short, and {why}; {cure}")


def _cuts(state: PlantState, short: dict[str, float], rows: Sequence[Row]) -> dict[Id, Row]:
    """The first of these rows that claim what is short, made smaller."""
    short, cuts, network = dict(short), {}, state.network
    for row in rows:
        claims = [(key, units) for key, units in state.claims(row) if key in short and units > 0]
        if (share := max((short[key] / units for key, units in claims), default=0)) <= 0:
            continue
        less: Row
        if isinstance(row, Order):
            if row.lost_sale_cost is None:
                continue
            units = share * claims[0][1]
            units = units if row.quantity % 1 else math.ceil(units - TOLERANCE)
            less = row._replace(cancelled=row.cancelled + min(units, claims[0][1]))
        elif row.firm:
            continue
        else:
            way: Way = (network.recipes if isinstance(row, Job) else network.sources)[row[1]]
            made = state.made(row) if isinstance(row, Job) else 0.0
            most = row.quantity - (row.quantity - made) * min(share, 1.0)
            size = lot(way, row.quantity, not row.quantity % 1, most)
            less = row._replace(quantity=max(made, size))
        after = dict(state.claims(less))
        for key, units in claims:
            left = short[key] - units + after[key]
            short[key] = left if left > TOLERANCE else 0.0
        if less != row:
            cuts[row.id] = less
    return cuts
