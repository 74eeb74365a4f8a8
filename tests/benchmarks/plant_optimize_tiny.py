"""Plants of a few units, and their least harm, found by trying every plan."""

from itertools import product

import numpy as np

from plants import DAY, DAY_SHIFT, HOUR, plant_of
from relot.sim.plant import (
    Disruption,
    Item,
    Job,
    Line,
    Order,
    PlantPlan,
    Recipe,
    Shipment,
    Source,
    look_ahead,
)

GOODS = ("press", "lathe")


def tiny_case(seed):
    """Five machines of two kinds, on one line, whose steel is late."""
    rng = np.random.default_rng(seed)

    def number(low, high):
        return int(rng.integers(low, high + 1))

    parts, start, steel = [Line("L", calendar=DAY_SHIFT)], 0.0, 0
    for n, (name, quantity) in enumerate(zip(GOODS, rng.permutation([2, 3]).tolist(), strict=True)):
        hours, uses = number(2, 8), number(1 - n, 2)
        lost = number(300, 1500) if rng.random() < 0.6 else None
        terms = number(1, 4) * HOUR, number(20, 200), {"steel": uses} if uses else {}
        due = start + (quantity * hours // 8 + number(1, 3)) * DAY
        parts += [
            Item(name, backorder_cost=number(30, 300) / DAY, lost_sale_cost=lost),
            Recipe(name, name, "L", 1 / (hours * HOUR), *terms),
            Job(f"J{n + 1}", name, quantity, start),
            Order(f"SO-{n + 1}", name, quantity, due + 3 * DAY * n),
        ]
        start, steel = due, steel + quantity * uses
    stock = number(0, steel - 1)
    parts += [
        Item("steel", stock=stock),
        Source("sea", "steel", 30 * DAY),
        Source("air", "steel", number(1, 4) * DAY, order_cost=100, premium=number(50, 500)),
        Shipment("PO-1", "sea", steel - stock, -30 * DAY),
    ]
    return plant_of(*parts), [Disruption("PO-1", number(7, 14) * DAY)]


def _sequences(left):
    """Every way to cut these quantities into lots and put them in order."""
    if not any(left):
        yield []
    for n, units in enumerate(left):
        for lot in range(1, units + 1):
            for rest in _sequences([x - lot * (k == n) for k, x in enumerate(left)]):
                yield [(GOODS[n], lot), *rest]


def least_harm(state):
    """Holding is free, so each job may start as soon as it can, and a flight may leave now."""
    (late,), orders, harms = state.plan.shipments, state.plan.orders, []
    choices = [range(int(o.quantity) * (o.lost_sale_cost is not None) + 1) for o in orders]
    for flown, *cancelled in product(range(int(late.quantity) + 1), *choices):
        kept = [order._replace(cancelled=x) for order, x in zip(orders, cancelled, strict=True)]
        shipments = [late, Shipment("flight", "air", flown, 0.0)]
        for lots in _sequences([int(order.quantity - order.cancelled) for order in kept]):
            jobs = [Job(f"lot {n}", *lot, n * HOUR / 60) for n, lot in enumerate(lots)]
            harms.append(look_ahead(state, PlantPlan(jobs, shipments, kept)).costs.harm)
    return min(harms)
