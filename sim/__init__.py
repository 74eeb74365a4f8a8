"""The chain, the simulator and the ledger. Times are in years and rates are per year."""

from relot.sim.chain import Chain, Demand, IdealPlan, Link, Manufacturer, Supplier
from relot.sim.disruption import Closure, Disruption
from relot.sim.draft import Draft
from relot.sim.engine.planner import Replan
from relot.sim.errors import InputError, LimitError, PlanError, PolicyError, RelotError
from relot.sim.ledger import Costs, Service
from relot.sim.limits import DAYS_PER_YEAR
from relot.sim.log import Event, EventLog
from relot.sim.lookahead import Forecast, look_ahead
from relot.sim.plan import Plan
from relot.sim.result import Lot, Result, Summary
from relot.sim.rules import check_plan
from relot.sim.simulation import simulate, summarize
from relot.sim.state import CycleState, Incoming, News, Policy, RunState, State

__all__ = [
    "DAYS_PER_YEAR",
    "Chain",
    "Closure",
    "Costs",
    "CycleState",
    "Demand",
    "Disruption",
    "Draft",
    "Event",
    "EventLog",
    "Forecast",
    "IdealPlan",
    "Incoming",
    "InputError",
    "LimitError",
    "Link",
    "Lot",
    "Manufacturer",
    "News",
    "Plan",
    "PlanError",
    "Policy",
    "PolicyError",
    "RelotError",
    "Replan",
    "Result",
    "RunState",
    "Service",
    "State",
    "Summary",
    "Supplier",
    "check_plan",
    "look_ahead",
    "simulate",
    "summarize",
]
