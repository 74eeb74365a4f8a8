"""Reads dates written in any common way, once for each order of day and month.

A shape says where the numbers stand, and pandas says which day they make. Its own guessing, and
dateutil's, will not serve: both turn a date round or complete it where it does not fit.
"""

import re
from collections.abc import Callable, Sequence
from datetime import date, datetime, time
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from relot.scenarios.tables.cells import Floats, Ints, Shape, shapes, text_of, unaccented

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first", "ydm": "year, day, month"}
# By the digits of a date's numbers, with b for a month's name: what they are under each order.
_LAYOUTS = {
    "224": ("dmy", "mdy", "", ""),
    "222": ("dmy", "mdy", "ymd", "ydm"),
    "422": ("ymd", "ymd", "ymd", "ydm"),
    "2b2": ("dmy", "dmy", "ymd", "ymd"),
    "2b4": ("dmy",) * 4,
    "4b2": ("ymd",) * 4,
}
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
_BARE_NUMBER = re.compile(r"\s*(?!0{8}(?:0{6}|\.0+)?\s*$)0+(?:[.,]0+)?\s*")
_COMPACT = re.compile(
    r"\s*0{8}(?:\.0+|[t ]?(?P<hour>00)(?P<minute>00)(?P<second>00)?(?P<zone>z)?)\s*"
)
_EXCEL_EPOCH, _SECONDS = 25_569, 86_400
_YEARS = (1950, 2199)
# What systems write for "no date": zero in Unix time, the end of their calendar, and Excel's
# first days, which two digits for the year move by a century.
_NO_DATE = np.array(["1970-01-01", "2099-12-31"], "M8[D]").astype(float)
_EXCEL_ZERO = np.array(["1999-12-30", "1999-12-31", "2000-01-01"], "M8[D]").astype(float)
_PLACEHOLDER = np.inf

_Digits = Callable[[tuple[int, int]], Ints]


class Readings:
    """For each value: its layout, its day since 1970 under each order, and its time and zone.

    ``clock`` and ``offset`` are in seconds. All are NaN where a value has none.
    """

    def __init__(self, values: Sequence[Any]) -> None:
        count = len(values)
        self.layout, self.unknown_zone = np.zeros(count, "S3"), np.zeros(count, bool)
        self.clock, self.offset = np.full((2, count), np.nan)
        self._days = np.full((len(ORDERS), count), np.nan)
        for shape in shapes([v if type(v) is str else _as_text(v) for v in values]):
            self._read(shape)
        self.placeholder = dict(zip(ORDERS, self._days == _PLACEHOLDER, strict=True))
        self._days[self._days == _PLACEHOLDER] = np.nan
        self.days: dict[str, Floats] = dict(zip(ORDERS, self._days, strict=True))

    def _read(self, shape: Shape) -> None:
        pattern, members, digits = shape.pattern.lower(), shape.members, shape.digits
        if len(pattern) != len(shape.pattern):
            return
        if _BARE_NUMBER.fullmatch(pattern):
            self._read_serials(members, np.array([t.replace(",", ".") for t in shape.texts], float))
            return
        if clock := _COMPACT.fullmatch(pattern):
            pattern = pattern[: pattern.index("0") + 8]
        else:
            if pattern.count("00") > 3:
                pattern = _DOTTED_CLOCK.sub(lambda found: found[0].replace(".", ":"), pattern)
            if clock := _CLOCK.search(pattern):
                pattern = pattern[: clock.start()] + " " * len(clock[0]) + pattern[clock.end() :]
        if clock and not pattern.strip():  # A spreadsheet shows serial 0 as a time alone.
            self._days[:, members[digits(clock.span("hour")) % 12 == 0]] = _PLACEHOLDER
        layout, numbers = _numbers(pattern, digits)
        if layout not in _LAYOUTS:
            return
        self.layout[members] = layout
        days = {
            letters: _calendar(dict(zip(letters, numbers, strict=True)), "4" not in layout)
            for letters in set(_LAYOUTS[layout]) - {""}
        }
        for row, letters in zip(self._days, _LAYOUTS[layout], strict=True):
            row[members] = days.get(letters, np.nan)
        if clock and clock["hour"]:
            self._read_clock(members, clock, digits)

    def _read_clock(self, members: Ints, clock: re.Match[str], digits: _Digits) -> None:
        words = clock.groupdict()
        hour, minute, second = (digits(clock.span(name)) for name in ("hour", "minute", "second"))
        if half := words.get("half"):
            hour = np.where(hour > 12, hour, hour % 12 + (12 if half == "p" else 0))
        self.clock[members] = seconds = hour * 3600 + minute * 60 + second
        self._days[:, members[(seconds > _SECONDS) | (minute > 59) | (second > 60)]] = np.nan
        if sign := words.get("sign"):
            east = digits(clock.span("zone_hour")) * 3600 + digits(clock.span("zone_minute")) * 60
            self.offset[members] = east if sign == "+" else -east
        elif zone := clock["zone"]:
            self.offset[members] = _ZONES.get(zone, np.nan) * 3600
            self.unknown_zone[members] = zone not in _ZONES

    def _read_serials(self, members: Ints, numbers: Floats) -> None:
        """Excel's serial days, and Unix seconds or milliseconds."""
        serial = (numbers >= 20_000) & (numbers < 80_000)
        stamp = np.where(numbers >= 6e11, numbers / 1000, numbers)
        unix = (stamp >= 6e8) & (stamp < 4.2e9)
        seconds = np.select([serial, unix], [(numbers - _EXCEL_EPOCH) * _SECONDS, stamp], np.nan)
        days, clock = np.divmod(np.round(seconds), _SECONDS)
        no_date = (numbers <= 2) | (numbers == 2_958_465) | np.isin(days, _NO_DATE)
        self._days[:, members] = np.where(no_date, _PLACEHOLDER, days)
        self.clock[members] = np.where(serial & (clock == 0), np.nan, clock)
        self.offset[members[unix]] = 0


