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

from relot.scenarios.recovery.costs import HARM_NOTE
from relot.scenarios.recovery.sentences import is_whole
from relot.scenarios.recovery.tables import cost_rows
from relot.scenarios.view import View
from relot.scenarios.words import instant, printable
from relot.sim import DAYS_PER_YEAR, Lot, Result

_BOLD = Font(bold=True)
_WRAPPED = Alignment(wrap_text=True, vertical="top")
_HEADER = PatternFill("solid", fgColor="DCE6F1")
_CHANGED = PatternFill("solid", fgColor="FFF4D6")

Value = str | float | datetime | None


def workbook_bytes(result: Result, view: View) -> bytes:
    """Three sheets: the plan, the answer with its costs, and the assumptions."""
    book = Workbook(write_only=True)
    book.properties.creator = "relot"
    start = view.scenario.start if view.scenario else None
    _plan(_sheet(book, "Plan", [8] + [12] * 3 + [17] * 5 + [12, 17] + [12] * 4), result, start)

    sheet = _sheet(book, "Summary", [110, 16])
    _row(sheet, [view.title], bold=True)
    for sentence in [*view.answer, *view.warnings, None]:
        _row(sheet, [sentence], wrap=True)
    _row(sheet, ["Cost", "Amount"], bold=True, fill=_HEADER)
    for name, amount, *_ in cost_rows(result):
        _row(sheet, [name, float(amount)])
    _row(sheet, ["Extra, over the same cycles undisrupted", float(result.costs.extra)])
    _row(sheet, ["Harm", float(result.costs.harm)])
    _row(sheet, [HARM_NOTE], wrap=True)

    if view.scenario:
        table, sheet = view.scenario.assumptions(), _sheet(book, "Assumptions", [24, 110])
        _row(sheet, table.columns, bold=True, fill=_HEADER)
        for row in table.rows:
            _row(sheet, row, wrap=True)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _plan(sheet: WriteOnlyWorksheet, result: Result, start: date | None) -> None:
    def when(time: float | None) -> Value:
        if time is None:
            return None
        return (instant(time, start) if start else None) or time * DAYS_PER_YEAR

    unit = "" if start else " (day)"
    header = ["Cycle", "Material sent", "Material lost", "Material received"]
    header += [f"Supplier starts{unit}", f"Departure{unit}"]
    header += [f"Arrival{unit}", f"Run starts{unit}", f"Run ends{unit}", "Make", f"Due{unit}"]
    _row(sheet, [*header, "Ordered", "Cancelled", "Delivered", "Days late"], True, _HEADER, True)
    off_calendar, order = set(result.cycles_off_calendar), result.chain.ideal.lot_size

    def cells(first: Value, lots: Sequence[Lot], times: list[Value], late: Value) -> list[Value]:
        sent, received, made, cancelled = (
            fsum(getattr(lot, name) for lot in lots)
            for name in ("supplier_quantity", "received", "quantity", "cancelled")
        )
        ordered = order * len(lots)
        exact = (sent, sent - received, received, made, ordered, cancelled, ordered - cancelled)
        shown = [round(units) if is_whole(result, units) else units for units in exact]
        return [first, *shown[:3], *times[:-1], shown[3], times[-1], *shown[4:], late]

    for lot in result.lots:
        shipment = (lot.supplier_start, lot.departure, lot.arrival)
        times = [when(time) for time in (*shipment, lot.start, lot.finish, lot.due)]
        row = cells(lot.cycle, [lot], times, lot.wait * DAYS_PER_YEAR)
        _row(sheet, row, fill=_CHANGED if lot.cycle in off_calendar else None)
    _row(sheet, cells("Total", result.lots, [None] * 6, None), bold=True)


def _sheet(book: Workbook, title: str, widths: Sequence[int]) -> WriteOnlyWorksheet:
    sheet = book.create_sheet(title)
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    sheet.freeze_panes = "A2"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    return cast(WriteOnlyWorksheet, sheet)


def _row(
    sheet: WriteOnlyWorksheet,
    values: Iterable[Value],
    bold: bool = False,
    fill: PatternFill | None = None,
    wrap: bool = False,
) -> None:
    cells = [_cell(sheet, value) for value in values]
    for cell in cells:
        if bold:
            cell.font = _BOLD
        if fill:
            cell.fill = fill
        if wrap:
            cell.alignment = _WRAPPED
    sheet.append(cells)


def _cell(sheet: WriteOnlyWorksheet, value: Value) -> Cell:
    cell = WriteOnlyCell(sheet, printable(value) if isinstance(value, str) else value)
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
