"""The cost of a plant from its files to JSON, as `relot run --policy wait --json` does it."""

import sys
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

from measure import best_of, timeout_seconds, verdict

# isort: split
from command import relot
from plant_files import large_document, write_plant

FORMS = {"a workbook": "plant.xlsx", "CSV files": "plant"}


def answer(path):
    outcome = relot("run", path, "--policy", "wait", "--json")
    assert outcome.status == 0, outcome.err
    assert outcome.json["costs"]["harm"] > 0


def peak_memory(path):
    tracemalloc.start()
    answer(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main(folder):
    documents, met = (large_document(200, 1000), large_document(2000, 10_000)), []
    for form, name in FORMS.items():
        small, large = (write_plant(folder / f"{n} {name}", d) for n, d in enumerate(documents))
        imports = best_of(partial(answer, small), 1) if not met else None
        seconds, unit = best_of(partial(answer, small)), timeout_seconds()
        if imports:
            met.append(verdict("timeouts, first run with its imports", imports / unit, at_most=3e6))
        growth = best_of(partial(answer, large), 1) / seconds
        memory = peak_memory(large) / peak_memory(small)
        met += [
            verdict(f"timeouts, from {form} to JSON", seconds / unit, at_most=3e6),
            verdict(f"time, ten times the plant in {form}", growth, at_most=15),
            verdict(f"memory, ten times the plant in {form}", memory, at_most=15),
        ]
    return not all(met)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        sys.exit(main(Path(temporary)))
