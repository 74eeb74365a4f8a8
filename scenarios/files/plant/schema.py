"""The sections and keys of format 2, and the entries of a section with their values checked."""

import re
from collections.abc import Callable, Iterator, Mapping
from datetime import date, datetime, time, timedelta
from functools import partial
from typing import Any

from relot.scenarios.files.document import Document
from relot.scenarios.files.plant.findings import Level, Reading
from relot.scenarios.files.plant.hours import parse_holidays, parse_hours
from relot.scenarios.files.schema import parse_text
from relot.scenarios.tables import units
from relot.scenarios.tables.names import folded, text_of
from relot.sim.errors import InputError, bad_value, shown
from relot.sim.limits import DAYS_PER_YEAR, MAX_YEARS

FORMAT = 2
MAX_ROWS = 200_000
"""The most rows in one section, and the most orders that all steady demand may come to."""

_COSTS = "backorder_cost lost_sale_cost patience"
KEYS = {
    section: (tuple(tuple(keys.split("|")) for keys in needed.split()), tuple(optional.split()))
    for section, needed, optional in (
        ("item", "name", f"site stock safety_stock holding_cost {_COSTS}"),
        ("stock", "item quantity", "site safety_stock"),
        ("calendar", "name hours", "holidays"),
        ("line", "name", "site calendar"),
        (
            "recipe",
            "item line rate|time_per_unit",
            "name setup_time setup_cost uses minimum multiple",
        ),
        (
            "source",
            "item lead_time",
            "name supplier lane site from uses order_cost premium minimum multiple available "
            "holding_cost notice spoilage",
        ),
        ("use", "recipe|source|parent item quantity", ""),
        ("job", "recipe|item quantity start", "id line made firm"),
        ("shipment", "source|item quantity arrives|leaves", "id supplier site firm"),
        ("order", "item quantity due", f"id site customer {_COSTS}"),
        ("demand", "item rate every until", f"site customer {_COSTS}"),
        ("disruption", "shipment", "delay arrives loss quantity known"),
        ("closure", "lane from to", "known"),
        ("outage", "line|supplier|site from to", "known"),
    )
}
"""For each section: the keys that it needs, each with its alternatives, and the optional ones."""

TOP_KEYS = ("format", "name", "description", "start", "policy", "risk", "history", "defaults")
READING_KEYS = ("tables", "columns", "date_format", "decimal")
"""The keys that say how tables are read."""
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
UNITS = units.IN_A_YEAR | {
    name: count
    for names, count in (
        ("s sec secs second seconds sek", DAYS_PER_YEAR * 86_400.0),
        ("minuten", units.IN_A_YEAR["min"]),
        ("std stunde stunden", units.IN_A_YEAR["hour"]),
        ("tag tage", units.IN_A_YEAR["day"]),
        ("woche wochen", units.IN_A_YEAR["week"]),
    )
    for name in names.split()
}
_KINDS = {
    key: kind
    for kind, keys in {
        "number": "stock safety_stock lost_sale_cost setup_cost minimum multiple order_cost "
        "premium available quantity made",
        "duration": "patience setup_time time_per_unit lead_time every delay",
        "rate": "holding_cost backorder_cost rate",
        "when": "start arrives leaves due until known from to",
    }.items()
    for key in keys.split()
} | {key: key for key in ("uses", "hours", "holidays", "loss", "spoilage", "notice", "firm")}
ENDS_OF_DAY = ("due", "to", "until")
YES, NO = "true t yes y x 1 firm firmed ja oui wahr", "false f no n 0 - nein non falsch"


def is_plant(document: Document) -> bool:
    """Whether a file is of format 2. One that does not say is, if it has items."""
    if "format" in document:
        return document["format"] in (FORMAT, str(FORMAT))
    return any(key in document for key in ("item", "tables"))


def keys_of(section: str) -> list[str]:
    """All keys of a section, with those that it needs first."""
    needed, optional = KEYS[section]
    return [*(key for keys in needed for key in keys), *optional]


def kind_of(section: str, key: str) -> str:
    """What sort of value a key holds."""
    return "name" if (section, key) == ("source", "from") else _KINDS.get(key, "name")


def cure_in(error: InputError) -> str:
    """The message of an error about a nameless field, without the value that it begins with."""
    return re.sub(r"""(?s)^ = (?:'.*?'|".*?"|.*?): """, "", str(error), count=1)


class Entry(dict[str, Any]):
    """The sound values of one row, in years and per year. ``written`` holds them as given."""

    def __init__(self, reading: Reading, section: str, number: int, written: Document) -> None:
        self.reading, self.section, self.number, self.written = reading, section, number, written
        self.sound = True

    def note(self, level: Level, key: str, cure: str, value: object = None) -> None:
        """Note a fault or a doubt about one key."""
        value = self.written.get(key) if value is None else value
        self.reading.add(level, cure, self.section, self.number, key, value)
        self.sound &= level != "fault"

    def named(self, key: str, known: Mapping[str, str], section: str = "") -> str | None:
        """The name in ``key`` as its own section spells it, if it is given and known."""
        if key not in self:
            return None
        name = known.get(wanted := folded(self[key]))
        if name is None:
            name = next(filter(None, map(known.get, _other_spellings(wanted))), None)
        if name is not None:
            self[key] = name
        elif (section or key) in self.reading.unread:
            self.sound = False
        else:
            cure = self.reading.nearest(self[key], known)
            self.note("fault", key, f"there is no such {section or key}; {cure}")
        return name

    def only(self, *keys: str) -> Document:
        """Those of these keys that the row has."""
        return {key: self[key] for key in keys if key in self}


