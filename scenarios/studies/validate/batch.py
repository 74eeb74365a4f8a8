"""Validation on many random chains and disruptions."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from relot.policies.loading.spec import PolicyChoice, PolicySpec, policy_spec
from relot.scenarios.output.presenting import Axes, DataFrame, Progress, chart, frame, stepped
from relot.scenarios.output.view import Presentable, Table, View
from relot.scenarios.output.words import percent, ranges
from relot.scenarios.studies.validate.cases import random_chain, random_disruption, random_policy
from relot.scenarios.studies.validate.check import (
    RESIDUAL_LIMIT,
    bridge_for,
    outside_the_model,
    relative,
)
from relot.sim import RelotError, Result, simulate
from relot.sim.analytic.bridge import CAUSES
from relot.sim.errors import checked_count

MAX_CASES = 100_000
MAX_SEED = 2**63 - 1

_FEATURES = {
    "zero_lot": "A lot is skipped",
    "late_supplier": "The supplier ships late",
    "starved_run": "A run pauses for lack of material",
}


class Case(NamedTuple):
    """One random case: its totals, what its simulation went through, and the bridge's amounts."""

    case: int
    policy: str
    published: float
    printed: float
    analytic: float
    simulated: float
    residual: float
    relative_residual: float
    zero_lot: bool
    late_supplier: bool
    starved_run: bool
    differences: tuple[float, ...]


def validate_random(
    cases: int,
    *,
    seed: int = 0,
    policy: PolicyChoice | None = None,
    progress: Progress | None = None,
) -> "RandomValidation":
    """Validate on random chains and disruptions. Case k depends only on ``seed`` and k.

    Without a ``policy``, the plans come from the built-in rules and from arbitrary feasible lots.
    ``progress`` is called with the cases done and their number.
    """
    cases = checked_count("cases", cases, most=MAX_CASES)
    seed = checked_count("seed", seed, least=0, most=MAX_SEED)
    spec = None if policy is None else policy_spec(policy)
    found = {}
    for number in stepped(range(1, cases + 1), progress):
        try:
            found[number] = _case(number, seed, spec)
        except RelotError as error:
            raise type(error)(f"random case {number} of seed {seed}: {error}") from error
    compared = tuple(case for case in found.values() if case)
    outside = tuple(number for number, case in found.items() if case is None)
    return RandomValidation(seed, spec.label if spec else None, compared, outside)


def _case(number: int, seed: int, spec: PolicySpec | None) -> Case | None:
    rng = np.random.default_rng([seed, number])
    chain = random_chain(rng)
    disruption = random_disruption(rng, chain)
    result = simulate(chain, [disruption], spec.create() if spec else random_policy(rng))
    if outside_the_model(result, [disruption]):
        return None
    bridge, total = bridge_for(result, disruption), result.costs.total
    return Case(
        number,
        spec.label if spec else result.policy,
        float(bridge.published.total),
        float(bridge.printed.total),
        bridge.total,
        total,
        total - bridge.total,
        relative(total - bridge.total, total),
        *_features(result),
        tuple(line.amount for line in bridge.differences),
    )


def _features(result: Result) -> tuple[bool, bool, bool]:
    """What the simulation's own log shows, so that coverage does not rest on the closed form."""
    chain, lots = result.chain, result.lots
    skips = any(lot.quantity == 0 or lot.supplier_quantity == 0 for lot in lots)
    ends = result.log.select("finish", actor="supplier")
    late = any(end.end > chain.departure(end.cycle) + chain.time_tolerance for end in ends)
    waits = ((wait.start, lots[wait.cycle - 1].start) for wait in result.log.select("starved"))
    return skips, late, any(start is not None and since > start for since, start in waits)


