"""What the page asks, and the scenario that this stands for."""

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, StringConstraints

from relot.scenarios.files.scenario import PlantScenario, Scenario
from relot.sim import DAYS_PER_YEAR
from relot.sim.limits import MAX_YEARS
from relot.sim.plant.wording import day, goods

Kind = Literal["shipment", "supplier", "lane", "line", "site"]

_SECTIONS = {"shipment": "disruption", "lane": "closure"}  # the other kinds have outages
_CHAIN_SHIPMENTS = 12


class Trouble(BaseModel):
    """A delay and loss to a shipment or a ``quantity`` of it, or a stop from day ``after`` on."""

    kind: Kind
    name: str
    days: float = Field(0, ge=0, le=MAX_YEARS * DAYS_PER_YEAR)
    loss: float = Field(0, ge=0, le=1)
    quantity: float | None = Field(None, gt=0)
    after: float = Field(0, ge=-MAX_YEARS * DAYS_PER_YEAR, le=MAX_YEARS * DAYS_PER_YEAR)
    known: date | None = None


class Policy(BaseModel):
    """A built-in policy and its options. The page can name no other, so it can run no code."""

    model_config = ConfigDict(extra="allow")

    name: Literal["wait", "manual", "optimize"] = "wait"


class Question(BaseModel):
    """A source, how its columns are read, trouble in place of the listed, and the policy.

    The chart lays out the rows in ``focus``, and the exposure is to failures of ``outage`` days.
    """

    source: str
    columns: dict[Annotated[str, StringConstraints(pattern=r"^columns\.\w+\.\w+$")], str] = {}
    trouble: list[Trouble] = Field([], max_length=100)
    policy: Policy = Policy()
    focus: list[str] = Field([], max_length=10)
    outage: int = Field(14, ge=1, le=365)


def what_if(scenario: Scenario, question: Question) -> Scenario:
    """The scenario with the question's trouble and policy, and without random trouble."""
    sections: dict[str, list[Any]] = {"disruption": [], "closure": [], "outage": []}
    replaced = {(each.kind, each.name) for each in question.trouble}
    for each, row in _listed(scenario):
        if (each.kind, each.name) not in replaced:
            sections[_SECTIONS.get(each.kind, "outage")].append(row)
    for each in question.trouble:
        if each.days or each.loss:
            sections[_SECTIONS.get(each.kind, "outage")].append(_row(scenario, each))
    changes: dict[str, object] = {"policy": question.policy.model_dump()}
    sections |= {"risk": [], "history": []}
    for section, rows in sections.items():
        if rows or section in scenario.document:
            changes[section] = rows or None
    return scenario.replace(changes)


def _row(scenario: Scenario, trouble: Trouble) -> dict[str, object]:
    def when(days: float) -> object:
        if scenario.start is None:
            return f"{days:.6f} days"
        return datetime.combine(scenario.start, time()) + timedelta(minutes=round(days * 1440))

    plant, row = isinstance(scenario, PlantScenario), dict[str, object]()
    if plant or trouble.kind == "shipment":
        row[trouble.kind] = trouble.name
        row |= {"known": trouble.known} if trouble.known else {}
    if trouble.kind == "shipment":
        row |= {"quantity": trouble.quantity} if trouble.quantity else {}
        return row | {"delay": f"{round(trouble.days, 6):f} days", "loss": f"{trouble.loss:.4%}"}
    return row | {"from": when(trouble.after), "to": when(trouble.after + trouble.days)}


def _listed(scenario: Scenario) -> list[tuple[Trouble, Any]]:
    """The scenario's own trouble, each with its row."""

    def rows(section: str) -> list[Any]:
        found = scenario.document.get(section) or []
        return [found] if isinstance(found, dict) else found

    def trouble(kind: Any, name: object, length: float, known: float | None, **more: Any) -> Any:
        start, days = scenario.start, round(length * DAYS_PER_YEAR, 6)
        heard = start + timedelta(days=known * DAYS_PER_YEAR + 1e-6) if start and known else None
        return Trouble(kind=kind, name=str(name), days=days, known=heard, **more)

    listed = []
    for hit, row in zip(scenario.disruptions, rows("disruption"), strict=False):
        more = {"loss": hit.loss, "quantity": getattr(hit, "quantity", None)}
        listed.append((trouble("shipment", hit.shipment, hit.delay, hit.known, **more), row))
    outages = scenario.outages if isinstance(scenario, PlantScenario) else ()
    sections: dict[str, Sequence[Any]] = {"closure": scenario.closures, "outage": outages}
    for section, stops in sections.items():
        for stop, row in zip(stops, rows(section), strict=False):
            kind = next(k for k in ("lane", "line", "supplier", "site") if getattr(stop, k, ""))
            after, length = round(stop.start * DAYS_PER_YEAR, 6), stop.end - stop.start
            listed.append(
                (trouble(kind, getattr(stop, kind), length, stop.known, after=after), row)
            )
    return listed


def choices(scenario: Scenario) -> dict[str, Any]:
    """What can be hit, and what the scenario says is hit. ``arrives`` is a shipment's day."""
    start, targets = scenario.start, list[tuple[str, str, str, float]]()
    if isinstance(scenario, PlantScenario):
        network, usual = scenario.plant.network, scenario.plant.undisrupted
        for row, times in zip(usual.plan.shipments, usual.shipments, strict=True):
            label = f"{row.id}: {goods(row, network)}, due {day(times.arrival, start)}"
            targets.append(("shipment", row.id, label, times.arrival))
        for kind, names in (
            ("supplier", [source.supplier for source in network.sources.values()]),
            ("lane", [source.lane for source in network.sources.values()]),
            ("line", list(network.lines)),
            ("site", [item.site for item in network.items.values()]),
        ):
            targets += [(kind, name, name, 0.0) for name in dict.fromkeys(names) if name]
    else:
        for cycle in sorted(
            {*range(1, _CHAIN_SHIPMENTS + 1), *(h.shipment for h in scenario.disruptions)}
        ):
            due = scenario.chain.cycle_start(cycle)
            targets.append(
                ("shipment", str(cycle), f"Shipment {cycle}, due {day(due, start)}", due)
            )
        targets.append(("lane", "link", "The link", 0.0))
    return {
        "name": scenario.name,
        "plant": isinstance(scenario, PlantScenario),
        "start": start and start.isoformat(),
        "targets": [
            {"kind": kind, "name": name, "label": label, "arrives": years * DAYS_PER_YEAR}
            for kind, name, label, years in targets
        ],
        "listed": [each.model_dump(mode="json") for each, _ in _listed(scenario)],
    }
