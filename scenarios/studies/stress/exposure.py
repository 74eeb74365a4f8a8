"""Where a plant is exposed: each thing that can fail, with what it survives and what it costs."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace

from relot.policies.loading.spec import PolicySpec
from relot.scenarios.output.presenting import Progress
from relot.scenarios.studies.stress.flows import Flows
from relot.scenarios.studies.stress.targets import Kind, Target, targets
from relot.scenarios.studies.stress.waiting import Waiting
from relot.sim.plant import Network, Plant, Recipe, Source


@dataclass(frozen=True)
class Exposure:
    """One shipment that is late, or one supplier, lane, site or line that stands still.

    ``time_to_survive``, in years, is that of waiting; just after it ``first_order`` is hit. Both
    are None if there is no limit. ``harm`` and ``orders_hit`` are under the policy, and None if it
    was not asked. ``stocks`` are those that it fills, and ``single_source`` names the bought parts
    that can be had no other way.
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

    @property
    def limit(self) -> float:
        """The time to survive, which is infinite if there is none."""
        return math.inf if self.time_to_survive is None else self.time_to_survive


def exposures(
    plant: Plant, policy: PolicySpec, length: float, top: int | None, progress: Progress
) -> list[Exposure]:
    """All, the most harmful first. The policy answers the ``top`` that harm waiting most."""
    waiting = Waiting(plant)
    every, ways = targets(waiting.flows), outside_ways(plant.network)
    asked = 0 if policy.argument == "wait" else min(top or len(every), len(every))
    found: list[tuple[Exposure, Target]] = []
    for done, target in enumerate(every):
        progress(done, len(every) + asked)
        harm, orders = waiting.outcome(target, length)
        stocks = tuple(dict.fromkeys(waiting.flows.gives[row][0] for row in target.rows))
        survived, first = waiting.survived(target)
        exposure = Exposure(
            kind=target.kind,
            name=target.name,
            time_to_survive=survived,
            first_order=first,
            harm=None if asked else harm,
            orders_hit=None if asked else len(orders),
            harm_if_waiting=harm,
            orders_hit_if_waiting=len(orders),
            stocks=stocks,
            single_source=_single_source(waiting.flows, ways, target),
        )
        found.append((exposure, target))
    found.sort(key=lambda pair: _rank(pair[0]))
    ranked = [exposure for exposure, _ in found]
    for done, (exposure, target) in enumerate(found[:asked]):
        progress(len(every) + done, len(every) + asked)
        harm, orders = waiting.simulated(policy.create(), target, length)
        ranked[done] = replace(exposure, harm=harm, orders_hit=len(orders))
    progress(len(every) + asked, len(every) + asked)
    return sorted(ranked, key=_rank)


def _rank(exposure: Exposure) -> tuple[bool, float, float, float]:
    harms = (-float(f"{harm or 0:.9g}") for harm in (exposure.harm, exposure.harm_if_waiting))
    return exposure.harm is None, next(harms), next(harms), exposure.limit


def outside_ways(network: Network) -> dict[str, list[Recipe | Source]]:
    """The ways to make or buy each item, at any site. A transfer only moves it."""
    ways: dict[str, list[Recipe | Source]] = defaultdict(list)
    for recipe in network.recipes.values():
        ways[recipe.item].append(recipe)
    for source in network.sources.values():
        if source.from_site is None or source.uses:
            ways[source.item].append(source)
    return ways


def _single_source(
    flows: Flows, ways: dict[str, list[Recipe | Source]], target: Target
) -> tuple[str, ...]:
    """The parts whose every source goes through this supplier or lane, or is this shipment's."""
    if target.kind in ("site", "line"):
        return ()
    sources = [flows.network.sources[flows.receipt(row).way[1]] for row in target.rows]
    field = "name" if target.kind == "shipment" else target.kind
    only = [
        source.item
        for source in sources
        if ways[source.item]
        and all(
            isinstance(way, Source) and getattr(way, field) == getattr(source, field)
            for way in ways[source.item]
        )
    ]
    return tuple(dict.fromkeys(only))
