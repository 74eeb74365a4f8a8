"""relot history"""

from pathlib import Path
from typing import Annotated, Any

import typer

from relot.scenarios.cli.common import (
    ForceFlag,
    JsonFlag,
    OutOption,
    ReportOption,
    check_outputs,
    emit,
)


def _column(text: str) -> Any:
    return typer.Option(
        metavar="COL", help=text, rich_help_panel="Columns, by name or number (found if left out)"
    )


def _rows(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="Rows")


def _form(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="File (found if left out)")


def command(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A CSV, TSV, xlsx, xls or ods file.")
    ],
    promised: Annotated[str | None, _column("The promised dates, or planned durations.")] = None,
    arrived: Annotated[str | None, _column("The dates of arrival, or actual durations.")] = None,
    delay: Annotated[str | None, _column("Ready delays, in place of the two dates.")] = None,
    shipped: Annotated[str | None, _column("The quantities shipped.")] = None,
    received: Annotated[str | None, _column("The quantities received.")] = None,
    missing: Annotated[
        str | None, _column("The units missing, in place of those received.")
    ] = None,
    loss: Annotated[str | None, _column("Ready shares lost, in place of the quantities.")] = None,
    where: Annotated[
        list[str] | None,
        _rows("COL=VALUE", "Use only these rows; also !=, >=, <=, > and <. Can be repeated."),
    ] = None,
    group_by: Annotated[
        list[str] | None, _rows("COL", "Merge line items that agree in COL into one shipment.")
    ] = None,
    by: Annotated[
        str | None, _rows("COL", "Show the record of each supplier, lane or other value of COL.")
    ] = None,
    max_delay: Annotated[
        str | None, _rows("X", 'Skip rows later or earlier than this, such as "180 days".')
    ] = None,
    only: Annotated[str | None, _rows("WHAT", "Read only the delays, or only the losses.")] = None,
    sheet: Annotated[str | None, _form("NAME", "The sheet of a workbook.")] = None,
    header_row: Annotated[int | None, _form("N", "The line of the header; 0 if none.")] = None,
    date_format: Annotated[
        list[str] | None, _form("F", "dmy, mdy, ymd, ydm or a pattern such as %d/%m/%Y.")
    ] = None,
    delay_unit: Annotated[
        str | None, _form("UNIT", "Of delays or durations: minutes, hours, days, weeks or years.")
    ] = None,
    loss_unit: Annotated[str | None, _form("UNIT", "Of ready losses: share or percent.")] = None,
    blanks: Annotated[
        str | None, _form("WHAT", "An empty ready delay or loss is: zero, or a row to skip.")
    ] = None,
    decimal: Annotated[str | None, _form("MARK", "The decimal mark: point or comma.")] = None,
    encoding: Annotated[str | None, _form("NAME", "Of a text file, such as cp1250.")] = None,
    json: JsonFlag = False,
    out: OutOption = None,
    report: ReportOption = None,
    force: ForceFlag = False,
) -> None:
    """Read shipment records: how often late or short, and by how much."""
    from relot.scenarios.history.reader import read_history

    check_outputs(out, report, force)
    history = read_history(
        file,
        promised=promised,
        arrived=arrived,
        delay=delay,
        delay_unit=delay_unit,
        shipped=shipped,
        received=received,
        missing=missing,
        loss=loss,
        loss_unit=loss_unit,
        blanks=blanks,
        only=only,
        where=where,
        group_by=group_by,
        by=by,
        max_delay=max_delay,
        sheet=sheet,
        header_row=header_row,
        date_format=date_format,
        decimal=decimal,
        encoding=encoding,
    )
    emit(history, json=json, out=out, report=report, force=force)
