"""The errors relot raises on purpose. Each message is written for the user to read."""

import math
from collections.abc import Iterable
from difflib import get_close_matches
from numbers import Integral, Real

LARGEST_NUMBER = 1e15


class RelotError(Exception):
    """Base of every error that relot raises on purpose."""


class InputError(RelotError, ValueError):
    """A value, an option or a file cannot be used."""


class PlanError(RelotError):
    """A policy's plan breaks a rule of the timeline."""


class PolicyError(RelotError):
    """A policy raised an exception, which is this error's ``__cause__``."""


class LimitError(RelotError):
    """A job is past one of the stated limits of size."""


def shown(value: object) -> str:
    """Quote a value for a message, cut short if it is long."""
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge number"
    text = repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= 80 else text[:77] + "..."


def bad_value(field: str, value: object, cure: str) -> InputError:
    """Build the error for one value: the field, what it holds and what to do."""
    return InputError(f"{field} = {shown(value)}: {cure}")


def suggestion(word: str, known: Iterable[str]) -> str:
    """Point to the nearest known word, or list them all."""
    choices = list(known)
    close = get_close_matches(word.lower(), choices, n=1)
    return f"did you mean {close[0]!r}?" if close else f"use one of: {', '.join(choices)}"


def checked_number(
    field: str,
    value: object,
    *,
    positive: bool = False,
    least: float = 0,
    most: float = LARGEST_NUMBER,
) -> float:
    """Return ``value`` as a float, if it is finite and lies between ``least`` and ``most``."""
    if type(value) is float and least < value <= most:
        return value
    if isinstance(value, bool) or not isinstance(value, Real):
        raise bad_value(field, value, "give a number")
    if not isinstance(value, Integral) and not math.isfinite(value):
        raise bad_value(field, value, "give a finite number")
    if value < least or (positive and value == 0):
        bound = "above 0" if positive else f"of {least:g} or more"
        raise bad_value(field, value, f"give a number {bound}")
    if not value <= most:
        raise bad_value(field, value, f"give a number of at most {most:g}")
    return float(value)


def checked_count(field: str, value: object, *, most: int, least: int = 1) -> int:
    """Return ``value`` as an int, if it is a whole number from ``least`` to ``most``."""
    whole = type(value) is int or (isinstance(value, Integral) and not isinstance(value, bool))
    if whole and least <= (count := int(value)) <= most:  # type: ignore[call-overload]
        return int(count)
    raise bad_value(field, value, f"give a whole number from {least:,} to {most:,}")
