"""`load_experiment`: the results in a folder, whichever release wrote them."""

import csv
import math
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from relot.policies.loading.options import split_options
from relot.scenarios.experiments.design import Design
from relot.scenarios.experiments.failures import Failure
from relot.scenarios.experiments.limits import MAX_RUNS
from relot.scenarios.experiments.runner import Sample, check_size
from relot.scenarios.experiments.statistics import Precision
from relot.scenarios.experiments.sweep import Point, read_sweep
from relot.scenarios.files.plant.chance import history_tables
from relot.scenarios.files.scenario import scenario_from_dict
from relot.scenarios.output.words import listed
from relot.scenarios.studies.experiment.result import Experiment
from relot.scenarios.studies.experiment.store import (
    MANIFEST,
    Manifest,
    finished_runs,
    read_manifest,
)
from relot.sim.errors import InputError, checked_count

_CURE = "Give a folder as relot experiment --out wrote it"


def load_experiment(folder: str | PathLike[str]) -> Experiment:
    """Open all the runs that `experiment` has kept in ``folder``, even if it was stopped.

    No replication is run, nothing is written or imported, and no file outside the folder is needed.
    """
    folder = Path(folder).expanduser()
    if not (folder / MANIFEST).is_file():
        raise InputError(f"{folder}: holds no {MANIFEST}. {_CURE}")
    manifest = read_manifest(folder, _CURE)
    try:
        return _experiment(folder, manifest)
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        problem = f"{error} is missing" if isinstance(error, KeyError) else error
        raise InputError(f"{folder}: cannot be opened ({problem}). {_CURE}") from error


def _experiment(folder: Path, manifest: Manifest) -> Experiment:
    design, ending = _design(manifest), manifest.get("ending", {})
    failed = ending["failures"] if ending else _listed_failures(folder)
    if not (count := max((number for _, number, _ in finished_runs(folder, manifest)), default=0)):
        raise InputError("no run has finished in it")
    count = max([count, ending.get("replications", 0), *(int(f["replication"]) for f in failed)])
    check_size(len(design.options), checked_count("replications", count, most=MAX_RUNS), 1)
    samples = tuple(Sample.of(design.scenario_of(n), count) for n in range(len(design.options)))
    for index, number, row in finished_runs(folder, manifest):
        columns = samples[index].columns
        stored = dict(
            zip([*manifest["measures"], *columns[len(design.measures) :]], row, strict=True)
        )
        samples[index].rows[number - 1] = [stored.get(name, math.nan) for name in columns]

    # The failures are in the order of the runs, so they fill the gaps unless more was run since.
    gaps = [(index, number) for index, sample in enumerate(samples) for number in sample.missing()]
    complete = [(design.label_of(index), number) for index, number in gaps] == [
        (each["policy"], int(each["replication"])) for each in failed
    ]
    failures = []
    for (index, number), each in zip(gaps, failed, strict=True) if complete else ():
        samples[index].errors[number] = each["error"]
        where = design.label_of(index), design.point_of(index), number
        failures.append(Failure(*where, each["error"], each["replay"]))
    ended = ending if complete and ending.get("replications") == count else {}
    precision = Precision(**ended["precision"]) if ended.get("precision") else None
    versions, warnings = dict(manifest["versions"]), ended.get("warnings")
    result = Experiment(design, samples, precision, tuple(failures), versions, (), warnings)
    if warnings is None and manifest["scenario"].get("history"):
        lost = "The shipment history is not stored, so any warning that rests on it is missing."
        return replace(result, _stored_warnings=(*result.warnings, lost))
    return result


def _design(manifest: Manifest) -> Design:
    document, labels = manifest["scenario"], tuple(manifest["policies"])
    sweep = read_sweep(dict(manifest["vary"]), manifest["one_at_a_time"])
    scenario = scenario_from_dict(_self_contained(document))
    scenarios = [scenario.replace(_self_contained(point)) for point in sweep.points]
    if not document.get("name"):
        scenario = replace(scenario, name=Path(manifest["source"]).stem or scenario.name)
    if files := dict.fromkeys(table["file"] for _, table in history_tables(document)):
        about = f"{scenario.description} Shipments were drawn from {listed(files)}."
        scenario = replace(scenario, description=about.strip())
    options = manifest.get("options") or [
        _options_in(label, point) for point in sweep.points for label in manifest["policy_labels"]
    ]
    seed, cycles = int(manifest["seed"]), int(manifest["cycles"])
    return Design(scenario, labels, sweep, seed, cycles, scenarios, options)


def _self_contained(keys: Mapping[str, Any]) -> dict[str, Any]:
    """Leave out the keys that name files and packages, which may have changed or gone."""
    return {k: v for k, v in keys.items() if k.partition(".")[0] not in ("history", "policy")}


def _options_in(label: str, point: Point) -> dict[str, Any]:
    """Release 0.1.0 kept options only in the labels of the first point, and cut long ones short."""
    try:
        options = split_options(label)[1]
    except InputError:
        return {"as_labelled": label}
    return {name: point.get(f"policy.{name}", value) for name, value in options.items()}


def _listed_failures(folder: Path) -> list[dict[str, str]]:
    """Release 0.1.0 kept failures only in this table."""
    try:
        with (folder / "failures.csv").open(encoding="utf-8-sig", newline="") as file:
            rows = list(csv.DictReader(file))
    except (OSError, UnicodeError, csv.Error):
        return []
    whole = (row for row in rows if all(map(row.get, ("policy", "replication", "error", "replay"))))
    return [row for row in whole if row["replication"].isdecimal()]
