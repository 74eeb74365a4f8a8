"""Finds the table in a file: its sheet or separator, and its header row."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any

from relot.scenarios.tables.cells import folded, quoted, text_of, words_in
from relot.scenarios.tables.limits import HEADER_ROWS, MAX_COLUMNS, SAMPLE_ROWS
from relot.scenarios.tables.sheets import Sheet
from relot.scenarios.tables.workbook import Worksheet
from relot.sim.errors import InputError, LimitError, bad_value, shown

Score = Callable[[list[str]], int]
"""How well a row's texts serve as the header. Sheets are compared in whole tens."""

USABLE, SURE, NAMED = 10, 12, 20
"""The scores of a header that will do, of one that is no title, and of one that the user named."""

_FIGURE = re.compile(r"[-+(]?\d[\d\W]*|.*\d[-/. ]\w+[-/. ]\d\d.*")
# Its rank, which begins with its score; its position; its names.
_Candidate = tuple[tuple[int, int, int], int, list[str]]


@dataclass(frozen=True)
class Header:
    """A header row, the ``position``-th of its sheet, with some of the rows below it.

    In a table with no header, ``line`` is 0 and the columns are called by their numbers.
    """

    sheet: Sheet
    position: int
    line: int
    names: list[str]
    sample: list[list[Any]]
    score: int
    other_sheets: Sequence[str] = ()  # those that also hold records

    def index(self, field: str, name: str) -> int:
        """The column that the user gave in ``field``: by a name in any spelling, or by number."""
        for form in (str, folded, _in_words):
            wanted = form(name)
            if found := [i for i, own in enumerate(self.names) if wanted and form(own) == wanted]:
                return found[0]
        number = re.fullmatch(r"(?:column )?([1-9]\d{0,4})", folded(name))
        if number and int(number[1]) <= len(self.names):
            return int(number[1]) - 1
        by_fold = {folded(own): own for own in self.names}
        close = get_close_matches(folded(name)[:200], by_fold, n=1)
        hint = f"did you mean {shown(by_fold[close[0]])}? " if close else ""
        raise bad_value(field, name, f"no such column; {hint}{self.listing()}")

    def listing(self) -> str:
        if not self.line:
            first = max(self.sample[:10], key=lambda row: sum(bool(text_of(c)) for c in row))
            cells = [f"{at} = {shown(text_of(cell))}" for at, cell in enumerate(first[:20], 1)]
            return f"there is no header, and a record holds {', '.join(cells)}"
        return f"line {self.line} has the columns {quoted(self.names, 60)}"

    @property
    def regularity(self) -> float:
        """The share of the rows that are as wide as the header. One column is too easily so."""
        rows = [row for row in self.sample if row]
        alike = sum(len(row) == len(self.names) for row in rows) / max(len(rows), 1)
        return round(alike if len(self.names) > 1 else alike / 2, 1)


def knowing(is_known: Callable[[str], bool]) -> Score:
    """The score for a caller that can tell a column's name. One known name makes a header."""

    def score(names: list[str]) -> int:
        count = sum(map(is_known, filter(None, names)))
        return count and min(USABLE - 1 + count, NAMED - 1)

    return score


def find_header(
    sheets: Sequence[Sheet], score: Score, *, sheet: str | None = None, line: int | None = None
) -> Header:
    """The best header of all the sheets, or of the one named. If two fit equally, ask.

    ``line`` is the header's, if the user gave it, and 0 if there is none.
    """
    headers = []
    for each in _named(sheets, sheet):
        if header := _best_row(each, score, line):
            headers.append(header)
        if isinstance(each, Worksheet) and len(sheets) > 1:
            each.release()
    if not headers:
        if line:
            raise bad_value("--header-row", line, "there is no header on that line")
        raise InputError("it is empty: export the table with a header row")
    if headers[0].sheet.name is None:
        return max(headers, key=_separator_rank)
    best = max(headers, key=_rank)
    rivals = [str(header.sheet.name) for header in headers if _rank(header) == _rank(best)]
    if len(rivals) > 1 and best.score >= USABLE:
        raise InputError(f"the sheets {quoted(rivals)} fit equally: choose one with --sheet")
    others = [h for h in headers if h is not best and _rank(h)[0] and not h.sheet.hidden]
    return replace(best, other_sheets=[str(header.sheet.name) for header in others])


def _separator_rank(header: Header) -> tuple[bool, bool, int, float, int]:
    regularity = header.regularity
    return header.score >= USABLE, regularity >= 0.5, header.score, regularity, len(header.names)


def _rank(header: Header) -> tuple[bool, bool, int]:
    usable = header.score >= USABLE and any(text_of(cell) for row in header.sample for cell in row)
    return usable, not header.sheet.hidden, header.score // USABLE


