"""Reads a file of shipment records."""

import stat
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import numpy as np

from relot.scenarios.history import doubts
from relot.scenarios.history.cells import Mask
from relot.scenarios.history.columns import choose_columns, tie
from relot.scenarios.history.delimited import read_delimited
from relot.scenarios.history.filters import matching, parse_condition
from relot.scenarios.history.header import Header, Sheet, find_header, quoted
from relot.scenarios.history.limits import MAX_FILE_BYTES
from relot.scenarios.history.measures import Measures, example_of, measure
from relot.scenarios.history.options import Options, Where, conditions, texts
from relot.scenarios.history.reading import Reading, Skipped, lines_text
from relot.scenarios.history.result import History
from relot.scenarios.history.rows import OVERFULL, Rows, collect
from relot.scenarios.history.shipments import implausible, shipment_table
from relot.scenarios.history.vocabulary import is_ordered
from relot.scenarios.history.workbook import is_workbook, read_workbook
from relot.sim.errors import InputError, LimitError, bad_value, shown
from relot.sim.limits import DAYS_PER_YEAR


def read_history(
    path: str | PathLike[str],
    *,
    promised: str | None = None,
    arrived: str | None = None,
    delay: str | None = None,
    delay_unit: str | None = None,
    shipped: str | None = None,
    received: str | None = None,
    loss: str | None = None,
    loss_unit: str | None = None,
    blanks: str | None = None,
    only: str | None = None,
    where: Where | None = None,
    group_by: str | Sequence[str] | None = None,
    max_delay: str | float | None = None,
    sheet: str | None = None,
    header_row: int | None = None,
    date_format: str | Sequence[str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    missing: str | None = None,
) -> History:
    """Read shipment records from a CSV, TSV, xlsx, xls or ods file.

    The sheet, the header row and the columns are found unless they are named. The options are
    those of ``relot history``: ``where`` is ``{"Mode": "Ocean"}`` or texts such as
    ``"Mode!=Air"``, and ``max_delay`` is a duration such as ``"90 days"``.

    Raises InputError if the file can be read in more than one way, naming the option that
    settles it, and LimitError if it is too large.
    """
    from relot.scenarios.files.units import parse_duration

    if not isinstance(path, str | PathLike):
        raise bad_value("path", path, "give the name of a file")
    options = Options(
        promised=promised,
        arrived=arrived,
        delay=delay,
        delay_unit=delay_unit,
        shipped=shipped,
        received=received,
        loss=loss,
        loss_unit=loss_unit,
        blanks=blanks,
        only=only,
        where=conditions(where),
        group_by=texts("group_by", group_by),
        max_delay=None if max_delay is None else parse_duration("--max-delay", max_delay),
        sheet=sheet,
        header_row=header_row,
        date_format=texts("date_format", date_format),
        decimal=decimal,
        encoding=encoding,
        missing=missing,
    )
    return read_with(Path(path), options)


def read_with(path: Path, options: Options) -> History:
    """Read a file, and name it in any error."""
    try:
        return _read(path, options)
    except (InputError, LimitError) as error:
        raise type(error)(f"{path}: {error}") from None


def _read(path: Path, options: Options) -> History:
    sheets = _sheets(path, options)
    header = find_header(sheets, options)
    choice = choose_columns(header, options)
    filters = [parse_condition(text, header) for text in options.where]
    keys = [header.index("--group-by", name) for name in options.group_by]
    wanted = [*choice.columns.values(), *keys, *(condition.column for condition in filters)]
    wanted += [index for twins in choice.twins.values() for index in twins]
    wanted += [*choice.signs.values(), *choice.groups]
    rows = collect(header, list(dict.fromkeys(wanted)), dated=choice.dated)
    for role, twins in choice.twins.items():
        if not all(rows.columns[twins[0]].equals(rows.columns[twin]) for twin in twins[1:]):
            raise tie(role, [header.names[twin] for twin in twins])
    # Columns are read whole, so that rows filtered out still show how dates are written.
    measures = measure(rows, choice, options, header)
    _skip_too_late(rows, measures, options)
    # The cells of an overfull row are out of place, so no filter can judge it.
    overfull = [code for code, (reason, _) in enumerate(rows.reasons) if reason == OVERFULL]
    dated = [role for role in ("promised", "arrived", "date") if role in measures.values]
    days = {choice.columns[role]: measures.values[role] for role in dated}
    selected = matching(rows, filters, header, options, days) | np.isin(rows.reason, overfull)
    used, skipped = selected & (rows.reason == 0), _skipped(rows, selected)
    if not used.any():
        raise _nothing_usable(header, skipped, options)
    ordered = "shipped" in choice.columns and is_ordered(header.names[choice.columns["shipped"]])
    key_columns = [rows.columns[key] for key in keys]
    table = shipment_table(measures.values, rows.lines, used, key_columns, ordered=ordered)
    doubtful = _doubtful(rows, measures, used)
    reading = Reading(
        source=header.sheet.describe(),
        sheet=header.sheet.name,
        header_line=header.line,
        columns={role: header.names[index] for role, index in choice.columns.items()},
        notes={
            role: _with_rivals(measures.notes.get(role, ""), choice.passed_over.get(role, []))
            for role in choice.columns
        },
        rows_used=int(used.sum()),
        filtered_out=int((~selected).sum()),
        blank=rows.blank,
        skipped=skipped,
        implausible=doubtful,
    )
    warnings = [
        *doubts.about_the_table(header, choice),
        *choice.warnings,
        *measures.warnings,
        *doubts.about_the_values(
            rows.lines,
            measures.values,
            used,
            parts=ordered and not keys and "received" in choice.columns,
        ),
        *doubts.about_the_groups([rows.columns[i] for i in choice.groups], measures.values, used),
    ]
    return History(path, table, reading, options, tuple(dict.fromkeys(warnings)))


def _sheets(path: Path, options: Options) -> Sequence[Sheet]:
    try:
        if stat.S_ISDIR((status := path.stat()).st_mode):
            raise InputError("it is a folder: give a CSV, TSV, xlsx, xls or ods file")
        with path.open("rb") as file:
            # A pipe has no size until it is read.
            most = status.st_size if stat.S_ISREG(status.st_mode) else MAX_FILE_BYTES
            data = file.read(most + 1) if status.st_size <= MAX_FILE_BYTES else b""
    except FileNotFoundError:
        raise InputError("no such file") from None
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror})") from None
    except ValueError as error:
        raise error if isinstance(error, InputError) else InputError("no such file") from None
    if max(status.st_size, len(data)) > MAX_FILE_BYTES:
        raise LimitError(
            f"it is larger than the limit of {MAX_FILE_BYTES // 2**20} MB: export fewer columns "
            "or a shorter period"
        )
    return read_workbook(data) if is_workbook(data) else read_delimited(data, options.encoding)


