"""Sweeps: the keys that vary, their values, and the points that these make."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import islice, product
from typing import Any

from relot.scenarios.experiments.limits import MAX_POINTS
from relot.scenarios.files.document import key_name, parse_value
from relot.scenarios.files.plant.schema import KEYS
from relot.scenarios.tables.units import may_be_thousands
from relot.sim.errors import LimitError, bad_value

Point = dict[str, Any]
Vary = Mapping[str, Iterable[Any] | str]

_AMOUNT = re.compile(r"\s*(-?(?:\d{1,18}\.?\d{0,18}|\.\d{1,18})(?:[eE][-+]?\d{1,2})?)\s*([^\d:.]*)")
_PIECE = re.compile(r""""[^"]*"|'[^']*'|.""", re.DOTALL)


@dataclass(frozen=True)
class Sweep:
    """Every combination of the values, or the scenario and then each value on its own."""

    values: dict[str, tuple[Any, ...]]
    one_at_a_time: bool = False
    warnings: tuple[str, ...] = ()

    @cached_property
    def points(self) -> tuple[Point, ...]:
        """The changes to the scenario at each point. Without a sweep there is one, of none."""
        if self.one_at_a_time:
            return ({}, *({key: value} for key, values in self.values.items() for value in values))
        combinations = product(*self.values.values())
        return tuple(dict(zip(self.values, each, strict=True)) for each in combinations)

    def where(self, fixed: Point) -> list[int]:
        """The indexes of the points at which these keys have these values."""
        return [
            index
            for index, point in enumerate(self.points)
            if all(key in point and point[key] == value for key, value in fixed.items())
        ]


def read_sweep(vary: Vary | None, one_at_a_time: bool) -> Sweep:
    """Check the keys and values of a sweep. The scenario checks what they mean."""
    if vary is not None and not isinstance(vary, Mapping):
        raise bad_value("vary", vary, 'give a mapping such as {"demand.backorder_cost": [10, 20]}')
    values: dict[str, tuple[Any, ...]] = {}
    warnings = []
    for typed, given in (vary or {}).items():
        key = _spelt(typed)
        if key in values:
            raise bad_value("vary", typed, "this key is given twice; list its values once")
        if key in ("policy", "policy.name"):
            raise bad_value("vary", typed, "give each policy with --policy instead")
        values[key] = _values(key, given)
        numbers = re.findall(r"\d+\.\d+(?![\deE])", given) if isinstance(given, str) else []
        if doubtful := [number for number in numbers if may_be_thousands(number)]:
            warnings.append(
                f"In the sweep of {key}, {doubtful[0]} is read as {float(doubtful[0]):g}. "
                f"If you mean thousands, write {doubtful[0].replace('.', '')}."
            )
    if one_at_a_time and not values:
        raise bad_value("one_at_a_time", True, "give the keys to change with --vary")
    sizes = [len(each) for each in values.values()]
    if (count := 1 + sum(sizes) if one_at_a_time else math.prod(sizes)) > MAX_POINTS:
        raise LimitError(
            f"a sweep of {count:,} points is past the limit of {MAX_POINTS:,}; "
            "give fewer values, or change the keys --one-at-a-time"
        )
    return Sweep(values, one_at_a_time, tuple(warnings))


def point_text(point: Point) -> str:
    """A point in a sentence."""
    return ", ".join(f"{key} = {value}" for key, value in point.items()) or "the scenario as it is"


def amount(value: object) -> tuple[Decimal, str] | None:
    """The number and the unit of a value such as 40 or "3 days", if it is one."""
    match = _AMOUNT.fullmatch(str(value))
    return (Decimal(match[1]), match[2].strip()) if match else None


def _spelt(key: object) -> str:
    section, dot, rest = str(key).strip().partition(".")
    if key_name(section) in KEYS and "." in rest:
        row, _, last = rest.rpartition(".")
        return f"{key_name(section)}.{row}.{key_name(last)}"  # A plant's row goes by its name.
    # Below these two, names are the user's own and keep their letter case.
    own = key_name(section) in ("policy", "history")
    return key_name(section) + dot + (rest.replace("-", "_") if own else key_name(rest))


def _values(key: str, given: object) -> tuple[Any, ...]:
    if isinstance(given, str):
        given = (value for item in _items(given) for value in _expanded(key, item))
    if not isinstance(given, Iterable) or isinstance(given, Mapping):
        raise bad_value(key, given, "give a list of values to sweep over")
    values = [v.tolist() if hasattr(v, "tolist") else v for v in islice(given, MAX_POINTS + 1)]
    if len(values) > MAX_POINTS:
        raise LimitError(f"{key}: the sweep is past the limit of {MAX_POINTS:,} points")
    if not values:
        raise bad_value(key, values, "give at least one value to sweep over")
    for index, value in enumerate(values):
        if value in values[:index]:
            raise bad_value(key, value, "this value is in the sweep twice; give it once")
    return tuple(values)


def _items(text: str) -> list[str]:
    """Split at the commas that are outside brackets and quotes."""
    items, depth = [""], 0
    for piece in _PIECE.findall(text):
        depth += (piece in ("[", "{")) - (piece in ("]", "}"))
        if piece == "," and not depth:
            items.append("")
        else:
            items[-1] += piece
    return [item.strip() for item in items]


def _expanded(key: str, item: str) -> Iterable[Any]:
    if not item or re.match(r"0\d", item):
        cure = "give values such as 1000,2500 or 10:40:10, with commas only between them"
        raise bad_value(key, item, cure)
    parts = [amount(part) for part in re.split(r":|\.\.", item)]
    if len(parts) > 1 and None not in parts:
        return _range(key, item, [part for part in parts if part is not None])
    return [_value(key, item)]


def _range(key: str, item: str, parts: list[tuple[Decimal, str]]) -> Iterable[Any]:
    units = [unit for _, unit in parts if unit]
    if len({unit.removesuffix("s") for unit in units}) > 1:
        raise bad_value(key, item, "use one unit in a range, as in 2:10:2 days")
    first, last, step, *more = [*(number for number, _ in parts), Decimal(1)][:5]
    if len(more) > 1 or step <= 0 or last < first or (last > first and step > last - first):
        raise bad_value(key, item, "give a range as FIRST:LAST:STEP, rising, such as 10:40:10")
    unit = max(units, key=len, default="")
    gap = " " if unit[:1].isalpha() else ""
    # Decimals, so that 0.1:0.3:0.1 ends on 0.3 and not just short of it.
    numbers = (first + n * step for n in range(int((last - first) / step) + 1))
    return (_value(key, f"{number.normalize():f}{gap}{unit}") for number in numbers)


def _value(key: str, text: str) -> Any:
    # A sweep has no thousands separators, so 1.125 has one reading here.
    return parse_value(key, f"{text}0" if may_be_thousands(text.lstrip("+-")) else text)
