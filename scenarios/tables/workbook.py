"""Sheets of xlsx, xls and ods workbooks as rows of values."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any
from warnings import catch_warnings

import numpy as np

from relot.scenarios.tables.cells import Cut, Ints, Mask, coded
from relot.scenarios.tables.limits import MAX_CELLS, MAX_FILE_BYTES
from relot.sim.errors import InputError, LimitError, RelotError

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb"""r=["']([A-Za-z]{1,7})(\d{1,10})["'][^<>/]{0,200}>""")
_HIDING = re.compile(rb'formatCode="00+"| t="e"|</f>(?:<v ?/>|<v></v>|</c>)')
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)([\s/>][^<>]*)")
_ODS_REPEAT = re.compile(rb"""number-(?:rows|columns)-repeated=["'](\d{1,18})""")
_ODS_SPAN = re.compile(rb"""number-rows-spanned=["'](\d{1,18})""")

# The first and the last cell of a merged range, each as its row and column from 0.
_Merged = list[tuple[tuple[int, int], tuple[int, int]]]


class Worksheet:
    """One sheet. Its lines are the row numbers that the spreadsheet shows."""

    separator = None

    def __init__(self, book: Any, name: str, hidden: bool, data: bytes, merged: _Merged) -> None:
        self.book, self.name, self.hidden, self._data = book, name, hidden, data
        self._merged = merged
        self._loaded: Any = None
        self._shown: dict[tuple[int, int], str] = {}
        self._all: list[list[Any]] = []

    def describe(self) -> str:
        return f"sheet {self.name!r}"

    def length(self) -> int:
        """The number of the last row that holds anything."""
        self._rows(1)
        return int(self._loaded.end[0]) + 1 if self._loaded.end else 0

    def head(self, rows: int) -> list[tuple[int, list[Any]]]:
        """The first rows, each with its number."""
        return list(enumerate(self._rows(rows), start=1))

    def cut(self, skip: int, indexes: Sequence[int]) -> Cut:
        """Some columns of the rows after the first ``skip``."""
        rows = self._all = self._rows(None)
        # A cell merged downwards, such as one date for several items, belongs to each row.
        for (top, left), (bottom, _) in self._loaded.merged_cell_ranges or self._merged:
            if skip <= top < len(rows) and left < len(rows[top]):
                for row in rows[top + 1 : bottom + 1]:
                    row[left] = rows[top][left]
        columns = [coded(row[index] for row in rows[skip:]) for index in indexes]
        return np.arange(skip, len(rows)) + 1, np.full(len(rows) - skip, len(rows[0])), columns

    def rows_on(self, lines: Ints) -> Iterator[list[Any]]:
        """The rows of the last cut that have these numbers."""
        return (self._all[line - 1] for line in lines.tolist())

    def mentioning(self, lines: Ints, words: Iterable[str]) -> Mask:
        """Which of these rows hold any of the words, in any letter case."""
        hint = re.compile("|".join(words), re.IGNORECASE)
        return np.array([bool(hint.search(str(row))) for row in self.rows_on(lines)], bool)

    def shows_percent(self, line: int, column: int) -> bool | None:
        """Whether a cell is formatted as a percentage, or None if the file is no sound xlsx."""
        from openpyxl import load_workbook

        try:
            with catch_warnings(action="ignore"):
                book = load_workbook(io.BytesIO(self._data), read_only=True)
                form = str(book[self.name].cell(line, column + 1).number_format)
        except Exception:  # openpyxl has no one error for what it cannot read.
            return None
        return "%" in re.sub(r'"[^"]*"|\\.', "", form)

    def show_hidden_values(self) -> None:
        """From now on, give the texts that a spreadsheet shows where a cell's value hides them.

        Those are a number's leading zeros, an error such as #N/A, and a formula without a result.
        """
        from openpyxl import load_workbook

        if not _may_hide_values(self._data):
            return
        # openpyxl has no one error for what it cannot read.
        with suppress(Exception), catch_warnings(action="ignore"):
            books = [
                load_workbook(io.BytesIO(self._data), True, data_only=x) for x in (True, False)
            ]
            sheets: list[Any] = [book[self.name] for book in books]
            for sheet in sheets:
                sheet.reset_dimensions()
            for rows in zip(*sheets, strict=True):
                for cell, written in zip(*rows, strict=True):
                    value, form = cell.value, cell.number_format or ""
                    if type(value) is int and re.fullmatch("00+", form):
                        self._shown[cell.row - 1, cell.column - 1] = str(value).zfill(len(form))
                    elif cell.data_type == "e" or (
                        value is None and cell.data_type == "n" and written.value
                    ):
                        self._shown[written.row - 1, written.column - 1] = str(
                            value or written.value
                        )

    def release(self) -> None:
        """Free the cells of a sheet that was looked at and not chosen."""
        self._loaded = None

    def _rows(self, count: int | None) -> list[list[Any]]:
        with _readable():
            if self._loaded is None:
                self._loaded = self.book.get_sheet_by_name(self.name)
            if self._loaded.end is None:
                return []
            rows: list[list[Any]] = self._loaded.to_python(skip_empty_area=False, nrows=count)
        for (row, column), text in self._shown.items():
            if row < len(rows) and column < len(rows[row]):
                rows[row][column] = text
        return rows