def _skip_too_late(rows: Rows, measures: Measures, options: Options) -> None:
    if options.max_delay is not None and "lateness" in measures.values:
        most = options.max_delay * DAYS_PER_YEAR
        beyond = abs(measures.values["lateness"]) > most * (1 + 1e-12)
        rows.skip(beyond, f"more than {most:g} days late or early")


def _skipped(rows: Rows, selected: Mask) -> tuple[Skipped, ...]:
    found: dict[str, Skipped] = {}
    for code, (reason, column) in enumerate(rows.reasons):
        if code and len(at := np.flatnonzero(selected & (rows.reason == code))):
            lines = sorted(
                [*rows.lines[at].tolist(), *(found[reason].lines if reason in found else ())]
            )
            found[reason] = Skipped(reason, tuple(lines), example_of(column, at[0]))
    return tuple(found.values())


def _nothing_usable(header: Header, skipped: Sequence[Skipped], options: Options) -> InputError:
    if not skipped and options.where:
        return InputError(f"no row meets all of --where {quoted(options.where)}")
    if not skipped:
        return InputError(f"there are no shipments below the header on line {header.line}")
    causes = "".join(
        f"\n  {lines_text(group.lines)}: {group.reason}"
        + (f", such as {shown(group.example)}" if group.example else "")
        for group in skipped
    )
    if any(group.reason == OVERFULL for group in skipped):
        cure = "Put quotation marks around values that hold the separator, and name every column."
    else:
        cure = "Name other columns, give --date-format, or read less with --only delays or losses."
    return InputError(f"no row can be used:{causes}\n{cure}")


def _with_rivals(note: str, rivals: Sequence[str]) -> str:
    return "; ".join(filter(None, (note, f"rather than {quoted(rivals, 3)}" if rivals else "")))


def _doubtful(rows: Rows, measures: Measures, used: Mask) -> tuple[tuple[int, float], ...]:
    if "lateness" not in measures.values:
        return ()
    lateness = measures.values["lateness"][used]
    odd = implausible(lateness)
    return tuple(zip(rows.lines[used][odd].tolist(), lateness[odd].tolist(), strict=True))
