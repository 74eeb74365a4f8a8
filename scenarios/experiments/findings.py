"""What the replications say: of each policy, and of each pair of policies."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from relot.scenarios.experiments.design import Design
from relot.scenarios.experiments.failures import Failure
from relot.scenarios.experiments.promises import Promise, SteadyPromise, promises, steady_promises
from relot.scenarios.experiments.replication import SHARES, usual_cost
from relot.scenarios.experiments.runner import Sample
from relot.scenarios.experiments.statistics import Estimate, Precision, Tail, estimate, saving, tail
from relot.scenarios.experiments.sweep import Point
from relot.scenarios.files.distributions import Floats
from relot.scenarios.output.words import money
from relot.sim.limits import TOLERANCE

if TYPE_CHECKING:
    import pandas as pd

_NUMBERS = ("mean", "low", "high", "saving", "saving_low", "saving_high")
_CHANCES = ("on_time", "on_time_low", "on_time_high", "cut_short")
UNKNOWN = Estimate(math.nan, None, None)


@dataclass(frozen=True)
class PolicyEstimates:
    """One policy at one point of the sweep, over the ``replications`` that did not fail."""

    policy: str
    point: Point
    replications: int
    failed: int
    measures: dict[str, Estimate]
    tail: Tail
    orders: tuple[Promise, ...] = ()
    demand: tuple[SteadyPromise, ...] = ()

    @property
    def extra_per_year(self) -> Estimate:
        """The cost that the disruptions add, on which policies are compared."""
        return self.measures["extra_per_year"]


@dataclass(frozen=True)
class Difference:
    """Two policies on the same draws. ``policy`` is the one with the lower mean.

    ``extra_per_year`` is its cost less that of ``other``, and ``saving`` is that as a share of
    the other's extra cost. ``clear`` says whether the interval leaves out zero.
    """

    policy: str
    other: str
    point: Point
    extra_per_year: Estimate
    saving: Estimate | None
    clear: bool
    verdict: str


@dataclass(frozen=True, repr=False, eq=False)
class Findings:
    """The replications of each policy at each point of a sweep, and what follows from them.

    ``failures`` are the replications that raised an error, and are left out of the estimates.
    ``versions`` are those of the packages that gave the results.
    """

    _design: Design
    _samples: tuple[Sample, ...]
    precision: Precision | None
    failures: tuple[Failure, ...]
    versions: Mapping[str, str]

    @property
    def replications(self) -> int:
        """How many were run of each policy, including any added for precision."""
        return len(self._samples[0].rows)

    @property
    def cycles(self) -> int:
        """The last shipment that disruptions can hit. A plant has no cycles, and gives 1."""
        return self._design.cycles

    @property
    def seed(self) -> int:
        """The seed of all the draws."""
        return self._design.seed

    @cached_property
    def policies(self) -> tuple[PolicyEstimates, ...]:
        """The estimates of each policy, for one point of the sweep after another."""
        return tuple(_estimates(self._design, *case) for case in enumerate(self._samples))

    @cached_property
    def differences(self) -> tuple[Difference, ...]:
        """Each pair of policies, for one point of the sweep after another."""
        return tuple(_differences(self._design, self._samples))

    def estimates(self, policy: str, *, point: Point | None = None) -> PolicyEstimates:
        """One entry of `policies`, by default at the first point."""
        return self.policies[self._design.find(policy, point)]

    def replications_table(self) -> "pd.DataFrame":
        """One row for each replication of each policy at each point. A failed one has an error."""
        count, numbers = self.replications, range(1, self.replications + 1)
        frame = self._table(["policy"], [(entry.point, entry.policy) for entry in self.policies])
        frame = frame.loc[frame.index.repeat(count)].reset_index(drop=True)
        frame["replication"] = np.tile(numbers, len(self._samples))
        names = list(self._design.measures)
        frame[names] = np.concatenate([sample.rows[:, : len(names)] for sample in self._samples])
        frame["error"] = [sample.errors.get(n, "") for sample in self._samples for n in numbers]
        return frame

    def summary_table(self) -> "pd.DataFrame":
        """One row for each measure of each policy at each point. The tail has no interval."""
        rows: list[tuple[Any, ...]] = []
        for entry in self.policies:
            case = entry.point, entry.policy, entry.replications
            rows += [(*case, name, *vars(value).values()) for name, value in entry.measures.items()]
            rows += [(*case, f"extra_{k}", v, None, None) for k, v in vars(entry.tail).items()]
        return self._table(["policy", "replications", "measure", *_NUMBERS[:3]], rows)

    def differences_table(self) -> "pd.DataFrame":
        """`differences` as a table."""
        rows = []
        for each in self.differences:
            numbers = *vars(each.extra_per_year).values(), *vars(each.saving or UNKNOWN).values()
            rows.append((each.point, each.policy, each.other, *numbers, each.clear, each.verdict))
        return self._table(["policy", "other", *_NUMBERS, "clear", "verdict"], rows)

    def orders_table(self) -> "pd.DataFrame":
        """One row for each listed order of a plant under each policy at each point."""
        rows = [
            (
                *(entry.point, entry.policy, one.id, one.item, one.quantity, one.due),
                *(*vars(one.on_time).values(), one.cut_short, one.time_90, one.date_90),
            )
            for entry in self.policies
            for one in entry.orders
        ]
        return self._table(
            ["policy", "id", "item", "quantity", "due", *_CHANCES, "time_90", "date_90"], rows
        )

    def demand_table(self) -> "pd.DataFrame":
        """One row for each stock with a steady demand under each policy at each point."""
        rows = [
            (
                *(entry.point, entry.policy, one.stock, one.orders),
                *(*vars(one.on_time).values(), one.cut_short, one.late_90),
            )
            for entry in self.policies
            for one in entry.demand
        ]
        return self._table(["policy", "stock", "orders", *_CHANCES, "late_90"], rows)

    def failures_table(self) -> "pd.DataFrame":
        """`failures` as a table."""
        rows = [(f.point, f.policy, f.replication, f.error, f.replay) for f in self.failures]
        return self._table(["policy", "replication", "error", "replay"], rows)

    def _table(self, columns: list[str], rows: Sequence[tuple[Any, ...]]) -> "pd.DataFrame":
        """Each row begins with its point, which becomes a column for every key of the sweep."""
        import pandas as pd

        keys, cells = list(self._design.sweep.values), []
        for point, *rest in rows:
            values = (str(v) if isinstance(v, dict | list) else v for v in map(point.get, keys))
            cells.append((*values, *rest))
        numbers = {name: float for name in _NUMBERS if name in columns}
        return pd.DataFrame(cells, columns=keys + columns).astype(numbers)


def _estimates(design: Design, index: int, sample: Sample) -> PolicyEstimates:
    extra = sample.finished("extra_per_year")
    return PolicyEstimates(
        policy=design.label_of(index),
        point=design.point_of(index),
        replications=len(extra),
        failed=len(sample.errors),
        measures={name: measure_estimate(name, sample[name]) for name in design.measures},
        tail=tail(extra) if len(extra) else Tail(math.nan, math.nan),
        orders=tuple(promises(design.scenario_of(index), sample)),
        demand=tuple(steady_promises(design.scenario_of(index), sample)),
    )


def measure_estimate(measure: str, values: Floats) -> Estimate:
    """The mean of the replications that did not fail, with an interval of possible values."""
    if not len(finished := values[~np.isnan(values)]):
        return UNKNOWN
    least = -math.inf if measure in ("extra_per_year", "extra") else min(0.0, float(finished.min()))
    most = 1.0 if measure in SHARES else math.inf
    return estimate(finished).within(least, most)


def _differences(design: Design, samples: Sequence[Sample]) -> Iterator[Difference]:
    """Every pair of policies at every point, with intervals that all hold together."""
    pairs = list(combinations(range(len(design.labels)), 2))
    comparisons = len(pairs) * len(design.sweep.points)
    for point in range(len(design.sweep.points)):
        for pair in pairs:
            first, second = (design.index(point, policy) for policy in pair)
            costs = np.array([samples[case]["extra_per_year"] for case in (first, second)])
            costs = costs[:, ~np.isnan(costs).any(axis=0)]
            if not costs.size:
                continue
            # Policies that do the same by different sums must not be told apart by rounding.
            scale = usual_cost(design.scenarios[point]) + np.abs(costs[0])
            costs[1] = np.where(np.abs(costs[1] - costs[0]) <= TOLERANCE * scale, *costs)
            if costs[1].mean() < costs[0].mean():
                first, second, costs = second, first, costs[::-1]
            gap = estimate(costs[0] - costs[1], comparisons=comparisons)
            share = saving(costs[0], costs[1], comparisons=comparisons)
            clear = gap.high is not None and gap.high < 0
            labels = design.label_of(first), design.label_of(second)
            verdict = (
                _verdict(gap.times(design.scale(point)), share, design.per)
                if clear
                else "no clear difference"
            )
            yield Difference(*labels, design.point_of(first), gap, share, clear, verdict)


def _verdict(gap: Estimate, share: Estimate | None, per: str) -> str:
    # A share of a cost that is near or below zero says less than the amount.
    if share is None or share.mean > 1 + TOLERANCE or share.margin >= share.mean:
        return f"cheaper by {money(-gap.mean)} ± {money(gap.margin)}{per}"
    mean, margin = 100 * share.mean, 100 * share.margin
    if margin < 1e-6:
        return f"cheaper by {mean:.3g}%"
    decimals = max(0, -math.floor(math.log10(margin)))
    return f"cheaper by {mean:.{decimals}f}% ± {margin:.{decimals}f}%"
