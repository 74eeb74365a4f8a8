"""Reads columns of numbers, with thousands separators, decimal commas and units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relot.scenarios.history.cells import Column, Floats, Mask, Shape, shapes, unaccented
from relot.sim.errors import LARGEST_NUMBER, InputError

_CELL = re.compile(
    r"\s*(?P<before>[-+(]?)\s*(?P<digits>[.,]?0(?:[0.,' ]*0)?\.?(?:[eE][-+]?0{1,3})?)"
    r"\s*(?P<after>[-)]?)\s*(?P<unit>%|m0|[^\W\d_]{1,12})?\.?\s*"
)
# Thousands come in threes, or in twos before the last three as in India.
_FORMS = {
    mark: re.compile(
        rf"(?:0*|0{{1,3}}(?P<gap>[{gap}' ])(?:000?(?P=gap))*000)(?:[{mark}]0*)?(?:[eE][-+]?0+)?"
    )
    for mark, gap in (".,", ",.")
}
_NAMES = {".": "point", ",": "comma"}


@dataclass(frozen=True)
class Amounts:
    """For each row: its number (NaN if none) and the unit written beside it, as an index."""

    value: Floats
    unit: NDArray[np.int32]
    unit_names: list[str]
    note: str


class _Readings:
    """Each distinct value with a decimal point, and with a decimal comma."""

    def __init__(self, values: Sequence[Any], units: dict[str, int]) -> None:
        self.by_mark = {mark: np.full(len(values), np.nan) for mark in _FORMS}
        self.unit = np.zeros(len(values), np.int32)
        for shape in shapes(values):
            self._read(shape, units)
        if set(map(type, values)) - {str}:
            for index, value in enumerate(values):
                if isinstance(value, time):  # A duration under a day looks like a time of day.
                    value = datetime.combine(datetime.min, value) - datetime.min
                if isinstance(value, timedelta):
                    value = value / timedelta(days=1)
                    self.unit[index] = units.setdefault("days", len(units))
                if type(value) in (int, float):
                    self.by_mark["."][index] = self.by_mark[","][index] = value
        for reading in self.by_mark.values():
            reading[abs(reading) > LARGEST_NUMBER] = np.nan

    def _read(self, shape: Shape, units: dict[str, int]) -> None:
        cell = _CELL.fullmatch(shape.pattern)
        if not cell or (cell["before"] == "(") != (cell["after"] == ")"):
            return
        sign = -1 if cell["before"] == "-" or cell["after"] else 1
        unit = unaccented(cell["unit"] or "").lower()
        self.unit[shape.members] = units.setdefault(unit, len(units))
        start, end = cell.span("digits")
        whole = end - start == len(shape.pattern)
        joined = "\n".join(shape.texts if whole else [text[start:end] for text in shape.texts])
        numbers: dict[str, Floats] = {}
        for mark, form in _FORMS.items():
            if not (fit := form.fullmatch(cell["digits"])):
                continue
            plain = joined.replace(fit["gap"] or "_", "").replace(",", ".")
            if plain not in numbers:
                numbers[plain] = sign * np.array(plain.split("\n"), float)
            self.by_mark[mark][shape.members] = numbers[plain]
            if fit["gap"]:  # Nobody writes 125 as 0,125.
                padded = np.array([text[start] == "0" for text in shape.texts])
                self.by_mark[mark][shape.members[padded]] = np.nan

    def only(self, mark: str) -> Mask:
        """The values that are numbers with this decimal mark alone."""
        other = "," if mark == "." else "."
        return np.asarray(~np.isnan(self.by_mark[mark]) & np.isnan(self.by_mark[other]))

    @property
    def doubtful(self) -> Mask:
        """Values such as 1,200, which are numbers either way, but not the same one."""
        return np.asarray(abs(self.by_mark["."] - self.by_mark[","]) > 0)


def looks_like_numbers(values: Sequence[Any]) -> Mask:
    """Which values are numbers with either decimal mark."""
    return np.asarray(~np.isnan(np.fmax(*_Readings(values, {"": 0}).by_mark.values())))


def read_amounts(
    columns: Sequence[Column],
    decimal: str | None,
    separator: str | None,
    *,
    summed: bool = False,
    alike: bool = True,
) -> list[Amounts]:
    """Read one column, or the shipped and the received quantities, with one decimal mark.

    Two columns are ``alike`` if the numbers of a row are expected to be of one size.
    """
    units = {"": 0}
    readings = [_Readings(column.values, units) for column in columns]
    mark, note = decimal, ""
    if mark is None and any(reading.doubtful.any() for reading in readings):
        mark = _proven(columns, readings) or _likely(columns, readings, separator, summed, alike)
        column, reading, example = _doubtful_example(columns, readings)
        note = f"{column.values[example].strip()} is {reading.by_mark[mark][example]:.12g}"
    return [
        Amounts(
            (reading.by_mark[mark] if mark else np.fmax(*reading.by_mark.values()))[column.codes],
            reading.unit[column.codes],
            list(units),
            note if reading.doubtful.any() else "",
        )
        for column, reading in zip(columns, readings, strict=True)
    ]


def _proven(columns: Sequence[Column], readings: list[_Readings]) -> str | None:
    proofs = {
        mark: f"{column.name!r} has {column.cite(int(reading.only(mark).argmax()))}"
        for column, reading in zip(columns, readings, strict=True)
        for mark in _FORMS
        if reading.only(mark).any()
    }
    if len(proofs) > 1:
        raise InputError(
            f"decimal points and commas are mixed: column {proofs['.']} and {proofs[',']}. Correct "
            "the file, or give --decimal point or --decimal comma to skip the rows that do not fit"
        )
    return next(iter(proofs), None)


def _likely(
    columns: Sequence[Column],
    readings: list[_Readings],
    separator: str | None,
    summed: bool,
    alike: bool,
) -> str:
    column, reading, example = _doubtful_example(columns, readings)
    harmless = False
    if len(columns) == 2 and alike:
        # 950 received of 1.000 shipped settles it: the other reading is out a thousandfold.
        point, comma = (_mismatch(columns, readings, mark) for mark in ".,")
        differ = abs(point - comma) > 1e-9
        if differ.any() and (point[differ] < comma[differ] / 2).all():
            return "."
        if differ.any() and (comma[differ] < point[differ] / 2).all():
            return ","
        harmless = not differ.any() and not summed
    if separator == ",":
        return "."
    if harmless:  # Every loss is the same either way.
        return "," if separator == ";" and "." in column.values[example] else "."
    choices = "\n".join(
        f"  --decimal {name}  reads it as {reading.by_mark[mark][example]:.12g}"
        for mark, name in _NAMES.items()
    )
    raise InputError(
        f"the numbers in column {column.name!r}, such as {column.cite(example)}, can be read in "
        f"two ways. Say which is meant:\n{choices}"
    )


def _mismatch(columns: Sequence[Column], readings: list[_Readings], mark: str) -> Floats:
    """By how many powers of ten the two quantities of each row differ."""
    shipped, received = (r.by_mark[mark][c.codes] for c, r in zip(columns, readings, strict=True))
    ratio = np.divide(
        received, shipped, np.ones(len(shipped)), where=(shipped > 0) & (received > 0)
    )
    return np.asarray(abs(np.log10(ratio)))


def _doubtful_example(
    columns: Sequence[Column], readings: list[_Readings]
) -> tuple[Column, _Readings, int]:
    return next(
        (column, reading, int(reading.doubtful.argmax()))
        for column, reading in zip(columns, readings, strict=True)
        if reading.doubtful.any()
    )
