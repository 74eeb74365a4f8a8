"""The policy that keeps every order."""

from dataclasses import dataclass
from typing import ClassVar

from relot.sim import Draft, Plan, State


@dataclass(frozen=True)
class CatchUp:
    """Cancel nothing; the supplier replaces lost material as fast as its idle time allows.

    Each run makes what is owed, as far as the material has come by its own shipment. Safety
    stock is drawn on at once, and rebuilt as the replacements arrive.
    """

    name: ClassVar[str] = "catch-up"

    def plan(self, state: State) -> Plan:
        """Answer the news."""
        draft = Draft(state)
        unwanted = draft.drop_surplus()
        if (missing := draft.material_gap()) < 0:
            draft.use_spare_material()
        draft.replace_material()
        draft.follow_material()
        if missing > state.chain.unit_tolerance:
            return draft.plan(f"replace {missing:,.0f} units of material and keep every order")
        if unwanted > state.chain.unit_tolerance:
            return draft.plan(f"make {unwanted:,.0f} fewer units, which customers gave up on")
        return draft.plan("keep every order and run late")
