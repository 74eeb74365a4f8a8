"""One table as the rows of its section."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from relot.scenarios.files.document import Document, key_name
from relot.scenarios.files.plant.findings import InputTable, Level, Reading, listing
from relot.scenarios.files.plant.hours import is_days
from relot.scenarios.files.plant.schema import KEYS, MAX_ROWS, kind_of
from relot.scenarios.files.plant.sheets import values
from relot.scenarios.files.plant.sheets.columns import Choice, choose, is_known, resembled
from relot.scenarios.files.plant.sheets.records import Records, records
from relot.scenarios.files.plant.sheets.vocabulary import UNHEEDED, column_names, squashed
from relot.scenarios.tables.cells import Column
from relot.scenarios.tables.header import find_header, knowing
from relot.scenarios.tables.names import folded
from relot.scenarios.tables.rows import OVERFULL, TOTAL, Rows
from relot.scenarios.tables.sheets import Sheet
from relot.scenarios.tables.workbook import Worksheet
from relot.sim.errors import InputError, LimitError

MAX_CELLS = 10_000_000
_MOST_JUDGED = 500
STYLE_KEYS = ("date_format", "decimal", "header_row")
_SUMS = ("total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt")
_RULE = re.compile(r"[-=_|+ ]*|```\w*")


class Grid(NamedTuple):
    """A table's columns, with the rows that may be totals and those with too many cells."""

    columns: list[Column]
    separator: str | None = None
    totals: Sequence[int] = ()
    overfull: Sequence[int] = ()


def _check_size(rows: int, columns: int) -> None:
    if rows > MAX_ROWS or rows * columns > MAX_CELLS:
        raise LimitError(
            f"{rows:,} rows of {columns:,} columns are past the limit of {MAX_ROWS:,} rows and "
            f"{MAX_CELLS:,} cells; export only what is open, and fewer columns"
        )


def sheet_grid(sheets: Sequence[Sheet], section: str, told: Document) -> Grid:
    """The table of a sheet, or of a text file under the separator that fits."""
    if not any(any(row) for sheet in sheets for _, row in sheet.head(1000)):
        return Grid([])
    names = {squashed(str(name)) for name in told.values()}

    def knows(name: str) -> bool:
        if section not in KEYS:
            return key_name(name) in ("name", "probability", "delay", "loss")
        return squashed(name) in names or is_known(section, name)

    line = told.get("header_row")
    if line is not None and not (type(line) is int and 0 <= line <= 1000):
        raise InputError("give header_row as a number from 1 to 1000, or 0 if there is no header")
    header = find_header(sheets, lambda row: knowing(knows)(row[:_MOST_JUDGED]), line=line)
    _check_size(header.sheet.length() - header.line, len(header.names))
    if isinstance(header.sheet, Worksheet):
        header.sheet.show_hidden_values()
    rows = Rows(header, keys=0)
    totals, overfull = (np.flatnonzero(rows.skipped_as(why)).tolist() for why in (TOTAL, OVERFULL))
    return Grid(list(rows.columns.values()), header.sheet.separator, totals, overfull)


def frame_grid(frame: Any) -> Grid:
    """A pandas table, whose rows count from 1. An index that has a name is a column."""
    _check_size(*frame.shape)
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    lines, columns = np.arange(1, len(frame) + 1), []
    for name, series in frame.items():
        cells = list(map(values.plain, series.tolist()))
        codes = lines * np.array([cell != "" for cell in cells], np.int64)
        columns.append(Column(str(name).strip(), ["", *cells], codes, lines))
    return Grid(columns)


def read_rows(
    grid: Grid, table: InputTable, told: Document, defaults: Document, reading: Reading
) -> Records:
    """A table's entries by their row. This fills ``table`` in, and notes what is found."""
    section, columns = table.section, grid.columns
    if not columns:
        return {}
    lines = columns[0].lines.tolist()
    units = values.units_row(columns)
    table.header.extend(column.name for column in columns)
    table.rows.update(
        zip(lines, map(list, zip(*(c.texts for c in columns), strict=True)), strict=True)
    )
    chosen = {
        key: choice._replace(unit=units[choice.place]) if units and not choice.unit else choice
        for key, choice in _chosen(table, told).items()
    }
    if units:
        columns = [replace(c, codes=c.codes * (c.lines != lines[0])) for c in columns]
    table.columns.update({key: columns[choice.place].name for key, choice in chosen.items()})

    def say(key: str, level: Level | None, text: str, row: int | None = None) -> None:
        if text and level:
            reading.add(level, text, section, key=key, place=(table, row))
        elif text:
            table.notes[key] = "; ".join(filter(None, (table.notes.get(key), text)))

    if section in KEYS and lines and not _has_columns(table, {*chosen, *defaults}, told, reading):
        reading.unread.add(section)
        return {}
    rows: list[Document] = [{} for _ in lines]
    style = values.Style(told.get("date_format"), told.get("decimal"), grid.separator)
    for key, choice in chosen.items():
        try:
            read = _column(columns, section, key, choice, style, partial(say, key))
        except InputError as error:
            say(key, "fault", as_keys(str(error)))
            reading.unread.add(f"{section}.{key}")
            continue
        for row, value in zip(rows, read, strict=True):
            if value != "":
                row[key] = value
    for at in grid.overfull:
        say(
            "",
            "fault",
            f"this row has {OVERFULL}; put quotes around a cell with a separator",
            lines[at],
        )
    # SAP marks a total with stars, and rules its lists with dashes.
    firsts = [next(filter(None, table.rows[line]), "") for line in lines]
    for at in sorted({*grid.totals, *(at for at, text in enumerate(firsts) if set(text) == {"*"})}):
        needed = KEYS[section][0] if section in KEYS else ()
        lacking = any(rows[at].keys().isdisjoint(keys) for keys in needed)
        labelled = firsts[at][:1] == "*" or folded(rows[at].get("item")) in _SUMS
        if len(needed) < 2 or lacking or labelled:
            say("", "doubt", "this looks like a total, and is passed over", lines[at])
            rows[at] = {}
    found = {
        line: row
        for line, row in zip(lines, rows, strict=True)
        if row and (cells := table.rows[line]) != table.header
        if not _RULE.fullmatch("".join(cells))
    }
    return records(found, table, reading)


