"""What the cells of a ready delay or loss column mean, where they hold no plain number."""

import numpy as np

from relot.scenarios.history.options import Options
from relot.scenarios.history.vocabulary import SHARE, says, words_in
from relot.scenarios.tables.cells import Column, Floats, Mask, unaccented
from relot.scenarios.tables.header import Header
from relot.scenarios.tables.workbook import Worksheet
from relot.sim.errors import InputError

_NOTHING = frozenset(
    (
        *("on time", "on-time", "ontime", "in time", "on schedule", "early", "not late", "ok"),
        *("no delay", "no loss", "none", "nil", "no", "complete", "in full"),
        *("punktlich", "keine", "a l'heure", "a tiempo"),
    )
)
_BLANKS = frozenset(("", "-", "--", "—"))


def fill_zeros(column: Column, values: Floats, in_use: Mask, blanks: str | None) -> None:
    """Read words such as "on time" as 0, and empty cells too if that is what they mean."""
    words = column.holding(lambda text: unaccented(text) in _NOTHING, np.isnan(values))
    empty = column.holding(_BLANKS.__contains__, np.isnan(values))
    values[words] = 0.0
    # Where nothing is ever 0, skipping many empty cells would keep only the bad shipments.
    many = 3 * (empty & in_use).sum() > in_use.sum()
    if blanks is None and many and not (values[in_use] <= 0).any():
        raise InputError(
            f"column {column.name!r} has empty cells and no zeros. Say what an empty cell means:\n"
            "  --blanks zero  nothing was late or lost\n"
            "  --blanks skip  it is not known, so the row is skipped"
        )
    if blanks == "zero":
        values[empty] = 0.0


def in_percent(column: Column, bare: Floats, header: Header, options: Options) -> bool:
    """Whether the losses written without a % sign, NaN in the other rows, are percentages."""
    if options.loss_unit:
        return options.loss_unit == "percent"
    named, hit = bool(words_in(column.name) & {"percent", "pct"}), bare > 0
    if not hit.any():
        return named
    row, most = int(hit.argmax()), float(bare[hit].max())
    if isinstance(header.sheet, Worksheet) and most <= 1:
        # A cell that shows 5% holds 0.05.
        shown = header.sheet.shows_percent(int(column.lines[row]), header.names.index(column.name))
        if shown:
            return False
        clear = shown is not None or not named
    else:
        clear = named or most <= 1
    may_be_counts = not says(column.name, SHARE) and (bare[hit] == 1).all()
    if clear and not may_be_counts:
        return named
    raise InputError(
        f"the losses in column {column.name!r}, up to {most:g}, have no % sign. Say what they "
        f"are:\n  --loss-unit percent  reads it as {most:g}%\n"
        + f"  --loss-unit share  reads it as {100 * most:g}%\n" * (most <= 1)
        + "If they count units, give --shipped and --missing, or --only delays."
    )
