"""The paper's experiments. Each gives a table with the formula's costs beside the simulated."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from numpy.random import Generator
from numpy.typing import ArrayLike

from relot.policies.rules.paper import Paper
from relot.scenarios.studies.reproduce import published
from relot.scenarios.studies.reproduce.published import CHAIN, DELAYS, KINDS, LOSSES, WINDOW, Range
from relot.scenarios.studies.threshold import narrowed
from relot.sim import Costs, Disruption, Plan, State, summarize
from relot.sim.analytic import (
    Solution,
    heuristic_cost,
    heuristic_plan,
    solve_programme,
    window_costs,
)
from relot.sim.analytic.arrays import Floats

LOT_COLUMNS = ("supplier_quantity", "quantity")


def drawn(
    rng: Generator,
    kind: ArrayLike,
    shape: int | tuple[int, int],
    ranges: tuple[Range, Range] = (DELAYS, LOSSES),
) -> tuple[Floats, Floats]:
    """Uniform delays and losses, with zeros for what each kind of disruption does not have."""
    delays, losses = (rng.uniform(*bounds, shape) for bounds in ranges)
    return delays * (kind != "loss"), losses * (kind != "delay")


def only(kind: str, sizes: ArrayLike) -> tuple[Floats, Floats]:
    """Delays without a loss, or losses without a delay."""
    values = np.asarray(sizes, dtype=float)
    return values * (kind == "delay"), values * (kind == "loss")


def simulated_total(costs: Costs) -> float:
    """The window's undisrupted cost plus the whole extra cost, so like stands beside like.

    A simulation's own total would also hold the ordinary cost of any cycles after the window.
    """
    return WINDOW * CHAIN.ideal.cycle_cost + costs.extra


@dataclass(frozen=True)
class Experiments:
    """Runs the experiments, and calls ``tick`` after each problem that it simulates."""

    tick: Callable[[], None]

    def simulated(
        self, delay: float, loss: float, policy: Paper | Callable[[State], Plan]
    ) -> Costs:
        """The costs of one disruption of the paper's chain."""
        self.tick()
        return summarize(CHAIN, [Disruption(1, float(delay), float(loss))], policy).costs

    def costs(self, delays: Floats, losses: Floats) -> pd.DataFrame:
        """What the heuristics cost for each disruption: published, printed and simulated."""
        formula = heuristic_cost(CHAIN, delays, losses, WINDOW)
        printed = heuristic_cost(CHAIN, delays, losses, WINDOW, form="printed")
        runs = [self.simulated(*pair, Paper(WINDOW)) for pair in zip(delays, losses, strict=True)]
        return pd.DataFrame({"delay": delays, "loss": losses}).assign(
            backorder=formula.backorder,
            lost_sales=formula.lost_sales,
            total=formula.total,
            printed_backorder=printed.backorder,
            printed_total=printed.total,
            simulated_backorder=[run.backorder for run in runs],
            simulated_lost_sales=[run.lost_sales for run in runs],
            simulated_total=[simulated_total(run) for run in runs],
        )

    def table_2(self) -> pd.DataFrame:
        """The lots and costs of the three instances of Table 1."""
        delays, losses = np.array([instance[:2] for instance in published.TABLE_2]).T
        plan, table = heuristic_plan(CHAIN, delays, losses, WINDOW), self.costs(delays, losses)
        table.insert(0, "instance", range(1, len(table) + 1))
        for name, lots in zip(
            LOT_COLUMNS, (plan.supplier_quantities, plan.quantities), strict=True
        ):
            table[[f"{name}_{cycle}" for cycle in range(1, WINDOW + 1)]] = lots
        return table

    def categories(self, rng: Generator) -> pd.DataFrame:
        """Section 7.3: 50 problems for each kind of disruption and each category of Table 3."""
        tables = []
        for kind, (category, ranges) in product(KINDS, published.CATEGORIES.items()):
            table = self.costs(*drawn(rng, kind, published.CATEGORY_PROBLEMS, ranges))
            tables.append(_labelled(table, kind=kind, category=category))
        return pd.concat(tables, ignore_index=True)

    def random_problems(self, rng: Generator, kind: str) -> pd.DataFrame:
        """Section 7.4: 1,000 problems of one kind."""
        table = self.costs(*drawn(rng, kind, published.EXPERIMENT_PROBLEMS))
        return _labelled(table, problem=range(1, len(table) + 1))

    def solver(self, delays: Floats, losses: Floats) -> pd.DataFrame:
        """Section 7.2: the heuristics beside the solver, with Eq. 23's deviation in percent."""
        problems = list(zip(delays.tolist(), losses.tolist(), strict=True))
        solve = partial(solve_programme, CHAIN, window=WINDOW)
        solutions = [solve(*problem) for problem in problems]
        runs = [self.simulated(*p, _following(s)) for p, s in zip(problems, solutions, strict=True)]
        table = self.costs(delays, losses)[["delay", "loss", "total", "simulated_total"]].assign(
            solver_total=[float(solution.costs.total) for solution in solutions],
            solver_simulated_total=[simulated_total(run) for run in runs],
            as_printed_solver_total=np.array(
                [solve(*p, as_printed=True).costs.total for p in problems]
            ),
            heuristic_feasible=[solution.heuristic_feasible for solution in solutions],
        )
        for prefix in ("", "as_printed_"):
            solved = table[f"{prefix}solver_total"]
            table[f"{prefix}deviation_percent"] = 100 * (table["total"] - solved).abs() / solved
        return table

    def solver_problems(self, rng: Generator) -> pd.DataFrame:
        """100 random problems. The paper does not give their kinds, so the three take turns."""
        kinds = np.resize(KINDS, published.SOLVER_PROBLEMS)
        table = self.solver(*drawn(rng, kinds, kinds.size))
        return _labelled(table, problem=range(1, kinds.size + 1), kind=kinds)

    def windows(self, kind: str, sizes: tuple[float, ...]) -> pd.DataFrame:
        """Section 7.5: backorder plus lost-sales cost for each n up to n_max."""
        rows = []
        for delay, loss in zip(*only(kind, sizes), strict=True):
            search = window_costs(CHAIN, delay, loss)
            for window, cost in enumerate(search.costs.tolist(), 1):
                run = self.simulated(delay, loss, Paper(window))
                chosen = window == search.best
                rows.append((delay, loss, window, cost, run.backorder + run.lost_sales, chosen))
        columns = ["delay", "loss", "window", "cost", "simulated_cost", "chosen"]
        return pd.DataFrame(rows, columns=columns)


