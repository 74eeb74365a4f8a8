"""Where a network stands at one moment: all that the engine needs to go on from there."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from relot.sim.model.plan import Id, Job, Order


class Underway(NamedTuple):
    """The job that holds a line. Until its first unit is begun, ``ready`` is its set-up's end.

    A job that was dropped or put off during its set-up has a quantity of 0 here.
    """

    job: Job
    made: float
    ready: float | None


class InTransit(NamedTuple):
    """A shipment or a part of one, with the ``quantity`` and ``arrival`` that are expected now.

    Of an ``overdue`` one nothing more is known, so it is expected at once.
    """

    id: Id
    source: str
    sent: float
    quantity: float
    ready: float
    departure: float
    arrival: float
    overdue: bool = False


class Owed(NamedTuple):
    """An order, and the units of it that are neither delivered nor cancelled."""

    order: Order
    unfilled: float


class Position(NamedTuple):
    """Each stock's level, each busy line's job, the goods on the way and the open orders.

    ``scales`` take the place of the items' own, for stocks that come in very large numbers.
    """

    time: float
    stocks: Mapping[str, float]
    underway: Mapping[str, Underway] = {}
    in_transit: Sequence[InTransit] = ()
    owed: Sequence[Owed] = ()
    scales: Mapping[str, float] = {}
