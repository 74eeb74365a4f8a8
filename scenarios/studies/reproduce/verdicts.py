"""Each published number beside ours, with a verdict that follows from a stated rule."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from typing import Any, Literal, NamedTuple

import numpy as np

from relot.scenarios.output.presenting import DataFrame
from relot.scenarios.studies.reproduce import published
from relot.scenarios.studies.reproduce.experiments import (
    LOT_COLUMNS,
    drawn,
    lost_sales_threshold,
    only,
)
from relot.scenarios.studies.reproduce.published import CHAIN, WINDOW
from relot.sim.analytic import heuristic_cost, window_costs
from relot.sim.analytic.arrays import Floats

Verdict = Literal["matched", "within sampling error", "not reproduced"]

CONFIDENCE = 0.99
"""With a dozen statistics, 95% would fail one by chance in every other study."""
REPEATS = 2_000
_STATISTICS: dict[str, tuple[str, Callable[..., Any]]] = {
    "mean": ("mean", np.mean),
    "sd": ("standard deviation", partial(np.std, ddof=1)),
    "max": ("maximum", np.max),
    "min": ("minimum", np.min),
}


class Check(NamedTuple):
    """A number of the paper and ours. For a random one, sampling gives ``low`` to ``high``."""

    source: str
    quantity: str
    published: float
    ours: float
    verdict: Verdict
    decimals: int
    low: float | None = None
    high: float | None = None


def _read(text: str) -> tuple[float, int]:
    return float(text.replace(",", "")), len(text.partition(".")[2])


def exact(source: str, quantity: str, text: str, ours: float) -> Check:
    """Matched if less than one in the last printed digit apart: the paper rounds, or cuts off."""
    value, decimals = _read(text)
    close = abs(ours - value) < 0.999999 * 10.0**-decimals
    verdict: Verdict = "matched" if close else "not reproduced"
    return Check(source, quantity, value, float(ours), verdict, decimals)


def sampled(source: str, quantity: str, text: str, ours: float, low: float, high: float) -> Check:
    """Within sampling error if the published number, but for its rounding, is in the range."""
    value, decimals = _read(text)
    rounding = 10.0**-decimals / 2
    inside = low - rounding <= value <= high + rounding
    verdict: Verdict = "within sampling error" if inside else "not reproduced"
    return Check(source, quantity, value, float(ours), verdict, decimals, float(low), float(high))


@cache
def sampling_ranges(kind: str) -> dict[str, Floats]:
    """Where each statistic lies in 99% of many repeats of the 1,000-problem experiment.

    The repeats have a seed of their own, so that no verdict depends on the user's.
    """
    rng, shape = np.random.default_rng(0), (REPEATS // 10, published.EXPERIMENT_PROBLEMS)
    parts = [heuristic_cost(CHAIN, *drawn(rng, kind, shape), WINDOW).total for _ in range(10)]
    totals, tails = np.concatenate(parts), [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2]
    return {name: np.quantile(of(totals, axis=-1), tails) for name, (_, of) in _STATISTICS.items()}


def all_checks(tables: Mapping[str, DataFrame]) -> Iterator[Check]:
    """Every number that the paper's text and tables give as a result, in the paper's order."""
    for name, (label, text) in published.IDEAL.items():
        yield exact("Section 7.1", label, text, getattr(CHAIN.ideal, name))
    yield from _table_2(tables["table_2"])
    yield _deviation(tables["solver_problems"]["deviation_percent"].to_numpy())
    for kind, text in published.THRESHOLDS.items():
        yield exact("Section 7.4", f"Threshold of the {kind}", text, lost_sales_threshold(kind))
    for kind, figure in zip(published.KINDS, ("figure_10", "figure_12", "figure_14"), strict=True):
        totals, ranges = tables[figure]["total"].to_numpy(), sampling_ranges(kind)
        for name, (words, of) in _STATISTICS.items():
            label, text = f"{kind.capitalize()}: {words}", published.STATISTICS[kind][name]
            yield sampled("Section 7.4", label, text, float(of(totals)), *ranges[name])
    for kind, size, text in published.BEST_WINDOWS:
        best = int(window_costs(CHAIN, *only(kind, size)).best)
        yield exact("Section 7.5", f"Best n for a {kind} of {size:g}", text, best)


def _table_2(table: DataFrame) -> Iterator[Check]:
    for instance, row in zip(published.TABLE_2, table.to_dict("records"), strict=True):
        name = f"Instance {row['instance']}"
        for symbol, column, lots in zip("XY", LOT_COLUMNS, instance.lots, strict=True):
            for cycle, text in enumerate(lots.split(), 1):
                ours = row[f"{column}_{cycle}"]
                yield exact("Table 2, lots", f"{name}: {symbol}{cycle}", text, ours)
        for cost, text in zip(published.COSTS, instance.costs.split(), strict=True):
            yield exact("Table 2", f"{name}: {cost.replace('_', ' ')}", text, row[cost])


def _deviation(deviations: Floats) -> Check:
    """Eq. 23. Two samples of one size differ by √2 standard errors."""
    from scipy.stats import t

    mean, count = float(deviations.mean()), deviations.size
    error = float(deviations.std(ddof=1)) * (2 / count) ** 0.5
    margin = float(t.ppf((1 + CONFIDENCE) / 2, count - 1)) * error
    text, label = published.SOLVER_DEVIATION_PERCENT, "Solver deviation in %"
    return sampled("Section 7.2", label, text, mean, max(0.0, mean - margin), mean + margin)
