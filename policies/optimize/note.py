"""Says in plain words what a plan changes."""

from dataclasses import replace

from relot.policies.optimize.recovery import Candidate, Recovery
from relot.policies.optimize.whole import without_spare_material
from relot.sim import Plan, State, look_ahead


def window_start(state: State) -> int:
    """The cycle from which a window counts."""
    return state.hit_cycle or state.disrupted_cycle


def explained(recovery: Recovery, candidate: Candidate) -> Plan:
    """The plan with its forecast and a note. Spare material may come off after its window."""
    state, forecast = recovery.state, candidate.forecast
    window = max(0, forecast.back_on_calendar - window_start(state))
    if (plan := without_spare_material(state, candidate.plan)) is not candidate.plan:
        forecast = look_ahead(state, plan)
    *steps, last = _changes(state, plan)
    back = forecast.back_on_calendar
    note = f"{', '.join(steps)} and {last}; back on the calendar in cycle {back:,}"
    details = {
        "predicted_extra": forecast.extra,
        "predicted_harm": forecast.costs.harm,
        "change_cost": recovery.change_cost,
        "window": window,
    }
    return replace(plan, note=note, details=details)


def _changes(state: State, plan: Plan) -> list[str]:
    chain, crumb = state.chain, state.chain.unit_tolerance
    material_crumb = crumb * chain.manufacturer.material_per_unit
    cancelled = ordered = 0.0
    resized = skipped = 0
    for number in range(state.first_cycle, max(plan.last_cycle, state.last_cycle) + 1):
        cycle, index = state.cycle(number), number - plan.first_cycle
        supply, lot, dropped = chain.ideal.supplier_lot_size, chain.ideal.lot_size, cycle.cancelled
        if number <= plan.last_cycle:
            supply, lot = plan.supplier_quantities[index], plan.quantities[index]
            dropped = plan.cancelled[index]
        cancelled += dropped - cycle.cancelled
        ordered += supply - cycle.supplier.quantity
        for old, new, tolerance in (
            (cycle.supplier.quantity, supply, material_crumb),
            (cycle.manufacturer.quantity, lot, crumb),
        ):
            if abs(new - old) > tolerance:
                resized, skipped = resized + (new > 0), skipped + (new == 0)
    steps = [f"cancel {_amount(cancelled)} units" if cancelled > crumb else "keep every order"]
    if abs(ordered) > material_crumb:
        way = "more" if ordered > 0 else "fewer"
        steps.append(f"order {_amount(abs(ordered))} {way} units of material")
    for verb, count in (("resize", resized), ("skip", skipped)):
        if count:
            steps.append(f"{verb} {count:,} lot{'s' * (count > 1)}")
    return steps if resized + skipped else [*steps, "keep the lots"]


def _amount(units: float) -> str:
    return f"{units:,.0f}" if units >= 100 else f"{units:.3g}"
