"""Telling a user that a policy is for the other kind of scenario."""

from relot.sim.errors import InputError
from relot.sim.plant import PlantState


def plants_only(
    name: str, state: object, cure: str = "choose optimize, paper, wait or catch-up"
) -> None:
    """Refuse the state of a chain."""
    if not isinstance(state, PlantState):
        raise InputError(f"{name} is for plants (format 2), and this scenario is a chain; {cure}")


def chain_only(name: str, state: object, cure: str = "choose optimize, resequence or wait") -> None:
    """Refuse the state of a plant."""
    if isinstance(state, PlantState):
        raise InputError(
            f"{name} is for the two-stage chain (format 1), and this scenario is a plant; {cure}"
        )
