"""Chooses the columns, by their names and by what they hold."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from relot.scenarios.history import vocabulary
from relot.scenarios.history.options import ROLES, Options, flag
from relot.scenarios.history.vocabulary import DATE_WORDS, DEPARTURE, QUANTITY, WEAK, fits, says
from relot.scenarios.tables.cells import folded, quoted, text_of, words_in
from relot.scenarios.tables.date_shapes import lacks_year
from relot.scenarios.tables.dates import looks_like_dates
from relot.scenarios.tables.header import NAMED, USABLE, Header, is_figure
from relot.scenarios.tables.limits import HEADER_ROWS, SAMPLE_ROWS
from relot.scenarios.tables.numbers import looks_like_numbers
from relot.sim.errors import InputError, shown

_RUN_TOGETHER = ("%d%m%Y", "%m%d%Y", "%y%m%d", "%d%m%y", "%m%d%y")
_MOST_GROUPS = 4
_DATES, _QUANTITIES = ("promised", "arrived"), ("shipped", "received")
# The ways to each measure, the best first. The last way to delays is by two durations.
_WAYS = {
    "delays": (_DATES, ("delay",), _DATES),
    "losses": (_QUANTITIES, ("loss",), ("shipped", "missing")),
}


class _Content:
    """One column's name, and what its first rows hold."""

    def __init__(self, header: Header, index: int, formats: Sequence[str]) -> None:
        self.name, self.formats = header.names[index], [form for form in formats if "%" in form]
        self.fits, self.says_date = fits(self.name), says(self.name, DATE_WORDS)
        self.rows, self.index = header.sample, index

    @cached_property
    def cells(self) -> list[Any]:
        return [
            cell for row in self.rows for cell in row[self.index : self.index + 1] if text_of(cell)
        ]

    @cached_property
    def figures(self) -> list[Any]:
        return [cell for cell in self.cells if any(map(str.isdigit, text_of(cell)[:100]))]

    @cached_property
    def yes_or_no(self) -> bool:
        answers = set(map(vocabulary.yes_or_no, self.figures or self.cells))
        return True in answers and None not in answers

    @cached_property
    def dates(self) -> bool:
        run_together = all(re.fullmatch(r"\d{6}|\d{8}", text_of(cell)) for cell in self.figures)
        forms = ("", *self.formats, *(_RUN_TOGETHER if run_together else ()))
        shares = (looks_like_dates(self.figures, form).mean() for form in forms)
        return bool(self.figures) and any(share >= 0.5 for share in shares)

    @cached_property
    def numbers(self) -> bool:
        return bool(self.figures) and looks_like_numbers(self.figures).mean() >= 0.5

    @cached_property
    def yearless(self) -> bool:
        """Under a name such as Arrived, 10.01 and 10 Jan are dates, however like numbers."""
        if self.fits.keys().isdisjoint(_DATES) or says(self.name, QUANTITY):
            return False
        return bool(self.figures) and all(lacks_year(text_of(cell)) for cell in self.figures)

    @cached_property
    def unlike_serials(self) -> bool:
        """Whether some of the numbers would be dates before 1995 or after 2050."""
        wholes = (re.fullmatch(r"(\d{1,5})(?:[.,]\d*)?", text_of(cell)) for cell in self.figures)
        odd = sum(2 < int(whole[1]) < 34_700 or int(whole[1]) > 55_000 for whole in wholes if whole)
        return odd * 10 > len(self.figures)


def header_score(named: Mapping[str, str], names: list[str]) -> int:
    """Ten for each measure that the names could give, and one for each half of one."""
    places: dict[str, set[int]] = {role: set() for role in ROLES}
    for index, name in enumerate(names):
        for role in fits(name):
            places["received" if role == "missing" else role].add(index)
    score = 0
    for role, wanted in named.items():
        key = words_in(wanted) or folded(wanted)
        found = [i for i, name in enumerate(names) if (words_in(name) or folded(name)) == key]
        if found and not is_figure(wanted):
            places[role], score = {found[-1]}, score + NAMED
    for pair, (ready,), _ in _WAYS.values():
        first, second = (places[role] for role in pair)
        paired = bool(first and second and len(first | second) > 1)
        score += USABLE * (paired or bool(places[ready])) + bool(first) + bool(second)
        if paired and len(first | second) == 2:
            # Planned and Actual are dates or quantities, not both.
            places |= {role: places[role] - first - second for role in _QUANTITIES}
    return score


