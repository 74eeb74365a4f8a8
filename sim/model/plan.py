"""A plan: the jobs, shipments and orders that the engine plays out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

Id: TypeAlias = Any
"""A row's id. A plant's rows have texts; those of the two-stage chain have their cycle."""


class Job(NamedTuple):
    """One run of a recipe, whose set-up is planned to begin at ``start``.

    With ``made`` it is under way at time 0. No policy may change it if it is ``firm``, and it is
    ``proposed`` if the user did not list it.
    """

    id: Id
    recipe: str
    quantity: float
    start: float
    made: float | None = None
    firm: bool = False
    proposed: bool = False


class Shipment(NamedTuple):
    """One delivery from a source, planned to depart at ``leaves``."""

    id: Id
    source: str
    quantity: float
    leaves: float
    firm: bool = False
    proposed: bool = False


class Order(NamedTuple):
    """A customer's order. Costs and patience that are None are those of its item.

    A policy sets ``cancelled`` and ``promised``, which is its place in the queue for the stock.
    From ``opens`` on, the customer takes it early whenever the stock is refilled.
    """

    id: Id
    item: str
    quantity: float
    due: float
    patience: float | None = None
    opens: float | None = None
    cancelled: float = 0.0
    promised: float | None = None
    site: str = ""
    customer: str = ""
    backorder_cost: float | None = None
    lost_sale_cost: float | None = None


Row = Job | Shipment | Order


@dataclass(frozen=True)
class PlantPlan:
    """All jobs, shipments and orders. ``note`` and ``details`` only explain it in results."""

    jobs: Sequence[Job] = ()
    shipments: Sequence[Shipment] = ()
    orders: Sequence[Order] = ()
    note: str = ""
    details: Mapping[str, Any] = field(default_factory=dict)

    def queue(self) -> list[Row]:
        """The rows in the order in which they get a line or a stock."""
        timed: list[tuple[float, Row]] = [(job.start, job) for job in self.jobs]
        timed += [(shipment.leaves, shipment) for shipment in self.shipments]
        timed += [(o.due if o.promised is None else o.promised, o) for o in self.orders]
        timed.sort(key=lambda entry: entry[0])
        return [row for _, row in timed]
