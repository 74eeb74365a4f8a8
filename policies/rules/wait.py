"""The baseline policy."""

from dataclasses import dataclass
from typing import ClassVar, overload

from relot.sim import Draft, Plan, State
from relot.sim.plant import PlantPlan, PlantState, fill_in


@dataclass(frozen=True)
class Wait:
    """Keep the plan and run late; a plant replaces what is lost, and a chain cancels it.

    When a chain loses material for U units, that cycle's run makes U fewer and U units of that
    cycle's order are cancelled. Making less is also how a material safety stock is kept whole.
    Material for orders that customers gave up on comes off the supplier's next lots.
    """

    name: ClassVar[str] = "wait"

    @overload
    def plan(self, state: State) -> Plan: ...
    @overload
    def plan(self, state: PlantState) -> PlantPlan: ...
    def plan(self, state: State | PlantState) -> Plan | PlantPlan:
        """Answer the news."""
        if isinstance(state, PlantState):
            return _fill_in(state)
        return run_late(state, use_spare=True)


def _fill_in(state: PlantState) -> PlantPlan:
    plan, note = fill_in(state, state.plan), "keep every date and sequence"
    if tuple(plan.orders) != tuple(state.plan.orders):
        note = "cancel what cannot be replaced"
    elif not {*plan.jobs, *plan.shipments} >= {*state.plan.jobs, *state.plan.shipments}:
        note = "replace what was lost, and change only the rows that cannot do without it"
    elif len(plan.jobs) + len(plan.shipments) > len(state.plan.jobs) + len(state.plan.shipments):
        note += ", and replace what was lost"
    return plan.with_rows(note=note)


def run_late(state: State, *, use_spare: bool) -> Plan:
    """The plan of `Wait`. Without ``use_spare``, no lot of the supplier's changes."""
    draft = Draft(state)
    draft.drop_surplus()
    maker, crumb = state.chain.manufacturer, state.chain.unit_tolerance / 100
    missing = draft.material_gap() / maker.material_per_unit
    if use_spare and missing < -crumb:
        spare = draft.use_spare_material()
        return draft.plan(f"run late, and order {spare:,.0f} fewer units of material")
    if missing <= crumb:
        return draft.plan("keep the lots and run late")
    note = f"cancel {missing:,.0f} units whose material is lost"
    stock = (state.material - maker.material_safety_stock) / maker.material_per_unit
    receipts = state.receipts(draft.supplier_quantities)
    for cycle, receipt in zip(state.cycles, receipts, strict=True):
        run = cycle.manufacturer
        stock += receipt / maker.material_per_unit - (run.quantity - run.made)
        if (cut := min(-stock, missing)) > 0:
            draft.change_run(cycle.cycle, -cut)
            draft.cancel(cycle.cycle, cut)
            stock, missing = stock + cut, missing - cut
    return draft.plan(note)
