"""One simulation of the two-stage chain, in words, tables and charts."""

from dataclasses import dataclass
from typing import Any

from relot.scenarios.output.presenting import Axes, DataFrame, Figure
from relot.scenarios.output.view import Chart, View
from relot.scenarios.output.words import money, ranges, units
from relot.scenarios.studies.run.costs import saving_caveats
from relot.scenarios.studies.run.news import news_sentences
from relot.scenarios.studies.run.sentences import answer
from relot.scenarios.studies.run.simulated import Simulated
from relot.scenarios.studies.run.tables import run_tables
from relot.sim import Lot, Result

Cycles = tuple[int, int]


@dataclass(frozen=True, repr=False)
class Recovery(Simulated[Result]):
    """A simulated scenario. ``result`` holds the event log and the ledger in full."""

    chart_cycles: Cycles | None = None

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

    def _workbook(self) -> bytes:
        from relot.scenarios.studies.run.workbook import workbook_bytes

        return workbook_bytes(self.scenario, self.result, self.view())

    def _warnings(self) -> list[str]:
        warnings, result = super()._warnings(), self.result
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
            tables=[*run_tables(result, self.policy.label, start), *self._reasons()],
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
