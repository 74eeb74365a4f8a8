"""The listed jobs, shipments and orders, and the trouble that meets them."""

import math

from relot.scenarios.files.document import Document
from relot.scenarios.files.plant.findings import Reading
from relot.scenarios.files.plant.parts import Names, Parts, fresh, unique
from relot.scenarios.files.plant.schema import MAX_ROWS, Entry, entries
from relot.scenarios.tables.names import folded
from relot.sim.limits import MAX_YEARS
from relot.sim.plant import Closure, Disruption, Job, Order, Outage, PlantPlan, Shipment

_TERMS = ("customer", "backorder_cost", "lost_sale_cost", "patience")
_INSTANT = 1e-10


def listed_plan(document: Document, parts: Parts, reading: Reading) -> PlantPlan:
    """The sound rows. Those without an id are numbered, and steady demand becomes orders."""
    rows = {name: entries(document, name, reading) for name in ("job", "shipment", "order")}
    ids: Names = {}
    for section in ("shipment", "order", "job"):
        own = unique(rows[section], "id", {}, "remove one, or give each its own")
        shared, ids = own.keys() & ids.keys(), own | ids
        # An ERP system counts each kind of order by itself, but an answer must tell them apart.
        for row in rows[section] if shared else ():
            if folded(row.get("id")) in shared:
                row["id"] = name = fresh(f"{section} {row['id']}", ids)
                row.note("doubt", "id", f"another section has this id too, so this is {name!r}")
    for section, stem in zip(rows, ("J", "PO-", "SO-"), strict=True):
        for row in rows[section]:
            if "id" not in row:
                row["id"] = fresh(f"{stem}{row.number}", ids)
    busy: dict[str, str] = {}
    jobs = [job for row in rows["job"] if (job := _job(row, parts, busy))]
    shipments = [shipment for row in rows["shipment"] if (shipment := _shipment(row, parts))]
    orders = [
        Order(**row.only("id", "item", "site", "quantity", "due", *_TERMS))
        for row in rows["order"]
        if _is_wanted(row, parts)
    ]
    for row in entries(document, "demand", reading):
        if _is_wanted(row, parts):
            orders += _steady(row, ids, MAX_ROWS - len(orders))
    return PlantPlan(jobs, shipments, orders)


def _way(row: Entry, parts: Parts, key: str, *filters: str) -> str | None:
    """The recipe or source that a row names, or else the first that fits its item."""
    network = parts.network
    sound = network.recipes if key == "recipe" else network.sources
    item = row.named("item", parts.names["item"])
    if key in row:
        name = row.named(key, parts.names[key]) or ""
        if name in sound and item and sound[name].item != item:
            row.note("fault", "item", f"{key} {name!r} gives {sound[name].item!r}; correct one")
        return name if name in sound else None
    if item is None or key in row.reading.unread:
        return None
    ways = [way for way in parts.ways.get(item, ()) if way.section == key]
    if not ways:
        row.note("fault", "item", f"this item has no {key}; add one")
    for each in filters:
        if ways and each in row:
            fitting = [
                way
                for way in ways
                if each not in way.written or folded(way.get(each)) == folded(row[each])
            ]
            if not fitting:
                cure = f"no {key} of {item!r} has this {each}, so {ways[0]['name']!r} is taken"
                row.note("doubt", each, f"{cure}; add one, or name it in {key}")
            ways = fitting or ways
    return ways[0]["name"] if ways and ways[0]["name"] in sound else None


def _job(row: Entry, parts: Parts, busy: dict[str, str]) -> Job | None:
    if (name := _way(row, parts, "recipe", "line")) is None or not row.sound:
        return None
    recipe = parts.network.recipes[name]
    if row["quantity"] / recipe.rate > MAX_YEARS:
        cure = f"this takes over {MAX_YEARS} years; check the rate of {name!r} and its unit"
        row.note("fault", "quantity", cure)
    if row.get("made", 0) > row["quantity"]:
        row.note("fault", "made", f"give at most the quantity, {row['quantity']:,.10g}")
    elif "made" in row and busy.setdefault(recipe.line, row["id"]) != row["id"]:
        cure = f"{busy[recipe.line]} is under way on {recipe.line} already, and a line does one job"
        row.note("fault", "made", f"{cure} at a time; list only what is left to make of this one")
    return Job(recipe=name, **row.only("id", "quantity", "start", "made", "firm"))


