"""What a policy sees of a plant."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

from relot.sim.model.log import Record
from relot.sim.model.network import Network, unspoiled
from relot.sim.model.plan import Id, Job, PlantPlan, Shipment
from relot.sim.model.policy import PlantNews
from relot.sim.model.position import Position, Underway
from relot.sim.model.timetable import Timetable
from relot.sim.model.trouble import Disruption, effect, split
from relot.sim.plant.result import PlantResult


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

    def end_stocks(self, plan: PlantPlan) -> dict[str, float]:
        """Each stock's level once a plan is carried out. It is negative if claims stay unmet."""
        network, levels = self.network, dict(self.position.stocks)
        for goods in self.position.in_transit:
            levels[network.brings[goods.source]] += goods.quantity
        for job in plan.jobs:
            if job.id not in self.over:
                levels[network.makes[job.recipe]] += job.quantity
                for key, per_unit in network.needs[job.recipe]:
                    levels[key] -= per_unit * (job.quantity - self.made(job))
        for shipment in plan.shipments:
            if shipment.id not in self.over:
                levels[network.brings[shipment.source]] += sum(
                    x for _, x in self.expected(shipment)
                )
                for key, per_unit in network.draws[shipment.source]:
                    levels[key] -= per_unit * shipment.quantity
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
