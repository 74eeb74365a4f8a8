"""A map over delay and loss of which simple policy does least harm, and what `optimize` saves."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from itertools import product
from statistics import fmean
from typing import Any

from relot.policies.loading.spec import PolicyChoice, PolicySpec
from relot.scenarios.files.scenario import Scenario, ScenarioLike
from relot.scenarios.output.presenting import Axes, DataFrame, Progress, chart, frame, stepped
from relot.scenarios.output.view import Presentable, Table, View
from relot.scenarios.output.words import days, listed, percent
from relot.scenarios.studies.choices import (
    SIMPLE_POLICIES,
    as_list,
    chain_scenario,
    duration,
    general_policy,
    labelled,
    round_steps,
    same_cost,
)
from relot.scenarios.tables.units import parse_share
from relot.sim import Disruption, InputError, LimitError, summarize

MAX_CELLS = 10_000


@dataclass(frozen=True)
class Cell:
    """One disruption: each simple policy's extra cost and harm, and those of `optimize`.

    ``cheapest`` lists the simple policies that tie for the least harm. ``saving`` is the harm that
    `optimize` saves over them, and ``saving_share`` is that as a share of theirs.
    """

    delay: float
    loss: float
    extra: dict[str, float]
    cheapest: tuple[str, ...]
    optimized: float
    saving: float
    saving_share: float
    harm: dict[str, float] = field(default_factory=dict)
    optimized_harm: float = 0.0


@dataclass(frozen=True, repr=False)
class PolicyMap(Presentable):
    """One cell for each loss and delay. The delay changes fastest."""

    scenario: Scenario
    policies: tuple[str, ...]
    delays: tuple[float, ...]
    losses: tuple[float, ...]
    cells: tuple[Cell, ...]

    def __repr__(self) -> str:
        return f"<PolicyMap of {len(self.delays)} delays × {len(self.losses)} losses>"

    def winner(self, cell: Cell) -> str:
        """A cell's best simple policy, or "tie" if several share the least harm."""
        return cell.cheapest[0] if len(cell.cheapest) == 1 else "tie"

    def table(self) -> DataFrame:
        """One row a cell."""
        return frame(
            {"delay": cell.delay, "loss": cell.loss, "cheapest": " ".join(cell.cheapest)}
            | {f"extra_{label}": cost for label, cost in cell.extra.items()}
            | {name: getattr(cell, name) for name in ("optimized", "saving", "saving_share")}
            | {f"harm_{label}": harm for label, harm in cell.harm.items()}
            | {"optimized_harm": cell.optimized_harm}
            for cell in self.cells
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """Cells in the colour of the best simple policy, marked with the saving."""
        from relot.scenarios.studies.charts import plot_map

        cells = [
            (self.winner(c), c.saving_share) if c.delay or c.loss else None for c in self.cells
        ]
        return plot_map(self.delays, self.losses, self.policies, cells, ax)

    def to_dict(self) -> dict[str, Any]:
        """The map in plain types."""
        return {
            "policies": list(self.policies),
            "delays": list(self.delays),
            "losses": list(self.losses),
            "cells": [asdict(cell) | {"cheapest": list(cell.cheapest)} for cell in self.cells],
        }

    def view(self) -> View:
        """The map as a sentence, a table and a chart."""
        title = "The simple policy with the least harm, and how much of that optimize saves"
        width = len(self.delays)
        rows = [
            [days(delay), *map(self._words, self.cells[index::width])]
            for index, delay in enumerate(self.delays)
        ]
        columns = ["Delay", *(f"{percent(loss)} lost" for loss in self.losses)]
        return View(
            f"{self.scenario.name}: policies over delay and loss",
            self._answer(),
            [Table(title, columns, rows, "Each cell is one disruption of one shipment.")],
            [chart("map", title, self.plot)],
            {"map": self.table},
            scenario=self.scenario,
        )

    def _words(self, cell: Cell) -> str:
        return f"{self.winner(cell)} {cell.saving_share:z.0%}" if cell.delay or cell.loss else "-"

    def _answer(self) -> list[str]:
        cells = [cell for cell in self.cells if cell.delay or cell.loss]
        if not cells:
            return []
        wins = Counter(self.winner(cell) for cell in cells).most_common()
        top = max(cells, key=lambda cell: cell.saving_share)
        counts = listed(f"{'a tie' if name == 'tie' else name} in {n:,}" for name, n in wins)
        return [
            f"Over {len(cells):,} disruptions, the simple policy with the least harm is {counts}. "
            f"optimize saves {percent(fmean(cell.saving_share for cell in cells))} of that harm on "
            f"average, and at most {percent(top.saving_share)} "
            f"({days(top.delay)} late, {percent(top.loss)} lost)."
        ]


def map_scenario(scenario: ScenarioLike) -> Scenario:
    """The scenario, if it is one that can be mapped."""
    instead = "compare a plant without --map, and find its weak spots with relot stress"
    return chain_scenario(scenario, "the map of policies", instead)


def policy_map(
    scenario: ScenarioLike,
    policies: Iterable[PolicyChoice] | None = None,
    *,
    delays: Iterable[float | str] | None = None,
    losses: Iterable[float | str] | None = None,
    progress: Progress | None = None,
) -> PolicyMap:
    """Price one disruption of the scenario's chain for each delay and loss.

    ``policies``, by default `paper`, `wait` and `catch-up`, are measured against `optimize`.
    The delays run to about two cycles and the losses from none to all, unless they are given.
    """
    scenario = map_scenario(scenario)
    chosen = labelled(scenario, SIMPLE_POLICIES if policies is None else policies)
    specs = {k: general_policy(scenario, s) for k, s in chosen.items() if s.name != "optimize"}
    if not specs:
        raise InputError("the map measures optimize against other policies; name at least one")
    delays = round_steps(2 * scenario.chain.ideal.cycle, 8) if delays is None else delays
    losses = [step / 5 for step in range(6)] if losses is None else losses
    across = tuple(sorted({duration("delays", delay) for delay in as_list(delays)}))
    up = tuple(sorted({parse_share("losses", loss) for loss in as_list(losses)}))
    if not (count := len(across) * len(up)):
        raise InputError("delays or losses is empty: give at least one of each")
    if count > MAX_CELLS:
        raise LimitError(
            f"{count:,} cells are past the limit of {MAX_CELLS:,}; give a coarser grid"
        )
    optimize = scenario.choose_policy("optimize")
    hits = [Disruption(1, delay, loss) for loss, delay in product(up, across)]
    cells = tuple(_cell(scenario, hit, specs, optimize) for hit in stepped(hits, progress))
    return PolicyMap(scenario, tuple(specs), across, up, cells)


def _cell(
    scenario: Scenario, hit: Disruption, specs: dict[str, PolicySpec], optimize: PolicySpec
) -> Cell:
    costs = {k: summarize(scenario.chain, [hit], spec.create()).costs for k, spec in specs.items()}
    optimized = summarize(scenario.chain, [hit], optimize.create()).costs
    extra = {label: each.extra for label, each in costs.items()}
    harm = {label: each.harm for label, each in costs.items()}
    least = min(harm.values())
    best = tuple(label for label, cost in harm.items() if same_cost(scenario, cost, least))
    saving = 0.0 if same_cost(scenario, least, optimized.harm) else least - optimized.harm
    share = saving / least if least > 0 else 0.0
    delay, loss = hit.delay, hit.loss
    return Cell(delay, loss, extra, best, optimized.extra, saving, share, harm, optimized.harm)
