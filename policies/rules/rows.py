"""The rows that a user gives `manual` for a plant, with the keys of a scenario file."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import Any

from relot.sim.errors import LARGEST_NUMBER, InputError, bad_value, checked_number, suggestion
from relot.sim.limits import DAYS_PER_YEAR
from relot.sim.model.plan import Row
from relot.sim.plant import Job, PlantPlan, PlantState, Shipment

Rows = Sequence[Mapping[str, Any]]

_KEYS = {
    "jobs": ("id", "recipe", "quantity", "start"),
    "shipments": ("id", "source", "quantity", "leaves", "arrives"),
    "orders": ("id", "cancelled", "promised"),
}
_DAY = 1 / DAYS_PER_YEAR
_SECOND = _DAY / 86_400  # A spreadsheet keeps a time no closer than this.


def checked_rows(section: str, rows: object) -> Rows:
    """The rows without their empty cells, if each is a table of known keys."""
    keys = _KEYS[section]
    if not isinstance(rows, list | tuple) or not all(isinstance(row, Mapping) for row in rows):
        cure = f"give a list of rows, each a table with some of: {', '.join(keys)}"
        raise bad_value(f"policy.{section}", rows, cure)
    for number, row in enumerate(rows, 1):
        for key, value in row.items():
            if key not in keys:
                cure = f"a plan has no such key; {suggestion(str(key), keys)}"
                raise bad_value(f"policy.{section}, row {number}: {key}", value, cure)
    return [{k: value for k, value in row.items() if value not in (None, "")} for row in rows]


def edited(state: PlantState, sections: Mapping[str, Rows]) -> PlantPlan:
    """The plan in force, with these rows changed or added."""
    plan, changed = state.plan, {}
    taken = state.ids(plan) | {row.get("id") for rows in sections.values() for row in rows}
    for section, rows in sections.items():
        listed = {row.id: row for row in getattr(plan, section)}
        folded = {_folded(name): row for name, row in listed.items()}
        for number, cells in enumerate(rows, 1):
            name = str(cells.get("id", f"new {section[:-1]} {number}")).strip()
            while "id" not in cells and name in taken:
                name += "+"
            old = listed.get(name) or folded.get(_folded(name))
            try:
                if section == "orders":
                    row = _order(state, old, name, cells)
                else:
                    row = _supply(state, section, old, name, cells)
                if row.id in changed:
                    raise bad_value("id", name, "an earlier row has it too; give it once")
            except InputError as error:
                raise InputError(f"policy.{section}, row {number}: {error}") from None
            changed[row.id] = row
    return plan.with_rows(*changed.values())


def _folded(name: object) -> str:
    return " ".join(str(name).split()).casefold()


def _nearest(name: str, rows: Iterable[Row]) -> str:
    ids = [row.id for row in rows]
    hint = suggestion(name, ids)
    return hint if len(hint) < 200 else f"give one such as {ids[0]!r}"


def _order(state: PlantState, old: Any, name: str, cells: Mapping[str, Any]) -> Any:
    if old is None:
        cure = f"there is no such order; {_nearest(name, state.plan.orders)}"
        raise bad_value("id", cells.get("id"), cure)
    if "promised" in cells:
        time = _time(state, "promised", cells["promised"])
        same = [t for t in (old.promised, old.due) if t is not None and abs(t - time) <= _SECOND]
        old = old._replace(promised=same[0] if same else time)
    return old._replace(
        cancelled=checked_number("cancelled", cells.get("cancelled", old.cancelled))
    )


def _supply(state: PlantState, section: str, old: Any, name: str, cells: Mapping[str, Any]) -> Any:
    kind = Job if section == "jobs" else Shipment
    ways: Mapping[str, Any] = state.network.recipes if kind is Job else state.network.sources
    _, way_key, _, time_key = kind._fields[:4]
    if "arrives" in cells and "leaves" in cells:
        raise bad_value("arrives", cells["arrives"], "give either this or leaves")
    given = "arrives" if "arrives" in cells else time_key
    if old is None and (missing := [k for k in (way_key, "quantity", given) if k not in cells]):
        cure = f"a new row needs {', '.join(missing)} too"
        if "id" in cells and (listed := getattr(state.plan, section)):
            cure += f"; if you meant a listed one, {_nearest(name, listed)}"
        raise bad_value("id", name, cure)
    if (way := str(cells[way_key]) if way_key in cells else old[1]) not in ways:
        if not (alike := [each for each in ways if _folded(each) == _folded(way)]):
            raise bad_value(way_key, way, suggestion(way, ways))
        way = alike[0]
    quantity = checked_number("quantity", cells["quantity"]) if "quantity" in cells else old[2]
    if given not in cells:
        return kind(old.id, way, quantity, *old[3:])
    lead_time = ways[way].lead_time if given == "arrives" else 0.0
    time = _time(state, given, cells[given]) - lead_time
    if old is not None and abs(time - old[3]) <= _SECOND:
        time = old[3]
    elif time < state.time and quantity:
        # A date that is today, or the first on which goods can be here, means at once.
        if (state.time + lead_time + _SECOND) // _DAY > (time + lead_time + _SECOND) // _DAY:
            soonest = state.network.when(state.time + lead_time)
            raise bad_value(given, cells[given], f"that is too soon; give {soonest} or later")
        time = state.time
    return kind(old.id if old else name, way, quantity, time, *(old[4:] if old else ()))


def _time(state: PlantState, key: str, value: Any) -> float:
    """A date, a date and time, or years as a number. A bare promised date means its end."""
    if isinstance(value, str):
        for kind in (datetime, date) if ":" in value else (date,):
            with suppress(ValueError, AttributeError):
                value = kind.fromisoformat(value.strip())
        if isinstance(value, str):
            raise bad_value(key, value, "give a date such as 2027-03-09 or 2027-03-09 14:00")
    if not isinstance(value, date):
        return checked_number(key, value, least=-LARGEST_NUMBER)
    if (start := state.network.start) is None:
        raise bad_value(key, value, "the plant has no start date; give years as a number")
    if not isinstance(value, datetime):
        return ((value - start).days + (key == "promised")) / DAYS_PER_YEAR
    since = value.replace(tzinfo=None) - datetime(start.year, start.month, start.day)
    return since / timedelta(days=DAYS_PER_YEAR)
