"""The recovery plan as an xlsx workbook."""

import io
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from math import fsum
from typing import cast

from openpyxl import Workbook
from openpyxl.cell import Cell, WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet._write_only import WriteOnlyWorksheet

from relot.scenarios.files.scenario import Scenario
from relot.scenarios.output.view import View
from relot.scenarios.output.words import instant, printable
from relot.scenarios.studies.run.costs import HARM_NOTE
from relot.scenarios.studies.run.sentences import is_whole
from relot.scenarios.studies.run.tables import cost_rows
from relot.sim import DAYS_PER_YEAR, Lot, Result

_BOLD = "font", Font(bold=True)
_WRAPPED = "alignment", Alignment(wrap_text=True, vertical="top")
_HEADER = "fill", PatternFill("solid", fgColor="DCE6F1")
_CHANGED = "fill", PatternFill("solid", fgColor="FFF4D6")
_MATERIAL = ("Material sent", "Material lost", "Material received")
_AMOUNTS = (*_MATERIAL, "Make", "Ordered", "Cancelled", "Delivered")
_TIMES = ("Supplier starts", "Departure", "Arrival", "Run starts", "Run ends", "Due")

Style = tuple[str, object]
Value = str | float | datetime | None
Row = Sequence[Value]


def workbook_bytes(scenario: Scenario, result: Result, view: View) -> bytes:
    """Three sheets: the plan, the answer with its costs, and the assumptions."""
    book = Workbook(write_only=True)
    book.properties.creator = "relot"
    _plan(book, result, scenario.start)

    sheet = _sheet(book, "Summary", [110, 16])
    _row(sheet, [view.title], _BOLD)
    for sentence in [*view.answer, *view.warnings, None]:
        _row(sheet, [sentence], _WRAPPED)
    _row(sheet, ["Cost", "Amount"], _BOLD, _HEADER)
    for name, amount, *_ in cost_rows(result):
        _row(sheet, [name, float(amount)])
    _row(sheet, ["Extra, over the same cycles undisrupted", float(result.costs.extra)])
    _row(sheet, ["Harm", float(result.costs.harm)])
    _row(sheet, [HARM_NOTE], _WRAPPED)

    table, sheet = scenario.assumptions(), _sheet(book, "Assumptions", [24, 110])
    _row(sheet, table.columns, _BOLD, _HEADER)
    for row in table.rows:
        _row(sheet, row, _WRAPPED)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _plan(book: Workbook, result: Result, start: date | None) -> None:
    def when(time: float | None) -> Value:
        if time is None:
            return None
        return (instant(time, start) if start else None) or time * DAYS_PER_YEAR

    def units(lots: Sequence[Lot]) -> Row:
        rows = ((lot.supplier_quantity, lot.received, lot.quantity, lot.cancelled) for lot in lots)
        sent, received, made, cancelled = map(fsum, zip(*rows, strict=True))
        ordered = result.chain.ideal.lot_size * len(lots)
        exact = (sent, sent - received, received, made, ordered, cancelled, ordered - cancelled)
        return [round(amount) if is_whole(result, amount) else amount for amount in exact]

    def cells(first: Value, amounts: Row, times: Row, late: Value) -> Row:
        return [first, *amounts[:3], *times[:-1], amounts[3], times[-1], *amounts[4:], late]

    sheet = _sheet(book, "Plan", [8] + [12] * 3 + [17] * 5 + [12, 17] + [12] * 4)
    events = [name + ("" if start else " (day)") for name in _TIMES]
    _row(sheet, cells("Cycle", _AMOUNTS, events, "Days late"), _BOLD, _HEADER, _WRAPPED)
    off_calendar = set(result.cycles_off_calendar)
    for lot in result.lots:
        times = lot.supplier_start, lot.departure, lot.arrival, lot.start, lot.finish, lot.due
        row = cells(lot.cycle, units([lot]), list(map(when, times)), lot.wait * DAYS_PER_YEAR)
        _row(sheet, row, *([_CHANGED] if lot.cycle in off_calendar else []))
    _row(sheet, cells("Total", units(result.lots), [None] * 6, None), _BOLD)


def _sheet(book: Workbook, title: str, widths: Sequence[int]) -> WriteOnlyWorksheet:
    sheet = book.create_sheet(title)
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    sheet.freeze_panes = "A2"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    return cast(WriteOnlyWorksheet, sheet)


def _row(sheet: WriteOnlyWorksheet, values: Iterable[Value], *styles: Style) -> None:
    sheet.append([_cell(sheet, value, styles) for value in values])


def _cell(sheet: WriteOnlyWorksheet, value: Value, styles: Iterable[Style]) -> Cell:
    cell = WriteOnlyCell(sheet, printable(value) if isinstance(value, str) else value)
    for style in styles:
        setattr(cell, *style)
    if isinstance(value, str):
        # openpyxl would store "=1+1" as a formula; the prefix keeps it text when it is edited.
        cell.data_type = "s"
        if value[:1] in ("=", "+", "-", "@"):
            cell.quotePrefix = True
    elif isinstance(value, datetime):
        cell.number_format = "yyyy-mm-dd hh:mm"
    elif value is not None:
        cell.number_format = "#,##0" if isinstance(value, int) else "#,##0.0#"
    return cell
