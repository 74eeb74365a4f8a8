"""Replications that failed, and the commands that replay them."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from relot.scenarios.experiments.design import Design
from relot.scenarios.experiments.replication import Case
from relot.scenarios.experiments.runner import Sample
from relot.scenarios.experiments.sweep import Point
from relot.scenarios.files.scenario import load_scenario
from relot.scenarios.output.words import shell_command
from relot.scenarios.tables.units import may_be_thousands
from relot.sim.errors import RelotError


@dataclass(frozen=True)
class Failure:
    """A replication that raised an error. ``replay`` runs it again on its own."""

    policy: str
    point: Point
    replication: int
    error: str
    replay: str


def failures(design: Design, cases: Sequence[Case], samples: Sequence[Sample]) -> Iterator[Failure]:
    """Every failure, in order of point, policy and replication."""
    for index, sample in enumerate(samples):
        if not sample.errors:
            continue
        label, point = design.label_of(index), design.point_of(index)
        command = _command(cases[index])
        for number, error in sorted(sample.errors.items()):
            draw = f"--seed {design.seed} --replication {number}"
            draw += f" --cycles {design.cycles}" * (not design.of_plant)
            where = f", point={point!r}" if point else ""
            call = f"result.replay({number}, {label!r}{where})"
            yield Failure(label, point, number, error, f"{command} {draw}" if command else call)


def _command(case: Case) -> str | None:
    """`relot run` with all that sets the case apart from its file, if that can be typed."""
    scenario, policy = case.scenario, case.policy.argument
    if not scenario.source or policy is None:
        return None
    try:
        on_file = load_scenario(scenario.source)
    except RelotError:
        return None
    settings = list(_changes("", on_file.document, scenario.document))
    if any(value is None for _, value in settings) or scenario.choose_policy(policy) != case.policy:
        return None
    words = [word for key, value in settings for word in ("--set", f"{key}={_toml(value)}")]
    return shell_command(["relot", "run", scenario.source, "--policy", policy, *words])


def _changes(key: str, old: Any, new: Any) -> Iterator[tuple[str, Any]]:
    if old is None and isinstance(new, dict):
        old = {}
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        old, new = dict(enumerate(old, 1)), dict(enumerate(new, 1))
    if isinstance(old, dict) and isinstance(new, dict) and (not key or old.keys() <= new.keys()):
        for part in {**old, **new}:
            yield from _changes(f"{key}.{part}".lstrip("."), old.get(part), new.get(part))
    elif old != new:
        yield key, new


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_toml(k)} = {_toml(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    text = json.dumps(value, default=str, ensure_ascii=False)
    return f"{text}0" if may_be_thousands(text) else text
