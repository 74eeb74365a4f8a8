"""Reads columns of numbers, with thousands separators, decimal commas and units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relot.scenarios.tables.cells import Column, Floats, Mask, Shape, shapes, unaccented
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


@dataclass(frozen=True)
class Numbers:
    """For each row: its number (NaN if none) and the unit written beside it, as an index."""

    value: Floats
    unit: NDArray[np.int32]
    unit_names: list[str]
    note: str


class _Readings:
    """Each distinct value of a column with a decimal point, and with a decimal comma."""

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


def read_numbers(
    columns: Sequence[Column],
    decimal: str | None = None,
    separator: str | None = None,
    *,
    summed: bool = False,
    alike: bool = True,
) -> list[Numbers]:
    """Read one column or two with one decimal mark, "point" or "comma" if the user gave it.

    Two columns are ``alike`` if the numbers of a row are expected to be of one size. If rows
    are not ``summed``, only the ratio of such columns is taken to matter.
    """
    units = {"": 0}
    read = [(column, _Readings(column.values, units)) for column in columns]
    mark, note = {"point": ".", "comma": ","}.get(decimal or ""), ""
    if mark is None and (doubtful := [pair for pair in read if pair[1].doubtful.any()]):
        column, reading = doubtful[0]
        at = int(reading.doubtful.argmax())
        meant = {each: f"{values[at]:.12g}" for each, values in reading.by_mark.items()}
        paired = alike and len(read) == 2
        point, comma = (_mismatch(read, each) if paired else np.zeros(0) for each in ".,")
        mark = _proven(read) or _closer(point, comma) or ("." if separator == "," else None)
        if mark is None and paired and not summed and (abs(point - comma) <= 1e-9).all():
            mark = "," if separator == ";" and "." in column.values[at] else "."
        if mark is None:
            raise InputError(
                f"the numbers in column {column.name!r}, such as {column.cite(at)}, can be read in "
                f"two ways. Say which is meant:\n  --decimal point  reads it as {meant['.']}\n"
                f"  --decimal comma  reads it as {meant[',']}"
            )
        note = f"{column.values[at].strip()} is {meant[mark]}"
    return [
        Numbers(
            (reading.by_mark[mark] if mark else np.fmax(*reading.by_mark.values()))[column.codes],
            reading.unit[column.codes],
            list(units),
            note if reading.doubtful.any() else "",
        )
        for column, reading in read
    ]


def _proven(read: list[tuple[Column, _Readings]]) -> str | None:
    proofs = {
        mark: f"{column.name!r} has {column.cite(int(reading.only(mark).argmax()))}"
        for column, reading in read
        for mark in _FORMS
        if reading.only(mark).any()
    }
    if len(proofs) > 1:
        raise InputError(
            f"decimal points and commas are mixed: column {proofs['.']} and {proofs[',']}. Correct "
            "the file, or give --decimal point or --decimal comma to skip the rows that do not fit"
        )
    return next(iter(proofs), None)


def _closer(point: Floats, comma: Floats) -> str | None:
    """950 beside 1.000 settles the mark: the other reading is out a thousandfold."""
    differ = abs(point - comma) > 1e-9
    for mark, own, other in ((".", point, comma), (",", comma, point)):
        if differ.any() and (own[differ] < other[differ] / 2).all():
            return mark
    return None


def _mismatch(read: list[tuple[Column, _Readings]], mark: str) -> Floats:
    """By how many powers of ten the two numbers of each row differ."""
    first, second = (reading.by_mark[mark][column.codes] for column, reading in read)
    ratio = np.divide(second, first, np.ones(len(first)), where=(first > 0) & (second > 0))
    return np.asarray(abs(np.log10(ratio)))
