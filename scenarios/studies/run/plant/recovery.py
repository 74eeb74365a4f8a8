"""One simulation of a plant, as its planner reads it."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from os import PathLike, fspath
from pathlib import Path
from typing import Any, NamedTuple

from relot.policies.loading.spec import PolicyChoice, PolicySpec, policy_spec
from relot.scenarios.files.scenario import PlantScenario
from relot.scenarios.output.presenting import Axes, DataFrame, Figure, frame
from relot.scenarios.output.view import Chart, View
from relot.scenarios.studies.run.plant.facts import Call, Facts, LateOrder, Step
from relot.scenarios.studies.run.plant.sentences import answer, trouble
from relot.scenarios.studies.run.plant.tables import plant_tables
from relot.scenarios.studies.run.simulated import Draw, Simulated, blaming
from relot.sim.errors import LimitError, PlanError, bad_value
from relot.sim.plant import JobTimes, OrderTimes, PlantCosts, PlantResult, ShipmentTimes

_EVENTS = ["start", "end", "actor", "kind", "row", "quantity", "note"]


@dataclass(frozen=True, repr=False)
class PlantRecovery(Simulated[PlantResult]):
    """A simulated plant: its late orders, changes, calls and costs. Times are in years.

    ``remarks`` open the answer and ``doubts`` join its warnings.
    """

    scenario: PlantScenario
    remarks: tuple[str, ...] = field(default=(), kw_only=True)
    doubts: tuple[str, ...] = field(default=(), kw_only=True)

    @cached_property
    def facts(self) -> Facts:
        """What the sentences, tables and workbook are made from."""
        return Facts(self.result)

    @property
    def costs(self) -> PlantCosts:
        """What the plan costs."""
        return self.result.costs

    @property
    def late_orders(self) -> tuple[LateOrder, ...]:
        """The orders that are later or shorter than in the undisrupted plan, with their causes."""
        return self.facts.late_orders

    @property
    def late_before(self) -> tuple[LateOrder, ...]:
        """The orders that are late or short even with no disruption."""
        return self.facts.late_before

    @property
    def changes(self) -> tuple[Step, ...]:
        """What to change, today's first."""
        return self.facts.changes

    @property
    def calls(self) -> tuple[Call, ...]:
        """The customers and suppliers to call."""
        return self.facts.calls

    @cached_property
    def waiting(self) -> PlantResult | None:
        """The same trouble under `wait`, unless that cannot cope with it."""
        if self.policy.name == "wait" or not self.result.replans:
            return self.result
        with suppress(PlanError, LimitError):
            return simulated(self.scenario, policy_spec("wait"), self.draw)
        return None

    def _table(self, kind: type[NamedTuple], rows: Iterable[Any], *times: str) -> DataFrame:
        return self._dated(frame(list(rows), list(kind._fields)), *times)

    def jobs_table(self) -> DataFrame:
        """The jobs. Like each table, it has its times in years and also as dates."""
        return self._table(JobTimes, self.result.jobs, "planned_start", "start", "finish")

    def shipments_table(self) -> DataFrame:
        """The purchases and transfers."""
        times = "planned_departure", "departure", "arrival"
        return self._table(ShipmentTimes, self.result.shipments, *times)

    def orders_table(self) -> DataFrame:
        """Every customer order, with the cause if it is late."""
        orders = self.result.orders
        table = self._table(OrderTimes, orders, "due", "delivered")
        return table.assign(cause=[self.facts.cause(order.id) or "" for order in orders])

    def changes_table(self) -> DataFrame:
        """What to change, and by when."""
        return self._table(Step, self.changes, "act_by")

    def calls_table(self) -> DataFrame:
        """One row for each thing to say."""
        rows = [(call.kind, call.name, text) for call in self.calls for text in call.say]
        return frame(rows, ["kind", "name", "say"])

    def costs_table(self) -> DataFrame:
        """Each kind of cost on each stock, beside the undisrupted plan's."""
        lines, usual = self.result.lines, self.result.undisrupted.lines
        rows = [(*key, lines.get(key, 0.0), usual.get(key, 0.0)) for key in lines | usual]
        return frame(rows, ["kind", "stock", "cost", "undisrupted"])

    def events_table(self) -> DataFrame:
        """The event log."""
        return self._dated(frame(self.result.records, _EVENTS), "start", "end")

    def plot_gantt(self, ax: Axes | None = None) -> Axes:
        """The Gantt chart by supplier, line and order."""
        from relot.sim.charts import plot_gantt

        return plot_gantt(self.result, ax, title=self._title)

    def figure(self) -> Figure:
        """The Gantt chart with the stock curves."""
        from relot.sim.charts import timeline_figure

        return timeline_figure(self.result, title=self._title)

    def _workbook(self) -> bytes:
        from relot.scenarios.studies.run.plant.workbook import workbook_bytes

        return workbook_bytes(self.scenario, self.facts, self.view(), self.draw)

    def _warnings(self) -> list[str]:
        return [*super()._warnings(), *self.doubts]

    def to_dict(self) -> dict[str, Any]:
        """The result in plain types, as ``relot run --json`` prints it."""
        document = super().to_dict()
        steps = {step.id: step._asdict() for step in self.changes}
        return document | {
            "orders": [row | {"cause": self.facts.cause(row["id"])} for row in document["orders"]],
            "changes": [change | steps[change["id"]] for change in document["changes"]],
            **{
                name: [row._asdict() for row in getattr(self.facts, name)]
                for name in ("late_orders", "late_before", "calls", "proposals")
            },
            "harm_by_kind": self.facts.harm_by_kind,
            "undisrupted_costs": asdict(self.result.undisrupted.costs),
            "counts_unit_days": self.scenario.plant.counts_unit_days,
        }

    def view(self) -> View:
        """The result in words, tables and charts."""
        disturbed = bool(self.changes or trouble(self.scenario, self.facts))
        tables = ("changes", "jobs", "shipments", "orders", "calls", "costs", "events")
        remarks = list(self.remarks)
        if draw := self.draw:
            remarks.append(
                f"This is one random draw: replication {draw.replication} of seed {draw.seed}."
            )
        return View(
            self._title if disturbed else f"{self.scenario.name}: the undisrupted plan",
            answer=[*remarks, *answer(self.scenario, self.facts, self.waiting)],
            tables=plant_tables(self.facts, self._reasons(), disturbed=disturbed),
            charts=[Chart("gantt", "Timeline", self.figure, [(self.policy.label, self.result)])],
            data={name: getattr(self, f"{name}_table") for name in tables},
            files={"plan.xlsx": self._workbook},
            warnings=self._warnings(),
            scenario=self.scenario,
        )


