"""The baseline policy."""

from dataclasses import dataclass
from typing import ClassVar

from relot.sim import Draft, Plan, State


@dataclass(frozen=True)
class Wait:
    """Keep the supplier's lots and run late; cancel the units whose material is lost.

    When material for U units is lost, that cycle's run makes U fewer and U units of that cycle's
    order are cancelled. Making less is also how a material safety stock is kept whole. Material
    for orders that customers gave up on comes off the supplier's next lots.
    """

    name: ClassVar[str] = "wait"

    def plan(self, state: State) -> Plan:
        """Answer the news."""
        return run_late(state, use_spare=True)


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
