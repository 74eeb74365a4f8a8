"""What the user may say about a shipment file. All of it is optional."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from relot.sim.errors import InputError, bad_value, checked_count, checked_number, suggestion

Where = str | Sequence[str] | Mapping[str, object]

ROLES = {
    "promised": "promised date",
    "arrived": "arrival date",
    "delay": "delay",
    "shipped": "shipped quantity",
    "received": "received quantity",
    "loss": "loss",
    "missing": "missing quantity",
}
DAYS_IN = {"minutes": 1 / 1440, "hours": 1 / 24, "days": 1.0, "weeks": 7.0, "years": 365.0}
_UNIT_WORDS = {
    "minutes": "min mins minute minutes minuten minutos",
    "hours": "h hr hrs hour hours std stunden heures horas",
    "days": "d day days tag tage tagen jour jours dia dias giorni dagen",
    "weeks": "w wk wks week weeks woche wochen semaines semanas",
    "years": "yr yrs year years",
}
_EITHER = {
    "only": ("delays", "losses"),
    "loss_unit": ("share", "percent"),
    "blanks": ("zero", "skip"),
    "decimal": ("point", "comma"),
}
TIME_UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}


@dataclass(frozen=True)
class Options:
    """The keyword arguments of ``read_history``, checked and hashable."""

    sheet: str | None = None
    header_row: int | None = None
    promised: str | None = None
    arrived: str | None = None
    delay: str | None = None
    shipped: str | None = None
    received: str | None = None
    loss: str | None = None
    missing: str | None = None
    delay_unit: str | None = None
    loss_unit: str | None = None
    blanks: str | None = None
    only: str | None = None
    where: tuple[str, ...] = ()
    group_by: tuple[str, ...] = ()
    max_delay: float | None = None
    date_format: tuple[str, ...] = ()
    decimal: str | None = None
    encoding: str | None = None
    by: str | None = None

    @classmethod
    def given(cls, arguments: Mapping[str, Any]) -> "Options":
        """From the arguments of a call or the keys of a scenario, which may hold others too."""
        own = {each.name: arguments[each.name] for each in fields(cls)}
        own |= {name: _texts(name, own[name]) for name in ("group_by", "date_format")}
        own["where"] = _conditions(own["where"])
        return cls(**own)

    def __post_init__(self) -> None:
        for field in (*ROLES, "delay_unit", "only", "sheet", "decimal", "encoding", "by"):
            if not isinstance(value := getattr(self, field), str | None):
                raise bad_value(flag(field), value, "give text")
        self._check_words()
        if self.header_row is not None:
            checked_count("--header-row", self.header_row, most=10_000, least=0)
        if self.max_delay is not None:
            checked_number("--max-delay", self.max_delay, positive=True)
        if len(self.date_format) > 2:
            raise InputError("give --date-format once, or twice: for promised, then for arrived")
        if self.delay and (self.promised and self.arrived):
            raise InputError("give --delay, or --promised and --arrived, but not all three")
        if self.loss and (self.shipped or self.received):
            raise InputError("give --loss, or --shipped and --received, but not both")
        if self.missing and (self.loss or self.received):
            raise InputError("give one of --received, --missing and --loss")

    def _check_words(self) -> None:
        if self.delay_unit is not None:
            if (unit := TIME_UNITS.get(self.delay_unit.strip().lower())) is None:
                cure = suggestion(self.delay_unit, DAYS_IN)
                raise bad_value("--delay-unit", self.delay_unit, cure)
            object.__setattr__(self, "delay_unit", unit)
        if self.decimal in (".", ","):
            object.__setattr__(self, "decimal", "point" if self.decimal == "." else "comma")
        for field, (one, other) in _EITHER.items():
            if (word := getattr(self, field)) not in (None, one, other):
                raise bad_value(flag(field), word, f"use {one!r} or {other!r}")

    @property
    def named(self) -> dict[str, str]:
        """The columns that the user named, by role."""
        return {role: name for role in ROLES if (name := getattr(self, role)) is not None}


def nouns(dated: bool) -> dict[str, str]:
    """What each role is called. Without dates, the first two are durations."""
    times = {} if dated else {"promised": "planned time", "arrived": "actual time"}
    return ROLES | times | {"date": "order of shipments"}


def flag(field: str) -> str:
    """An option as the command line spells it."""
    return "--" + field.replace("_", "-")


def _texts(field: str, value: object) -> tuple[str, ...]:
    """One text or several, as a tuple."""
    if value is None:
        return ()
    if isinstance(value, str):
        return (value,)
    if isinstance(value, list | tuple) and all(isinstance(item, str) for item in value):
        return tuple(value)
    raise bad_value(flag(field), value, "give text, or a list of texts")


def _conditions(where: Where | None) -> tuple[str, ...]:
    """Filters as ``COLUMN=VALUE`` texts, from those or from a mapping of column to values."""
    if not isinstance(where, Mapping):
        return _texts("where", where)
    found = []
    for name, given in where.items():
        values = given if isinstance(given, list | tuple | set | frozenset) else [given]
        if not values:
            raise bad_value("--where", given, "give at least one value")
        found += [f"{name}={value}" for value in sorted(values, key=str)]
    return tuple(found)
