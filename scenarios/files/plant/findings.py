"""Faults and doubts, each with its place, collected while a plant is read."""

import json
import os
from collections.abc import Container, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import Any, Literal

from relot.scenarios.files.chain import check_within
from relot.scenarios.output.writing import MANIFEST
from relot.scenarios.tables.names import folded
from relot.sim.errors import InputError, LimitError, RelotError, shown

Level = Literal["fault", "doubt"]

MAX_FINDINGS = 1000
_MOST_SHOWN = 10
_MOST_COMPARISONS = 300_000


@dataclass(frozen=True)
class Finding:
    """A ``fault`` stops a run, and a ``doubt`` does not. ``cure`` says why, and what to do.

    In a table, ``row`` and ``column`` are as the spreadsheet shows them. Elsewhere ``row`` counts
    the entries of the ``section`` from 1, and ``column`` is empty.
    """

    level: Level
    cure: str
    file: str = ""
    sheet: str = ""
    section: str = ""
    row: int | None = None
    column: str = ""
    key: str = ""
    value: str | None = None
    in_table: bool = False

    def __str__(self) -> str:
        if self.in_table:
            sheet, row = self.sheet and f"sheet {self.sheet!r}", f"row {self.row}" * bool(self.row)
            where, what = ", ".join(filter(None, (self.file, sheet, row))), self.column or self.key
        else:
            where = self.file
            what = ".".join(str(part) for part in (self.section, self.row, self.key) if part)
        if self.value is not None:
            what += f" = {shown(self.value)}"
        return ": ".join(filter(None, (where, what, self.cure)))


@dataclass(frozen=True)
class InputTable:
    """A sheet, CSV file or frame as it was read. ``rows`` holds each row's cells by its number.

    ``columns`` gives the column that was chosen for each key, and ``notes`` how it was read.
    """

    file: str
    sheet: str
    section: str
    header: list[str]
    rows: dict[int, list[str]] = field(repr=False)
    columns: dict[str, str]
    notes: dict[str, str]
    shared: set[str] = field(default_factory=set, repr=False)
    """The columns that were used for another section."""

    @property
    def passed_over(self) -> list[str]:
        """The columns that were not used."""
        used = self.shared.union(self.columns.values())
        return [name for name in self.header if name not in used]


Place = tuple[InputTable, int | None]


@dataclass
class Reading:
    """One reading of a scenario: where it and its rows came from, and what was found.

    With ``within``, no file outside that folder is read.
    """

    source: str
    folder: Path = field(default_factory=Path.cwd)
    within: str | os.PathLike[str] | None = None
    findings: list[Finding] = field(default_factory=list)
    tables: list[InputTable] = field(default_factory=list)
    places: dict[str, list[Place | None]] = field(default_factory=dict)
    inputs: set[Path] = field(default_factory=set)
    unread: set[str] = field(default_factory=set)
    """The sections and columns that could not be read, and so are not missed elsewhere."""
    settled: int = 0
    """How many of the findings are about the files, and not about the plant in them."""
    comparisons: int = 0

    @property
    def faults(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.level == "fault"]

    @property
    def _is_full(self) -> bool:
        return len(self.findings) >= MAX_FINDINGS and len(self.faults) >= MAX_FINDINGS

    def allowed(self, file: Path, field: str = "file", name: str | None = None) -> Path:
        """The file, unless it lies outside the folder that may be read."""
        check_within(file, self.within, field, name or file.name)
        return file

    def files_in(self, folder: Path, suffixes: Container[str]) -> list[Path]:
        """The user's own files of some kinds: not the hidden ones, or answers that relot wrote."""
        try:
            files = [file for file in sorted(folder.iterdir()) if file.suffix.lower() in suffixes]
        except OSError as error:
            raise InputError(f"{self.source}: cannot be read ({error.strerror})") from None
        answers: set[str] = set()
        with suppress(OSError, ValueError, LookupError, TypeError):
            answers.update(json.loads(self.allowed(folder / MANIFEST).read_bytes())["files"])
        return [
            file
            for file in files
            if file.name not in answers and not file.name.startswith((".", "~$")) and file.is_file()
        ]

    def add(
        self,
        level: Level,
        cure: str,
        section: str = "",
        row: int | None = None,
        key: str = "",
        value: object = None,
        place: Place | None = None,
    ) -> None:
        """Note a finding about the ``row``-th entry of a section, or about a place in a table."""
        known, text = self.places.get(section, ()), None if value is None else str(value)[:200]
        file, sheet, column = self.source, "", ""
        if place := place or (known[row - 1] if row and row <= len(known) else None):
            table, row = place
            file, sheet, column = table.file, table.sheet, table.columns.get(key, "")
            if column and row is not None and row in table.rows and key != "uses":
                text = table.rows[row][table.header.index(column)][:200]
        finding = Finding(level, cure, file, sheet, section, row, column, key, text, bool(place))
        if level == "doubt" and len(self.findings) >= MAX_FINDINGS:
            return
        self.findings.append(finding)
        if self._is_full:
            cure = f"the reading stopped at {MAX_FINDINGS:,} faults; mend these first"
            self.findings.append(Finding("fault", cure, self.source))
            raise self.error()

    @contextmanager
    def catching(self, section: str = "", place: Place | None = None) -> Iterator[None]:
        """Turn an error into a fault."""
        try:
            yield
        except RelotError as error:
            if self._is_full:
                raise
            self.unread.add(section)
            for line in [str(error)] if place else str(error).splitlines():
                self.add("fault", line, section if place else "", place=place)

    def nearest(self, name: str, known: Mapping[str, str]) -> str:
        """Point to the nearest of the ``known`` names, which are given by their folded forms."""
        self.comparisons += len(known)
        if self.comparisons < _MOST_COMPARISONS:
            wanted = folded(name)
            if padded := [
                own for key, own in known.items() if key.lstrip("0") == wanted.lstrip("0")
            ]:
                return f"did you mean {padded[0]!r}? Format the column as text to keep its zeros"
            if close := get_close_matches(wanted, known, n=1):
                return f"did you mean {known[close[0]]!r}?"
        return f"use one of: {listing(known.values())}" if known else "none is listed, so add it"

    def messages(self, level: Level) -> list[str]:
        """The first findings of one level, in words."""
        found = [str(finding) for finding in self.findings if finding.level == level]
        if (more := len(found) - _MOST_SHOWN) > 0:
            found[_MOST_SHOWN:] = [f"and {more:,} more, which `relot check` lists"]
        return found

    def error(self) -> RelotError:
        """The faults as one error."""
        text = "\n".join(self.messages("fault"))
        return (LimitError if "past the limit" in text else InputError)(text)


def listing(names: Iterable[Any], most: int = 12) -> str:
    """The first few of some names, for a message."""
    first = [str(name) for name, _ in zip(names, range(most + 1), strict=False)]
    return ", ".join(first[:most]) + ", ..." * (len(first) > most)
