"""What the analyses share: the policies to try, their labels, and the delays to try them on."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from relot.policies.loading.spec import PolicyChoice, PolicySpec
from relot.scenarios.files.scenario import PlantScenario, Scenario, ScenarioLike, load_scenario
from relot.scenarios.tables.units import parse_duration
from relot.sim.errors import InputError, LimitError, checked_number
from relot.sim.limits import DAYS_PER_YEAR

SIMPLE_POLICIES = ("paper", "wait", "catch-up")
PLANT_POLICIES = ("wait", "resequence")
MAX_POLICIES = 50


def as_list(values: Iterable[Any]) -> list[Any]:
    """The values, or the one value that was given in place of several."""
    several = isinstance(values, Iterable) and not isinstance(values, str)
    return list(values) if several else [values]


def labelled(scenario: Scenario, choices: Iterable[PolicyChoice]) -> dict[str, PolicySpec]:
    """Each distinct policy under its name, with its options where the name alone is not enough."""
    specs = list(dict.fromkeys(scenario.choose_policy(choice) for choice in as_list(choices)))
    if not specs:
        raise InputError("policies is empty: name at least one, or leave it out for the usual ones")
    if len(specs) > MAX_POLICIES:
        raise LimitError(
            f"{len(specs):,} policies are past the limit of {MAX_POLICIES}; name fewer"
        )
    labels: Sequence[str] = [spec.name for spec in specs]
    for fuller in (
        [spec.label for spec in specs],
        [spec.argument or spec.label for spec in specs],
        [f"{spec.label} #{number}" for number, spec in enumerate(specs, 1)],
    ):
        counts = Counter(labels)
        labels = [new if counts[old] > 1 else old for old, new in zip(labels, fuller, strict=True)]
    return dict(zip(labels, specs, strict=True))


def general_policy(scenario: Scenario, choice: PolicyChoice | None) -> PolicySpec:
    """A policy that can answer any disruption, which a typed plan cannot."""
    spec = scenario.choose_policy(choice)
    if (spec.argument or "").startswith("manual,"):
        raise InputError(
            "policy 'manual' is a plan for one disruption, and this tries many; "
            "choose another, for instance with --policy optimize"
        )
    return spec


def for_chain_only(scenario: Scenario, **flags: object) -> None:
    """Refuse any of these flags that is given for a plant."""
    for name, value in flags.items():
        if value is not None and isinstance(scenario, PlantScenario):
            raise InputError(
                f"--{name.replace('_', '-')} is only for the two-stage chain, and "
                f"{scenario.source or scenario.name} is a plant, which has no cycles; leave it out"
            )


def chain_scenario(scenario: ScenarioLike, what: str, instead: str) -> Scenario:
    """Load a scenario for a study that does not apply to a plant, and name one that does."""
    loaded = load_scenario(scenario)
    if isinstance(loaded, PlantScenario):
        raise InputError(
            f"{loaded.source or loaded.name} is a plant, and {what} applies only to the "
            f"two-stage chain; {instead}"
        )
    return loaded


def same_cost(scenario: Scenario, first: float, second: float) -> bool:
    """Whether two costs differ by rounding alone."""
    is_plant = isinstance(scenario, PlantScenario)
    usual = 1.0 if is_plant else scenario.chain.ideal.cycle_cost
    return abs(first - second) <= 1e-7 * max(abs(first), usual)


def duration(field: str, value: float | str) -> float:
    """Years, or text with a unit."""
    return parse_duration(field, value) if isinstance(value, str) else checked_number(field, value)


def round_steps(longest: float, steps: int) -> list[float]:
    """About ``steps`` equal steps of a round number of days, from 0 to ``longest`` or beyond."""
    rough = longest * DAYS_PER_YEAR / steps
    power = 10.0 ** math.floor(math.log10(rough))
    step = min(
        (power * digit for digit in (1, 2, 3, 5, 10)), key=lambda s: abs(math.log(s / rough))
    )
    return [n * step / DAYS_PER_YEAR for n in range(math.ceil(steps * rough / step - 1e-9) + 1)]
