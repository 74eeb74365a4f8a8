"""Collects the chosen columns, and keeps account of the rows that are no shipments."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain, count
from operator import itemgetter
from typing import Any

import numpy as np

from relot.scenarios.history.cells import Column, Ints, Mask, folded, text_of
from relot.scenarios.history.header import Header

TOTAL, OVERFULL, REPEATED = "a total row", "more cells than the header has", "the header again"
_TOTAL_WORDS = "total|sum|summe|gesamt|gesamtsumme|gesamtergebnis|totaal|totale|average|mean|合計"
_TOTAL = re.compile(rf"\W*(?:grand|sub|overall)?\W*(?:{_TOTAL_WORDS})s?\W*|.+ total")
_TOTAL_OF = re.compile(rf"\W*(?:grand|sub)?\W*(?:{_TOTAL_WORDS})s?\b.*")
_HINTS = ("tota", "sum", "gesamt", "average", "mean", "合計")


@dataclass
class Rows:
    """The rows below the header. ``reason`` indexes ``reasons``, and is 0 for a row in use."""

    lines: Ints
    columns: dict[int, Column]
    blank: int
    reason: Ints
    reasons: list[tuple[str, Column | None]] = field(default_factory=lambda: [("", None)])

    def skip(self, rows: Mask, reason: str, column: Column | None = None) -> None:
        """Give a reason to those of ``rows`` that have none yet."""
        if (fresh := rows & (self.reason == 0)).any():
            self.reason[fresh] = len(self.reasons)
            self.reasons.append((reason, column))


def collect(header: Header, indexes: Iterable[int], measured: Sequence[int], dated: bool) -> Rows:
    """Read the columns at ``indexes``, of which the ``measured`` give delays and losses.

    If the rows are not ``dated``, a total looks like any shipment but for its label.
    """
    tables: dict[int, dict[Any, int]] = {
        i: defaultdict(count(1).__next__, {"": 0}) for i in indexes
    }
    codes: dict[int, list[Ints]] = {index: [] for index in tables}
    lines, kinds = [], []
    width, reach = _width(header), max(tables) + 1
    for numbers, batch in header.sheet.batches(header.position + 1):
        kind = np.zeros(len(batch), np.int8)
        lengths = set(map(len, batch))
        if max(lengths) > width:
            kind[[len(row) > width for row in batch]] = 3
        if min(lengths) < reach:
            batch = [row + [""] * (reach - len(row)) for row in batch]
        for index, table in tables.items():
            cells = map(table.__getitem__, map(itemgetter(index), batch))
            codes[index].append(np.fromiter(cells, np.int64, len(batch)))
        gaps = codes[measured[0]][-1] == 0
        for at in np.flatnonzero(gaps | (not dated and _mentions_totals(batch))).tolist():
            kind[at] = _kind(batch[at]) or kind[at]
        lines.append(numbers)
        kinds.append(kind)
    kind = _joined(kinds)
    filled = kind != 1
    numbers = _joined(lines)[filled]
    columns = {
        index: Column(header.names[index], list(table), _joined(codes[index])[filled], numbers)
        for index, table in tables.items()
    }
    rows = Rows(numbers, columns, int((~filled).sum()), np.zeros(len(numbers), np.int64))
    rows.skip(kind[filled] == 2, TOTAL)
    rows.skip(kind[filled] == 3, OVERFULL)
    return rows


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
    return any(hint in text for hint in _HINTS)


def _kind(row: list[Any]) -> int:
    """1 for a blank row, 2 for a total and otherwise 0."""
    texts = [text for cell in row if (text := text_of(cell))]
    if not texts:
        return 1
    # "Total March" needs empty cells beside it to be told from a firm called Total Logistics.
    label = _TOTAL_OF if len(texts) < len(row) else _TOTAL
    first = folded(texts[0][:100])
    others = (text.lower() for text in texts[1:3] if len(text) < 100 and label is _TOTAL_OF)
    is_total = (
        label.fullmatch(first) or _TOTAL.fullmatch(first) or any(map(_TOTAL.fullmatch, others))
    )
    return 2 if is_total else 0
