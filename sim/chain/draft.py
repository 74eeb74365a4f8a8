"""A plan being edited, for policies to build on."""

from collections.abc import Mapping

from relot.sim.chain.plan import Plan
from relot.sim.chain.rules import material_gap, output_gap
from relot.sim.chain.state import RunState, State
from relot.sim.errors import LimitError
from relot.sim.limits import MAX_RECOVERY_CYCLES


class Draft:
    """The plan now in force, with edits that respect the past.

    A change that a cycle cannot take moves to the earliest later cycles that can. The three
    lists start at ``first_cycle`` and grow with ideal cycles as needed.
    """

    def __init__(self, state: State) -> None:
        self.state = state
        self.first_cycle = state.first_cycle
        self.supplier_quantities = [cycle.supplier.quantity for cycle in state.cycles]
        self.quantities = [cycle.manufacturer.quantity for cycle in state.cycles]
        self.cancelled = [cycle.cancelled for cycle in state.cycles]
        # Far below the engine's tolerance, so that what a draft ignores is never refused.
        self._crumb = state.chain.unit_tolerance / 100
        self._per_unit = state.chain.manufacturer.material_per_unit

    @property
    def last_cycle(self) -> int:
        """The last cycle in the lists."""
        return self.first_cycle + len(self.quantities) - 1

    def index(self, cycle: int) -> int:
        """Where a cycle stands in the lists, which grow to hold it."""
        if cycle < self.first_cycle:
            raise IndexError(f"cycle {cycle} is over; the draft starts at {self.first_cycle}")
        if (missing := cycle - self.last_cycle) > 0:
            if cycle - self.state.last_cycle > MAX_RECOVERY_CYCLES:
                raise LimitError(
                    f"the recovery would take more than the limit of {MAX_RECOVERY_CYCLES:,} "
                    "cycles; give the chain more idle time, or use a policy that cancels orders"
                )
            ideal = self.state.chain.ideal
            self.supplier_quantities += [ideal.supplier_lot_size] * missing
            self.quantities += [ideal.lot_size] * missing
            self.cancelled += [0.0] * missing
        return cycle - self.first_cycle

    def output_gap(self) -> float:
        """Units still to be made or cancelled for the plan to balance; negative if too many."""
        return output_gap(self.state, self.quantities, self.cancelled)

    def material_gap(self) -> float:
        """Material still to be ordered for the plan to balance; negative if there is spare."""
        return material_gap(self.state, self.supplier_quantities, self.quantities)

    def change_run(self, cycle: int, units: float) -> None:
        """Make ``units`` more (fewer, if negative) in a cycle's run."""
        while abs(units) > self._crumb:
            run = self.state.cycle(cycle).manufacturer
            units = _absorb(self.quantities, self.index(cycle), run, units)
            cycle += 1

    def change_supply(self, cycle: int, material: float) -> None:
        """Have the supplier make ``material`` more (less, if negative) in a cycle's run."""
        while abs(material) > self._crumb * self._per_unit:
            run = self.state.cycle(cycle).supplier
            material = _absorb(self.supplier_quantities, self.index(cycle), run, material)
            cycle += 1

    def cancel(self, cycle: int, units: float) -> None:
        """Cancel ``units`` more of a cycle's order."""
        while units > self._crumb:
            order, index = self.state.cycle(cycle), self.index(cycle)
            taken = min(units, order.cancelled + order.unfilled - self.cancelled[index])
            self.cancelled[index] += taken
            units -= taken
            cycle += 1

    def drop_surplus(self) -> float:
        """Cut the earliest runs by the units that nobody wants any more, and return those."""
        surplus = max(0.0, -self.output_gap())
        self.change_run(self.first_cycle, -surplus)
        return surplus

    def replace_material(self) -> None:
        """Order the missing material, as fast as the supplier's idle time allows."""
        state, chain = self.state, self.state.chain
        stage, gap = chain.supplier, self.material_gap()
        ends = state.supplier_ends(self.supplier_quantities)
        free, cycle = state.time, self.first_cycle
        while gap > self._crumb * self._per_unit:
            index = self.index(cycle)
            lot, departure = self.supplier_quantities[index], chain.departure(cycle)
            if state.cycle(cycle).supplier.status == "planned":
                room = (departure - free - stage.busy_time(lot)) * stage.rate
                if room > 0:
                    good = chain.link.unspoiled(state.link_clears - chain.cycle_start(cycle))
                    added = room if room * good <= gap else gap / good
                    lot = self.supplier_quantities[index] = lot + added
                    gap -= added * good
                if lot > 0:
                    free = max(departure, free + stage.busy_time(lot))
            else:
                free = ends[index]
            cycle += 1

    def use_spare_material(self, cycle: int | None = None) -> float:
        """Take the material that no run needs off the supplier's next lots, and return how much.

        The cut falls on the first lots that can still change, from ``cycle`` on if it is given.
        """
        state, least = self.state, self._crumb * self._per_unit
        spare = left = -self.material_gap()
        if spare <= least:
            return 0.0
        cycle = self.first_cycle if cycle is None else cycle
        self.index(cycle)
        receipts = state.receipts(self.supplier_quantities)
        while left > least:
            index, run = self.index(cycle), state.cycle(cycle).supplier
            lot = self.supplier_quantities[index]
            receipt = receipts[index] if index < len(receipts) else lot
            if run.status != "done" and receipt > 0:
                # Of a lot that will spoil on its way, only the good part counts.
                good = receipt / lot
                self.supplier_quantities[index] = max(run.made, lot - left / good)
                left -= (lot - self.supplier_quantities[index]) * good
            cycle += 1
        if state.chain.link.spoilage:
            # A smaller lot may leave sooner, and so spoil for longer behind a late shipment.
            self.replace_material()
        return spare

    def follow_material(self) -> None:
        """Move output to later runs, so that no run waits for a later cycle's shipment."""
        state, carried = self.state, 0.0
        stock = state.material / self._per_unit
        for index, receipt in enumerate(state.receipts(self.supplier_quantities)):
            run = state.cycle(self.first_cycle + index).manufacturer
            stock += receipt / self._per_unit
            if run.status == "done":
                continue
            wanted = self.quantities[index] + carried
            carried = max(0.0, wanted - run.made - max(stock, 0.0))
            if carried <= self._crumb:
                carried = 0.0
            self.quantities[index] = wanted - carried
            stock -= self.quantities[index] - run.made
        self.change_run(self.last_cycle, carried)

    def plan(
        self,
        note: str = "",
        details: Mapping[str, str | int | float] | None = None,
        *,
        through: int = 0,
    ) -> Plan:
        """The finished plan. Ideal cycles at its end are left off, except up to ``through``."""
        ideal, tolerance = self.state.chain.ideal, self._crumb
        least = self.index(max(through, self.first_cycle)) + 1
        length = len(self.quantities)
        while (
            length > least
            and self.cancelled[length - 1] == 0
            and abs(self.quantities[length - 1] - ideal.lot_size) <= tolerance
            and abs(self.supplier_quantities[length - 1] - ideal.supplier_lot_size)
            <= tolerance * self._per_unit
        ):
            length -= 1
        return Plan(
            self.first_cycle,
            tuple(self.supplier_quantities[:length]),
            tuple(self.quantities[:length]),
            tuple(self.cancelled[:length]),
            note,
            dict(details or {}),
        )


def _absorb(lots: list[float], index: int, run: RunState, change: float) -> float:
    """Change one lot as far as its run allows, and return the rest of the change."""
    if run.status == "done":
        return change
    wanted = lots[index] + change
    lots[index] = max(wanted, run.made)
    return wanted - lots[index]