def _other_spellings(name: str) -> Iterator[str]:
    """Odoo's "[code] description", NetSuite's "group : name", and SAP's padding to 18 digits."""
    if name.startswith("["):
        yield name[1:].partition("] ")[0]
    yield name.rpartition(" : ")[2]
    if name.isdecimal():
        yield name.lstrip("0") if len(name) == 18 else name.zfill(18)


def entries(document: Document, section: str, reading: Reading) -> list[Entry]:
    """A section's rows, filled from its defaults. Each wrong value is noted and left out."""
    start, rows = document.get("start"), document.get(section, [])
    parsers = {key: _parser(kind_of(section, key), key, start) for key in keys_of(section)}
    defaults = _defaults(document, section, parsers, reading)
    found, seen = [], dict[tuple[str, str], object]()
    for number, row in enumerate(rows, 1):
        if not isinstance(row, dict):
            reading.add("fault", "give a table of keys and values", section, number, value=row)
            continue
        row = {key: value for key, value in row.items() if value != ""}
        taken = {
            key for keys in KEYS[section][0] if not row.keys().isdisjoint(keys) for key in keys
        }
        row |= {k: v for k, v in defaults.items() if k not in row and k not in taken}
        found.append(entry := Entry(reading, section, number, row))
        for key, value in row.items():
            if key not in parsers:
                cure = reading.nearest(key, {key: key for key in parsers})
                entry.note("fault", key, f"unknown key; {cure}")
                continue
            try:
                if type(value) is not str:
                    entry[key] = parsers[key]("", value)
                elif (key, value) in seen:
                    entry[key] = seen[key, value]
                else:
                    entry[key] = seen[key, value] = parsers[key]("", value)
            except InputError as error:
                entry.note("fault", key, cure_in(error))
            else:
                _doubt_bare(entry, key, value)
        for keys in KEYS[section][0]:
            given = [key for key in keys if key in row]
            if not given and not reading.unread.isdisjoint(f"{section}.{key}" for key in keys):
                entry.sound = False
            elif not given:
                entry.note("fault", keys[0], f"this is missing; give {' or '.join(keys)}")
            elif len(given) > 1 and "item" not in keys:
                entry.note("fault", given[1], f"give only one of {' and '.join(given)}")
    return found


def _defaults(
    document: Document, section: str, parsers: Mapping[str, Any], reading: Reading
) -> Document:
    sound = {}
    for key, value in document.get("defaults", {}).get(section, {}).items():
        with reading.catching():
            field = f"defaults.{section}.{key}"
            if key not in parsers:
                cure = reading.nearest(key, {key: key for key in parsers})
                raise bad_value(field, value, f"unknown key; {cure}")
            parsers[key](field, value)
            sound[key] = value
    return sound


def _doubt_bare(entry: Entry, key: str, value: object) -> None:
    kind = _KINDS.get(key)
    if kind in ("duration", "when") and isinstance(entry[key], float):
        if warning := units.bare_time_warning("", value):
            entry.note("doubt", key, "this " + warning[warning.index("has no unit") :])
    elif key == "loss" and str(value).strip() == "1":
        entry.note("doubt", key, 'this has no % sign, so all is lost. Write "1%" or "100%"')


def _parser(kind: str, key: str, start: date | None) -> Callable[[str, object], Any]:
    return (
        partial(years_to, start=start, end=key in ENDS_OF_DAY) if kind == "when" else PARSERS[kind]
    )


def is_bare_date(value: object) -> bool:
    """Whether a date has no time of day."""
    if isinstance(value, str):
        return not re.search(r"\d:\d|\dT\d|\d ?[ap]\.?m\b", value, re.IGNORECASE)
    return not isinstance(value, datetime)


def years_to(field: str, value: object, start: date | None, end: bool = False) -> float:
    """A date or a time from the start, in years. A bare date is its day's start, or its ``end``."""
    when = units.parse_when(field, value)
    if isinstance(when, datetime):
        since = when - datetime.combine(start or when, time())
        since += timedelta(days=end and is_bare_date(value))
        when = since / timedelta(days=DAYS_PER_YEAR)
    if abs(when) > MAX_YEARS:
        raise bad_value(field, value, f"give a time within {MAX_YEARS} years of the start")
    return when


def _duration(field: str, value: object) -> float:
    if (years := units.parse_duration(field, value, UNITS)) > MAX_YEARS:
        raise bad_value(field, value, f"give a time of at most {MAX_YEARS} years")
    return years


def _name(field: str, value: object) -> str:
    if not (name := " ".join(parse_text(field, value) and text_of(value).split())):
        raise bad_value(field, value, "give a name")
    return name


def _uses(field: str, value: object) -> dict[str, float]:
    if not isinstance(value, dict):
        cure = "give items and quantities, such as { motor = 1 }, or a table named use"
        raise bad_value(field, value, cure)
    return {_name(field, item): units.parse_number(shown(item), x) for item, x in value.items()}


def _flag(field: str, value: object) -> bool:
    if (word := folded(value)) not in f"{YES} {NO}".split():
        raise bad_value(field, value, "give true or false")
    return word in YES.split()


def _notice(field: str, value: object) -> str:
    if (word := folded(value)) not in ("departure", "due", "arrival"):
        raise bad_value(field, value, "give departure, due or arrival")
    return word


PARSERS: dict[str, Callable[[str, object], Any]] = {
    "name": _name,
    "number": units.parse_number,
    "duration": _duration,
    "rate": partial(units.parse_rate, units=UNITS),
    "uses": _uses,
    "hours": parse_hours,
    "holidays": parse_holidays,
    "loss": units.parse_share,
    "spoilage": units.parse_daily_share,
    "notice": _notice,
    "firm": _flag,
}
