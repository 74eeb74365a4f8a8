"""What an experiment runs: each policy at each point of the sweep, on one seed."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any

from relot.policies.loading.spec import PolicyChoice, PolicySpec, policy_spec
from relot.scenarios.experiments.draws import PlantDraw, is_steady
from relot.scenarios.experiments.limits import (
    DEFAULT_CYCLES,
    DEFAULT_REPLICATIONS,
    DEFAULT_WORK,
    MAX_ORDER_RUNS,
    MAX_POLICIES,
    MAX_REPLANNED_ROWS,
)
from relot.scenarios.experiments.replication import Case, measures_of, span_of
from relot.scenarios.experiments.sweep import Point, Sweep
from relot.scenarios.files.scenario import PlantScenario, Scenario
from relot.sim.errors import (
    InputError,
    LimitError,
    RelotError,
    bad_value,
    checked_number,
    suggestion,
)
from relot.sim.limits import MAX_YEARS

DEFAULT_POLICIES = ("wait", "catch-up", "paper")
"""`optimize` solves a problem at every disruption, so it runs only when it is named."""

PLANT_POLICIES = ("wait", "resequence")
_SLOWER = {"wait": 1, "optimize": 1_000}

Policies = Iterable[PolicyChoice] | PolicyChoice | None


@dataclass(frozen=True)
class Design:
    """``scenarios`` has one entry a point, and ``options`` one a case.

    The cases are every policy at the first point, then every policy at the second, and on.
    """

    scenario: Scenario
    labels: tuple[str, ...]
    sweep: Sweep
    seed: int
    cycles: int
    scenarios: Sequence[Scenario]
    options: Sequence[dict[str, Any]]

    @property
    def of_plant(self) -> bool:
        """Whether the scenario is a plant, for which ``cycles`` is 1 and means nothing."""
        return isinstance(self.scenario, PlantScenario)

    @property
    def measures(self) -> tuple[str, ...]:
        """What each replication yields."""
        return measures_of(self.scenario)

    @property
    def per(self) -> str:
        """What follows a cost in words. A list of orders has its costs in all."""
        return " a year" * is_steady(self.scenario)

    def cost(self, kind: str) -> str:
        """The measure that readers are shown for a kind of cost."""
        return kind + "_per_year" * bool(self.per)

    def scale(self, point: int) -> float:
        """What turns a cost a year at a point into the one that readers are shown."""
        return 1.0 if self.per else span_of(self.scenarios[point], self.cycles)

    def index(self, point: int, policy: int) -> int:
        """The case of a policy at a point. All three count from 0."""
        return point * len(self.labels) + policy

    def label_of(self, index: int) -> str:
        """The policy of a case."""
        return self.labels[index % len(self.labels)]

    def point_of(self, index: int) -> Point:
        """The point of a case."""
        return self.sweep.points[index // len(self.labels)]

    def scenario_of(self, index: int) -> Scenario:
        """The scenario of a case."""
        return self.scenarios[index // len(self.labels)]

    def find(self, label: str, point: Point | None) -> int:
        """The case of a policy at a point."""
        return self.index(self.find_point(point), self.find_policy(label))

    def find_policy(self, label: str) -> int:
        """The place of a policy, by its label."""
        if label not in self.labels:
            raise bad_value("policy", label, suggestion(str(label), self.labels))
        return self.labels.index(label)

    def find_point(self, point: Point | None) -> int:
        """The place of a point of the sweep. None is the first."""
        if point is None:
            return 0
        if point not in self.sweep.points:
            raise bad_value("point", point, f"give one such as {self.sweep.points[-1]}")
        return self.sweep.points.index(point)


def default_cycles(scenario: Scenario) -> int:
    """A history that is replayed is replayed whole."""
    if isinstance(scenario, PlantScenario):
        return 1
    history = scenario.history
    return history.length if history and not history.is_random else DEFAULT_CYCLES


def default_replications(scenario: Scenario, policies: Iterable[PolicySpec]) -> int:
    """Fewer, in tens, where a plant is slow to replan."""
    if not isinstance(scenario, PlantScenario):
        return DEFAULT_REPLICATIONS
    tens = DEFAULT_WORK // (10 * sum(work_of(scenario, spec) for spec in policies))
    return min(10 * max(int(tens), 1), DEFAULT_REPLICATIONS)


def work_of(scenario: PlantScenario, spec: PolicySpec) -> float:
    """The work of a replication, in rows replanned by `wait`. Seconds would differ by machine."""
    draws = [PlantDraw(scenario, 0, number) for number in range(1, 6)]
    replans = _SLOWER.get(spec.name, 5) * sum(draw.news() for draw in draws) / len(draws)
    return 3 * (30 + len(scenario.plant.plan.queue())) + replans * (30 + draws[0].rows_in_view())


def over_years(scenario: Scenario, years: float | None, cycles: int | None) -> Scenario:
    """A plant whose steady demand lasts so many years. Only the chain has ``cycles``."""
    if not isinstance(scenario, PlantScenario):
        if years is not None:
            raise bad_value("--years", years, "this is for plants; give the chain --cycles")
        return scenario
    if cycles is not None:
        cure = "a plant has no cycles; it runs through its orders, or --years of steady demand"
        raise bad_value("--cycles", cycles, cure)
    if years is None:
        return scenario
    if not (rows := scenario.document.get("demand")):
        cure = "this is how long steady demand lasts; add a [[demand]], or leave it out"
        raise bad_value("--years", years, cure)
    until = f"{checked_number('--years', years, positive=True, most=MAX_YEARS):.6f} years"
    return scenario.replace({f"demand.{n}.until": until for n in range(1, len(rows) + 1)})


def check_plant(scenario: Scenario, runs: int) -> None:
    """Refuse a plant whose replications are past the limits of size."""
    if not isinstance(scenario, PlantScenario):
        return
    plan, draw = scenario.plant.plan, PlantDraw(scenario)
    steady = is_steady(scenario)
    if not plan.orders:
        raise InputError(f"{scenario.source or scenario.name}: add an [[order]] or a [[demand]]")
    if runs * len(plan.orders) > MAX_ORDER_RUNS:
        raise LimitError(
            f"{runs:,} runs of {len(plan.orders):,} orders are past the limit of "
            f"{MAX_ORDER_RUNS:,} orders in all; use fewer replications, or a smaller sweep"
        )
    if (rows := draw.rows_in_view()) * (news := draw.news()) > MAX_REPLANNED_ROWS:
        raise LimitError(
            f"replanning {rows:,} jobs, shipments and orders about {news:,} times in a replication "
            f"is past the limit of {MAX_REPLANNED_ROWS:,} rows; "
            + ("use more replications of fewer --years" if steady else "list fewer weeks of orders")
        )


def chosen_policies(scenario: Scenario, policies: Policies) -> list[PolicySpec]:
    """The policies that were named, or else the quick built-in ones and the scenario's own."""
    if policies is None:
        plant = isinstance(scenario, PlantScenario)
        specs = [scenario.choose_policy(n) for n in (PLANT_POLICIES if plant else DEFAULT_POLICIES)]
        # A plan of one's own is written for one disruption, and fits no other.
        own = "name" in scenario.document.get("policy", {}) and scenario.policy.name != "manual"
        own = own and not (plant and scenario.policy.name == "optimize")
        return [*specs, scenario.policy] if own and scenario.policy not in specs else specs
    several = isinstance(policies, Iterable) and not isinstance(policies, str | PathLike)
    choices: list[PolicyChoice] = list(policies) if several else [policies]  # type: ignore[arg-type, list-item]
    if not choices:
        raise bad_value("policies", choices, "give at least one policy")
    if len(choices) > MAX_POLICIES:
        raise LimitError(
            f"{len(choices):,} policies are past the limit of {MAX_POLICIES}; "
            "sweep a policy's options with --vary instead"
        )
    return [scenario.choose_policy(choice) for choice in choices]


