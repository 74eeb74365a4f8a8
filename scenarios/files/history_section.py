"""``[history]`` in a scenario: shipments on record as a source of disruptions."""

import hashlib
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import create_model

from relot.scenarios.files.sections import Count, Duration, Section, read_table
from relot.scenarios.history.options import Options, flag
from relot.scenarios.output.words import days, listed, percent
from relot.sim.errors import InputError, LimitError, bad_value, suggestion
from relot.sim.limits import DAYS_PER_YEAR
from relot.sim.model.trouble import Disruption

if TYPE_CHECKING:
    from relot.scenarios.history.result import History

Mode = Literal["resample", "replay"]
_MODES: dict[str, Mode] = {"resample": "resample", "replay": "replay"}
_BLOCK = 4_096
_KEYS = {flag(option.name): option.name for option in fields(Options)}
_FLAG = re.compile(rf"({'|'.join(sorted(_KEYS, key=len, reverse=True))})\b")


@dataclass(frozen=True)
class HistorySource:
    """The delays (years) and losses of ``length`` shipments, in date order.

    Only the disrupted ones are held: ``places`` counts from 0 to each of them.
    """

    mode: Mode
    length: int
    places: NDArray[np.int64] = field(compare=False, repr=False)
    delays: NDArray[np.float64] = field(compare=False, repr=False)
    losses: NDArray[np.float64] = field(compare=False, repr=False)
    digest: str = field(repr=False)
    summary: str
    warnings: tuple[str, ...] = field(default=(), repr=False)

    @property
    def is_random(self) -> bool:
        """Whether two replications can differ."""
        return self.mode == "resample"

    @property
    def mean_delay(self) -> float:
        """The mean delay over all shipments, in years."""
        return float(self.delays.sum()) / self.length

    @property
    def mean_loss(self) -> float:
        """The mean share lost over all shipments."""
        return float(self.losses.sum()) / self.length

    @property
    def fingerprint(self) -> str:
        """A text that changes with the data and the mode, but not with the file's name."""
        return f"{self.mode}:{self.digest}"

    @property
    def description(self) -> str:
        """One plain sentence for a report."""
        how = "drawn at random from" if self.is_random else "replayed in date order from"
        return f"Shipments are {how} {self.summary}."

    def record(self, place: int) -> tuple[float, float]:
        """The delay and the loss of one shipment, counted from 0."""
        at = int(np.searchsorted(self.places, place))
        hit = at < len(self.places) and self.places[at] == place
        return (float(self.delays[at]), float(self.losses[at])) if hit else (0.0, 0.0)

    def draw(self, rng: np.random.Generator, cycles: int) -> Iterator[Disruption]:
        """The disruptions of shipments 1 to ``cycles``. More cycles change no earlier one.

        A replay starts again from the first record when it has used the last.
        """
        if not len(self.places):
            return
        for start in range(0, cycles, _BLOCK):
            count = min(_BLOCK, cycles - start)
            if self.is_random:
                records = (rng.random(count) * self.length).astype(np.int64)
            else:
                records = np.arange(start, start + count) % self.length
            nearest = np.searchsorted(self.places, records).clip(max=len(self.places) - 1)
            hit = np.flatnonzero(self.places[nearest] == records)
            delays, losses = self.delays[nearest[hit]].tolist(), self.losses[nearest[hit]].tolist()
            yield from map(Disruption, (start + 1 + hit).tolist(), delays, losses)


_TYPES: dict[str, Any] = dict.fromkeys(_KEYS.values(), str | None)
_TYPES |= dict.fromkeys(("where", "group_by", "sheet", "date_format"), Any)
_TYPES |= {"max_delay": Duration | None, "header_row": Literal[0] | Count | None}
_FIELDS: dict[str, Any] = {name: (kind, None) for name, kind in _TYPES.items()}
_HistorySection: Any = create_model(
    "_HistorySection", __base__=Section, file=(str, ...), mode=(str, "resample"), **_FIELDS
)


def read_section(table: Mapping[str, Any], folder: Path, where: str = "history") -> HistorySource:
    """Check a ``[history]`` table and read its file, whose path is relative to ``folder``."""
    if "by" in table:
        cure = "groups are for a plant; for the chain, choose one with where"
        raise bad_value(f"{where}.by", table["by"], cure)
    return read_groups(table, folder, where)[""]


