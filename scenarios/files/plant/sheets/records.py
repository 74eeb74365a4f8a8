"""What the rows of an export mean: lines under an order, closed rows, steps and base quantities."""

import re
from collections import Counter, defaultdict
from itertools import pairwise

from relot.scenarios.files.document import Document
from relot.scenarios.files.plant.findings import InputTable, Reading, listing
from relot.scenarios.files.plant.schema import KEYS, NO, PARSERS
from relot.scenarios.files.plant.sheets.values import digits
from relot.scenarios.files.plant.sheets.vocabulary import (
    OF_A_LINE,
    OPEN_QUANTITIES,
    known_names,
    squashed,
)
from relot.scenarios.tables.names import folded, text_of
from relot.sim.errors import InputError

Records = dict[int, Document]
"""A table's entries by their row."""

_USERS = ("recipe", "source", "parent")
_CLOSED = re.compile(
    r"closed|cancel(?:l?ed)?|done|completed?|finished|ended|rejected|deleted|pending bill(?:ing)?|"
    r"(?:fully )?(?:billed|received|delivered|shipped|invoiced)|erledigt|abgeschlossen|storniert|"
    r"quot(?:e|ation)(?: sent)?|rfq(?: sent)?|(?:blanket|return) order|credit memo|"
    r"(?:.* )?(?:teco|clsd|dlv|dlfl|tabg|abgs|glft)(?: .*)?"  # SAP lists several at once.
)


def records(rows: Records, table: InputTable, reading: Reading) -> Records:
    """The rows as a scenario file would hold them, without the keys that only a table has."""
    if table.section == "calendar":
        return _calendars(rows)
    for row in rows.values():
        for key in [key for key in row if "." in key]:
            outer, _, inner = key.partition(".")
            if isinstance(row.setdefault(outer, {}), dict):
                row[outer][inner] = row.pop(key)
    if table.section not in KEYS:
        return rows
    if "level" in table.columns:
        rows = _unfolded(rows, table, reading)
    else:
        _continue(rows, table)
    if table.section in ("order", "shipment"):
        _number_lines(rows, table)
    made = [row.get("made") for row in rows.values()]
    idle_is_zero = table.columns.get("made") != "made" or (len(made) > 1 and None not in made)
    for row in rows.values():
        if "arrives" in row and table.columns.get("leaves", "leaves") != "leaves":
            row.pop("leaves", None)
        if row.get("made") == 0 and idle_is_zero:
            del row["made"]
        if _is_number(row.get("base")) and row["base"] > 0:
            _per_unit(row, row.pop("base"))
    rows = _still_open(rows, table)
    return _slowest_steps(rows, table, reading) if "step" in table.columns else rows


def _is_number(value: object) -> bool:
    return isinstance(value, int | float)


def _continue(rows: Records, table: InputTable) -> None:
    """An order or a bill of material may be named only on the first of its lines."""
    heads = {key for key, name in table.columns.items() if not OF_A_LINE.match(name)}
    is_plain = len(heads) == len(table.columns)
    if is_plain:
        heads &= set(_USERS) if table.section == "use" else set()
    named = [{key: row[key] for key in heads if key in row} for row in rows.values()]
    # Where names are repeated from row to row, an empty cell is a slip.
    if not heads or (is_plain and any(own and own == other for own, other in pairwise(named))):
        return
    above: Document = {}
    for row, own in zip(rows.values(), named, strict=True):
        if own:
            above = own
        else:
            row |= above
            table.notes.update(dict.fromkeys(above, "carried down into empty cells"))


def _unfolded(rows: Records, table: InputTable, reading: Reading) -> Records:
    """An indented bill of material lists each input under its parent, wherever that is used."""
    levels, top, is_indented = {}, None, True
    for line, row in rows.items():
        figures = re.findall(r"\d{1,3}", row.pop("level", ""))
        levels[line] = int(figures[-1]) if figures else 0
        named = next((row[key] for key in _USERS if key in row), None)
        top = named if levels[line] <= 1 else top
        is_indented &= named in (None, top)  # It may name the product at the top on every row.
    if not is_indented:
        return rows
    kept, above, first = {}, list[int](), dict[str, int]()
    for line, row in rows.items():
        while above and levels[above[-1]] >= levels[line]:
            above.pop()
        if above:
            parent = rows[above[-1]].get("item", "")
            if first.setdefault(folded(parent), above[-1]) == above[-1]:
                kept[line] = {k: v for k, v in row.items() if k not in _USERS} | {"parent": parent}
        elif not row.keys().isdisjoint(_USERS) and row.get("parent") != row.get("item"):
            parent = next(row[key] for key in _USERS if key in row)
            if first.setdefault(folded(parent), 0) == 0:
                kept[line] = row
        above.append(line)
    if max(levels.values(), default=0) > 1:
        cure = (
            "each quantity is taken to be for one unit of the item a level up, not of the product"
        )
        reading.add("doubt", cure, "use", key="level", place=(table, None))
    return kept


