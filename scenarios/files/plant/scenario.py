"""A plant's scenario: the plant, what goes wrong in it and the policy that answers."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

from relot.policies.loading.spec import PolicyChoice, policy_spec
from relot.scenarios.files.chain import Scenario
from relot.scenarios.files.document import Document, key_name
from relot.scenarios.files.plant.assumptions import NOTE, plant_rows
from relot.scenarios.files.plant.chance import Histories, read_chance
from relot.scenarios.files.plant.findings import Finding, Reading, listing
from relot.scenarios.files.plant.listed import listed_plan, trouble
from relot.scenarios.files.plant.parts import Names, Parts
from relot.scenarios.files.plant.schema import FORMAT, KEYS, MAX_ROWS, READING_KEYS, TOP_KEYS
from relot.scenarios.files.plant.structure import check_supply, doubt_gaps
from relot.scenarios.files.schema import parse_day, parse_text
from relot.scenarios.output.content import Table
from relot.scenarios.tables.names import folded
from relot.sim import Chain
from relot.sim.errors import InputError, bad_value
from relot.sim.plant import Outage, Plant, PlantResult

DEFAULT_POLICY = "optimize"
_BESIDE_THE_PLANT = frozenset(
    ("name", "description", "disruption", "closure", "outage", "risk", "history", "policy")
)


class _Built(NamedTuple):
    """What copies share that differ only in trouble or policy."""

    plant: Plant | None
    names: dict[str, Names]
    arrivals: dict[str, float]
    findings: list[Finding]


@dataclass(frozen=True, kw_only=True)
class PlantScenario(Scenario):
    """A checked scenario of format 2, which has a ``plant`` in place of a chain.

    Its ``document`` also holds the rows that were read from tables.
    """

    chain: Chain = field(init=False, repr=False, compare=False)
    plant: Plant = field(repr=False, compare=False)
    outages: tuple[Outage, ...] = field(repr=False)
    history: Histories | None = field(repr=False)  # type: ignore[assignment]
    document: Document = field(repr=False, hash=False)
    reading: Reading = field(repr=False, compare=False)
    built: _Built = field(repr=False, compare=False)

    def replace(self, changes: Mapping[str, object]) -> "PlantScenario":
        """A copy with keys changed, such as ``{"item.motor.stock": 50}``.

        A row is given by its number from 1, its id or its name, which may be ``name@site`` and
        may stand in square brackets. None removes a key or a row.
        """
        touched = {key_name(key.partition(".")[0]) for key in changes}
        for key in sorted(touched.intersection(READING_KEYS)):
            cure = (
                "the tables have been read; give this in the file, or to load_scenario as changes"
            )
            raise InputError(f"{key}: {cure}")
        settled = self.reading.findings[: self.reading.settled]
        reading = replace(
            self.reading, findings=settled, unread=set(), comparisons=0, within=self.within
        )
        document = changed(self.document, changes, reading, self._edited)
        shared = self.built if touched <= _BESIDE_THE_PLANT else None
        copy = plant_scenario(document, reading, shared)
        return replace(copy, working_folder=self.working_folder)

    def disrupted(self, shipment: str | None = None, **values: object) -> "PlantScenario":
        """A copy in which a shipment's disruption has these values, such as ``delay="9 days"``.

        Without a ``shipment``, the only listed disruption is meant.
        """
        known, listed = self.built.names["shipment"], [hit.shipment for hit in self.disruptions]
        if shipment is None and len(listed) != 1:
            names = listing(dict.fromkeys(listed) or known.values(), 30) or "there are none"
            raise InputError(f"say which shipment is meant, with --shipment: {names}")
        name = listed[0] if shipment is None else known.get(folded(shipment))
        if name is None:
            cure = Reading("", self.folder).nearest(str(shipment), known)
            raise bad_value("--shipment", shipment, f"there is no such shipment; {cure}")
        if name not in listed and not values.keys() & {"delay", "arrives", "loss"}:
            raise bad_value("--shipment", shipment, "say what happens to it: --delay or --loss")
        for key, rival in (("delay", "arrives"), ("arrives", "delay")):
            if key in values:
                values.setdefault(rival, None)
        number = [*listed, name].index(name) + 1
        values["shipment"] = name
        return self.replace({f"disruption.{number}.{key}": x for key, x in values.items()})

    def simulate(  # type: ignore[override]
        self, policy: PolicyChoice | None = None, cycles: int = 1
    ) -> PlantResult:
        """Simulate the listed disruptions, closures and outages. A plant has no ``cycles``."""
        chosen: Any = self.choose_policy(policy).create()
        return self.plant.simulate(chosen, self.disruptions, self.closures, self.outages)

    def assumptions(self) -> Table:
        """Everything that the scenario assumes, in words."""
        rows = [("About", self.description)] * bool(self.description)
        hits: list[Any] = [*self.disruptions, *self.closures, *self.outages]
        rows += plant_rows(self.plant, hits, self.reading.tables)
        rows += [("Risk", risk.description) for risk in self.risks]
        rows += [("History", text) for text in self.history.descriptions] if self.history else []
        return Table("Assumptions", ("Part", "Assumed"), rows, NOTE)


def _no_chain(scenario: PlantScenario) -> NoReturn:
    raise InputError(
        f"{scenario.source or scenario.name} is a plant, and this is only for the two-stage "
        "chain; give a scenario of format 1, such as paper-both"
    )


PlantScenario.chain = property(_no_chain)  # type: ignore[assignment]


def changed(
    document: Document,
    changes: Mapping[str, object],
    reading: Reading,
    edit: Callable[[Document, Mapping[str, object]], Document],
) -> Document:
    """A copy with keys changed. A row that is changed is no longer the one in its table."""
    touched = {key_name(key.partition(".")[0]) for key in changes}
    before = {key: document.get(key, [] if key in KEYS else None) for key in touched}
    before |= {key: [row] for key, row in before.items() if key in KEYS and isinstance(row, dict)}
    after = edit(before, {_by_number(before, key, x, reading): x for key, x in changes.items()})
    reading.places = dict(reading.places)
    for key in touched & reading.places.keys():
        rows = after[key] if isinstance(after.get(key), list) else []
        triples = zip(reading.places[key], before[key] or (), rows, strict=False)
        reading.places[key] = [place if old == new else None for place, old, new in triples]
    return {key: value for key, value in document.items() if key not in touched} | after


def _by_number(document: Document, key: str, value: object, reading: Reading) -> str:
    """A dotted key with a row's number in place of its name or id."""
    section, _, rest = key.partition(".")
    rows = document.get(section := key_name(section), [])
    if section not in KEYS or not rest or not isinstance(rows, list):
        return key
    rows = [row if isinstance(row, dict) else {} for row in rows]
    names = [folded(r.get("id") or r.get("name") or r.get("shipment") or "") for r in rows]
    first, *_ = parts = rest.split(".")
    if first.isdecimal() and first[0] != "0" and len(first) < 9 and int(first) <= len(rows) + 1:
        if section != "disruption" and first in names and names.index(first) + 1 != int(first):
            cure = f"this changes {section} number {first}; for the one named {first}, write "
            reading.add("doubt", f"{key}: {cure}{section}.[{first}]")
        return key
    for length in range(min(len(parts), 20), 0, -1):
        name = folded(".".join(parts[:length]))
        for each in (name, name.removeprefix("[").removesuffix("]")):
            fitting = [at for at, own in enumerate(names) if each in (own, _at_site(own, rows[at]))]
            if len(fitting) == 1:
                return ".".join([section, str(fitting[0] + 1), *parts[length:]])
    if len(parts) == 1 and len(rows) < 2:
        return f"{section}.1.{rest}"
    cure = f"say which {section}, by its own name or id, or by a number from 1 to {len(rows) + 1}"
    raise bad_value(key, value, cure)