def _shipment(row: Entry, parts: Parts) -> Shipment | None:
    if (name := _way(row, parts, "source", "site", "supplier")) is None or not row.sound:
        return None
    lead_time = parts.network.sources[name].lead_time
    leaves = row["leaves"] if "leaves" in row else row["arrives"] - lead_time
    if leaves < -MAX_YEARS:
        row.note("fault", "arrives", f"it would have left over {MAX_YEARS} years ago; correct it")
    elif leaves + lead_time < -_INSTANT:
        cure = "it was due before the start, and is taken to arrive then; give its new date"
        row.note("doubt", "leaves" if "leaves" in row else "arrives", cure)
    leaves = 0.0 if abs(leaves) < _INSTANT else leaves
    return Shipment(source=name, leaves=leaves, **row.only("id", "quantity", "firm"))


def _is_wanted(row: Entry, parts: Parts) -> bool:
    """Whether an order or a steady demand is sound."""
    item, site = row.named("item", parts.names["item"]), parts.site(row)
    if site is None or (stock := parts.stock(row, item, site)) is None:
        return False
    row["site"], terms = site, parts.stock_rows[stock].written | row.written
    if "patience" in terms and "lost_sale_cost" not in terms:
        cure = "units that a customer gives up on are lost sales, so give a lost_sale_cost too"
        row.note("fault", "patience", cure, terms["patience"])
    return row.sound


def _steady(row: Entry, ids: Names, room: int) -> list[Order]:
    """One order at the end of each period. The last period may be a short one."""
    every, until = row["every"], row["until"]
    if until <= 0:
        row.note("fault", "until", "give a time after the start")
    elif until > room * every:
        row.note("fault", "every", f"this is past the limit of {MAX_ROWS:,} orders; give longer")
    if not row.sound:
        return []
    ends = [min(n * every, until) for n in range(math.ceil(until / every - 1e-9) + 1)]
    stem = " ".join(filter(None, (row["item"], row["site"])))
    return [
        Order(
            fresh(f"{stem} #{n}", ids),
            quantity=round(row["rate"] * (ends[n] - ends[n - 1]), 9),
            due=ends[n],
            **row.only("item", "site", *_TERMS),
        )
        for n in range(1, len(ends))
    ]


def trouble(
    document: Document, names: dict[str, Names], arrivals: dict[str, float], reading: Reading
) -> tuple[tuple[Disruption, ...], tuple[Closure, ...], tuple[Outage, ...]]:
    """The disruptions, closures and outages. ``arrivals`` are the shipments' planned ones."""
    hits, closures, outages = [], [], []
    for row in entries(document, "disruption", reading):
        shipment = row.named("shipment", names["shipment"])
        if "arrives" in row and "delay" in row:
            row.note("fault", "arrives", "give either a delay or the new arrival")
        elif "arrives" in row and shipment in arrivals:
            if (delay := row["arrives"] - arrivals[shipment]) < -_INSTANT:
                row.note("fault", "arrives", "this is before its planned arrival; give a later one")
            row["delay"] = max(0.0, delay)
        if row.get("quantity") == 0:
            row.note("fault", "quantity", "give more than 0, or leave it out for the whole")
        if row.sound:
            hits.append(Disruption(**row.only("shipment", "delay", "loss", "known", "quantity")))
    for row in entries(document, "closure", reading) + entries(document, "outage", reading):
        what = {k: row.named(k, names[k]) for k in ("lane", "line", "supplier", "site") if k in row}
        if row.sound and row["to"] <= row["from"]:
            row.note("fault", "to", f"give a time after from = {row.written['from']}")
        if row.sound and row.section == "closure":
            closures.append(Closure(row["from"], row["to"], **row.only(*what, "known")))
        elif row.sound:
            outages.append(Outage(row["from"], row["to"], **row.only(*what, "known")))
    return tuple(hits), tuple(closures), tuple(outages)
