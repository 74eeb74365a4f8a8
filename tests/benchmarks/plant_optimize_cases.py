"""Random plants of about ten jobs, whose tight plan holds until a shipment is late or short."""

import math
from itertools import count

import numpy as np

from plants import DAY, DAY_SHIFT, HOUR, MONDAY, TWO_SHIFTS
from relot.policies import Wait
from relot.sim.plant import (
    Disruption,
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


def case(seed):
    """A plant and its disruptions, which make at least one order late."""
    for attempt in count():
        rng = np.random.default_rng([seed, attempt])
        plant = _plant(rng)
        left = [each for each in plant.plan.shipments if each.leaves < 0]
        hits = []
        for n in rng.permutation(len(left))[: 1 + (rng.random() < 0.25)]:
            kind = rng.random()
            delay = int(rng.integers(2, 13)) * DAY * (kind < 0.8)
            loss = int(rng.integers(2, 9)) / 10 * (kind > 0.6)
            hits.append(Disruption(left[n].id, delay, loss))
        if 8 <= len(plant.plan.jobs) <= 12 and plant.simulate(Wait(), hits).costs.backorder > 0:
            return plant, hits


def _network(rng):
    def number(low, high):
        return int(rng.integers(low, high + 1))

    def some(names, most):
        return {str(name): number(1, 2) for name in rng.permutation(names)[: number(1, most)]}

    bought = [f"material {n}" for n in range(number(2, 4))]
    parts = [f"part {n}" for n in range(number(1, 2))]
    goods = [f"product {n}" for n in range(number(2, 4))]
    calendars = [DAY_SHIFT, DAY_SHIFT, TWO_SHIFTS, None]
    lines = [Line(f"line {n}", calendar=calendars[number(0, 3)]) for n in range(number(1, 3))]
    items = [Item(name, holding_cost=number(2, 15) / 100 / DAY) for name in bought + parts]
    for name in goods:
        lost = number(100, 500) if rng.random() < 0.7 else None
        items.append(Item(name, "", 0, 0, number(2, 6) / 10 / DAY, number(3, 20) / DAY, lost))
    recipes, sources = [], []
    for name in parts + goods:
        uses = some(bought, 2 if name in parts else 1)
        if name in goods and rng.random() < 0.6:
            uses[str(rng.choice(parts))] = 1
        for n, line in enumerate(rng.permutation(len(lines))[: 1 + (rng.random() < 0.3)]):
            rate, setup = number(6, 16) / (1 + n / 2) / HOUR, number(1, 4) * HOUR
            recipe = (f"{name} on line {line}", name, f"line {line}", rate, setup, number(50, 300))
            recipes.append(Recipe(*recipe, uses, multiple=10 * (rng.random() < 0.2)))
    for name in bought:
        sources.append(Source(name, name, number(8, 25) * DAY, order_cost=number(30, 100)))
        if rng.random() < 0.7:
            terms = {"order_cost": number(100, 300), "premium": number(5, 60)}
            terms["minimum"] = 50 * (rng.random() < 0.2)
            terms["available"] = number(5, 15) * 10 if rng.random() < 0.25 else None
            sources.append(Source(f"{name} by air", name, number(1, 4) * DAY, **terms))
    return Network(items, lines, recipes, sources, start=MONDAY)


def _plant(rng):
    """Jobs run back to back, materials come just before, and orders are due just after."""
    network, jobs, shipments, orders = _network(rng), [], [], []
    timetable = Plant(network, PlantPlan()).opening.timetable
    free, needs = dict.fromkeys(network.lines, 0.0), {}

    def make(item, quantity):
        recipe = network.ways[item][0]
        made = [x for x in recipe.uses if x.startswith("part")]
        start = max([0.0, *(make(part, quantity) for part in made)])
        start, hours = max(start, free[recipe.line]), timetable.hours(recipe.line)
        start = math.ceil(start / HOUR - 1e-6) * HOUR
        start, work = (
            hours.opens(start) if hours else start,
            recipe.setup_time + quantity / recipe.rate,
        )
        free[recipe.line] = hours.after(start, work) if hours else start + work
        jobs.append(Job(f"J{len(jobs) + 1}", recipe.name, quantity, start))
        for name in recipe.uses.keys() - made:
            needs.setdefault(name, []).append((start, quantity * recipe.uses[name]))
        return free[recipe.line]

    goods, wanted = [name for name in network.items if "product" in name], rng.integers(8, 12)
    while len(jobs) < wanted:
        item, quantity = str(rng.choice(goods)), int(rng.integers(4, 16)) * 10
        due = (math.ceil(make(item, quantity) / DAY) + int(rng.integers(3))) * DAY
        share = int(quantity * rng.random()) * (rng.random() < 0.25)
        for units, time in ((quantity - share, due), (share, due + 2 * DAY))[: 1 + (share > 0)]:
            urgent = 2 * network.items[item].backorder_cost if rng.random() < 0.2 else None
            orders.append(Order(f"SO-{len(orders) + 1}", item, units, time, backorder_cost=urgent))
    for name, claims in sorted(needs.items()):
        claims.sort()
        while claims:
            size = rng.integers(1, 4)
            batch, claims = claims[:size], claims[size:]
            leaves = math.floor(batch[0][0] / DAY) * DAY - network.sources[name].lead_time
            quantity = sum(units for _, units in batch)
            shipments.append(Shipment(f"PO-{len(shipments) + 1}", name, quantity, leaves))
    return Plant(network, PlantPlan(jobs, shipments, orders))
