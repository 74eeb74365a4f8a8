"""A plan as it is handed over: in whole units, and with no material to spare."""

import math
from collections.abc import Iterator
from dataclasses import replace

from relot.policies.optimize.model import Model
from relot.policies.optimize.schedule import Schedule
from relot.policies.optimize.solver import Terms
from relot.sim import Chain, Draft, Plan, State

_LARGEST_LOT = 1e8
"""Beyond this, one unit is within the rounding of a lot."""

_ATTEMPTS = ((1.0, 0, False), (1.0, 1, False), (0.0, 2, False), (1.0, 2, True))
"""The price that keeps unchanged lots so, how far to round, and whether fractions may remain.

A run that is ended where its material ran out can leave one, which the last changed run takes.
"""


def counts_units(chain: Chain) -> bool:
    """Whether the lot and the material per unit are whole numbers."""
    lot, per_unit = chain.ideal.lot_size, chain.manufacturer.material_per_unit
    return lot % 1 == per_unit % 1 == 0 and lot * per_unit <= _LARGEST_LOT


def fractions(plan: Plan) -> int:
    """How many of a plan's quantities are not whole."""
    return sum(x % 1 != 0 for x in (*plan.supplier_quantities, *plan.quantities, *plan.cancelled))


def tidied(state: State, plan: Plan) -> Plan:
    """The plan without the dust that arithmetic leaves on whole numbers."""
    dust = state.chain.unit_tolerance * state.chain.manufacturer.material_per_unit
    supplies, runs, cancelled = (
        tuple(float(round(x)) if abs(x - round(x)) < dust else x for x in column)
        for column in (plan.supplier_quantities, plan.quantities, plan.cancelled)
    )
    return replace(plan, supplier_quantities=supplies, quantities=runs, cancelled=cancelled)


def in_whole_units(schedule: Schedule) -> Iterator[Plan]:
    """Whole plans near a schedule, the nearest first.

    Plain rounding would let a run wait for a whole shipment, or miss a deadline, for the sake of
    one unit. So the schedule's own model chooses, and at first only among the lots that change.
    """
    p, state = schedule.problem, schedule.problem.state
    lot, per_unit = state.chain.ideal.lot_size, state.chain.manufacturer.material_per_unit
    plan = p.plan(schedule.lots, schedule.supplies)
    for price, reach, fraction in _ATTEMPTS:
        model = Model(Schedule(p.sparing(price), schedule.lots), leftovers=True)
        model.slopes[model.received[-2]] += 1e-3 * p.cycle_cost  # Order no more than is used.
        if not reach:
            model.row(0.99 / (lot * per_unit), (model.received[-2], -1), (model.output[-2], 1))
        draft = _draft(state, plan)
        draft.index(state.first_cycle + p.size - 1)
        places: list[tuple[list[float], int, Terms]] = [
            (draft.supplier_quantities, i, tuple((u, weight * per_unit) for u, weight in terms))
            for i, terms in model.supplies.items()
            if model.received[i] != model.received[i - 1]
        ]
        places += [(draft.cancelled, *free) for free in _free(model.demand, -1)]
        runs, taker = _free(model.output, 1), None
        if fraction and runs:
            taker, _ = runs.pop()
            if runs and runs[0][0] == p.begun_run and p.made:
                _, terms = runs.pop(0)
                for sign in (1, -1):
                    model.row(0.0, *((unknown, sign * weight) for unknown, weight in terms))
        places += [(draft.quantities, *free) for free in runs]
        values = model.solve_whole(
            [(column[i], terms) for column, i, terms in places],
            1 / lot,
            reach and reach + round(per_unit),
        )
        if values is not None:
            for (column, i, _), value in zip(places, values, strict=True):
                column[i] = float(value)
            if taker is not None:
                draft.quantities[taker] += draft.output_gap()
            if p.decay and reach and (missing := draft.material_gap()) > 0:  # Spoilage is curved.
                draft.change_supply(
                    state.first_cycle + max(model.supplies, default=p.size), math.ceil(missing)
                )
            yield tidied(state, draft.plan())


def _free(totals: list[int], sign: int) -> list[tuple[int, Terms]]:
    """The cycles whose own quantity can move, and how it follows the totals."""
    cycles = (i for i in range(len(totals) - 1) if totals[i] != totals[i - 1])
    return [(i, ((totals[i], sign), (totals[i - 1], -sign))) for i in cycles]


def without_spare_material(state: State, plan: Plan, first: int) -> Plan:
    """Take spare material off the last supplier's lot that changes anyway, and those after it.

    Lots before cycle ``first`` stay. In whole units, so does less material than makes one unit.
    """
    chain, draft = state.chain, _draft(state, plan)
    whole, spare = counts_units(chain), -draft.material_gap()
    if spare < chain.manufacturer.material_per_unit * (1 - 1e-6 if whole else chain.unit_tolerance):
        return plan
    lots = enumerate(plan.supplier_quantities, plan.first_cycle)
    changed = [cycle for cycle, lot in lots if lot != state.cycle(cycle).supplier.quantity]
    draft.use_spare_material(max(first, max(changed, default=plan.last_cycle)))
    for index, lot in enumerate(draft.supplier_quantities if whole else ()):
        if (cycle := state.first_cycle + index) >= first and state.cycle(
            cycle
        ).supplier.status != "done":
            draft.supplier_quantities[index] = float(math.ceil(lot - chain.unit_tolerance / 10))
    return draft.plan()


def _draft(state: State, plan: Plan) -> Draft:
    draft = Draft(state)
    draft.supplier_quantities = list(plan.supplier_quantities)
    draft.quantities, draft.cancelled = list(plan.quantities), list(plan.cancelled)
    draft.index(state.last_cycle)
    return draft
