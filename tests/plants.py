"""Plants that the tests share."""

from dataclasses import replace
from datetime import date, datetime, timedelta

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
