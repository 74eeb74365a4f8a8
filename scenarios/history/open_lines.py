"""Order lines that are still open. What has not come yet is no loss."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date

import numpy as np

from relot.scenarios.history.vocabulary import yes_or_no
from relot.scenarios.tables.cells import Column, Floats, Mask
from relot.scenarios.tables.dates import looks_like_dates, read_dates
from relot.scenarios.tables.rows import Rows
from relot.sim.errors import InputError

_STILL_OPEN = "the order line is still open"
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
    if status := signs.get("status"):
        rows.skip(short & status.holding(_OPEN.__contains__), _STILL_OPEN)
    for kind in sorted({"open", "closed"} & set(signs)):
        yes = signs[kind].holding(yes_or_no)
        if yes.any() and not signs[kind].holding(lambda t: t and yes_or_no(t) is None).any():
            rows.skip(short & (yes == (kind == "open")), _STILL_OPEN)
            return  # The file says which lines are closed, so no date need be asked.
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