def simulated(scenario: PlantScenario, spec: PolicySpec, draw: Draw | None = None) -> PlantResult:
    """The scenario's trouble under a policy. The user's own plan holds even with no trouble."""
    policy: Any = spec.create()
    if draw is not None:
        from relot.scenarios.experiments.draws import PlantDraw

        drawn = PlantDraw(scenario, draw.seed, draw.replication)
        return drawn.simulate(policy, review=spec.name == "manual")
    parts = scenario.disruptions, scenario.closures, scenario.outages
    return scenario.plant.simulate(policy, *parts, review=spec.name == "manual")


def run_plant(
    scenario: PlantScenario,
    policy: PolicyChoice | None,
    plan: str | PathLike[str] | None,
    draw: Draw | None,
) -> PlantRecovery:
    """Simulate a plant under a policy, or under the plan of an edited workbook."""
    if plan is None:
        spec = scenario.choose_policy(policy)
        with blaming(scenario.source):
            return PlantRecovery(scenario, spec, simulated(scenario, spec, draw), draw)
    from relot.scenarios.studies.run.plant.edits import read_edits

    if policy is not None and scenario.choose_policy(policy).name != "manual":
        cure = "the workbook is the plan, so no policy is asked; leave --policy or --plan out"
        raise bad_value("--plan", fspath(plan), cure)
    scenario = replace(scenario, inputs={*scenario.inputs, Path(plan).expanduser().absolute()})
    with blaming(fspath(plan)):
        edits = read_edits(plan, scenario, draw)
        replayed: Any = edits.policy
        spec = policy_spec(replayed)
        result = simulated(scenario, spec, draw)
    return PlantRecovery(
        scenario, spec, result, draw, remarks=(edits.remark(result),), doubts=edits.doubts
    )