def _named(sheets: Sequence[Sheet], name: str | None) -> Sequence[Sheet]:
    if name is None or not sheets:
        return sheets
    if sheets[0].name is None:
        raise bad_value("--sheet", name, "a text file has no sheets; leave this out")
    found = [sheet for sheet in sheets if folded(sheet.name) == folded(name)]
    if not found and name.isdecimal() and len(name) < 6 and int(name) > 0:
        found = list(sheets[int(name) - 1 : int(name)])
    if not found:
        known = quoted([str(sheet.name) for sheet in sheets], 40)
        raise bad_value("--sheet", name, f"no such sheet; the sheets are {known}")
    return found[:1]


def _best_row(sheet: Sheet, score: Score, line: int | None) -> Header | None:
    rows = sheet.head(SAMPLE_ROWS + (line or 0))
    if (width := max((len(row) for _, row in rows), default=0)) > MAX_COLUMNS:
        raise LimitError(
            f"a row has {width:,} columns, and the limit is {MAX_COLUMNS:,}: export fewer"
        )
    best = _most_telling(rows[: line or HEADER_ROWS], score, line)
    records = [row for _, row in rows]
    unknown = line is None and best and best[0][0] < USABLE
    if (line == 0 and any(records)) or (unknown and _starts_with_records(records)):
        width = Counter(map(len, filter(None, records))).most_common(1)[0][0]
        return Header(sheet, -1, 0, _distinct([""] * width), records, 0)
    if best is None:
        return None
    rank, at, names = best
    return Header(sheet, at, rows[at][0], _distinct(names), records[at + 1 :], rank[0])


def _starts_with_records(rows: Sequence[list[Any]]) -> bool:
    """Whether the first rows of full width all hold figures, as a header seldom does."""
    filled = [list(filter(None, map(text_of, row))) for row in rows[:HEADER_ROWS]]
    most = max(map(len, filled))
    return all(any(map(is_figure, row)) for row in [r for r in filled if 2 * len(r) > most][:3])


def _most_telling(
    rows: Sequence[tuple[int, list[Any]]], score: Score, wanted: int | None
) -> _Candidate | None:
    found: list[_Candidate] = []
    above: list[str] = []
    for position, (line, row) in enumerate(rows):
        cells = [" ".join(text_of(cell).split()) for cell in row]
        if any(cells) and wanted in (None, line):
            filled, figures = sum(map(bool, cells)), sum(map(is_figure, cells))
            # The second reading is for a header of two rows, such as Planned above Date and Qty.
            readings = [
                ((_discounted(score(names), names), -joined, filled - figures), names)
                for joined, names in enumerate([cells, *_under(above, cells)])
            ]
            rank, names = max(readings)
            if found and not figures and _outranks(readings[0][0][0], filled, found[-1]):
                found.pop()
            found.append((rank, position, names))
        above = cells
    return max(found, key=lambda candidate: candidate[0], default=None)


def _outranks(score: int, filled: int, above: _Candidate) -> bool:
    """What stands right above a usable header is a title, however apt its words."""
    (its_score, *_), _, its_names = above
    return score >= max(USABLE, min(its_score, SURE)) and filled >= sum(map(bool, its_names))


def is_figure(text: str) -> bool:
    """Whether a text is a number or a date."""
    return len(text) < 50 and _FIGURE.fullmatch(text) is not None


def _under(above: list[str], cells: list[str]) -> list[list[str]]:
    if sum(map(bool, above)) < 2 or any(map(is_figure, above + cells)):
        return []
    names, group = [], ""
    for index, cell in enumerate(cells):
        own = above[index] if index < len(above) else ""
        group = own or group
        names.append(f"{group} {cell}".strip() if cell else own)
    return [names]


def _discounted(score: int, names: list[str]) -> int:
    """Records and lines such as "Due by: 1 May" hold figures, and headers seldom do."""
    figures = sum(map(is_figure, names))
    return score // 4 if figures * 4 >= sum(map(bool, names)) and score < NAMED else score


def _distinct(names: list[str]) -> list[str]:
    """Number repeated names, and call a nameless column by its place."""
    seen: Counter[str] = Counter()
    result = []
    for place, name in enumerate(names, start=1):
        name = name or f"column {place}"
        seen[folded(name)] += 1
        count = seen[folded(name)]
        result.append(name if count == 1 else f"{name} ({count})")
    return result


def _in_words(name: str) -> object:
    """Words alone are ASCII letters, so the rest of two names must agree as well."""
    return words_in(name) and (words_in(name), re.sub(r"[\W_a-z]", "", folded(name)))
