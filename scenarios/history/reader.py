"""Reads a file of shipment records."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain
from os import PathLike
from pathlib import Path

import numpy as np

from relot.scenarios.history import doubts
from relot.scenarios.history.columns import Choice, header_score, tie
from relot.scenarios.history.filters import Condition, matching
from relot.scenarios.history.measures import Measures
from relot.scenarios.history.options import Options, Where
from relot.scenarios.history.reading import Reading, Skipped, lines_text
from relot.scenarios.history.result import History
from relot.scenarios.history.shipments import shipment_table
from relot.scenarios.history.vocabulary import SHIPPED, says
from relot.scenarios.tables.cells import Mask, quoted
from relot.scenarios.tables.header import Header, find_header
from relot.scenarios.tables.rows import OVERFULL, Rows
from relot.scenarios.tables.sheets import naming, open_sheets
from relot.scenarios.tables.units import parse_duration
from relot.sim.errors import InputError, bad_value, shown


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
    by: str | None = None,
) -> History:
    """Read shipment records from a CSV, TSV, xlsx, xls or ods file.

    The sheet, the header row and the columns are found unless they are named. The options are
    those of ``relot history``: ``where`` is ``{"Mode": "Ocean"}`` or texts such as
    ``"Mode!=Air"``, and ``max_delay`` is a duration such as ``"90 days"``. ``by`` names
    a column, such as the supplier's, whose values are shown side by side as `History.groups`.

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
    choice = Choice(header, options)
    filters = [Condition(text, header) for text in options.where]
    keys = [header.index("--group-by", name) for name in options.group_by]
    by = [header.index("--by", options.by)] if options.by else []
    wanted = [*choice.columns.values(), *keys, *by, *(condition.column for condition in filters)]
    wanted += [*chain(*choice.twins.values()), *choice.signs.values(), *choice.groups]
    rows = Rows(header, wanted, keys=2 if choice.dated else 0)
    for role, (first, *twins) in choice.twins.items():
        if any(rows.columns[twin].texts != rows.columns[first].texts for twin in twins):
            raise tie(role, [header.names[index] for index in (first, *twins)])
    # Columns are read whole, so that rows filtered out still show how dates are written.
    measures = Measures(rows, choice, options)
    values, names = measures.values, {role: c.name for role, c in measures.column.items()}
    days = {choice.columns[r]: values[r] for r in ("promised", "arrived", "date") if r in values}
    # The cells of an overfull row are out of place, so no filter can judge it.
    selected = matching(rows, filters, options, days) | rows.skipped_as(OVERFULL)
    used, skipped = selected & rows.in_use, tuple(_skipped(rows, selected))
    if not used.any():
        raise _nothing_usable(header, skipped, options)
    ordered = "shipped" in names and not says(names["shipped"], SHIPPED)
    key_columns = [rows.columns[key] for key in keys]
    groups = rows.columns[by[0]] if by else None
    table = shipment_table(values, rows.lines, used, key_columns, groups, ordered=ordered)
    for role, rivals in choice.passed_over.items():
        measures.notes[role] += [f"rather than {quoted(rivals, 3)}"] if rivals else []
    reading = Reading(
        source=header.sheet.describe(),
        sheet=header.sheet.name,
        header_line=header.line,
        columns=names,
        notes={role: "; ".join(filter(None, notes)) for role, notes in measures.notes.items()},
        rows_used=int(used.sum()),
        filtered_out=int((~selected).sum()),
        blank=rows.blank,
        skipped=skipped,
        implausible=doubts.implausible(rows.lines, values, used),
    )
    parts = ordered and not keys and "received" in names
    mixed = [rows.columns[index] for index in choice.groups if not by]
    warnings = [
        *doubts.about_the_table(header, choice),
        *choice.warnings,
        *measures.warnings,
        *doubts.about_the_values(rows.lines, values, used, parts=parts),
        *doubts.about_the_groups(mixed, values, used),
    ]
    return History(path, table, reading, options, tuple(dict.fromkeys(warnings)))


def _skipped(rows: Rows, selected: Mask) -> Iterator[Skipped]:
    for reason, (among, column) in rows.skipped.items():
        if at := np.flatnonzero(among & selected).tolist():
            example = column.text(at[0]) if column else ""
            yield Skipped(reason, tuple(rows.lines[at].tolist()), example)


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
