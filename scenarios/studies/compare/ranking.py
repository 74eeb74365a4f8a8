"""Policies in the order of their harm, for a chain and a plant alike."""

from dataclasses import dataclass, field
from typing import Generic, TypeVar

from relot.policies.loading.spec import PolicySpec
from relot.scenarios.files.scenario import Scenario
from relot.scenarios.output.presenting import DataFrame
from relot.scenarios.output.view import Presentable
from relot.scenarios.output.words import listed, money, percent
from relot.scenarios.studies.choices import same_cost
from relot.scenarios.studies.run.costs import extra_by_kind, harm_by_kind
from relot.scenarios.studies.run.plant.facts import KINDS, Facts
from relot.scenarios.studies.run.reasons import Details, stopped_warnings
from relot.sim import Result
from relot.sim.plant import PlantResult

_Result = TypeVar("_Result", Result, PlantResult)


@dataclass(frozen=True)
class Outcome(Generic[_Result]):
    """One policy's simulation. ``policy`` is its name, with options if another has that name."""

    policy: str
    spec: PolicySpec
    result: _Result

    @property
    def label(self) -> str:
        """The name with its options."""
        rows = self.spec.name == "manual" and isinstance(self.result, PlantResult)
        return self.spec.label if self.policy == self.spec.name and not rows else self.policy

    @property
    def extra_by_kind(self) -> dict[str, float]:
        """The parts of the extra cost. Unlike totals, they do not grow with the cycles priced."""
        if isinstance(self.result, PlantResult):
            costs, usual = vars(self.result.costs), vars(self.result.undisrupted.costs)
            return {kind: costs[kind] - usual[kind] for kind in KINDS}
        return extra_by_kind(self.result)

    @property
    def harm_by_kind(self) -> dict[str, float]:
        """The parts of the harm."""
        if isinstance(self.result, PlantResult):
            return Facts(self.result).harm_by_kind
        return harm_by_kind(self.result)


@dataclass(frozen=True, repr=False)
class Ranking(Presentable, Generic[_Result]):
    """The outcomes, least harm first, and why any of the usual policies was ``left_out``."""

    scenario: Scenario
    outcomes: tuple[Outcome[_Result], ...]
    left_out: dict[str, str] = field(default_factory=dict)

    def __getitem__(self, policy: str) -> _Result:
        return {outcome.policy: outcome.result for outcome in self.outcomes}[policy]

    def __repr__(self) -> str:
        costs = (f"{o.policy} {money(o.result.costs.harm)}" for o in self.outcomes)
        return f"<Comparison of harm: {'; '.join(costs)}>"

    @staticmethod
    def _stacked(tables: dict[str, DataFrame]) -> DataFrame:
        import pandas as pd

        return pd.concat(tables, names=["policy"]).reset_index(level=0).reset_index(drop=True)

    def _warnings(self) -> list[str]:
        decisions: Details = [
            plan.details for each in self.outcomes for _, plan in each.result.replans
        ]
        left_out: list[str] = [f"{name} is left out: {why}" for name, why in self.left_out.items()]
        return [*left_out, *stopped_warnings(decisions)]

    def _answer(self) -> list[str]:
        least = self.outcomes[0].result.costs.harm
        best = [o for o in self.outcomes if same_cost(self.scenario, o.result.costs.harm, least)]
        others, names = self.outcomes[len(best) :], listed(o.policy for o in best)
        if not others:
            return [f"Under {names} the harm is {money(least)}."]
        verb = "does" if len(best) == 1 else "do"
        next_harm = others[0].result.costs.harm
        share = f" ({percent(1 - least / next_harm)})" if least >= 0 else ""
        return [
            f"{names} {verb} the least harm: {money(least)}. That is {money(next_harm - least)}"
            f"{share} less than {others[0].policy}, the next."
        ]

    def _why_not_optimize(self) -> list[str]:
        own = next((o for o in self.outcomes if o.spec.name == "optimize"), self.outcomes[0])
        options = own.spec.options
        if same_cost(self.scenario, own.result.costs.harm, self.outcomes[0].result.costs.harm):
            return []
        if options.get("goal") == "cost":
            return ["With goal=cost, optimize seeks the least extra cost and not the least harm."]
        if options.get("window", "auto") != "auto":
            return ["optimize must keep to its window, which other policies may overrun."]
        if len(own.result.replans) > 1:
            return ["optimize plans on what is known at the time, and later news can undo that."]
        if options.get("change_cost") != 0:
            return ["optimize makes a change only where that saves more than its change_cost."]
        return []
