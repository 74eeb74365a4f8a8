"""Finds the table in a file: its sheet or separator, and its header row."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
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
_PAIRS = (("promised", "arrived"), ("shipped", "received"))


@dataclass(frozen=True)
class Header:
    """A header row, the ``position``-th of its sheet, with some of the rows below it."""

    sheet: Sheet
    position: int
    line: int
    names: list[str]
    sample: list[list[Any]]
    score: int

    def find(self, name: str) -> int | None:
        """The column of a name, exact or else in any letter case and spacing."""
        for form in (str, folded, words_in):
            wanted = form(name)
            found = [i for i, own in enumerate(self.names) if wanted and form(own) == wanted]
            if found and (form is not words_in or _same_digits(name, self.names[found[0]])):
                return found[0]
        return None

    def index(self, field: str, name: str) -> int:
        """The column that the user named in the option ``field``."""
        if (found := self.find(name)) is not None:
            return found
        by_fold = {folded(own): own for own in self.names}
        close = get_close_matches(folded(name)[:200], by_fold, n=1)
        hint = f"did you mean {shown(by_fold[close[0]])}? " if close else ""
        raise bad_value(field, name, f"no such column; {hint}{self.listing()}")

    def listing(self) -> str:
        return f"line {self.line} has the columns {quoted(self.names, 60)}"

    @property
    def regularity(self) -> tuple[float, int]:
        """How well a separator cuts the rows to the header's width."""
        rows = [row for row in self.sample if row]
        alike = sum(len(row) == len(self.names) for row in rows)
        return round(alike / max(len(rows), 1) * (1 if len(self.names) > 1 else 0.5), 1), len(
            self.names
        )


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
        return max(headers, key=lambda header: (header.score, header.regularity))
    best = max(headers, key=_rank)
    rivals = [str(header.sheet.name) for header in headers if _rank(header) == _rank(best)]
    if len(rivals) > 1 and best.score >= 10:
        raise InputError(f"the sheets {quoted(rivals)} fit equally: choose one with --sheet")
    return best


def _rank(header: Header) -> tuple[bool, bool, int]:
    usable = header.score >= 10 and any(text_of(cell) for row in header.sample for cell in row)
    return usable, not header.sheet.hidden, header.score // 10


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
    best: tuple[tuple[int, int, int], int, list[str]] | None = None
    above: list[str] = []
    for position, (line, row) in enumerate(rows[: options.header_row or HEADER_ROWS]):
        cells = [" ".join(text_of(cell).split()) for cell in row]
        if any(cells) and options.header_row in (None, line):
            # The second reading is for a header of two rows, such as Planned above Date and Qty.
            for joined, names in enumerate([cells, *_under(above, cells)]):
                words = sum(bool(name) and not _is_figure(name) for name in cells)
                rank = (_score(names, options), -joined, words)
                if (
                    best is None
                    or rank > best[0]
                    or (rank == best[0] and _is_title(best[2], above))
                ):
                    best = rank, position, names
        above = cells
    if best is None:
        return None
    (score, *_), position, names = best
    sample = [row for _, row in rows[position + 1 :]]
    return Header(sheet, position, rows[position][0], _distinct(names), sample, score)


def _is_title(names: list[str], above: list[str]) -> bool:
    """Whether the best row so far is one cell with no figure under it, like "Delay report"."""
    return sum(map(bool, names)) == 1 and (above == names or not any(above))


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
            if (found := known.get(words_in(name) or folded(name))) is not None:
                places[role] = {found}
                score += 20
    for pair, ready in zip(_PAIRS, ("delay", "loss"), strict=True):
        first, second = (places.get(role, set()) for role in pair)
        paired = bool(first and second and len(first | second) > 1)
        score += 10 * (paired or ready in places) + bool(first) + bool(second)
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
