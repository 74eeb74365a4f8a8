"""The policy that searches for the recovery that does the least harm."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import ClassVar, get_args

from relot.policies.optimize.horizon import horizon
from relot.policies.optimize.note import explained, window_start
from relot.policies.optimize.problem import Goal
from relot.policies.optimize.recovery import MAX_SEARCH_CYCLES, Candidate, Recovery
from relot.policies.optimize.solver import one_thread
from relot.policies.rules.catch_up import CatchUp
from relot.policies.rules.paper import Paper
from relot.policies.rules.wait import Wait
from relot.sim import Draft, LimitError, Plan, State
from relot.sim.analytic.heuristics import Window, checked_window
from relot.sim.errors import bad_value, checked_number, suggestion

_CHANGE_SHARE = 0.05
"""A change costs this share of an undisrupted cycle, unless the user says otherwise."""
_PAPERS_WINDOW = 5
_LONGEST_IDLE_WINDOW = 30
"""A window longer than the recovery needs is searched up to this many cycles."""


@dataclass(frozen=True)
class Optimize:
    """Search for the lots and cancellations that do the least harm, with few changes.

    Each lot that it changes counts ``change_cost``: by default 5% of what an undisrupted cycle
    costs. With ``goal`` = "cost" it seeks the least extra cost, and changes are free by default.

    With ``window`` = N the chain is back on its calendar N cycles after the disrupted one starts.
    If it cannot be, the error names the shortest window that will do; with ``stretch`` that window
    is taken instead. The search is local, so its plan is the best found and not proven optimal.
    """

    name: ClassVar[str] = "optimize"

    window: Window = "auto"
    stretch: bool = field(default=False, kw_only=True)
    goal: Goal = field(default="harm", kw_only=True)
    change_cost: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "window", checked_window(self.window))
        if not isinstance(self.stretch, bool):
            raise bad_value("policy.stretch", self.stretch, "give true or false")
        if self.goal not in get_args(Goal):
            raise bad_value("policy.goal", self.goal, suggestion(str(self.goal), get_args(Goal)))
        if self.change_cost is not None:
            checked_number("policy.change_cost", self.change_cost)

    def plan(self, state: State) -> Plan:
        """Answer the news."""
        usual = _CHANGE_SHARE * state.chain.ideal.cycle_cost if self.goal == "harm" else 0.0
        change_cost = usual if self.change_cost is None else float(self.change_cost)
        recovery = Recovery(state, self.goal, change_cost)
        recovery.consider(Draft(state).plan())
        kept = next((c for c in recovery.known if not c.forecast.expired), None)
        if kept and all(news.kind == "overdue" for news in state.news):
            return explained(recovery, kept)  # Nothing is known that the plan did not expect.
        in_window = kept and self._allowed(state, [kept])
        if kept and in_window and self.goal == "harm" and kept.value <= change_cost:
            return explained(recovery, kept)  # No change could earn its cost.
        for policy in (Wait(), CatchUp(), Paper(), Paper(_PAPERS_WINDOW)):
            with suppress(LimitError):
                recovery.consider(policy.plan(state))
        absorbed = self.goal == "cost" and kept and not kept.forecast.late
        if kept and absorbed and recovery.best(self._allowed(state, recovery.known)) is kept:
            return explained(recovery, kept)  # Any saving would owe nothing to the disruption.
        with one_thread():
            return self._searched(recovery)

    def _searched(self, recovery: Recovery) -> Plan:
        state = recovery.state
        size = horizon(state)
        if self.window != "auto":
            size = min(self._size(state), max(size, _LONGEST_IDLE_WINDOW))
        found = recovery.search(min(size, MAX_SEARCH_CYCLES), may_grow=self.window == "auto")
        if best := recovery.best(self._allowed(state, recovery.known + found)):
            return explained(recovery, best)
        if self.window == "auto":
            return Wait().plan(state)  # The engine says which limit the recovery is past.
        return self._stretched(recovery)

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

    def _stretched(self, recovery: Recovery) -> Plan:
        """Refuse a window that cannot be kept, or take the shortest that can."""
        state = recovery.state
        size = recovery.shortest_size(self._size(state))
        window = None if size is None else size + state.first_cycle - window_start(state)
        if self.stretch or state.hit_cycle is None:
            plan = replace(self, window=window or "auto")._searched(recovery)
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
