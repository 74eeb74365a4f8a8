"""`run`: one simulation of a scenario."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from relot.policies.loading.spec import PolicyChoice, PolicySpec
from relot.scenarios.experiments.limits import DEFAULT_CYCLES, DEFAULT_SEED
from relot.scenarios.files.scenario import Scenario, ScenarioLike, load_scenario
from relot.scenarios.output.presenting import Axes, DataFrame, Figure
from relot.scenarios.output.view import Chart, Presentable, View
from relot.scenarios.output.words import instant, money, ranges, units
from relot.scenarios.output.writing import write_files
from relot.scenarios.studies.run.costs import saving_caveats
from relot.scenarios.studies.run.news import news_sentences
from relot.scenarios.studies.run.sentences import answer
from relot.scenarios.studies.run.tables import run_tables
from relot.sim import Costs, Lot, Result, Service, simulate
from relot.sim.errors import InputError, LimitError, PlanError, bad_value, checked_count
from relot.sim.limits import MAX_CYCLES

Cycles = tuple[int, int]


@dataclass(frozen=True)
class Draw:
    """Which replication of an experiment a run replays."""

    seed: int
    replication: int
    cycles: int


@dataclass(frozen=True, repr=False)
class Recovery(Presentable):
    """A simulated scenario. ``result`` holds the event log and the ledger in full."""

    scenario: Scenario
    policy: PolicySpec
    result: Result
    draw: Draw | None = None
    chart_cycles: Cycles | None = None

    def __repr__(self) -> str:
        extra = f"extra {self.costs.extra:,.1f}"
        return f"<Recovery {self.scenario.name!r}, {self.policy.label}: {extra}>"

    @property
    def costs(self) -> Costs:
        """What the simulated cycles cost."""
        return self.result.costs

    @property
    def service(self) -> Service:
        """What the customers saw."""
        return self.result.service

    @property
    def lots(self) -> tuple[Lot, ...]:
        """One entry a cycle, from cycle 1."""
        return self.result.lots

    def lots_table(self) -> DataFrame:
        """The lots, with times in years and, if the scenario has a start, also as dates."""
        times = ("supplier_start", "departure", "arrival", "start", "finish", "due")
        return self._dated(self.result.lots_table(), *times)

    def events_table(self) -> DataFrame:
        """The event log, with times in years and, if the scenario has a start, also as dates."""
        return self._dated(self.result.events_table(), "start", "end")

    def _dated(self, table: DataFrame, *columns: str) -> DataFrame:
        start = self.scenario.start
        if start is not None:
            for column in columns:
                dates = [None if time != time else instant(time, start) for time in table[column]]
                table[f"{column}_date"] = dates
        return table

    def plot_gantt(self, ax: Axes | None = None, *, cycles: Cycles | None = None) -> Axes:
        """The Gantt chart, of all cycles or of a (first, last) range."""
        from relot.sim.charts import plot_gantt

        return plot_gantt(self.result, ax, title=self._title, **self._axis(cycles))

    def plot_stock(self, ax: Axes | None = None, *, cycles: Cycles | None = None) -> Axes:
        """Stock and backlog over time."""
        from relot.sim.charts import plot_stock

        return plot_stock(self.result, ax, **self._axis(cycles))

    def figure(self, *, cycles: Cycles | None = None) -> Figure:
        """The Gantt chart above stock and backlog, on one time axis."""
        from relot.sim.charts import timeline_figure

        return timeline_figure(self.result, title=self._title, **self._axis(cycles))

    def _axis(self, cycles: Cycles | None) -> dict[str, Any]:
        return {"start": self.scenario.start, "cycles": cycles or self.chart_cycles}

    def write_workbook(self, path: str | PathLike[str], *, overwrite: bool = False) -> Path:
        """Write the plan that was priced as an xlsx workbook, with its dates."""
        file, inputs = Path(path), self.scenario.inputs
        return write_files(file.parent, {file.name: self._workbook()}, overwrite, inputs)[0]

    def _workbook(self) -> bytes:
        from relot.scenarios.studies.run.workbook import workbook_bytes

        return workbook_bytes(self.scenario, self.result, self.view())

    @property
    def _title(self) -> str:
        options = self.policy.label.removeprefix(self.policy.name).lstrip(",")
        return f"{self.scenario.name}: policy {self.policy.name}" + f" ({options})" * bool(options)

    def to_dict(self) -> dict[str, Any]:
        """The result in plain types, as ``relot run --json`` prints it."""
        start = self.scenario.start
        return {
            "scenario": self.scenario.name,
            "start": start and start.isoformat(),
            **self.result.to_dict(),
            "policy": self.policy.name,
            "policy_options": self.policy.options,
            "draw": self.draw and dict(vars(self.draw)),
            "warnings": self._warnings(),
        }

    def _warnings(self) -> list[str]:
        warnings, result = list(self.scenario.warnings), self.result
        if (self.scenario.risks or self.scenario.history) and self.draw is None:
            what = "shipment records" if self.scenario.history else "random risks"
            warnings.append(
                f"The scenario's {what} are left out of this run; --seed 1 adds one draw of "
                "them, and relot experiment many."
            )
        elif self.scenario.history:
            warnings += self.scenario.history.warnings
        warnings += saving_caveats(result.chain, [result.costs.extra])
        listed = {disruption.shipment for disruption in self.scenario.disruptions}
        if missed := [e.cycle for e in result.log.select("missed") if e.cycle in listed]:
            warnings.append(
                f"The plan skips shipment {ranges(missed)}, so the disruption there has no effect."
            )
        maker = result.chain.manufacturer
        spare = sum(lot.received - maker.material_per_unit * lot.quantity for lot in result.lots)
        if maker.material_holding_cost and spare > 1e-3 * result.chain.ideal.supplier_lot_size:
            warnings.append(
                f"The plan leaves {units(spare)} spare units of material in the store. Holding "
                f"them after cycle {result.cycles:,} costs another "
                f"{money(spare * maker.material_holding_cost)} a year."
            )
        answered = any(state.hit_cycle is not None for state, _ in result.replans)
        if self.policy.name == "manual" and not answered:
            warnings.append(
                "Your own plan was not applied: it starts with the first news of a delay or a "
                "loss, and there was none."
            )
        return warnings

    def view(self) -> View:
        """The result in words, tables and charts."""
        result, start = self.result, self.scenario.start
        sentences = answer(result, news_sentences(self.scenario, result), start)
        if self.draw and self.scenario.history and not self.scenario.history.is_random:
            sentences.append(self.scenario.history.description)
        elif self.draw:
            sentences.append(
                f"This is one random draw for {self.draw.cycles:,} shipments: replication "
                f"{self.draw.replication} of seed {self.draw.seed}."
            )
        timelines = ((self.policy.label, result),)
        return View(
            self._title,
            answer=sentences,
            tables=run_tables(result, self.policy.label, start),
            charts=[Chart("gantt", "Timeline", self.figure, timelines, self.chart_cycles)],
            data={
                "lots": self.lots_table,
                "events": self.events_table,
                "costs_by_stage": result.costs_by_stage,
                "costs_by_cycle": result.costs_by_cycle,
            },
            files={"plan.xlsx": self._workbook},
            warnings=self._warnings(),
            scenario=self.scenario,
        )


def run(
    scenario: ScenarioLike,
    policy: PolicyChoice | None = None,
    *,
    cycles: int | None = None,
    seed: int | None = None,
    replication: int | None = None,
    chart_cycles: Cycles | None = None,
) -> Recovery:
    """Simulate a scenario until the chain has recovered, and for at least ``cycles`` cycles.

    ``seed`` and ``replication`` replay one replication of an experiment. Without them, risks and
    history are drawn only if the scenario lists no disruption or closure of its own.
    """
    scenario = load_scenario(scenario)
    spec, draw = scenario.choose_policy(policy), _draw(scenario, cycles, seed, replication)
    disruptions = scenario.disruptions
    if draw is not None:
        from relot.scenarios.experiments.draws import draw_disruptions

        disruptions, cycles = tuple(draw_disruptions(scenario, **vars(draw))), draw.cycles
    least = 1 if cycles is None else cycles
    try:
        result = simulate(
            scenario.chain, disruptions, spec.create(), closures=scenario.closures, cycles=least
        )
    except (InputError, LimitError, PlanError) as error:
        if not scenario.source:
            raise
        raise type(error)(f"{scenario.source}: {error}") from error
    if chart_cycles and not 1 <= chart_cycles[0] <= min(chart_cycles[1], result.cycles):
        cure = f"give a first and a last cycle within the {result.cycles:,} that were simulated"
        raise bad_value("chart cycles", "{}-{}".format(*chart_cycles), cure)
    return Recovery(scenario, spec, result, draw, chart_cycles)


def _draw(
    scenario: Scenario, cycles: int | None, seed: int | None, replication: int | None
) -> Draw | None:
    if cycles is not None:
        checked_count("cycles", cycles, most=MAX_CYCLES)
    history, asked = scenario.history, seed is not None or replication is not None
    listed = scenario.disruptions or scenario.closures
    if not (history or scenario.risks) or (listed and not asked):
        return None
    if cycles is None:
        cycles = history.length if history and not history.is_random else DEFAULT_CYCLES
    seed = DEFAULT_SEED if seed is None else seed
    return Draw(seed, 1 if replication is None else replication, cycles)
