"""Risks, and reading them from the ``[[risk]]`` tables of a scenario."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from relot.scenarios.files.distributions import Distribution, kind_of, read_distribution
from relot.scenarios.files.sections import Duration, Section, Share, read_table
from relot.scenarios.output.words import days, percent
from relot.scenarios.tables.units import parse_duration, parse_share
from relot.sim.errors import InputError, LimitError, bad_value

MAX_RISKS = 100

Scope = tuple[str, str]
"""A kind of part of a plant, such as "lane", and its name."""

ALL: Scope = ("", "")
_NOTHING = Distribution("fixed", 0.0)


class Spell(Section):
    """Bad conditions that begin on average ``every`` so many years and last ``length`` years.

    While they last, a shipment is hit with ``probability`` in place of the risk's usual one.
    """

    every: Duration
    length: Duration
    probability: Share

    @property
    def share(self) -> float:
        """The share of all time that lies in a spell."""
        return self.length / self.every


@dataclass(frozen=True)
class RandomOutage:
    """Begins on average ``every`` so many years, at any time alike, and lasts ``length``."""

    every: float
    length: Distribution


@dataclass(frozen=True)
class Risk:
    """Hits each shipment of its ``scope`` with ``probability``, or stops it with an ``outage``.

    ``stream`` names its own random numbers.
    """

    probability: float
    delay: Distribution
    loss: Distribution
    spell: Spell | None
    stream: str
    name: str = ""
    scope: Scope = ALL
    outage: RandomOutage | None = None

    @property
    def mean_probability(self) -> float:
        """The share of all shipments that are hit, in spells and out of them."""
        if self.spell is None:
            return self.probability
        return self.probability + self.spell.share * (self.spell.probability - self.probability)

    @property
    def description(self) -> str:
        """The risk in one plain phrase."""
        text, (kind, part) = self._harm(), self.scope
        if self.outage:
            length, every = self.outage.length.in_words(days), days(self.outage.every)
            text = f"{kind} {part} stands still for {length}, once in {every} on average"
        return f"{self.name}: {text}" if self.name else text

    def _harm(self) -> str:
        harms = [
            f"{verb} {law.in_words(words)}"
            for verb, law, words in (
                ("is delayed by", self.delay, days),
                ("loses", self.loss, percent),
            )
            if law != _NOTHING
        ]
        text = f"with a chance of {percent(self.probability)}, a shipment "
        text += "of {} {} ".format(*self.scope) * (self.scope != ALL)
        text += " and ".join(harms) or "comes to no harm"
        if spell := self.spell:
            text += (
                f"; the chance is {percent(spell.probability)} in spells that on average last "
                f"{days(spell.length)} and begin every {days(spell.every)}"
            )
        return text


class _RiskTable(Section):
    probability: Share
    delay: Any = 0
    loss: Any = 0
    spell: Any = None
    name: str = ""


class _OutageTable(Section):
    every: Duration
    outage: Any = None
    closure: Any = None
    name: str = ""


def check_count(tables: Sequence[Any]) -> None:
    """Refuse too many risks."""
    if len(tables) > MAX_RISKS:
        raise LimitError(f"{len(tables):,} risks are past the limit of {MAX_RISKS}; join some")


def read_risks(tables: Sequence[Any]) -> tuple[Risk, ...]:
    """Check the ``[[risk]]`` tables of a chain and turn them into risks."""
    check_count(tables)
    streams: Counter[str] = Counter()
    return tuple(read_risk(f"risk.{n}", table, streams) for n, table in enumerate(tables, 1))


def read_risk(field: str, given: Any, streams: Counter[str], scope: Scope = ALL) -> Risk:
    """A risk to shipments. ``streams`` counts the names that earlier risks have taken."""
    table = read_table(_RiskTable, given, field)
    if not (forms := [f"{k} {kind_of(given[k])}" for k in ("delay", "loss") if k in given]):
        raise InputError(f'{field} does no harm: give it a delay, such as "5 days", or a loss')
    return Risk(
        stream=_stream(field, given, [*filter(None, scope), *forms], streams),
        probability=table.probability,
        delay=read_distribution(f"{field}.delay", table.delay, parse_duration),
        loss=read_distribution(f"{field}.loss", table.loss, parse_share),
        spell=None if table.spell is None else _spell(f"{field}.spell", table.spell),
        name=table.name,
        scope=scope,
    )


def read_outage(field: str, given: Any, streams: Counter[str], scope: Scope) -> Risk:
    """A risk that a line, supplier, site or lane stands still."""
    keys = [key for key in ("outage", "closure") if key in given]
    if len(keys) != 1 or scope[0] in ("", "source") or "probability" in given:
        raise InputError(
            f"{field}: an outage names a line, supplier, site or lane, and says how often and how "
            'long, as in every = "2 years" and outage = "3 weeks"; it has no probability'
        )
    table = read_table(_OutageTable, given, field)
    length = read_distribution(f"{field}.{keys[0]}", given[keys[0]], parse_duration)
    if table.every <= length.mean:
        cure = f"this runs from one start to the next, so give more than {field}.{keys[0]}"
        raise bad_value(f"{field}.every", given["every"], cure)
    stream, outage = (
        _stream(field, given, [*scope, "out"], streams),
        RandomOutage(table.every, length),
    )
    return Risk(0.0, _NOTHING, _NOTHING, None, stream, table.name, scope, outage)


def _stream(field: str, given: Any, forms: list[str], streams: Counter[str]) -> str:
    """A stream is named so that neither other risks nor this one's numbers change its draws."""
    name = unicodedata.normalize("NFKC", given.get("name", "")).strip()
    streams[stream := f"name {name}" if name else " ".join(forms)] += 1
    if "name" in given and (not name or streams[stream] > 1):
        cure = "another risk has this name; choose a new one" if name else "give some text"
        raise bad_value(f"{field}.name", given["name"], cure)
    return stream if name else f"{stream} {streams[stream]}"


def _spell(field: str, given: Any) -> Spell:
    spell = read_table(Spell, given, field)
    if spell.length == 0:
        raise bad_value(f"{field}.length", given["length"], "give a time above 0")
    if spell.every <= spell.length:
        cure = f"this runs from one spell's start to the next, so give more than {field}.length"
        raise bad_value(f"{field}.every", given["every"], cure)
    return spell