def _number_lines(rows: Records, table: InputTable) -> None:
    """The lines of one order share its number. A row that merely repeats another stays a fault."""
    counts = Counter(folded(row["id"]) for row in rows.values() if "id" in row)
    lines: dict[str, dict[str, int]] = defaultdict(dict)
    for row in rows.values():
        position = row.pop("position", None)
        if "id" in row and counts[folded(row["id"])] > 1:
            if position is None and table.columns["id"] != "id":
                own = lines[folded(row["id"])]
                position = own.setdefault(folded(row), len(own) + 1)
            if position is not None:
                row["id"] += f"/{position}"
                table.notes["id"] = f"lines of one order are numbered, as in {row['id']}"


def _still_open(rows: Records, table: InputTable) -> Records:
    is_open = squashed(table.columns.get("quantity", "")) in known_names(OPEN_QUANTITIES)
    # frePPLe lists what an operation makes as positive, and what it uses as negative.
    signed = "operationmaterial" in squashed(table.sheet or table.file)
    kept = {}
    for line, row in rows.items():
        status = folded(row.pop("status", ""))[:200]
        on_its_way = table.section == "shipment" and status.endswith(("shipped", "invoiced"))
        closed = bool(_CLOSED.fullmatch(status)) and not on_its_way
        closed |= folded(row.pop("deleted", "")) not in ("", "none", *NO.split())
        if _is_number(row.get("quantity")):
            done = row.pop("delivered", 0) if _is_number(row.get("delivered", 0)) else 0
            if done and not is_open:
                row["quantity"] -= done
                table.notes["delivered"] = "taken off the quantity"
            closed |= bool(done or is_open) and row["quantity"] <= 0
            if is_open and _is_number(row.get("made")):
                row["quantity"] += row["made"]
            if signed:
                row["quantity"], closed = -row["quantity"], row["quantity"] > 0
        if not closed:
            kept[line] = row
    if len(kept) < len(rows):
        why = "what is made" if signed else "not open"
        key = next(key for key in ("status", "deleted", "quantity") if key in table.columns)
        table.notes[key] = f"rows left out as {why}: {len(rows) - len(kept):,}"
    return kept


def _per_unit(row: Document, base: float) -> None:
    if _is_number(row.get("quantity")):
        row["quantity"] /= base
    if "time_per_unit" in row:
        share = lambda number: digits(float(number[0]) / base)  # noqa: E731
        row["time_per_unit"] = re.sub(r"\d+\.?\d*(?:e-?\d+)?", share, str(row["time_per_unit"]))


def _slowest_steps(rows: Records, table: InputTable, reading: Reading) -> Records:
    """A recipe has one step. As they stand, a routing's steps would be ways to choose from."""
    routings: dict[tuple[str, str], dict[int, str]] = defaultdict(dict)
    for line, row in rows.items():
        routing = folded(row.get("item", line)), folded(row.get("name", ""))
        routings[routing][line] = folded(row.pop("step", ""))
    cut = []
    for steps in routings.values():
        if len(set(steps.values())) > 1:
            slowest = max(steps, key=lambda line: _time_per_unit(rows[line]))
            cut.append(f"{rows[slowest]['item']} on {rows[slowest].get('line', 'no line')}")
            for line in [line for line, step in steps.items() if step != steps[slowest]]:
                del rows[line]
    if cut:
        cure = (
            f"only the slowest step of a routing is planned: {listing(cut, 5)}; to plan all, give "
            'each its own item, or if they are alternatives give columns.recipe.step = ""'
        )
        reading.add("doubt", cure, "recipe", key="step", place=(table, None))
    return rows


def _time_per_unit(row: Document) -> float:
    """A step whose time is wrong counts as the slowest, so that its fault is shown."""
    try:
        if "rate" in row:
            return float(1 / PARSERS["rate"]("", row["rate"]))
        return float(PARSERS["duration"]("", row.get("time_per_unit", 0)))
    except (InputError, ZeroDivisionError):
        return float("inf")


def _calendars(rows: Records) -> Records:
    """A calendar may take several rows: one for each shift, day or holiday."""
    joined: Records = {}
    first: dict[str, int] = {}
    name = ""
    for line, row in rows.items():
        name = row.get("name", name)
        calendar = joined.setdefault(first.setdefault(folded(name), line), {"name": name})
        if isinstance(hours := row.get("hours", ""), dict):
            row |= {f"hours.{days}": shifts for days, shifts in hours.items()}
            hours = ""
        if "from" in row or "to" in row:
            hours = "-".join(text_of(row.get(key, "")) for key in ("from", "to"))
        shifts = [f"{row.get('days', '')} {hours}".strip()] if hours or "days" in row else []
        shifts += [f"{key[6:]} {each}" for key, each in row.items() if key.startswith("hours.")]
        if shifts:
            calendar["hours"] = "; ".join(filter(None, [calendar.get("hours"), *shifts]))
        if "holidays" in row:
            days = row["holidays"]
            calendar.setdefault("holidays", []).extend(days if isinstance(days, list) else [days])
    return joined
