"""Order lines that are still open. What has not come yet is no loss."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date

import numpy as np

from relot.scenarios.history.vocabulary import yes_or_no
from relot.scenarios.tables.cells import Column, Floats, Mask, folded
from relot.scenarios.tables.dates import looks_like_dates, read_dates
from relot.scenarios.tables.rows import Rows
from relot.sim.errors import InputError

_OPEN = frozenset(
    (
        *("open", "pending", "in transit", "on order", "ordered", "backorder", "backordered"),
        *("outstanding", "offen", "ouvert", "abierto", "pendiente", "aberto", "pendente"),
    )
)


def skip(
    rows: Rows,
    signs: Mapping[str, Column],
    shipped: Floats,
    received: Floats,
    formats: Sequence[str],
) -> None:
    """Skip the short rows that a status, a missing arrival or a due date shows to be open."""
    short = received < shipped
    for kind, column in signs.items():
        if kind == "status":
            is_open = [folded(value) in _OPEN for value in column.values]
        elif kind in ("open", "closed"):
            answers = [bool(folded(value)) and yes_or_no(value) for value in column.values]
            if True not in answers or None in answers:
                continue
            is_open = [answer == (kind == "open") for answer in answers]
        else:
            continue
        rows.skip(short & np.array(is_open)[column.codes], "the order line is still open")
        if kind != "status":  # The file says which lines are closed, so no date need be asked.
            return
    if arrived := signs.get("arrived"):
        undated = ~looks_like_dates(arrived.values)[arrived.codes]
        rows.skip(undated & (received == 0), "nothing has arrived yet")
    elif promised := signs.get("promised"):
        with suppress(InputError):  # Dates that cannot be read are reported elsewhere.
            rows.skip(
                short & _not_due(promised, received, formats), "the order line is not yet due"
            )


def _not_due(promised: Column, received: Floats, formats: Sequence[str]) -> Mask:
    """Due after today; or with nothing received, and due after every line that has a receipt."""
    (due,) = read_dates([promised], formats)
    ahead = due.placeholder | (due.day > (date.today() - date(1970, 1, 1)).days)
    latest = np.nanmax(due.day[(received > 0) & ~ahead], initial=-np.inf)
    return np.asarray(ahead | (received == 0) & (due.day > latest))
