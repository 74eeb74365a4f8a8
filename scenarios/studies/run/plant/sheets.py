"""A plant's plan as the sheets of a workbook, and the record by which edits to them are found."""

import base64
import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

from relot.scenarios.files.scenario import PlantScenario
from relot.scenarios.output.words import printable
from relot.scenarios.studies.run.plant.facts import Facts
from relot.sim.errors import InputError
from relot.sim.limits import DAYS_PER_YEAR
from relot.sim.plant import PlantPlan, PlantResult
from relot.sim.plant.wording import to_minute

FORMAT = 1
RECORD_SHEET = "relot"
RECORD_TITLE = "By this sheet, relot run --plan finds your edits. Leave it as it is."
_CELL_LENGTH = 30_000

Value = str | float | date | None
Rows = list[list[Value]]

COLUMNS: dict[str, dict[str, int]] = {
    "Changes": {"Act by": 12, "Id": 14, "What to do": 90, "Proposed": 10},
    "Jobs": {"Id": 14, "Recipe": 26, "Quantity": 10, "Planned start": 17, "Item": 22, "Line": 16}
    | {"Starts": 17, "Ends": 17, "Undisrupted end": 17, "Status": 18},
    "Purchases": {"Id": 14, "Source": 28, "Quantity": 10, "Planned to leave": 17, "Item": 22}
    | {"Supplier": 22, "Leaves": 17, "Arrives": 17, "Received": 10, "Undisrupted arrival": 17}
    | {"Status": 18},
    "Order dates": {"Id": 14, "Cancel": 9, "Serve as if due": 17, "Customer": 20, "Item": 22}
    | {"Quantity": 10, "Due": 17, "Complete": 17, "Days late": 9, "Days late undisrupted": 12}
    | {"Given up": 9, "Cause": 90},
    "Calls": {"Who": 28, "Is a": 10, "About": 100},
}
"""Each sheet's columns, with their widths."""
EDITABLE = {
    "Jobs": ("jobs", {"Recipe": "recipe", "Quantity": "quantity", "Planned start": "start"}),
    "Purchases": (
        "shipments",
        {"Source": "source", "Quantity": "quantity", "Planned to leave": "leaves"},
    ),
    "Order dates": ("orders", {"Cancel": "cancelled", "Serve as if due": "promised"}),
}
"""For each sheet that can be edited: its part of a plan, and the field behind each such column."""


def sheets(facts: Facts) -> dict[str, Rows]:
    """The rows of each sheet."""
    result, network, usual = facts.result, facts.network, facts.result.undisrupted
    changed = {change.id: "changed" if change.before else "new" for change in result.changes}

    def when(years: float | None, *, end: bool = False) -> Value:
        if years is None or (moment := to_minute(years, facts.start)) is None:
            return None if years is None else years * DAYS_PER_YEAR
        return (moment - timedelta(days=end)).date() if moment.time() == time() else moment

    def status(row: Any) -> str:
        marks = [changed.get(row.id), row.proposed and "proposed", row.firm and "firm"]
        return ", ".join(filter(None, marks))

    rows: dict[str, Rows] = {name: [] for name in COLUMNS}
    for step in facts.changes:
        by = when(step.act_by)
        by = by.date() if isinstance(by, datetime) else by
        rows["Changes"].append([by, step.id, step.text, "yes" * step.proposed])
    ends = {job.id: job.finish for job in usual.jobs}
    for job, run in zip(result.plan.jobs, result.jobs, strict=True):
        recipe = network.recipes[job.recipe]
        times = when(run.start), when(run.finish, end=True), when(ends.get(job.id), end=True)
        planned = job.id, job.recipe, _amount(job.quantity), when(job.start)
        rows["Jobs"].append([*planned, recipe.item, recipe.line, *times, status(job)])
    arrivals = {each.id: each.arrival for each in usual.shipments}
    for each, trip in zip(result.plan.shipments, result.shipments, strict=True):
        source = network.sources[each.source]
        planned = each.id, each.source, _amount(each.quantity), when(each.leaves)
        fate = when(trip.departure), when(trip.arrival), _amount(trip.received)
        last = when(arrivals.get(each.id)), status(each)
        rows["Purchases"].append([*planned, source.item, source.supplier, *fate, *last])
    for order, now, before in zip(result.plan.orders, result.orders, usual.orders, strict=True):
        decided = _amount(now.cancelled - now.expired), when(order.promised, end=True)
        what = order.customer, order.item, _amount(order.quantity)
        dates = when(order.due, end=True), when(now.delivered, end=True)
        late = (_amount(round(facts.late_by(times) * DAYS_PER_YEAR, 9)) for times in (now, before))
        last = _amount(now.expired), facts.cause(order.id) or ""
        rows["Order dates"].append([order.id, *decided, *what, *dates, *late, *last])
    rows["Calls"] = [[call.name, call.kind, text] for call in facts.calls for text in call.say]
    return rows


