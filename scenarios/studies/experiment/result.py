"""The result of an experiment."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from relot.scenarios.experiments.findings import Findings, PolicyEstimates
from relot.scenarios.experiments.grid import MeasureGrid
from relot.scenarios.experiments.replication import Case, span_of
from relot.scenarios.experiments.sweep import Point
from relot.scenarios.output.view import Chart, Presentable, View
from relot.scenarios.output.words import percent
from relot.scenarios.studies.experiment.cautions import cautions
from relot.scenarios.studies.experiment.orders import plot_orders
from relot.scenarios.studies.experiment.presentation import experiment_view
from relot.sim.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from relot.scenarios.studies.run.run import Recovery

FORMAT = 1
MOST_CHARTS = 8


@dataclass(frozen=True, repr=False, eq=False)
class Experiment(Findings, Presentable):
    """What `experiment` found: estimates, differences, warnings, tables and charts."""

    _cases: Sequence[Case] = ()
    _stored_warnings: Sequence[str] | None = None

    def __repr__(self) -> str:
        design = self._design
        cycles = f" of {self.cycles:,} cycles" * (not design.of_plant)
        return (
            f"<Experiment {design.scenario.name!r}: {', '.join(design.labels)}; "
            f"{self.replications:,} replications{cycles}>"
        )

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Reasons not to take the figures at face value."""
        if self._stored_warnings is not None:
            return tuple(self._stored_warnings)
        warnings = [*self._design.sweep.warnings, *cautions(self._design, self._samples)]
        runs = len(self._samples) * self.replications
        if missing := sum(len(sample.missing()) for sample in self._samples):
            warnings.insert(
                0,
                f"The experiment is not complete: at least {missing:,} of {runs:,} runs have no "
                "result and are left out. It was stopped, or its failures.csv is lost or edited.",
            )
        if self.failures:
            first = self.failures[0]
            warnings.insert(
                0,
                f"{len(self.failures):,} of {runs:,} runs failed and are left out, which may bias "
                f"the figures. The first is replication {first.replication}: {first.error}",
            )
        if history := self._design.scenario.history:
            warnings += history.warnings
        if self.replications == 1:
            warnings.append("One replication gives no interval; raise --replications.")
        if self.precision and not self.precision.met:
            reached = self.precision.reached
            state = f"± {percent(reached)}" if reached < 10 else "not yet to be trusted"
            warnings.append(
                f"The precision of {percent(self.precision.asked)} was not reached: at the cap "
                f"of {self.replications:,} replications the widest interval is {state}. "
                f"Raise --max-replications{' or --cycles' * (not self._design.of_plant)}."
            )
        return tuple(warnings)

    def replay(self, replication: int, policy: str, *, point: Point | None = None) -> "Recovery":
        """Simulate one replication again in full, with its plan, log and Gantt chart."""
        from relot.scenarios.studies.run.run import run

        cycles = None if self._design.of_plant else self.cycles
        if not self._cases:
            count = f", cycles={cycles}" * bool(cycles)
            raise InputError(
                "a stored experiment holds no policy to replay; call run with the scenario, the "
                f"policy, seed={self.seed}{count} and replication={replication}"
            )
        scenario, spec = self._cases[self._design.find(policy, point)]
        recovery: Recovery = run(
            scenario, spec, cycles=cycles, seed=self.seed, replication=replication
        )
        return recovery

    def plot_intervals(
        self, ax: "Axes | None" = None, *, measure: str | None = None, point: Point | None = None
    ) -> "Axes":
        """Each policy's mean with its 95% interval."""
        from relot.scenarios.studies.experiment import charts

        return charts.plot_intervals(self._measure(measure), ax, point)

    def plot_distributions(
        self, ax: "Axes | None" = None, *, measure: str | None = None, point: Point | None = None
    ) -> "Axes":
        """The spread over the replications, with each policy's 95th percentile."""
        from relot.scenarios.studies.experiment import charts

        return charts.plot_distributions(self._measure(measure), ax, point)

    def plot_sweep(
        self, ax: "Axes | None" = None, *, key: str | None = None, measure: str | None = None
    ) -> "Axes":
        """A line for each policy over the values of one key, averaged over any others."""
        from relot.scenarios.studies.experiment import charts

        return charts.plot_sweep(self._measure(measure), ax, key)

    def plot_heat_map(
        self,
        ax: "Axes | None" = None,
        *,
        policy: str | None = None,
        x: str | None = None,
        y: str | None = None,
        measure: str | None = None,
    ) -> "Axes":
        """One policy over two keys, by default the cheapest over the first two."""
        from relot.scenarios.studies.experiment import charts

        return charts.plot_heat_map(self._measure(measure), ax, policy, x, y)

    def plot_tornado(
        self, ax: "Axes | None" = None, *, policy: str | None = None, measure: str | None = None
    ) -> "Axes":
        """How far each key moves one policy's result, by default the cheapest's."""
        from relot.scenarios.studies.experiment import charts

        return charts.plot_tornado(self._measure(measure), ax, policy)

    def plot_orders(self, ax: "Axes | None" = None, *, point: Point | None = None) -> "Axes":
        """For a plant, the chance of being on time of the orders that are most at risk."""
        entries = [self.estimates(label, point=point) for label in self._design.labels]
        if not (finished := [entry for entry in entries if entry.orders or entry.demand]):
            raise InputError("this chart needs a plant's orders, and a replication that finished")
        return plot_orders(entries, min(finished, key=lambda e: e.extra_per_year.mean), ax)

    def _measure(self, name: str | None) -> MeasureGrid:
        return MeasureGrid(self._design, self._samples, name)

    def to_dict(self) -> dict[str, Any]:
        """The result in plain types, as ``relot experiment --json`` prints it."""
        design, precision = self._design, self.precision
        return {
            "format": FORMAT,
            "scenario": design.scenario.name,
            "seed": self.seed,
            "replications": self.replications,
            "cycles": None if design.of_plant else self.cycles,
            "vary": {key: list(values) for key, values in design.sweep.values.items()},
            "precision": precision and {**asdict(precision), "met": precision.met},
            "policies": [
                {
                    "policy": entry.policy,
                    "options": dict(design.options[index]),
                    "point": dict(entry.point),
                    "years": span_of(design.scenario_of(index), self.cycles),
                    "replications": entry.replications,
                    "failed": entry.failed,
                    **{name: dict(vars(value)) for name, value in entry.measures.items()},
                    "tail": asdict(entry.tail),
                    **(_promised(entry) if design.of_plant else {}),
                }
                for index, entry in enumerate(self.policies)
            ],
            "differences": [asdict(difference) for difference in self.differences],
            "failures": [asdict(failure) for failure in self.failures],
            "warnings": list(self.warnings),
            "versions": dict(self.versions),
        }

    def view(self) -> View:
        """The result in words, tables and charts."""
        view = experiment_view(self, self._measure(None))
        charts = [Chart(name, title, partial(_drawn, plot)) for name, title, plot in self._charts()]
        return replace(view, charts=charts, warnings=self.warnings)

    def _charts(self) -> Iterator[tuple[str, str, Callable[[], "Axes"]]]:
        keys, single = list(self._design.sweep.values), self._design.sweep.one_at_a_time
        if not keys or single:
            yield "intervals", "Cost by policy", self.plot_intervals
            yield "distributions", "Spread of the cost", self.plot_distributions
            if any(x.orders or x.demand for x in self.policies[: len(self._design.labels)]):
                yield "on_time", "Orders at risk", self.plot_orders
        if len(keys) > 1:
            yield "tornado", "Sensitivities", self.plot_tornado
        for number, key in enumerate(keys[:MOST_CHARTS], 1):
            yield f"sweep_{number}", f"Cost by {key}", partial(self.plot_sweep, key=key)
        if len(keys) > 1 and not single:
            for number, label in enumerate(self._design.labels[:MOST_CHARTS], 1):
                plot = partial(self.plot_heat_map, policy=label)
                yield f"heat_map_{number}", f"Cost under {label}", plot


def _promised(entry: PolicyEstimates) -> dict[str, Any]:
    dated = [asdict(x) | {"date_90": x.date_90 and x.date_90.isoformat()} for x in entry.orders]
    return {"orders": dated, "demand": [asdict(one) for one in entry.demand]}


def _drawn(plot: Callable[[], "Axes"]) -> Any:
    return plot().figure
