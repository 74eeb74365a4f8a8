"""The policies that can be named, with their options."""

import inspect
from dataclasses import dataclass
from typing import Any

from relot.policies.loading.lookup import find_text
from relot.policies.loading.options import is_required, parameters_of
from relot.policies.loading.registry import BUILT_IN, registered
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
    origins = {name: ", ".join(packages) for name, packages in registered().items()}
    return tuple(_info(*each) for each in (dict.fromkeys(BUILT_IN, "built in") | origins).items())


def _info(name: str, origin: str) -> PolicyInfo:
    try:
        policy = find_text(name, allow_code=False).load()
    except RelotError as error:
        return PolicyInfo(name, origin, problem=str(error))
    summary = " ".join(inspect.cleandoc(policy.__doc__ or "").split("\n\n")[0].split())
    if summary.startswith(f"{getattr(policy, '__name__', '')}("):
        summary = ""  # A dataclass without a docstring is given its signature as one.
    options = tuple(
        PolicyOption(key, True) if is_required(p) else PolicyOption(key, False, p.default)
        for key, p in parameters_of(policy).items()
        if p.kind is not p.VAR_KEYWORD
    )
    return PolicyInfo(name, origin, summary, options)
