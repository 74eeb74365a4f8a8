"""Policies side by side on one scenario."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

from relot.policies.loading.spec import PolicyChoice, PolicySpec
from relot.scenarios.files.scenario import Scenario, ScenarioLike, load_scenario
from relot.scenarios.output.presenting import (
    Axes,
    DataFrame,
    Figure,
    Progress,
    chart,
    frame,
    stepped,
)
from relot.scenarios.output.view import Chart, Presentable, Table, View
from relot.scenarios.output.words import listed, money, percent
from relot.scenarios.studies.choices import SIMPLE_POLICIES, labelled, same_cost
from relot.scenarios.studies.compare.grid import PolicyMap
from relot.scenarios.studies.run.costs import (
    COST_KINDS,
    HARM_NOTE,
    extra_by_kind,
    harm_by_kind,
    saving_caveats,
    savings,
)
from relot.scenarios.studies.run.news import news_sentences
from relot.scenarios.studies.run.tables import service_cells
from relot.sim import LimitError, Plan, Result, State, simulate

_HARMS = ("holding", "backorder", "lost_sales")


@dataclass(frozen=True)
class Outcome:
    """One policy's simulation. ``policy`` is its name, with options if another has that name."""

    policy: str
    spec: PolicySpec
    result: Result

    @property
    def label(self) -> str:
        """The name with its options."""
        return self.spec.label if self.policy == self.spec.name else self.policy

    @property
    def extra_by_kind(self) -> dict[str, float]:
        """The parts of the extra cost. Unlike totals, they do not grow with the cycles priced."""
        return extra_by_kind(self.result)

    @property
    def harm_by_kind(self) -> dict[str, float]:
        """The parts of the harm."""
        return harm_by_kind(self.result)


