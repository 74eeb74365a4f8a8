"""The chain as a network: supplier → dock → link → store → manufacturer → finished stock.

Each cycle is four rows that carry its number: the supplier's job, the shipment, the manufacturer's
job and the order.
"""

import math
from functools import lru_cache

from relot.sim.chain.parts import Chain
from relot.sim.model.network import Item, Line, Network, Recipe, Source
from relot.sim.model.plan import Job, Order, Shipment

SUPPLIER, LINK, MANUFACTURER = "supplier", "link", "manufacturer"
DOCK, STORE, FINISHED = "material at supplier", "material at manufacturer", "product"


@lru_cache(maxsize=32)
def as_network(chain: Chain) -> Network:
    """The chain's three stocks, two lines and one lane."""
    supplier, link, maker, demand = chain.supplier, chain.link, chain.manufacturer, chain.demand
    material = chain.ideal.supplier_lot_size
    return Network(
        items=[
            Item("material", SUPPLIER, holding_cost=supplier.holding_cost, scale=material),
            Item(
                "material", MANUFACTURER, holding_cost=maker.material_holding_cost, scale=material
            ),
            Item(
                FINISHED,
                holding_cost=maker.holding_cost,
                backorder_cost=demand.backorder_cost,
                lost_sale_cost=demand.lost_sale_cost,
                scale=chain.ideal.lot_size,
            ),
        ],
        lines=[Line(name, name, sets_up_first=True) for name in (SUPPLIER, MANUFACTURER)],
        recipes=[
            Recipe(name, item, name, stage.rate, stage.setup_time, stage.setup_cost, uses)
            for name, item, stage, uses in (
                (SUPPLIER, "material", supplier, {}),
                (MANUFACTURER, FINISHED, maker, {"material": maker.material_per_unit}),
            )
        ],
        sources=[
            Source(
                LINK,
                "material",
                link.lead_time,
                lane=LINK,
                site=MANUFACTURER,
                from_site=SUPPLIER,
                holding_cost=link.holding_cost,
                notice=link.notice,
                spoilage=link.spoilage,
            )
        ],
        ordered_lanes=[LINK],
        instant=chain.time_tolerance,
    )


def supplier_job(chain: Chain, cycle: int, quantity: float) -> Job:
    """It is timed to end at the planned departure."""
    start = chain.departure(cycle) - chain.supplier.busy_time(quantity)
    return Job(cycle, SUPPLIER, quantity, start)


def shipment(cycle: int, quantity: float) -> Shipment:
    """It leaves as soon as the supplier has made it."""
    return Shipment(cycle, LINK, quantity, -math.inf)


def manufacturer_job(chain: Chain, cycle: int, quantity: float) -> Job:
    """It is set up by the start of its cycle."""
    start = chain.cycle_start(cycle) - chain.manufacturer.setup_time
    return Job(cycle, MANUFACTURER, quantity, start)


def order(chain: Chain, cycle: int, cancelled: float = 0.0) -> Order:
    """It opens with its cycle, and is due when an undisturbed run would end."""
    lot, patience = chain.ideal.lot_size, chain.demand.patience
    return Order(
        cycle, FINISHED, lot, chain.due(cycle), patience, chain.cycle_start(cycle), cancelled
    )
