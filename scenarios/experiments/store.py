"""The folder in which finished work is kept, so that an experiment can resume."""

import hashlib
import json
import os
import platform
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from relot.scenarios.experiments.design import Design
from relot.scenarios.experiments.replication import MEASURES, Case, Outcome
from relot.scenarios.experiments.runner import Sample
from relot.scenarios.experiments.workers import installed_version
from relot.scenarios.files.output import check_folder, write_atomic
from relot.sim.errors import InputError, shown

FORMAT = 1
MANIFEST, JOURNAL = "experiment.json", "finished.log"
KIND = "relot experiment"
PACKAGES = ("relot", "numpy", "scipy", "simpy")
"""Those whose version can change a result."""


class Store:
    """A manifest that says which experiment this is, and a journal that only grows.

    Each line of the journal carries a checksum, so one that a kill cut short is run again.
    """

    def __init__(self, folder: Path, design: Design) -> None:
        """Refuse a folder that holds another experiment. Nothing is written yet."""
        self._folder, self._journal = folder, folder / JOURNAL
        self._manifest = json.loads(json.dumps(_manifest(design), default=str))
        self._salt = zlib.crc32(self._manifest["fingerprint"].encode())
        check_folder(folder)
        self._begun = os.path.lexists(folder / MANIFEST)
        if self._begun:
            self._check_same()
        elif os.path.lexists(self._journal):
            raise self._refusal(f"holds a {JOURNAL} but no {MANIFEST}")

    def begin(self) -> None:
        """Claim the folder."""
        if not self._begun:
            write_atomic(self._folder / MANIFEST, json.dumps(self._manifest, indent=2) + "\n")
            self._begun = True

    def restore(self, samples: Sequence[Sample]) -> None:
        """Fill the samples with what has been finished."""
        for entry in self._entries():
            rows = samples[entry["case"] - 1].rows
            for replication, row in zip(entry["replications"], entry["rows"], strict=True):
                if replication <= len(rows):
                    rows[replication - 1] = row

    def add(self, index: int, outcome: Outcome) -> None:
        """Keep a task's results. Failures are not kept, so that a later run tries them again."""
        if not outcome.rows:
            return
        rows = outcome.rows
        entry = {"case": index + 1, "replications": list(rows), "rows": list(rows.values())}
        text = json.dumps(entry, separators=(",", ":")).encode()
        try:
            with self._journal.open("ab") as file:
                # The line break comes first, to end any line that a kill cut short.
                file.write(b"\n" + self._checksum(text) + b" " + text)
        except OSError as error:
            raise InputError(
                f"{self._journal}: cannot be written ({error.strerror}); put that right, and "
                "the same command resumes"
            ) from None

    def _entries(self) -> Iterator[dict[str, Any]]:
        try:
            with self._journal.open("rb") as file:
                for line in file:
                    checksum, _, text = line.strip().partition(b" ")
                    if checksum == self._checksum(text):
                        yield json.loads(text)
        except FileNotFoundError:
            return
        except OSError as error:
            raise InputError(f"{self._journal}: cannot be read ({error.strerror})") from None

    def _checksum(self, text: bytes) -> bytes:
        return b"%08x" % zlib.crc32(text, self._salt)

    def _check_same(self) -> None:
        try:
            stored = json.loads((self._folder / MANIFEST).read_bytes())
        except (OSError, ValueError, RecursionError):
            stored = None
        if not isinstance(stored, dict) or stored.get("kind") != KIND:
            raise self._refusal(f"holds an {MANIFEST} that relot cannot read")
        ours = self._manifest
        if stored.get("format") != FORMAT:
            found = shown(stored.get("format"))
            raise self._refusal(f"holds an experiment in format {found}; this relot reads {FORMAT}")
        for key in ("seed", "cycles", "policies", "vary", "one_at_a_time", "versions", "measures"):
            if stored.get(key) != ours[key]:
                was, now = _difference(stored.get(key), ours[key])
                raise self._refusal(f"holds a different experiment, with {key} {was} and not {now}")
        if stored.get("fingerprint") != ours["fingerprint"]:
            raise self._refusal(
                "holds a different experiment: the scenario, its history, or a policy's options "
                "or code have changed"
            )

    def _refusal(self, what: str) -> InputError:
        return InputError(f"{self._folder}: {what}. Nothing in it was changed; give another folder")


def _difference(was: object, now: object) -> tuple[str, str]:
    """Two values for a message. Of two tables, only the entries that differ."""
    if isinstance(was, dict) and isinstance(now, dict):
        keys = [key for key in {**was, **now} if was.get(key) != now.get(key)]
        was, now = ({key: table.get(key) for key in keys} for table in (was, now))
    return shown(was), shown(now)


def _manifest(design: Design) -> dict[str, Any]:
    digest = hashlib.sha256(repr((design.seed, design.cycles)).encode())
    for case in design.cases:
        digest.update(_meaning(case).encode(errors="replace"))
    return {
        "kind": KIND,
        "format": FORMAT,
        "fingerprint": digest.hexdigest(),
        "seed": design.seed,
        "cycles": design.cycles,
        "policies": design.labels,
        "policy_labels": [c.policy.label for c in design.cases[: len(design.labels)]],
        "vary": list(design.sweep.values.items()),
        "one_at_a_time": design.sweep.one_at_a_time,
        "measures": MEASURES,
        "versions": {name: installed_version(name) for name in PACKAGES},
        "python": platform.python_version(),
        "source": design.scenario.source,
        "scenario": design.scenario.document,
    }


def _meaning(case: Case) -> str:
    """All that decides a case's results. A scenario's title and wording do not."""
    scenario = case.scenario
    history = scenario.history and scenario.history.fingerprint
    trouble = scenario.disruptions, scenario.closures, scenario.risks, history
    return repr((scenario.chain, trouble, case.policy.fingerprint))
