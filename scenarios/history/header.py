"""Finds the table in a file: its sheet or separator, and its header row."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any

from relot.scenarios.history.cells import folded, text_of
from relot.scenarios.history.delimited import Delimited
from relot.scenarios.history.limits import HEADER_ROWS, MAX_COLUMNS, SAMPLE_ROWS
from relot.scenarios.history.options import Options
from relot.scenarios.history.vocabulary import fits, words_in
from relot.scenarios.history.workbook import Worksheet
from relot.sim.errors import InputError, LimitError, bad_value, shown

Sheet = Delimited | Worksheet
_FIGURE = re.compile(r"[-+(]?\d[\d\W]*|.*\d[-/. ]\w+[-/. ]\d\d.*")
_USABLE, _PAIRED = 10, 12
# Its rank, which begins with its score; its position; its names.
_Candidate = tuple[tuple[int, int, int], int, list[str]]
_PAIRS = (("promised", "arrived"), ("shipped", "received"))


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

    def find(self, name: str) -> int | None:
        """The column of a name, exact or else in any letter case and spacing, or of a number."""
        for form in (str, folded, words_in):
            wanted = form(name)
            found = [i for i, own in enumerate(self.names) if wanted and form(own) == wanted]
            if found and (form is not words_in or _same_digits(name, self.names[found[0]])):
                return found[0]
        number = re.fullmatch(r"(?:column )?([1-9]\d{0,4})", folded(name))
        return int(number[1]) - 1 if number and int(number[1]) <= len(self.names) else None

    def index(self, field: str, name: str) -> int:
        """The column that the user named in the option ``field``."""
        if (found := self.find(name)) is not None:
            return found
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


def quoted(names: Sequence[str], most: int = 12) -> str:
    """Names for a message."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(shown(name) for name in names[:most]) + more


def find_header(sheets: Sequence[Sheet], options: Options) -> Header:
    """The best header of all the sheets. If two sheets fit equally, ask."""
    headers = []
    for sheet in _named(sheets, options.sheet):
        if header := _best_row(sheet, options):
            headers.append(header)
        if isinstance(sheet, Worksheet) and len(sheets) > 1:
            sheet.release()
    if not headers:
        if options.header_row:
            raise bad_value("--header-row", options.header_row, "there is no header on that line")
        raise InputError("it is empty: export the shipments with a header row")
    if isinstance(headers[0].sheet, Delimited):
        return max(headers, key=_separator_rank)
    best = max(headers, key=_rank)
    rivals = [str(header.sheet.name) for header in headers if _rank(header) == _rank(best)]
    if len(rivals) > 1 and best.score >= _USABLE:
        raise InputError(f"the sheets {quoted(rivals)} fit equally: choose one with --sheet")
    others = [h for h in headers if h is not best and _rank(h)[0] and not h.sheet.hidden]
    return replace(best, other_sheets=[str(header.sheet.name) for header in others])


def _separator_rank(header: Header) -> tuple[bool, bool, int, float, int]:
    regularity = header.regularity
    return header.score >= _USABLE, regularity >= 0.5, header.score, regularity, len(header.names)


def _rank(header: Header) -> tuple[bool, bool, int]:
    usable = header.score >= _USABLE and any(text_of(cell) for row in header.sample for cell in row)
    return usable, not header.sheet.hidden, header.score // _USABLE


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


def _best_row(sheet: Sheet, options: Options) -> Header | None:
    rows = sheet.head(SAMPLE_ROWS + (options.header_row or 0))
    if (width := max((len(row) for _, row in rows), default=0)) > MAX_COLUMNS:
        raise LimitError(
            f"a row has {width:,} columns, and the limit is {MAX_COLUMNS:,}: export fewer"
        )
    best = _most_telling(rows[: options.header_row or HEADER_ROWS], options)
    records = [row for _, row in rows]
    unknown = options.header_row is None and best and best[0] < _USABLE
    if (options.header_row == 0 and any(records)) or (unknown and _starts_with_records(records)):
        width = Counter(map(len, filter(None, records))).most_common(1)[0][0]
        return Header(sheet, -1, 0, _distinct([""] * width), records, 0)
    if best is None:
        return None
    score, position, names = best
    sample = [row for _, row in rows[position + 1 :]]
    return Header(sheet, position, rows[position][0], _distinct(names), sample, score)


