"""The whole study: run it, and set its results beside the paper's."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from typing import Any, get_args

import numpy as np

from relot.policies.rules.paper import Paper
from relot.scenarios.output.presenting import Axes, DataFrame, Progress, chart, frame
from relot.scenarios.output.view import Presentable, Table, View
from relot.scenarios.output.words import listed, money, units
from relot.scenarios.studies.reproduce import published
from relot.scenarios.studies.reproduce.experiments import Experiments, longest_windows, only
from relot.scenarios.studies.reproduce.published import CHAIN, DELAYS, KINDS, LOSSES, WINDOW
from relot.scenarios.studies.reproduce.verdicts import (
    CONFIDENCE,
    REPEATS,
    Check,
    Verdict,
    all_checks,
)
from relot.sim import Disruption, Result, simulate
from relot.sim.errors import checked_count

TITLES = {
    1: "The ideal plan",
    2: "Recovery from a delay of 0.04 and a loss of 0.3",
    3: "Heuristic and solver, by delay",
    4: "Heuristic and solver, by loss",
    5: "Mean costs by category of delay",
    6: "Mean costs by category of loss",
    7: "Mean costs by category of delay and loss",
    8: "Mean total cost by kind of disruption",
    9: "Costs by delay",
    10: "1,000 random delays",
    11: "Costs by loss",
    12: "1,000 random losses",
    13: "Total cost by delay and loss",
    14: "1,000 random delays with a loss",
    15: "The longest window, by delay",
    16: "The longest window, by loss",
    17: "Backorder and lost-sales cost by window, for four delays",
    18: "Backorder and lost-sales cost by window, for four losses",
}
_SWEEP, _SOLVER_SWEEP, _GRID = 161, 21, 21
_WINDOW_SIZES = {"delay": (0.01, 0.03, 0.05, 0.07), "loss": (0.3, 0.5, 0.7, 1.0)}


def reproduce(*, seed: int = 0, progress: Progress | None = None) -> "Reproduction":
    """Run the paper's numerical study, by its formula and by simulation.

    ``progress`` is called with the simulations done and their number. Nothing is drawn or written
    until the result's `plot_figure` or `save` is called.
    """
    seed = checked_count("seed", seed, least=0, most=2**63 - 1)
    total, done = _simulations(), count(1)
    run = Experiments(lambda: progress(next(done), total) if progress else None)
    solver_rng, category_rng, *kind_rngs = np.random.default_rng(seed).spawn(5)
    ideal = simulate(CHAIN, [], Paper(WINDOW), cycles=WINDOW)
    timelines = ideal, simulate(CHAIN, [Disruption(1, *published.TABLE_2[2][:2])], Paper(WINDOW))
    problems = run.categories(category_rng)
    means = problems.groupby(["kind", "category"], sort=False, as_index=False).mean()
    tables = {
        "table_2": run.table_2(),
        "table_3": means,
        "table_3_problems": problems,
        "solver_problems": run.solver_problems(solver_rng),
    }
    figures = {number: result.events_table() for number, result in enumerate(timelines, 1)}
    for step, (kind, bounds) in enumerate((("delay", DELAYS), ("loss", LOSSES))):
        figures[3 + step] = run.solver(*only(kind, np.linspace(*bounds, _SOLVER_SWEEP)))
        figures[9 + 2 * step] = run.costs(*only(kind, np.linspace(*bounds, _SWEEP)))
        figures[15 + step] = longest_windows(kind, np.linspace(*bounds, 5 * _SWEEP))
        figures[17 + step] = run.windows(kind, _WINDOW_SIZES[kind])
    for step, (kind, rng) in enumerate(zip(KINDS, kind_rngs, strict=True)):
        figures[5 + step] = means[means["kind"] == kind].reset_index(drop=True)
        figures[10 + 2 * step] = run.random_problems(rng, kind)
    figures[8] = means[["kind", "category", "total", "printed_total", "simulated_total"]]
    delays, losses = np.meshgrid(np.linspace(*DELAYS, _GRID), np.linspace(*LOSSES, _GRID))
    figures[13] = run.costs(delays.ravel(), losses.ravel())
    tables |= {_stem(number): figures[number] for number in TITLES}
    return Reproduction(seed, tuple(all_checks(tables)), tables, timelines)


def _simulations() -> int:
    random = published.EXPERIMENT_PROBLEMS + len(published.CATEGORIES) * published.CATEGORY_PROBLEMS
    solver = 2 * (published.SOLVER_PROBLEMS + 2 * _SOLVER_SWEEP)
    windows = sum(
        int(longest_windows(kind, np.array(sizes))["longest_window"].sum())
        for kind, sizes in _WINDOW_SIZES.items()
    )
    return len(published.TABLE_2) + len(KINDS) * random + solver + windows + 2 * _SWEEP + _GRID**2


def _number(value: float | None, decimals: int) -> str:
    return "" if value is None else f"{value:,.{1 if decimals > 1 and value > 1 else decimals}f}"


def _stem(number: int) -> str:
    return f"figure_{number:02}"


@dataclass(frozen=True, repr=False, eq=False)
class Reproduction(Presentable):
    """The study's results.

    ``tables`` holds the data of "table_2", "table_3", "table_3_problems", "solver_problems" and
    "figure_01" to "figure_18". ``timelines`` are the simulations of Figures 1 and 2.
    """

    seed: int
    checks: tuple[Check, ...]
    tables: Mapping[str, DataFrame]
    timelines: tuple[Result, Result]

    @property
    def verdicts(self) -> dict[str, int]:
        """How many of the published numbers have each verdict."""
        found = Counter(check.verdict for check in self.checks)
        return {verdict: found[verdict] for verdict in get_args(Verdict)}

    def __repr__(self) -> str:
        return f"<Reproduction: {', '.join(f'{n} {words}' for words, n in self.verdicts.items())}>"

    def summary_table(self) -> DataFrame:
        """`checks` as a table."""
        return frame(self.checks, columns=list(Check._fields)).drop(columns="decimals")

    def plot_figure(self, number: int, ax: Axes | None = None) -> Axes:
        """One of the paper's Figures 1 to 18."""
        from relot.scenarios.studies.reproduce.figures import plot_figure
        from relot.sim.charts import plot_gantt

        number = checked_count("figure", number, most=len(TITLES))
        title = f"Figure {number}. {TITLES[number]}"
        if number <= len(self.timelines):
            return plot_gantt(self.timelines[number - 1], ax=ax, title=title)
        return plot_figure(number, self.tables[_stem(number)], title, ax)

    def to_dict(self) -> dict[str, Any]:
        return {
            "seed": self.seed,
            "verdicts": self.verdicts,
            "checks": [check._asdict() for check in self.checks],
            "table_2": self.tables["table_2"].to_dict("records"),
            "table_3": self.tables["table_3"].to_dict("records"),
            "solver": {"method": "SciPy SLSQP", "by_kind": self._solver_summary()},
        }

    def view(self) -> View:
        charts = [
            chart(_stem(number), f"Figure {number}. {title}", partial(self.plot_figure, number))
            for number, title in TITLES.items()
        ]
        for index, label in enumerate(("ideal", "paper")):
            charts[index] = replace(charts[index], timelines=[(label, self.timelines[index])])
        return View(
            f"Paul, Asian, Goh and Torabi (2019), reproduced with seed {self.seed}",
            self._answer(),
            [self._checks_shown(), self._table_2(), self._table_3(), self._solver_shown()],
            charts,
            {"summary": self.summary_table} | {name: t.copy for name, t in self.tables.items()},
        )

    def _answer(self) -> list[str]:
        counts = listed(f"{number} are {verdict}" for verdict, number in self.verdicts.items())
        answer = [f"Of {len(self.checks)} published numbers, {counts}."]
        if missed := [check for check in self.checks if check.verdict == "not reproduced"]:
            names = "; ".join(f"{check.quantity} ({check.source})" for check in missed).lower()
            answer.append(f"Not reproduced: {names}.")
        table = self.tables["table_2"]
        answer.append(
            f"Table 2's plans cost {listed(map(money, table['total']))} by the paper's formula, "
            f"and {listed(map(money, table['simulated_total']))} when simulated."
        )
        return answer

    def _checks_shown(self) -> Table:
        rows = []
        for check in self.checks:
            decimals = check.decimals + (check.low is None and check.ours % 1 != 0)
            ours, low, high = (_number(v, decimals) for v in (check.ours, check.low, check.high))
            paper = f"{check.published:,.{check.decimals}f}"
            source, sampling = check.source.removeprefix("Section "), low and f"{low} to {high}"
            if check.source != "Table 2, lots" or check.verdict != "matched":
                rows.append([source, check.quantity, paper, ours, sampling, check.verdict])
        note = (
            "Matched: apart by less than one in the last printed digit. Sampling: the central "
            f"{CONFIDENCE:.0%} of {REPEATS:,} repeats of the experiment; for the solver, a "
            f"{CONFIDENCE:.0%} t interval. Lots of Table 2 that match are listed below."
        )
        columns = ["Source", "Quantity", "Paper", "Ours", "Sampling", "Verdict"]
        return Table("The published numbers", columns, rows, note)

    def _table_2(self) -> Table:
        lots = [check for check in self.checks if check.source == "Table 2, lots"]
        rows = []
        for first in range(0, len(lots), WINDOW):
            row = lots[first : first + WINDOW]
            pairs = [f"{units(check.published)} / {units(check.ours)}" for check in row]
            rows.append([row[0].quantity.removeprefix("Instance ")[:-1], *pairs])
        columns = ["", *(f"Cycle {cycle}" for cycle in range(1, WINDOW + 1))]
        note = "By instance. X is the supplier's lot and Y the manufacturer's."
        return Table("Table 2: the paper's lots / ours", columns, rows, note)

    def _table_3(self) -> Table:
        shown = [*published.COSTS, "simulated_backorder", "simulated_total"]
        rows = [
            [row["kind"], row["category"], *(money(row[name]) for name in shown)]
            for row in self.tables["table_3"].to_dict("records")
        ]
        columns = ["Kind", "Category", *(name.replace("_", " ").capitalize() for name in shown)]
        note = (
            "The paper gives these only as charts. A simulated total is five undisrupted cycles "
            "plus the whole extra cost."
        )
        title = f"Table 3: means of {published.CATEGORY_PROBLEMS} problems"
        return Table(title, columns, rows, note)

    def _solver_summary(self) -> list[dict[str, Any]]:
        table = self.tables["solver_problems"]
        wins = table["solver_simulated_total"] < table["simulated_total"] * (1 - 1e-9)
        return [
            {
                "kind": kind,
                "problems": len(part),
                "deviation_percent": float(part["deviation_percent"].mean()),
                "as_printed_deviation_percent": float(part["as_printed_deviation_percent"].mean()),
                "heuristic_infeasible": int((~part["heuristic_feasible"]).sum()),
                "solver_cheaper_simulated": int(wins[part.index].sum()),
            }
            for kind, part in [*table.groupby("kind", sort=False), ("all", table)]
        ]

    def _solver_shown(self) -> Table:
        rows = [
            [f"{cell:,.1f}%" if isinstance(cell, float) else str(cell) for cell in row.values()]
            for row in self._solver_summary()
        ]
        columns = ["Kind", "Problems", "Deviation", "As printed", "Infeasible", "Solver wins"]
        note = (
            "SciPy's SLSQP stands in for Excel's GRG. As printed, the programme lets runs do "
            "without material and never catch up. Deviation (Eq. 23) adds two constraints: no run "
            "uses more material than has been sent and not lost, and the delay plus the change in "
            "run time fits n idle times. Infeasible: the heuristic's plan breaks a constraint. "
            "Solver wins: its plan is the cheaper when both are simulated."
        )
        return Table("The heuristics against a solver", columns, rows, note)
