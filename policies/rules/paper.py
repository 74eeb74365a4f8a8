"""The heuristics of Paul, Asian, Goh and Torabi (doi:10.1007/s10479-017-2684-z) as a policy."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from relot.sim import Draft, Plan, State
from relot.sim.analytic.heuristics import HeuristicPlan, Window, apply_rules, checked_window

_CASES = {
    (1, 1): "waiting costs more than a lost sale, so the delay is cut from the lots",
    (1, 2): "idle time absorbs the delay",
    (1, 3): "idle time absorbs part of the delay, and the rest is cut",
    (2, 1): "waiting costs more than a lost sale, so the loss is not made up",
    (2, 2): "idle time makes up the whole loss",
    (2, 3): "idle time makes up part of the loss",
    (3, 1): "waiting costs more than a lost sale, so the first lots are cut",
    (3, 2): "idle time absorbs the delay and makes up the loss",
    (3, 3): "idle time absorbs the delay and makes up part of the loss",
    (3, 4): "the delay outlasts the idle time, so later lots are cut too",
}


class _Outstanding(NamedTuple):
    """A state in the paper's terms. ``cycle`` is its cycle 1, and ``owed`` that cycle's order."""

    cycle: int
    owed: float
    delay: float
    shortfall: float


@dataclass(frozen=True)
class Paper:
    """The paper's heuristics: 1 for a delay, 2 for a loss and 3 for both.

    ``window`` is the number of cycles n to recover in, or "auto" for the choice of section 5.2.
    In mid-recovery the same rules meet the delay and shortfall then outstanding.
    """

    name: ClassVar[str] = "paper"

    window: Window = "auto"

    def __post_init__(self) -> None:
        object.__setattr__(self, "window", checked_window(self.window))

    def plan(self, state: State) -> Plan:
        """Answer the news."""
        draft = Draft(state)
        draft.change_supply(
            state.first_cycle, -draft.drop_surplus() * state.chain.manufacturer.material_per_unit
        )
        if state.hit_cycle is None:
            note = "no delay or loss is known that the plan does not meet"
            return _settled(draft, state.first_cycle).plan(note)
        now = _outstanding(draft, state.hit_cycle)
        delay, shortfall = np.array(now.delay), np.array(now.shortfall)
        rule = apply_rules(state.chain, delay, shortfall, self.window, first_order=now.owed)
        _adopt(draft, now, rule)
        heuristic, case, window = int(rule.heuristic), int(rule.case), int(rule.window)
        return _settled(draft, now.cycle + window).plan(
            f"heuristic {heuristic}, case {case}, window {window}: {_CASES[heuristic, case]}",
            {
                "heuristic": heuristic,
                "case": case,
                "window": window,
                "delay": now.delay,
                "shortfall": now.shortfall,
            },
            through=now.cycle + window - 1,
        )


def _outstanding(draft: Draft, cycle: int) -> _Outstanding:
    """Derive Td and U for the first run from ``cycle`` on that is not finished.

    That run owes all that earlier runs leave of the orders up to its own. U is the part for which
    its own and earlier shipments bring no material. Td is how late it starts, plus the time for
    what it makes beyond an ideal lot, less the time freed by later cancellations.
    """
    state, chain = draft.state, draft.state.chain
    maker, lot = chain.manufacturer, chain.ideal.lot_size
    while state.cycle(cycle).manufacturer.status == "done":
        cycle += 1
    index = draft.index(cycle)
    past = [state.cycle(number) for number in range(state.first_cycle, cycle + 1)]
    earlier = [
        (entry, quantity)
        for entry, quantity in zip(past[:-1], draft.quantities, strict=False)
        if entry.manufacturer.status != "done"
    ]
    owed = sum(entry.unfilled for entry in past) + maker.finished_safety_stock - state.finished
    owed = max(0.0, owed - sum(quantity for _, quantity in earlier))
    receipts = state.receipts(draft.supplier_quantities)[: index + 1]
    coming = (state.material + sum(receipts)) / maker.material_per_unit
    used = sum(quantity - entry.manufacturer.made for entry, quantity in earlier)
    makes = min(owed, max(0.0, coming - used + past[-1].manufacturer.made))

    free = state.time
    for entry, quantity in [*earlier, (past[-1], makes)]:
        run = entry.manufacturer
        if run.status != "planned":
            free = max(free, free if run.ready is None else run.ready)
        elif quantity > 0 or entry.cycle == cycle:
            free = max(chain.cycle_start(entry.cycle), free + maker.setup_time)
        free += (quantity - run.made) / maker.rate
    # Nor can it end before each shipment has come and all from that one on is worked off.
    left = used + makes - past[-1].manufacturer.made - state.material / maker.material_per_unit
    for arrival, receipt in zip(_arrivals(draft), receipts, strict=False):
        if arrival is not None and left >= -chain.unit_tolerance:
            free = max(free, arrival + left / maker.rate)
        left -= receipt / maker.material_per_unit
    delay = free - min(makes, lot) / maker.rate - chain.cycle_start(cycle)
    delay -= sum(draft.cancelled[index + 1 :]) / maker.rate
    return _Outstanding(
        cycle,
        owed,
        delay if delay > chain.time_tolerance else 0.0,
        owed - makes if owed - makes > chain.unit_tolerance else 0.0,
    )


def _arrivals(draft: Draft) -> list[float | None]:
    """When each cycle's shipment is expected, if it is still to come."""
    state = draft.state
    known = {shipment.cycle: shipment.arrival for shipment in state.incoming}
    ends = state.supplier_ends(draft.supplier_quantities)
    return [
        max(state.link_clears, end + state.chain.link.lead_time)
        if quantity > 0 and state.cycle(cycle).supplier.status != "done"
        else known.get(cycle)
        for cycle, (quantity, end) in enumerate(
            zip(draft.supplier_quantities, ends, strict=True), state.first_cycle
        )
    ]


