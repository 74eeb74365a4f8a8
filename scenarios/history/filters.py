"""``--where``: which rows count."""

import operator
import re
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from relot.scenarios.history.options import Options
from relot.scenarios.tables.cells import Column, Floats, Mask, folded, quoted
from relot.scenarios.tables.dates import read_dates
from relot.scenarios.tables.header import Header
from relot.scenarios.tables.numbers import read_numbers
from relot.scenarios.tables.rows import Rows
from relot.sim.errors import bad_value

_SIGN = re.compile("(?=(!=|>=|<=|=|>|<))")
_COMPARE = {">=": operator.ge, "<=": operator.le, ">": operator.gt, "<": operator.lt}


class Condition:
    """One column compared with one value."""

    def __init__(self, text: str, header: Header) -> None:
        """Split ``COLUMN=VALUE`` where a column's name ends, since a name may hold a sign too."""
        signs = list(_SIGN.finditer(text[:500]))
        if not signs:
            raise bad_value("--where", text, "give COLUMN=VALUE; or use !=, >=, <=, > or <")
        splits = [(text[: s.start()].strip(), s[1], text[s.end(1) :].strip()) for s in signs]
        exact = {folded(name) for name in header.names}
        known = [split for split in splits if folded(split[0]) in exact]
        name, self.sign, self.value = (known or splits)[0]
        self.text, self.column = text, header.index("--where", name)

    def met(self, rows: Rows, options: Options, days: Floats | None) -> Mask:
        """Which rows meet it. ``days`` are the column's dates, if they were read already."""
        column = rows.columns[self.column]
        if self.sign not in _COMPARE:
            return self._equal(column) ^ (self.sign == "!=")
        dated = re.fullmatch(r"\d{4}-\d\d-\d\d", self.value)
        try:
            bound = np.datetime64(self.value).astype(float) if dated else float(self.value)
        except ValueError:
            cure = "compare with a number such as 1500.5, or a date such as 2024-03-31"
            raise bad_value("--where", self.text, cure) from None
        if dated:
            values = read_dates([column], options.date_format)[0].day if days is None else days
        else:
            values = read_numbers([column], options.decimal, rows.header.sheet.separator)[0].value
        if np.isnan(values).all():
            cure = f"column {column.name!r} holds no {'dates' if dated else 'numbers'}"
            raise bad_value("--where", self.text, cure)
        return np.asarray(_COMPARE[self.sign](values, bound))

    def _equal(self, column: Column) -> Mask:
        target = folded(self.value)
        equal = column.holding(lambda text: text == target)
        # A misspelt value would otherwise drop or keep its rows unnoticed.
        if not equal.any() and (target or self.sign == "="):
            common = [text for text, _ in Counter(column.texts).most_common()]
            cure = f"no row has that value; column {column.name!r} holds {quoted(common)}"
            raise bad_value("--where", self.text, cure)
        return equal


def matching(
    rows: Rows, conditions: Sequence[Condition], options: Options, days: Mapping[int, Floats]
) -> Mask:
    """Rows that meet all conditions, where several ``=`` on one column mean any of the values."""
    needs: dict[object, Mask] = {None: np.ones(len(rows.lines), bool)}
    for each in conditions:
        key = each.column if each.sign == "=" else each
        needs[key] = needs.get(key, False) | each.met(rows, options, days.get(each.column))
    return np.asarray(np.all(list(needs.values()), axis=0))
