"""Where a plant is exposed: each thing that can fail, with what it survives and what it costs."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace

from relot.policies.loading.spec import PolicySpec
from relot.scenarios.output.presenting import Progress
from relot.scenarios.studies.stress.plant.flows import Flows
from relot.scenarios.studies.stress.plant.targets import Kind, Target, targets
from relot.scenarios.studies.stress.plant.waiting import Waiting
from relot.sim.plant import Network, Plant


@dataclass(frozen=True)
class Exposure:
    """One shipment that is late, or one supplier, lane, site or line that stands still.

    ``time_to_survive``, in years, is that of waiting; just after it ``first_order`` is hit. Both
    are None if there is no limit. ``harm`` and ``orders_hit`` are under the policy, and None if it
    was not asked. ``stocks`` are those that it fills, and ``single_source`` names the bought parts
    that can be had no other way. For a shipment from outside, ``spare_cost`` is what holding as
    many units again costs a year.
    """

    kind: Kind
    name: str
    time_to_survive: float | None
    first_order: str | None
    harm: float | None
    orders_hit: int | None
    harm_if_waiting: float
    orders_hit_if_waiting: int
    stocks: tuple[str, ...]
    single_source: tuple[str, ...]
    spare_cost: float | None

    @property
    def limit(self) -> float:
        """The time to survive, which is infinite if there is none."""
        return math.inf if self.time_to_survive is None else self.time_to_survive


def exposures(
    plant: Plant, policy: PolicySpec, length: float, top: int | None, progress: Progress
) -> list[Exposure]:
    """All, the most harmful first. The policy answers the ``top`` that harm waiting most."""
    waiting = Waiting(plant)
    flows, only = waiting.flows, single_sources(plant.network)
    every = targets(flows)
    asked = 0 if policy.argument == "wait" else min(top or len(every), len(every))
    # One answer of a policy can take as long as all those of waiting.
    steps, found = len(every) * (1 + asked), list[tuple[Exposure, Target]]()
    for done, target in enumerate(every):
        progress(done, steps)
        survived, first, (harm, orders) = waiting.answer(target, length)
        source = flows.receipt(target.name).way[1] if target.kind == "shipment" else None
        exposure = Exposure(
            kind=target.kind,
            name=target.name,
            time_to_survive=survived,
            first_order=first,
            harm=None if asked else harm,
            orders_hit=None if asked else len(orders),
            harm_if_waiting=harm,
            orders_hit_if_waiting=len(orders),
            stocks=tuple(dict.fromkeys(flows.gives[row][0] for row in target.rows)),
            single_source=tuple(only["source", source] if source else only[target[:2]]),
            spare_cost=_spare_cost(flows, target.name) if source else None,
        )
        found.append((exposure, target))
    found.sort(key=lambda pair: _rank(pair[0]))
    ranked = [exposure for exposure, _ in found]
    for done, (exposure, target) in enumerate(found[:asked]):
        progress(len(every) * (1 + done), steps)
        harm, orders = waiting.simulated(policy.create(), target, length)
        ranked[done] = replace(exposure, harm=harm, orders_hit=len(orders))
    progress(steps, steps)
    return sorted(ranked, key=_rank)


def _rank(exposure: Exposure) -> tuple[bool, float, float, float]:
    harms = (-float(f"{harm or 0:.9g}") for harm in (exposure.harm, exposure.harm_if_waiting))
    return exposure.harm is None, next(harms), next(harms), exposure.limit


def single_sources(network: Network) -> dict[tuple[str, str], list[str]]:
    """For each "source", "supplier" and "lane", the parts that cannot be had without it.

    A transfer only moves a part, and a source with none available is no way out.
    """
    made, bought = {recipe.item for recipe in network.recipes.values()}, defaultdict(list)
    for source in network.sources.values():
        if source.item not in made and (source.from_site is None or source.uses):
            bought[source.item].append(source)
    only = defaultdict(list)
    for item, sources in bought.items():
        usable = [source for source in sources if source.available != 0] or sources
        for kind, field in (("source", "name"), ("supplier", "supplier"), ("lane", "lane")):
            if len(names := {getattr(source, field) for source in usable}) == 1:
                only[kind, names.pop()].append(item)
    return only


def _spare_cost(flows: Flows, shipment: str) -> float | None:
    receipt, network = flows.receipt(shipment), flows.network
    if network.draws[source := receipt.way[1]]:
        return None
    return receipt.quantity * network.items[network.brings[source]].holding_cost
