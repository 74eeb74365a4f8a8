"""From what a user typed or passed to a policy's name and source."""

import dataclasses
import inspect
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import deepcopy
from importlib import import_module
from operator import attrgetter
from types import ModuleType
from typing import Any, NamedTuple

from relot.policies.loading.objects import late_imports
from relot.policies.loading.registry import BUILT_IN, normal_name, registered
from relot.policies.loading.sources import Sources, read_file, read_module
from relot.sim.errors import InputError, PolicyError, RelotError, bad_value, suggestion
from relot.sim.model.policy import policy_name

_WHAT = "a function plan(state), or a class with a method plan(self, state)"


class Found(NamedTuple):
    """A policy without its options: an attribute of a module, or else a live ``value``.

    ``typed`` is the text that finds it again, if any does.
    """

    name: str
    typed: str | None
    module: str = ""
    attribute: str = ""
    sources: Sources = Sources()
    value: Any = None

    def load(self) -> Any:
        """The class, function or instance itself."""
        with self.sources.in_force():
            if self.module:
                return attrgetter(self.attribute)(import_module(self.module))
            return self.value


@contextmanager
def users_code(doing: str) -> Iterator[None]:
    """Turn whatever a user's code raises into an error that keeps their traceback."""
    try:
        yield
    except RelotError:
        raise
    except KeyboardInterrupt as stop:
        stop.add_note(f"while {doing}")
        raise
    except (Exception, SystemExit) as error:
        raise PolicyError(f"{doing} raised {type(error).__name__}: {error}") from error


def find_text(text: str, *, allow_code: bool) -> Found:
    """Find a name, ``file.py:name`` or ``package.module:name``."""
    if (name := normal_name(text)) in BUILT_IN:
        return Found(name, name, *BUILT_IN[name])
    others = registered()
    if name in others:
        if len(targets := set(others[name].values())) > 1:
            cure = f"{' and '.join(others[name])} both register this name; uninstall one of them"
            raise bad_value("policy.name", name, cure)
        return _find_code(read_module, *targets.pop())._replace(name=name, typed=name)
    if ":" not in text and not text.lower().endswith(".py"):
        if "," in text or "=" in text:
            cure = "write options after the name, as in paper,window=3"
        elif allow_code and os.path.isfile(f"{text}.py"):
            cure = f"no such policy; did you mean the file {text}.py?"
        else:
            cure = f"no such policy; {suggestion(name, [*BUILT_IN, *others])}"
        raise bad_value("policy.name", text, cure)
    if not allow_code:
        raise bad_value(
            "policy.name",
            text,
            "a scenario file can name only built-in and registered policies, so that reading it "
            "never runs code; pass this one with --policy",
        )
    place, _, attribute = (text, "", "") if text.lower().endswith(".py") else text.rpartition(":")
    if (place := place.strip()).lower().endswith(".py"):
        return _find_code(read_file, place, attribute.strip())
    if not all(part.isidentifier() for part in place.split(".")):
        raise bad_value("policy", text, "give file.py:name or package.module:name")
    return _find_code(read_module, place, attribute.strip())


def _find_code(read: Callable[[str], tuple[str, Sources]], place: str, attribute: str) -> Found:
    """Load the code, and see that the attribute is there and is a policy."""
    typed, path = f"{place}:{attribute}".rstrip(":"), list(sys.path)
    module_name, sources = read(place)
    with users_code(f"loading {place}"), sources.in_force():
        try:
            module = import_module(module_name)
        except ModuleNotFoundError as error:
            if not f"{module_name}.".startswith(f"{error.name}."):
                raise
            cure = "check its name, install it, or name its file as path/file.py:name"
            raise bad_value("policy", typed, f"there is no module {error.name!r}; {cure}") from None
    if sys.path != path:
        module_name, sources = read(place)  # It has added a folder, and may import from there.
    choices = _policies_in(module)
    attribute = attribute or (choices[0] if len(choices) == 1 else "")
    try:
        policy = attrgetter(attribute)(module)
    except AttributeError:
        if not choices:
            cure = f"{place} defines no policy; give {_WHAT}"
        elif attribute:
            close = {choice.lower(): choice for choice in choices}.get(attribute.lower())
            hint = f"did you mean {close!r}?" if close else suggestion(attribute, choices)
            cure = f"{place} has no such name; {hint}"
        else:
            cure = "say which policy you mean: " + ", ".join(f"{place}:{c}" for c in choices)
        raise bad_value("policy", typed, cure) from None
    if not is_policy(policy):
        raise bad_value("policy", typed, f"this is no policy; give {_WHAT}")
    name = policy_name(policy) if hasattr(policy, "name") else attribute
    if module_name == "__main__":
        return Found(name, typed, sources=late_imports(policy), value=policy)
    return Found(name, f"{place}:{attribute}", module_name, attribute, sources)


def _policies_in(module: ModuleType) -> list[str]:
    """The module's own classes with a plan method, and its functions that take a ``state``."""
    return [
        name
        for name, value in vars(module).items()
        if not name.startswith("_")
        and getattr(value, "__module__", None) == module.__name__
        and (
            list(inspect.signature(value).parameters)[:1] == ["state"]
            if inspect.isfunction(value)
            else isinstance(value, type) and is_policy(value)
        )
    ]


def is_policy(value: object) -> bool:
    """Whether the engine can ask this, or an instance of this class, for a plan."""
    if callable(getattr(value, "plan", None)):
        return True
    if isinstance(value, type):
        return any("__call__" in vars(base) for base in value.__mro__)
    if inspect.isfunction(value):
        first = list(inspect.signature(value).parameters.values())[:1]
        return any(p.kind <= p.VAR_POSITIONAL and p.name != "self" for p in first)
    return callable(value)


def find_object(value: Any) -> tuple[Found, dict[str, Any]]:
    """Find a class, function or instance, with the options that a built-in one was made with."""
    cls = value if isinstance(value, type) else type(value)
    name = getattr(cls, "name", None)
    if isinstance(name, str) and name in BUILT_IN and cls.__module__.startswith("relot.policies."):
        found = find_text(name, allow_code=False)
        if value is cls:
            return found, {}
        if dataclasses.is_dataclass(cls):
            fields = [field for field in dataclasses.fields(cls) if field.init]
            given = [f.name for f in fields if getattr(value, f.name) != f.default]
            return found, {option: getattr(value, option) for option in given}
    if not is_policy(value):
        raise bad_value("policy", value, f"give a policy's name, or {_WHAT}")
    try:
        snapshot = deepcopy(value)
    except Exception as error:
        raise InputError(
            f"policy {policy_name(value)!r} cannot be copied ({error}), and each run needs a "
            "fresh one; pass its class, with options"
        ) from None
    return Found(policy_name(value), None, sources=late_imports(snapshot), value=snapshot), {}
