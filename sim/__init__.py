"""The chain, the simulator and the ledger. Times are in years and rates are per year."""

from relot.sim.accounts.costs import Costs, Service
from relot.sim.chain import Chain, Demand, IdealPlan, Link, Manufacturer, Supplier
from relot.sim.chain.draft import Draft
from relot.sim.chain.episode import Replan
from relot.sim.chain.log import Event, EventLog
from relot.sim.chain.lookahead import Forecast, look_ahead
from relot.sim.chain.plan import Plan
from relot.sim.chain.result import Lot, Result, Summary
from relot.sim.chain.rules import check_plan
from relot.sim.chain.simulation import simulate, summarize
from relot.sim.chain.state import CycleState, Incoming, News, Policy, RunState, State
from relot.sim.errors import InputError, LimitError, PlanError, PolicyError, RelotError
from relot.sim.limits import DAYS_PER_YEAR
from relot.sim.model.trouble import Closure, Disruption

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
