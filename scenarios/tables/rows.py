"""Collects the chosen columns, and keeps account of the rows that are no records."""

import csv
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import compress, count
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from relot.scenarios.tables.cells import Column, Ints, Mask, folded, text_of
from relot.scenarios.tables.delimited import ROW_END, Delimited
from relot.scenarios.tables.header import Header

TOTAL, OVERFULL, REPEATED = "a total row", "more cells than the header has", "the header again"
_TOTAL_WORDS = "total|sum|summe|gesamt|gesamtsumme|gesamtergebnis|totaal|totale|average|mean|合計"
_TOTAL = re.compile(rf"\W*(?:grand|sub|overall)?\W*(?:{_TOTAL_WORDS})s?\W*|.+ (?:total|ergebnis)")
_STATISTIC = re.compile(
    r"\W*(?:max|min|maximum|minimum|median|avg|count|mittelwert|durchschnitt|anzahl|moyenne)\W*"
)
_TOTAL_OF = re.compile(rf"\W*(?:grand|sub)?\W*(?:{_TOTAL_WORDS})s?\b.*")
_HINTS = ("tota", r"sum(?:me|s)?\b", "gesamt", "average", r"means?\b", "ergebnis", "合計")
_BLANK, _TOTAL_ROW, _OVERFULL_ROW = 1, 2, 3
_FOOT_ROWS = 10
_TRIAL_ROWS = 20_000

# The lines, the kind of each row, and the values and codes of each column.
_Cells = tuple[Ints, Ints, dict[int, tuple[list[Any], Ints]]]


@dataclass
class Rows:
    """The rows below the header. ``reason`` indexes ``reasons``, and is 0 for a row in use."""

    header: Header
    lines: Ints
    columns: dict[int, Column]
    blank: int
    reason: NDArray[np.int8]
    reasons: list[tuple[str, Column | None]] = field(default_factory=lambda: [("", None)])

    def column(self, name: str) -> Column:
        """A column by its name in any letter case and spacing, or by its number."""
        return self.columns[self.header.index("column", name)]

    def skip(self, rows: Mask, reason: str, column: Column | None = None) -> None:
        """Give a reason to those of ``rows`` that have none yet."""
        if (fresh := rows & (self.reason == 0)).any():
            self.reason[fresh] = len(self.reasons)
            self.reasons.append((reason, column))


def read_rows(header: Header, indexes: Sequence[int] = (), *, keys: int = 2) -> Rows:
    """Read the columns at ``indexes``, or all of them.

    A total leaves the first ``keys`` of these columns empty. If there are no such columns, it
    looks like any record, and is sought by its label in every row.
    """
    indexes, found = list(dict.fromkeys(indexes or range(len(header.names)))), None
    if isinstance(header.sheet, Delimited):
        with suppress(csv.Error):  # The slower way says what is wrong.
            found = _from_frame(header.sheet, header, indexes, keys)
    lines, kind, cells = found or _from_rows(header, indexes, keys)
    filled = kind != _BLANK
    blank = len(lines) - int(filled.sum())
    kept = filled if blank else slice(None)
    lines, kind = lines[kept], kind[kept]
    columns = {
        index: Column(header.names[index], values, codes[kept], lines)
        for index, (values, codes) in cells.items()
    }
    rows = Rows(header, lines, columns, blank, np.zeros(len(lines), np.int8))
    rows.skip(kind == _TOTAL_ROW, TOTAL)
    rows.skip(kind == _OVERFULL_ROW, OVERFULL)
    return rows


def _from_frame(sheet: Delimited, header: Header, indexes: list[int], keys: int) -> _Cells | None:
    below, width = sheet.head(header.position + 2)[header.position + 1 :], _width(header)
    if not below or (frame := sheet.frame(below[0][0], [*indexes, width])) is None:
        return None
    lines = below[0][0] + np.arange(len(frame))
    cells = {index: _coded(frame[str(index)].to_numpy()) for index in indexes}
    kind = np.zeros(len(lines), np.int64)
    uneven = np.flatnonzero(frame[str(width)].to_numpy() != ROW_END)
    kind[uneven] = [_OVERFULL_ROW * (len(row) > width) for row in sheet.rows_on(lines[uneven])]
    doubtful = np.all([cells[index][1] == 0 for index in indexes[: keys or 1]], axis=0)
    if not keys:
        text = sheet.data.lower()
        hints = [found.start() for hint in _HINTS for found in re.finditer(hint.encode(), text)]
        ends = np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\n"))
        doubtful |= np.isin(lines, np.searchsorted(ends, hints) + 1)
    _mark(kind, doubtful, sheet.rows_on(lines[doubtful]))
    if not keys:
        _mark_foot(kind, list(sheet.rows_on(lines[-_FOOT_ROWS:])))
    return lines, kind, cells


