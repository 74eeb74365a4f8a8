"""A scenario: a chain, what goes wrong in it and the policy that answers."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from datetime import date, datetime, time, timedelta
from os import PathLike, path
from pathlib import Path
from textwrap import indent
from typing import TYPE_CHECKING

from relot.policies.loading.registry import DEFAULT_POLICY
from relot.policies.loading.spec import PolicyChoice, PolicySpec, policy_spec
from relot.scenarios.files.assumptions import assumptions_table
from relot.scenarios.files.document import Document, edited, normalised
from relot.scenarios.files.doubts import TIME_KEYS, doubts
from relot.scenarios.files.schema import (
    FORMAT,
    ClosureTable,
    DisruptionTable,
    LinkTable,
    ScenarioFile,
)
from relot.scenarios.files.sections import read_table
from relot.scenarios.output.content import Table
from relot.scenarios.tables.units import DOUBTFUL_YEARS
from relot.sim import (
    DAYS_PER_YEAR,
    Chain,
    Closure,
    Demand,
    Disruption,
    Link,
    Manufacturer,
    Result,
    Supplier,
    simulate,
)
from relot.sim.errors import RelotError, bad_value

if TYPE_CHECKING:
    from relot.scenarios.files.history_section import HistorySource
    from relot.scenarios.files.risks import Risk


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A checked scenario. Get one from `load_scenario`, and change it with `replace`.

    ``source`` is the file or example as the user named it, ``folder`` is where its paths start,
    and ``document`` holds its keys and values as written. ``inputs`` are the files that it and its
    copies have read, which no output may replace.
    """

    name: str
    description: str = field(repr=False)
    start: date | None
    chain: Chain = field(repr=False)
    disruptions: tuple[Disruption, ...] = field(repr=False)
    closures: tuple[Closure, ...] = field(repr=False)
    risks: "tuple[Risk, ...]" = field(repr=False)
    history: "HistorySource | None" = field(repr=False)
    policy: PolicySpec = field(repr=False)
    source: str = field(compare=False)
    folder: Path = field(repr=False, compare=False)
    document: Document = field(repr=False, compare=False)
    warnings: tuple[str, ...] = field(default=(), repr=False, compare=False)
    inputs: set[Path] = field(default_factory=set, repr=False, compare=False)
    working_folder: Path | None = field(default=None, repr=False, compare=False)
    """Where `replace` looks first for a new file. The command line sets it."""
    within: str | PathLike[str] | None = field(default=None, repr=False, compare=False)
    """If given, neither it nor its copies read a file outside this folder."""

    def replace(self, changes: Mapping[str, object]) -> "Scenario":
        """A copy with keys changed, such as ``{"disruption.1.delay": "3 days"}``.

        Lists count from 1, and None removes a key. Naming another policy drops the old options.
        """
        document = self._edited(self.document, changes)
        with named_errors(self.source):
            copy = chain_scenario(document, self.source, self.folder, self.within)
        outdated = doubts(self.document)
        kept = [warning for warning in self.warnings if warning not in outdated]
        self.inputs.update(copy.inputs)
        return replace(
            copy,
            warnings=(*kept, *copy.warnings),
            inputs=self.inputs,
            working_folder=self.working_folder,
        )

    def _edited(self, before: Document, changes: Mapping[str, object]) -> Document:
        name = changes.get("policy.name")
        if isinstance(name, str) and name.strip().lower() != self.policy.name:
            changes = {"policy": {}, **changes}
        document = edited(before, changes)
        file = _history_file(document)
        if self.working_folder and file and file != _history_file(before):
            document["history"]["file"] = self._typed_path(file, self.working_folder)
        return document

    def _typed_path(self, name: str, working_folder: Path) -> str:
        typed = working_folder / path.expanduser(name)
        if not any(map(path.exists, (typed, *places(name, self.folder)))):
            cure = f"there is no file {str(typed)!r}; a typed path starts at the working folder"
            raise bad_value("history.file", name, cure)
        return str(typed) if path.exists(typed) and working_folder != self.folder else name

    def choose_policy(self, choice: PolicyChoice | None = None) -> PolicySpec:
        """The policy that ``choice`` names. The scenario's options hold for its own policy only."""
        if choice is None:
            return self.policy
        if isinstance(choice, str):
            name = choice.partition(",")[0].strip().lower().replace("_", "-")
            if name == self.policy.name.lower().replace("_", "-"):
                given = {part.partition("=")[0].strip() for part in choice.split(",")[1:]}
                kept = {k: v for k, v in self.policy.options.items() if k not in given}
                return policy_spec(choice, kept)
        return policy_spec(choice)

    def simulate(self, policy: PolicyChoice | None = None, cycles: int = 1) -> Result:
        """Simulate the listed disruptions and closures. `run` also draws risks and history."""
        spec = self.choose_policy(policy)
        return simulate(
            self.chain, self.disruptions, spec.create(), closures=self.closures, cycles=cycles
        )

    def assumptions(self) -> Table:
        """Everything that the scenario assumes, in words."""
        return assumptions_table(self)

    def to_toml(self) -> str:
        """The scenario as one file, with the rows of all its tables.

        Only the shipment records of a ``[history]`` stay in their own file.
        """
        import tomli_w

        return tomli_w.dumps(self.document)


