"""Which column holds which key, and the unit that its header gives."""

import re
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from functools import cache, lru_cache
from typing import NamedTuple

from relot.scenarios.files.plant.findings import listing
from relot.scenarios.files.plant.schema import UNITS, kind_of
from relot.scenarios.files.plant.sheets.vocabulary import (
    FIXED_UNITS,
    LAYOUTS,
    OF_A_LINE,
    column_names,
    squashed,
)
from relot.scenarios.tables.names import folded
from relot.sim.errors import bad_value

COUNTS = "unit units pcs pc piece pieces ea each st stk stück kg l eur usd gbp chf"
"""What may stand beside a number without changing it."""

_QUIET = (
    f"{COUNTS} per a an and in of calendar optional required base uom date yyyy mm dd order run "
    "job item late gmein meins pro"
)
_MARKED = ("working", "work", "business", "percent")
_TIME_EACH = re.compile(
    r"(?:(?:\w+ )?rate\W+)?(\w+)(?: per | ?/ ?)(?:unit|piece|pc|part|ea|st|stk)\W?"
)
_PER = re.compile(r"/|per|\b(?:an?|pro)\b", re.IGNORECASE)
_WORDS = re.compile(r"[^\W_]+")


class Choice(NamedTuple):
    """A column by its place. ``unit`` is a unit of time or "%", which may be ``working`` time.

    The ``spare`` column fills its empty cells, as a requested date does for a confirmed one.
    """

    place: int
    unit: str = ""
    working: bool = False
    spare: int = -1


@lru_cache(maxsize=4096)
def _readings(header: str) -> dict[str, tuple[str, bool]]:
    """The names that a header may be once its unit is cut off, each with that unit."""
    text = re.sub("(?<=[a-z])(?=[A-Z])", " ", header[:200]).replace("#", " no ")
    words = _WORDS.findall(folded(text.replace("%", " percent ")))
    found, unit, working = {squashed(" ".join(words)): ("", False)}, "", False
    while len(words) > 1 and (words[-1] in (*UNITS, *_MARKED) or words[-1] in _QUIET.split()):
        word = words.pop()
        if word in UNITS and unit and unit != "%":
            break  # Two units, as in "hours per day", are not understood.
        unit = "%" if word == "percent" else unit or (word if word in UNITS else "")
        working |= word in _MARKED[:3]
        found.setdefault(squashed(" ".join(words)), (unit, working))
    if len(words) > 1 and words[0] in UNITS and len(words[0]) > 2:  # "Days late"
        found.setdefault(squashed(" ".join(words[1:])), (words[0], False))
    if (each := _TIME_EACH.fullmatch(folded(header[:200]))) and each[1] in UNITS:
        # NetSuite's "Run Rate (Min/Unit)" is a time, whatever it is called.
        found = {name: how for name, how in found.items() if not name.endswith("rate")}
        found["timeperunit"] = (each[1], False)
    if line := OF_A_LINE.match(header):
        found = found | {k: v for k, v in _readings(header[line.end() :]).items() if k not in found}
    return found


def _fit(section: str, key: str, header: str) -> tuple[int, str, bool] | None:
    """How far down a key's names a header stands, and its unit."""
    readings, kind = _readings(header), kind_of(section, key)
    for rank, name in enumerate(column_names(section)[key]):
        if name in readings:
            unit, working = readings[name]
            whole = name in (next(iter(readings)), squashed(OF_A_LINE.sub("", header)))
            timed = kind in ("duration", "rate", "loss", "spoilage")
            if key == "rate" and not _PER.search(header):
                unit = ""  # "Rate (hours)" may as well be the hours that a unit takes.
            if whole or timed or (not unit and (kind != "name" or header.endswith(")"))):
                own = header == key and key in ("name", "id")
                return -1 if own else rank, unit or FIXED_UNITS.get(name, ""), working
    return None


def is_known(section: str, header: str) -> bool:
    """Whether a header names some key of a section."""
    readings, keys = _readings(header), column_names(section)
    return not _all_names(section).isdisjoint(readings) and any(
        _fit(section, key, header) for key in keys
    )


@cache
def _all_names(section: str) -> frozenset[str]:
    return frozenset(name for names in column_names(section).values() for name in names)


def choose(section: str, header: Sequence[str], told: Mapping[str, object]) -> dict[str, Choice]:
    """The column for each key: the one that the user ``told``, or else the best known one."""
    chosen = {key: _told(section, key, name, header) for key, name in told.items() if name != ""}
    fits = [
        (fit[0], order, key, Choice(place, *fit[1:]))
        for place, name in enumerate(header)
        if is_known(section, name)
        for order, key in enumerate(column_names(section))
        if key not in told and (fit := _fit(section, key, name))
    ]
    names = list(map(squashed, header))
    for sections, layout in LAYOUTS:
        if section in sections and layout.keys() <= set(names):
            for name, key in layout.items():
                fits = [fit for fit in fits if fit[3].place != names.index(name)]
                if key in column_names(section) and key not in told:
                    fits.append((-2, 0, key, Choice(names.index(name))))
    for _, _, key, choice in sorted(fits):
        if key not in chosen and all(choice.place != other.place for other in chosen.values()):
            chosen[key] = choice
    if (
        section == "use"
        and "item" in chosen
        and not {"recipe", "source", "parent"} & {*chosen, *told}
    ):
        others = [fit[3] for fit in sorted(fits) if fit[2] == "item" and fit[3] != chosen["item"]]
        chosen |= {"parent": others[0]} if others else {}
    taken = {choice.place for choice in chosen.values()}
    for _, _, key, other in sorted(fits, reverse=True):
        if key in ("due", "arrives") and other.place not in taken:
            chosen[key] = chosen[key]._replace(spare=other.place)
    for key, rival in (("arrives", "leaves"), ("rate", "time_per_unit")):
        if (key in told) != (rival in told) and told.get(key, told.get(rival)) != "":
            chosen.pop(rival if key in told else key, None)
    return dict(sorted(chosen.items(), key=lambda entry: entry[1].place))


def _told(section: str, key: str, name: object, header: Sequence[str]) -> Choice:
    """A column by its name or number. A unit may follow, as in "LT (weeks)"."""
    field, keys = f"columns.{section}.{key}", column_names(section)
    if key not in keys:
        raise bad_value(field, name, f"unknown key; use one of: {', '.join(keys)}")
    if str(name) not in header and type(name) is int and 0 < name <= len(header):
        name = header[name - 1]
    readings = _readings(str(name))
    unit, working = list(readings.values())[-1]
    places = [at for at, own in enumerate(header) if folded(own) == folded(name)]
    for wanted in readings:
        places += [at for at, own in enumerate(header) if next(iter(_readings(own))) == wanted]
    if not places:
        cure = f"there is no such column; use one of: {listing(header, 60)}"
        raise bad_value(field, name, cure)
    return Choice(places[0], unit or FIXED_UNITS.get(squashed(str(name)), ""), working)


def resembled(section: str, header: str, keys: Sequence[str]) -> str | None:
    """The key that a column which was passed over looks like, if any."""
    name = squashed(header)
    for key in keys:
        own, names = squashed(key), column_names(section)[key]
        within = own in name and kind_of(section, key) not in ("name", "when") and len(own) > 4
        if within or get_close_matches(name, [n for n in names if n[:1] == name[:1]], 1, 0.85):
            return key
    return None
