"""The options of `Optimize` for a chain or a plant, and checks of those that are not a number."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from relot.policies.rules.rows import Rows
from relot.sim.errors import bad_value, checked_number
from relot.sim.limits import DAYS_PER_YEAR

_SPAN = re.compile(r"(\d+(?:\.\d+)?) ?(h|hr|hour|d|day|w|wk|week)s?")
_HOURS = {"h": 1, "d": 24, "w": 168}


@dataclass(frozen=True)
class Options:
    """Those of `Optimize`, with ``frozen`` in years and the user's ``own`` rows by section."""

    goal: str = "harm"
    change_cost: float | None = None
    frozen: float = 0.0
    max_changes: int | None = None
    effort: float = 1.0
    explain: bool = True
    without: Sequence[str] = ()
    own: Mapping[str, Rows] = field(default_factory=dict)


def frozen_years(frozen: object) -> float:
    """A length of time with its unit, or a bare number of years, up to one year."""
    match = _SPAN.fullmatch(frozen.strip().lower()) if isinstance(frozen, str) else None
    if match:
        years = float(match[1]) * _HOURS[match[2][0]] / (24 * DAYS_PER_YEAR)
    else:
        years = 2.0 if isinstance(frozen, str) else checked_number("policy.frozen", frozen)
    if years > 1 or (years == 1 and not match):
        cure = 'give less than a year, in hours, days or weeks, such as "2 days"'
        raise bad_value("policy.frozen", frozen, cure)
    return years


def checked_names(names: object) -> tuple[str, ...]:
    """One name or a list of them. An id may look like a number."""
    each = names if isinstance(names, list | tuple) else [names]
    if not all(isinstance(name, str | int) and not isinstance(name, bool) for name in each):
        raise bad_value("policy.without", names, "give a list of sources, recipes or ids of rows")
    return tuple(str(name).strip() for name in each)
