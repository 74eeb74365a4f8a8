"""The extra cost and the harm of a recovery, by kind."""

from collections.abc import Iterable

from relot.sim import Chain, Result
from relot.sim.limits import TOLERANCE

COST_KINDS = {
    "setup": "Set-up",
    "holding": "Holding",
    "backorder": "Backorders",
    "lost_sales": "Lost sales",
}
HARM_NOTE = (
    "Extra is the cost beyond the undisrupted plan's, as the books show it. Harm counts only the "
    "costs that rise, so that a saving elsewhere cannot hide them."
)


def extra_by_kind(result: Result) -> dict[str, float]:
    """The parts of the extra cost. Unlike totals, they do not grow with the cycles priced."""
    chain, costs = result.chain, result.costs
    usual = result.cycles * (chain.supplier.setup_cost + chain.manufacturer.setup_cost)
    return _parts(result, costs.extra, costs.setup - usual)


def harm_by_kind(result: Result) -> dict[str, float]:
    """The parts of the harm. A stage sets up at most once a cycle, so set-ups never rise."""
    return _parts(result, result.costs.harm, 0.0)


def _parts(result: Result, whole: float, setup: float) -> dict[str, float]:
    costs = result.costs
    holding = _beyond_rounding(result, whole - setup - costs.backorder - costs.lost_sales)
    return dict(zip(COST_KINDS, (setup, holding, costs.backorder, costs.lost_sales), strict=True))


def savings(result: Result) -> float:
    """What a recovery saves on set-ups and holding: its harm less its extra cost."""
    return _beyond_rounding(result, result.costs.harm - result.costs.extra)


def _beyond_rounding(result: Result, amount: float) -> float:
    return amount if abs(amount) > TOLERANCE * result.costs.total else 0.0


def saving_caveats(chain: Chain, extras: Iterable[float]) -> list[str]:
    """Why a disruption can seem to save money, if one of these extra costs is negative."""
    if min(extras, default=0.0) >= 0:
        return []
    maker = chain.manufacturer
    stocked = maker.finished_safety_stock or (
        maker.material_safety_stock and maker.material_holding_cost
    )
    cause = (
        "safety stock costs no holding while it is used up, but neither does it protect the chain"
        if stocked
        else "the ideal plan is not the cheapest way to run this chain, so changing it saves "
        "something in every cycle of a recovery, with or without a disruption"
    )
    return [f"A negative extra cost is no gain from the disruption: {cause}. Go by the harm."]
