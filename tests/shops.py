"""Plants that are small enough to solve by hand."""

from dataclasses import replace

from plants import DAY, plant_of
from relot.policies import Optimize
from relot.sim.plant import Disruption, Item, Job, Line, Order, Recipe, Shipment, Source

LATE = [Disruption("PO-1", 5 * DAY)]
MAKE = Recipe("make", "part", "L", 100 / DAY, 0, 50, {"steel": 1})
WHOLE = replace(MAKE, multiple=100)
AIR = Source("air", "steel", DAY, order_cost=20, premium=5)
BOLTS = (
    Item("bolt", backorder_cost=10 / DAY),
    Recipe("bolts", "bolt", "L", 100 / DAY, 0, 50, multiple=100),
    Job("J2", "bolts", 100, DAY),
    Order("SO-2", "bolt", 100, 2 * DAY),
)
"""A second job, which needs no steel and stands behind the first."""


def shop(*parts):
    """J1 makes 100 parts in a day from PO-1's steel, for SO-1 on day 2. Each day late costs 1,000.

    When the steel is `LATE`, J1 ends on day 6, so waiting does 4,000 of harm. The ``parts`` replace
    those of the same name, or are added.
    """
    usual = (
        Item("steel"),
        Item("part", backorder_cost=10 / DAY),
        Line("L"),
        WHOLE,
        Source("sea", "steel", 20 * DAY, order_cost=20),
        Job("J1", "make", 100, 0.0),
        Shipment("PO-1", "sea", 100, -20 * DAY),
        Order("SO-1", "part", 100, 2 * DAY),
    )
    named = {getattr(part, "id", None) or part.name: part for part in (*usual, *parts)}
    return plant_of(*named.values())


def recovered(plant, *trouble, **options):
    """The result under `optimize`, with a cost of 10 a change and a short search."""
    policy = Optimize(**{"change_cost": 10, "effort": 0.1, "explain": False} | options)
    return plant.simulate(policy, *(trouble or [LATE]))


def lots(rows):
    """The way and quantity of each job or shipment, in the order of their times."""
    return [(row[1], row.quantity) for row in sorted(rows, key=lambda row: row[3])]
