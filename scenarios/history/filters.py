"""``--where``: which rows count."""

import operator
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from relot.scenarios.history.options import Options
from relot.scenarios.tables.cells import Column, Floats, Mask, folded, quoted, text_of
from relot.scenarios.tables.dates import read_dates
from relot.scenarios.tables.header import Header
from relot.scenarios.tables.numbers import read_numbers
from relot.scenarios.tables.rows import Rows
from relot.sim.errors import bad_value

_SIGN = re.compile("(?=(!=|>=|<=|=|>|<))")
_COMPARE = {">=": operator.ge, "<=": operator.le, ">": operator.gt, "<": operator.lt}


@dataclass(frozen=True)
class Condition:
    """One column compared with one value."""

    text: str
    column: int
    sign: str
    value: str


def parse_condition(text: str, header: Header) -> Condition:
    """Split ``COLUMN=VALUE`` where a column's name ends, since a name may itself hold a sign."""
    signs = list(_SIGN.finditer(text[:500]))
    if not signs:
        raise bad_value("--where", text, "give COLUMN=VALUE; or use !=, >=, <=, > or <")
    splits = [(text[: s.start()].strip(), s[1], text[s.end(1) :].strip()) for s in signs]
    exact = {folded(name) for name in header.names}
    known = [split for split in splits if folded(split[0]) in exact]
    name, sign, value = (known or splits)[0]
    return Condition(text, header.index("--where", name), sign, value)


def matching(
    rows: Rows, conditions: Sequence[Condition], options: Options, days: Mapping[int, Floats]
) -> Mask:
    """Rows that meet all conditions, where several ``=`` on one column mean any of the values.

    ``days`` holds the columns that were already read as dates.
    """
    keep = np.ones(len(rows.lines), bool)
    wanted: dict[int, Mask] = {}
    for condition in conditions:
        column = rows.columns[condition.column]
        if condition.sign in _COMPARE:
            keep &= _compared(rows, condition, options, days)
        elif condition.sign == "!=":
            keep &= ~_equal(column, condition)
        else:
            equal = _equal(column, condition)
            wanted[condition.column] = wanted.get(condition.column, equal) | equal
    return np.asarray(np.all([keep, *wanted.values()], axis=0))


def _equal(column: Column, condition: Condition) -> Mask:
    target = folded(condition.value)
    equal = np.array([folded(value) == target for value in column.values])[column.codes]
    # A misspelt value would otherwise drop or keep its rows unnoticed.
    if not equal.any() and (target or condition.sign == "="):
        counts = np.bincount(column.codes, minlength=len(column.values))
        common = [
            text_of(column.values[i]) for i in np.argsort(-counts, kind="stable") if counts[i]
        ]
        cure = f"no row has that value; column {column.name!r} holds {quoted(common)}"
        raise bad_value("--where", condition.text, cure)
    return np.asarray(equal)


def _compared(
    rows: Rows, condition: Condition, options: Options, days: Mapping[int, Floats]
) -> Mask:
    column = rows.columns[condition.column]
    dated = re.fullmatch(r"\d{4}-\d\d-\d\d", condition.value)
    try:
        bound = np.datetime64(dated[0]).astype(float) if dated else float(condition.value)
    except ValueError:
        cure = "compare with a number such as 1500.5, or a date such as 2024-03-31"
        raise bad_value("--where", condition.text, cure) from None
    values: Floats | None
    if not dated:
        values = read_numbers([column], options.decimal, rows.header.sheet.separator)[0].value
    elif (values := days.get(condition.column)) is None:
        values = read_dates([column], options.date_format)[0].day
    if np.isnan(values).all():
        cure = f"column {column.name!r} holds no {'dates' if dated else 'numbers'}"
        raise bad_value("--where", condition.text, cure)
    return np.asarray(_COMPARE[condition.sign](values, bound))
