"""How many cycles a recovery may change."""

import math

from relot.policies.optimize.problem import Problem
from relot.sim import State

SPARE_CYCLES = 2
MOST_SPARE_CYCLES = 8


def horizon(state: State) -> int:
    """The number of cycles, from the state's first, in which the search may change the lots.

    It is what a recovery needs that keeps every order, or what one can be worth before
    cancelling is cheaper, plus a few cycles. It must be bounded: where the ideal plan is not the
    cheapest way to run the chain, ever longer plans get ever cheaper.
    """
    p = Problem(state, len(state.cycles))
    idle = min(1 - p.run_time - p.setup_time, 1 - p.supply_time - p.supplier_setup_time)
    length = _to_catch_up(p)
    if p.backorder_cost:
        # Each late cycle costs a unit at least the time that making it adds to the others' wait.
        worth = p.lost_sale_cost / (p.backorder_cost * min(p.run_time, p.supply_time))
        rebuild = (p.finished_safety + p.material_safety) / idle
        length = min(length, p.clears + 2 + worth + rebuild)
    # Runs and orders must also use up what is already made or sent.
    sent = p.on_hand + p.supplied + sum(units for _, units in p.incoming.values())
    surplus = max(p.finished + p.made, sent - p.material_safety) - p.finished_safety
    length = max(length, p.size + surplus - sum(p.unfilled), p.clears + 1, p.first_supply + 1)
    return max(p.size, math.ceil(length - 1e-6) + _spare_cycles(p))


def _to_catch_up(p: Problem) -> float:
    """When the idle time of both stages has made up all that is behind."""
    wanted = sum(p.unfilled) - p.size + p.finished_safety  # beyond one lot a cycle
    have, starts = p.on_hand, [(p.maker_free, p.finished + p.made)]
    for arrival, units in p.incoming.values():
        starts.append((arrival, have))
        have += units
    # However fast the supplier is, no lot arrives before its cycle starts.
    starts.append((max(p.clears, p.first_supply), have))
    maker = max(
        time + p.run_time * (wanted - done) - p.setup_time * max(p.first_run, math.floor(done))
        for time, done in starts
    ) / (1 - p.run_time - p.setup_time)
    start = max(p.supplier_free, p.clears - p.lead_time) if p.decay else p.supplier_free
    busy = p.supply_time + p.supplier_setup_time
    supplier = (
        start
        + p.lead_time
        + p.supply_time * (wanted + p.material_safety - have - p.supplied + 1)
        - p.supplier_setup_time * (p.first_supply - 1)
    ) / (1 - busy)
    return max(maker, supplier)


def _spare_cycles(p: Problem) -> int:
    """Where waiting is cheap beside holding, it pays to spread a recovery more thinly."""
    holding = p.stock_cost * p.run_time + p.supplier_stock_cost * p.supply_time
    if holding >= p.backorder_cost * MOST_SPARE_CYCLES**2:
        return MOST_SPARE_CYCLES
    spread = math.floor(1.5 * math.sqrt(holding / p.backorder_cost))
    return min(MOST_SPARE_CYCLES, SPARE_CYCLES + spread)
