"""Finds the parts of dates written in any common way, without deciding day against month."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from functools import lru_cache
from typing import Any

import numpy as np

from relot.scenarios.history.cells import Floats, Ints, Mask, Shape, shapes, unaccented

# How the three numbers of a date are to be taken.
UNREAD, YEAR_FIRST, NUMERIC, NAMED_MONTH, PLACEHOLDER, YEAR_THEN_NUMBERS = range(6)

_MONTHS = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag "
    "freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes "
    "miercoles jueves viernes sabado domingo lunedi martedi mercoledi giovedi venerdi sabato "
    "domenica segunda terca quarta quinta sexta maandag dinsdag woensdag donderdag vrijdag "
    "zaterdag zondag"
)
_FILLERS = "st nd rd th er o of the de del den le at um a t uhr h feira 年 月 日"
_IGNORED = {day[:n] for day in _WEEKDAYS.split() for n in range(2, 11)} | set(_FILLERS.split())
# Abbreviations with several meanings, such as CST and IST, are left out.
_ZONES = {
    **{"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "mez": 1},
    **{"mesz": 2, "eet": 2, "eest": 3, "msk": 3, "sgt": 8, "hkt": 8, "jst": 9, "kst": 9},
    **{"aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13, "est": -5, "edt": -4, "cdt": -5},
    **{"mst": -7, "mdt": -6, "pst": -8, "pdt": -7},
}
_CLOCK = re.compile(
    r"(?<![0:])(?P<hour>00?)(?:[:h](?P<minute>00)(?::(?P<second>00)(?:[.,](?P<part>0+))?)?"
    r"|(?=\s*[ap]\.?m\b))(?!0)\s*(?:(?P<half>[ap])\.?\s?m\b\.?)?"
    r"\s*(?P<zone>[a-z]+/[a-z_/]+|(?:z|utc|msk|me?s?z|(?!oct|sept|okt|sat|set|out|aout)[a-z]{1,3}t)\b)?"
    r"\s*(?:(?P<sign>[+-])(?P<zone_hour>00?)(?::?(?P<zone_minute>00))?(?!0))?(?:\s*[(\[].*[)\]])?"
)
_DOTTED_CLOCK = re.compile(r"(?<=00[ t])(00?)\.(00)(?:\.(00))?(?=\s*(?:[ap]m|z)?\s*$)")
_BARE_NUMBER = re.compile(r"\s*(0+(?:[.,]0+)?)\s*")
_COMPACT = re.compile(r"\s*0{8}[t ]?(00)(00)(00)?(z)?\s*")
_EXCEL_EPOCH = 25_569
_SECONDS = 86_400


@dataclass
class Parts:
    """For each distinct value: its three numbers as written, and its time of day and zone."""

    kind: Ints
    numbers: Ints
    short_year: Mask
    clock: Floats
    offset: Floats
    unknown_zone: Mask

    @classmethod
    def empty(cls, count: int) -> "Parts":
        return cls(
            kind=np.zeros(count, np.int64),
            numbers=np.zeros((3, count), np.int64),
            short_year=np.zeros(count, bool),
            clock=np.full(count, np.nan),
            offset=np.full(count, np.nan),
            unknown_zone=np.zeros(count, bool),
        )

    def set_moment(self, index: int, moment: date) -> None:
        self.kind[index], self.short_year[index] = YEAR_FIRST, False
        self.numbers[:, index] = moment.year, moment.month, moment.day
        if isinstance(moment, datetime):
            self.clock[index] = moment.hour * 3600 + moment.minute * 60 + moment.second
            if (offset := moment.utcoffset()) is not None:
                self.offset[index] = offset.total_seconds()


def date_parts(values: Sequence[Any], order: str | None = None) -> Parts:
    """Take apart texts, a workbook's dates and serial numbers."""
    parts = Parts.empty(len(values))
    for shape in shapes(values):
        _read_shape(parts, shape, order)
    if set(map(type, values)) - {str}:
        numbers = [i for i, value in enumerate(values) if type(value) in (int, float)]
        amounts = np.array([values[i] for i in numbers], float)
        _read_numbers(parts, np.array(numbers, np.int64), amounts)
        for index, value in enumerate(values):
            if isinstance(value, date):
                parts.set_moment(index, value)
            elif isinstance(value, time):  # Serial 0 in a cell that is formatted as a date.
                parts.kind[index] = PLACEHOLDER
    return parts


