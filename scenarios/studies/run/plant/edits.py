"""Reading a plant's workbook again: the user's edits, as rows for `manual`."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from os import PathLike, fspath
from pathlib import Path
from typing import Any, NamedTuple

from relot.scenarios.files.scenario import PlantScenario
from relot.scenarios.output.words import money
from relot.scenarios.studies.run.plant import sheets
from relot.scenarios.studies.run.plant.facts import some
from relot.scenarios.studies.run.plant.replay import Replayed, enter, merged
from relot.scenarios.studies.run.plant.sheets import COLUMNS, EDITABLE, Record, plain
from relot.scenarios.tables.cells import folded
from relot.scenarios.tables.header import find_header, knowing
from relot.scenarios.tables.rows import Rows, says_total
from relot.scenarios.tables.sheets import Sheet, naming, open_sheets
from relot.scenarios.tables.units import parse_moment, parse_number
from relot.sim.errors import InputError, bad_value, shown, suggestion
from relot.sim.limits import DAYS_PER_YEAR
from relot.sim.plant import PlantResult
from relot.sim.plant.wording import day

_SERIAL_ZERO = datetime(1899, 12, 30)
_Cells = dict[str, Any]


class Edits(NamedTuple):
    """A workbook that was read: the policy that follows it, and the ids of the edited rows."""

    file: str
    policy: Replayed
    rows: list[str]
    harm: float
    doubts: tuple[str, ...]

    def remark(self, result: PlantResult) -> str:
        """What the edits did."""
        if not self.rows:
            return f"This is the plan in {self.file}, in which no row is edited."
        return (
            f"This is the plan in {self.file}, with your edits to {some(self.rows, 8)}. The harm "
            f"was {money(self.harm)} as written, and is now {money(result.costs.harm)}."
        )


def read_edits(path: str | PathLike[str], scenario: PlantScenario) -> Edits:
    """Compare a workbook with what was written to it."""
    file = Path(path).expanduser()
    book = {folded(sheet.name or ""): sheet for sheet in open_sheets(file)}
    record, doubts = _record(book.get(sheets.RECORD_SHEET), scenario), []
    decisions = list(record.decisions)
    if record.trouble != sheets.trouble_mark(scenario):
        decisions = [merged(decisions)]
        doubts.append(
            f"{fspath(path)} was written for other trouble than this, and its plan is followed "
            "from the start. If you did not mean that, give the --shipment, --delay, --loss and "
            "--known that it was written with."
        )
    edited, reader = [], _Reader(scenario, record, decisions[0].time)
    for name, (part, _) in EDITABLE.items():
        if folded(name) not in book:
            raise InputError(
                f"the sheet {name!r} is missing; put it back, or give it this name again"
            )
        with naming(f"sheet {name!r}"):
            for row, values in reader.edits(name, book[folded(name)]):
                enter(decisions, part, row, values, listed=row in reader.listed)
                edited.append(row)
    if sheet := book.get("changes"):
        with naming("sheet 'Changes'"):
            _check_changes(sheet, record)
    if (sheet := book.get("assumptions")) and _head(sheet)[1:] != record.cells["Assumptions"]:
        doubts.append(
            "Edits in the sheet Assumptions do not count; change the scenario, or use --set."
        )
    policy = Replayed(decisions, exact=not edited and decisions == list(record.decisions))
    return Edits(fspath(path), policy, edited, record.harm, tuple(doubts))


def _head(sheet: Sheet) -> list[list[str]]:
    return [cells[:2] for _, row in sheet.head(10**6) if any(cells := list(map(plain, row)))]


def _record(sheet: Sheet | None, scenario: PlantScenario) -> Record:
    again = "write a new one with relot run --xlsx, and edit that"
    if sheet is None:
        raise InputError(f"this is no plan that relot wrote for a plant; {again}")
    record = Record.unpacked([row[0] for row in _head(sheet)], again)
    if record.plant != sheets.fingerprint(scenario.plant.undisrupted):
        whose = f"another scenario, {shown(record.scenario)}"
        if record.scenario == scenario.name:
            whose = (
                f"{shown(record.scenario)} when its start, jobs, shipments or orders were others"
            )
        raise InputError(f"it was written for {whose}; run it with that one, or {again}")
    return record


def _table(name: str, sheet: Sheet, needed: Sequence[str]) -> Iterator[tuple[int, _Cells]]:
    """Each row's number and its cells by column. Columns of the user's own are passed over."""
    known = {folded(column): column for column in COLUMNS[name]}
    header = find_header([sheet], knowing(lambda text: folded(text) in known))
    places = {known[key]: at for at, key in enumerate(map(folded, header.names)) if key in known}
    for column in needed:
        if column not in places:
            raise InputError(f"the column {column!r} is missing; put it back, with this heading")
    rows = Rows(header, list(places.values()))
    for at, line in enumerate(rows.lines.tolist()):
        cells = {c: rows.columns[i].values[rows.columns[i].codes[at]] for c, i in places.items()}
        first, second, *_ = texts = [plain(cells[column]) for column in needed]
        if any(texts) and not (says_total(folded(first)) and not second and name != "Order dates"):
            yield line, cells


def _moment(column: str, cell: Any) -> datetime:
    if isinstance(cell, float) and 20_000 < cell < 100_000:  # a date that lost its format
        return _SERIAL_ZERO + timedelta(seconds=round(cell * 86_400))
    return parse_moment(column, cell)


def _same(cell: Any, written: str) -> bool:
    """Whether a cell holds what was written, however a date or a number is spelt."""
    if folded(plain(cell)) == folded(written):
        return True
    with suppress(InputError):
        return plain((_moment if ":" in written else parse_number)("", cell)) == written
    return False


def _check_changes(sheet: Sheet, record: Record) -> None:
    written = {row[1]: row for row in record.cells["Changes"]}
    columns = list(COLUMNS["Changes"])[:3]
    cure = (
        "this sheet only reports, so the edit cannot count; undo it or delete the whole sheet, and "
        "edit Jobs, Purchases or Order dates"
    )
    for line, cells in _table("Changes", sheet, columns):
        old = written.pop(plain(cells["Id"]), ["?"] * len(columns))
        for column, text in zip(columns, old, strict=False):
            if not _same(cells[column], text):
                raise InputError(f"row {line:,}: {column} is edited: {cure}")
    for row in written:
        raise InputError(f"the row of {row} is deleted: {cure}")


class _Reader:
    """Finds the edits in the sheets that can be edited. They count from ``now``."""

    def __init__(self, scenario: PlantScenario, record: Record, now: float) -> None:
        self.network, self.record, self.now = scenario.plant.network, record, now
        self.listed = {row.id for row in scenario.plant.plan.queue()}
        self.ids = {plain(row): row for row in self.listed}
        for decision in record.decisions:
            self.ids |= {plain(row): row for row in decision.order}

    def edits(self, name: str, sheet: Sheet) -> Iterator[tuple[str, _Cells]]:
        part, fields = EDITABLE[name]
        written = {
            folded(row[0]): dict(zip(COLUMNS[name], row, strict=True))
            for row in self.record.cells[name]
        }
        seen: dict[str, int] = {}
        for line, cells in _table(name, sheet, ["Id", *fields]):
            with naming(f"row {line:,}"):
                key = folded(row := plain(cells["Id"]) or f"new {part[:-1]} (row {line})")
                if seen.setdefault(key, line) != line:
                    cure = f"row {seen[key]:,} has it too; give a new row its own id, or none"
                    raise bad_value("Id", row, cure)
                if (old := written.get(key)) is not None:
                    row, values = self.ids[old["Id"]], self._changed(name, cells, old)
                elif part == "orders":
                    raise bad_value("Id", row, "there is no such order; add it to the scenario")
                else:
                    values = {f: self._value(f, c, cells[c]) for c, f in fields.items()}
                if values:
                    yield row, values
        for key in written:
            if key not in seen:
                row = self.ids[written[key]["Id"]]
                if part == "orders":
                    cure = "put it back; to cancel the order, enter its quantity under Cancel"
                    raise InputError(f"the row of {row} is deleted: {cure}")
                yield row, {"quantity": 0}

    def _changed(self, name: str, cells: _Cells, old: dict[str, str]) -> _Cells:
        fields, values = EDITABLE[name][1], {}
        for column, cell in cells.items():
            if column == "Id" or _same(cell, old[column]):
                continue
            if column not in fields:
                cure = (
                    f"this cell only reports, so the edit cannot count; put back {old[column]!r}, "
                    f"and edit {' or '.join(fields)}, or else the scenario"
                )
                raise bad_value(column, plain(cell), cure)
            if fields[column] == "promised" and not plain(cell):
                cell = cells.get("Due", cell)
            values[fields[column]] = self._value(fields[column], column, cell)
        return values

    def _value(self, field: str, column: str, cell: Any) -> Any:
        if not plain(cell):
            if field == "cancelled":
                return 0.0
            raise InputError(f"{column} is empty; fill it in, or delete the row")
        if field in ("quantity", "cancelled"):
            return parse_number(column, cell)
        if field in ("recipe", "source"):
            ways = self.network.recipes if field == "recipe" else self.network.sources
            if found := [way for way in ways if folded(way) == folded(cell)]:
                return cell if cell in ways else found[0]
            raise bad_value(column, plain(cell), suggestion(plain(cell), list(ways)[:1000]))
        return self._time(column, cell, end=field == "promised")

    def _time(self, column: str, cell: Any, *, end: bool) -> float:
        moment, start = _moment(column, cell), self.network.start or date.min
        since = moment - datetime.combine(start, time())
        days = since / timedelta(days=1) + (end and moment.time() == time())
        if not end and days < int(self.now * DAYS_PER_YEAR + 1e-6):
            first = "the plan starts" if self.now == 0 else "the first news comes"
            cure = (
                f"that is past, as {first} on {day(self.now, start)}; give that day or a later one"
            )
            raise bad_value(column, plain(moment).removesuffix(" 00:00"), cure)
        return days / DAYS_PER_YEAR
