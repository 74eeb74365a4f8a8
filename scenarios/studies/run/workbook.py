"""The recovery plan as an xlsx workbook."""

from collections.abc import Sequence
from datetime import date
from math import fsum

from openpyxl import Workbook

from relot.scenarios.files.scenario import Scenario
from relot.scenarios.output.view import View
from relot.scenarios.output.words import instant
from relot.scenarios.output.workbook import (
    BOLD,
    CHANGED,
    HEADER,
    WRAPPED,
    Value,
    add_assumptions,
    add_row,
    add_sheet,
    add_summary,
    book_bytes,
    new_book,
)
from relot.scenarios.studies.run.costs import HARM_NOTE
from relot.scenarios.studies.run.sentences import is_whole
from relot.scenarios.studies.run.tables import cost_rows
from relot.sim import DAYS_PER_YEAR, Lot, Result

_MATERIAL = ("Material sent", "Material lost", "Material received")
_AMOUNTS = (*_MATERIAL, "Make", "Ordered", "Cancelled", "Delivered")
_TIMES = ("Supplier starts", "Departure", "Arrival", "Run starts", "Run ends", "Due")

Row = Sequence[Value]


def workbook_bytes(scenario: Scenario, result: Result, view: View) -> bytes:
    """Three sheets: the plan, the answer with its costs, and the assumptions."""
    book = new_book()
    _plan(book, result, scenario.start)

    sheet = add_summary(book, view, 1)
    add_row(sheet, ["Cost", "Amount"], BOLD, HEADER)
    for name, amount, *_ in cost_rows(result):
        add_row(sheet, [name, float(amount)])
    add_row(sheet, ["Extra, over the same cycles undisrupted", float(result.costs.extra)])
    add_row(sheet, ["Harm", float(result.costs.harm)])
    add_row(sheet, [HARM_NOTE], WRAPPED)

    add_assumptions(book, scenario.assumptions())
    return book_bytes(book)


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

    sheet = add_sheet(book, "Plan", [8] + [12] * 3 + [17] * 5 + [12, 17] + [12] * 4)
    events = [name + ("" if start else " (day)") for name in _TIMES]
    add_row(sheet, cells("Cycle", _AMOUNTS, events, "Days late"), BOLD, HEADER, WRAPPED)
    off_calendar = set(result.cycles_off_calendar)
    for lot in result.lots:
        times = lot.supplier_start, lot.departure, lot.arrival, lot.start, lot.finish, lot.due
        row = cells(lot.cycle, units([lot]), list(map(when, times)), lot.wait * DAYS_PER_YEAR)
        add_row(sheet, row, *([CHANGED] if lot.cycle in off_calendar else []))
    add_row(sheet, cells("Total", units(result.lots), [None] * 6, None), BOLD)
