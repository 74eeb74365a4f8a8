"""From the entries of items, calendars, lines, recipes, sources and uses to a network."""

import re
from collections.abc import Iterable

from relot.scenarios.files.document import Document
from relot.scenarios.files.plant.findings import Reading
from relot.scenarios.files.plant.schema import UNITS, Entry, entries
from relot.scenarios.tables.names import folded
from relot.scenarios.tables.units import parse_duration, parse_rate
from relot.sim.errors import InputError
from relot.sim.model.calendar import merged
from relot.sim.plant import Calendar, Item, Line, Network, Recipe, Source

Names = dict[str, str]
"""Names as they were first spelt, by their folded forms."""


def unique(rows: Iterable[Entry], key: str, names: Names, cure: str = "rename one") -> Names:
    """Add the rows' names or ids to ``names``, and note those that are taken."""
    for row in rows:
        if key in row:
            if folded(row[key]) in names:
                row.note("fault", key, f"an earlier row has this {key} too; {cure}")
            names.setdefault(folded(row[key]), row[key])
    return names


def fresh(stem: str, names: Names) -> str:
    """Take a name that is still free."""
    name, count = stem, 1
    while folded(name) in names:
        count = count + 1 if count < 9 else max(count + 1, len(names))
        name = f"{stem} ({count})"
    names[folded(name)] = name
    return name


def spelt_alike(rows: Iterable[Entry], key: str) -> Names:
    """Give each name in ``key`` the spelling that it had first."""
    names: Names = {}
    for row in rows:
        if key in row:
            row[key] = names.setdefault(folded(row[key]), row[key])
    return names


