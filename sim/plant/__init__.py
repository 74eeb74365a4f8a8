"""A whole plant: many items, lines and sources, with dated orders.

Times are in years from the network's ``start``, and rates and holding costs are per year.
"""

from relot.sim.accounts.causes import Reason
from relot.sim.model.calendar import Calendar
from relot.sim.model.network import Item, Line, Network, Recipe, Source
from relot.sim.model.plan import Job, Order, PlantPlan, Shipment
from relot.sim.model.policy import PlantNews
from relot.sim.model.trouble import Closure, Disruption, Outage
from relot.sim.plant.lookahead import look_ahead
from relot.sim.plant.result import (
    Change,
    JobTimes,
    OrderTimes,
    PlantCosts,
    PlantResult,
    ShipmentTimes,
)
from relot.sim.plant.rules import check_plan
from relot.sim.plant.simulation import Plant
from relot.sim.plant.state import PlantPolicy, PlantState

__all__ = [
    "Calendar",
    "Change",
    "Closure",
    "Disruption",
    "Item",
    "Job",
    "JobTimes",
    "Line",
    "Network",
    "Order",
    "OrderTimes",
    "Outage",
    "Plant",
    "PlantCosts",
    "PlantNews",
    "PlantPlan",
    "PlantPolicy",
    "PlantResult",
    "PlantState",
    "Reason",
    "Recipe",
    "Shipment",
    "ShipmentTimes",
    "Source",
    "check_plan",
    "look_ahead",
]
