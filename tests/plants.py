"""Plants that the tests share."""

from dataclasses import replace
from datetime import date, datetime, timedelta

import numpy as np

from relot.sim.errors import PlanError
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
    Recipe,
    Shipment,
    Source,
)

DAY = 1 / 365
HOUR = DAY / 24
MONDAY = date(2027, 3, 1)
DAY_SHIFT = Calendar("day shift", [[(8, 16)]] * 5 + [[], []], [date(2027, 3, 26)])


def march(day, hour=0):
    """A time in March 2027, in years from the 1st."""
    return (day - 1) * DAY + hour * HOUR


def clock_time(time):
    """A time as "3 Mar 16:00"."""
    moment = datetime(2027, 3, 1) + timedelta(minutes=round(time / HOUR * 60))
    return f"{moment.day} {moment:%b %H:%M}"


def bicycles():
    """Two jobs on one line; the first needs the motors of PO-1."""
    network = Network(
        items=[
            Item("motor", holding_cost=0.10 / DAY),
            Item("frame", stock=300, holding_cost=0.05 / DAY),
            Item("e-bike", holding_cost=0.5 / DAY, backorder_cost=20 / DAY, lost_sale_cost=400),
            Item("city bike", holding_cost=0.25 / DAY, backorder_cost=10 / DAY, lost_sale_cost=150),
        ],
        lines=[Line("Assembly", calendar=DAY_SHIFT)],
        recipes=[
            Recipe(
                "e-bike", "e-bike", "Assembly", 5 / HOUR, 4 * HOUR, 200, {"motor": 1, "frame": 1}
            ),
            Recipe("city bike", "city bike", "Assembly", 10 / HOUR, 4 * HOUR, 200, {"frame": 1}),
        ],
        sources=[
            Source("motor by sea", "motor", 30 * DAY, order_cost=80),
            Source("motor by air", "motor", 3 * DAY, order_cost=200, premium=60),
        ],
        start=MONDAY,
    )
    listed = PlantPlan(
        jobs=[Job("J1", "e-bike", 100, march(1)), Job("J2", "city bike", 200, march(4))],
        shipments=[Shipment("PO-1", "motor by sea", 100, -30 * DAY)],
        orders=[Order("SO-1", "e-bike", 100, march(5)), Order("SO-2", "city bike", 200, march(10))],
    )
    return Plant(network, listed)


def keep(state):
    """The policy that changes nothing."""
    return state.plan


def starts(*shipments, **times):
    """The policy that gives jobs new starts, and adds shipments."""

    def policy(state):
        jobs = [job._replace(start=times.get(job.id, job.start)) for job in state.plan.jobs]
        return replace(state.plan, jobs=jobs, shipments=[*state.plan.shipments, *shipments])

    return policy


NIGHTS = Calendar("nights", [[(22, 30)]] * 5 + [[], []], [date(2027, 3, 3)])
TWO_SHIFTS = Calendar("two shifts", [[(6, 12), (13, 21)]] * 6 + [[]], [date(2027, 3, 9)])


