"""Reads a file of shipment records."""

from collections.abc import Sequence
from functools import partial
from os import PathLike
from pathlib import Path

import numpy as np

from relot.scenarios.files.units import parse_duration
from relot.scenarios.history import doubts
from relot.scenarios.history.columns import choose_columns, header_score, tie
from relot.scenarios.history.filters import matching, parse_condition
from relot.scenarios.history.measures import Measures, measure
from relot.scenarios.history.options import Options, Where
from relot.scenarios.history.reading import Reading, Skipped, lines_text
from relot.scenarios.history.result import History
from relot.scenarios.history.shipments import implausible, shipment_table
from relot.scenarios.history.vocabulary import is_ordered
from relot.scenarios.tables import Header, Rows, find_header, naming, open_sheets, read_rows
from relot.scenarios.tables.cells import Mask, quoted
from relot.scenarios.tables.rows import OVERFULL
from relot.sim.errors import InputError, bad_value, shown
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
    if not isinstance(path, str | PathLike):
        raise bad_value("path", path, "give the name of a file")
    if max_delay is not None:
        max_delay = parse_duration("--max-delay", max_delay)
    return read_with(Path(path), Options.given(locals()))


def read_with(path: Path, options: Options) -> History:
    """Read a file, and name it in any error."""
    with naming(path):
        return _read(path, options)


def _read(path: Path, options: Options) -> History:
    sheets, score = open_sheets(path, options.encoding), partial(header_score, options.named)
    header = find_header(sheets, score, sheet=options.sheet, line=options.header_row)
    choice = choose_columns(header, options)
    filters = [parse_condition(text, header) for text in options.where]
    keys = [header.index("--group-by", name) for name in options.group_by]
    wanted = [*choice.columns.values(), *keys, *(condition.column for condition in filters)]
    wanted += [index for twins in choice.twins.values() for index in twins]
    wanted += [*choice.signs.values(), *choice.groups]
    rows = read_rows(header, wanted, keys=2 if choice.dated else 0)
    for role, twins in choice.twins.items():
        if not all(rows.columns[twins[0]].equals(rows.columns[twin]) for twin in twins[1:]):
            raise tie(role, [header.names[twin] for twin in twins])
    # Columns are read whole, so that rows filtered out still show how dates are written.
    measures = measure(rows, choice, options)
    _skip_too_late(rows, measures, options)
    # The cells of an overfull row are out of place, so no filter can judge it.
    overfull = [code for code, (reason, _) in enumerate(rows.reasons) if reason == OVERFULL]
    dated = [role for role in ("promised", "arrived", "date") if role in measures.values]
    days = {choice.columns[role]: measures.values[role] for role in dated}
    selected = matching(rows, filters, options, days) | np.isin(rows.reason, overfull)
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
            found[reason] = Skipped(reason, tuple(lines), column.text(at[0]) if column else "")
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
