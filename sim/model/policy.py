"""What a policy is, what it is told, and how it is asked."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple, TypeVar

from relot.sim.errors import PlanError, PolicyError, RelotError, bad_value
from relot.sim.limits import DAYS_PER_YEAR
from relot.sim.model.plan import Id

_Plan = TypeVar("_Plan")


class PlantNews(NamedTuple):
    """One reason for replanning.

    ``about`` is the shipment of a disruption or an overdue one, the lane of a closure, what is out
    in an outage, or the order of which ``lost`` units expired. A review has no news behind it.
    """

    kind: Literal["disruption", "overdue", "closure", "outage", "expired", "review"]
    about: Id
    lost: float = 0.0


def policy_name(policy: object) -> str:
    """A policy's ``name`` attribute, or else the name of its function or class."""
    name = getattr(policy, "name", None) or getattr(policy, "__name__", None)
    return name if isinstance(name, str) else type(policy).__name__


class Adviser:
    """A policy, asked in such a way that any failure names it and the day."""

    def __init__(self, policy: object) -> None:
        if isinstance(policy, type):
            raise bad_value("policy", policy.__name__, f"pass an instance: {policy.__name__}()")
        self.name = policy_name(policy)
        self._decide: Any = getattr(policy, "plan", policy)
        if not callable(self._decide):
            raise bad_value(
                "policy",
                policy,
                "pass an object with a plan(state) method or a function; "
                "relot.policies.make_policy turns a name into one",
            )

    def ask(self, state: Any, check: Callable[[Any, _Plan], _Plan]) -> tuple[_Plan, _Plan]:
        """The plan as the policy gave it, and as ``check`` passed it."""
        try:
            plan = self._decide(state)
        except RelotError as error:
            raise type(error)(f"{self.who(state.time)}: {error}") from error
        except KeyboardInterrupt as stop:
            stop.add_note(f"in {self.who(state.time)}")
            raise
        except (Exception, SystemExit) as error:
            message = f"{self.who(state.time)} raised {type(error).__name__}: {error}"
            raise PolicyError(message) from error
        try:
            return plan, check(state, plan)
        except PlanError as error:
            raise PlanError(f"{self.who(state.time)}: plan refused: {error}") from None

    def who(self, time: float) -> str:
        """The policy and the time, for a message."""
        return f"policy {self.name!r} on day {time * DAYS_PER_YEAR:,.1f} (t = {time:.6g} years)"
