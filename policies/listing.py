"""The policies that can be named, with their options."""

import inspect
from dataclasses import dataclass
from typing import Any

from relot.policies.lookup import find_text
from relot.policies.options import is_required, parameters_of, split_options
from relot.policies.registry import BUILT_IN, registered
from relot.sim.errors import RelotError


@dataclass(frozen=True)
class PolicyOption:
    """One option of a policy. A required one has no default."""

    name: str
    required: bool
    default: Any = None


@dataclass(frozen=True)
class PolicyInfo:
    """A policy's name, origin, first line of documentation and options.

    ``problem`` says why a registered policy cannot be loaded, if so.
    """

    name: str
    origin: str
    summary: str = ""
    options: tuple[PolicyOption, ...] = ()
    problem: str | None = None


def list_policies() -> tuple[PolicyInfo, ...]:
    """The built-in policies, then the registered ones. A broken package does not hide the rest."""
    infos = [describe(name, "built in") for name in BUILT_IN]
    for name, packages in registered().items():
        origin = ", ".join(packages)
        try:
            infos.append(describe(name, origin))
        except RelotError as error:
            infos.append(PolicyInfo(name, origin, problem=str(error)))
    return tuple(infos)


def describe(text: str, origin: str) -> PolicyInfo:
    """Describe the policy that a text names, even one whose required options are not given."""
    found = find_text(split_options(text)[0], allow_code=True)
    policy = found.load()
    summary = " ".join(inspect.cleandoc(policy.__doc__ or "").split("\n\n")[0].split())
    if summary.startswith(f"{getattr(policy, '__name__', '')}("):
        summary = ""  # A dataclass without a docstring is given its signature as one.
    options = tuple(
        PolicyOption(name, True) if is_required(p) else PolicyOption(name, False, p.default)
        for name, p in parameters_of(policy).items()
        if p.kind is not p.VAR_KEYWORD
    )
    return PolicyInfo(found.name, origin, summary, options)
