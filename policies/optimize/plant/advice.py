"""The answer to a plant's news: a plan, with its reasons and its alternatives."""

from dataclasses import replace
from typing import Any

from relot.policies.optimize.options import Options
from relot.policies.optimize.plant.actions import actions
from relot.policies.optimize.plant.alternatives import SHARE, alternatives, expediting
from relot.policies.optimize.plant.recovery import Found, Recovery
from relot.sim.errors import bad_value
from relot.sim.model.words import counted
from relot.sim.plant import PlantPlan, PlantState


def advise(state: PlantState, options: Options) -> PlantPlan:
    """The best plan found. Its reasons never alter it."""
    recovery = Recovery(state, options)
    meter, result, note = recovery.meter, recovery.waiting, "keep the plan"
    details: dict[str, Any] = {"actions": [], "alternatives": [], "expediting": []}
    if not recovery.is_settled():
        meter.total = max(
            1.0, options.effort * recovery.steps * (1 + 2.5 * SHARE * options.explain)
        )
        found = recovery.search(options)
        kept = found is not None
        if not kept and options.without:
            cure = "no plan was found that covers the shortfall without these; allow one of them"
            raise bad_value("policy.without", list(options.without), cure)
        found = found or recovery.rules[0]
        result, changes = found.result, len(found.schedule.altered)
        if changes:
            note = f"change {counted(changes, 'row')}"
        if not kept:
            note += ", as nothing after the frozen time covers the shortfall"
        elif options.max_changes is not None and changes > options.max_changes:
            note += ", as no fewer were found to cover the shortfall"
        stopped = meter.stopped
        if options.explain:
            with meter.interruptible():
                _explain(recovery, found, details)
    else:
        stopped = False
    meter.finish()
    details |= {
        "predicted_harm": result.costs.harm,
        "predicted_extra": result.costs.extra,
        "change_cost": recovery.change_cost,
        "stopped": stopped,
    }
    return replace(result.plan, note=note, details=details)


def _explain(recovery: Recovery, found: Found, details: dict[str, Any]) -> None:
    details["actions"], others = actions(recovery, found), []
    if recovery.meter.stopped:
        return
    for entry, other in alternatives(recovery, found):
        details["alternatives"].append(entry)
        others.append(other)
    details["expediting"] += expediting(recovery, found, others)
