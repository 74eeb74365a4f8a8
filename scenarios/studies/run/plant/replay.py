"""Following the decisions that a workbook records, with the user's edits."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from relot.policies.rules.manual import Manual
from relot.policies.rules.wait import Wait
from relot.scenarios.studies.run.plant.sheets import EDITABLE, Decision
from relot.sim.plant import PlantPlan, PlantState

_Cells = dict[str, Any]


@dataclass
class Replayed:
    """Hands each decision to `manual` when its news comes. If ``exact``, it does nothing else."""

    name: ClassVar[str] = "manual"

    decisions: list[Decision]
    exact: bool

    def plan(self, state: PlantState) -> PlantPlan:
        """Answer the news."""
        now = state.time + state.network.instant
        if not (due := [each for each in self.decisions if each.time <= now]):
            return state.plan if self.exact else Wait().plan(state)
        del self.decisions[: len(due)]
        _, changed, order = merged(due)
        rows: Any = {
            p: [{"id": row, **x} for row, x in each.items()] for p, each in changed.items()
        }
        plan = Manual(**rows).plan(replace(state, earlier_replans=0))
        return replace(
            plan, jobs=_ordered(plan.jobs, order), shipments=_ordered(plan.shipments, order)
        )


def merged(decisions: Sequence[Decision]) -> Decision:
    """The decisions as one, taken at the start."""
    rows: dict[str, dict[str, _Cells]] = {part: {} for part, _ in EDITABLE.values()}
    for decision in decisions:
        for part, changed in decision.rows.items():
            for row, values in changed.items():
                rows[part][row] = rows[part].get(row, {}) | values
    return Decision(0.0, rows, decisions[-1].order)


def _ordered(rows: Sequence[Any], order: list[str]) -> list[Any]:
    """The rows as they were listed, which settles ties. New ones keep their places."""
    place = {row: at for at, row in enumerate(order)}
    known = iter(sorted((row for row in rows if row.id in place), key=lambda row: place[row.id]))
    return [next(known) if row.id in place else row for row in rows]


def enter(decisions: list[Decision], part: str, row: str, values: _Cells, *, listed: bool) -> None:
    """An edit counts from the first news, or from the decision that added its row."""
    having = [each.rows[part] for each in decisions if row in each.rows[part]]
    first = decisions[0].rows[part] if listed or not having else having[0]
    dropped = values.get("quantity") == 0
    for rows in having:
        rows[row] = {key: x for key, x in rows[row].items() if key not in values}
        if dropped or not rows[row]:
            del rows[row]
    if listed or not dropped:
        first[row] = first.get(row, {}) | values