class _Digits:
    """The digits of a shape's members, as a matrix with a row for each."""

    def __init__(self, shape: Shape) -> None:
        self.shape = shape
        self.matrix: Any = None

    def __call__(self, start: int, end: int) -> Ints:
        if self.matrix is None:
            flat = np.frombuffer("".join(self.shape.texts).encode("ascii", "replace"), np.uint8)
            self.matrix = flat.reshape(len(self.shape.texts), -1)
        total = np.zeros(len(self.matrix), np.int64)
        for position in range(start, end):
            total = total * 10 + (self.matrix[:, position] - 48)
        return total


def _read_shape(parts: Parts, shape: Shape, order: str | None) -> None:
    pattern, members, digits = shape.pattern.lower(), shape.members, _Digits(shape)
    if len(pattern) != len(shape.pattern):
        return
    if (bare := _BARE_NUMBER.fullmatch(pattern)) and bare[1] not in ("0" * 8, "0" * 14):
        amounts = np.array([text.strip().replace(",", ".") for text in shape.texts], float)
        _read_numbers(parts, members, amounts)
        return
    clock = None
    if compact := _COMPACT.fullmatch(pattern):
        pattern = pattern[: compact.start(1)]
    else:
        if pattern.count("00") > 3:
            pattern = _DOTTED_CLOCK.sub(lambda found: found[0].replace(".", ":"), pattern)
        if clock := _CLOCK.search(pattern):
            pattern = pattern[: clock.start()] + " " * len(clock[0]) + pattern[clock.end() :]
    if clock and not pattern.strip():  # A spreadsheet shows serial 0 as a time alone.
        parts.kind[members[digits(*clock.span("hour")) % 12 == 0]] = PLACEHOLDER
    if (layout := _layout(pattern, order)) is None:
        return
    kind, fields, short_year = layout
    parts.kind[members], parts.short_year[members] = kind, short_year
    for place, field in enumerate(fields):
        parts.numbers[place, members] = field if isinstance(field, int) else digits(*field)
    if clock:
        _read_clock(parts, members, clock, digits)
    elif compact:
        hour, minute, second = (digits(*compact.span(group)) for group in (1, 2, 3))
        parts.clock[members] = hour * 3600 + minute * 60 + second
        parts.offset[members] = 0 if compact[4] else np.nan


_Field = int | tuple[int, int]


def _layout(pattern: str, order: str | None) -> tuple[int, Sequence[_Field], bool] | None:
    """The kind of a date, where its numbers lie and whether its year has two digits."""
    runs = [found.span() for found in re.finditer("0+", pattern)]
    sizes = [end - start for start, end in runs]
    words = list(re.finditer(r"[^\W\d_]+", pattern))
    # "mar" is March, but also Tuesday in French and Spanish: a weekday comes first.
    named = next((word for word in reversed(words) if _month(word[0])), None)
    if len(runs) != 2:
        named = None
    if any(word is not named and unaccented(word[0]) not in _IGNORED for word in words):
        return None
    if re.search("[?:<>~]", pattern):
        return None
    if named:
        month = _month(named[0])
        if sizes[0] == 4 and sizes[1] <= 2:
            return YEAR_FIRST, (runs[0], month, runs[1]), False
        if sizes[0] <= 2 and sizes[1] in (2, 4):
            return NAMED_MONTH, (runs[0], month, runs[1]), sizes[1] == 2
    elif sizes == [8]:
        at = runs[0][0]
        if order in ("dmy8", "mdy8"):
            return NUMERIC, ((at, at + 2), (at + 2, at + 4), (at + 4, at + 8)), False
        return YEAR_THEN_NUMBERS, ((at, at + 4), (at + 4, at + 6), (at + 6, at + 8)), False
    elif len(sizes) == 3 and sizes[1] <= 2:
        if sizes[0] == 4 and sizes[2] <= 2:
            return YEAR_THEN_NUMBERS, runs, False
        if sizes[0] <= 2 and sizes[2] in (2, 4):
            return NUMERIC, runs, sizes[2] == 2
    return None


