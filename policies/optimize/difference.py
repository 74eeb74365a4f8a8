"""How a chain's plan differs from the plan in force."""

from relot.policies.optimize.problem import RECEIPTS, RUNS
from relot.sim import Plan, State
from relot.sim.model.words import counted, units


class Difference:
    """``lots`` has the new size of each changed lot, by its stage and cycle.

    ``cancelled`` has the units newly cancelled by cycle, and ``ordered`` is the further material.
    """

    def __init__(self, state: State, plan: Plan) -> None:
        chain, ideal = state.chain, state.chain.ideal
        crumb = chain.unit_tolerance
        self._material_crumb = crumb * chain.manufacturer.material_per_unit
        self.lots: dict[tuple[int, int], float] = {}
        self.cancelled: dict[int, float] = {}
        self.ordered = 0.0
        for number in range(state.first_cycle, max(plan.last_cycle, state.last_cycle) + 1):
            old, index = state.cycle(number), number - plan.first_cycle
            supply, run = ideal.supplier_lot_size, ideal.lot_size
            if index < len(plan.quantities):
                supply, run = plan.supplier_quantities[index], plan.quantities[index]
                if (more := plan.cancelled[index] - old.cancelled) > crumb:
                    self.cancelled[number] = more
            if abs(supply - old.supplier.quantity) > self._material_crumb:
                self.lots[RECEIPTS, number] = supply
                self.ordered += supply - old.supplier.quantity
            if abs(run - old.manufacturer.quantity) > crumb:
                self.lots[RUNS, number] = run

    @property
    def cycles(self) -> list[int]:
        """The cycles in which anything differs."""
        return sorted({*self.cancelled, *(number for _, number in self.lots)})

    def steps(self) -> list[str]:
        """What is to be done, in two clauses or more."""
        cancelled, skipped = sum(self.cancelled.values()), sum(not x for x in self.lots.values())
        steps = [f"cancel {units(cancelled)} units" if cancelled else "keep every order"]
        if abs(self.ordered) > self._material_crumb:
            way = "more" if self.ordered > 0 else "fewer"
            steps.append(f"order {units(abs(self.ordered))} {way} units of material")
        for verb, count in (("resize", len(self.lots) - skipped), ("skip", skipped)):
            if count:
                steps.append(f"{verb} {counted(count, 'lot')}")
        return steps if self.lots else [*steps, "keep the lots"]
