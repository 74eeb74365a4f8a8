"""Says in plain words what a plan changes."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from relot.policies.optimize.reasons import KINDS, balance
from relot.policies.optimize.recovery import Candidate, Recovery
from relot.policies.optimize.whole import without_spare_material
from relot.policies.rules.wait import Wait
from relot.sim import LimitError, Plan, State, look_ahead
from relot.sim.model.words import listed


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


def with_actions(state: State, plan: Plan, goal: str) -> Plan:
    """A chain's lots must balance, so all its changes are one action, set against `Wait`."""
    waiting, actions = Wait().plan(state), []
    cycles = {n for n, cancelled in _cancelled(state, plan).items() if cancelled}
    if cycles := cycles | {number for number, *_ in changed_lots(state, plan)}:
        with suppress(LimitError):
            own, other = look_ahead(state, plan).costs, look_ahead(state, waiting).costs
            amounts = {
                words: getattr(other, kind) - getattr(own, kind) for kind, words in KINDS.items()
            }
            title = listed(_changes(state, plan))
            reason = balance(amounts) or "It does no worse than waiting"
            action = {"title": title[0].upper() + title[1:], "reason": f"{reason}."}
            worth = other.harm - own.harm if goal == "harm" else other.extra - own.extra
            actions.append(action | {"rows": sorted(cycles), "worth": worth})
    details: dict[str, Any] = {**plan.details, "actions": actions}
    return replace(plan, details=details)


def _planned(state: State, plan: Plan) -> Iterator[tuple[int, float, float, float]]:
    """Each cycle with the plan's two lots and its cancellations."""
    ideal = state.chain.ideal
    for number in range(state.first_cycle, max(plan.last_cycle, state.last_cycle) + 1):
        if (index := number - plan.first_cycle) < len(plan.quantities):
            lots = plan.supplier_quantities[index], plan.quantities[index]
            yield number, *lots, plan.cancelled[index]
        else:
            yield number, ideal.supplier_lot_size, ideal.lot_size, state.cycle(number).cancelled


def _cancelled(state: State, plan: Plan) -> dict[int, float]:
    more = {n: units - state.cycle(n).cancelled for n, _, _, units in _planned(state, plan)}
    return {n: units for n, units in more.items() if units > state.chain.unit_tolerance}


def changed_lots(state: State, plan: Plan) -> list[tuple[int, float]]:
    """The cycle and new size of each lot, of either stage, that differs from the plan in force."""
    crumb, found = state.chain.unit_tolerance, []
    for number, supply, lot, _ in _planned(state, plan):
        cycle = state.cycle(number)
        if (
            abs(supply - cycle.supplier.quantity)
            > crumb * state.chain.manufacturer.material_per_unit
        ):
            found.append((number, supply))
        if abs(lot - cycle.manufacturer.quantity) > crumb:
            found.append((number, lot))
    return found


def _changes(state: State, plan: Plan) -> list[str]:
    crumb, lots = state.chain.unit_tolerance, changed_lots(state, plan)
    material_crumb = crumb * state.chain.manufacturer.material_per_unit
    cancelled, skipped = sum(_cancelled(state, plan).values()), sum(not x for _, x in lots)
    ordered = sum(x - state.cycle(n).supplier.quantity for n, x, _, _ in _planned(state, plan))
    resized = len(lots) - skipped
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
