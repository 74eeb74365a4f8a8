"""The user's own plan."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import ClassVar

from relot.policies.rules.wait import run_late
from relot.sim import Draft, Plan, PlanError, State, check_plan
from relot.sim.errors import bad_value, checked_number
from relot.sim.limits import MAX_RECOVERY_CYCLES


@dataclass(frozen=True)
class Manual:
    """Follow the lots you give, from the disrupted cycle on.

    Without ``supplier_quantities`` the supplier makes what the runs need, and no more until spare
    material is used up. Without ``cancelled`` the shortfall comes off the earliest orders whose
    own lot is short. A plan in whole units is followed as it is; otherwise a quantity within one
    unit of an exact one means the exact one. The plan answers the first news of a delay or loss.
    Other news is answered as `wait` does, except that supplier's lots which you gave stand.
    """

    name: ClassVar[str] = "manual"

    quantities: Sequence[float]
    supplier_quantities: Sequence[float] | None = None
    cancelled: Sequence[float] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "quantities", _checked("quantities", self.quantities))
        for name in ("supplier_quantities", "cancelled"):
            if (values := getattr(self, name)) is not None:
                object.__setattr__(self, name, values := _checked(name, values))
                if len(values) != len(self.quantities):
                    cure = f"give {len(self.quantities)} numbers, one for each of policy.quantities"
                    raise bad_value(f"policy.{name}", list(values), cure)

    def plan(self, state: State) -> Plan:
        """Answer the news."""
        if state.earlier_disruptions or state.hit_cycle is None:
            return run_late(state, use_spare=self.supplier_quantities is None)
        chain = state.chain
        if chain.ideal.lot_size % 1 == chain.manufacturer.material_per_unit % 1 == 0:
            exact = _TypedPlan(state, state.hit_cycle, len(self.quantities), reach=0.0)
            plan = exact.filled(self.quantities, self.supplier_quantities, self.cancelled or ())
            if exact.stands(plan):
                return plan
        # For very small lots, one unit is a real change and not rounding.
        reach = min(1.0, chain.ideal.lot_size / 20)
        typed = _TypedPlan(state, state.hit_cycle, len(self.quantities), reach)
        return typed.filled(self.quantities, self.supplier_quantities, self.cancelled)


def _checked(name: str, values: Sequence[float]) -> tuple[float, ...]:
    if isinstance(values, str | dict) or not hasattr(values, "__len__") or len(values) == 0:
        raise bad_value(f"policy.{name}", values, "give a list with one number a cycle")
    if len(values) > MAX_RECOVERY_CYCLES:
        raise bad_value(f"policy.{name}", values, f"give at most {MAX_RECOVERY_CYCLES:,} numbers")
    return tuple(checked_number(f"policy.{name}[{n}]", value) for n, value in enumerate(values, 1))


class _TypedPlan:
    """Turns rounded quantities into the exact ones that they stand for.

    A quantity near a landmark (an ideal lot, a fixed run, the material on hand) becomes that
    landmark. The others are loose: they share what rounding leaves out of balance.
    """

    def __init__(self, state: State, first_cycle: int, length: int, reach: float) -> None:
        self.state, self.draft = state, Draft(state)
        self.cycles = range(first_cycle, first_cycle + length)
        self.indices = [self.draft.index(cycle) for cycle in self.cycles]
        self.lot = state.chain.ideal.lot_size
        self.per_unit = state.chain.manufacturer.material_per_unit
        self.reach = reach
        self.loose_runs: list[int] = []

    def filled(
        self,
        quantities: Sequence[float],
        supplier_quantities: Sequence[float] | None,
        cancelled: Sequence[float] | None,
    ) -> Plan:
        """The plan that these lists stand for."""
        self.set_runs(quantities)
        self.set_cancelled(cancelled)
        details = {}
        # Otherwise the engine refuses the plan, and should name the user's own last cycle.
        if abs(self.draft.output_gap()) <= self.state.chain.unit_tolerance:
            self.set_supply(supplier_quantities)
            if supplier_quantities is None and self.draft.use_spare_material(self.cycles[0]):
                # The plan now outlasts the user's lots, which are the window that is validated.
                details["window"] = len(quantities)
        return self.draft.plan("your own plan", details, through=self.cycles[-1])

    def stands(self, plan: Plan) -> bool:
        """Whether the plan can be run, and no run waits for the material of part of a unit."""
        state, crumb = self.state, self.state.chain.unit_tolerance * self.per_unit
        try:
            check_plan(state, plan)
        except PlanError:
            return False
        receipts = state.receipts(self.draft.supplier_quantities)
        stocks = list(accumulate(receipts, initial=state.material))
        return not any(
            (enough := bisect_left(stocks, need - crumb)) > 0
            and need - stocks[enough - 1] < self.per_unit - crumb
            for need in self._needs()
        )

    def _snap(self, lots: list[float], index: int, typed: float, marks: Sequence[float]) -> bool:
        """Store a quantity, and say whether it is loose."""
        nearest = min(marks, key=lambda mark: abs(mark - typed))
        snaps = abs(nearest - typed) < self.reach
        lots[index] = nearest if snaps else typed
        return not snaps and typed > 0

    def _share(self, gap: float, loose: Sequence[tuple[list[float], int]], slack: float) -> None:
        """Spread a gap evenly over loose quantities, if rounding explains it."""
        if loose and abs(gap) < slack:
            for lots, index in loose:
                lots[index] = max(0.0, lots[index] + gap / len(loose))

    def _needs(self) -> list[float]:
        """The material that the runs have yet to use, added up cycle by cycle."""
        made = (self.state.cycle(n).manufacturer.made for n in self._all_cycles())
        rests = (y - done for y, done in zip(self.draft.quantities, made, strict=True))
        return [self.per_unit * units for units in accumulate(rests)]

    def _all_cycles(self) -> range:
        return range(self.draft.first_cycle, self.draft.last_cycle + 1)

    def set_runs(self, typed: Sequence[float]) -> None:
        state, lots = self.state, self.draft.quantities
        stocks = accumulate((s.quantity for s in state.incoming), initial=state.material)
        on_hand = [stock / self.per_unit for stock in stocks]
        used = self._needs()[self.indices[0] - 1] / self.per_unit if self.indices[0] else 0.0
        for cycle, index, quantity in zip(self.cycles, self.indices, typed, strict=True):
            run = state.cycle(cycle).manufacturer
            marks = [stock - used + run.made for stock in on_hand if stock >= used]
            marks += [self.lot, run.made]
            if self._snap(lots, index, quantity, [run.quantity] if run.status == "done" else marks):
                self.loose_runs.append(index)
            used += lots[index] - run.made

    def set_cancelled(self, typed: Sequence[float] | None) -> None:
        draft = self.draft
        shortages = [max(0.0, self.lot - draft.quantities[index]) for index in self.indices]
        loose = []
        for offset, units in enumerate(typed or ()):
            order, index = self.state.cycle(self.cycles[offset]), self.indices[offset]
            marks = [order.cancelled, order.cancelled + order.unfilled]
            marks += [] if index in self.loose_runs or not units else [shortages[offset]]
            if self._snap(draft.cancelled, index, units, marks):
                loose.append((draft.cancelled, index))
        loose += [(draft.quantities, index) for index in self.loose_runs]
        self._share(draft.output_gap(), loose, self.reach * len(loose))
        if typed is None:
            gap = draft.output_gap()
            for cycle, index in zip(self.cycles, self.indices, strict=True):
                units = min(gap, self.lot - draft.quantities[index] - draft.cancelled[index])
                if units > 0:
                    draft.cancel(cycle, units)
                    gap -= units

    def set_supply(self, typed: Sequence[float] | None) -> None:
        if typed is None:
            self._supply_the_runs()
            return
        state, lots = self.state, self.draft.supplier_quantities
        needs = self._needs()
        needs.append(needs[-1] + state.chain.manufacturer.material_safety_stock)
        loose: list[tuple[list[float], int]] = []
        for cycle, index, quantity in zip(self.cycles, self.indices, typed, strict=True):
            run = state.cycle(cycle).supplier
            if run.status == "done":
                # People type the rounded lot times the material per unit, too.
                near = abs(quantity - run.quantity) < self.reach * max(1.0, self.per_unit / 2)
                lots[index] = run.quantity if near else quantity
                continue
            if self._snap(lots, index, quantity, [self.per_unit * self.lot, run.made]):
                loose.append((lots, index))
            stock = state.material + sum(state.receipts(lots)[: index + 1])
            gap = min((need - stock for need in needs), key=abs)
            slack = self.reach * (1 + self.per_unit) * max(1, len(loose))
            # A crumb short would starve a run for a cycle, so even an ideal lot gives way to it.
            takers = loose or ([(lots, index)] if gap > 0 and quantity > 0 else [])
            if abs(gap) < slack and takers:
                self._share(gap, takers, slack)
                loose = []

    def _supply_the_runs(self) -> None:
        state, lots = self.state, self.draft.supplier_quantities
        link, safety = state.chain.link, state.chain.manufacturer.material_safety_stock
        stock, needs, receipts = state.material, self._needs(), state.receipts(lots)
        for index, cycle in enumerate(self._all_cycles()):
            run = state.cycle(cycle).supplier
            if cycle >= self.cycles[0] and run.status != "done":
                good = link.unspoiled(state.link_clears - state.chain.cycle_start(cycle))
                wanted = max(0.0, needs[index] + safety - stock)
                # A shipment that would mostly spoil is not worth enlarging.
                lots[index] = max(run.made, wanted / good if good > 0.5 else wanted)
                receipts[index] = lots[index] * good
            stock += receipts[index]
        self.draft.replace_material()
