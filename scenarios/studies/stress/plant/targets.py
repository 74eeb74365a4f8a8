"""The things in a plant that can be late or stand still, and the rows that each holds up."""

from collections import defaultdict
from typing import Literal, NamedTuple

from relot.scenarios.studies.stress.plant.flows import Flows
from relot.sim.model.plan import Id
from relot.sim.plant import Closure, Disruption, Outage

Kind = Literal["shipment", "supplier", "lane", "site", "line"]


class Target(NamedTuple):
    """``rows`` are the jobs and shipments that it holds up itself, if it lasts long enough."""

    kind: Kind
    name: str
    rows: list[Id]

    def trouble(self, length: float) -> tuple[list[Disruption], list[Closure], list[Outage]]:
        """A delay of this length, or a closure or outage from the start."""
        kind, name, _ = self
        if kind == "shipment":
            return [Disruption(name, length)], [], []
        if kind == "lane":
            return [], [Closure(0.0, length, name)], []
        return [], [], [Outage(0.0, length, **{kind: name})]  # type: ignore[arg-type]


def targets(flows: Flows) -> list[Target]:
    """Every supplier, lane, site and line with a name, and every shipment."""
    network = flows.network
    rows: dict[tuple[Kind, str], list[Id]] = defaultdict(list)
    for source in network.sources.values():
        sent = flows.by_way["source", source.name]
        unsent = [row for row in sent if not flows.has_left(row)]
        origin = source.site if source.from_site is None and source.uses else source.from_site
        rows["supplier", source.supplier] += unsent
        rows["site", origin or ""] += unsent
        on_the_way = [r for r in sent if flows.has_left(r) and flows.receipt(r).time > 0]
        rows["lane", source.lane] += on_the_way + unsent
    for item in network.items.values():
        rows["site", item.site] += []
    for line in network.lines.values():
        jobs = flows.by_way["line", line.name]
        rows["line", line.name] += jobs
        rows["site", line.site] += jobs
    for shipment in flows.plant.plan.shipments:
        rows["shipment", shipment.id].append(shipment.id)
    return [Target(kind, name, held) for (kind, name), held in rows.items() if name]
