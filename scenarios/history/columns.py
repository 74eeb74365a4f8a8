"""Chooses the columns, by their names and by what they hold."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any

from relot.scenarios.history import vocabulary
from relot.scenarios.history.amounts import looks_like_numbers
from relot.scenarios.history.cells import text_of
from relot.scenarios.history.date_shapes import lacks_year
from relot.scenarios.history.dates import looks_like_dates
from relot.scenarios.history.header import Header, quoted
from relot.scenarios.history.limits import HEADER_ROWS, SAMPLE_ROWS
from relot.scenarios.history.options import Options, flag
from relot.sim.errors import InputError, shown

MEANINGS = {
    "promised": "the promised date",
    "arrived": "the date of arrival",
    "delay": "the delay",
    "shipped": "the quantity shipped",
    "received": "the quantity received",
    "loss": "the share lost",
    "missing": "the units missing",
}
_RUN_TOGETHER = ("%d%m%Y", "%m%d%Y", "%y%m%d", "%d%m%y", "%m%d%y")
_MOST_GROUPS = 4
_MEASURES = {"delays": ("promised", "arrived", "delay"), "losses": ("shipped", "received", "loss")}


@dataclass
class Choice:
    """The column of each role, the others that might have served, and what the user should know.

    ``twins`` are columns of one name. The first is taken, provided that they hold the same.
    With ``durations``, the promised and the arrival column hold lengths of time. ``signs`` are
    columns that show an order line to be still open, and ``groups`` say who sent it.
    """

    columns: dict[str, int] = field(default_factory=dict)
    twins: dict[str, list[int]] = field(default_factory=dict)
    passed_over: dict[str, list[str]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    durations: bool = False
    signs: dict[str, int] = field(default_factory=dict)
    groups: list[int] = field(default_factory=list)

    @property
    def dated(self) -> bool:
        """Whether the delays come from two dates."""
        return "promised" in self.columns and not self.durations


class _Content:
    """What the first rows of one column hold."""

    def __init__(self, header: Header, index: int, formats: Sequence[str]) -> None:
        cells = [row[index] for row in header.sample if index < len(row)]
        self.figures: list[Any] = [c for c in cells if any(map(str.isdigit, text_of(c)[:100]))]
        answers = {vocabulary.yes_or_no(cell) for cell in self.figures or cells if text_of(cell)}
        self.yes_or_no = True in answers and None not in answers
        self.complete = len(header.sample) < SAMPLE_ROWS - HEADER_ROWS
        self.formats = [form for form in formats if "%" in form]

    @cached_property
    def dates(self) -> bool:
        if not self.figures:
            return False
        if looks_like_dates(self.figures).mean() >= 0.5:
            return True
        texts = [text_of(cell) for cell in self.figures]
        run_together = all(re.fullmatch(r"\d{6}|\d{8}", text) for text in texts)
        return any(
            2 * sum(_parses(text, form) for text in texts) > len(texts)
            for form in (*self.formats, *(_RUN_TOGETHER if run_together else ()))
        )

    @cached_property
    def numbers(self) -> bool:
        return bool(self.figures) and looks_like_numbers(self.figures).mean() >= 0.5

    @cached_property
    def yearless(self) -> bool:
        return bool(self.figures) and all(lacks_year(text_of(cell)) for cell in self.figures)

    @cached_property
    def unlike_serials(self) -> bool:
        """Whether some of the numbers would be dates before 1995 or after 2050."""
        wholes = (re.fullmatch(r"(\d{1,5})(?:[.,]\d*)?", text_of(cell)) for cell in self.figures)
        odd = sum(2 < int(whole[1]) < 34_700 or int(whole[1]) > 55_000 for whole in wholes if whole)
        return odd * 10 > len(self.figures)


def _parses(text: str, form: str) -> bool:
    try:
        datetime.strptime(text, form)
    except (ValueError, re.error):
        return False
    return True


def choose_columns(header: Header, options: Options) -> Choice:
    """Give each role the column that the user named, or else the one that fits best."""
    chooser = _Chooser(header, options)
    for measure, roles in _MEASURES.items():
        if options.only in (None, measure):
            chooser.choose(measure, *roles)
    if options.only != "losses" and not {"promised", "delay"} & set(chooser.choice.columns):
        chooser.note_missing_years()
    if not chooser.choice.columns:
        raise chooser.nothing_found()
    if not chooser.choice.dated:
        chooser.choose_order()
    if "shipped" in chooser.choice.columns:
        chooser.choose_signs()
    groups = [index for index, name in enumerate(header.names) if vocabulary.names_a_group(name)]
    chooser.choice.groups = groups[:_MOST_GROUPS]
    return chooser.choice


def tie(role: str, names: Sequence[str]) -> InputError:
    """The question to ask when columns fit equally."""
    return InputError(
        f"the columns {quoted(names)} fit equally as {MEANINGS[role]}: choose one, as in "
        f"{flag(role)} {shown(names[0])}"
    )


class _Chooser:
    def __init__(self, header: Header, options: Options) -> None:
        self.header, self.options, self.choice = header, options, Choice()
        self.named = {role: header.index(flag(role), name) for role, name in options.named.items()}
        if len(set(self.named.values())) < len(self.named):
            raise InputError(f"{' and '.join(map(flag, self.named))} must name different columns")
        self._content: dict[int, _Content] = {}
        self.halves: list[str] = []

    def content(self, index: int) -> _Content:
        if index not in self._content:
            self._content[index] = _Content(self.header, index, self.options.date_format)
        return self._content[index]

    def choose(self, measure: str, first: str, second: str, ready: str) -> None:
        """Take a pair of columns, or else one that holds the measure ready made."""
        found = {role: self.candidates(role) for role in (first, second, ready)}
        flags = self.drop_flags(found, first, second)
        asked = [role for role in (first, second) if role in self.named]
        if len(found[second]) == 1:
            found[first] = {i: fit for i, fit in found[first].items() if i not in found[second]}
        pair = {role: found[role] for role in (first, second)}
        if measure == "losses":
            spare = {first: found[first], "missing": self.candidates("missing")}
        else:
            spare = {role: self.durations(role) for role in pair}
        told = "missing" in self.named if measure == "losses" else asked and all(spare.values())
        paired = all(pair.values()) and not told
        if ready in self.named or (found[ready] and not (asked or paired or told)):
            self.take(ready, found[ready])
        elif paired:
            self.take_pair(pair)
            if measure == "delays":
                self.check_same_event()
        elif all(spare.values()) and not (measure == "losses" and second in asked):
            self.take_pair(spare)
            self.choice.durations |= measure == "delays"
        elif measure == "losses" and "missing" in self.named:
            raise InputError(f"--missing needs --shipped as well; {self.header.listing()}")
        elif flags and not asked:
            cause = (
                f"{shown(flags[0])} is a yes-or-no column, so it does not say by how much; name "
                f"other columns with {flag(first)} and {flag(second)}"
            )
            self.halves.append(cause)
            self.choice.warnings.append(f"No {measure} were read: {cause}.")
        elif asked:
            raise InputError(f"{self.half(found, first, second)}; {self.header.listing()}")
        elif any(s >= vocabulary.WEAK for role in (first, second) for s in found[role].values()):
            half = self.half(found, first, second)
            self.halves.append(half)
            self.choice.warnings.append(f"No {measure} were read: {half}.")

    def take_pair(self, pair: dict[str, dict[int, int]]) -> None:
        for role, scores in pair.items():
            self.take(role, scores)

    def drop_flags(self, found: dict[str, dict[int, int]], first: str, second: str) -> list[str]:
        """Take yes-or-no columns out of the running, and return their names."""
        contents = [self.content(index) for role in (first, second) for index in found[role]]
        # Where every order is for one piece, ones and zeros are quantities.
        single = bool(contents) and all(content.yes_or_no for content in contents)
        flags = []
        for index, name in enumerate(self.header.names):
            roles = [role for role in found if role in vocabulary.fits(name)]
            if not roles or index in self.named.values() or not self.content(index).yes_or_no:
                continue
            told = self.options.delay_unit and vocabulary.words_in(name) == {"delay"}
            unit = told or vocabulary.time_unit_in(name) or vocabulary.says_share(name)
            counted = unit or vocabulary.names_a_quantity(name) or "loss" in roles
            if self.content(index).figures and (counted or (single and first == "shipped")):
                continue
            for role in roles:
                found[role].pop(index, None)
            flags += [name] * (roles != ["arrived"])
        return flags

    def durations(self, role: str) -> dict[int, int]:
        """The columns that could hold a planned, or an actual, length of time."""
        if (index := self.named.get(role)) is not None:
            content = self.content(index)
            told = self.options.delay_unit and not content.dates
            timed = told or vocabulary.is_duration(self.header.names[index])
            return {index: 100} if timed and content.numbers else {}
        return {
            index: fit
            for index, name in enumerate(self.header.names)
            if vocabulary.is_duration(name)
            and (fit := vocabulary.fits(name).get(role))
            and self.content(index).numbers
        }

    def choose_signs(self) -> None:
        """The columns that show whether an order line is still open."""
        for index, name in enumerate(self.header.names):
            if kind := vocabulary.open_or_closed(name):
                self.choice.signs.setdefault(kind, index)
        if not self.choice.dated:
            for role in ("promised", "arrived"):
                scores = {i: s for i, s in self.candidates(role).items() if self.content(i).dates}
                if scores:
                    self.choice.signs[role] = max(scores, key=scores.__getitem__)

    def half(self, found: dict[str, dict[int, int]], first: str, second: str) -> str:
        has, lacks = (first, second) if found[first] else (second, first)
        name = self.header.names[max(found[has], key=found[has].__getitem__)]
        return (
            f"{shown(name)} gives {MEANINGS[has]}, but no column was found that holds "
            f"{MEANINGS[lacks]}; name it with {flag(lacks)}"
        )

    def candidates(self, role: str) -> dict[int, int]:
        if role in self.named:
            return {self.named[role]: 100}
        taken = {*self.named.values(), *(i for r, i in self.choice.columns.items() if r != "date")}
        scores = {
            index: self.judged(role, index, fit)
            for index, name in enumerate(self.header.names)
            if index not in taken and (fit := vocabulary.fits(name).get(role))
        }
        return {index: score for index, score in scores.items() if score > 0}

    def judged(self, role: str, index: int, fit: int) -> int:
        """The fit of a name, less what the column's values say against it."""
        content, words = self.content(index), vocabulary.words_in(self.header.names[index])
        says_date = bool(words & vocabulary.DATE_WORDS)
        wants_date = role in ("promised", "arrived")
        if not content.figures:
            # A long file may begin with shipments that are still open.
            return 1 if fit >= vocabulary.WEAK and not content.complete else 0
        if self.lacks_year(index):
            return 0
        if not wants_date:
            return fit if content.numbers else 0
        if content.numbers and vocabulary.is_duration(self.header.names[index]):
            return 0
        if content.dates and (says_date or not content.numbers):
            return fit
        if content.dates and not content.unlike_serials:  # 45,000 may be a date or a quantity.
            return max(fit - 1, 1)
        return 1 if says_date and not content.numbers else 0

    def lacks_year(self, index: int) -> bool:
        """Under a name such as Arrived, 10.01 and 10 Jan are dates, however like numbers."""
        name = self.header.names[index]
        dated = bool({"promised", "arrived"} & set(vocabulary.fits(name)))
        own = index in self.named.values() or vocabulary.names_a_quantity(name)
        return dated and not own and self.content(index).yearless

    def note_missing_years(self) -> None:
        names = [name for index, name in enumerate(self.header.names) if self.lacks_year(index)]
        if names:
            cause = (
                f"the dates in {quoted(names)} have no year: add it in the file, or name the "
                "columns with --shipped and --received if they hold quantities"
            )
            self.halves.insert(0, cause)
            self.choice.warnings.append(f"No delays were read: {cause}.")

    def take(self, role: str, scores: dict[int, int]) -> None:
        top = max(scores.values())
        best = [index for index, score in scores.items() if score == top]
        names = [self.header.names[index] for index in best]
        if len({vocabulary.words_in(name) for name in names}) > 1:
            raise tie(role, names)
        self.choice.columns[role] = best[0]
        self.choice.twins[role] = best
        says_date = vocabulary.words_in(names[0]) & vocabulary.DATE_WORDS
        guessed = role in ("promised", "arrived") and role not in self.named and not says_date
        if guessed and self.content(best[0]).numbers and not vocabulary.is_duration(names[0]):
            self.choice.warnings.append(
                f"The numbers in column {shown(names[0])} were read as dates. If they are "
                "quantities, name them with --shipped and --received."
            )
        self.choice.passed_over[role] = [self.header.names[i] for i in scores if i != best[0]]

    def check_same_event(self) -> None:
        """From a planned departure to an arrival is a time in transit, not a delay."""
        names = [self.header.names[self.choice.columns[role]] for role in ("promised", "arrived")]
        told = {"promised", "arrived"} <= set(self.named)
        if len(set(map(vocabulary.is_departure, names))) > 1 and not told:
            raise InputError(
                f"of the columns {quoted(names)}, one seems to be a departure and the other an "
                "arrival: name the two dates to compare with --promised and --arrived"
            )

    def choose_order(self) -> None:
        """Without a pair of dates, any one date can still put the shipments in order."""
        dated = [
            index
            for index, name in enumerate(self.header.names)
            if index not in self.choice.columns.values()
            and (
                vocabulary.words_in(name) & vocabulary.DATE_WORDS
                or {"promised", "arrived"} & set(vocabulary.fits(name))
            )
            and self.content(index).dates
        ]
        if dated:
            self.choice.columns["date"] = dated[0]

    def nothing_found(self) -> InputError:
        if not any(text_of(cell) for row in self.header.sample for cell in row):
            return InputError(f"there are no shipments below the header on line {self.header.line}")
        if not self.header.line:
            return InputError(
                f"{self.header.listing()}. Name the columns by number, as in --promised 2 "
                "--arrived 3 or --shipped 4 --received 5. If there is a header, give --header-row."
            )
        cause = " Also, ".join(f"{half}." for half in self.halves) or (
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
