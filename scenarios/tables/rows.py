"""Collects the chosen columns, and keeps account of the rows that are no records."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from relot.scenarios.tables.cells import Column, Ints, Mask, folded, text_of
from relot.scenarios.tables.header import Header

TOTAL, OVERFULL = "a total row", "more cells than the header has"
_TOTAL_WORDS = "total|sum|summe|gesamt|gesamtsumme|gesamtergebnis|totaal|totale|average|mean|合計"
_TOTAL = re.compile(rf"\W*(?:grand|sub|overall)?\W*(?:{_TOTAL_WORDS})s?\W*|.+ (?:total|ergebnis)")
_STATISTIC = re.compile(
    r"\W*(?:max|min|maximum|minimum|median|avg|count|mittelwert|durchschnitt|anzahl|moyenne)\W*"
)
_TOTAL_OF = re.compile(rf"\W*(?:grand|sub)?\W*(?:{_TOTAL_WORDS})s?\b.*")
_HINTS = ("tota", r"sum(?:me|s)?\b", "gesamt", "average", r"means?\b", "ergebnis", "合計")
_FOOT_ROWS = 10


class Rows:
    """The rows below a header, without the blank ones.

    A row is ``in_use`` or else ``skipped``, which gives for each reason its rows and the column at
    fault.
    """

    def __init__(self, header: Header, indexes: Sequence[int] = (), *, keys: int = 2) -> None:
        """Read the columns at ``indexes``, or all of them.

        A total leaves the first ``keys`` of these columns empty. With no such columns it looks
        like any record, and is sought by its label in every row.
        """
        indexes = list(dict.fromkeys(indexes or range(len(header.names))))
        lines, widths, coded = header.sheet.cut(header.position + 1, indexes)
        doubtful = np.all([codes == 0 for _, codes in coded[: keys or 1]], axis=0)
        blank, total = _blanks_and_totals(header, lines, doubtful, labelled=not keys)
        kept = ~blank if blank.any() else slice(None)
        self.header, self.lines, self.blank = header, lines[kept], int(blank.sum())
        self.columns = {
            index: Column(header.names[index], values, codes[kept], self.lines)
            for index, (values, codes) in zip(indexes, coded, strict=True)
        }
        self.in_use = np.ones(len(self.lines), bool)
        self.skipped: dict[str, tuple[Mask, Column | None]] = {}
        self.skip(total[kept], TOTAL)
        self.skip(widths[kept] > _width(header), OVERFULL)

    def column(self, name: str) -> Column:
        """A column by its name in any letter case and spacing, or by its number."""
        return self.columns[self.header.index("column", name)]

    def skip(self, rows: Mask, reason: str, column: Column | None = None) -> None:
        """Give a reason to those of ``rows`` that have none yet."""
        if (fresh := rows & self.in_use).any():
            self.skipped[reason] = fresh | self.skipped_as(reason), column
            self.in_use = self.in_use & ~fresh

    def skipped_as(self, reason: str) -> Mask:
        """The rows that were skipped for one reason."""
        return self.skipped.get(reason, (np.zeros_like(self.in_use), None))[0]


def _blanks_and_totals(
    header: Header, lines: Ints, doubtful: Mask, *, labelled: bool
) -> tuple[Mask, Mask]:
    blank, total = np.zeros((2, len(lines)), bool)
    # The last rows may sum the others up. Higher up, Max may be somebody's name.
    foot = len(lines) - _FOOT_ROWS * labelled
    if labelled:
        doubtful = doubtful | header.sheet.mentioning(lines, _HINTS)
        doubtful[max(foot, 0) :] = True
    places, at_foot = np.flatnonzero(doubtful)[::-1], True
    for at, row in zip(places.tolist(), header.sheet.rows_on(lines[places]), strict=True):
        texts = [text for cell in row if cell != "" and (text := text_of(cell))]
        blank[at], total[at] = not texts, bool(texts) and _is_total(texts, len(row))
        if texts and not total[at]:
            statistic = at >= foot and _STATISTIC.fullmatch(folded(texts[0]))
            total[at] = at_foot = at_foot and bool(statistic)
    return blank, total


def says_total(text: str) -> bool:
    """Whether a folded text begins as the label of a total does."""
    return len(text) < 100 and _TOTAL_OF.fullmatch(text) is not None


def _width(header: Header) -> int:
    """The header's width, or the rows' if they all end in a separator that it lacks."""
    named = len(header.names)
    usual = Counter(len(row) for row in header.sample if row).most_common(1)
    if usual and not any(
        text_of(cell) for row in header.sample if len(row) == usual[0][0] for cell in row[named:]
    ):
        return max(named, usual[0][0])
    return named


def _is_total(texts: list[str], cells: int) -> bool:
    # "Total March" needs empty cells beside it to be told from a firm called Total Logistics.
    label = _TOTAL_OF if len(texts) < cells else _TOTAL
    first = folded(texts[0][:100])
    others = (text.lower() for text in texts[1:3] if len(text) < 100 and label is _TOTAL_OF)
    return bool(label.fullmatch(first) or any(map(_TOTAL.fullmatch, (first, *others))))