def _amount(value: float) -> float:
    return round(value) if abs(value - round(value)) < 1e-6 else value


def plain(value: object) -> str:
    """A cell in a form that is the same after a spreadsheet has saved it again."""
    if isinstance(value, date):
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        late = moment > datetime.max - timedelta(minutes=1)
        return f"{moment + timedelta(seconds=0 if late else 30):%Y-%m-%d %H:%M}"
    if isinstance(value, int | float):
        return f"{value:.11g}"
    return "" if value is None else " ".join(printable(value).split())


class Decision(NamedTuple):
    """What a policy changed at one ``time``, as `manual` takes it, and the order of all rows."""

    time: float
    rows: dict[str, dict[str, dict[str, Any]]]
    order: list[str]


class Record(NamedTuple):
    """What was written: of which ``plant`` and ``trouble``, its exact plan, and its cells."""

    scenario: str
    plant: str
    trouble: str
    harm: float
    decisions: Sequence[Decision]
    cells: Mapping[str, list[list[str]]]

    def packed(self) -> list[str]:
        """The cells of the record's sheet."""
        text = base64.b64encode(json.dumps(self).encode()).decode()
        parts = [text[at : at + _CELL_LENGTH] for at in range(0, len(text), _CELL_LENGTH)]
        return [RECORD_TITLE, f"format {FORMAT}", digest(text), *(f"x{part}" for part in parts)]

    @classmethod
    def unpacked(cls, cells: Sequence[str], cure: str) -> "Record":
        """The reverse of `packed`."""
        text, version = "".join(cell[1:] for cell in cells[3:]), "".join(cells[1:2])
        if version.startswith("format ") and version != f"format {FORMAT}":
            raise InputError(
                f"it has {version}, and this relot reads format {FORMAT}; upgrade relot"
            )
        with suppress(ValueError, TypeError):
            if digest(text) in cells[2:3]:
                record = cls(*json.loads(base64.b64decode(text)))
                return record._replace(decisions=[Decision(*each) for each in record.decisions])
        raise InputError(f"its hidden sheet {RECORD_SHEET!r} was changed; {cure}")


def digest(value: object) -> str:
    """A short checksum."""
    return "x" + hashlib.sha256(json.dumps(value, default=str).encode()).hexdigest()[:24]


def fingerprint(usual: PlantResult) -> str:
    """What tells one plant's undisrupted plan from another's. Prices are no part of it."""
    rows = sorted([*map(plain, row[:3]), f"{row[3]:z.8f}"] for row in usual.plan.queue())
    return digest([usual.network.start, rows])


def trouble_mark(scenario: PlantScenario) -> str:
    """What tells one scenario's trouble from another's."""
    parts = (*scenario.disruptions, *scenario.closures, *scenario.outages)
    return digest([list(map(plain, vars(part).values())) for part in parts])


def decisions(result: PlantResult) -> Iterable[Decision]:
    """The first replan, and each later one that changed something."""
    if not result.replans:
        rows = {part: dict[str, Any]() for part, _ in EDITABLE.values()}
        yield Decision(0.0, rows, [])
    for state, plan in result.replans:
        if not state.earlier_replans or plan.queue() != state.plan.queue():
            rows = {
                part: _differences(state.plan, plan, part, list(fields.values()))
                for part, fields in EDITABLE.values()
            }
            order = [job.id for job in plan.jobs] + [each.id for each in plan.shipments]
            yield Decision(state.time, rows, order)


def _differences(
    old: PlantPlan, new: PlantPlan, part: str, fields: list[str]
) -> dict[str, dict[str, Any]]:
    before, found = {row.id: row for row in getattr(old, part)}, {}
    for row in getattr(new, part):
        was = before.pop(row.id, None)
        values = {f: getattr(row, f) for f in fields if getattr(was, f, ...) != getattr(row, f)}
        if values.get("promised", 0) is None:
            values["promised"] = row.due
        if values:
            found[row.id] = values
    return found | {row: {"quantity": 0} for row in before}
