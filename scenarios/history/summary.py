"""The tables that ``relot history`` prints."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from relot.scenarios.history.options import nouns
from relot.scenarios.history.reading import Reading
from relot.scenarios.output.view import Table
from relot.scenarios.output.words import percent, ranges
from relot.scenarios.tables.cells import Floats

_DELAY_BANDS = (1, 3, 7, 14, 30, 60, 90, 180, 365)
_LOSS_BANDS = (1, 2, 5, 10, 25, 50, 75, 100)
_BAR = 24


def distributions(table: pd.DataFrame) -> Iterator[Table]:
    """The delays and the losses in bands, with bars that serve as a chart in a terminal."""
    delays, losses = table["delay_days"].to_numpy(), 100 * table["loss"].to_numpy()
    if delays.any():
        yield _banded("Delays", "days late", delays, _DELAY_BANDS, "")
    if losses.any():
        yield _banded("Losses", "share missing", losses, _LOSS_BANDS, "%")


def _banded(title: str, heading: str, values: Floats, edges: tuple[int, ...], unit: str) -> Table:
    hit = values[values > 0]
    counts = np.bincount(np.searchsorted(edges, np.round(hit, 9)))
    labels = [f"up to {edges[0]}{unit}"]
    labels += [f"over {low} to {high}{unit}" for low, high in pairwise(edges)]
    labels += [f"over {edges[-1]}{unit}"]
    first = int(np.flatnonzero(counts)[0])
    rows = [
        (label, f"{n:,}", percent(n / len(values)), "•" * int(np.ceil(_BAR * n / counts.max())))
        for label, n in zip(labels[first:], counts[first:].tolist(), strict=False)
    ]
    median, tail = np.quantile(hit, [0.5, 0.9], method="inverted_cdf")
    note = f"Half of these are within {median:,.4g}{unit or ' days'}, and 9 in 10 within "
    note += f"{tail:,.4g}{unit or ' days'}."
    return Table(
        title, (heading, "shipments", "of all", ""), rows, note.replace(" 1 days", " 1 day")
    )


def accounts(reading: Reading, dated: bool) -> Iterator[Table]:
    """What was chosen, and what was skipped."""
    header = f"the header on line {reading.header_line}" if reading.header_line else "no header"
    yield Table(
        "Columns used",
        ("for", "column", "read as"),
        [(nouns(dated)[role], name, reading.notes[role]) for role, name in reading.columns.items()],
        f"From {reading.source}, with {header}.",
    )
    if reading.skipped:
        yield Table(
            "Rows skipped",
            ("reason", "rows", "lines", "example"),
            [
                (group.reason, f"{len(group.lines):,}", ranges(group.lines), group.example[:40])
                for group in reading.skipped
            ],
            "--json and --out list every line.",
        )


def skipped_frame(reading: Reading) -> pd.DataFrame:
    """Each skipped line with its reason."""
    rows = sorted((line, group.reason) for group in reading.skipped for line in group.lines)
    return pd.DataFrame(rows, columns=["line", "reason"])
