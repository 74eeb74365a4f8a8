"""Random trouble for checking a policy on a plant, and a small plant to check it on."""

from dataclasses import dataclass, field, replace
from datetime import date
from typing import TYPE_CHECKING, Any

from relot.policies.loading.spec import PolicyChoice, policy_spec
from relot.policies.rules.wait import Wait
from relot.sim import DAYS_PER_YEAR, PlanError
from relot.sim.plant import (
    Calendar,
    Closure,
    Disruption,
    Item,
    Job,
    Line,
    Network,
    Order,
    Outage,
    Plant,
    PlantPlan,
    PlantResult,
    Recipe,
    Shipment,
    Source,
)

if TYPE_CHECKING:
    from numpy.random import Generator

_DAY = 1 / DAYS_PER_YEAR
_HOUR = _DAY / 24


@dataclass(frozen=True)
class PlantCase:
    """A plant and what goes wrong in it."""

    plant: Plant = field(repr=False)
    disruptions: tuple[Disruption, ...]
    closures: tuple[Closure, ...] = ()
    outages: tuple[Outage, ...] = ()

    def simulate(self, policy: PolicyChoice) -> PlantResult:
        """Run the case again, for instance under a debugger."""
        return self.run(policy_spec(policy).create())

    def run(self, policy: Any) -> PlantResult:
        """`simulate` with an instance."""
        return self.plant.simulate(policy, self.disruptions, self.closures, self.outages)

    def __str__(self) -> str:
        when = self.plant.network.when
        events = [
            (f"{hit.quantity:,.10g} of " if hit.quantity else "")
            + f"{hit.shipment} is {hit.delay * DAYS_PER_YEAR:,.1f} days late and loses "
            + f"{hit.loss:.0%}, known on {when(hit.known or 0.0)}"
            for hit in self.disruptions
        ]
        events += [
            f"{c.lane} is closed from {when(c.start)} to {when(c.end)}" for c in self.closures
        ]
        events += [
            f"{o.line or o.supplier} is out from {when(o.start)} to {when(o.end)}"
            for o in self.outages
        ]
        return "; ".join(events) or "nothing goes wrong"


def random_plant_case(rng: "Generator", plant: Plant) -> PlantCase:
    """Up to three delays and losses, and sometimes a closure or an outage, at whole days."""
    network, shipments = plant.network, plant.plan.shipments
    horizon = max([7 * _DAY, *(order.due for order in plant.plan.orders)])

    def days(share: float) -> float:
        return int(rng.uniform(0, share) * horizon / _DAY) * _DAY

    hits = []
    for index in rng.permutation(len(shipments))[: rng.integers(1, 4)]:
        row, loss = shipments[index], float(rng.choice([0, 0, rng.random(), 1]))
        delay = 0.0 if loss and rng.random() < 0.5 else days(0.5) + _DAY
        part = row.quantity / 2 if rng.random() < 0.2 else None
        hits.append(Disruption(row.id, delay, loss, days(0.7) * int(rng.integers(2)), part))
    closures, outages = [], []
    if (lanes := sorted({s.lane for s in network.sources.values()} - {""})) and rng.random() < 0.25:
        lane = lanes[rng.integers(len(lanes))]
        closures.append(Closure(start := days(0.5), start + days(0.3) + _DAY, lane, start))
    parts = [{"line": name} for name in network.lines]
    parts += [{"supplier": s.supplier} for s in network.sources.values() if s.supplier]
    if parts and (not hits or rng.random() < 0.25):
        out = parts[rng.integers(len(parts))]
        outages.append(Outage(start := days(0.5), start + days(0.3) + _DAY, known=start, **out))
    case = PlantCase(plant, tuple(hits), tuple(closures), tuple(outages))
    try:
        case.run(Wait())
    except PlanError:  # No plan can meet this loss, so it would say nothing of the policy.
        return replace(case, disruptions=tuple(replace(hit, loss=0.0) for hit in hits))
    return case


def sample_plant() -> Plant:
    """Two levels and two sites, with what rules forget: firm and begun rows, limits, patience."""
    shift = Calendar("day shift", [[(8, 16)]] * 5 + [[], []])
    items = [
        Item("casting", "Works", 40, 20, 0.05 / _DAY),
        Item("motor", "Works", 0, 0, 0.1 / _DAY),
        Item("housing", "Works", 0, 0, 0.1 / _DAY),
        Item("valve", "Works", 0, 0, 0.1 / _DAY, 4 / _DAY),
        Item("pump", "Works", 0, 0, 0.4 / _DAY, 15 / _DAY, 300),
        Item("pump", "Depot", 5, 5, 0.4 / _DAY, 15 / _DAY, 300, 6 * _DAY),
    ]
    recipes = [
        Recipe("housing", "housing", "Lathe", 8 / _HOUR, 2 * _HOUR, 80, {"casting": 1}, 0, 10),
        Recipe("valve", "valve", "Assembly", 10 / _HOUR, _HOUR, 50, {"casting": 1}),
        Recipe("pump", "pump", "Assembly", 5 / _HOUR, 2 * _HOUR, 120, {"housing": 1, "motor": 1}),
    ]
    sources = [
        Source("castings", "casting", 5 * _DAY, "Foundry", "road", "Works", minimum=100),
        Source("motor by sea", "motor", 20 * _DAY, "Motors", "sea", "Works", multiple=20),
        Source(
            "motor by air", "motor", 2 * _DAY, "Motors", "air", "Works", premium=40, available=50
        ),
        Source("to the depot", "pump", _DAY, "", "road", "Depot", "Works", order_cost=30),
    ]
    lines = [Line("Lathe", "Works", shift), Line("Assembly", "Works", shift)]
    listed = PlantPlan(
        [Job("J1", "housing", 60, 0.0, made=20)],
        [
            Shipment("PO-1", "motor by sea", 60, -18 * _DAY, firm=True),
            Shipment("PO-2", "motor by sea", 80, -8 * _DAY),
        ],
        [
            Order("SO-1", "pump", 60, 8 * _DAY, site="Works"),
            Order("SO-2", "valve", 120, 11 * _DAY),
            Order("SO-3", "pump", 40, 18 * _DAY, site="Depot"),
            Order("SO-4", "valve", 80, 22 * _DAY),
            Order("SO-5", "pump", 90, 30 * _DAY, site="Works"),
        ],
    )
    return Plant(Network(items, lines, recipes, sources, start=date(2027, 3, 1)), listed)