@dataclass(frozen=True, repr=False)
class Comparison(Presentable):
    """The outcomes, least harm first. ``comparison["wait"]`` is that policy's `Result`."""

    scenario: Scenario
    outcomes: tuple[Outcome, ...]
    left_out: dict[str, str] = field(default_factory=dict)
    map: PolicyMap | None = None

    def __getitem__(self, policy: str) -> Result:
        return {outcome.policy: outcome.result for outcome in self.outcomes}[policy]

    def __repr__(self) -> str:
        costs = (f"{o.policy} {money(o.result.costs.harm)}" for o in self.outcomes)
        return f"<Comparison of harm: {'; '.join(costs)}>"

    def table(self) -> DataFrame:
        """One row a policy: its extra cost and the parts of that, service and harm."""
        return frame(
            {"policy": outcome.policy, "extra": outcome.result.costs.extra}
            | {f"extra_{kind}": cost for kind, cost in outcome.extra_by_kind.items()}
            | asdict(result.service)
            | {"harm": outcome.result.costs.harm}
            for outcome, (_, result) in zip(self.outcomes, self._timelines, strict=True)
        )

    def lots_table(self) -> DataFrame:
        """Every policy's lots, one row a policy and cycle."""
        import pandas as pd

        tables = {outcome.policy: outcome.result.lots_table() for outcome in self.outcomes}
        return pd.concat(tables, names=["policy"]).reset_index(level=0).reset_index(drop=True)

    def plot_costs(self, ax: Axes | None = None) -> Axes:
        """Each policy's harm by kind, and its savings. Together they make its extra cost."""
        from relot.scenarios.studies.charts import plot_costs

        totals = {outcome.label: outcome.result.costs.harm for outcome in self.outcomes}
        parts = {"Savings": [-savings(outcome.result) for outcome in self.outcomes]}
        parts |= {COST_KINDS[k]: [o.harm_by_kind[k] for o in self.outcomes] for k in _HARMS}
        return plot_costs(totals, parts, ax)

    def gantt_figure(self) -> Figure:
        """The policies' Gantt charts, one above the other on one time axis."""
        from relot.sim.charts import stacked_figure

        return stacked_figure(self._timelines, start=self.scenario.start)

    @cached_property
    def _timelines(self) -> list[tuple[str, Result]]:
        # Shares of different stretches of time would favour the policy that recovers last.
        cycles = max(outcome.result.cycles for outcome in self.outcomes)
        return [(o.label, _lengthened(self.scenario, o.result, cycles)) for o in self.outcomes]

    def to_dict(self) -> dict[str, Any]:
        """In plain types: costs as `relot run` gives them, service over equal cycles."""
        policies = [
            outcome.result.to_dict()
            | {
                "policy": outcome.policy,
                "options": outcome.spec.options,
                "cycles": outcome.result.cycles,
                "extra_by_kind": outcome.extra_by_kind,
                "harm_by_kind": outcome.harm_by_kind,
                "service": asdict(result.service),
            }
            for outcome, (_, result) in zip(self.outcomes, self._timelines, strict=True)
        ]
        document = {"scenario": self.scenario.name, "policies": policies, "left_out": self.left_out}
        return document | ({"map": self.map.to_dict()} if self.map else {})

    def view(self) -> View:
        """The policy that does least harm, then costs, service and timelines."""
        warnings = [f"{name} is left out: {why}" for name, why in self.left_out.items()]
        extras = (outcome.result.costs.extra for outcome in self.outcomes)
        warnings += saving_caveats(self.scenario.chain, extras)
        if not (self.scenario.disruptions or self.scenario.closures):
            warnings.append(
                "The scenario lists no disruption or closure. Add --delay or --loss, or compare "
                "policies on random risks with relot experiment."
            )
        charts = [
            chart("costs", "Harm by policy", self.plot_costs),
            Chart("gantt", "The recovery under each policy", self.gantt_figure, self._timelines),
        ]
        news = news_sentences(self.scenario, self.outcomes[0].result)
        more = self.map.view() if self.map else View("")
        return View(
            f"{self.scenario.name}: policies compared",
            [*self._answer(), *self._why_not_optimize(), *news, *more.answer],
            [self._costs(), self._service(), *more.tables],
            [*charts, *more.charts],
            {"comparison": self.table, "lots": self.lots_table, **more.data},
            [*warnings, *more.warnings],
            self.scenario,
        )

    def _answer(self) -> list[str]:
        least = self.outcomes[0].result.costs.harm
        best = [o for o in self.outcomes if same_cost(self.scenario, o.result.costs.harm, least)]
        others, names = self.outcomes[len(best) :], listed(o.policy for o in best)
        if not others:
            return [f"Under {names} the harm is {money(least)}."]
        verb = "does" if len(best) == 1 else "do"
        next_harm = others[0].result.costs.harm
        return [
            f"{names} {verb} the least harm: {money(least)}. That is {money(next_harm - least)} "
            f"({percent(1 - least / next_harm)}) less than {others[0].policy}, the next."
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
            return ["optimize changes a lot only where that saves more than its change_cost."]
        return []

    def _costs(self) -> Table:
        least = self.outcomes[0].result.costs.harm
        rows = []
        for outcome in self.outcomes:
            costs, parts = outcome.result.costs, [outcome.harm_by_kind[kind] for kind in _HARMS]
            amounts = costs.harm, costs.harm - least, *parts, savings(outcome.result), costs.extra
            rows.append([outcome.label, *map(money, amounts)])
        kinds = [COST_KINDS[kind] for kind in _HARMS]
        columns = ["Policy", "Harm", "Above the least", *kinds, "Savings", "Extra"]
        return Table("Costs", columns, rows, f"{HARM_NOTE} Savings are on set-ups and holding.")

    def _service(self) -> Table:
        cells = ((label, service_cells(result.service)) for label, result in self._timelines)
        rows = [[label, on_time, filled, *times] for label, (filled, on_time, *times) in cells]
        columns = ["Policy", "On time", "Delivered", "Mean wait", "Longest wait", "Time to recover"]
        cycles = self._timelines[0][1].cycles
        return Table("Service", columns, rows, f"Over the same {cycles:,} cycles for every policy.")


def _lengthened(scenario: Scenario, result: Result, cycles: int) -> Result:
    """The same run over more cycles. Its plans are replayed, as a policy may be slow."""
    if result.cycles == cycles:
        return result
    plans = (replan.plan for replan in result.replans)

    def replay(state: State) -> Plan:
        return next(plans)

    replay.__name__, closures = result.policy, scenario.closures
    return simulate(scenario.chain, scenario.disruptions, replay, closures=closures, cycles=cycles)


def compare(
    scenario: ScenarioLike,
    policies: Iterable[PolicyChoice] | None = None,
    *,
    progress: Progress | None = None,
) -> Comparison:
    """Simulate a scenario's disruptions and closures under each policy.

    By default these are the built-in policies that need no options, and the scenario's own.
    """
    scenario = load_scenario(scenario)
    usual: list[PolicyChoice] = [*SIMPLE_POLICIES, "optimize", scenario.policy]
    specs = labelled(scenario, usual if policies is None else policies)
    outcomes: list[Outcome] = []
    left_out = {}
    for label, spec in stepped(specs.items(), progress):
        try:
            outcomes.append(Outcome(label, spec, scenario.simulate(spec)))
        except LimitError as error:
            # A policy that nobody asked for should not keep the others from being seen.
            if policies is not None or spec == scenario.policy:
                raise
            left_out[label] = str(error)
    outcomes.sort(key=lambda outcome: (outcome.result.costs.harm, outcome.result.costs.extra))
    return Comparison(scenario, tuple(outcomes), left_out)