def _adopt(draft: Draft, now: _Outstanding, rule: HeuristicPlan) -> None:
    """Put the rule's lots in place of the plan from the disrupted cycle on."""
    state, lot = draft.state, draft.state.chain.ideal.lot_size
    per_unit = state.chain.manufacturer.material_per_unit
    first, window = draft.index(now.cycle), int(rule.window)
    count = draft.index(max(draft.last_cycle, now.cycle + window - 1)) - first + 1
    padding = [lot] * (count - window)
    lots = rule.quantities.tolist()[:window] + padding
    supplies = rule.supplier_quantities.tolist()[:window] + [per_unit * y for y in padding]
    shortages = [max(0.0, now.owed - lots[0])] + [max(0.0, lot - y) for y in lots[1:]]

    # What a run cannot take is carried to the next, and what is left at the end to later cycles.
    carried = carried_supply = 0.0
    for offset in range(count):
        index, entry = first + offset, state.cycle(now.cycle + offset)
        dropped = entry.cancelled if offset else 0.0
        wanted = lots[offset] - dropped + carried
        draft.quantities[index] = max(wanted, entry.manufacturer.made)
        carried = wanted - draft.quantities[index]
        if offset:
            wanted = supplies[offset] - per_unit * dropped + carried_supply
            if entry.supplier.status != "done":
                draft.supplier_quantities[index] = max(wanted, entry.supplier.made)
            carried_supply = wanted - draft.supplier_quantities[index]
    after = draft.last_cycle + 1
    draft.change_run(after, carried)
    draft.change_supply(after, carried_supply)

    draft.drop_surplus()
    to_cancel = draft.output_gap()
    for offset, shortage in enumerate(shortages):
        if (units := min(shortage, to_cancel)) > 0:
            draft.cancel(now.cycle + offset, units)
            to_cancel -= units
    draft.cancel(now.cycle, to_cancel)


def _settled(draft: Draft, after_window: int) -> Draft:
    """Meet what the paper's model leaves out: safety stock, spoilage and spare material."""
    draft.use_spare_material(after_window)
    draft.replace_material()
    draft.follow_material()
    return draft
