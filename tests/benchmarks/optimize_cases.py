"""The random chains and disruptions on which the policy `optimize` is judged."""

from contextlib import suppress

import numpy as np

from relot.sim import Closure, Disruption, InputError
from support import PAPER, changed, random_chain

FEATURES = ("patience", "spoilage", "safety stock", "closure", "late notice")


def random_case(number):
    """A chain of the paper's kind, with every parameter drawn, and a hit on shipment 1.

    Half the chains lie near the paper's. The others span orders of magnitude, and half of those
    fix their lot. As in the paper, a delay lasts up to 13 idle times. A quarter of the losses
    drawn are total.
    """
    rng, chain = np.random.default_rng([2019, number]), None
    while chain is None:
        with suppress(InputError):  # The set-ups do not fit into the economic cycle.
            if number % 4 == 0:
                chain = random_chain(rng)
            elif number % 4 == 1:
                chain = changed(random_chain(rng), manufacturer={"lot_size": None})
            else:
                chain = near_the_papers(rng)
    delay = min(13 * chain.ideal.idle, 3 * chain.ideal.cycle) * rng.random()
    loss = 1.0 if rng.random() < 0.25 else rng.random()
    return chain, Disruption(1, *[(delay, 0.0), (0.0, loss), (delay, loss)][number % 3])


def near_the_papers(rng):
    def near(part, *names):
        return {name: getattr(part, name) * rng.uniform(0.2, 3) for name in names}

    per_unit, costs = int(rng.integers(1, 4)), ("holding_cost", "setup_cost", "setup_time")
    supply, making = PAPER.demand.rate * rng.uniform(1.15, 2.5, 2)
    return changed(
        PAPER,
        demand=near(PAPER.demand, "backorder_cost", "lost_sale_cost"),
        supplier={"rate": supply * per_unit, **near(PAPER.supplier, *costs)},
        manufacturer={
            "rate": making,
            "material_per_unit": per_unit,
            **near(PAPER.manufacturer, *costs),
        },
    )


def real_case(number):
    """A random case, with a closure if any. Odd numbers add one to three of `FEATURES`.

    Half of those also have a lead time, and half put a price on material.
    """
    chain, hit = random_case(number // 2)
    if number % 2 == 0:
        return chain, [hit], [], []
    rng, ideal = np.random.default_rng([2026, number]), chain.ideal
    features = sorted(rng.choice(FEATURES, rng.integers(1, 4), replace=False).tolist())
    demand, link, maker = {}, {}, {}
    if rng.random() < 0.5:
        link["lead_time"] = rng.uniform(0, 2.5) * ideal.cycle
    if rng.random() < 0.5:
        price = chain.manufacturer.holding_cost / chain.manufacturer.material_per_unit
        link["holding_cost"], maker["material_holding_cost"] = price * rng.random(2)
    if "patience" in features:
        demand["patience"] = max(0.0, rng.uniform(-0.4, 1.5)) * ideal.cycle
    if "spoilage" in features:
        link["spoilage"] = 1 - rng.uniform(0.5, 1) ** (1 / (365 * ideal.cycle))
    if "late notice" in features:
        link["notice"] = str(rng.choice(["due", "arrival"]))
    if "safety stock" in features:
        material, finished = rng.uniform(0, 1.5, 2) * [(1, 0), (0, 1), (1, 1)][rng.integers(3)]
        maker["material_safety_stock"] = material * ideal.supplier_lot_size
        maker["finished_safety_stock"] = finished * ideal.lot_size
    chain = changed(chain, demand=demand, link=link, manufacturer=maker)
    if "closure" not in features:
        return chain, [hit], [], features
    start = chain.departure(1) + rng.uniform(0, 1.5) * ideal.cycle
    closure = Closure(start, start + rng.uniform(0.3, 2.5) * ideal.cycle)
    return chain, [hit] * (rng.random() < 0.3), [closure], features