def _coded(cells: NDArray[Any]) -> tuple[list[Any], Ints]:
    """A column's values and each row's. Time stamps that all differ are not worth comparing."""
    if len(set(cells[:_TRIAL_ROWS])) > 0.99 * _TRIAL_ROWS:
        codes, values = np.arange(len(cells)), cells
    else:
        codes, values = pd.factorize(cells)
    filled = (values != "") & (values != ROW_END)
    return ["", *values[filled].tolist()], (np.cumsum(filled) * filled)[codes]


def _from_rows(header: Header, indexes: list[int], keys: int) -> _Cells:
    tables = {index: defaultdict(count(1).__next__, {"": 0}) for index in indexes}
    codes: dict[int, list[Ints]] = {index: [] for index in tables}
    lines, kinds = [], []
    foot: list[list[Any]] = []
    width, reach = _width(header), max(tables) + 1
    for numbers, batch in header.sheet.batches(header.position + 1):
        kind = np.array([_OVERFULL_ROW * (len(row) > width) for row in batch])
        whole = [row if len(row) >= reach else row + [""] * reach for row in batch]
        for index, table in tables.items():
            cells = map(table.__getitem__, map(itemgetter(index), whole))
            codes[index].append(np.fromiter(cells, np.int64, len(batch)))
        doubtful = np.all([codes[index][-1] == 0 for index in indexes[: keys or 1]], axis=0)
        if not keys:
            text = " ".join(cell for row in batch for cell in row if type(cell) is str).lower()
            doubtful |= any(re.search(hint, text) for hint in _HINTS)
        _mark(kind, doubtful, compress(batch, doubtful))
        lines.append(numbers)
        kinds.append(kind)
        foot = [*foot, *batch[-_FOOT_ROWS:]][-_FOOT_ROWS:]
    kind = _joined(kinds)
    if not keys:
        _mark_foot(kind, foot)
    return _joined(lines), kind, {i: (list(tables[i]), _joined(codes[i])) for i in indexes}


def _mark(kind: Ints, doubtful: Mask, rows: Iterable[list[Any]]) -> None:
    found = np.fromiter(map(_kind, rows), np.int64)
    kind[doubtful] = np.where(found, found, kind[doubtful])


def _mark_foot(kind: Ints, foot: Sequence[list[Any]]) -> None:
    """Mark the last rows if they sum the others up. Higher up, Max may be somebody's name."""
    for from_end, row in enumerate(reversed(foot), 1):
        label = next(filter(None, map(folded, row)), "")
        if not (_kind(row) or _STATISTIC.fullmatch(label)):
            return
        if kind[-from_end] != _BLANK:
            kind[-from_end] = _TOTAL_ROW


def wordy_reason(column: Column, value: int) -> str | None:
    """The reason, if words in a column of figures show the row to be a total or a header."""
    text = folded(column.values[value])
    if text == folded(column.name):
        return REPEATED
    return TOTAL if len(text) < 100 and _TOTAL_OF.fullmatch(text) else None


def _joined(parts: Sequence[Any]) -> Ints:
    return np.concatenate(parts) if parts else np.zeros(0, np.int64)


def _width(header: Header) -> int:
    """The header's width, or the rows' if they all end in a separator that it lacks."""
    named = len(header.names)
    usual = Counter(len(row) for row in header.sample if row).most_common(1)
    if usual and not any(
        text_of(cell) for row in header.sample if len(row) == usual[0][0] for cell in row[named:]
    ):
        return max(named, usual[0][0])
    return named


def _kind(row: list[Any]) -> int:
    """Whether a row is blank or a total, and otherwise 0."""
    texts = [text for cell in row if cell != "" and (text := text_of(cell))]
    if not texts:
        return _BLANK
    # "Total March" needs empty cells beside it to be told from a firm called Total Logistics.
    label = _TOTAL_OF if len(texts) < len(row) else _TOTAL
    first = folded(texts[0][:100])
    others = (text.lower() for text in texts[1:3] if len(text) < 100 and label is _TOTAL_OF)
    is_total = (
        label.fullmatch(first) or _TOTAL.fullmatch(first) or any(map(_TOTAL.fullmatch, others))
    )
    return _TOTAL_ROW if is_total else 0
