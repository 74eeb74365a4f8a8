"""The answer to a chain's news: a plan, with its note and its reason."""

from dataclasses import replace
from typing import Any

from relot.policies.optimize.difference import Difference
from relot.policies.optimize.reasons import KINDS, balance
from relot.policies.optimize.recovery import Candidate, Recovery
from relot.sim import Draft, Plan, State, look_ahead
from relot.sim.model.words import listed, money, units


def window_start(state: State) -> int:
    """The cycle from which a window counts."""
    return state.hit_cycle or state.disrupted_cycle


def explained(recovery: Recovery, candidate: Candidate) -> Plan:
    """The plan with its forecast and a note. Spare material may come off after its window."""
    state, forecast = recovery.state, candidate.forecast
    window = max(0, forecast.back_on_calendar - window_start(state))
    if (plan := recovery.without_spare(candidate.plan)) is not candidate.plan:
        forecast = look_ahead(state, plan)
    difference = Difference(state, plan)
    note, (thaws, too_many) = listed(difference.steps()), recovery.breaches(candidate.plan)
    if thaws:
        note += ", as no plan was found that keeps the frozen lots"
    elif too_many:
        note += ", as no fewer changes were found to do"
    details: dict[str, Any] = {
        "predicted_extra": forecast.extra,
        "predicted_harm": forecast.costs.harm,
        "change_cost": recovery.change_cost,
        "window": window,
    }
    if recovery.options.explain:
        details["actions"] = [_action(recovery, candidate, difference)] if difference.cycles else []
    note += f"; back on the calendar in cycle {forecast.back_on_calendar:,}"
    return replace(plan, note=note, details=details)


def _action(recovery: Recovery, own: Candidate, difference: Difference) -> dict[str, Any]:
    """A chain's lots must balance, so all its changes are one action. Without it the chain waits.

    It has no worth where it does worse than waiting, which the options then rule out.
    """
    state, cycles, waiting = recovery.state, difference.cycles, recovery.waiting
    span = f"cycle {cycles[0]:,}" if len(cycles) == 1 else f"cycles {cycles[0]:,} to {cycles[-1]:,}"
    sentences, worth = [], None
    if (short := Draft(state).material_gap()) > state.chain.unit_tolerance:
        sentences.append(f"It covers a shortfall of {units(short)} units of material")
    if waiting is None:
        sentences.append("Waiting would take too long to price")
    elif (gain := waiting.cost - own.cost) < -recovery.rounding(own.cost):
        sentences.append(f"It does {money(-gain)} worse than waiting, to keep to the options given")
    else:
        worth, old, new = max(0.0, gain), waiting.forecast.costs, own.forecast.costs
        savings = {words: getattr(old, kind) - getattr(new, kind) for kind, words in KINDS.items()}
        if recovery.goal == "harm":  # Only a rise counts, and set-ups never rise.
            savings[KINDS["setup"]] = 0.0
        savings[KINDS["holding"]] += worth - sum(savings.values())
        saves = balance(savings)
        sentences.append(f"Against waiting, i{saves[1:]}" if saves else "Waiting does no better")
    title = listed(difference.steps())
    return {
        "title": f"{title[0].upper()}{title[1:]}, in {span}",
        "reason": " ".join(f"{sentence}." for sentence in sentences),
        "rows": cycles,
        "worth": worth,
    }
