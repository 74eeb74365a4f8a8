"""A column's cells as a scenario file would hold them, with their units."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta
from typing import Any, NamedTuple

import numpy as np

from relot.scenarios.files.document import parse_value
from relot.scenarios.files.plant.findings import Level
from relot.scenarios.files.plant.schema import ENDS_OF_DAY, UNITS
from relot.scenarios.files.plant.sheets.columns import COUNTS, Choice
from relot.scenarios.files.plant.sheets.vocabulary import squashed
from relot.scenarios.tables.cells import Column, coded
from relot.scenarios.tables.dates import read_dates
from relot.scenarios.tables.header import is_figure
from relot.scenarios.tables.names import folded, text_of
from relot.scenarios.tables.numbers import read_numbers
from relot.scenarios.tables.units import may_be_thousands
from relot.sim.errors import InputError

_NOTHING = ("", "-", "--", "—", "n/a", "none", "null", "nan")
_USUALLY_DAYS = ("lead_time", "delay", "patience", "every")
_CLOCK = re.compile(r"(?:(\d{1,5})(?: days?,?)? )?(\d{1,5}):([0-5]\d)(?::([0-5]\d))?")
_USE = re.compile(r"""\s*["']?(.+?)["']?\s*[=:]\s*(\d+(?:[.,]\d+)?(?:e-?\d+)?)\s*(?:[;,\n]|$)""")
_UNIT_COLUMN = re.compile(r"(?:time)?(?:unit\w*|uom|un|einheit|einh|me)\d*")
_IN_FIGURES = re.compile(r"(?<!\d)\d\d?[./]\d\d?[./]\d\d(?:\d\d)?(?!\d)|^\d{5}$")
_MONEY = re.compile("[$€£¥]")
_EPOCH = datetime(1970, 1, 1)


class Style(NamedTuple):
    """How a table writes its numbers and dates, as far as it is known."""

    date_format: str | None = None
    decimal: str | None = None
    separator: str | None = None


Say = Callable[[Level | None, str], None]
"""Takes a doubt about a column or, with no level, a note on how it was read."""


def texts(column: Column) -> list[Any]:
    """Names as written. Some systems write ="007" to keep the zeros."""
    distinct = [re.sub(r'^="(.*)"$', r"\1", text_of(value)) for value in column.values]
    return [distinct[code] for code in column.codes.tolist()]


def cells(column: Column) -> list[Any]:
    """The cells with their types. Those that say "nothing" are empty."""
    distinct = ["" if folded(value) in _NOTHING else value for value in column.values]
    return [distinct[code] for code in column.codes.tolist()]


def dates(column: Column, key: str, style: Style, say: Say) -> list[Any]:
    """Dates, or times from the start. If all times are midnight, the dates are bare."""
    (read,) = read_dates([column], [style.date_format] if style.date_format else [])
    say(None, read.note)
    say("doubt", read.warning)
    found, midnights = cells(column), False
    for row, (day, clock) in enumerate(zip(read.day.tolist(), read.clock.tolist(), strict=True)):
        if not math.isnan(day):
            bare = not read.timed or (math.isnan(clock) and isinstance(found[row], str))
            seconds = 0 if bare or math.isnan(clock) else round(clock)
            moment = _EPOCH + timedelta(days=day, seconds=seconds)
            found[row], midnights = (
                moment.date() if bare else moment,
                midnights or not (bare or seconds),
            )
        elif read.placeholder[row]:
            found[row] = ""
        elif re.fullmatch(r"[-\d.,]+", text := text_of(found[row])) and not re.search(r"\d-", text):
            raise InputError(f'{text} on row {column.lines[row]} is no date; give one, or "3 days"')
    if midnights and key in ENDS_OF_DAY:
        say("doubt", "some have a time of day, so the others mean 00:00; give those their time too")
    return found


def holidays(column: Column, style: Style, say: Say) -> list[Any]:
    """A cell may list several dates. Those written in figures are read as one column."""
    found = [text_of(cell) if isinstance(cell, int | float) else cell for cell in cells(column)]
    written = [
        (day, line)
        for cell, line in zip(found, column.lines.tolist(), strict=True)
        if isinstance(cell, str)
        for day in _IN_FIGURES.findall(cell)
    ]
    if not written:
        return found
    days, lines = zip(*written, strict=True)
    read = dates(Column(column.name, *coded(days), np.array(lines)), "holidays", style, say)
    meant = dict(zip(days, map(str, read), strict=True))
    return [
        _IN_FIGURES.sub(lambda day: meant[day[0]], cell) if isinstance(cell, str) else cell
        for cell in found
    ]


def units_row(columns: Sequence[Column]) -> list[str]:
    """If the first row holds only units, the unit of time of each column, or else nothing."""
    if len(columns[0].lines) < 2 or len(columns) < 2:
        return []
    words = [re.findall(r"[^\s\[\]()/-]+", folded(column.text(0))) for column in columns]
    known = {*UNITS, *COUNTS.split(), *["per", "$", "€", "£", "%", "date"]}
    if not any(words) or not all(known.issuperset(each) for each in words):
        return []
    if words[0]:  # An item may be called H or Day.
        return []
    return [each[-1] if each and each[-1] in (*UNITS, "%") else "" for each in words]


def units_beside(columns: Sequence[Column], place: int) -> Column | None:
    """The column that gives each row's unit of time: one named after this one, or the next."""
    own = squashed(columns[place].name)
    for at, column in enumerate(columns):
        name = squashed(column.name)
        fits = _UNIT_COLUMN.fullmatch(name.removeprefix(own)) and (own in name or at == place + 1)
        if fits and any(folded(value) in UNITS for value in column.values):
            return column
    return None


def amounts(
    column: Column,
    key: str,
    kind: str,
    choice: Choice,
    style: Style,
    say: Say,
    units: Column | None = None,
) -> list[Any]:
    """Numbers, times, rates and shares. A bare number takes its row's unit, or its header's."""
    if key.endswith(("_cost", "premium")):
        bare_values = [_MONEY.sub("", x) if isinstance(x, str) else x for x in column.values]
        column = replace(column, values=bare_values)
    (read,) = read_numbers([column], style.decimal, style.separator)
    say(None, read.note)
    besides = [read.unit_names[own] for own in read.unit.tolist()]
    if units is not None:
        besides = [own or folded(text) for own, text in zip(besides, units.texts, strict=True)]
        say(None, f"in the unit of {units.name!r}")
    if squashed(column.name) == "leadtimecalculation":  # Business Central writes a month as 1M.
        besides = ["months" if own == "m" else own for own in besides]
    bare = ~np.isnan(read.value) & np.array([not own for own in besides], bool)
    unit = choice.unit
    if kind in ("duration", "rate") and (given := read.value[bare & (read.value != 0)]).size:
        unit = _unit_of_time(key, kind, unit, given.tolist(), say)
        say(None, f"in {unit}" if kind == "duration" else f"per {unit}")
    factor = (
        7 / 5 if choice.working and key in _USUALLY_DAYS and UNITS.get(unit) == UNITS["d"] else 1
    )
    if factor != 1:
        say("doubt", "this runs in calendar time, so 5 working days are taken as 7 days")
    found = cells(column)
    for row, (number, beside) in enumerate(zip(read.value.tolist(), besides, strict=True)):
        if math.isnan(number):
            if kind == "duration" and (clock := _CLOCK.fullmatch(text_of(found[row]))):
                days, hours, minutes, seconds = (int(part or 0) for part in clock.groups())
                whole, hours = (f"{days} days ", hours) if days else ("", hours)
                found[row] = f"{whole}{hours} h {minutes} min {seconds} s"
        elif isinstance(found[row], time | timedelta):
            found[row] = f"{digits(round(number * 86_400, 3))} s"
        elif kind == "number" and beside in ("", *COUNTS.split()):
            found[row] = int(number) if number.is_integer() else number
        elif kind == "duration":
            found[row] = f"{digits(number * (1 if beside else factor))} {beside or unit or 'days'}"
        elif kind == "rate" and beside in ("", *COUNTS.split()):
            if beside and not (unit or choice.unit):
                unit = _unit_of_time(key, kind, "", [number], say)
            found[row] = f"{digits(number)}/{unit or 'year'}"
        elif kind == "loss" and not beside:
            found[row] = f"{digits(number)}%" if unit == "%" else number
    if kind == "loss" and unit == "%" and (read.value[bare] <= 1).all() and read.value[bare].any():
        raise InputError("these may be shares or percentages; write each with its % sign, as text")
    return found


def _unit_of_time(key: str, kind: str, unit: str, numbers: list[float], say: Say) -> str:
    if unit in UNITS:
        return unit
    if unit:
        raise InputError('a percentage is not understood here; give an amount, such as "0.05/day"')
    example = "days" if key in _USUALLY_DAYS else "hours" if kind == "duration" else "per hour"
    if key.endswith("_cost"):
        cure = "these have no unit, and are read as per year; if that is wrong, end the header with"
        say("doubt", f'{cure} "(per day)" or another unit')
        return "year"
    if key in _USUALLY_DAYS and all(number.is_integer() and number < 1000 for number in numbers):
        cure = "these have no unit, and are read as days; to be sure, end the header with"
        say("doubt", f'{cure} "(days)" or another unit')
        return "days"
    raise InputError(
        f"numbers such as {numbers[0]:g} have no unit; write it in each cell, or end the header "
        f'with it, as in "({example})", in the table or under columns'
    )


def digits(number: float) -> str:
    """Every digit of a number, in a form that has only one reading."""
    text = repr(number).removesuffix(".0")
    return text + "0" * may_be_thousands(text)


def inputs(cell: object) -> object:
    """What a recipe uses, from a text such as "motor: 1; frame: 2"."""
    if not isinstance(cell, str) or len(cell) > 10_000:
        return cell
    text, at, found = cell.strip().strip("{}").strip(), 0, dict[str, object]()
    while at < len(text):
        if not (use := _USE.match(text, at)) or use[1] in found:
            return cell
        found[use[1]], at = use[2], use.end()
    return found or ""


def setting(key: str, cell: object) -> object:
    """A free value, such as a policy's option."""
    if isinstance(cell, float) and cell.is_integer():
        return int(cell)
    if not isinstance(cell, str) or (is_figure(cell) and key == "start"):
        return cell
    return {"true": True, "false": False}.get(folded(cell), parse_value(key, cell))


def plain(value: Any) -> Any:
    """A frame's cell in Python's own types, and empty if it is missing."""
    import pandas as pd

    if isinstance(value, Mapping | list):
        return value
    if pd.isna(value) is True:
        return ""
    return value.to_pydatetime() if isinstance(value, pd.Timestamp) else value
