"""A chosen policy with its options, from which each run makes a fresh instance."""

import hashlib
import inspect
import os
from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

from relot.policies.loading.lookup import Found, find_object, find_text, users_code
from relot.policies.loading.objects import digest, packed, unpacked
from relot.policies.loading.options import check_options, split_options, value_text
from relot.policies.loading.registry import DEFAULT_POLICY
from relot.sim.chain.plan import Plan
from relot.sim.chain.state import Policy, PolicyLike, State
from relot.sim.errors import InputError, bad_value, shown


@dataclass(frozen=True, eq=False, repr=False)
class PolicySpec:
    """A policy and its options. Make one with `policy_spec`.

    It can be pickled, and then carries a user's own code with it.
    """

    _found: Found
    _options: dict[str, Any]

    @property
    def name(self) -> str:
        """The policy's name, without options."""
        return self._found.name

    @property
    def options(self) -> dict[str, Any]:
        """A copy of the options that were given."""
        return deepcopy(self._options)

    @property
    def label(self) -> str:
        """The name and options for tables and charts, such as ``paper,window=3``."""
        texts = {key: value_text(value) or shown(value) for key, value in self._options.items()}
        cut = {key: text if len(text) <= 24 else text[:21] + "..." for key, text in texts.items()}
        return ",".join([self.name, *(f"{key}={text}" for key, text in cut.items())])

    @property
    def argument(self) -> str | None:
        """The text for ``--policy`` that gives this again, or None if there is none."""
        texts = {key: value_text(value) for key, value in self._options.items()}
        if self._found.typed is None or None in texts.values():
            return None
        return ",".join([self._found.typed, *(f"{key}={text}" for key, text in texts.items())])

    @property
    def fingerprint(self) -> str:
        """A hash that changes with the name, the options and a user's code."""
        options = sorted((k, value_text(v) or digest(v)) for k, v in self._options.items())
        found = self._found
        # A notebook's functions and globals can change at any time, so this is never kept.
        code = found.attribute or digest(found.value), found.sources.digest
        whole = repr((self.name, options, code))
        return hashlib.sha256(whole.encode()).hexdigest()

    def create(self) -> PolicyLike:
        """A fresh instance, which remembers nothing of other runs."""
        with users_code(f"making policy {self.name!r}"):
            policy = self._found.load()
            options = self.options if self._options else {}
            if isinstance(policy, type):
                made: PolicyLike = policy(**options)
            elif inspect.isroutine(policy):
                made = _Function(self.name, deepcopy(policy), options)
            else:
                made = deepcopy(policy)
        return made

    def with_options(self, options: Mapping[str, Any]) -> "PolicySpec":
        """The same policy with these options added or replaced."""
        return _checked(self._found, {**self._options, **options}) if options else self

    def __repr__(self) -> str:
        return f"<PolicySpec {self.label}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PolicySpec) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.name)

    def __deepcopy__(self, memo: object) -> "PolicySpec":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        parts = self._found, self._options
        if self._found.module and all(map(value_text, self._options.values())):
            return PolicySpec, parts
        try:
            return _unpacked, packed(parts)
        except Exception as error:
            raise InputError(
                f"policy {self.name!r} cannot be sent to a worker ({error}); "
                "put it in a file and name it as file.py:name, or use one worker"
            ) from None


PolicyChoice = str | os.PathLike[str] | PolicySpec | type | Policy | Callable[..., Plan]
"""``"paper"``, ``"paper,window=3"``, ``"my_rule.py:MyRule"``, ``"package.module:name"``, a spec,
a class, an instance or a function."""


def policy_spec(
    choice: PolicyChoice | None = None,
    options: Mapping[str, Any] | None = None,
    *,
    allow_code: bool = True,
) -> PolicySpec:
    """Find a policy, by default `optimize`, and check its options at once.

    ``options`` replace any of the same name in ``choice``. Without ``allow_code``, text may name
    only a built-in or registered policy, and nothing else is read or imported.
    """
    if options is not None and not isinstance(options, Mapping):
        raise bad_value("options", options, 'give a mapping such as {"window": 3}')
    if isinstance(choice, PolicySpec):
        return choice.with_options(options or {})
    if choice is None or isinstance(choice, str | os.PathLike):
        head, given = split_options(DEFAULT_POLICY if choice is None else os.fspath(choice))
        found = find_text(head, allow_code=allow_code)
    else:
        found, given = find_object(choice)
    return _checked(found, {**given, **(options or {})})


def make_policy(choice: PolicyChoice, options: Mapping[str, Any] | None = None) -> PolicyLike:
    """A fresh instance of a policy, for `relot.sim.simulate`."""
    return policy_spec(choice, options).create()


def _checked(found: Found, options: dict[str, Any]) -> PolicySpec:
    spec = PolicySpec(found, deepcopy(options))
    # A scenario that names no policy should not load the solver before it is needed.
    if options or found.typed != DEFAULT_POLICY:
        check_options(found.name, found.load(), options)
        spec.create()
    return spec


def _unpacked(data: bytes, python: str) -> PolicySpec:
    return PolicySpec(*unpacked(data, python))


@dataclass(frozen=True)
class _Function:
    """A plain function with its options."""

    name: str
    function: Callable[..., Plan]
    options: dict[str, Any]

    def plan(self, state: State) -> Plan:
        return self.function(state, **self.options)
