"""Columns held as their distinct values, so that each value is parsed once."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import count
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from relot.scenarios.tables.names import folded as folded
from relot.scenarios.tables.names import text_of as text_of
from relot.scenarios.tables.names import tidy as tidy
from relot.sim.errors import shown

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
# A column's values, of which the first is the empty cell, and for each row the place of its value.
Coded = tuple[list[Any], Ints]
# From a sheet: each row's line, its number of cells, and some columns.
Cut = tuple[Ints, Ints, list[Coded]]

_LONGEST_VALUE = 100
_DIGITS_AS_ZERO = bytes.maketrans(b"123456789", b"000000000")


@dataclass(frozen=True)
class Column:
    """Row ``i`` lies on ``lines[i]`` of the file and holds ``values[codes[i]]``.

    ``values[0]`` is the empty cell. A workbook's numbers and dates keep their types.
    """

    name: str
    values: list[Any]
    codes: Ints
    lines: Ints

    @property
    def texts(self) -> list[str]:
        """Each row's cell as written, without stray spaces."""
        return [text_of(self.values[code]) for code in self.codes.tolist()]

    @property
    def identities(self) -> Ints:
        """For each row a number, equal where only case and spaces differ, and 0 if empty."""
        return pd.factorize(np.array([folded(v) for v in self.values], object))[0][self.codes]

    def holding(self, test: Callable[[str], object], among: Mask | None = None) -> Mask:
        """The rows, of all or ``among`` some, whose folded text passes a test."""
        passed = np.zeros(len(self.values), bool)
        for code in pd.unique(self.codes if among is None else self.codes[among]).tolist():
            passed[code] = bool(test(folded(self.values[code])))
        return passed[self.codes]

    def text(self, row: int) -> str:
        """One row's cell as written."""
        return text_of(self.values[self.codes[row]])

    def cite(self, value: int) -> str:
        """One of the distinct values and where it is, for a message."""
        line = self.lines[np.argmax(self.codes == value)]
        return f"{shown(text_of(self.values[value]))} (line {line:,})"


@dataclass(frozen=True)
class Shape:
    """Texts that differ only in their digits. ``pattern`` is any of them with 0 for each digit."""

    pattern: str
    members: Ints
    texts: list[str]

    def digits(self, span: tuple[int, int]) -> Ints:
        """The number that each text has at these places."""
        total = np.zeros(len(self.texts), np.int64)
        for place in range(*span):
            total = total * 10 + (self._characters[:, place] - ord("0"))
        return total

    @cached_property
    def _characters(self) -> NDArray[np.uint8]:
        flat = np.frombuffer("".join(self.texts).encode("ascii", "replace"), np.uint8)
        return flat.reshape(len(self.texts), -1)


def coded(cells: Iterable[Any]) -> Coded:
    """A column's cells as their distinct values."""
    places = defaultdict(count(1).__next__, {"": 0})
    codes = np.fromiter(map(places.__getitem__, cells), np.int64)
    return list(places), codes


def unaccented(text: str) -> str:
    """``März`` as ``Marz``."""
    if text.isascii():
        return text
    return "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))


@lru_cache(maxsize=4096)
def words_in(name: str) -> frozenset[str]:
    """The words of ``Due Date``, ``due_date``, ``DueDate`` or ``DUEDATE``."""
    text = unaccented(tidy(name[:200])).replace("%", " percent ")
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text).lower()
    text = re.sub("(date|qty|quantity|days|delivery)", r" \1 ", text)
    return frozenset(re.findall("[a-z]+", text))


def quoted(names: Sequence[str], most: int = 12) -> str:
    """Names for a message."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(shown(name) for name in names[:most]) + more


def shapes(values: Sequence[Any]) -> Iterator[Shape]:
    """Group the texts among ``values`` by shape.

    A million time stamps have a handful of shapes. Each shape is understood once, and its
    digits are then read for all its members together.
    """
    texts = [v if type(v) is str and len(v) <= _LONGEST_VALUE else "" for v in values]
    joined = "\n".join(texts)
    if joined.count("\n") >= len(texts) or not joined.isascii() or "\0" in joined:
        texts = [re.sub("[\n\0]", " ", tidy(text)) for text in texts]
        joined = "\n".join(texts)
    if not texts:
        return
    patterns = joined.encode().translate(_DIGITS_AS_ZERO).decode().split("\n")
    codes, distinct = pd.factorize(np.array(patterns, dtype=object))
    order = np.argsort(codes, kind="stable")
    ends = np.cumsum(np.bincount(codes)).tolist()
    everything = np.array(texts, dtype=object)
    for pattern, start, end in zip(distinct, [0, *ends], ends, strict=False):
        if "0" in pattern:
            members = order[start:end]
            yield Shape(pattern, members, everything[members].tolist())