def _may_hide_values(data: bytes) -> bool:
    if not data.startswith(_ZIP):
        return False
    with _readable(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = (name for name in archive.namelist() if re.match("xl/(styles|worksheets)", name))
        return any(_HIDING.search(archive.read(name)) for name in parts)


def is_workbook(data: bytes) -> bool:
    """Judge by content, since many systems name their text exports ``.xls``."""
    return data.startswith((_ZIP, _OLE))


def read_workbook(data: bytes) -> list[Worksheet]:
    """The sheets of a workbook that is within the limits of size."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if data.startswith(_OLE) and "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError("it is protected by a password: save a copy without one")
    with _readable():
        merged = _check_archive(zipfile.ZipFile(io.BytesIO(data))) if data.startswith(_ZIP) else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return [
            Worksheet(
                book,
                sheet.name,
                sheet.visible != SheetVisibleEnum.Visible,
                data,
                merged.get(at, []),
            )
            for at, sheet in enumerate(book.sheets_metadata)
            if sheet.typ == SheetTypeEnum.WorkSheet
        ]


@contextmanager
def _readable() -> Iterator[None]:
    from python_calamine import CalamineError, PasswordError

    damage = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError)
    try:
        yield
    except RelotError:
        raise
    except PasswordError:
        raise InputError("it is protected by a password: save a copy without one") from None
    except BaseException as error:
        # A panic in the reader's Rust code is no Exception and has no importable class.
        panic = type(error).__name__ == "PanicException"
        if not panic and not isinstance(error, (*damage, ValueError, OverflowError)):
            raise
        raise InputError(
            f"it is damaged, or not a workbook ({str(error)[:100]}): open it in a spreadsheet "
            "program and save it again as xlsx or CSV"
        ) from None


def _check_archive(archive: zipfile.ZipFile) -> dict[int, _Merged]:
    """Refuse what is too large. Return an ods file's merged cells, which calamine omits."""
    merged: dict[int, _Merged] = {}
    if (size := sum(member.file_size for member in archive.infolist())) > MAX_FILE_BYTES:
        raise LimitError(
            f"it unpacks to {size / 2**20:,.0f} MB, and the limit is {MAX_FILE_BYTES // 2**20} MB: "
            "save the one sheet as CSV"
        )
    names = {name.lower().replace("\\", "/") for name in archive.namelist()}
    if "content.xml" not in names and not any(name.endswith("workbook.xml") for name in names):
        raise InputError(
            "it is a zip archive, but no xlsx or ods workbook: unpack it, or save it as xlsx or CSV"
        )
    for member in archive.infolist():
        # This stops at the size that the archive states, and fails if that size was untrue.
        with archive.open(member) as stream:
            content = stream.read(member.file_size + 1)
        if member.filename == "content.xml":
            merged = dict(enumerate(_check_ods(content)))
        elif b"sheetData" in content:
            _check_extent(*_xlsx_extent(content))
    return merged


def _check_extent(rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        raise LimitError(
            f"a sheet reaches row {rows:,} and column {columns:,}, and the limit is "
            f"{MAX_CELLS:,} cells: delete stray cells far from the table, or save it as CSV"
        )


def _xlsx_extent(content: bytes) -> tuple[int, int]:
    rows = columns = 0
    for start in range(0, len(content), 2**20):
        if cells := _FILLED_CELL.findall(content, start, start + 2**20 + 300):
            rows = max(rows, *map(int, {number for _, number in cells}))
            columns = max(columns, *map(_column_number, {letters for letters, _ in cells}))
    return rows, columns


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[::-1]))


def _check_ods(content: bytes) -> list[_Merged]:
    """An ods file can repeat a row or a cell any number of times in a few bytes."""
    row = column = widest = held = this_sheet = 0
    sheets: list[_Merged] = []
    for tag in _ODS_TAG.finditer(content):
        repeat = int(found[1]) if (found := _ODS_REPEAT.search(tag[2])) else 1
        if tag[1] == b"table":
            held += this_sheet  # The reader loads all the sheets of an ods file at once.
            row = widest = this_sheet = 0
            sheets.append([])
        elif tag[1] == b"table-row":
            row, column = row + repeat, 0
        else:
            if sheets and (span := _ODS_SPAN.search(tag[2])):
                sheets[-1].append(((row - 1, column), (row + int(span[1]) - 2, column)))
            column += repeat
            if b"value" in tag[2] or b"formula" in tag[2]:
                widest = max(widest, column)
                this_sheet = row * widest
                _check_extent(row + held // widest if widest else row, widest)
    return sheets
