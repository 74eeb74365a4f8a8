"""A plant's stress test, and its result."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from relot.policies.loading.spec import PolicyChoice, PolicySpec
from relot.scenarios.files.scenario import PlantScenario
from relot.scenarios.output.presenting import Axes, DataFrame, Progress, chart, frame
from relot.scenarios.output.view import Presentable, View
from relot.scenarios.output.words import days
from relot.scenarios.studies.choices import duration, general_policy
from relot.scenarios.studies.stress.plant.exposure import Exposure, exposures
from relot.scenarios.studies.stress.plant.graph import graph
from relot.scenarios.studies.stress.plant.wording import Wording, soonest_first
from relot.sim.errors import bad_value, checked_count
from relot.sim.limits import MAX_YEARS

DEFAULT_OUTAGE = "2 weeks"


@dataclass(frozen=True, repr=False)
class PlantStress(Presentable):
    """A plant's ``exposures``, the most harmful first, for an ``outage`` of so many years."""

    scenario: PlantScenario
    policy: PolicySpec
    outage: float
    exposures: tuple[Exposure, ...]

    def __repr__(self) -> str:
        count, length = len(self.exposures), days(self.outage)
        return f"<PlantStress under {self.policy.label}: {count:,} exposures to {length}>"

    @cached_property
    def by_time_to_survive(self) -> tuple[Exposure, ...]:
        """Those that have a limit, the shortest first."""
        return tuple(soonest_first(self.exposures))

    @property
    def time_to_survive(self) -> float | None:
        """The shortest of all, in years."""
        return next((each.limit for each in self.by_time_to_survive), None)

    @cached_property
    def _wording(self) -> Wording:
        return Wording(self.scenario.plant, self.policy, self.outage, self.exposures)

    def table(self) -> DataFrame:
        """One row for each exposure."""
        rows = (
            {k: "; ".join(x) if isinstance(x, tuple) else x for k, x in vars(each).items()}
            for each in self.exposures
        )
        return frame(rows, list(Exposure.__annotations__))

    def plot_harm(self, ax: Axes | None = None) -> Axes:
        """The most harmful exposures."""
        from relot.scenarios.studies.stress.plant.charts import plot_harm

        return plot_harm(self._wording, ax)

    def plot_survival(self, ax: Axes | None = None) -> Axes:
        """The shortest times to survive."""
        from relot.scenarios.studies.stress.plant.charts import plot_survival

        return plot_survival(self._wording, self.outage, ax)

    def plot_network(self, ax: Axes | None = None) -> Axes:
        """Suppliers and stocks, coloured by the harm of waiting."""
        from relot.scenarios.studies.stress.plant.charts import plot_graph

        return plot_graph(graph(self.scenario.plant, self.exposures), self._wording, ax)

    def to_dict(self) -> dict[str, Any]:
        """The result in plain types."""
        return {
            "scenario": self.scenario.name,
            "policy": self.policy.name,
            "options": self.policy.options,
            "outage": self.outage,
            "time_to_survive": self.time_to_survive,
            "answer": self._wording.answer(),
            "exposures": [
                {k: list(x) if isinstance(x, tuple) else x for k, x in vars(each).items()}
                for each in self.exposures
            ],
        }

    def view(self) -> View:
        """The worst exposures, then the rankings."""
        return View(
            f"{self.scenario.name}: stress test under {self.policy.label}",
            self._wording.answer(),
            self._wording.tables(),
            [
                chart("harm", f"The harm of {days(self.outage)}", self.plot_harm),
                chart("survival", "Time to survive", self.plot_survival),
                chart("network", "Where the plant is exposed", self.plot_network),
            ],
            {"exposures": self.table},
            scenario=self.scenario,
        )


def stress_plant(
    scenario: PlantScenario,
    policy: PolicyChoice | None,
    outage: float | str | None,
    top: int | None,
    progress: Progress,
) -> PlantStress:
    """`stress` for a plant."""
    # A search for each of hundreds of failures takes hours, and a typed plan answers only one.
    if policy is None and top is None and scenario.policy.name in ("optimize", "manual"):
        policy = "wait"
    spec = asked = general_policy(scenario, policy)
    length = duration("--outage", DEFAULT_OUTAGE if outage is None else outage)
    if not 0 < length <= MAX_YEARS:
        cure = f'give a length above 0 and of at most {MAX_YEARS} years, such as "2 weeks"'
        raise bad_value("--outage", outage, cure)
    if top is not None:
        checked_count("--top", top, most=10**9)
        if spec.argument == "wait":
            cure = "wait answers every failure; leave this out, or add --policy optimize"
            raise bad_value("--top", top, cure)
    if (spec.argument or "").partition(",")[0] == "optimize":
        asked = spec.with_options({"explain": False})
    found = exposures(scenario.plant, asked, length, top, progress)
    return PlantStress(scenario, spec, length, tuple(found))