def _as_text(value: object) -> str:
    """A workbook's number or date, as a text that has one reading."""
    if not isinstance(value, date):
        return "0" if isinstance(value, time) else text_of(value)  # A time alone is serial 0.
    clock = f" {value:%H:%M:%S%z}" if isinstance(value, datetime) else ""
    return f"{value.year:04} {_MONTHS[value.month - 1][:3]} {value.day:02}{clock}"


def _numbers(pattern: str, digits: _Digits) -> tuple[str, list[Any]]:
    """The layout of a date and its numbers, among which a month's name comes second."""
    runs = [found.span() for found in re.finditer("0+", pattern)]
    words = re.findall(r"[^\W\d_]+", pattern)
    # "mar" is March, but also Tuesday in French and Spanish: a weekday comes first.
    named = next(filter(_month, reversed(words)), None) if len(runs) == 2 else None
    if named:
        words.remove(named)
    if re.search("[?:<>~]", pattern) or not _IGNORED.issuperset(map(unaccented, words)):
        return "", []
    if len(runs) == 1 and (at := runs[0][0]) + 8 == runs[0][1]:
        runs = [(at, at + 4), (at + 4, at + 6), (at + 6, at + 8)]
    sizes = [str(end - start) for start, end in runs]
    layout = ("b" if named else "").join(sizes)
    if len(runs) + bool(named) != 3 or (layout[-1] == "1" and layout[0] != "4"):
        return "", []
    numbers: list[Any] = [digits(run) for run in runs]
    return layout.replace("1", "2"), [numbers[0], _month(named), numbers[1]] if named else numbers


def _calendar(numbers: dict[str, Ints], short: bool) -> Floats:
    """The days since 1970, NaN where there is no such day."""
    codes, packed = pd.factorize(numbers["y"] * 10_000 + numbers["m"] * 100 + numbers["d"])
    texts = [f"{number:06}" if short else f"{number:08}" for number in packed.tolist()]
    moments = pd.to_datetime(texts, format="%y%m%d" if short else "%Y%m%d", errors="coerce")
    days = (moments.to_numpy("M8[D]") - np.datetime64(0, "D")) / np.timedelta64(1, "D")
    if short:
        no_date = np.isin(days, _EXCEL_ZERO) | (packed == 100)
    else:
        no_date = (packed // 10_000 < _YEARS[0]) | (packed // 10_000 > _YEARS[1])
    return np.where(no_date | np.isin(days, _NO_DATE), _PLACEHOLDER, days)[codes]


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
