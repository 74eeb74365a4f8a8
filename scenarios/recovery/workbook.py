"""The recovery plan as an xlsx workbook."""

import io
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import cast

from openpyxl import Workbook
from openpyxl.cell import Cell, WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet._write_only import WriteOnlyWorksheet

from relot.scenarios.recovery.whole_units import WholeLot
from relot.scenarios.view import View
from relot.scenarios.words import instant, printable
from relot.sim import DAYS_PER_YEAR, Result

_BOLD = Font(bold=True)
_WRAPPED = Alignment(wrap_text=True, vertical="top")
_HEADER = PatternFill("solid", fgColor="DCE6F1")
_CHANGED = PatternFill("solid", fgColor="FFF4D6")

Value = str | float | datetime | None


def workbook_bytes(result: Result, whole: Sequence[WholeLot], view: View) -> bytes:
    """Three sheets: the plan, the answer with its costs, and the assumptions."""
    book = Workbook(write_only=True)
    book.properties.creator = "relot"
    start = view.scenario.start if view.scenario else None
    _plan(
        _sheet(book, "Plan", [8] + [12] * 3 + [17] * 5 + [12, 17] + [12] * 4), result, whole, start
    )

    sheet = _sheet(book, "Summary", [110, 16])
    _row(sheet, [view.title], bold=True)
    for sentence in [*view.answer, *view.warnings, None]:
        _row(sheet, [sentence], wrap=True)
    costs = result.costs
    _row(sheet, ["Cost", "Amount"], bold=True, fill=_HEADER)
    for name, amount in (
        ("Set-up", costs.setup),
        ("Holding", costs.holding),
        ("Backorders", costs.backorder),
        ("Lost sales", costs.lost_sales),
        ("Total", costs.total),
        ("Extra, over the same cycles undisrupted", costs.extra),
    ):
        _row(sheet, [name, float(amount)])

    if view.scenario:
        table, sheet = view.scenario.assumptions(), _sheet(book, "Assumptions", [24, 110])
        _row(sheet, table.columns, bold=True, fill=_HEADER)
        for row in table.rows:
            _row(sheet, row, wrap=True)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _plan(
    sheet: WriteOnlyWorksheet, result: Result, whole: Sequence[WholeLot], start: date | None
) -> None:
    def when(time: float | None) -> Value:
        if time is None:
            return None
        return (instant(time, start) if start else None) or time * DAYS_PER_YEAR

    unit = "" if start else " (day)"
    header = ["Cycle", "Material sent", "Material lost", "Material received"]
    header += [f"Supplier starts{unit}", f"Departure{unit}"]
    header += [f"Arrival{unit}", f"Run starts{unit}", f"Run ends{unit}", "Make", f"Due{unit}"]
    _row(sheet, [*header, "Ordered", "Cancelled", "Delivered", "Days late"], True, _HEADER, True)
    totals: list[int] = [0] * len(WholeLot._fields)
    off_calendar = set(result.cycles_off_calendar)

    def cells(first: Value, lot: WholeLot, times: Sequence[Value], late: Value) -> list[Value]:
        material = [lot.sent, lot.sent - lot.received, lot.received]
        order = [lot.ordered, lot.cancelled, lot.ordered - lot.cancelled]
        return [first, *material, *times[:-1], lot.made, times[-1], *order, late]

    for lot, rounded in zip(result.lots, whole, strict=True):
        shipment = (lot.supplier_start, lot.departure, lot.arrival)
        times = [when(time) for time in (*shipment, lot.start, lot.finish, lot.due)]
        row = cells(lot.cycle, rounded, times, lot.wait * DAYS_PER_YEAR)
        _row(sheet, row, fill=_CHANGED if lot.cycle in off_calendar else None)
        totals = [total + value for total, value in zip(totals, rounded, strict=True)]
    _row(sheet, cells("Total", WholeLot(*totals), [None] * 6, None), bold=True)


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
        cell.number_format = "#,##0" if isinstance(value, int) else "#,##0.0"
    return cell
