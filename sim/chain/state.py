"""What a policy sees, and what a policy is."""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple, Protocol, runtime_checkable

from relot.sim.chain.parts import Chain
from relot.sim.chain.plan import Plan

RunStatus = Literal["planned", "setup", "running", "done"]
NewsKind = Literal["disruption", "closure", "overdue", "expired"]


class RunState(NamedTuple):
    """One stage's run in one cycle.

    A run is "running" from its first unit on, also while it is starved. A skipped lot is "done"
    once a later run has begun or, at the supplier, once it should have left. In "setup",
    ``ready`` is when the set-up ends or ended.
    """

    quantity: float
    made: float = 0.0
    status: RunStatus = "planned"
    ready: float | None = None


class CycleState(NamedTuple):
    """One cycle as now planned: its two runs and its order.

    ``cancelled`` includes units whose customers ran out of patience. ``unfilled`` is the part of
    the order that is neither delivered nor cancelled, whether due yet or not.
    """

    cycle: int
    supplier: RunState
    manufacturer: RunState
    cancelled: float
    unfilled: float


class Incoming(NamedTuple):
    """A shipment that the supplier has finished, with its arrival and quantity as expected now.

    Of an ``overdue`` shipment nothing more is known, so it is expected at once.
    """

    cycle: int
    sent: float
    quantity: float
    departure: float
    arrival: float
    overdue: bool


class News(NamedTuple):
    """One reason for replanning, with the delay and the units lost as far as they are known.

    ``lost`` counts material, except for "expired", where it counts units of the cycle's order.
    """

    kind: NewsKind
    cycle: int
    delay: float = 0.0
    lost: float = 0.0


class State(NamedTuple):
    """The chain at the moment of replanning, as far as it is known. It cannot be changed.

    ``cycles`` runs from the earliest cycle with unfinished business to the last one that is
    begun, planned or known to spoil. ``material`` is in the manufacturer's store and
    ``finished`` in its finished stock. No shipment still to be made can leave before
    ``link_opens`` or arrive before ``link_clears``. ``earlier_disruptions`` counts the earlier
    replans of this simulation that answered a disruption or a closure.
    """

    chain: Chain
    time: float
    news: tuple[News, ...]
    cycles: tuple[CycleState, ...]
    incoming: tuple[Incoming, ...]
    material: float
    finished: float
    link_opens: float
    link_clears: float
    earlier_disruptions: int

    @property
    def first_cycle(self) -> int:
        """The earliest cycle that a plan can still change."""
        return self.cycles[0].cycle

    @property
    def last_cycle(self) -> int:
        """The last entry of ``cycles``. Later cycles have the ideal lots and are not begun."""
        return self.cycles[-1].cycle

    @property
    def disrupted_cycle(self) -> int:
        """The earliest cycle that the news is about."""
        return min(news.cycle for news in self.news)

    @property
    def hit_cycle(self) -> int | None:
        """The earliest cycle of which the news tells a delay or a loss, if there is one."""
        cycles = (news.cycle for news in self.news if news.kind in ("disruption", "closure"))
        return min(cycles, default=None)

    def cycle(self, number: int) -> CycleState:
        """Any cycle from ``first_cycle`` on."""
        index = number - self.cycles[0].cycle
        if index < 0:
            raise IndexError(f"cycle {number} is over; the state starts at {self.first_cycle}")
        if index < len(self.cycles):
            return self.cycles[index]
        ideal = self.chain.ideal
        supplier, maker = RunState(ideal.supplier_lot_size), RunState(ideal.lot_size)
        return CycleState(number, supplier, maker, 0.0, ideal.lot_size)

    def supplier_ends(self, supplier_quantities: Sequence[float]) -> list[float]:
        """When the supplier is through with each of these lots, given from ``first_cycle`` on.

        A lot that is finished or skipped gets the time at which the supplier is free.
        """
        stage, free, ends = self.chain.supplier, self.time, []
        for number, quantity in enumerate(supplier_quantities, self.first_cycle):
            run = self.cycle(number).supplier
            if run.status == "planned":
                if quantity > 0:
                    free = max(self.chain.departure(number), free + stage.busy_time(quantity))
            elif run.status != "done":
                free = max(free, free if run.ready is None else run.ready)
                free += (quantity - run.made) / stage.rate
            ends.append(free)
        return ends

    def receipts(self, supplier_quantities: Sequence[float]) -> list[float]:
        """The material still to reach the store from each of these lots, after known losses."""
        first, link = self.first_cycle, self.chain.link
        receipts = list(supplier_quantities)
        if link.spoilage:
            for index, end in enumerate(self.supplier_ends(supplier_quantities)):
                receipts[index] *= link.unspoiled(self.link_clears - end - link.lead_time)
        for index, cycle in enumerate(self.cycles):
            if cycle.supplier.status == "done":
                receipts[index] = 0.0
        for shipment in self.incoming:
            receipts[shipment.cycle - first] = shipment.quantity
        return receipts


@runtime_checkable
class Policy(Protocol):
    """A rule for replanning. A plain function from state to plan serves as well."""

    def plan(self, state: State) -> Plan:
        """Answer the news in ``state``. The engine checks the plan and applies it."""
        ...


PolicyLike = Policy | Callable[[State], Plan]