def longest_windows(kind: str, sizes: Floats) -> pd.DataFrame:
    """Section 7.5: n_max, and the n that the search picks."""
    search = window_costs(CHAIN, *only(kind, sizes))
    return pd.DataFrame({kind: sizes, "longest_window": search.longest, "best_window": search.best})


def lost_sales_threshold(kind: str) -> float:
    """The largest delay or loss that the heuristics meet without losing a sale, by bisection."""

    def lost_sales(size: float) -> float:
        return float(heuristic_cost(CHAIN, *only(kind, size), WINDOW).lost_sales)

    return narrowed(lost_sales, *(DELAYS if kind == "delay" else LOSSES), 1e-12)[0]


def _labelled(table: pd.DataFrame, **labels: object) -> pd.DataFrame:
    return table.assign(**labels)[[*labels, *table.columns]]  # type: ignore[arg-type]


def _following(solution: Solution) -> Callable[[State], Plan]:
    """A policy that applies the solver's lots, and cancels from the earliest short orders."""
    short = CHAIN.ideal.lot_size - solution.quantities
    reached = np.minimum(np.cumsum(np.maximum(short, 0)), max(0.0, float(short.sum())))
    lots = solution.supplier_quantities, solution.quantities, np.diff(reached, prepend=0)
    return lambda state: Plan(1, *(column.tolist() for column in lots))