def _at_site(name: str, row: Document) -> str:
    return f"{name}@{folded(row['site'])}" if "site" in row else name


def plant_scenario(
    document: Document, reading: Reading, built: _Built | None = None
) -> PlantScenario:
    """Check the keys and values of format 2, and raise one error for all the faults."""
    document = _tidied(document, reading)
    reading.settled = len(reading.findings)
    if built is None:
        built = _plant(document, reading)
    else:
        reading.findings += built.findings
    disruptions, closures, outages = trouble(document, built.names, built.arrivals, reading)
    risks, history = read_chance(document, built.names, reading)
    with reading.catching():
        options = dict(document.get("policy", {}))
        name = parse_text("policy.name", options.pop("name", DEFAULT_POLICY))
        policy = policy_spec(name, options, allow_code=False)
    if reading.faults or built.plant is None:
        raise reading.error()
    return PlantScenario(
        name=document.get("name") or Path(reading.source).stem or "Plant",
        description=document.get("description", ""),
        start=document.get("start"),
        plant=built.plant,
        disruptions=disruptions,
        closures=closures,
        outages=outages,
        risks=risks,
        history=history,
        policy=policy,
        source=reading.source,
        folder=reading.folder,
        document=document,
        warnings=tuple(reading.messages("doubt")),
        inputs=reading.inputs,
        within=reading.within,
        reading=reading,
        built=built,
    )


