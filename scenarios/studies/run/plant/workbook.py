"""A plant's plan as an xlsx workbook, which `--plan` reads again."""

from typing import Any

from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from relot.scenarios.files.scenario import PlantScenario
from relot.scenarios.output.view import View
from relot.scenarios.output.workbook import (
    BOLD,
    CHANGED,
    HEADER,
    WRAPPED,
    add_assumptions,
    add_row,
    add_sheet,
    add_summary,
    book_bytes,
    new_book,
    styled,
)
from relot.scenarios.studies.run.plant import sheets
from relot.scenarios.studies.run.plant.facts import Facts
from relot.scenarios.studies.run.plant.tables import HARM_NOTE
from relot.scenarios.studies.run.simulated import Draw
from relot.scenarios.studies.run.tables import COST_COLUMNS

_RESULT = "font", Font(color="595959")
_HOW = (
    "To try a plan of your own, edit the columns with a yellow heading in Jobs, Purchases and "
    "Order dates, or add and delete rows in Jobs and Purchases. Then give this file to relot run "
    "with --plan. The grey cells are results."
)


def workbook_bytes(scenario: PlantScenario, facts: Facts, view: View, draw: Draw | None) -> bytes:
    """The changes, jobs, purchases, order dates and calls, then the answer and assumptions."""
    book, rows, result = new_book(), sheets.sheets(facts), facts.result
    sheet: Any  # openpyxl's types lack what a write-only sheet borrows.
    for name, columns in sheets.COLUMNS.items():
        sheet = add_sheet(book, name, list(columns.values()))
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{len(rows[name]) + 1}"
        own = sheets.EDITABLE[name][1] if name in sheets.EDITABLE else {}
        fills = [CHANGED if column in own else HEADER for column in columns]
        sheet.append(
            [styled(sheet, c, [BOLD, WRAPPED, f]) for c, f in zip(columns, fills, strict=True)]
        )
        looks = [[_RESULT] * bool(own and c not in own and c != "Id") for c in columns]
        for row in rows[name]:
            cells = zip(row, looks, strict=True)
            sheet.append([None if v in ("", None) else styled(sheet, v, s) for v, s in cells])

    sheet = add_summary(book, view, 4)
    add_row(sheet, COST_COLUMNS, BOLD, HEADER)
    for costs in facts.cost_rows():
        add_row(sheet, costs)
    for note in (HARM_NOTE, None, _HOW):
        add_row(sheet, [note], WRAPPED)
    table = scenario.assumptions()
    add_assumptions(book, table)

    written = {**rows, "Assumptions": table.rows}
    record = sheets.Record(
        scenario.name,
        sheets.fingerprint(result.undisrupted),
        sheets.trouble_mark(scenario, draw),
        result.costs.harm,
        list(sheets.decisions(result)),
        {name: [list(map(sheets.plain, row)) for row in each] for name, each in written.items()},
    )
    sheet = add_sheet(book, sheets.RECORD_SHEET, [80])
    sheet.sheet_state = "hidden"
    for text in record.packed():
        add_row(sheet, [text])
    return book_bytes(book)
