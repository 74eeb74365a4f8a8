"""Writing xlsx workbooks, with real dates and numbers, in which users' text stays text."""

import io
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import cast

from openpyxl import Workbook
from openpyxl.cell import Cell, WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet._write_only import WriteOnlyWorksheet

from relot.scenarios.output.content import Table, View
from relot.scenarios.output.words import printable

BOLD = "font", Font(bold=True)
WRAPPED = "alignment", Alignment(wrap_text=True, vertical="top")
HEADER = "fill", PatternFill("solid", fgColor="DCE6F1")
CHANGED = "fill", PatternFill("solid", fgColor="FFF4D6")

Style = tuple[str, object]
Value = str | float | date | None


def new_book() -> Workbook:
    """An empty workbook, to which rows are appended."""
    book = Workbook(write_only=True)
    book.properties.creator = "relot"
    return book


def book_bytes(book: Workbook) -> bytes:
    """The finished file."""
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def add_summary(book: Workbook, view: View, figures: int) -> WriteOnlyWorksheet:
    """A sheet with the answer and its warnings, and so many columns for figures below them."""
    sheet = add_sheet(book, "Summary", [110, *[15] * figures])
    add_row(sheet, [view.title], BOLD)
    for sentence in [*view.answer, *view.warnings, None]:
        add_row(sheet, [sentence], WRAPPED)
    return sheet


def add_assumptions(book: Workbook, table: Table) -> None:
    """A sheet with what the scenario assumes."""
    sheet = add_sheet(book, "Assumptions", [24, 110])
    add_row(sheet, table.columns, BOLD, HEADER)
    for row in table.rows:
        add_row(sheet, row, WRAPPED)


def add_sheet(book: Workbook, title: str, widths: Sequence[int]) -> WriteOnlyWorksheet:
    """A sheet whose first row stays in sight, and which prints on one page across."""
    sheet = book.create_sheet(title)
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    sheet.freeze_panes = "A2"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    return cast(WriteOnlyWorksheet, sheet)


def add_row(sheet: WriteOnlyWorksheet, values: Iterable[Value], *styles: Style) -> None:
    """Append cells of one style."""
    sheet.append([styled(sheet, value, styles) for value in values])


def styled(sheet: WriteOnlyWorksheet, value: Value, styles: Iterable[Style]) -> Cell:
    """A cell with a format that suits its value."""
    cell = WriteOnlyCell(sheet)
    cell.value = printable(value) if isinstance(value, str) else value
    for style in styles:
        setattr(cell, *style)
    if isinstance(value, str):
        # openpyxl would store "=1+1" as a formula; the prefix keeps it text when it is edited.
        cell.data_type = "s"
        if value[:1] in ("=", "+", "-", "@"):
            cell.quotePrefix = True
    elif isinstance(value, datetime):
        cell.number_format = "yyyy-mm-dd hh:mm"
    elif isinstance(value, date):
        cell.number_format = "yyyy-mm-dd"
    elif value is not None:
        cell.number_format = "#,##0" if isinstance(value, int) else "#,##0.0#"
    return cell
