"""Finds a plant's tables, in a workbook, a folder or ``[tables]``, and reads them all."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from relot.scenarios.files.document import Document, edited
from relot.scenarios.files.plant.findings import InputTable, Reading
from relot.scenarios.files.plant.schema import KEYS, TABLE_SUFFIXES
from relot.scenarios.files.plant.sheets.columns import choose
from relot.scenarios.files.plant.sheets.settings import read_settings, read_start
from relot.scenarios.files.plant.sheets.table import (
    as_keys,
    frame_grid,
    read_rows,
    sheet_grid,
)
from relot.scenarios.files.plant.sheets.vocabulary import column_names, section_named
from relot.scenarios.tables.names import folded
from relot.scenarios.tables.sheets import Sheet, open_sheets
from relot.sim.errors import InputError, LimitError, bad_value

MAX_TABLES = 100
_SECTIONS = (*KEYS, "risk")
_SETTINGS = ("settings", "policy", "history", "defaults", "columns")
_LOTS = ("minimum", "multiple")
_OF_AN_ITEM = {
    "recipe": ("line", "rate", "time_per_unit", "setup_time", "setup_cost", "uses", *_LOTS),
    "source": ("lead_time", "supplier", "lane", "order_cost", *_LOTS),
}


class Found(NamedTuple):
    """A sheet, or a text file under each separator. ``section`` is the one that its name says."""

    file: str
    sheet: str
    section: str
    sheets: Sequence[Sheet]

    def table(self, section: str = "") -> InputTable:
        return InputTable(self.file, self.sheet, section, [], {}, {}, {})


class Tables:
    """The tables of one reading. Those of a workbook or folder are ``found`` by their names."""

    def __init__(self, reading: Reading, source: Path | None) -> None:
        self.reading, self.found = reading, list[Found]()
        self._opened: dict[Path, list[Found]] = {}
        self._items: list[tuple[Any, InputTable]] = []
        if source is not None and not source.is_dir():
            self.found += self._open(source, reading.source)
        elif source is not None:
            for file in reading.files_in(source, TABLE_SUFFIXES):
                shown = file.name if reading.within else str(Path(reading.source, file.name))
                self.found += self._open(file, shown)

    def _open(self, file: Path, shown: str) -> list[Found]:
        if file in self._opened:
            return self._opened[file]
        if len(self._opened) >= MAX_TABLES:
            raise LimitError(f"it is past the limit of {MAX_TABLES} files; join some")
        found = self._opened[file] = []
        by_file = section_named(file.stem)
        with self.reading.catching(by_file, (Found(shown, "", "", ()).table(), None)):
            self.reading.inputs.add(self.reading.allowed(file).absolute())
            sheets = [
                sheet
                for sheet in open_sheets(file)
                if not sheet.hidden or section_named(sheet.name or "")
            ]
            if sheets and sheets[0].name is None:
                found.append(Found(shown, "", by_file, sheets))
            elif len(sheets) > MAX_TABLES:
                raise LimitError(f"it is past the limit of {MAX_TABLES} sheets; remove some")
            else:
                for sheet in sheets:
                    section = section_named(str(sheet.name)) or by_file * (len(sheets) == 1)
                    found.append(Found(shown, str(sheet.name), section, [sheet]))
        return found

    def settings(self, document: Document) -> Document:
        """The document with what the sheets of settings say. They hold a key and a value a row."""
        for each in self.found:
            if each.section in _SETTINGS:
                self.reading.tables.append(table := each.table(each.section))
                with self.reading.catching(each.section, (table, None)):
                    for line, key, value in read_settings(each.sheets, table, self.reading):
                        with self.reading.catching(each.section, (table, line)):
                            if re.match(r"history\.\d", key):
                                document = {"history": [], **document}
                            document = edited(document, {key: value})
        return document

    def rows(self, document: Document) -> Document:
        """The document with the rows of all its tables, and without the keys that lead to them."""
        document, reading = dict(document), self.reading
        named, told = (self._by_section(document, key) for key in ("tables", "columns"))
        style: Document = {
            key: document.pop(key) for key in ("date_format", "decimal") if key in document
        }
        for section, given in [("", style), *told.items()]:
            _check_style(section, given)
        if self.found and "start" in document:
            with reading.catching("start"):
                document["start"] = read_start(document["start"], style)
        jobs: list[tuple[str, Any]] = []
        for section in _SECTIONS:
            if hasattr(document.get(section), "iloc"):
                jobs.append((section, document.pop(section)))
            given = named.get(section, [])
            for entry in given if isinstance(given, list) else [given]:
                with reading.catching(section):
                    jobs += [(section, each) for each in self._named(section, entry)]
        taken = {(each.file, each.sheet) for _, each in jobs if isinstance(each, Found)}
        taken_files = {id(each.sheets) for _, each in jobs if isinstance(each, Found)}
        stock_only = not ({"item"} & {*document, *named, *(each.section for each in self.found)})
        for each in self.found:
            section = "item" if each.section == "stock" and stock_only else each.section
            if (
                (each.file, each.sheet) in taken
                or id(each.sheets) in taken_files
                or section in (*_SETTINGS, "notes")
            ):
                continue
            if section and section not in named and section not in document:
                jobs.append((section, each))
            elif self._is_news(each, document):
                reading.tables.append(table := each.table())
                name = each.sheet or Path(each.file).name
                setting = f'tables.{section or "SECTION"} = "{name}"'
                cure = f"this table is passed over; if it is meant, give {setting}"
                cure += ", with a section such as item, use or order" * (not section)
                reading.add("doubt", cure, place=(table, None))
        for section, each in jobs:
            self._read(document, section, each, style | told.get(section, {}))
        for section in _OF_AN_ITEM:
            if not (document.get(section) or section in named or section in reading.unread):
                for each, table in self._items:
                    self._read_ways(document, section, each, table, style | told.get(section, {}))
        return document

    def _read_ways(
        self, document: Document, section: str, source: Any, items: InputTable, told: Document
    ) -> None:
        """A table of items may also say where each is made, or how long it takes to buy."""
        keys, own = _OF_AN_ITEM[section], items.columns
        given = dict.fromkeys(column_names(section).keys() - {*keys}, "") | told
        given["item"] = own["name"]
        if "site" in own and "site" in given:
            given["site"] = own["site"]
        free = [name if name not in own.values() else "" for name in items.header]
        found = choose(section, free, {k: "" for k in column_names(section) if k in given})
        if keys[0] not in found and not told.get(keys[0]):
            return
        given = {k: items.header[found[k].place] if k in found else "" for k in keys} | given
        made = {folded(row.get("item")) for row in _rows_of(document, "recipe")}

        def is_way(row: Document) -> bool:
            # Exports give what is made a lead time too, or one of 0.
            first = str(row.get(keys[0], "0 "))
            return not first.startswith("0 ") and folded(row.get("item")) not in made

        table = self._read(document, section, source, given, is_way)
        items.shared.update(table.columns.values())
        table.shared.update(table.header)

    def _is_news(self, found: Found, document: Document) -> bool:
        given = document.get("history", [])
        for table in given if isinstance(given, list) else [given]:
            name = Path(str(table.get("file") if isinstance(table, dict) else "")).name
            if name == Path(found.file).name and folded(found.sheet) in (
                "",
                folded(table.get("sheet")),
            ):
                return False
        return found.sheets[0].length() > 1

    def _by_section(self, document: Document, key: str) -> Document:
        given = document.pop(key, {})
        if not isinstance(given, dict):
            raise bad_value(key, given, f"give a table of keys and values, under [{key}]")
        found = {}
        for name, value in given.items():
            if (section := section_named(name)) in _SECTIONS:
                found[section] = value
            else:
                cure = self.reading.nearest(name, {known: known for known in _SECTIONS})
                self.reading.add("fault", f"there is no such section; {cure}", key, key=name)
        return found

    def _named(self, section: str, entry: Any) -> list[Any]:
        """The table that an entry of ``[tables]`` means: a frame, a sheet or a file."""
        if hasattr(entry, "iloc") or entry == "":
            return [] if isinstance(entry, str) else [entry]
        field, given = f"tables.{section}", entry if isinstance(entry, dict) else {"file": entry}
        name, sheet = given.get("file", given.get("sheet")), given.get("sheet")
        if not isinstance(name, str) or "\0" in name or given.keys() - {"file", "sheet"}:
            raise bad_value(
                field, entry, 'give a file, or { file = "plant.xlsx", sheet = "Orders" }'
            )
        if own := [each for each in self.found if folded(each.sheet) == folded(name)]:
            return own[:1]
        file = self.reading.folder / os.path.expanduser(name.replace("\\", "/"))
        if not os.path.isfile(self.reading.allowed(file, field, name)):
            cure = "there is no such file or sheet; a relative path starts at the scenario's folder"
            raise bad_value(field, name, cure)
        if not (found := self._open(file, name)):
            self.reading.unread.add(section)
            return []
        if sheet is not None:
            fitting = [each for each in found if folded(each.sheet) == folded(sheet)]
        else:
            fitting = [each for each in found if each.section == section or len(found) == 1]
        if not fitting:
            names = ", ".join(each.sheet for each in found)
            raise bad_value(
                field, name, f"say which sheet, with {{ file = ..., sheet = ... }}: {names}"
            )
        return fitting

    def _read(
        self,
        document: Document,
        section: str,
        source: Any,
        told: Document,
        wanted: Callable[[Document], bool] = bool,
    ) -> InputTable:
        reading, is_file = self.reading, isinstance(source, Found)
        table = (
            source.table(section)
            if is_file
            else Found(f"the {section} frame", "", "", ()).table(section)
        )
        if any(each.section == section and each.rows for each in reading.tables):
            reading.add(
                "doubt",
                f"its rows are added to those of another table of {section}s",
                place=(table, None),
            )
        reading.tables.append(table)
        defaults = document.get("defaults")
        defaults = defaults.get(section) if isinstance(defaults, dict) else None
        with reading.catching(section, (table, None)):
            try:
                grid = sheet_grid(source.sheets, section, told) if is_file else frame_grid(source)
                found = read_rows(
                    grid, table, told, defaults if isinstance(defaults, dict) else {}, reading
                )
            except InputError as error:
                raise InputError(as_keys(str(error))) from None
            found = {line: row for line, row in found.items() if wanted(row)}
            if section == "item" and found and "name" in table.columns:
                self._items.append((source, table))
            rows = document.get(section, [])
            rows = rows if isinstance(rows, list) else [rows]
            places = reading.places.setdefault(section, [None] * len(rows))
            places += [(table, line) for line in found]
            document[section] = [*rows, *found.values()]
        return table


def _rows_of(document: Document, section: str) -> list[Document]:
    rows = document.get(section, [])
    return [row for row in (rows if isinstance(rows, list) else [rows]) if isinstance(row, dict)]


def _check_style(section: str, given: object) -> None:
    where = f"columns.{section}." * bool(section)
    if not isinstance(given, Mapping):
        raise bad_value(where[:-1], given, 'give keys and their columns, such as due = "Ship by"')
    if given.get("decimal", "point") not in ("point", "comma"):
        raise bad_value(f"{where}decimal", given["decimal"], 'give "point" or "comma"')
    if not isinstance(form := given.get("date_format", ""), str):
        raise bad_value(f"{where}date_format", form, 'give "dmy", "mdy" or "ymd"')
