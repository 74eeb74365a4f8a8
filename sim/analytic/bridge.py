"""From the paper's printed total to the cost on a timeline, one cause at a time.

The first four causes each correct one assumption in the finish times of Eq. 15, and are priced by
the change in B Σ Y_i d_i, so their amounts depend on their order. None of them looks at a
simulation.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import fsum, inf
from typing import NamedTuple

from relot.sim.analytic.formula import PaperCosts, paper_cost
from relot.sim.analytic.timeline import TimedCycle, Timeline, unrolled
from relot.sim.chain import Chain
from relot.sim.chain.plan import Plan
from relot.sim.errors import checked_count
from relot.sim.limits import MAX_CYCLES, MAX_RECOVERY_CYCLES
from relot.sim.model.trouble import Disruption

CAUSES = {
    "setup_while_waiting": "Lot 2 is set up while it waits",
    "zero_lots": "Zero lots need no set-up",
    "waiting_for_material": "Lots wait for their cycle and material",
    "late_supplier": "The supplier ships late",
    "lateness_after_window": "Lots outside the window are late",
    "backorder_by_unit": "Backorders count by unit, not by lot",
    "waiting_stock": "Paused and finished stock is held",
    "cycles_outside_window": "Cycles outside the window are priced",
    "priced_material": "Material in transit or store is priced",
}
"""Each way in which a timeline differs from the printed formula."""


class Difference(NamedTuple):
    """What one cause adds to the printed total."""

    cause: str
    amount: float
    description: str


@dataclass(frozen=True)
class Bridge:
    """A plan priced by the formula in both forms and on the timeline, and what lies between."""

    window: int
    published: PaperCosts
    printed: PaperCosts
    differences: tuple[Difference, ...]
    timeline: Timeline

    @property
    def total(self) -> float:
        """The printed total plus the differences."""
        return fsum([float(self.printed.total), *(line.amount for line in self.differences)])


def cost_bridge(
    chain: Chain, disruption: Disruption, plan: Plan, *, window: int | None = None, cycles: int = 1
) -> Bridge:
    """Explain, without simulating, why a plan does not cost what the printed formula says.

    The formula's n cycles start at the disrupted one, and end with the plan unless ``window``
    gives their number. The timeline prices at least ``cycles`` cycles.
    """
    first = disruption.shipment - 1
    if window is None:
        window = max(1, plan.last_cycle - first)
    window = checked_count("window", window, most=2 * MAX_RECOVERY_CYCLES)
    cycles = max(checked_count("cycles", cycles, most=2 * MAX_CYCLES), first + window)
    timeline = unrolled(chain, disruption, plan, cycles)
    punctual = unrolled(chain, disruption, plan, cycles, punctual=True)
    inside = timeline.cycles[first : first + window]
    lots = [cycle.supplier_quantity for cycle in inside], [cycle.quantity for cycle in inside]
    printed = paper_cost(chain, *lots, disruption.delay, form="printed")

    early_setup = _back_to_back(chain, disruption.delay, lots[1], skip_zero_lots=False)
    skipping = _back_to_back(chain, disruption.delay, lots[1], skip_zero_lots=True)
    supplied = _by_lot(chain, punctual.cycles, range(first, first + window))
    actual = _by_lot(chain, timeline.cycles, range(first, first + window))
    outside = [*range(first), *range(first + window, len(timeline.cycles))]
    late_outside = _by_lot(chain, timeline.cycles, outside)
    amounts = {
        "setup_while_waiting": _setup_while_waiting(chain, disruption.delay, lots[1]),
        "zero_lots": skipping - early_setup - _setups_saved(chain, inside),
        "waiting_for_material": supplied - skipping,
        "late_supplier": actual - supplied,
        "lateness_after_window": late_outside,
        "backorder_by_unit": timeline.backorder - actual - late_outside,
        "waiting_stock": timeline.waiting_holding,
        "cycles_outside_window": _outside_cost(chain, timeline, inside, outside),
        "priced_material": timeline.material_holding,
    }
    # A cause that does not apply leaves the rounding of a difference, which is shown as nothing.
    noise = 1e-13 * (float(printed.total) + timeline.total)
    differences = tuple(
        Difference(cause, amount if abs(amount) > noise else 0.0, CAUSES[cause])
        for cause, amount in amounts.items()
    )
    published = paper_cost(chain, *lots, disruption.delay)
    return Bridge(window, published, printed, differences, timeline)


def _setup_while_waiting(chain: Chain, delay: float, lots: Sequence[float]) -> float:
    """Lots 2 to n end min(Stm, T - Td - Y_1/Pm) sooner than Eq. 15 says, if lot 1 ends before T."""
    maker, ideal = chain.manufacturer, chain.ideal
    first_end = delay + lots[0] / maker.rate
    gain = min(maker.setup_time, max(0.0, ideal.cycle - first_end))
    late, saved = max(ideal.cycle, first_end) - ideal.lot_size / maker.rate, 0.0
    for lot in lots[1:]:
        late += lot / maker.rate + maker.setup_time - ideal.cycle
        saved += lot * min(gain, max(0.0, late))
    return -chain.demand.backorder_cost * saved


def _back_to_back(
    chain: Chain, delay: float, lots: Sequence[float], *, skip_zero_lots: bool
) -> float:
    """B Σ Y_i d_i, if lots 2 to n wait only for the delay, for time T and for each other."""
    maker, ideal = chain.manufacturer, chain.ideal
    free, area = -inf, 0.0
    for index, lot in enumerate(lots):
        if lot > 0 or not skip_zero_lots:
            earliest = max(delay, ideal.cycle) if index else delay
            free = max(earliest, free + maker.setup_time) + lot / maker.rate
            area += lot * max(0.0, free - index * ideal.cycle - ideal.lot_size / maker.rate)
    return chain.demand.backorder_cost * area


def _by_lot(chain: Chain, cycles: Sequence[TimedCycle], indices: Sequence[int]) -> float:
    """B Σ Y_i max(0, finish_i - due_i) over some of a timeline's cycles."""
    run_time = chain.ideal.lot_size / chain.manufacturer.rate
    return chain.demand.backorder_cost * fsum(
        cycles[index].quantity * max(0.0, finish - index * chain.ideal.cycle - run_time)
        for index in indices
        if (finish := cycles[index].finish) is not None
    )


def _setups_saved(chain: Chain, cycles: Sequence[TimedCycle]) -> float:
    return fsum(
        chain.supplier.setup_cost * (not cycle.supplier_set_up)
        + chain.manufacturer.setup_cost * (not cycle.manufacturer_set_up)
        for cycle in cycles
    )


def _outside_cost(
    chain: Chain, timeline: Timeline, inside: Sequence[TimedCycle], outside: Sequence[int]
) -> float:
    """The set-ups and runs of the other cycles, and the lost sales that Eq. 14 does not see."""
    supplier, maker = chain.supplier, chain.manufacturer
    runs = fsum(
        supplier.setup_cost * cycle.supplier_set_up
        + supplier.run_holding(cycle.supplier_quantity)
        + maker.setup_cost * cycle.manufacturer_set_up
        + maker.run_holding(cycle.quantity)
        for cycle in (timeline.cycles[index] for index in outside)
    )
    short = fsum(chain.ideal.lot_size - cycle.quantity for cycle in inside)
    return runs + timeline.lost_sales - chain.demand.lost_sale_cost * short
