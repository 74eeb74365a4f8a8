"""Small tangled plants, in which receipts overtake each other and little slack is left."""

import numpy as np

from plants import DAY, DAY_SHIFT, HOUR, MONDAY
from relot.sim.errors import PlanError
from relot.sim.plant import (
    Calendar,
    Item,
    Job,
    Line,
    Network,
    Order,
    Plant,
    PlantPlan,
    Recipe,
    Shipment,
    Source,
)

NIGHTS = Calendar("nights", [[(6, 10), (22, 28)]] * 6 + [[]])


def tangled_plant(seed):
    """Rows are listed at random times, so jobs starve and some orders are late from the start."""
    rng = np.random.default_rng(seed)
    while True:
        try:
            return Plant(*_attempt(rng))
        except PlanError:
            continue


def _attempt(rng):
    def pick(*options):
        return options[rng.integers(len(options))]

    def day(first, last):
        return int(rng.integers(first * 24, last * 24)) * HOUR

    lines = [Line(name, "works", pick(None, DAY_SHIFT, NIGHTS)) for name in ("L1", "L2")]
    recipes = [
        Recipe(name, item, pick("L1", "L2"), pick(2, 5, 7) / HOUR, pick(0, 2) * HOUR, 10, uses)
        for name, item, uses in [
            ("sub", "sub", {"a": 1, "b": 2}),
            ("x", "x", {"sub": 1, "a": 0.5}),
            ("x too", "x", {"b": 1}),
            ("y", "y", {"sub": 1, "coated": 1}),
        ]
    ]
    spoilage, patience = pick(0, 0, 0, 0.01), pick(None, None, 4 * DAY)
    sources = [
        Source("a by road", "a", 3 * DAY, "Ada", "road", "works", holding_cost=2),
        Source("a by rail", "a", 7 * DAY, pick("Ada", "Bo"), "rail", "works", spoilage=spoilage),
        Source("b", "b", 3 * DAY, "Bo", pick("sea", "road"), "works"),
        Source("coating", "coated", 2 * DAY, "Cy", "road", "works", uses={"b": 1}),
        Source("transfer", "x", pick(0, 2) * DAY, "", "road", "shop", "works"),
    ]
    places = [(name, "works") for name in ("a", "b", "sub", "coated", "x", "y")] + [("x", "shop")]
    items = [
        Item(name, site, pick(0, 0, 30, 80), 0, pick(1, 5), 400, 50, patience)
        for name, site in places
    ]
    network = Network(items, lines, recipes, sources, start=MONDAY)
    orders = [
        Order(f"O{n}", item, pick(10, 25, 40), day(-1 if n == 0 else 10, 40), site=site)
        for n, (item, site) in enumerate(pick(*places[-3:]) for _ in range(6))
    ]
    short = {key: -item.stock for key, item in network.items.items()}
    for order in orders:
        short[network.stock(order.item, order.site)] += order.quantity
    jobs, shipments = [], []
    windows = {"x": (6, 25), "y": (8, 25), "sub": (0, 10), "coated": (0, 10)}
    for name, site in reversed(places):
        key = network.stock(name, site)
        while short[key] > 0:
            way, quantity = pick(*network.ways[key]), pick(15, 30, 70)
            time = day(*windows.get(name, (-7, 12)))
            if isinstance(way, Recipe):
                made = pick(None, 5) if time < 5 * DAY else None
                made = None if any(job.made for job in jobs) else made
                jobs.append(Job(f"J{len(jobs)}", way.name, quantity, time, made))
            else:
                shipments.append(Shipment(f"S{len(shipments)}", way.name, quantity, time))
            short[key] -= quantity
            for used, each in (network.needs | network.draws)[way.name]:
                short[used] += each * quantity
    return network, PlantPlan(jobs, shipments, orders)