def lacks_year(text: str) -> bool:
    """Whether a text could be a day and a month, such as 10.01, 1/10 or 10 Jan."""
    parts = re.fullmatch(
        r"(\d\d?|[a-z]{3,10})[./ -]+(\d\d?|[a-z]{3,10})\.?", unaccented(text).lower()
    )
    if not parts or re.fullmatch(r"\d+\.\d", text):
        return False
    low, high = sorted(int(part) if part.isdigit() else _month(part) for part in parts.groups())
    return 1 <= low <= 12 and high <= 31 and any(map(str.isdigit, text))


@lru_cache(maxsize=1024)
def _month(word: str) -> int:
    """The month that a name or its abbreviation means, or 0."""
    word = unaccented(word)
    fits = [
        number
        for number, names in enumerate(_MONTHS, start=1)
        if len(word) >= 3 and any(name.startswith(word) for name in names.split())
    ]
    return fits[0] if len(fits) == 1 else 0


def _read_clock(parts: Parts, members: Ints, clock: re.Match[str], digits: _Digits) -> None:
    hour, minute, second = (digits(*clock.span(name)) for name in ("hour", "minute", "second"))
    if clock["half"]:
        hour = np.where(hour > 12, hour, hour % 12 + (12 if clock["half"] == "p" else 0))
    seconds = hour * 3600 + minute * 60 + second
    parts.clock[members] = seconds
    parts.kind[members[(seconds > _SECONDS) | (minute > 59) | (second > 60)]] = UNREAD
    if clock["sign"]:
        hours, minutes = digits(*clock.span("zone_hour")), digits(*clock.span("zone_minute"))
        parts.offset[members] = (hours * 3600 + minutes * 60) * (1 if clock["sign"] == "+" else -1)
    elif clock["zone"] in _ZONES:
        parts.offset[members] = _ZONES[clock["zone"]] * 3600
    elif clock["zone"]:
        parts.unknown_zone[members] = True


def _read_numbers(parts: Parts, members: Ints, amounts: Floats) -> None:
    """Excel's serial days, Unix seconds or milliseconds, and 20240305 held as a number."""
    parts.kind[members[(amounts >= 0) & (amounts <= 2) | (amounts == 2_958_465)]] = PLACEHOLDER
    serial = (amounts >= 20_000) & (amounts < 80_000)
    seconds = np.where(amounts >= 6e11, amounts / 1000, amounts)
    unix = (seconds >= 6e8) & (seconds < 4.2e9)
    seconds = np.where(serial, (amounts - _EXCEL_EPOCH) * _SECONDS, seconds)[serial | unix]
    days, clock = np.divmod(np.round(seconds).astype(np.int64), _SECONDS)
    months = days.astype("M8[D]").astype("M8[M]")
    year, month = np.divmod(months.astype(np.int64), 12)
    day = days - months.astype("M8[D]").astype(np.int64)
    found = members[serial | unix]
    parts.kind[found], parts.numbers[:, found] = YEAR_FIRST, (year + 1970, month + 1, day + 1)
    parts.clock[found] = np.where(serial[serial | unix] & (clock == 0), np.nan, clock)
    parts.offset[members[unix]] = 0
    packed = (amounts >= 1e7) & (amounts < 1e8) & (np.floor(amounts) == amounts)
    whole = amounts[packed].astype(np.int64)
    parts.kind[members[packed]] = YEAR_THEN_NUMBERS
    parts.numbers[:, members[packed]] = whole // 10_000, whole // 100 % 100, whole % 100
