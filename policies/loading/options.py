"""A policy's options: which it has, whether some suit it, and how they read as text."""

import ast
import inspect
import re
from collections.abc import Mapping
from numbers import Real
from typing import Any

from relot.sim.errors import InputError, bad_value, suggestion

_WORDS = {"true": True, "false": False, "none": None, "inf": float("inf")}
_NEXT_OPTION = re.compile(r",\s*(?=[A-Za-z_][\w-]*\s*=)")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)


def parameters_of(policy: Any) -> dict[str, inspect.Parameter]:
    """The parameters of a class's constructor, or those of a function after the state."""
    if not (isinstance(policy, type) or inspect.isroutine(policy)):
        return {}
    try:
        found = list(inspect.signature(policy).parameters.values())
    except ValueError:
        return {}
    found = found if isinstance(policy, type) else found[1:]
    return {p.name: p for p in found if p.kind not in (p.VAR_POSITIONAL, p.POSITIONAL_ONLY)}


def is_required(parameter: inspect.Parameter) -> bool:
    """Whether a policy cannot be made without this option."""
    return parameter.default is parameter.empty and parameter.kind is not parameter.VAR_KEYWORD


def check_options(name: str, policy: Any, options: Mapping[str, Any]) -> None:
    """Refuse options that the policy does not have, lacks, or plainly cannot use."""
    parameters = parameters_of(policy)
    named = {key: p for key, p in parameters.items() if p.kind is not p.VAR_KEYWORD}
    for option, value in options.items():
        if option in named:
            _check_kind(named[option], value)
        elif len(named) == len(parameters):
            cure = suggestion(str(option), named) if named else "it takes none, so remove it"
            raise bad_value(
                f"policy.{option}", value, f"policy {name!r} has no such option; {cure}"
            )
    for option, parameter in named.items():
        if is_required(parameter) and option not in options:
            raise InputError(
                f"policy.{option} is missing: policy {name!r} needs it; "
                f"set it under [policy], or add ',{option}=...' after the policy's name"
            )


def _check_kind(parameter: inspect.Parameter, value: object) -> None:
    """Text for a number fails far from its cause, and text for a switch always means true."""
    annotation = parameter.annotation
    if annotation is parameter.empty:
        annotation = type(parameter.default)
    kind = annotation if isinstance(annotation, str) else getattr(annotation, "__name__", "")
    if kind in ("int", "float") and isinstance(value, str):
        raise bad_value(f"policy.{parameter.name}", value, "give a plain number")
    if kind == "bool" and isinstance(value, str):
        raise bad_value(f"policy.{parameter.name}", value, "give true or false")


def split_options(text: str) -> tuple[str, dict[str, Any]]:
    """Read ``name,option=value,...`` into the name and the options."""
    head, *parts = _NEXT_OPTION.split(text)
    options: dict[str, Any] = {}
    while parts:
        key, _, value = parts.pop(0).partition("=")
        while parts and _is_open(value):
            value += "," + parts.pop(0)
        key = key.strip().replace("-", "_")
        if key in options:
            raise bad_value("policy", text, f"{key} is given twice; give it once")
        options[key] = _value(key, value.strip())
    return head.strip(), options


def _is_open(value: str) -> bool:
    """Whether the comma after this text lies inside brackets or quotes."""
    value = value.strip()
    if not value.startswith(("[", "(", "{", "'", '"')):
        return False
    try:
        ast.parse(value, mode="eval")
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return True
    return False


def _value(key: str, text: str) -> Any:
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if _NUMBER.fullmatch(text):
        return int(text) if text.lstrip("+-").isdigit() and len(text) < 100 else float(text)
    if text.startswith(("[", "(", "{", "'", '"')):
        try:
            return ast.literal_eval(text)
        except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
            cure = 'write a list as [1,2,3] and text as a word or "in quotes"'
            raise bad_value(f"policy.{key}", text, cure) from None
    if not text or "," in text:
        cure = "give one value, a list in brackets such as [1,2,3], or text in quotes"
        raise bad_value(f"policy.{key}", text, cure)
    return text


def value_text(value: object) -> str | None:
    """A value as `split_options` reads it back, or None if it cannot be typed."""
    if value is None or isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str) and re.fullmatch(r"[A-Za-z][\w.-]*", value):
        return repr(value) if value.lower() in _WORDS else value
    return _literal(value)


def _literal(value: Any) -> str | None:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if value is None or isinstance(value, str | int | float):
        return repr(value) if not isinstance(value, Real) or value - value == 0 else None
    if isinstance(value, list | tuple):
        items = [_literal(item) for item in value]
        return None if None in items else f"[{','.join(map(str, items))}]"
    if isinstance(value, dict):
        pairs = [(_literal(key), _literal(item)) for key, item in value.items()]
        if all(None not in pair for pair in pairs):
            return "{" + ",".join(f"{key}:{item}" for key, item in pairs) + "}"
    return None
