"""Policies side by side on one scenario."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from relot.policies.loading.spec import PolicyChoice
from relot.scenarios.files.scenario import PlantScenario, Scenario, ScenarioLike, load_scenario
from relot.scenarios.output.presenting import (
    Axes,
    DataFrame,
    Figure,
    Progress,
    chart,
    frame,
    stepped,
)
from relot.scenarios.output.view import Chart, Table, View
from relot.scenarios.output.words import money
from relot.scenarios.studies.choices import PLANT_POLICIES, SIMPLE_POLICIES, labelled
from relot.scenarios.studies.compare.grid import PolicyMap
from relot.scenarios.studies.compare.plant import PlantComparison
from relot.scenarios.studies.compare.ranking import Outcome, Ranking
from relot.scenarios.studies.run.costs import (
    COST_KINDS,
    HARM_NOTE,
    saving_caveats,
    savings,
)
from relot.scenarios.studies.run.news import news_sentences
from relot.scenarios.studies.run.plant.recovery import simulated
from relot.scenarios.studies.run.tables import service_cells
from relot.sim import LimitError, Plan, PlanError, Result, State, simulate

_HARMS = ("holding", "backorder", "lost_sales")


@dataclass(frozen=True, repr=False)
class Comparison(Ranking[Result]):
    """The outcomes, least harm first. ``comparison["wait"]`` is that policy's `Result`."""

    map: PolicyMap | None = None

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
        return self._stacked({o.policy: o.result.lots_table() for o in self.outcomes})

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
        warnings = self._warnings()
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
) -> Any:
    """Simulate a scenario's listed trouble under each policy.

    A plant gives a `PlantComparison`, and the chain a `Comparison`. By default the policies are the
    built-in ones that need no options, and the scenario's own.
    """
    scenario = load_scenario(scenario)
    plant = scenario if isinstance(scenario, PlantScenario) else None
    simple = PLANT_POLICIES if plant else SIMPLE_POLICIES
    usual: list[PolicyChoice] = [*simple, "optimize", scenario.policy]
    specs = labelled(scenario, usual if policies is None else policies)
    outcomes: list[Outcome[Any]] = []
    left_out = {}
    for label, spec in stepped(specs.items(), progress):
        try:
            result: Any = simulated(plant, spec) if plant else scenario.simulate(spec)
            outcomes.append(Outcome(label, spec, result))
        except (LimitError, PlanError) as error:
            # A policy that nobody asked for should not keep the others from being seen.
            if policies is not None or spec == scenario.policy:
                raise
            left_out[label] = str(error)
    outcomes.sort(key=lambda outcome: (outcome.result.costs.harm, outcome.result.costs.extra))
    if plant:
        return PlantComparison(plant, tuple(outcomes), left_out)
    return Comparison(scenario, tuple(outcomes), left_out)
