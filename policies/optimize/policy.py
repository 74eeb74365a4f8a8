"""The policy that searches for the recovery that does the least harm."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import ClassVar, get_args, overload

from relot.policies.optimize.advice import explained, window_start
from relot.policies.optimize.horizon import horizon
from relot.policies.optimize.options import Options, checked_names, frozen_years
from relot.policies.optimize.plant import advise
from relot.policies.optimize.problem import Goal
from relot.policies.optimize.recovery import MAX_SEARCH_CYCLES, Candidate, Recovery
from relot.policies.optimize.solver import one_thread
from relot.policies.rules.catch_up import CatchUp
from relot.policies.rules.paper import Paper
from relot.policies.rules.rows import Rows, checked_rows
from relot.policies.rules.wait import Wait
from relot.sim import Draft, LimitError, Plan, State
from relot.sim.analytic.heuristics import Window, checked_window
from relot.sim.errors import bad_value, checked_count, checked_number, suggestion
from relot.sim.plant import PlantPlan, PlantState

_PAPERS_WINDOW = 5
_SECTIONS = ("jobs", "shipments", "orders")
_MOST_EFFORT = 1_000
_LONGEST_IDLE_WINDOW = 30
"""A window longer than the recovery needs is searched up to this many cycles."""


@dataclass(frozen=True)
class Optimize:
    """Search for the recovery that does the least harm, with few changes.

    Each lot or row that it changes counts ``change_cost``, which by default follows from the
    costs of the undisrupted plan, and it changes at most ``max_changes``. With ``goal`` = "cost"
    it seeks the least extra cost. ``explain`` = false leaves out its reasons, and saves time.
    Nothing that starts within the ``frozen`` time changes, and ``effort`` scales the search.

    In a plant, rows in ``jobs``, ``shipments`` and ``orders`` are applied as `Manual` does and
    then held fixed. It uses no source or recipe, and changes no row, that ``without`` names.

    With ``window`` = N a chain is back on its calendar N cycles after the disrupted one starts.
    If it cannot be, the error names the shortest window that will do; with ``stretch`` that window
    is taken instead. The search is local, so its plan is the best found and not proven optimal.
    """

    name: ClassVar[str] = "optimize"

    window: Window = "auto"
    stretch: bool = field(default=False, kw_only=True)
    goal: Goal = field(default="harm", kw_only=True)
    change_cost: float | None = field(default=None, kw_only=True)
    max_changes: int | None = field(default=None, kw_only=True)
    frozen: float | str = field(default=0, kw_only=True)
    effort: float = field(default=1, kw_only=True)
    explain: bool = field(default=True, kw_only=True)
    without: Sequence[str] = field(default=(), kw_only=True)
    jobs: Rows = field(default=(), kw_only=True)
    shipments: Rows = field(default=(), kw_only=True)
    orders: Rows = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "window", checked_window(self.window))
        for name in ("stretch", "explain"):
            if not isinstance(value := getattr(self, name), bool):
                raise bad_value(f"policy.{name}", value, "give true or false")
        if self.goal not in get_args(Goal):
            raise bad_value("policy.goal", self.goal, suggestion(str(self.goal), get_args(Goal)))
        if self.change_cost is not None:
            checked_number("policy.change_cost", self.change_cost)
        if self.max_changes is not None:
            checked_count("policy.max_changes", self.max_changes, least=0, most=1_000_000)
        frozen_years(self.frozen)
        checked_number("policy.effort", self.effort, positive=True, most=_MOST_EFFORT)
        object.__setattr__(self, "without", checked_names(self.without))
        for name in _SECTIONS:
            object.__setattr__(self, name, tuple(checked_rows(name, getattr(self, name))))

    @overload
    def plan(self, state: State) -> Plan: ...
    @overload
    def plan(self, state: PlantState) -> PlantPlan: ...
    def plan(self, state: State | PlantState) -> Plan | PlantPlan:
        """Answer the news."""
        shared = (self.goal, self.change_cost, frozen_years(self.frozen), self.max_changes)
        own = {name: getattr(self, name) for name in _SECTIONS}
        options = Options(*shared, self.effort, self.explain, self.without, own)
        if isinstance(state, PlantState):
            self._refuse(("window", "stretch"), "the two-stage chain (format 1)", "a plant")
            return advise(state, options)
        self._refuse(("without", *_SECTIONS), "plants (format 2)", "a chain")
        return self._for_chain(Recovery(state, options))

    def _refuse(self, names: Sequence[str], meant_for: str, given: str) -> None:
        for name in names:
            if (value := getattr(self, name)) != getattr(Optimize, name):
                cure = f"this option is for {meant_for}, and this scenario is {given}; remove it"
                raise bad_value(f"policy.{name}", value, cure)

    def _for_chain(self, recovery: Recovery) -> Plan:
        state = recovery.state
        kept = recovery.consider(Draft(state).plan())
        kept = None if kept and kept.forecast.expired else kept
        if kept and all(news.kind == "overdue" for news in state.news):
            return explained(recovery, kept)  # Nothing is known that the plan did not expect.
        in_window = kept and self._allowed(recovery, [kept])
        if kept and in_window and self.goal == "harm" and kept.value <= recovery.change_cost:
            return explained(recovery, kept)  # No change could earn its cost.
        for policy in (Wait(), CatchUp(), Paper(), Paper(_PAPERS_WINDOW)):
            with suppress(LimitError):
                recovery.consider(policy.plan(state))
        absorbed = self.goal == "cost" and kept and not kept.forecast.late
        if kept and absorbed and recovery.best(self._allowed(recovery, recovery.known)) is kept:
            return explained(recovery, kept)  # Any saving would owe nothing to the disruption.
        with one_thread():
            return self._searched(recovery)

    def _searched(self, recovery: Recovery) -> Plan:
        state = recovery.state
        size = horizon(state) + max(recovery.frozen)
        if self.window != "auto":
            size = min(self._size(state), max(size, _LONGEST_IDLE_WINDOW))
        found = recovery.search(min(size, MAX_SEARCH_CYCLES), may_grow=self.window == "auto")
        if best := recovery.best(self._allowed(recovery, recovery.known + found)):
            return explained(recovery, best)
        if self.window == "auto":
            return Wait().plan(state)  # The engine says which limit the recovery is past.
        return self._stretched(recovery)

    def _size(self, state: State) -> int:
        """The number of cycles from the state's first to the end of the window."""
        assert self.window != "auto"
        return window_start(state) + self.window - state.first_cycle

    def _allowed(self, recovery: Recovery, candidates: list[Candidate]) -> list[Candidate]:
        """Those that keep the window. None may keep it by changing a frozen lot."""
        if self.window == "auto":
            return candidates
        end = recovery.state.first_cycle + self._size(recovery.state)
        timely = [c for c in candidates if c.forecast.back_on_calendar <= end]
        return [c for c in timely if not c.forecast.expired and not recovery.breaches(c.plan)[0]]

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