def _starts_with_records(rows: Sequence[list[Any]]) -> bool:
    """Whether the first rows of full width all hold figures, as a header seldom does."""
    filled = [list(filter(None, map(text_of, row))) for row in rows[:HEADER_ROWS]]
    most = max(map(len, filled))
    return all(any(map(_is_figure, row)) for row in [r for r in filled if 2 * len(r) > most][:3])


def _most_telling(
    rows: Sequence[tuple[int, list[Any]]], options: Options
) -> tuple[int, int, list[str]] | None:
    """The score, position and names of the row that is most like a header."""
    found: list[_Candidate] = []
    above: list[str] = []
    for position, (line, row) in enumerate(rows):
        cells = [" ".join(text_of(cell).split()) for cell in row]
        if any(cells) and options.header_row in (None, line):
            filled, figures = sum(map(bool, cells)), sum(map(_is_figure, cells))
            # The second reading is for a header of two rows, such as Planned above Date and Qty.
            readings = [
                ((_score(names, options), -joined, filled - figures), names)
                for joined, names in enumerate([cells, *_under(above, cells)])
            ]
            rank, names = max(readings)
            if found and not figures and _outranks(readings[0][0][0], filled, found[-1]):
                found.pop()
            found.append((rank, position, names))
        above = cells
    if not found:
        return None
    rank, position, names = max(found, key=lambda candidate: candidate[0])
    return rank[0], position, names


def _outranks(score: int, filled: int, above: _Candidate) -> bool:
    """What stands right above a usable header is a title, however apt its words."""
    (its_score, *_), _, its_names = above
    return score >= max(_USABLE, min(its_score, _PAIRED)) and filled >= sum(map(bool, its_names))


def _is_figure(text: str) -> bool:
    return len(text) < 50 and _FIGURE.fullmatch(text) is not None


def _under(above: list[str], cells: list[str]) -> list[list[str]]:
    if sum(map(bool, above)) < 2 or any(map(_is_figure, above + cells)):
        return []
    names, group = [], ""
    for index, cell in enumerate(cells):
        own = above[index] if index < len(above) else ""
        group = own or group
        names.append(f"{group} {cell}".strip() if cell else own)
    return [names]


def _score(names: list[str], options: Options) -> int:
    """Ten for each measure that the names could give, and one for each half of one."""
    places: dict[str, set[int]] = {}
    for index, name in enumerate(names):
        for role in fits(name) if name else ():
            places.setdefault(role, set()).add(index)
    score = 0
    if options.named:
        known = {words_in(name) or folded(name): index for index, name in enumerate(names)}
        for role, name in options.named.items():
            found = known.get(words_in(name) or folded(name))
            if found is not None and not _is_figure(name):
                places[role] = {found}
                score += 20
    places.setdefault("received", set()).update(places.get("missing", ()))
    for pair, ready in zip(_PAIRS, ("delay", "loss"), strict=True):
        first, second = (places.get(role, set()) for role in pair)
        paired = bool(first and second and len(first | second) > 1)
        score += _USABLE * (paired or ready in places) + bool(first) + bool(second)
        if paired and pair == _PAIRS[0] and len(first | second) == 2:
            # Planned and Actual are dates or quantities, not both.
            places = {role: at - first - second for role, at in places.items()}
    # Data and lines such as "Promised by: 1 May" hold figures, and headers seldom do.
    figures = sum(map(_is_figure, names))
    return score // 4 if figures * 4 >= sum(map(bool, names)) and score < 20 else score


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


def _same_digits(one: str, other: str) -> bool:
    """Words alone are ASCII letters, so the rest of two names must agree as well."""
    return re.sub(r"[\W_a-z]", "", folded(one)) == re.sub(r"[\W_a-z]", "", folded(other))