def tie(role: str, names: Sequence[str]) -> InputError:
    """The question to ask when columns fit equally."""
    return InputError(
        f"the columns {quoted(names)} fit equally as the {ROLES[role]}: choose one, as in "
        f"{flag(role)} {shown(names[0])}"
    )


class Choice:
    """The column of each role: the one that the user named, or else the one that fits best.

    ``twins`` are columns of one name. The first is taken, provided that they hold the same. With
    ``durations``, the promised and the arrival column hold lengths of time. ``signs`` show an order
    line to be open, and ``groups`` say who sent it.
    """

    def __init__(self, header: Header, options: Options) -> None:
        self.header, self.options, self.durations = header, options, False
        self.named = {role: header.index(flag(role), name) for role, name in options.named.items()}
        if len(set(self.named.values())) < len(self.named):
            raise InputError(f"{' and '.join(map(flag, self.named))} must name different columns")
        self.all = [_Content(header, i, options.date_format) for i in range(len(header.names))]
        self.columns: dict[str, int] = {}
        self.twins: dict[str, list[int]] = {}
        self.passed_over: dict[str, list[str]] = {}
        self.causes: list[str] = []
        self.warnings: list[str] = []
        for measure in [options.only] if options.only else _WAYS:
            self.choose(measure)
        if options.only != "losses" and not {"promised", "delay"} & set(self.columns):
            self.note_missing_years()
        if not self.columns:
            raise self.nothing_found()
        self.dated = "promised" in self.columns and not self.durations
        self.groups = [c.index for c in self.all if vocabulary.names_a_group(c.name)][:_MOST_GROUPS]
        self.signs = dict(self.open_signs()) if "shipped" in self.columns else {}
        if not self.dated:
            self.choose_order()

    def choose(self, measure: str) -> None:
        """Take the best way to a measure that has all its columns, and any that were named."""
        ways = _WAYS[measure]
        free = (each for each in self.all if each.index not in self.columns.values())
        pieces = (c.yes_or_no for c in free if set(_QUANTITIES) & set(c.fits) and c.numbers)
        self.single_pieces = measure == "losses" and all(pieces)
        ready = set(ways[1]) & set(self.named)
        asked = ready or {role for way in ways for role in way if role in self.named}
        for place, way in enumerate(ways):
            durations = measure == "delays" and place == 2
            found = self.candidates(way, durations)
            if asked <= set(way) and all(found.values()):
                for role, scores in found.items():
                    self.take(role, scores)
                self.durations |= durations
                if way == _DATES and not durations:
                    self.check_same_event()
                return
        pair = ways[2] if "missing" in asked else ways[0]
        found = self.candidates(pair)
        roles = {*pair, *ways[1]} - {"arrived"}
        flags = [each.name for each in self.all if roles & set(each.fits) and self.is_flag(each)]
        if asked:
            raise InputError(f"{self.half(found)}; {self.header.listing()}")
        if flags:
            self.go_without(
                measure,
                f"{shown(flags[0])} is a yes-or-no column, so it does not say by how much; name "
                f"other columns with {flag(pair[0])} and {flag(pair[1])}",
            )
        elif any(fit >= WEAK for scores in found.values() for fit in scores.values()):
            self.go_without(measure, self.half(found))

    def go_without(self, measure: str, cause: str) -> None:
        self.causes.append(cause)
        self.warnings.append(f"No {measure} were read: {cause}.")

    def half(self, found: dict[str, dict[int, int]]) -> str:
        has, lacks = sorted(found, key=lambda role: (not found[role], role not in self.named))
        index = self.named.get(has) or max(found[has], key=found[has].__getitem__, default=0)
        return (
            f"{shown(self.all[index].name)} gives the {ROLES[has]}, but no column was found that "
            f"holds the {ROLES[lacks]}; name it with {flag(lacks)}"
        )

    def candidates(self, way: Sequence[str], durations: bool = False) -> dict[str, dict[int, int]]:
        """For each role, how well the columns that are still free fit it."""
        taken = {*self.named.values(), *self.columns.values()}
        found: dict[str, dict[int, int]] = {}
        for role in reversed(way):
            scores = {self.named[role]: 100} if role in self.named else {}
            for each in () if scores else self.all:
                if role in each.fits and each.index not in taken:
                    scores[each.index] = each.fits[role] if durations else self.judged(role, each)
            apt = (i for i in scores if role not in _DATES or self.is_duration(i) == durations)
            found[role] = {index: scores[index] for index in apt if scores[index]}
            if len(found[role]) == 1:  # "Delivery qty" may be either quantity, but not both.
                taken |= set(found[role])
        return {role: found[role] for role in way}

    def judged(self, role: str, column: _Content) -> int:
        """The fit of a name, less what the column's values say against it."""
        fit = column.fits[role]
        if self.is_flag(column) or column.yearless:
            return 0
        if not column.figures:  # A long file may begin with shipments that are still open.
            return int(fit >= WEAK and len(column.rows) >= SAMPLE_ROWS - HEADER_ROWS)
        if role not in _DATES:
            return fit if column.numbers else 0
        if column.dates and (column.says_date or not column.numbers):
            return fit
        if column.dates and not column.unlike_serials:  # 45,000 may be a date or a quantity.
            return max(fit - 1, 1)
        return int(column.says_date and not column.numbers)

    def is_duration(self, index: int) -> bool:
        column = self.all[index]
        told = index in self.named.values() and self.options.delay_unit and not column.dates
        return bool(told or vocabulary.is_duration(column.name)) and column.numbers

    def is_flag(self, column: _Content) -> bool:
        """Whether a column says yes or no. Ones and zeros do, unless something shows a unit."""
        if not (column.yes_or_no and column.figures):
            return column.yes_or_no
        told = self.options.delay_unit and words_in(column.name) == {"delay"}
        # Where every order is for one piece, ones and zeros are quantities.
        single = self.single_pieces and set(_QUANTITIES) & set(column.fits)
        return not (told or single or vocabulary.has_a_unit(column.name))

    def note_missing_years(self) -> None:
        if names := [c.name for c in self.all if c.index not in self.named.values() and c.yearless]:
            self.go_without(
                "delays",
                f"the dates in {quoted(names)} have no year: add it in the file, or name the "
                "columns with --shipped and --received if they hold quantities",
            )

    def take(self, role: str, scores: dict[int, int]) -> None:
        best = [index for index, score in scores.items() if score == max(scores.values())]
        names, column = [self.header.names[index] for index in best], self.all[best[0]]
        if len(set(map(words_in, names))) > 1:
            raise tie(role, names)
        self.columns[role], self.twins[role] = best[0], best
        guessed = role in _DATES and role not in self.named and not column.says_date
        if guessed and column.numbers and not self.is_duration(best[0]):
            self.warnings.append(
                f"The numbers in column {shown(names[0])} were read as dates. If they are "
                "quantities, name them with --shipped and --received."
            )
        self.passed_over[role] = [self.header.names[i] for i in scores if i != best[0]]

    def check_same_event(self) -> None:
        """From a planned departure to an arrival is a time in transit, not a delay."""
        names = [self.header.names[self.columns[role]] for role in _DATES]
        if len({says(name, DEPARTURE) for name in names}) > 1 and set(_DATES) - set(self.named):
            raise InputError(
                f"of the columns {quoted(names)}, one seems to be a departure and the other an "
                "arrival: name the two dates to compare with --promised and --arrived"
            )

    def open_signs(self) -> Iterator[tuple[str, int]]:
        for each in self.all:
            if kind := vocabulary.open_or_closed(each.name):
                yield kind, each.index
        for role, scores in self.candidates(() if self.dated else _DATES).items():
            if dated := [index for index in scores if self.all[index].dates]:
                yield role, max(dated, key=scores.__getitem__)

    def choose_order(self) -> None:
        """Without a pair of dates, any one date can still put the shipments in order."""
        for each in self.all:
            apt = each.says_date or set(_DATES) & set(each.fits)
            if apt and each.index not in self.columns.values() and each.dates:
                self.columns["date"] = each.index
                return

    def nothing_found(self) -> InputError:
        if not any(text_of(cell) for row in self.header.sample for cell in row):
            return InputError(f"there are no shipments below the header on line {self.header.line}")
        if not self.header.line:
            return InputError(
                f"{self.header.listing()}. Name the columns by number, as in --promised 2 "
                "--arrived 3 or --shipped 4 --received 5. If there is a header, give --header-row."
            )
        cause = " Also, ".join(f"{half}." for half in self.causes) or (
            "no columns of promised and actual dates, of delays, or of shipped and received "
            "quantities were found. Name them with --promised and --arrived, --delay, or "
            "--shipped and --received."
        )
        sheet = f"In {self.header.sheet.describe()}, " if self.header.sheet.name else ""
        listing = sheet + self.header.listing()
        return InputError(
            f"{cause}\n{listing[0].upper()}{listing[1:]}. If that is not the header, give "
            "--header-row."
        )
