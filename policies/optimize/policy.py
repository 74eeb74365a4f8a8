"""The policy that searches for the cheapest recovery."""

from dataclasses import dataclass, field, replace
from typing import ClassVar

from relot.policies.catch_up import CatchUp
from relot.policies.optimize.horizon import horizon
from relot.policies.optimize.note import explained, window_start
from relot.policies.optimize.recovery import (
    MAX_SEARCH_CYCLES,
    Candidate,
    priced,
    recover,
    shortest_size,
)
from relot.policies.optimize.solver import one_thread
from relot.policies.paper import Paper
from relot.policies.wait import Wait
from relot.sim import Draft, LimitError, Plan, State
from relot.sim.analytic.heuristics import Window, checked_window
from relot.sim.errors import bad_value

_PAPERS_WINDOW = 5
_LONGEST_IDLE_WINDOW = 30
"""A window longer than the recovery needs is searched up to this many cycles."""


@dataclass(frozen=True)
class Optimize:
    """Search for the lots and cancellations with the least extra cost.

    With ``window`` = N the chain is back on its calendar N cycles after the disrupted one starts.
    If it cannot be, the error names the shortest window that will do; with ``stretch`` that window
    is taken instead. The search is local, so its plan is the best found and not proven optimal.
    """

    name: ClassVar[str] = "optimize"

    window: Window = "auto"
    stretch: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "window", checked_window(self.window))
        if not isinstance(self.stretch, bool):
            raise bad_value("policy.stretch", self.stretch, "give true or false")

    def plan(self, state: State) -> Plan:
        """Answer the news."""
        kept = priced(state, Draft(state).plan())
        sound = next((c for c in kept if not c.forecast.expired), None)
        if sound and all(news.kind == "overdue" for news in state.news):
            return explained(state, sound)  # Nothing is known that the plan did not expect.
        known = kept + _rivals(state)
        if sound and not sound.forecast.late and _cheapest(self._allowed(state, known)) is sound:
            return explained(state, sound)  # The stocks absorb it: there is nothing to recover.
        with one_thread():
            return self._searched(state, known)

    def _searched(self, state: State, known: list[Candidate]) -> Plan:
        size = horizon(state)
        if self.window != "auto":
            size = min(self._size(state), max(size, _LONGEST_IDLE_WINDOW))
        found = recover(state, min(size, MAX_SEARCH_CYCLES), known)
        if best := _cheapest(self._allowed(state, known + found)):
            return explained(state, best)
        if self.window == "auto":
            return Wait().plan(state)  # The engine says which limit the recovery is past.
        return self._stretched(state, known)

    def _size(self, state: State) -> int:
        """The number of cycles from the state's first to the end of the window."""
        assert self.window != "auto"
        return window_start(state) + self.window - state.first_cycle

    def _allowed(self, state: State, candidates: list[Candidate]) -> list[Candidate]:
        if self.window == "auto":
            return candidates
        end = state.first_cycle + self._size(state)
        return [
            c for c in candidates if c.forecast.back_on_calendar <= end and not c.forecast.expired
        ]

    def _stretched(self, state: State, known: list[Candidate]) -> Plan:
        """Refuse a window that cannot be kept, or take the shortest that can."""
        size = shortest_size(state, self._size(state), known)
        window = None if size is None else size + state.first_cycle - window_start(state)
        if self.stretch or state.hit_cycle is None:
            plan = Optimize(window or "auto").plan(state)
            return replace(plan, note=f"window {self.window} is too short; {plan.note}")
        if window is None:
            cure = f'no window of up to {MAX_SEARCH_CYCLES:,} cycles will do, so give "auto"'
        else:
            cure = f"the shortest window that can be kept is {window}; give that, or stretch = true"
        raise bad_value(
            "policy.window",
            self.window,
            f"the chain cannot be back on its calendar by cycle "
            f"{state.first_cycle + self._size(state)}; {cure}",
        )


def _rivals(state: State) -> list[Candidate]:
    plans = []
    for policy in (Wait(), CatchUp(), Paper(), Paper(_PAPERS_WINDOW)):
        try:
            plans += priced(state, policy.plan(state))
        except LimitError:
            continue
    return plans


def _cheapest(candidates: list[Candidate]) -> Candidate | None:
    """The earliest of the cheapest. A plan that lets orders expire is the last resort."""
    sound = [c for c in candidates if not c.forecast.expired] or candidates
    least = min((c.forecast.extra for c in sound), default=0.0)
    return next((c for c in sound if c.forecast.extra <= least + 1e-12 * abs(least)), None)
