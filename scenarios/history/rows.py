"""Collects the chosen columns, and keeps account of the rows that are no shipments."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, count
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relot.scenarios.history.cells import Column, Ints, Mask, folded, text_of
from relot.scenarios.history.delimited import Delimited
from relot.scenarios.history.header import Header
from relot.scenarios.history.scan import Scan, scan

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

# The lines, the kind of each row, and the values and codes of each column.
_Cells = tuple[Ints, Ints, Mapping[int, tuple[list[Any], Ints]]]


@dataclass
class Rows:
    """The rows below the header. ``reason`` indexes ``reasons``, and is 0 for a row in use."""

    lines: Ints
    columns: dict[int, Column]
    blank: int
    reason: NDArray[np.int8]
    reasons: list[tuple[str, Column | None]] = field(default_factory=lambda: [("", None)])

    def skip(self, rows: Mask, reason: str, column: Column | None = None) -> None:
        """Give a reason to those of ``rows`` that have none yet."""
        if (fresh := rows & (self.reason == 0)).any():
            self.reason[fresh] = len(self.reasons)
            self.reasons.append((reason, column))


def collect(header: Header, indexes: Sequence[int], dated: bool) -> Rows:
    """Read the columns at ``indexes``, of which the first give the delays or losses.

    If the rows are not ``dated``, a total looks like any shipment but for its label.
    """
    sheet, found = header.sheet, None
    if isinstance(sheet, Delimited):
        found = scan(sheet.data, sheet.separator, header.position + 1, indexes)
    lines, kind, cells = (
        _from_scan(found, header, indexes, dated) if found else _from_rows(header, indexes, dated)
    )
    filled = kind != _BLANK
    blank = len(lines) - int(filled.sum())
    kept = filled if blank else slice(None)
    lines, kind = lines[kept], kind[kept]
    columns = {
        index: Column(header.names[index], values, codes[kept], lines)
        for index, (values, codes) in cells.items()
    }
    rows = Rows(lines, columns, blank, np.zeros(len(lines), np.int8))
    rows.skip(kind == _TOTAL_ROW, TOTAL)
    rows.skip(kind == _OVERFULL_ROW, OVERFULL)
    return rows


def _from_scan(found: Scan, header: Header, indexes: Sequence[int], dated: bool) -> _Cells:
    cells = {index: found.column(index) for index in indexes}
    kind = np.where(found.widths > _width(header), _OVERFULL_ROW, 0)
    doubtful = np.all([cells[index][1] == 0 for index in indexes[: 1 + dated]], axis=0)
    if not dated:
        doubtful |= found.mentioning(_HINTS)
    places = np.flatnonzero(doubtful & ~found.bare)
    for at, row in zip(places.tolist(), found.rows(places), strict=True):
        kind[at] = _kind(row) or kind[at]
    kind[found.bare] = _BLANK
    if not dated:
        _mark_foot(kind, list(found.rows(np.arange(len(kind))[-_FOOT_ROWS:])))
    return found.lines, kind, cells


def _from_rows(header: Header, indexes: Sequence[int], dated: bool) -> _Cells:
    tables: dict[int, dict[Any, int]] = {
        i: defaultdict(count(1).__next__, {"": 0}) for i in indexes
    }
    codes: dict[int, list[Ints]] = {index: [] for index in tables}
    lines, kinds = [], []
    foot: list[list[Any]] = []
    width, reach = _width(header), max(tables) + 1
    for numbers, batch in header.sheet.batches(header.position + 1):
        widths = np.fromiter(map(len, batch), np.int64, len(batch))
        kind = np.where(widths > width, _OVERFULL_ROW, 0)
        whole = batch
        if widths.min() < reach:
            whole = [row + [""] * (reach - len(row)) for row in batch]
        for index, table in tables.items():
            cells = map(table.__getitem__, map(itemgetter(index), whole))
            codes[index].append(np.fromiter(cells, np.int64, len(batch)))
        doubtful = np.all([codes[index][-1] == 0 for index in indexes[: 1 + dated]], axis=0)
        for at in np.flatnonzero(doubtful | (not dated and _mentions_totals(batch))).tolist():
            kind[at] = _kind(batch[at]) or kind[at]
        lines.append(numbers)
        kinds.append(kind)
        foot = [*foot, *batch[-_FOOT_ROWS:]][-_FOOT_ROWS:]
    columns = {index: (list(table), _joined(codes[index])) for index, table in tables.items()}
    kind = _joined(kinds)
    if not dated:
        _mark_foot(kind, foot)
    return _joined(lines), kind, columns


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


def _mentions_totals(batch: list[list[Any]]) -> bool:
    try:
        text = " ".join(chain.from_iterable(batch)).lower()
    except TypeError:
        text = " ".join(cell for row in batch for cell in row if type(cell) is str).lower()
    return any(re.search(hint, text) for hint in _HINTS)


def _kind(row: list[Any]) -> int:
    """Whether a row is blank or a total, and otherwise 0."""
    texts = [text for cell in row if (text := text_of(cell))]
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
