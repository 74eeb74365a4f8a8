"""The folder in which finished work is kept, so that an experiment can resume or be shown."""

import hashlib
import json
import os
import platform
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

from relot.scenarios.experiments.design import Design
from relot.scenarios.experiments.replication import Case, Outcome
from relot.scenarios.experiments.runner import Sample
from relot.scenarios.experiments.workers import installed_version
from relot.scenarios.files.scenario import PlantScenario
from relot.scenarios.output.writing import check_folder, write_atomic
from relot.scenarios.studies.experiment.result import Experiment
from relot.sim.errors import InputError, shown

CHAIN_FORMAT, PLANT_FORMAT = 1, 2
"""Each kind is stored in the oldest format that can hold it."""

MANIFEST, JOURNAL, LOCK = "experiment.json", "finished.log", ".relot-lock"
KIND = "relot experiment"

Manifest = dict[str, Any]


class Store:
    """A manifest that says which experiment this is, and a journal that only grows.

    Each line of the journal carries a checksum, so one that a kill cut short is run again.
    """

    def __init__(self, folder: Path, design: Design, cases: Sequence[Case]) -> None:
        """Refuse a folder that holds another experiment. Nothing is written yet."""
        self._folder, self._manifest = folder, _manifest(design, cases)
        check_folder(folder)
        self._stored()

    @contextmanager
    def claim(self) -> Iterator[None]:
        """Keep other processes out. The system frees the lock even if this one is killed."""
        from filelock import FileLock, Timeout

        lock = FileLock(self._folder / LOCK, timeout=0)
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            lock.acquire()
        except Timeout:
            raise InputError(
                f"{self._folder}: another experiment is running in this folder; wait for it to "
                "end, or give another folder"
            ) from None
        except (OSError, NotImplementedError) as error:
            raise InputError(
                f"{self._folder}: cannot be locked ({error}); choose another folder"
            ) from None
        try:
            if stored := self._stored():
                self._manifest = stored
            else:
                self._write_manifest()
            yield
        finally:
            lock.release()

    def restore(self, samples: Sequence[Sample]) -> None:
        """Fill the samples with what has been finished."""
        for index, replication, row in finished_runs(self._folder, self._manifest):
            if replication <= len(samples[index].rows):
                samples[index].rows[replication - 1] = row

    def add(self, index: int, outcome: Outcome) -> None:
        """Keep a task's results. Failures are not kept, so that a later run tries them again."""
        if not (rows := outcome.rows):
            return
        entry = {"case": index + 1, "replications": list(rows), "rows": list(rows.values())}
        text, journal = json.dumps(entry, separators=(",", ":")).encode(), self._folder / JOURNAL
        try:
            with journal.open("ab") as file:
                # The line break comes first, to end any line that a kill cut short.
                file.write(b"\n" + _checksum(self._manifest, text) + b" " + text)
        except OSError as error:
            raise InputError(
                f"{journal}: cannot be written ({error.strerror}); put that right, and the same "
                "command resumes"
            ) from None

    def finish(self, result: Experiment) -> None:
        """Keep what the journal does not tell of the longest run so far."""
        if result.replications >= self._manifest.get("ending", {}).get("replications", 0):
            self._manifest["ending"] = {
                "replications": result.replications,
                "precision": result.precision and asdict(result.precision),
                "failures": [asdict(failure) for failure in result.failures],
                "warnings": result.warnings,
            }
            self._write_manifest()

    def _write_manifest(self) -> None:
        text = json.dumps(self._manifest, indent=2, default=str)
        write_atomic(self._folder / MANIFEST, text + "\n")

    def _stored(self) -> Manifest | None:
        """The folder's manifest, if it has one. It must be this experiment's."""
        folder, ours = self._folder, self._manifest
        untouched = "Nothing in it was changed; give another folder"
        if not os.path.lexists(folder / MANIFEST):
            if os.path.lexists(folder / JOURNAL):
                raise InputError(f"{folder}: holds a {JOURNAL} but no {MANIFEST}. {untouched}")
            return None
        stored = read_manifest(folder, untouched)
        keys = ("seed", "cycles", "policies", "vary", "one_at_a_time", "versions", "measures")
        if key := next((key for key in keys if stored.get(key) != ours[key]), None):
            was, now = _difference(stored.get(key), ours[key])
            how = f", with {key} {was} and not {now}"
        elif stored.get("fingerprint") != ours["fingerprint"]:
            how = ": the scenario, its history, or a policy's options or code have changed"
        else:
            return stored
        raise InputError(
            f"{folder}: holds a different experiment{how}. {untouched}, or open this one with "
            "relot show"
        )


