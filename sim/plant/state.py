"""What a policy sees of a plant."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

from relot.sim.limits import TOLERANCE
from relot.sim.model.log import Record
from relot.sim.model.network import Network, Source, unspoiled
from relot.sim.model.plan import Id, Job, Order, PlantPlan, Row, Shipment
from relot.sim.model.policy import PlantNews
from relot.sim.model.position import Position, Underway
from relot.sim.model.timetable import Timetable
from relot.sim.model.trouble import Disruption, effect, split
from relot.sim.plant.levels import Way, lot, new_ids
from relot.sim.plant.result import PlantResult


class Delayed(NamedTuple):
    """``quantity`` units of a shipment are expected in ``stock`` at ``arrival``, ``delay`` late."""

    id: Id
    stock: str
    quantity: float
    arrival: float
    delay: float


@dataclass(frozen=True, kw_only=True, repr=False)
class PlantState:
    """A plant at the moment of replanning, as far as it is known.

    ``plan`` is the one in force, with all its rows; ``over`` has the ids of its finished jobs and
    of the shipments that have left. ``timetable`` and ``disruptions`` hold the trouble that is
    known. ``past`` is the log so far. ``listed`` is what the user had ordered from each source.
    ``earlier_replans`` counts those of this simulation.
    """

    network: Network
    plan: PlantPlan
    position: Position
    timetable: Timetable
    over: frozenset[Id]
    past: Sequence[Record]
    listed: Mapping[str, float]
    news: tuple[PlantNews, ...] = ()
    disruptions: tuple[Disruption, ...] = ()
    undisrupted: PlantResult | None = None
    earlier_replans: int = 0

    @property
    def time(self) -> float:
        """Now, in years from the start."""
        return self.position.time

    @cached_property
    def underway(self) -> dict[Id, Underway]:
        """The jobs whose set-up or run has begun, by id."""
        planned = {job.id: job.start for job in self.plan.jobs}
        begun = self.position.underway.values()
        return {u.job.id: u for u in begun if planned.get(u.job.id) == u.job.start}

    @cached_property
    def unfilled(self) -> dict[Id, float]:
        """What is neither delivered nor cancelled of each open order."""
        return {order.id: units for order, units in self.position.owed}

    def made(self, job: Job) -> float:
        """What a job under way has made so far, and 0 for any other."""
        return self.underway[job.id].made if job.id in self.underway else 0.0

    def can_move(self, row: Job | Shipment) -> bool:
        """Whether a plan may give this row another time or way, or drop it."""
        begun = isinstance(row, Job) and self.made(row) > 0
        return not (row.firm or begun or row.id in self.over)

    def holds_line(self, job: Job) -> bool:
        """Whether a job is under way, and stays so as this row has it."""
        begun = self.underway.get(job.id)
        return begun is not None and (begun.job.recipe, begun.job.start) == (job.recipe, job.start)

    def work(self, job: Job) -> float:
        """The working time that a job still takes."""
        recipe = self.network.recipes[job.recipe]
        setup = 0.0 if self.holds_line(job) else recipe.setup_time
        return setup + (job.quantity - self.made(job)) / recipe.rate

    def queue(self, plan: PlantPlan) -> list[Row]:
        """The rows of a plan that are still to be done, in the order in which they get a stock."""
        over, unfilled = self.over, self.unfilled
        rows = plan.queue()
        return [r for r in rows if (r.id in unfilled if type(r) is Order else r.id not in over)]

    def ids(self, plan: PlantPlan) -> set[Id]:
        """The ids that a row which is added to this plan should not have."""
        plans = [plan, self.plan, *([self.undisrupted.plan] if self.undisrupted else [])]
        return {row[0] for p in plans for rows in (p.jobs, p.shipments, p.orders) for row in rows}

    @cached_property
    def _cancelled(self) -> dict[Id, float]:
        return {order.id: order.cancelled for order, _ in self.position.owed}

    def claims(self, row: Row) -> list[tuple[str, float]]:
        """Each stock that a row of `queue` draws on, with the units that it still needs."""
        if isinstance(row, Job):
            rest = row.quantity - self.made(row)
            return [(key, each * rest) for key, each in self.network.needs[row.recipe]]
        if isinstance(row, Shipment):
            return [(key, each * row.quantity) for key, each in self.network.draws[row.source]]
        units = self.unfilled[row.id] - (row.cancelled - self._cancelled[row.id])
        return [(self.network.stock(row.item, row.site), units)]

    def gives(self, row: Job | Shipment) -> tuple[str, float]:
        """The stock that a row of `queue` fills, with the units that are expected of it."""
        network = self.network
        if isinstance(row, Job):
            return network.makes[row.recipe], row.quantity
        if row.id in self._hits or network.sources[row.source].spoilage:
            return network.brings[row.source], sum(units for _, units in self.expected(row))
        return network.brings[row.source], row.quantity

    @cached_property
    def _hits(self) -> dict[Id, list[Disruption]]:
        hits: dict[Id, list[Disruption]] = {}
        for hit in self.disruptions:
            hits.setdefault(hit.shipment, []).append(hit)
        return hits

    def expected(self, shipment: Shipment) -> list[tuple[float, float]]:
        """Each arrival and quantity of a shipment that has not left, if it is ready as planned."""
        source, parts = self.network.sources[shipment.source], []
        for sent, hits in split(shipment.quantity, self._hits.get(shipment.id, ())):
            delay, loss = effect(hits)
            leaves, arrival = self.timetable.route(source, max(self.time, shipment.leaves), delay)
            good = unspoiled(source.spoilage, arrival - leaves - source.lead_time)
            parts.append((arrival, sent * (1 - loss) * good))
        return parts

    @cached_property
    def delayed(self) -> list[Delayed]:
        """The shipments still to come, or parts of them, that known trouble makes late."""
        network, sources = self.network, self.network.sources
        parts = [(g.id, g.source, g.ready, g.arrival, g.quantity) for g in self.position.in_transit]
        for row in self.plan.shipments:
            if row.id not in self.over:
                leaves = max(self.time, row.leaves)
                parts += [(row.id, row.source, leaves, *part) for part in self.expected(row)]
        return [
            Delayed(row, network.brings[source], quantity, arrival, delay)
            for row, source, leaves, arrival, quantity in parts
            if (delay := arrival - max(0.0, leaves + sources[source].lead_time)) > network.instant
        ]

    def with_new(
        self, plan: PlantPlan, way: Way, quantity: float, time: float | None = None
    ) -> PlantPlan:
        """``plan`` with one more job or shipment, by default now.

        Its quantity is rounded up to whole units and the way's lots, and cut to what is available.
        """
        most, taken = math.inf, self.ids(plan)
        if isinstance(way, Source) and way.available is not None:
            ordered = sum(row.quantity for row in plan.shipments if row.source == way.name)
            most = way.available + self.listed.get(way.name, 0.0) - ordered
        size = lot(way, quantity, True, most) if quantity > 0 else 0.0
        kind = Shipment if isinstance(way, Source) else Job
        row = kind(next(new_ids(way, taken)), way.name, size, self.time if time is None else time)
        return plan.with_rows(row) if size else plan

    def crumb(self, key: str) -> float:
        """The units of a stock that are no more than a rounding error."""
        return TOLERANCE * self.position.scales.get(key, self.network.items[key].scale)

    def safety_stock(self, key: str) -> float:
        """What a plan must leave of a stock. Nothing, if there is no way to fill it."""
        return self.network.items[key].safety_stock if self.network.ways[key] else 0.0

    def spare(self, plan: PlantPlan) -> dict[str, float]:
        """What a plan leaves of each stock beyond its safety stock; negative for a shortfall."""
        return {key: x - self.safety_stock(key) for key, x in self.end_stocks(plan).items()}

    def end_stocks(self, plan: PlantPlan) -> dict[str, float]:
        """Each stock's level once a plan is carried out. It is negative if claims stay unmet."""
        network, levels = self.network, dict(self.position.stocks)
        for goods in self.position.in_transit:
            levels[network.brings[goods.source]] += goods.quantity
        rows: list[Job | Shipment] = [*plan.jobs, *plan.shipments]
        for row in rows:
            if row.id not in self.over:
                key, units = self.gives(row)
                levels[key] += units
                for key, units in self.claims(row):
                    levels[key] -= units
        cancelled = {order.id: order.cancelled for order in plan.orders}
        for order, units in self.position.owed:
            dropped = cancelled.get(order.id, order.cancelled) - order.cancelled
            levels[network.stock(order.item, order.site)] -= units - dropped
        return levels


class PlantPolicy(Protocol):
    """A rule for replanning a plant. A plain function from state to plan serves as well."""

    def plan(self, state: PlantState) -> PlantPlan:
        """Answer the news in ``state`` with all rows. The engine checks the plan and applies it."""
        ...


PlantPolicyLike = PlantPolicy | Callable[[PlantState], PlantPlan]