def as_keys(message: str) -> str:
    """The readers of dates and numbers speak of flags, but in a scenario they are keys."""
    message = re.sub(r"(--[a-z-]+) (dmy|mdy|ymd|ydm|point|comma)\b", r'\1 = "\2"', message)
    message = re.sub("--(date-format|decimal|header-row)", lambda flag: key_name(flag[1]), message)
    return (
        re.sub(r"(?<=\))\n +", "; or ", message.replace(" to skip the rows that do not fit", ""))
        .replace(":\n  ", ", in the settings or with --set: ")
        .replace("\n  ", "; or ")
        .replace("  ", " ")
    )


def _chosen(table: InputTable, told: Document) -> dict[str, Choice]:
    section, header = table.section, table.header
    if section not in KEYS:
        return {key_name(name): Choice(at) for at, name in enumerate(header)}
    chosen = choose(section, header, {k: v for k, v in told.items() if k not in STYLE_KEYS})
    for at, name in enumerate(header):
        key, dot, rest = name.partition(".")
        if section == "calendar" and is_days(rest if dot else name):
            chosen[f"hours.{rest if dot else name}"] = Choice(at)
        elif dot and folded(key) == "uses" and "uses" in column_names(section):
            chosen[f"uses.{rest}"] = Choice(at)
    return chosen


def _has_columns(table: InputTable, given: set[str], told: Document, reading: Reading) -> bool:
    """Note each column that is missing, and each that was passed over but looks meant."""
    section, place = table.section, (table, None)
    given = {key.partition(".")[0] for key in given} | ({"hours"} if "from" in given else set())
    given |= {"parent"} if "level" in given else set()
    missing = [keys for keys in KEYS[section][0] if given.isdisjoint(keys)]
    for keys in missing:
        cure = (
            f"no column holds {' or '.join(keys)}; add one, or say which it is with "
            f'columns.{section}.{keys[0]} = "...". Not used yet: '
            + (listing(table.passed_over, 30) or "none")
        )
        reading.add("fault", cure, section, key=keys[0], place=place)
    given |= {key for keys in KEYS[section][0] if not given.isdisjoint(keys) for key in keys}
    free = [key for key in column_names(section) if key not in given and key not in told]
    for name in table.passed_over[: 0 if missing else _MOST_JUDGED]:
        if cure := _unheeded(table, name):
            reading.add("doubt", f"the column {name!r} is not used; {cure}", section, place=place)
        elif key := resembled(section, name, free):
            setting = f'columns.{section}.{key} = "{name}"'
            cure = f"the column {name!r} is passed over; if it is meant, give {setting}"
            reading.add("doubt", cure, section, key=key, place=place)
    return not missing


def _unheeded(table: InputTable, name: str) -> str:
    """What to do about a column that would change the answer in the system that it came from."""
    for section, names, neutral, cure in UNHEEDED:
        if section == table.section and squashed(name) in names:
            at = table.header.index(name)
            cells = {re.sub(r"[.,]0+$| ?%", "", row[at]) for row in table.rows.values()}
            return cure * bool(cells - {"", *neutral})
    return ""


def _column(
    columns: Sequence[Column],
    section: str,
    key: str,
    choice: Choice,
    style: values.Style,
    say: values.Say,
) -> list[Any]:
    column = columns[choice.place]
    kind = "number" if key in ("base", "delivered") or key[:5] == "uses." else kind_of(section, key)
    if section not in KEYS:
        return [values.setting(key, cell) for cell in values.cells(column)]
    if key == "holidays":
        return values.holidays(column, style, say)
    if section == "calendar" and key != "name":
        return values.cells(column)
    if kind == "when":
        days = values.dates(column, key, style, say)
        if choice.spare >= 0 and "" in days:
            say(None, f"or else {columns[choice.spare].name!r}")
            spare = values.dates(columns[choice.spare], key, style, say)
            days = [own or other for own, other in zip(days, spare, strict=True)]
        return days
    if kind in ("number", "duration", "rate", "loss"):
        units = values.units_beside(columns, choice.place) if kind == "duration" else None
        return values.amounts(column, key, kind, choice, style, say, units)
    if kind == "uses":
        return list(map(values.inputs, values.cells(column)))
    return values.texts(column)
