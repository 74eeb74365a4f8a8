"""What a planner does by hand: run what can be run."""

from dataclasses import dataclass
from itertools import chain
from typing import ClassVar, NamedTuple

from relot.policies.rules.dispatch import Dispatch
from relot.policies.rules.kinds import plants_only
from relot.policies.rules.wait import Wait
from relot.sim.errors import PlanError
from relot.sim.limits import TOLERANCE
from relot.sim.plant import Job, PlantCosts, PlantPlan, PlantState, fill_in, look_ahead

_TIDIED = 4  # On how many lines it tries whether the moves there are needed.


@dataclass(frozen=True)
class Resequence:
    """Put off the jobs whose inputs are late, and bring forward those that can run (plants).

    It splits no job and buys only what `wait` does. A line changes only if customers gain by it
    and the harm falls.
    """

    name: ClassVar[str] = "resequence"

    def plan(self, state: PlantState) -> PlantPlan:
        """Answer the news."""
        plants_only(self.name, state)
        waiting = Wait().plan(state)
        try:
            outcome = look_ahead(state, waiting)
        except PlanError:  # Goods may yet spoil beyond the plan, which is then news.
            return waiting
        fed = {row: end for _, end, _, kind, row, *_ in outcome.records if kind == "starved"}
        late = {row: end for row, end in fed.items() if end > state.time}
        best = start = _Trial({}, waiting, outcome.costs)
        tried = [best.moves]
        for bold in (False, True) if late and best.borne else ():
            if (moves := Dispatch(state, waiting, late, bold).moved()) not in tried:
                tried.append(moves)
                trial = _trial(state, waiting, moves)
                if trial and trial.beats(start) and trial.costs.harm < best.costs.harm:
                    best = trial
        for line in list(best.moves)[-_TIDIED:]:
            if fewer := {name: jobs for name, jobs in best.moves.items() if name != line}:
                trial = _trial(state, waiting, fewer)
                if trial and trial.beats(start) and not best.beats(trial):
                    best = trial
        return best.plan


class _Trial(NamedTuple):
    """A plan that ``moves`` some jobs on each of some lines."""

    moves: dict[str, list[Job]]
    plan: PlantPlan
    costs: PlantCosts

    @property
    def borne(self) -> float:
        """What customers bear."""
        return self.costs.backorder + self.costs.lost_sales

    def beats(self, other: "_Trial") -> bool:
        """Whether it is better for customers, and in all."""
        crumb = TOLERANCE * other.costs.total
        return self.borne < other.borne - crumb and self.costs.harm < other.costs.harm - crumb


def _trial(state: PlantState, waiting: PlantPlan, moves: dict[str, list[Job]]) -> _Trial | None:
    note = "put off the jobs whose inputs are late, and run others first"
    try:
        plan = fill_in(state, waiting.with_rows(*chain(*moves.values()), note=note))
        return _Trial(moves, plan, look_ahead(state, plan).costs)
    except PlanError:
        return None