class Parts:
    """A plant's sound parts as a ``network``, and the ``names`` of all, by their section."""

    def __init__(self, document: Document, reading: Reading) -> None:
        sections = ("item", "calendar", "line", "recipe", "source", "use", "stock")
        self.rows = rows = {name: entries(document, name, reading) for name in sections}
        self.names = names = {
            "item": spelt_alike(rows["item"], "name"),
            "site": spelt_alike(rows["item"] + rows["line"], "site"),
            **{name: unique(rows[name], "name", {}) for name in sections[1:5]},
        }
        self.stock_rows: dict[str, Entry] = {}
        self._stocks = Network(self._items())
        self._has_sites = any("site" in row for row in rows["item"])
        self._other_sites: set[str] = set()
        self._add_stock()
        items = [Item(**row) for row in self.stock_rows.values()]
        self.lines = self._lines(document, reading)
        self.ways: dict[str, list[Entry]] = {}
        """The recipes and sources of each item."""
        spelt_alike(rows["source"], "supplier")
        for row in rows["recipe"] + rows["source"]:
            self._name_way(row)
        self.way_rows = {(row.section, row["name"]): row for row in rows["recipe"] + rows["source"]}
        self.use_rows: dict[tuple[str, str, str], Entry] = {}
        self._add_uses()
        recipes = [recipe for row in rows["recipe"] if (recipe := self._recipe(row))]
        for key in ("supplier", "lane"):
            for row in rows["source"]:
                row.setdefault(key, row["name"])
            names[key] = spelt_alike(rows["source"], key)
        sources = [source for row in rows["source"] if (source := self._source(row))]
        start = document.get("start")
        self.network = Network(items, self.lines.values(), recipes, sources, start=start)

    def stock(self, row: Entry, item: str | None, site: str, key: str = "site") -> str | None:
        """The stock that a row means, if there is one."""
        try:
            return self._stocks.stock(item, site) if item else None
        except InputError as error:
            row.note(
                "fault",
                key,
                str(error).partition(": ")[2] + f" (it is wanted at {site!r})" * bool(site),
            )
            return None

    def site(self, row: Entry, key: str = "site") -> str | None:
        """A row's site: empty if it gives none or the plant has none, and None if it is unknown."""
        if key not in row:
            return ""
        if key == "site" and not self._has_sites:
            if len(self._other_sites) == 1 and folded(row[key]) not in self._other_sites:
                row.note("doubt", key, "the items have no sites, so all sites share one stock")
            self._other_sites.add(folded(row[key]))
            return ""
        return row.named(key, self.names["site"], "site")

    def _items(self) -> list[Item]:
        items = []
        for row in self.rows["item"]:
            if "name" in row:
                if (item := Item(**row)).key in self.stock_rows:
                    cure = "an earlier row has this item too; give sites, or list bins under stock"
                    row.note("fault", "name", cure)
                else:
                    self.stock_rows[item.key] = row
                    items.append(item)
        return items

    def _add_stock(self) -> None:
        for row in self.rows["stock"]:
            item, site = row.named("item", self.names["item"]), self.site(row)
            if site is not None and (key := self.stock(row, item, site)) and row.sound:
                own = self.stock_rows[key]
                own["stock"] = own.get("stock", 0.0) + row["quantity"]
                own |= row.only("safety_stock")
                if own.written.pop("stock", 0):
                    own.note("doubt", "stock", "the stock table's quantities are added to this")

    def _lines(self, document: Document, reading: Reading) -> dict[str, Line]:
        calendars = {row["name"]: Calendar(**row) for row in self.rows["calendar"] if row.sound}
        if not document.get("line") and "line" not in reading.unread:
            used = spelt_alike(self.rows["recipe"], "line")
            self.names["line"] |= used
            listed = {**document, "line": [{"name": name} for name in used.values()]}
            self.rows["line"] = entries(listed, "line", reading)
        lines = {}
        for row in self.rows["line"]:
            calendar = calendars.get(row.named("calendar", self.names["calendar"]))
            if "name" in row:
                lines[row["name"]] = Line(row["name"], row.get("site", ""), calendar)
        if calendars and lines and not any("calendar" in row.written for row in self.rows["line"]):
            cure = "no line has one, so all work day and night; name it in defaults.line.calendar"
            reading.add("doubt", cure, "calendar")
        return lines

    def _name_way(self, row: Entry) -> None:
        item = row.named("item", self.names["item"])
        self.ways.setdefault(item or "", []).append(row)
        if "name" not in row:
            origin = row.get("supplier") or row.get("from")
            stem = row.get("item", row.section) + (f" from {origin}" if origin else "")
            row["name"] = fresh(stem, self.names[row.section])
        given, row["uses"] = row.get("uses", {}), {}
        for written, quantity in given.items():
            if (name := self.names["item"].get(folded(written))) is not None:
                row["uses"][name] = row["uses"].get(name, 0.0) + quantity
            elif "item" not in row.reading.unread:
                cure = row.reading.nearest(written, self.names["item"])
                row.note("fault", "uses", f"there is no such item; {cure}", written)

    def _add_uses(self) -> None:
        for row in self.rows["use"]:
            item, users = row.named("item", self.names["item"]), []
            for key in ("recipe", "source"):
                if name := row.named(key, self.names[key]):
                    users.append(self.way_rows[key, name])
            if parent := row.named("parent", self.names["item"], "item"):
                ways = self.ways.get(parent, [])
                users = [way for way in ways if way.section == "recipe"]
                if not users and "recipe" not in row.reading.unread:
                    cure = "no recipe makes this item, so the row is not used; add a recipe, or "
                    row.note("doubt", "parent", cure + "name the source that is sent the input")
            if not (row.sound and item):
                continue
            for user in users:
                if item in user["uses"]:
                    cure = f"{user['name']!r} uses this item already; the quantities are added"
                    row.note("doubt", "item", cure)
                self.use_rows[user.section, user["name"], item] = row
                user["uses"][item] = user["uses"].get(item, 0.0) + row["quantity"]

    def _connects(self, row: Entry, site: str, origin: str, key: str) -> bool:
        if row.sound:
            self.stock(row, row["item"], site, key)
            for item in row["uses"] or ([row["item"]] if "from" in row else []):
                self.stock(row, item, origin, "from" if "from" in row else key)
        return row.sound

    def _recipe(self, row: Entry) -> Recipe | None:
        line = self.lines.get(row.named("line", self.names["line"]) or "")
        key = "rate" if "rate" in row else "time_per_unit"
        if row.get(key) == 0:
            row.note("fault", key, "give more than 0")
        if line is None or not self._connects(row, line.site, line.site, "line"):
            return None
        units, written = _working_units(line.calendar), row.written
        if key == "rate":
            rate = parse_rate(key, written[key], units)
            if not re.search("/| per | an? ", str(written[key])):
                cure = 'this has no unit, so it is for a year without a stop; write, say, "5/h"'
                row.note("doubt", key, cure)
        else:
            rate = 1 / parse_duration(key, written[key], units)
        setup_time = parse_duration("setup_time", written.get("setup_time", 0), units)
        others = row.only("name", "item", "line", "setup_cost", "uses", "minimum", "multiple")
        return Recipe(rate=rate, setup_time=setup_time, **others)

    def _source(self, row: Entry) -> Source | None:
        site, origin = self.site(row), self.site(row, "from")
        if site is None or origin is None or not self._connects(row, site, origin or site, "site"):
            return None
        values = {key: value for key, value in row.items() if key not in ("from", "site")}
        return Source(site=site, from_site=origin or None, **values)


def _working_units(calendar: Calendar | None) -> dict[str, float]:
    """The units of time in a year of work. Days, weeks and months are the calendar's."""
    if calendar is None:
        return UNITS
    share = sum(end - start for day in calendar.hours for start, end in merged(day)) / 168
    counts = {UNITS[unit]: UNITS[unit] / share for unit in ("week", "month")}
    counts[UNITS["day"]] = 1 / calendar.working_day
    return {unit: counts.get(count, count) for unit, count in UNITS.items()}