def read_groups(table: Mapping[str, Any], folder: Path, where: str) -> dict[str, HistorySource]:
    """The same for each value of the column ``by``. Without one, all rows are the group ""."""
    section = read_table(_HistorySection, table, where)
    if (mode := _MODES.get(section.mode.strip().lower())) is None:
        raise bad_value(f"{where}.mode", section.mode, suggestion(section.mode, _MODES))
    try:
        sheet = str(section.sheet) if type(section.sheet) is int else section.sheet
        options = Options.given(dict(section, sheet=sheet))
        path = _locate(section.file, folder)
        groups = _load(path, _identity(path), options)
    except (InputError, LimitError) as error:
        text = re.sub(r"(?<![^ (])history\.(?=[a-z_]+ )", f"{where}.", _as_keys(str(error)))
        raise type(error)(text) from None
    return {group: replace(records, mode=mode) for group, records in groups.items()}


def pooled(groups: Sequence[HistorySource]) -> HistorySource:
    """Several groups as one, each after the other."""
    starts = np.cumsum([0, *(each.length for each in groups)]).tolist()
    return replace(
        groups[0],
        length=starts.pop(),
        places=np.concatenate([g.places + n for g, n in zip(groups, starts, strict=True)]),
        delays=np.concatenate([each.delays for each in groups]),
        losses=np.concatenate([each.losses for each in groups]),
        digest=" ".join(each.digest for each in groups),
        summary=listed(each.summary for each in groups),
    )


def _locate(name: str, folder: Path) -> Path:
    """The file, also if the scenario was written on Windows."""
    path = folder / os.path.expanduser(name)
    if not os.path.exists(path) and os.path.exists(other := folder / name.replace("\\", "/")):
        path = other
    if not os.path.isfile(path):
        cure = f"there is no file {str(path)!r}; a relative path starts at the scenario's folder"
        raise bad_value("history.file", name, cure)
    return path


def _identity(path: Path) -> tuple[int, ...]:
    """What changes when the file does. A small file can change twice in one tick of the clock."""
    try:
        status = path.stat()
        content = hash(path.read_bytes()) if status.st_size <= 2**18 else 0
    except OSError:
        return ()
    stamps = status.st_mtime_ns, status.st_ctime_ns
    return status.st_dev, status.st_ino, status.st_size, *stamps, content


@lru_cache(maxsize=128)
def _load(path: Path, identity: tuple[int, ...], options: Options) -> dict[str, HistorySource]:
    from relot.scenarios.history.reader import read_with

    history = read_with(path, options)
    if not options.by:
        return {"": _source(history, options.where, history.warnings, history.skipped)}
    warnings, groups = history.file_warnings, {}
    for group, rows in history.table.groupby("group", sort=True):
        chosen = (*options.where, f"{options.by}={group}")
        groups[str(group)] = _source(replace(history, table=rows), chosen, warnings, 0)
    return groups


def _source(
    history: "History", where: Sequence[str], warnings: Sequence[str], skipped: int
) -> HistorySource:
    delays = history.table["delay_days"].to_numpy(float) / DAYS_PER_YEAR
    losses = history.table["loss"].to_numpy(float)
    places = np.flatnonzero((delays > 0) | (losses > 0))
    held = places, delays[places], losses[places]
    for array in held:
        array.flags.writeable = False
    digest = hashlib.sha256(delays.astype("<f8").tobytes() + losses.astype("<f8").tobytes())
    facts = []
    if history.has_delays:
        by = f", by {days(history.mean_delay_days / DAYS_PER_YEAR)} on average" * bool(history.late)
        facts.append(f"{percent(history.late / history.shipments)} late{by}")
    if history.has_losses:
        by = f", by {percent(history.mean_loss)} on average" * bool(history.short)
        facts.append(f"{percent(history.short / history.shipments)} short{by}")
    facts += [f"unusable rows skipped: {skipped:,}"] * bool(skipped)
    chosen = f" with {listed(where)}" * bool(where)
    summary = f"the {history.shipments:,} in {history.path.name}{chosen} ({'; '.join(facts)})"
    warnings = tuple(map(_as_keys, warnings))
    return HistorySource("replay", history.shipments, *held, digest.hexdigest(), summary, warnings)


def _as_keys(message: str) -> str:
    """The reader speaks of flags, but in a scenario they are keys."""
    words = "dmy|mdy|ymd|ydm|point|comma|share|percent|zero|skip"
    message = re.sub(rf"(--[a-z-]+) ({words})\b", r'\1 = "\2"', message)
    return _FLAG.sub(lambda match: f"history.{_KEYS[match[1]]}", message)
