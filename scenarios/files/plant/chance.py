"""What may go wrong in a plant: its risks and histories, each for some of its parts."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from relot.scenarios.files.chain import places
from relot.scenarios.files.document import Document, key_name, parse_value
from relot.scenarios.files.history_section import HistorySource, pooled, read_groups, read_section
from relot.scenarios.files.plant.findings import Reading
from relot.scenarios.files.risks import ALL, Risk, Scope, check_count, read_outage, read_risk
from relot.scenarios.tables.names import folded, text_of
from relot.sim.errors import InputError, LimitError, bad_value
from relot.sim.plant import Source

MAX_HISTORIES = 100
_SHIPPERS = ("source", "supplier", "lane")
_NESTED = ("delay", "loss", "outage", "closure", "spell")
_MOST_DESCRIBED = 20

Names = Mapping[str, Mapping[str, str]]


def scopes_of(source: Source) -> list[Scope]:
    """All that a source's shipments belong to, the narrowest first."""
    return [("source", source.name), ("supplier", source.supplier), ("lane", source.lane), ALL]


@dataclass(frozen=True)
class Histories:
    """The records that a plant's shipments draw on, each with the shipments that it is for."""

    parts: tuple[tuple[Scope, HistorySource], ...]
    warnings: tuple[str, ...]

    def of(self, source: Source) -> list[tuple[Scope, HistorySource]]:
        """The narrowest records that fit. Wider ones would count the same delays again."""
        found = ([part for part in self.parts if part[0] == scope] for scope in scopes_of(source))
        return next(filter(None, found), [])

    @property
    def is_random(self) -> bool:
        """Whether two replications can differ."""
        return any(records.is_random for _, records in self.parts)

    @property
    def fingerprint(self) -> str:
        """A text that changes with the data and with whom they are for."""
        return repr([(scope, records.fingerprint) for scope, records in self.parts])

    @property
    def descriptions(self) -> list[str]:
        """A sentence for each of the first records."""
        texts = [
            f"{kind.capitalize()} {name}: " * bool(kind) + records.description
            for (kind, name), records in self.parts[:_MOST_DESCRIBED]
        ]
        more = len(self.parts) - len(texts)
        return texts + [f"{more:,} more"] * (more > 0)


def read_chance(
    document: Document, names: Names, reading: Reading
) -> tuple[tuple[Risk, ...], Histories | None]:
    """Check ``[[risk]]`` and ``[history]``, and note every fault."""
    risks, streams, rows = [], Counter[str](), []
    with reading.catching():
        check_count(document.get("risk", []))
        rows = document.get("risk", [])
    for number, row in enumerate(rows, 1):
        from_table = reading.places.get("risk", [])[number - 1 : number]
        with reading.catching(place=next(iter(from_table), None)):
            risks.append(_risk(f"risk.{number}", row, names, reading, streams))
    parts: list[tuple[Scope, HistorySource]] = []
    warnings: list[str] = []
    with reading.catching():
        for field, table in history_tables(document):
            with reading.catching():
                parts += _history(field, table, names, reading, warnings)
    warnings += [warning for _, records in parts for warning in records.warnings]
    return tuple(risks), Histories(tuple(parts), tuple(dict.fromkeys(warnings))) if parts else None


def history_tables(document: Document) -> list[tuple[str, Document]]:
    """Each history with its name in messages. A sheet numbers its keys, as in ``2.file``."""
    given = document.get("history", [])
    if isinstance(given, dict):
        if not (given and all(map(str.isdecimal, given))):
            return [("history", given)]
        given = list(given.values())
    if not isinstance(given, list) or not all(isinstance(table, dict) for table in given):
        raise bad_value("history", given, "give keys under [history], or several [[history]]")
    if len(given) > MAX_HISTORIES:
        raise LimitError(f"{len(given):,} histories are past the limit of {MAX_HISTORIES}; use by")
    return [(f"history.{number}", table) for number, table in enumerate(given, 1)]


def _named(field: str, kind: str, name: object, names: Names, reading: Reading) -> Scope:
    if (known := names[kind].get(folded(name))) is None:
        cure = reading.nearest(text_of(name), names[kind])
        raise bad_value(field, name, f"there is no such {kind}; {cure}")
    return kind, known