def make_design(
    scenario: Scenario, policies: Sequence[PolicySpec], sweep: Sweep, seed: int, cycles: int
) -> tuple[Design, list[Case]]:
    """Check every point of the sweep before anything runs."""
    options = {key: key.removeprefix("policy.") for key in sweep.values if key[:7] == "policy."}
    takers = {key: _takers(policies, name, sweep.values[key][0]) for key, name in options.items()}
    cases = []
    try:
        changes = [{k: v for k, v in point.items() if k not in options} for point in sweep.points]
        scenarios = _on_equal_draws([scenario.replace(c) if c else scenario for c in changes])
        for point, changed in zip(sweep.points, scenarios, strict=True):
            for index, spec in enumerate(policies):
                given = {options[k]: v for k, v in point.items() if index in takers.get(k, ())}
                cases.append(Case(changed, spec.with_options(given)))
    except RelotError as error:
        raise type(error)(f"cannot sweep: {error}") from error
    chosen = [case.policy.options for case in cases]
    return Design(scenario, _labels(policies), sweep, seed, cycles, scenarios, chosen), cases


def _on_equal_draws(scenarios: list[Scenario]) -> list[Scenario]:
    """Name each risk whose kinds of distribution vary, as these would otherwise redraw it."""
    names = {
        f"risk.{number}.name": f"swept risk {number}"
        for number, risks in enumerate(zip(*(each.risks for each in scenarios), strict=False), 1)
        if len({risk.stream for risk in risks}) > 1 and not any(risk.name for risk in risks)
    }
    return [each.replace(names) for each in scenarios] if names else scenarios


def _takers(policies: Sequence[PolicySpec], option: str, value: object) -> set[int]:
    """The policies that have an option. The others run unchanged beside them."""
    takers, refusals = set(), []
    for index, spec in enumerate(policies):
        try:
            policy_spec(spec, {option: value})
            takers.add(index)
        except InputError as error:
            if "has no such option" not in str(error):
                raise InputError(f"cannot sweep: {error}") from error
            refusals.append(str(error))
    if not takers:
        raise InputError("\n".join(f"cannot sweep: {text}" for text in dict.fromkeys(refusals)))
    return takers


def _labels(policies: Sequence[PolicySpec]) -> tuple[str, ...]:
    """Each policy's name, with its options or a number only where two would read alike."""
    names = Counter(spec.name for spec in policies)
    labels, seen = [], Counter[str]()
    for spec in policies:
        label = spec.name if names[spec.name] == 1 else spec.label
        seen[label] += 1
        labels.append(label if seen[label] == 1 else f"{label} ({seen[label]})")
    return tuple(labels)
