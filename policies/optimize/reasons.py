"""What an action saves and costs, in the same words for a chain and a plant."""

from collections.abc import Mapping

from relot.sim.model.words import listed, money

KINDS = {
    "backorder": "lateness",
    "lost_sales": "lost sales",
    "holding": "holding",
    "setup": "set-ups",
}


def balance(savings: Mapping[str, float]) -> str:
    """A sentence without its full stop, or "" if nothing is saved. Trifles are left out."""
    least = max(1e-6, max(map(abs, savings.values())) / 200)
    saves = [f"{money(x)} in {kind}" for kind, x in savings.items() if x > least]
    costs = [f"{money(-x)} in {kind}" for kind, x in savings.items() if x < -least]
    spent = f", at a cost of {listed(costs)}" * bool(costs)
    return f"It saves {listed(saves)}{spent}" if saves else ""
