"""Puts a simulation in the analytic model's terms, or says why it does not fit them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import reduce

from relot.scenarios.output.words import ranges
from relot.sim import Closure, Disruption, Plan, Replan, Result
from relot.sim.analytic import Bridge, cost_bridge
from relot.sim.analytic.timeline import news_time

RESIDUAL_LIMIT = 1e-9
"""The largest residual that passes, as a share of the simulated total."""


def sole_disruption(disruptions: Iterable[Disruption]) -> Disruption:
    """The disruptions of one shipment as one. Without any, nothing happens to shipment 1."""
    return reduce(Disruption.joined, _felt(disruptions) or [Disruption()])


def outside_the_model(
    result: Result, disruptions: Sequence[Disruption], closures: Sequence[Closure] = ()
) -> tuple[str, ...]:
    """What this simulation has that neither the paper nor the closed form describes."""
    maker, reasons = result.chain.manufacturer, []
    if len(shipments := {disruption.shipment for disruption in _felt(disruptions)}) > 1:
        reasons.append(f"Shipments {ranges(shipments)} are disrupted, and the paper has only one.")
    elif len({disruption.known for disruption in _felt(disruptions)}) > 1:
        reasons.append("The news comes in parts, and the paper plans once.")
    if any(closure.end > closure.start for closure in closures):
        reasons.append("The link closes, and the paper only delays or damages one shipment.")
    for name in ("material_safety_stock", "finished_safety_stock"):
        if getattr(maker, name):
            reasons.append(f"manufacturer.{name} is a buffer, and the paper's chain has none.")
    if result.chain.demand.patience is not None and result.log.select("expire"):
        reasons.append("Orders outlast demand.patience, and the paper's customers never leave.")
    if not reasons:
        news = news_time(result.chain, sole_disruption(disruptions))
        times = [replan.state.time for replan in result.replans if _changes_lots(replan)]
        # Only notice on arrival brings news at other times; any other drift is the engine's fault.
        unsure = result.chain.link.notice == "arrival"
        if unsure and any(abs(time - news) > 4 * result.chain.time_tolerance for time in times):
            reasons.append(
                "The policy changes lots while a shipment is overdue, and the paper plans once, "
                "with the delay known."
            )
    return tuple(reasons)


def bridge_for(result: Result, disruption: Disruption) -> Bridge:
    """The bridge for the plan that a simulation applied, over the cycles that it priced.

    Only the plan and the number of cycles cross over: no time and no cost does.
    """
    answers = [replan for replan in result.replans if _changes_lots(replan)] or [
        replan for replan in result.replans if replan.state.hit_cycle is not None
    ]
    ideal = result.chain.ideal
    idle = Plan(disruption.shipment, [ideal.supplier_lot_size], [ideal.lot_size], [0.0])
    plan = answers[0].plan if answers else idle
    rows = list(zip(plan.supplier_quantities, plan.quantities, plan.cancelled, strict=True))
    # The engine fills a plan up to the last cycle begun, which may be past the last one priced.
    while rows[-1] == (ideal.supplier_lot_size, ideal.lot_size, 0) and (
        len(rows) > 1 and plan.first_cycle + len(rows) - 1 > result.cycles
    ):
        rows.pop()
    supplied, made, cancelled = zip(*rows, strict=True)
    plan = replace(plan, supplier_quantities=supplied, quantities=made, cancelled=cancelled)
    window, most = plan.details.get("window"), plan.last_cycle - disruption.shipment + 1
    stated = window if type(window) is int and 1 <= window <= most else None
    return cost_bridge(result.chain, disruption, plan, window=stated, cycles=result.cycles)


def relative(residual: float, total: float) -> float:
    """The size of a residual as a share of the simulated total."""
    return abs(residual) / total if total else float(residual != 0)


def _felt(disruptions: Iterable[Disruption]) -> list[Disruption]:
    return [disruption for disruption in disruptions if disruption.delay or disruption.loss]


def _changes_lots(replan: Replan) -> bool:
    state, plan = replan
    crumb, per_unit = state.chain.unit_tolerance / 100, state.chain.manufacturer.material_per_unit
    rows = zip(plan.supplier_quantities, plan.quantities, plan.cancelled, strict=True)
    for cycle, (supplied, made, cancelled) in enumerate(rows, plan.first_cycle):
        before = state.cycle(cycle)
        supply = abs(supplied - before.supplier.quantity) / per_unit
        run, order = abs(made - before.manufacturer.quantity), abs(cancelled - before.cancelled)
        if max(supply, run, order) > crumb:
            return True
    return False