def scenario_from_chain(
    chain: Chain, disruptions: Iterable[Disruption] = (), *, closures: Iterable[Closure] = ()
) -> Scenario:
    """A scenario around objects of `relot.sim`, with the default policy."""

    def written(key: str, value: object) -> object:
        if key == "spoilage" and value:
            return f"{value:.17e}/day"
        long = key in TIME_KEYS and isinstance(value, float) and abs(value) >= DOUBTFUL_YEARS
        return f"{value:.17e} years" if long else value

    def table(values: Mapping[str, object]) -> Document:
        return {key: written(key, value) for key, value in values.items()}

    parts = ("demand", "supplier", "manufacturer", "link")
    document: Document = {part: table(asdict(getattr(chain, part))) for part in parts}
    document["disruption"] = [table(asdict(disruption)) for disruption in disruptions]
    document["closure"] = [table({"from": each.start, "to": each.end}) for each in closures]
    return chain_scenario(normalised({"format": FORMAT, **document}), "", Path().absolute())


def _history_file(document: Document) -> str | None:
    table = document.get("history")
    name = table.get("file") if isinstance(table, dict) else None
    return name if isinstance(name, str) else None


def places(name: str | None, folder: Path) -> set[Path]:
    """Where a file that a scenario names may be, also if the name was written on Windows."""
    return {folder / path.expanduser(name), folder / name.replace("\\", "/")} if name else set()


def check_within(file: Path, within: str | PathLike[str] | None, field: str, name: object) -> None:
    """Refuse a file outside the folder that may be read, also by way of a link."""
    if within is not None and (
        "\0" in str(file) or not Path(path.realpath(file)).is_relative_to(path.realpath(within))
    ):
        raise bad_value(field, name, "this is not among the files that were given")


@contextmanager
def named_errors(source: str) -> Iterator[None]:
    """Put the file's name before each line of an error."""
    try:
        yield
    except RelotError as error:
        if not source:
            raise
        error.args = (indent(str(error), f"{source}: "),)
        raise error from None


def chain_scenario(
    document: Document, source: str, folder: Path, within: str | PathLike[str] | None = None
) -> Scenario:
    """Check the keys and values of format 1."""
    if (version := document.get("format", FORMAT)) not in (FORMAT, str(FORMAT)):
        cure = "this relot reads format 1, a chain, and 2, a plant; upgrade relot, or write one"
        raise bad_value("format", version, cure)
    file = read_table(ScenarioFile, document)
    chain = Chain(
        Demand(**dict(file.demand)),
        Supplier(**dict(file.supplier)),
        Manufacturer(**dict(file.manufacturer)),
        Link(**dict(file.link or LinkTable())),
    )
    risks: tuple[Risk, ...] = ()
    history = None
    if file.risk:
        from relot.scenarios.files.risks import read_risks

        risks = read_risks(file.risk)
    if file.history is not None:
        from relot.scenarios.files.history_section import read_section

        for each in places(name := _history_file(document), folder):
            check_within(each, within, "history.file", name)
        history = read_section(file.history, folder)
    options = dict(file.policy)
    if not isinstance(policy := options.pop("name", DEFAULT_POLICY), str):
        raise bad_value("policy.name", policy, 'give a name in quotes, such as "paper"')
    return Scenario(
        name=file.name or Path(source).stem or "Scenario",
        description=file.description or "",
        start=file.start,
        chain=chain,
        disruptions=tuple(
            _disruption(table, file.start, n) for n, table in enumerate(file.disruption, 1)
        ),
        closures=tuple(
            _closure(table, chain, file.start, n) for n, table in enumerate(file.closure, 1)
        ),
        risks=risks,
        history=history,
        policy=policy_spec(policy, options, allow_code=False),
        source=source,
        folder=folder,
        document=document,
        warnings=doubts(document),
        inputs=places(_history_file(document), folder),
        within=within,
    )


def _disruption(table: DisruptionTable, start: date | None, number: int) -> Disruption:
    field = f"disruption.{number}.known"
    known = None if table.known is None else _years(field, table.known, start)
    return Disruption(table.shipment, table.delay, table.loss, known)


def _closure(table: ClosureTable, chain: Chain, start: date | None, number: int) -> Closure:
    begins = _years(f"closure.{number}.from", table.start, start)
    ends = _years(f"closure.{number}.to", table.end, start)
    if begins < chain.departure(1) - chain.time_tolerance:
        cure = (
            f"this is before shipment 1 leaves, a lead time before start = {start or 0}; give a "
            "later date or an earlier start"
        )
        raise bad_value(f"closure.{number}.from", _shown(table.start), cure)
    if ends < begins or (ends == begins and isinstance(table.end, datetime)):
        cure = f"give the time at which the link reopens, after from = {_shown(table.start)}"
        raise bad_value(f"closure.{number}.to", _shown(table.end), cure)
    return Closure(begins, ends)


def _years(field: str, when: float | datetime, start: date | None) -> float:
    if not isinstance(when, datetime):
        return when
    if start is None:
        cure = "a date needs the date of time 0; add start = ... at the top of the file"
        raise bad_value(field, _shown(when), cure)
    return (when - datetime.combine(start, time())) / timedelta(days=DAYS_PER_YEAR)


def _shown(when: float | datetime) -> str:
    if isinstance(when, datetime):
        return str(when).removesuffix(" 00:00:00")
    return f"{when * DAYS_PER_YEAR:g} days"
