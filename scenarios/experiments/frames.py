"""An experiment as tidy pandas tables, each with a column for every key of the sweep."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from relot.scenarios.experiments.design import Design
from relot.scenarios.experiments.failures import Failure
from relot.scenarios.experiments.findings import UNKNOWN, Difference, PolicyEstimates
from relot.scenarios.experiments.replication import MEASURES
from relot.scenarios.experiments.runner import Sample
from relot.scenarios.experiments.sweep import Point

_INTERVAL = ("mean", "low", "high")


def replications_frame(design: Design, samples: Sequence[Sample]) -> pd.DataFrame:
    """One row a run."""
    count = len(samples[0].rows)
    cases = [(design.point_of(index), design.label_of(index)) for index in range(len(samples))]
    frame = _frame(design, ["policy"], cases)
    frame = frame.loc[frame.index.repeat(count)].reset_index(drop=True)
    frame["replication"] = np.tile(np.arange(1, count + 1), len(samples))
    frame[list(MEASURES)] = np.concatenate([sample.rows for sample in samples])
    frame["error"] = [s.errors.get(number, "") for s in samples for number in range(1, count + 1)]
    return frame


def summary_frame(design: Design, entries: Iterable[PolicyEstimates]) -> pd.DataFrame:
    """One row a measure. The two of the tail have a value and no interval."""
    rows: list[tuple[Any, ...]] = []
    for entry in entries:
        case = entry.point, entry.policy, entry.replications
        rows += [(*case, name, *vars(value).values()) for name, value in entry.measures.items()]
        rows += [(*case, f"extra_{k}", v, None, None) for k, v in vars(entry.tail).items()]
    frame = _frame(design, ["policy", "replications", "measure", *_INTERVAL], rows)
    return frame.astype(dict.fromkeys(_INTERVAL, float))


def differences_frame(design: Design, differences: Iterable[Difference]) -> pd.DataFrame:
    """One row a pair of policies."""
    numbers = [*_INTERVAL, "saving", "saving_low", "saving_high"]
    rows = [
        (
            *(each.point, each.policy, each.other),
            *vars(each.extra_per_year).values(),
            *vars(each.saving or UNKNOWN).values(),
            *(each.clear, each.verdict),
        )
        for each in differences
    ]
    frame = _frame(design, ["policy", "other", *numbers, "clear", "verdict"], rows)
    return frame.astype(dict.fromkeys(numbers, float))


def failures_frame(design: Design, failures: Iterable[Failure]) -> pd.DataFrame:
    """One row a failed run."""
    rows = [
        (each.point, each.policy, each.replication, each.error, each.replay) for each in failures
    ]
    return _frame(design, ["policy", "replication", "error", "replay"], rows)


def _frame(design: Design, columns: list[str], rows: Iterable[tuple[Any, ...]]) -> pd.DataFrame:
    """Each row begins with its point."""
    keys = list(design.sweep.values)

    def cells(point: Point) -> list[Any]:
        values = [point.get(key) for key in keys]
        return [str(value) if isinstance(value, dict | list) else value for value in values]

    return pd.DataFrame([(*cells(point), *rest) for point, *rest in rows], columns=keys + columns)