def random_plant(rng, items=6, orders=6):
    """A plant, and its trouble: ``plant.simulate(policy, *trouble)``.

    The trouble is lists of disruptions, closures and outages. Every shortfall can be covered.
    """
    network = _random_network(rng, items)

    def maybe(chance, value, otherwise=None):
        return value if rng.random() < chance else otherwise

    def pick(things):
        things = list(things)
        return things[rng.integers(len(things))]

    def days(low, high):
        return int(rng.integers(low, high)) * DAY + maybe(0.3, rng.random() * DAY, 0.0)

    sold = [item for item in network.items.values() if item.backorder_cost is not None]
    wanted = [
        Order(
            f"SO-{n}",
            (item := pick(sold)).name,
            int(rng.integers(1, 80)),
            days(-2, 40),
            site=item.site,
            customer=pick(["Ash", "Birch"]),
            backorder_cost=maybe(0.2, 30 / DAY),
        )
        for n in range(1, orders + 1)
    ]
    # Users list some of what they need, and not always on time.
    needed = Plant(network, PlantPlan(orders=wanted)).plan
    jobs = [
        Job(f"J{n}", *job[1:4], firm=job.start > 20 * DAY and rng.random() < 0.2)
        for n, job in enumerate(needed.jobs, 1)
        if rng.random() < 0.6
    ]
    if jobs and rng.random() < 0.4:
        jobs[0] = jobs[0]._replace(made=float(jobs[0].quantity // 3))
    shipments = [
        Shipment(f"PO-{n}", *row[1:3], row.leaves + maybe(0.4, days(-6, 3), 0), rng.random() < 0.2)
        for n, row in enumerate(needed.shipments, 1)
        if rng.random() < 0.6
    ]
    try:
        plant = Plant(network, PlantPlan(jobs, shipments, wanted))
    except PlanError:  # The listed rows wait for each other.
        plant = Plant(network, PlantPlan(orders=wanted))
    hits = [
        Disruption(
            (row := pick(plant.plan.shipments)).id,
            maybe(0.8, days(1, 15), 0.0),
            maybe(0.4, pick([0.1, 0.5, 1.0, rng.random()]), 0.0),
            maybe(0.5, days(0, 20)),
            maybe(0.25, row.quantity / 2),
        )
        for _ in range(rng.integers(1, 4) if plant.plan.shipments else 0)
    ]
    lanes = sorted({source.lane for source in network.sources.values()})
    closures = [
        Closure(start := days(-1, 20), start + days(1, 8), pick(lanes), maybe(0.5, days(0, 9)))
        for _ in range(maybe(0.4, pick([1, 2]), 0))
    ]
    parts = [("line", name) for name in network.lines] + [("site", "North")]
    parts += [("supplier", s.supplier) for s in network.sources.values() if s.supplier]
    outages = [
        Outage(start := days(0, 20), start + days(1, 6), **dict([pick(parts)]), known=known)
        for known in [0.0, days(0, 20)][: maybe(0.4, pick([1, 2]), 0)]
    ]
    return plant, (hits, closures, outages)


def _random_network(rng, count):
    """Item n is made of items before it, at North. South gets some of them, and sends them back."""

    def maybe(chance, value, otherwise=0.0):
        return value if rng.random() < chance else otherwise

    def number(low, high):
        return float(rng.integers(low, high))

    def lots():
        return {"minimum": maybe(0.25, number(10, 60)), "multiple": maybe(0.25, number(2, 25))}

    def stock(name, site, sold):
        lost = maybe(0.7, number(50, 400), None) if sold else None
        return Item(
            name,
            site,
            stock=maybe(0.4, number(1, 60)),
            safety_stock=maybe(0.2, number(1, 20)),
            holding_cost=rng.random() / DAY,
            backorder_cost=number(1, 20) / DAY if sold else None,
            lost_sale_cost=lost,
            patience=lost and maybe(0.25, number(0, 9) * DAY, None),
        )

    def source(name, item, site="North", **more):
        return Source(
            name,
            item,
            number(0, 12) * DAY,
            lane=str(rng.choice(["sea", "road"])),
            site=site,
            order_cost=number(0, 90),
            holding_cost=maybe(0.3, 0.02 / DAY),
            notice=str(rng.choice(["departure", "due", "arrival"])),
            spoilage=maybe(0.15, 0.02),
            **lots(),
            **more,
        )

    def recipe(name, item, uses):
        line, setup = f"L{rng.integers(3)}", maybe(0.8, number(1, 5) * HOUR)
        return Recipe(name, item, line, number(3, 30) / HOUR, setup, number(0, 200), uses, **lots())

    calendars = [None, DAY_SHIFT, NIGHTS, TWO_SHIFTS]
    lines = [Line(f"L{n}", "North", calendars[rng.integers(4)]) for n in range(3)]
    items, recipes, sources = [], [], []
    for n in range(count):
        name, sold = f"part {n}", n >= count - 2 or rng.random() < 0.15
        items.append(stock(name, "North", sold))
        below = rng.permutation(n)[: rng.integers(1, 4)]
        uses = {f"part {k}": float(rng.choice([1, 1, 2, 0.5])) for k in below}
        if n < max(1, count // 3):
            limit = maybe(0.2, number(20, 200), None)
            sources.append(source(f"buy {name}", name, supplier=f"S{n % 2}", available=limit))
            sources.append(source(f"rush {name}", name, supplier="S2", premium=number(1, 30)))
        elif rng.random() < 0.15:
            sources.append(source(f"farm out {name}", name, supplier="S3", uses=uses))
        else:
            recipes += [recipe(f"{way} {name}", name, uses) for way in ("make", "also make")]
        if rng.random() < 0.25:
            items.append(stock(name, "South", True))
            sources.append(source(f"{name} south", name, "South", from_site="North"))
            sources.append(source(f"{name} north", name, from_site="South"))
    return Network(items, lines, recipes, sources, start=MONDAY)


def large_plant(items=200, jobs=1000):
    """A connected plant of three levels, with about so many jobs, on lines some 60% loaded.

    Only its orders are listed, a week apart; jobs and shipments are proposed.
    """
    rng, made = np.random.default_rng(0), items // 4
    goods, parts = [f"product {n}" for n in range(made)], [f"part {n}" for n in range(made)]
    bought = [f"material {n}" for n in range(items - 2 * made)]
    count = max(1, made // 5)
    lines = [
        Line(f"{k} {n}", calendar=DAY_SHIFT) for k in ("Assembly", "Cell") for n in range(count)
    ]
    stocks = [Item(name, holding_cost=0.02 / DAY) for name in parts + bought]
    stocks += [Item(name, "", 0, 0, 0.2 / DAY, 5 / DAY, 200) for name in goods]
    recipes = []
    for n in range(made):
        uses = {parts[n]: 1, bought[(2 * n + 2) % len(bought)]: 1}
        recipes.append(
            Recipe(goods[n], goods[n], f"Assembly {n % count}", 15 / HOUR, HOUR, 90, uses)
        )
        uses = {bought[2 * n]: 2, bought[2 * n + 1]: 1}
        recipes.append(
            Recipe(parts[n], parts[n], f"Cell {n // 5 % count}", 15 / HOUR, HOUR, 60, uses)
        )
    sources = []
    for n, name in enumerate(bought):
        lead_time, supplier = int(rng.integers(5, 20)) * DAY, f"supplier {n // 5}"
        sources += [
            Source(name, name, lead_time, supplier, f"lane {n % 3}", order_cost=40, multiple=200),
            Source(f"{name} by air", name, 2 * DAY, supplier, "air", order_cost=90, premium=8),
        ]
    due = [(28 + n // made * 7 + int(rng.integers(5))) * DAY for n in range(jobs // 2)]
    orders = [
        Order(f"SO-{n + 1}", goods[n % made], int(rng.integers(30, 80)), time)
        for n, time in enumerate(due)
    ]
    return Plant(Network(stocks, lines, recipes, sources, start=MONDAY), PlantPlan(orders=orders))


def workshop(*rows, stock=100, calendar=None, steel=(), part=(), make=(), buy=(), more=()):
    """A part of one steel, made at 10 an hour after a set-up of 2; steel takes 2 days to come.

    ``steel``, ``part``, ``make`` and ``buy`` change those four, and ``more`` adds to the network.
    """
    parts = [
        replace(Item("steel", stock=stock), **dict(steel)),
        replace(Item("part", backorder_cost=1 / DAY), **dict(part)),
        Line("L", calendar=calendar),
        replace(Recipe("make", "part", "L", 10 / HOUR, 2 * HOUR, 50, {"steel": 1}), **dict(make)),
        replace(Source("buy", "steel", 2 * DAY, "Mill", "road"), **dict(buy)),
        *more,
    ]
    return plant_of(*parts, *rows)


def plant_of(*parts):
    """A plant that starts on Monday 1 March, from its parts and rows in any order."""
    kinds = (Item, Line, Recipe, Source, Job, Shipment, Order)
    lists = [[part for part in parts if isinstance(part, kind)] for kind in kinds]
    return Plant(Network(*lists[:4], start=MONDAY), PlantPlan(*lists[4:]))


def told(rows):
    """Each job or shipment of a plan as its id, quantity and planned time."""
    return [(row.id, round(row.quantity, 6), clock_time(row[3])) for row in rows]
