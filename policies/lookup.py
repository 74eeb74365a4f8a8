"""From what a user typed or passed to a policy's name and source."""

import dataclasses
import inspect
import os
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from relot.policies.registry import BUILT_IN, normal_name, registered
from relot.policies.sources import File, Imported, Live, Source, load, read_file
from relot.sim.errors import InputError, PolicyError, RelotError, bad_value, suggestion
from relot.sim.state import policy_name

_WHAT = "give a function plan(state), or a class with a method plan(self, state)"


class Found(NamedTuple):
    """A policy without its options. ``typed`` is the text that finds it again, if any does."""

    name: str
    source: Source
    typed: str | None


@contextmanager
def users_code(doing: str) -> Iterator[None]:
    """Turn whatever a user's code raises into an error that keeps their traceback."""
    try:
        yield
    except RelotError:
        raise
    except (Exception, SystemExit) as error:
        raise PolicyError(f"{doing} raised {type(error).__name__}: {error}") from error


def find_text(text: str, *, allow_code: bool) -> Found:
    """Find a name, ``file.py:name`` or ``package.module:name``."""
    if (name := normal_name(text)) in BUILT_IN:
        return Found(name, Imported(*BUILT_IN[name].split(":")), name)
    others = registered()
    if name in others:
        return _find_registered(name, others[name])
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
    place, attribute = place.strip(), attribute.strip()
    is_file = place.lower().endswith(".py")
    source = read_file(place, attribute) if is_file else _module(place, attribute)
    source = _checked(source, place)
    own = load(source)
    name = policy_name(own)
    if not hasattr(own, "name") and name != source.attribute:
        name = source.attribute
    return Found(name, source, f"{place}:{source.attribute}")


def _find_registered(name: str, targets: dict[str, str]) -> Found:
    if len(set(targets.values())) > 1:
        cure = f"{' and '.join(targets)} both register this name; uninstall one of them"
        raise bad_value("policy.name", name, cure)
    module, attribute = next(iter(targets.values())).split(":")
    return Found(name, _checked(Imported(module, attribute), module), name)


def _module(name: str, attribute: str) -> Imported | File:
    if not all(part.isidentifier() for part in name.split(".")):
        raise bad_value("policy", f"{name}:{attribute}", "give file.py:name or package.module:name")
    top = name.partition(".")[0]
    if top == "__main__" or find_spec(top) is not None:
        return Imported(name, attribute)
    # An installed command does not look in the working folder, as `python` would.
    if name == top and Path(f"{name}.py").is_file():
        return read_file(f"{name}.py", attribute)
    if PathFinder.find_spec(top, [os.getcwd()]) is not None:
        return Imported(name, attribute, os.getcwd())
    cure = f"there is no module {top!r}; install it, or name its file as path/{top}.py:{attribute}"
    raise bad_value("policy", f"{name}:{attribute}", cure)


def _checked(source: Imported | File, place: str) -> Imported | File:
    """Load the code, and see that the attribute is there and is a policy."""
    with users_code(f"loading {place}"):
        try:
            module = source.namespace()
        except ModuleNotFoundError as error:
            if isinstance(source, File) or not f"{place}.".startswith(f"{error.name}."):
                raise
            cure = f"there is no module {error.name!r}; check its name, or install it"
            raise bad_value("policy", f"{place}:{source.attribute}", cure) from None
    choices = _policies_in(module)
    if not source.attribute and len(choices) == 1:
        source = dataclasses.replace(source, attribute=choices[0])
    try:
        policy = load(source)
    except AttributeError:
        if not choices:
            cure = f"{place} defines no policy; {_WHAT}"
        elif source.attribute:
            close = {choice.lower(): choice for choice in choices}.get(source.attribute.lower())
            hint = f"did you mean {close!r}?" if close else suggestion(source.attribute, choices)
            cure = f"{place} has no such name; {hint}"
        else:
            cure = "say which policy you mean: " + ", ".join(f"{place}:{c}" for c in choices)
        raise bad_value("policy", f"{place}:{source.attribute}".rstrip(":"), cure) from None
    if not is_policy(policy):
        raise bad_value("policy", f"{place}:{source.attribute}", f"this is no policy; {_WHAT}")
    return source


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
        raise bad_value("policy", value, f"give a policy's name, or {_WHAT.removeprefix('give ')}")
    try:
        snapshot = deepcopy(value)
    except Exception as error:
        raise InputError(
            f"policy {policy_name(value)!r} cannot be copied ({error}), and each run needs a "
            "fresh one; pass its class, with options"
        ) from None
    return Found(policy_name(value), Live(snapshot), None), {}
