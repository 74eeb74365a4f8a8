"""Each published number beside ours, with a verdict that follows from a stated rule."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from relot.scenarios.study import published
from relot.scenarios.study.published import CHAIN, WINDOW
from relot.sim.analytic import heuristic_cost, window_costs
from relot.sim.analytic.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd

Verdict = Literal["matched", "within sampling error", "not reproduced"]

CONFIDENCE = 0.99
"""With a dozen statistics, 95% would fail one by chance in every other study."""
REPEATS = 2_000
STATISTIC_NAMES = {"mean": "mean", "sd": "standard deviation", "max": "maximum", "min": "minimum"}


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
    return Check(
        source, quantity, value, float(ours), "matched" if close else "not reproduced", decimals
    )


def sampled(source: str, quantity: str, text: str, ours: float, low: float, high: float) -> Check:
    """Within sampling error if the published number, but for its rounding, is in the range."""
    value, decimals = _read(text)
    rounding = 10.0**-decimals / 2
    inside = low - rounding <= value <= high + rounding
    verdict: Verdict = "within sampling error" if inside else "not reproduced"
    return Check(source, quantity, value, float(ours), verdict, decimals, float(low), float(high))


def statistics(totals: Floats) -> dict[str, Floats]:
    """The four statistics of section 7.4, along the last axis."""
    return {
        "mean": totals.mean(axis=-1),
        "sd": totals.std(axis=-1, ddof=1),
        "max": totals.max(axis=-1),
        "min": totals.min(axis=-1),
    }


@cache
def sampling_ranges(kind: str) -> dict[str, tuple[float, float]]:
    """Where each statistic lies in 99% of many repeats of the 1,000-problem experiment.

    The repeats have a seed of their own, so that no verdict depends on the user's.
    """
    from relot.scenarios.study.experiments import drawn

    rng, shape = np.random.default_rng(0), (REPEATS // 10, published.EXPERIMENT_PROBLEMS)
    parts = [
        statistics(heuristic_cost(CHAIN, *drawn(rng, kind, shape), WINDOW).total) for _ in range(10)
    ]
    tails, ranges = [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2], {}
    for name in STATISTIC_NAMES:
        low, high = np.quantile([part[name] for part in parts], tails)
        ranges[name] = float(low), float(high)
    return ranges


def all_checks(tables: Mapping[str, "pd.DataFrame"]) -> Iterator[Check]:
    """Every number that the paper's text and tables give as a result, in the paper's order."""
    from relot.scenarios.study.experiments import lost_sales_threshold, only

    for name, (label, text) in published.IDEAL.items():
        yield exact("Section 7.1", label, text, getattr(CHAIN.ideal, name))
    yield from _table_2(tables["table_2"])
    yield _deviation(tables["solver_problems"]["deviation_percent"].to_numpy())
    for kind, text in published.THRESHOLDS.items():
        yield exact("Section 7.4", f"Threshold of the {kind}", text, lost_sales_threshold(kind))
    for kind, figure in zip(published.KINDS, ("figure_10", "figure_12", "figure_14"), strict=True):
        ours, ranges = statistics(tables[figure]["total"].to_numpy()), sampling_ranges(kind)
        for name, text in published.STATISTICS[kind].items():
            label = f"{kind.capitalize()}: {STATISTIC_NAMES[name]}"
            yield sampled("Section 7.4", label, text, float(ours[name]), *ranges[name])
    for kind, size, text in published.BEST_WINDOWS:
        best = int(window_costs(CHAIN, *only(kind, size)).best)
        yield exact("Section 7.5", f"Best n for a {kind} of {size:g}", text, best)


def _table_2(table: "pd.DataFrame") -> Iterator[Check]:
    for instance, row in zip(published.TABLE_2, table.to_dict("records"), strict=True):
        name = f"Instance {row['instance']}"
        for symbol, column, lots in (
            ("X", "supplier_quantity", instance.supplier_quantities),
            ("Y", "quantity", instance.quantities),
        ):
            for cycle, text in enumerate(lots, 1):
                yield exact(
                    "Table 2, lots", f"{name}: {symbol}{cycle}", text, row[f"{column}_{cycle}"]
                )
        for cost in ("backorder", "lost_sales", "total"):
            label = f"{name}: {cost.replace('_', ' ')}"
            yield exact("Table 2", label, getattr(instance, cost), row[cost])


def _deviation(deviations: Floats) -> Check:
    """Eq. 23. Two samples of one size differ by √2 standard errors."""
    from scipy.stats import t

    mean, count = float(deviations.mean()), deviations.size
    error = float(deviations.std(ddof=1)) * (2 / count) ** 0.5
    margin = float(t.ppf((1 + CONFIDENCE) / 2, count - 1)) * error
    text, label = published.SOLVER_DEVIATION_PERCENT, "Solver deviation in %"
    return sampled("Section 7.2", label, text, mean, max(0.0, mean - margin), mean + margin)
