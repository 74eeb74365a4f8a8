"""One table as the rows of its section."""

import re
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from relot.scenarios.files.document import Document, key_name
from relot.scenarios.files.plant.findings import InputTable, Level, Reading, listing
from relot.scenarios.files.plant.hours import is_days
from relot.scenarios.files.plant.schema import KEYS, MAX_ROWS, kind_of
from relot.scenarios.files.plant.sheets import values
from relot.scenarios.files.plant.sheets.columns import Choice, choose, is_known, resembled
from relot.scenarios.files.plant.sheets.vocabulary import (
    OPEN_QUANTITIES,
    column_names,
    known_names,
    squashed,
)
from relot.scenarios.tables.cells import Column
from relot.scenarios.tables.header import find_header, knowing
from relot.scenarios.tables.names import folded, text_of
from relot.scenarios.tables.rows import OVERFULL, TOTAL, Rows
from relot.scenarios.tables.sheets import Sheet
from relot.scenarios.tables.workbook import Worksheet
from relot.sim.errors import InputError, LimitError

MAX_CELLS = 10_000_000
STYLE_KEYS = ("date_format", "decimal", "header_row")
_CLOSED = re.compile(
    r"closed|cancel(?:l?ed)?|done|completed?|finished|ended|delivered|received|invoiced|billed|"
    r"fully (?:billed|received|delivered|shipped)|shipped|rejected|deleted|teco|clsd"
)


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
    header = find_header(sheets, knowing(knows), line=line)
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
) -> dict[int, Document]:
    """A table's entries by their row. This fills ``table`` in, and notes what is found."""
    section, columns = table.section, grid.columns
    if not columns:
        return {}
    lines = columns[0].lines.tolist()
    table.header.extend(column.name for column in columns)
    table.rows.update(
        zip(lines, map(list, zip(*(c.texts for c in columns), strict=True)), strict=True)
    )
    chosen = _chosen(table, told)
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
            read = _column(columns[choice.place], section, key, choice, style, partial(say, key))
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
    for at in grid.totals:
        needed = KEYS[section][0] if section in KEYS else ()
        if len(needed) < 2 or any(rows[at].keys().isdisjoint(keys) for keys in needed):
            say("", "doubt", "this looks like a total, and is passed over", lines[at])
            rows[at] = {}
    found = {
        n: row for n, row in zip(lines, rows, strict=True) if row and table.rows[n] != table.header
    }
    return _calendars(found) if section == "calendar" else _adjusted(found, table)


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
    missing = [keys for keys in KEYS[section][0] if given.isdisjoint(keys)]
    for keys in missing:
        cure = (
            f"no column holds {' or '.join(keys)}; add one, or say which it is with "
            f'columns.{section}.{keys[0]} = "...". Not used yet: '
            + (listing(table.passed_over, 30) or "none")
        )
        reading.add("fault", cure, section, key=keys[0], place=place)
    free = [key for key in column_names(section) if key not in given and key not in told]
    for name in table.passed_over[: 0 if missing else 200]:
        if key := resembled(section, name, free):
            setting = f'columns.{section}.{key} = "{name}"'
            cure = f"the column {name!r} is passed over; if it is meant, give {setting}"
            reading.add("doubt", cure, section, key=key, place=place)
    return not missing


def _column(
    column: Column, section: str, key: str, choice: Choice, style: values.Style, say: values.Say
) -> list[Any]:
    kind = "number" if key in ("base", "delivered") or key[:5] == "uses." else kind_of(section, key)
    if section not in KEYS:
        return [values.setting(key, cell) for cell in values.cells(column)]
    if section == "calendar" and key != "name":
        return values.cells(column)
    if kind == "when":
        return values.dates(column, key, style, say)
    if kind in ("number", "duration", "rate", "loss"):
        return values.amounts(column, key, kind, choice, style, say)
    if kind == "uses":
        return list(map(values.inputs, values.cells(column)))
    return values.texts(column)


def _adjusted(rows: dict[int, Document], table: InputTable) -> dict[int, Document]:
    """Apply the keys that only a table has, and leave out the rows that are no longer open."""
    is_open = squashed(table.columns.get("quantity", "")) in known_names(OPEN_QUANTITIES)
    # frePPLe lists what an operation makes as positive, and what it uses as negative.
    signed = "operationmaterial" in squashed(table.sheet or table.file)
    made = [row.get("made") for row in rows.values()]
    idle_is_zero = table.columns.get("made") != "made" or (len(made) > 1 and None not in made)
    kept = {}
    for line, row in rows.items():
        for key in [key for key in row if "." in key]:
            outer, _, inner = key.partition(".")
            if isinstance(row.setdefault(outer, {}), dict):
                row[outer][inner] = row.pop(key)
        if table.section not in KEYS:
            kept[line] = row
            continue
        if "position" in row and "id" in row:
            row["id"] += f"/{row['position']}"
        if "arrives" in row and table.columns.get("leaves", "leaves") != "leaves":
            row.pop("leaves", None)
        if row.get("made") == 0 and idle_is_zero:
            del row["made"]
        row.pop("position", None)
        status = folded(row.pop("status", ""))
        on_its_way = table.section == "shipment" and status.endswith(("shipped", "invoiced"))
        closed = _CLOSED.fullmatch(status) and not on_its_way
        if _is_number(row.get("quantity")):
            if (
                _is_number(row.get("delivered", 0))
                and (done := row.pop("delivered", 0))
                and not is_open
            ):
                row["quantity"] -= done
                table.notes["delivered"] = "taken off the quantity"
                closed = closed or row["quantity"] <= 0
            if signed:
                row["quantity"], closed = -row["quantity"], row["quantity"] > 0
        if _is_number(row.get("base")) and row["base"] > 0:
            _per_unit(row, row.pop("base"))
        if not closed:
            kept[line] = row
    if len(kept) < len(rows):
        why = "what is made" if signed else "closed"
        key = next(key for key in ("status", "delivered", "quantity") if key in table.columns)
        table.notes[key] = f"rows left out as {why}: {len(rows) - len(kept):,}"
    return kept


def _is_number(value: object) -> bool:
    return isinstance(value, int | float)


def _per_unit(row: Document, base: float) -> None:
    if _is_number(row.get("quantity")):
        row["quantity"] /= base
    if "time_per_unit" in row:
        share = lambda number: values.digits(float(number[0]) / base)  # noqa: E731
        row["time_per_unit"] = re.sub(r"\d+\.?\d*(?:e-?\d+)?", share, str(row["time_per_unit"]))


def _calendars(rows: Mapping[int, Document]) -> dict[int, Document]:
    """A calendar may take several rows: one for each shift, day or holiday."""
    joined: dict[int, Document] = {}
    first: dict[str, int] = {}
    name = ""
    for line, row in rows.items():
        name = row.get("name", name)
        calendar = joined.setdefault(first.setdefault(folded(name), line), {"name": name})
        if isinstance(hours := row.get("hours", ""), dict):
            row |= {f"hours.{days}": shifts for days, shifts in hours.items()}
            hours = ""
        if "from" in row or "to" in row:
            hours = "-".join(text_of(row.get(key, "")) for key in ("from", "to"))
        shifts = [f"{row.get('days', '')} {hours}".strip()] if hours or "days" in row else []
        shifts += [f"{key[6:]} {each}" for key, each in row.items() if key.startswith("hours.")]
        if shifts:
            calendar["hours"] = "; ".join(filter(None, [calendar.get("hours"), *shifts]))
        if "holidays" in row:
            days = row["holidays"]
            calendar.setdefault("holidays", []).extend(days if isinstance(days, list) else [days])
    return joined