def _tidied(document: Document, reading: Reading) -> Document:
    """The document with its top keys checked. What is wrong is noted and left out."""
    tidy: Document = {"format": FORMAT}
    for key, value in document.items():
        with reading.catching(key):
            tidy[key] = _top_value(key, value, reading)
    if not (tidy.get("item") or "item" in reading.unread):
        cure = "a plant needs items, how each is got, and orders; `relot init plant.xlsx` shows how"
        reading.add("fault", f"there are no items; {cure}")
        reading.unread.add("item")
    if "start" not in tidy:
        tidy["start"] = date.today()
        if "start" not in document and "start" not in reading.unread and tidy.get("item"):
            cure = f"none is given, so the plan starts today, {date.today()}"
            cure += "; give it at the top of the file, in the settings, or with --set"
            reading.add("doubt", cure, key="start")
    return tidy


def _top_value(key: str, value: Any, reading: Reading) -> Any:
    if key in KEYS or key == "risk":
        rows = [value] if isinstance(value, dict) else value
        if not isinstance(rows, list):
            raise bad_value(key, value, f"give rows, each under [[{key}]]")
        if len(rows) > MAX_ROWS:
            raise InputError(f"{key}: {len(rows):,} rows are past the limit of {MAX_ROWS:,}")
        return [row for row in rows if row is not None]
    if key not in TOP_KEYS:
        cure = reading.nearest(key, {key: key for key in (*KEYS, *TOP_KEYS, *READING_KEYS)})
        if key in ("supplier", "manufacturer", "link"):
            cure = "it belongs to the two-stage chain, which has format = 1"
        raise InputError(f"{key}: unknown key; {cure}")
    if key in ("policy", "defaults") and not isinstance(value, dict):
        raise bad_value(key, value, f"give a table of keys and values, under [{key}]")
    for section, table in value.items() if key == "defaults" else ():
        if section not in KEYS or not isinstance(table, dict):
            cure = f"give a table such as [defaults.item], for one of: {', '.join(KEYS)}"
            raise bad_value(f"defaults.{section}", table, cure)
    if key == "format" and value not in (FORMAT, str(FORMAT)):
        raise bad_value(key, value, f"this relot reads plants of format {FORMAT}; upgrade relot")
    parse = {"name": parse_text, "description": parse_text, "start": parse_day}.get(key)
    return parse(key, value) if parse else value


def _plant(document: Document, reading: Reading) -> _Built:
    first, plant = len(reading.findings), None
    parts = Parts(document, reading)
    plan = listed_plan(document, parts, reading)
    check_supply(parts, plan)
    if not reading.faults:
        with reading.catching():
            plant = Plant(parts.network, plan)
            plan = plant.plan
            doubt_gaps(plant, reading)
    sources = parts.network.sources
    arrivals = {row.id: row.leaves + sources[row.source].lead_time for row in plan.shipments}
    names = parts.names | {"shipment": {folded(name): name for name in arrivals}}
    if plant is None:  # A disruption may name a shipment that has a fault.
        ids = (row.get("id") for row in document.get("shipment", ()) if isinstance(row, dict))
        names["shipment"] |= {folded(name): str(name) for name in ids if name}
    return _Built(plant, names, arrivals, reading.findings[first:])
