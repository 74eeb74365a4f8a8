"""What the server keeps while it runs: the files it was given, and its latest answers."""

import re
import tempfile
from collections.abc import Callable, Mapping
from functools import lru_cache
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from relot.policies.optimize.progress import Watch, watching
from relot.scenarios.app.answers import own_rows
from relot.scenarios.app.whatif import Policy, Question, what_if
from relot.scenarios.examples import example_names
from relot.scenarios.files.check import Check, check
from relot.scenarios.files.scenario import Scenario
from relot.scenarios.studies.run.run import run
from relot.sim.errors import InputError, bad_value

MAX_UPLOAD_BYTES = 50_000_000
MAX_UPLOAD_FILES = 50
MAX_UPLOADS = 200
_KEPT_ANSWERS = 16
_FILE_NAME = re.compile(r'[^\x00-\x1f\\/:*?"<>|.~][^\x00-\x1f\\/:*?"<>|]{0,150}')


class Desk:
    """Each source has a name: an example's own, or a new one for each file that is opened.

    Uploads are copies in a temporary folder, and can read nothing outside their own part of it.
    """

    def __init__(self, given: str | PathLike[str] | None = None) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="relot-")
        empty = Path(self._folder.name)
        self._sources: dict[str, tuple[str, Path | None]] = {n: (n, empty) for n in example_names()}
        self.given = None if given is None else fspath(given)
        self._checked = lru_cache(maxsize=4)(self._check)
        self._answers: dict[str, Any] = {}
        self._watches: dict[str, Watch] = {}
        self.progress: dict[str, float] = {}

    def close(self) -> None:
        """Stop all work, and remove the uploads."""
        for watch in self._watches.values():
            watch.stopped = True
        self._folder.cleanup()

    def _new_folder(self) -> Path:
        if len(self._sources) > MAX_UPLOADS:
            raise InputError(f"the limit is {MAX_UPLOADS} uploads; start relot app again")
        return Path(tempfile.mkdtemp(dir=self._folder.name))

    def open_given(self) -> str:
        """A new name for the command line's scenario, so that its files are read afresh."""
        if self.given is None:
            raise InputError("relot app was started without a scenario")
        self._sources[name := self._new_folder().name] = (self.given, None)
        return name

    def upload(self, files: Mapping[str, bytes]) -> str:
        """Keep copies of some files as one source, and return its name."""
        if not 1 <= len(files) <= MAX_UPLOAD_FILES:
            raise InputError(f"give from 1 to {MAX_UPLOAD_FILES} files, not {len(files):,}")
        for name in files:
            if not _FILE_NAME.fullmatch(name) or len(name.encode(errors="replace")) > 240:
                raise bad_value("file", name, "give it a short, plain name such as orders.csv")
        root = self._new_folder()
        folder = root if len(files) == 1 else root / "plant"
        folder.mkdir(exist_ok=True)
        for name, content in files.items():
            (folder / name).write_bytes(content)
        self._sources[root.name] = (next(iter(files)) if len(files) == 1 else "plant", root)
        return root.name

    def checked(self, question: Question) -> Check:
        """The findings of a question's source, with its columns read as asked."""
        if question.source not in self._sources:
            raise InputError("the page no longer has this scenario; open it again")
        return self._checked(question.source, tuple(sorted(question.columns.items())))

    def _check(self, source: str, columns: tuple[tuple[str, str], ...]) -> Check:
        name, within = self._sources[source]
        return check(name, changes=dict(columns), within=within)

    def scenario(self, question: Question) -> Scenario:
        """The scenario that a question stands for."""
        if (found := self.checked(question)).scenario is None:
            raise InputError("\n".join(map(str, found.faults[:10])))
        return what_if(found.scenario, question)

    def recovery(self, question: Question) -> Any:
        """Run a question. A search that is stopped gives a plan that anyone can run again."""
        key = question.model_dump_json(exclude={"focus", "outage"})
        if (recovery := self._answers.pop(key, None)) is None:
            scenario = self.scenario(question)
            if question.policy.name != "optimize":
                recovery = run(scenario)
            else:
                recovery, stopped = self.followed("search", lambda _: run(scenario))
                if stopped and (rows := own_rows(recovery.result)):
                    policy = Policy.model_validate({"name": "manual", **rows})
                    return self.recovery(question.model_copy(update={"policy": policy}))
        self._answers[key] = recovery
        for old in list(self._answers)[:-_KEPT_ANSWERS]:
            self._answers.pop(old, None)
        return recovery

    def followed(
        self, task: str, work: Callable[[Callable[[int, int], None]], Any]
    ) -> tuple[Any, bool]:
        """Do long work that shows its progress, and say whether it was stopped.

        It stops the earlier work of the same name, whose answer nobody wants any more.
        """

        def note(share: float) -> None:
            if self._watches[task] is watch:
                self.progress[task] = share

        def step(done: int, total: int) -> None:
            if watch.stopped:
                raise InputError("this was stopped")
            note(done / max(1, total))

        self.stop(task)
        with watching(note if task == "search" else None) as watch:
            self._watches[task], self.progress[task] = watch, 0.0
            return work(step), watch.stopped

    def stop(self, task: str) -> None:
        """End long work at its next step."""
        if task in self._watches:
            self._watches[task].stopped = True
