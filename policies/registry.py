"""Finding a policy by its name."""

import inspect
from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any

from relot.sim.errors import InputError, bad_value, suggestion
from relot.sim.state import PolicyLike

BUILT_IN = {
    "paper": "relot.policies.paper:Paper",
    "wait": "relot.policies.wait:Wait",
    "catch-up": "relot.policies.catch_up:CatchUp",
    "manual": "relot.policies.manual:Manual",
}
DEFAULT_POLICY = "paper"


def make_policy(name: str, options: Mapping[str, Any] | None = None) -> PolicyLike:
    """A fresh instance of the policy with this name."""
    key = name.strip().lower().replace("_", "-")
    if key not in BUILT_IN:
        raise bad_value("policy.name", name, f"no such policy; {suggestion(name, BUILT_IN)}")
    module, attribute = BUILT_IN[key].split(":")
    factory: Callable[..., PolicyLike] = getattr(import_module(module), attribute)
    options, parameters = dict(options or {}), inspect.signature(factory).parameters
    for option, value in options.items():
        if option not in parameters:
            cure = suggestion(option, parameters) if parameters else "it takes none, so remove it"
            raise bad_value(f"policy.{option}", value, f"policy {key!r} has no such option; {cure}")
    for option, parameter in parameters.items():
        if parameter.default is parameter.empty and option not in options:
            raise InputError(f"policy.{option} is missing: policy {key!r} needs it")
    return factory(**options)
