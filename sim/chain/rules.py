"""The rules that a plan must keep."""

import math
from collections.abc import Sequence
from numbers import Integral

from relot.sim.chain.plan import Plan
from relot.sim.chain.state import RunState, State
from relot.sim.errors import PlanError, shown
from relot.sim.limits import MAX_RECOVERY_CYCLES
from relot.sim.model.rules import cancellation, covered, finite, run_quantity

_COLUMNS = ("supplier_quantities", "quantities", "cancelled")


def check_plan(state: State, plan: Plan) -> Plan:
    """Return ``plan`` as the engine would apply it, or raise a `PlanError` naming cycle and rule.

    The result starts at ``state.first_cycle`` and reaches at least ``state.last_cycle``, and
    differences within the rounding tolerance are gone from it.
    """
    columns = _columns(plan)
    chain, first = state.chain, int(plan.first_cycle)
    ideal, tolerance = chain.ideal, chain.unit_tolerance
    material_tolerance = tolerance * chain.manufacturer.material_per_unit
    if first < state.first_cycle:
        raise PlanError(
            f"cycle {first}: the past stands, and that cycle is over; "
            f"start the plan at cycle {state.first_cycle} or later"
        )
    if plan.last_cycle - state.last_cycle > MAX_RECOVERY_CYCLES:
        raise PlanError(
            f"cycle {plan.last_cycle:,}: a plan may reach {MAX_RECOVERY_CYCLES:,} cycles ahead"
        )
    supplied, made, cancelled = [], [], []
    for number in range(state.first_cycle, max(plan.last_cycle, state.last_cycle) + 1):
        cycle, index = state.cycle(number), number - first
        if index < 0:
            asked = (cycle.supplier.quantity, cycle.manufacturer.quantity, cycle.cancelled)
        elif number <= plan.last_cycle:
            asked = (columns[0][index], columns[1][index], columns[2][index])
        else:
            asked = (
                _nearest(cycle.supplier, ideal.supplier_lot_size),
                _nearest(cycle.manufacturer, ideal.lot_size),
                cycle.cancelled,
            )
        row = f"cycle {number}"
        supplied.append(_run(row, "the supplier", cycle.supplier, asked[0], material_tolerance))
        made.append(_run(row, "the manufacturer", cycle.manufacturer, asked[1], tolerance))
        cancelled.append(cancellation(row, asked[2], cycle.cancelled, cycle.unfilled, tolerance))
    whole = Plan(
        state.first_cycle, tuple(supplied), tuple(made), tuple(cancelled), plan.note, plan.details
    )
    _check_balance(state, whole, plan.last_cycle)
    return whole


def output_gap(state: State, quantities: Sequence[float], cancelled: Sequence[float]) -> float:
    """Units that orders and finished safety stock need beyond these lots; negative if too many."""
    chain, known = state.chain, len(state.cycles)
    terms = [chain.manufacturer.finished_safety_stock, -state.finished]
    for cycle, quantity, dropped in zip(state.cycles, quantities, cancelled, strict=False):
        terms.append(cycle.unfilled + cycle.cancelled - dropped)
        if cycle.manufacturer.status != "done":
            terms.append(-quantity)
    for quantity, dropped in zip(quantities[known:], cancelled[known:], strict=True):
        terms.append(chain.ideal.lot_size - dropped - quantity)
    return math.fsum(terms)


def material_gap(
    state: State, supplier_quantities: Sequence[float], quantities: Sequence[float]
) -> float:
    """Material that the runs and the safety stock need beyond these lots; negative if spare."""
    maker = state.chain.manufacturer
    to_make = math.fsum([*quantities, *(-cycle.manufacturer.made for cycle in state.cycles)])
    coming = math.fsum(state.receipts(supplier_quantities))
    return maker.material_per_unit * to_make - coming + maker.material_safety_stock - state.material


def _columns(plan: Plan) -> list[list[float]]:
    if not isinstance(plan, Plan):
        raise PlanError(f"it returned {shown(plan)}; return a relot.sim.Plan")
    if type(plan.first_cycle) is not int and not isinstance(plan.first_cycle, Integral):
        raise PlanError(f"first_cycle = {shown(plan.first_cycle)}: give a whole number")
    columns = []
    for name in _COLUMNS:
        values = getattr(plan, name)
        if not hasattr(values, "__len__"):
            raise PlanError(f"{name} = {shown(values)}: give a list with one number a cycle")
        column = list(values)
        for index, value in enumerate(column):
            if type(value) is not float or not math.isfinite(value):
                column[index] = finite(f"cycle {plan.first_cycle + index}", name, value)
        columns.append(column)
    if not len(columns[0]) == len(columns[1]) == len(columns[2]):
        lengths = ", ".join(f"{n} has {len(c)}" for n, c in zip(_COLUMNS, columns, strict=True))
        raise PlanError(f"cycle {plan.first_cycle}: give lists of one length ({lengths})")
    return columns


def _nearest(run: RunState, quantity: float) -> float:
    return run.quantity if run.status == "done" else max(quantity, run.made)


def _run(row: str, stage: str, run: RunState, asked: float, tolerance: float) -> float:
    return run_quantity(row, stage, asked, run.quantity, run.made, run.status == "done", tolerance)


def _check_balance(state: State, plan: Plan, last_cycle: int) -> None:
    tolerance = state.chain.unit_tolerance
    rule = f"cycle {last_cycle}: a plan must balance by its last cycle"
    gap = output_gap(state, plan.quantities, plan.cancelled)
    covered(rule, "output", gap, tolerance, "the orders", "make more or cancel more")
    if gap < -tolerance:  # The calendar never ends, so a surplus would stay for ever.
        raise PlanError(
            f"{rule}, but output is {-gap:,.6g} units above the orders and any safety stock; "
            "make less or cancel less"
        )
    gap = material_gap(state, plan.supplier_quantities, plan.quantities)
    tolerance *= state.chain.manufacturer.material_per_unit
    covered(rule, "material", gap, tolerance, "the runs", "raise the supplier's lots or make less")