def versions() -> dict[str, str]:
    """The versions of the packages that can change a result."""
    return {name: installed_version(name) for name in ("relot", "numpy", "scipy", "simpy")}


def read_manifest(folder: Path, cure: str) -> Manifest:
    """The manifest of a folder, in a format that this release knows."""
    try:
        stored = json.loads((folder / MANIFEST).read_bytes())
    except (OSError, ValueError, RecursionError):
        stored = None
    if not isinstance(stored, dict) or stored.get("kind") != KIND:
        raise InputError(f"{folder}: holds an {MANIFEST} that relot cannot read. {cure}")
    if (found := stored.get("format")) not in (CHAIN_FORMAT, PLANT_FORMAT):
        raise InputError(
            f"{folder}: holds an experiment in format {shown(found)}; this relot reads "
            f"{CHAIN_FORMAT} and {PLANT_FORMAT}. {cure}, or upgrade relot"
        )
    return stored


def finished_runs(folder: Path, manifest: Manifest) -> Iterator[tuple[int, int, list[float]]]:
    """The case, replication and measures of each run on a sound line of the journal."""
    try:
        with (folder / JOURNAL).open("rb") as file:
            for line in file:
                checksum, _, text = line.strip().partition(b" ")
                if checksum == _checksum(manifest, text):
                    entry = json.loads(text)
                    for replication, row in zip(entry["replications"], entry["rows"], strict=True):
                        yield entry["case"] - 1, replication, row
    except FileNotFoundError:
        return
    except OSError as error:
        raise InputError(f"{folder / JOURNAL}: cannot be read ({error.strerror})") from None


def _checksum(manifest: Manifest, text: bytes) -> bytes:
    return b"%08x" % zlib.crc32(manifest["fingerprint"].encode() + text)


def _difference(was: object, now: object) -> tuple[str, str]:
    """Two values for a message. Of two tables, only the entries that differ."""
    if isinstance(was, dict) and isinstance(now, dict):
        keys = [key for key in {**was, **now} if was.get(key) != now.get(key)]
        was, now = ({key: table.get(key) for key in keys} for table in (was, now))
    return shown(was), shown(now)


def _manifest(design: Design, cases: Sequence[Case]) -> Manifest:
    digest = hashlib.sha256(repr((design.seed, design.cycles)).encode())
    for case in cases:
        digest.update(_meaning(case).encode(errors="replace"))
    manifest = {
        "kind": KIND,
        "format": PLANT_FORMAT if design.of_plant else CHAIN_FORMAT,
        "fingerprint": digest.hexdigest(),
        "seed": design.seed,
        "cycles": design.cycles,
        "policies": design.labels,
        "policy_labels": [case.policy.label for case in cases[: len(design.labels)]],
        "options": design.options,
        "vary": list(design.sweep.values.items()),
        "one_at_a_time": design.sweep.one_at_a_time,
        "measures": design.measures,
        "versions": versions(),
        "python": platform.python_version(),
        "source": design.scenario.source,
        "scenario": design.scenario.document,
    }
    return dict(json.loads(json.dumps(manifest, default=_plain, skipkeys=True)))


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else str(value)


def _meaning(case: Case) -> str:
    """All that decides a case's results. A scenario's title and wording do not."""
    scenario = case.scenario
    history = scenario.history and scenario.history.fingerprint
    if isinstance(scenario, PlantScenario):
        wording = ("name", "description", "policy", "history")
        keys = {key: value for key, value in scenario.document.items() if key not in wording}
        return repr(
            (json.dumps(keys, default=_plain, sort_keys=True), history, case.policy.fingerprint)
        )
    trouble = scenario.disruptions, scenario.closures, scenario.risks, history
    return repr((scenario.chain, trouble, case.policy.fingerprint))
