"""What an experiment runs: each policy at each point of the sweep, on one seed."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any

from relot.policies.loading.spec import PolicyChoice, PolicySpec, policy_spec
from relot.scenarios.experiments.limits import DEFAULT_CYCLES, MAX_POLICIES
from relot.scenarios.experiments.replication import Case
from relot.scenarios.experiments.sweep import Point, Sweep
from relot.scenarios.files.scenario import Scenario
from relot.sim.errors import InputError, LimitError, RelotError, bad_value, suggestion

DEFAULT_POLICIES = ("wait", "catch-up", "paper")
"""`optimize` solves a problem at every disruption, so it runs only when it is named."""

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
    history = scenario.history
    return history.length if history and not history.is_random else DEFAULT_CYCLES


def chosen_policies(scenario: Scenario, policies: Policies) -> list[PolicySpec]:
    """The policies that were named, or else the quick built-in ones and the scenario's own."""
    if policies is None:
        specs = [scenario.choose_policy(name) for name in DEFAULT_POLICIES]
        # A plan of one's own is written for one disruption, and fits no other.
        own = "name" in scenario.document.get("policy", {}) and scenario.policy.name != "manual"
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
