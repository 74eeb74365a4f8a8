"""The paper's model. It shares no timing code with the processes."""

from relot.sim.analytic.heuristics import (
    HeuristicPlan,
    heuristic_1,
    heuristic_2,
    heuristic_3,
    heuristic_plan,
)

__all__ = ["HeuristicPlan", "heuristic_1", "heuristic_2", "heuristic_3", "heuristic_plan"]