@dataclass(frozen=True, repr=False)
class RandomValidation(Presentable):
    """The cases that were compared, and the numbers of those ``outside`` the paper's model."""

    seed: int
    policy: str | None
    cases: tuple[Case, ...]
    outside: tuple[int, ...]

    @property
    def failed(self) -> tuple[int, ...]:
        """The numbers of the cases whose residual is not within 1e-9 of their total."""
        return tuple(one.case for one in self.cases if not one.relative_residual <= RESIDUAL_LIMIT)

    @property
    def passed(self) -> bool | None:
        """Whether no case failed; None if nothing was compared."""
        return not self.failed if self.cases else None

    @property
    def worst(self) -> Case | None:
        """The case with the largest residual for its total."""
        return max(self.cases, key=lambda case: case.relative_residual, default=None)

    @property
    def coverage(self) -> dict[str, int]:
        """How many cases have a zero lot, a late supplier and a starved run."""
        return {name: sum(getattr(case, name) for case in self.cases) for name in _FEATURES}

    def __repr__(self) -> str:
        return f"<RandomValidation: {len(self.cases):,} cases, {len(self.failed):,} failed>"

    def cases_table(self) -> DataFrame:
        """One row a case, with one column a cause of the bridge."""
        columns = [*Case._fields[:-1], *(f"difference_{cause}" for cause in CAUSES)]
        return frame([(*case[:-1], *case.differences) for case in self.cases], columns)

    def plot_agreement(self, ax: Axes | None = None) -> Axes:
        """Analytic against simulated totals, as printed and with the bridge."""
        from relot.scenarios.studies.validate.charts import plot_agreement

        totals = np.array([(case.simulated, case.printed, case.analytic) for case in self.cases])
        failed = np.isin([case.case for case in self.cases], self.failed)
        simulated, printed, analytic = totals.reshape(-1, 3).T
        return plot_agreement(simulated, printed, analytic, failed, ax)

    def to_dict(self) -> dict[str, Any]:
        worst = self.worst
        return {
            "cases": len(self.cases) + len(self.outside),
            "seed": self.seed,
            "policy": self.policy,
            "passed": self.passed,
            "failed": list(self.failed),
            "outside": list(self.outside),
            "worst_case": worst.case if worst else None,
            "residual": worst.residual if worst else None,
            "relative_residual": worst.relative_residual if worst else None,
            "coverage": self.coverage,
            "results": [
                case._asdict() | {"differences": dict(zip(CAUSES, case.differences, strict=True))}
                for case in self.cases
            ],
        }

    def view(self) -> View:
        title, warnings = f"Validation on random chains (seed {self.seed})", []
        if self.outside:
            warnings.append(
                f"Not compared, as the policy changes lots before the delay is known: "
                f"{len(self.outside):,} cases ({ranges(self.outside)})."
            )
        if (worst := self.worst) is None:
            return View(title, ["No case could be compared."], warnings=warnings)
        count = len(self.cases)
        verdict = (
            f"FAILED: in {len(self.failed):,} of {count:,} cases ({ranges(self.failed)}) the "
            "formulas and the simulation disagree."
            if self.failed
            else f"Passed: in {count:,} of {count:,} cases the bridge explains the simulated total."
        )
        answer = [
            verdict,
            f"The largest residual is {worst.relative_residual:.1g} of the total, in case "
            f"{worst.case:,}; the limit is {RESIDUAL_LIMIT:g}.",
        ]
        caption = "Analytic against simulated"
        charts = [chart("analytic_against_simulated", caption, self.plot_agreement)]
        tables = [self._coverage_shown(), self._causes_shown()]
        return View(title, answer, tables, charts, {"cases": self.cases_table}, warnings)

    def _coverage_shown(self) -> Table:
        rows = [[_FEATURES[name], f"{count:,}"] for name, count in self.coverage.items()]
        plans = self.policy or "paper, wait, catch-up and arbitrary feasible lots"
        return Table("What the cases include", ["", "Cases"], rows, f"Plans: {plans}.")

    def _causes_shown(self) -> Table:
        rows = []
        for index, description in enumerate(CAUSES.values()):
            amounts = ((case.differences[index], case.simulated) for case in self.cases)
            shares = [relative(amount, total) for amount, total in amounts if amount]
            rows.append([description, f"{len(shares):,}", percent(max(shares, default=0))])
        return Table("The causes", ["", "Cases", "Largest share of the total"], rows)
