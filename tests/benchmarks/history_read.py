"""Reading a million shipments, against pandas told the format; and refusing what is too large."""

import sys
import tempfile
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
from measure import best_of, verdict

from relot.scenarios.history import read_history
from relot.scenarios.tables.limits import MAX_FILE_BYTES
from relot.sim.errors import LimitError

ROWS = 1_000_000
# The name, the format, the separator and whether the dates have times of day.
CASES = (
    ("ISO dates", "%Y-%m-%d", ",", False),
    ("day-first dates, semicolons", "%d.%m.%Y", ";", False),
    ("month names", "%d-%b-%y", ",", False),
    ("time stamps, all different", "%Y-%m-%d %H:%M:%S", ",", True),
    ("quoted text, CRLF", "%Y-%m-%d", ",", False),
    ("two date columns alone", "%Y-%m-%d", ",", False),
)


def written(moments, form):
    codes, distinct = pd.factorize(moments)
    return distinct.strftime(form).to_numpy()[codes]


def write_records(path, name, form, separator, timed):
    """Write the file, and return how many of its shipments are late."""
    rng = np.random.default_rng(7)
    promised = rng.integers(0, 3650, ROWS) * 86_400 + timed * rng.integers(0, 86_400, ROWS)
    delay = rng.integers(-5, 6, ROWS) * 86_400 + timed * rng.integers(0, 86_400, ROWS)
    shipped = rng.integers(100, 20_000, ROWS)
    frame = pd.DataFrame(
        {
            "Shipment": np.arange(ROWS),
            "Mode": rng.choice(["Air", "Ocean", "Truck"], ROWS),
            "Promised": written(pd.to_datetime(promised + 1_400_000_000, unit="s"), form),
            "Arrived": written(pd.to_datetime(promised + delay + 1_400_000_000, unit="s"), form),
            "Shipped": shipped,
            "Received": shipped - (rng.random(ROWS) < 0.1) * rng.integers(1, 50, ROWS),
        }
    )
    frame = frame[["Promised", "Arrived"]] if "alone" in name else frame
    if "quoted" in name:
        frame["Item"] = rng.choice(['Pipe, 5"', "Kit, 30 tests", "Côte d'Ivoire"], ROWS)
    frame.to_csv(
        path, sep=separator, index=False, lineterminator="\r\n" if "CRLF" in name else "\n"
    )
    return int((delay > 0).sum())


def with_pandas(path, form, separator):
    frame = pd.read_csv(path, sep=separator)
    return [pd.to_datetime(frame[name], format=form) for name in ("Promised", "Arrived")]


def reading(path, name, form, separator, timed):
    late = write_records(path, name, form, separator, timed)
    assert read_history(path).late == late
    theirs = best_of(lambda: with_pandas(path, form, separator))
    ours = best_of(lambda: read_history(path).to_dict())
    label = f"{name}: relot {ours:.2f} s over pandas {theirs:.2f} s"
    return verdict(label, ours / theirs, at_most=3), theirs


def refusal(name, path, yardstick):
    def work():
        with suppress(LimitError):
            read_history(path)
            raise AssertionError(f"{name} was not refused")

    return verdict(f"refusing {name}, over pandas' time", best_of(work) / yardstick, at_most=1)


def too_large(folder):
    with (folder / "huge.csv").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    yield "a file past the limit", folder / "huge.csv"
    (folder / "long.csv").write_bytes(b"delay_days\n" + b"1\n" * 5_000_001)
    yield "too many rows", folder / "long.csv"
    with (
        zipfile.ZipFile(folder / "packed.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
        book.open("xl/workbook.xml", "w") as member,
    ):
        for _ in range(MAX_FILE_BYTES // 2**20 + 1):
            member.write(b" " * 2**20)
    yield "a workbook that unpacks past the limit", folder / "packed.xlsx"


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        met, times = zip(*(reading(folder / "records.csv", *case) for case in CASES), strict=True)
        refused = [refusal(name, path, times[0]) for name, path in too_large(folder)]
    return 0 if all(met) and all(refused) else 1


if __name__ == "__main__":
    sys.exit(main())
