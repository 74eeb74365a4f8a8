"""The log: one flat list of records, from which every cost, table and chart is derived."""

from collections.abc import Callable
from typing import Any

from relot.sim.model.plan import Id

Record = tuple[float, float, str, str, Id, float, Any]
"""Start, end, actor, kind, row, quantity and note. docs/timeline.md lists the kinds.

The actor is a job's recipe, a shipment's source, or a stock. Where a row had to wait, the note is
the id of the row that it waited for. A bare tuple costs a fraction of a named one.
"""

Log = Callable[[Record], None]