def _risk(field: str, row: Any, names: Names, reading: Reading, streams: Counter[str]) -> Risk:
    if not isinstance(row, dict):
        raise bad_value(field, row, "give a table of keys and values")
    table = _nested(field, row)
    kinds = [kind for kind in (*_SHIPPERS, "line", "site") if kind in table]
    if len(kinds) > 1:
        raise InputError(f"{field}: give only one of {' and '.join(kinds)}, or a risk for each")
    scope = ALL
    for kind in kinds:
        scope = _named(f"{field}.{kind}", kind, table.pop(kind), names, reading)
    stops = scope[0] in ("line", "site") or not table.keys().isdisjoint({"every", *_NESTED[2:4]})
    return (read_outage if stops else read_risk)(field, table, streams, scope)


def _nested(field: str, row: Document) -> Document:
    """A sheet has a distribution in one cell, or in columns such as ``delay mean``."""
    table: Document = {}
    for key, value in sorted(row.items(), key=lambda pair: len(pair[0])):
        head, _, rest = key.replace(".", "_").partition("_")
        if isinstance(value, str) and value[:1] in ("{", "[") and head in _NESTED:
            value = parse_value(f"{field}.{key}", value)
        if value == "":
            continue
        if head not in _NESTED or not rest:
            table[key] = text_of(value) if key == "name" else value
        elif isinstance(inner := table.get(head, {}), dict):
            table[head] = inner | {rest: value}
        else:
            raise bad_value(f"{field}.{key}", value, f"{head} is given as a value; give only one")
    return table


def _history(
    field: str, given: Document, names: Names, reading: Reading, warnings: list[str]
) -> list[tuple[Scope, HistorySource]]:
    table = {key_name(key): value for key, value in given.items()}
    targets = {kind: table.pop(kind) for kind in _SHIPPERS if kind in table}
    if isinstance(typed := table.get("file"), str):
        for file in places(typed, reading.folder):
            reading.inputs.add(reading.allowed(file, f"{field}.file", typed))
    if "by" not in table:
        if len(targets) > 1 or any(isinstance(each, dict) for each in targets.values()):
            raise InputError(
                f"{field}: give one source, supplier or lane; or name the column of the groups "
                'with by = "..."'
            )
        scopes = [
            _named(f"{field}.{kind}", kind, name, names, reading)
            for kind, each in targets.items()
            for name in (each if isinstance(each, list) else [each])
        ]
        records = read_section(table, reading.folder, field)
        return [(scope, records) for scope in dict.fromkeys(scopes or [ALL])]
    from relot.scenarios.history.groups import FEW, too_few

    groups, chosen = read_groups(table, reading.folder, field), dict[Scope, dict[str, None]]()
    for scope, group in _mapped(field, targets, list(groups), names, reading):
        chosen.setdefault(scope, {})[group] = None
    if not chosen:
        raise InputError(
            f"{field}: no group of {table['by']!r} has the name of a source, supplier or lane; say "
            f'whose each is under [history.supplier], as in "{next(iter(groups))}" = "its name"'
        )
    parts = [(scope, pooled([groups[name] for name in own])) for scope, own in chosen.items()]
    if few := [name for (_, name), records in parts if records.length < FEW]:
        warnings.append(f"In the history, {too_few(few)}; give several groups the same name.")
    return parts


def _mapped(
    field: str, targets: Document, groups: list[str], names: Names, reading: Reading
) -> Iterator[tuple[Scope, str]]:
    """Whose each group is. One that only bears its own name need not be in the plant."""
    for group in () if targets else groups:
        if kind := next((kind for kind in _SHIPPERS if folded(group) in names[kind]), None):
            yield (kind, names[kind][folded(group)]), group
    known = {key_name(folded(group)): group for group in groups}
    exact, unused = {folded(group): group for group in groups}, []
    for kind, mapping in targets.items():
        if not isinstance(mapping, dict):
            cure = f'with by, list the groups under [history.{kind}], as in "{groups[0]}" = "name"'
            raise bad_value(f"{field}.{kind}", mapping, cure)
        for typed, own in mapping.items():
            if (found := exact.get(folded(typed), known.get(key_name(folded(typed))))) is None:
                cure = reading.nearest(typed, exact)
                raise bad_value(f"{field}.{kind}", typed, f"no row is of this group; {cure}")
            for name in own if isinstance(own, list) else [own] * (own != ""):
                if folded(name) == folded(found) and folded(name) not in names[kind]:
                    unused.append(repr(found))
                else:
                    yield _named(f"{field}.{kind}.{typed}", kind, name, names, reading), found
    if unused:
        more = f" and {len(unused) - 3:,} more" * (len(unused) > 3)
        cure = "the plant has nothing of that name; put its name on the right, or drop the line"
        reading.add("doubt", f"{field}: {', '.join(unused[:3])}{more} not used: {cure}")
