"""The model of Paul, Asian, Goh and Torabi (doi:10.1007/s10479-017-2684-z), and a closed form of
the timeline. It shares no timing code with the processes.
"""

from relot.sim.analytic.bridge import Bridge, Difference, cost_bridge
from relot.sim.analytic.constraints import (
    Violation,
    backorders_suffice,
    prefers_lost_sales,
    violated_constraints,
)
from relot.sim.analytic.formula import PaperCosts, paper_cost
from relot.sim.analytic.heuristics import (
    HeuristicPlan,
    heuristic_1,
    heuristic_2,
    heuristic_3,
    heuristic_plan,
)
from relot.sim.analytic.solver import Solution, solve_programme
from relot.sim.analytic.sweeps import WindowCosts, heuristic_cost, window_costs
from relot.sim.analytic.timeline import TimedCycle, Timeline, closed_form_timeline

__all__ = [
    "Bridge",
    "Difference",
    "HeuristicPlan",
    "PaperCosts",
    "Solution",
    "TimedCycle",
    "Timeline",
    "Violation",
    "WindowCosts",
    "backorders_suffice",
    "closed_form_timeline",
    "cost_bridge",
    "heuristic_1",
    "heuristic_2",
    "heuristic_3",
    "heuristic_cost",
    "heuristic_plan",
    "paper_cost",
    "prefers_lost_sales",
    "solve_programme",
    "violated_constraints",
    "window_costs",
]
