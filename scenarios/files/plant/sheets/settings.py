"""The sheets that hold a key and a value a row."""

from collections.abc import Iterator, Sequence
from typing import Any

from relot.scenarios.files.document import Document, key_name
from relot.scenarios.files.plant.findings import InputTable, Reading
from relot.scenarios.files.plant.schema import READING_KEYS, TOP_KEYS
from relot.scenarios.files.plant.sheets import values
from relot.scenarios.tables.cells import Column, coded
from relot.scenarios.tables.names import folded, text_of
from relot.scenarios.tables.sheets import Sheet
from relot.sim.errors import InputError, LimitError, bad_value

MAX_SETTINGS = 1000
_SETTING_NAMES = {"today": "start", "start_date": "start", "policy": "policy.name"}


def read_settings(
    sheets: Sequence[Sheet], table: InputTable, reading: Reading
) -> Iterator[tuple[int, str, object]]:
    """Each setting with its row and its dotted key. This fills ``table`` in."""

    def filled(sheet: Sheet) -> list[tuple[int, list[Any]]]:
        rows = [(n, [c for c in row if text_of(c)]) for n, row in sheet.head(MAX_SETTINGS + 1)]
        return [(line, row) for line, row in rows if len(row) > 1]

    def is_key(cell: object) -> bool:
        key = key_name(cell).rstrip(":").partition(".")[0]
        return key in (*TOP_KEYS, *READING_KEYS, *_SETTING_NAMES)

    sheet = max(sheets, key=lambda s: (sum(is_key(r[0]) for _, r in filled(s)), len(filled(s))))
    if sheet.length() > MAX_SETTINGS:
        raise LimitError(f"it is past the limit of {MAX_SETTINGS:,} rows of settings")
    rows = filled(sheet)
    if rows and list(map(folded, rows[0][1])) == ["value", "key"]:
        rows = [(line, row[::-1]) for line, row in rows]
    width = 3 if table.section in ("defaults", "columns") else 2
    table.header.extend(["section", "key", "value"][-width:])
    table.columns.update({name: name for name in table.header})
    table.rows.update({line: list(map(text_of, row[:width])) for line, row in rows})
    if len(rows) == 2 and table.section == "settings" and all(map(is_key, rows[0][1])):
        cells = dict(sheet.head(MAX_SETTINGS))  # The keys stand side by side, as a header.
        pairs = zip(cells[rows[0][0]], cells[rows[1][0]], strict=False)
        rows = [(rows[1][0], list(pair)) for pair in pairs if text_of(pair[1])]
    for line, row in rows:
        if (
            folded(row[0]) in ("key", "setting", "section", "option", "parameter")
            or folded(row[1]) == "value"
        ):
            continue
        *path, value = row[: 2 if "." in text_of(row[0]) else width]
        path = [table.section, *path] if table.section != "settings" else path
        key = ".".join(key_name(part).rstrip(":") for part in path)
        key = _SETTING_NAMES.get(key, key)
        if not is_key(key):
            cure = f"{key!r} is no setting, and is passed over; use start, name or policy"
            reading.add("doubt", cure, place=(table, line))
        elif key in ("name", "description") or key.startswith(("tables.", "columns.")):
            yield (
                line,
                key,
                values.setting(key, value) if key.endswith("header_row") else text_of(value),
            )
        else:
            yield line, key, values.setting(key, value)


def read_start(value: object, style: Document) -> object:
    """The start, spelt as the dates of the tables are."""
    values_, codes = coded([value if not isinstance(value, dict | list) else str(value)])
    try:
        column = Column("start", values_, codes, codes)
        return values.dates(column, "start", values.Style(**style), lambda level, text: None)[0]
    except InputError as error:
        if "--date-format" not in str(error):
            return value
        raise bad_value(
            "start", value, 'write it as year-month-day, or give date_format = "dmy" or "mdy"'
        ) from None
