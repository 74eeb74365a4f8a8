"""What people and ERP systems call the sheets and columns. The first name in a list wins.

The lists hold plain English and German, and labels and field names in the style of SAP, Dynamics
365, NetSuite, Odoo and frePPLe. Only letters and digits count, and
 "qty", "no" and "#" stand for their long forms.
"""

import re
from functools import cache, lru_cache
from itertools import filterfalse

from relot.scenarios.files.plant.schema import keys_of
from relot.scenarios.tables.cells import unaccented
from relot.scenarios.tables.names import folded

_TABLES = {
    "item": "part, material, product, article, sku, released product, marc, product template, "
    "product product, product variant, artikel, artikelstamm, materialien, materialstamm, teile",
    "stock": "inventory, on hand, stock on hand, on hand inventory, inventory on hand, buffer, "
    "stock level, inventory balance, mard, mb52, stock quant, bestand, bestande, lagerbestand",
    "calendar": "shift, working hour, working time, shop calendar, kalender",
    "line": "work center, work centre, resource, machine, production line, crhd, mrp workcenter, "
    "arbeitsplatz, arbeitsplatze, maschinen",
    "recipe": "routing, route, operation, routing line, production version, "
    "manufacturing routing, mrp routing workcenter, plpo, arbeitsplan, arbeitsplane",
    "source": "supplier, vendor, item supplier, item vendor, info record, purchasing info record, "
    "vendor pricelist, product supplierinfo, item distribution, sourcing, lieferanten, "
    "bezugsquellen, infosatze",
    "use": "bom, bill of material, bills of material, bom line, production bom, component, "
    "operation material, stpo, mrp bom, production bom line, stuckliste, stucklisten, "
    "stueckliste, stuecklisten",
    "job": "production order, work order, manufacturing order, planned order, process order, mo, "
    "wo, coois, mrp production, schedule, fertigungsauftrage, "
    "fertigungsauftraege",
    "shipment": "purchase order, purchase, po, purchase line, purchase order line, receipt, "
    "scheduled receipt, transfer order, distribution order, inbound, ekpo, me2m, me2l, me2n, "
    "bestellungen",
    "order": "sales order, customer order, sales line, sales order line, sale order, so, vbap, "
    "va05, backlog, sale order line, kundenauftrage, auftrage, kundenauftraege, auftraege",
    "demand": "steady demand",
    "disruption": "delay",
    "closure": "",
    "outage": "downtime",
    "risk": "",
    "settings": "scenario, general, parameter, option, start, config, plant, info, meta",
    "policy": "",
    "history": "",
    "defaults": "",
    "columns": "mapping",
    "notes": "read me, help, about, instruction",
}
_ITEM = (
    "item number, item code, item id, item, part number, part, material number, material, matnr, "
    "sku, product number, product code, internal reference, default code, article number, article, "
    "materialnummer, artikelnummer, artikel number, artikel, teilenummer"
)
_PRODUCT = (
    f"{_ITEM}, product, product id, product variant, product template, item name, product name"
)
_LINE = (
    "work center, work centre, work center number, work center id, manufacturing work center, "
    "arbpl, resource, resource id, machine, production line, arbeitsplatz, maschine"
)
_OPEN = (
    "open quantity, outstanding quantity, remaining quantity, quantity remaining, quantity open, "
    "still to be delivered, still to be delivered quantity, deliver remainder, "
    "noch zu liefern menge, offene menge, restmenge"
)
_QUANTITY = (
    "quantity, order quantity, ordered quantity, quantity ordered, auftragsmenge, bestellmenge, "
    "menge, units"
)
_DOCUMENT = (
    "order number, order id, document number, order reference, reference, order, auftragsnummer, "
    "auftrag, number"
)
OPEN_QUANTITIES = _OPEN
_COLUMNS = {
    "item": f"{_PRODUCT}, number",
    "site": "site, plant, werks, werk, site id, location, location code, location id, warehouse, "
    "destination, to site, receiving site",
    "stock": "stock, on hand, quantity on hand, on hand quantity, stock on hand, opening stock, "
    "in stock, inventory, unrestricted, unrestricted stock, unrestricted use, labst, "
    "physical inventory, location on hand, stock quantity, frei verwendbar, bestand, "
    "lagerbestand",
    "safety_stock": "safety stock, safety stock quantity, safety stock level, eisbe, "
    "minimum stock, min stock, minimum, min quantity, sicherheitsbestand, mindestbestand",
    "holding_cost": "holding cost, carrying cost, storage cost",
    "backorder_cost": "backorder cost, late cost, lateness cost, late penalty",
    "lost_sale_cost": "lost sale cost, lost sales cost, cancellation cost",
    "calendar": "calendar, shop calendar code, work calendar, working hours, calendar id, "
    "factory calendar, available",
    "line": f"line, {_LINE}",
    "recipe": "recipe, routing, routing number, operation, operation id",
    "rate": "rate, run rate, production rate, output rate, output, speed, units, pieces, "
    "pcs, parts, stuck",
    "time_per_unit": "time per unit, run time, run time per unit, cycle time, duration per unit, "
    "duration per, machine time, processing time, manual duration, maschinenzeit, "
    "bearbeitungszeit, stuckzeit, time",
    "setup_time": "setup time, changeover time, setup, changeover, rustzeit",
    "setup_cost": "setup cost, changeover cost",
    "uses": "uses, components, inputs",
    "minimum": "minimum, minimum order quantity, moq, min order quantity, minimum quantity, "
    "min quantity, minimum lot size, bstmi, minbm, size minimum, mindestlosgrosse, "
    "mindestbestellmenge",
    "multiple": "multiple, order multiple, pack size, rounding value, bstrf, size multiple, "
    "multiple quantity, lot multiple, rundungswert",
    "lead_time": "lead time, planned delivery time, planned deliv time, pl deliv time, plifz, "
    "aplfz, lead time calculation, purchase lead time, delivery lead time, transit time, "
    "delivery time, planlieferzeit, lieferzeit, wiederbeschaffungszeit",
    "supplier": "supplier, vendor, vendor number, supplier number, vendor account, lifnr, "
    "supplier id, buy from vendor number, supplier name, vendor name, preferred vendor, "
    "supplier supplying plant, vendor supplying plant, lieferant, lieferant lieferwerk",
    "lane": "lane, route",
    "order_cost": "order cost, ordering cost, cost per order",
    "premium": "premium, surcharge, extra cost",
    "customer": "customer, customer name, sold to party, kunnr, sell to customer number, "
    "customer number, customer account, customer id, client, auftraggeber, kunde",
    "firm": "firm, firmed, fixed, locked, frozen",
    "known": "known, known on, known since",
    "status": "status, order status, line status, state, system status, document type",
    "deleted": "deleted, deletion indicator, deletion flag, loekz, loschkennzeichen, "
    "reason for rejection, absagegrund, closed",
    "level": "level, bom level, explosion level, stufe",
    "position": "position, line number, order line, line id, posnr, ebelp, sales document item",
    "delivered": "quantity delivered, delivered quantity, quantity shipped, shipped quantity, "
    "quantity received, received quantity, quantity fulfilled received, quantity fulfilled, "
    "delivery quantity, delivered, received, shipped, wemng, gelieferte menge",
    "base": "base quantity, bmeng, bmsch, per series, basismenge",
    "step": "step, operation number, operation sequence, sequence, op, op number, operation, "
    "activity, vornr, vorgang",
    "item.name": f"{_ITEM}, number, code, name, product, product id, item name, product name",
    "stock.quantity": "{stock}, quantity",
    "calendar.name": "name, calendar, shop calendar code, code",
    "calendar.days": "days, day, weekday, weekdays",
    "calendar.from": "from, start, start time, starting time, work from",
    "calendar.to": "to, end, end time, ending time, work to",
    "calendar.hours": "hours, working hours, shifts, shift",
    "calendar.holidays": "holidays, holiday, days off",
    "line.name": f"line, {_LINE}, number, code, name",
    "recipe.item": "{item}, bill of material",
    "recipe.name": "name, recipe, routing",
    "recipe.setup_time": "{setup_time}, duration",
    "source.name": "name, source, info record, purchasing info rec",
    "source.from": "from, from site, origin, origin id, supplying plant, transfer from code",
    "use.parent": "parent, parent item, parent item number, parent part, assembly, assembly item, "
    "finished item, finished good, header material, production bom number, product, "
    "baugruppe, name",
    "use.item": "component, component item, component number, bom component, idnrk, child, "
    "child item, member item, bom lines component, components component, komponente, "
    "input, {item}",
    "use.quantity": "quantity per, component quantity, bom quantity, member quantity, "
    "quantity per unit, bom lines quantity, components quantity, usage, "
    "komponentenmenge, quantity, menge",
    "job.id": "id, job, job id, job number, production order, prod order number, work order, "
    f"work order number, manufacturing order, aufnr, fertigungsauftrag, {_DOCUMENT}",
    "job.quantity": f"{_OPEN}, {_QUANTITY}, quantity to produce, target quantity, "
    "total order quantity, gamng, scheduled quantity",
    "job.start": "start, start date, planned start, planned start date, starting date time, "
    "starting date, basic start date, gstrp, scheduled start, scheduled start date, "
    "production start date, scheduled date, eckstarttermin, starttermin",
    "job.made": "made, quantity made, quantity produced, finished quantity, built, "
    "confirmed quantity, quantity completed, completed quantity, gutmenge",
    "shipment.id": "id, shipment, shipment id, po, po number, purchase order, "
    f"purchase order number, purchasing document, ebeln, einkaufsbeleg, bestellnummer, "
    f"{_DOCUMENT}",
    "shipment.quantity": f"{_OPEN}, {_QUANTITY}, scheduled quantity",
    "shipment.arrives": "arrives, arrival, arrival date, eta, confirmed delivery date, "
    "confirmed receipt date, expected receipt date, expected arrival, promised receipt date, "
    "planned receipt date, receipt date, delivery date, eindt, expected date, date planned, "
    "receive by, due date receive by, due date, due, end date, lieferdatum, liefertermin",
    "shipment.leaves": "leaves, departure, departure date, etd, ship date, shipping date",
    "order.id": "id, sales order, sales order number, so, so number, sales document, vbeln, "
    f"verkaufsbeleg, {_DOCUMENT}, name",
    "order.quantity": f"{_OPEN}, {_QUANTITY}, kwmeng, product uom quantity",
    "order.due": "due, due date, confirmed ship date, promised date, promise date, "
    "promised delivery date, commitment date, shipment date, ship date, expected ship date, "
    "delivery date, edatu, requested ship date, requested delivery date, requested date, "
    "required date, need by, need by date, deadline, lieferdatum, liefertermin",
    "disruption.shipment": "shipment, {shipment.id}",
    "disruption.arrives": "arrives, new arrival, new date, new eta, eta",
    "disruption.delay": "delay, late by, late",
    "from": "from, start, start date",
    "to": "to, end, end date, until",
}
EXTRA_KEYS = {
    "calendar": ("days", "from", "to"),
    "recipe": ("base", "step"),
    "use": ("base", "level"),
    "job": ("status", "deleted"),
    "shipment": ("position", "status", "deleted", "delivered"),
    "order": ("position", "status", "deleted", "delivered"),
}
"""The keys that only a table has."""

_IN_DAYS = (
    "planned delivery time, planned deliv time, pl deliv time, plifz, aplfz, purchase lead time, "
    "delivery lead time, lead time calculation, planlieferzeit"
)
_SHORT = {"qty": "quantity", "no": "number", "nr": "number", "num": "number", "nbr": "number"}
_FILLERS = re.compile(
    r"open|offene|released|current|list|export|master|data|table|sheet|report|search|results\d*|my|"
    r"all|week|wk|kw|jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|"
    r"sep(?:tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?|\d+"
)
OF_A_LINE = re.compile(
    r"^[\w ]{0,40}(?:lines?|line_ids|components|operations) ?/ ?(?!$)", re.IGNORECASE
)
"""How Odoo begins the columns of an order's lines, as in ``Order Lines/Quantity``."""


def _words(name: str) -> list[str]:
    text = re.sub("(?<=[a-z])(?=[A-Z])", " ", name[:200]).replace("#", " no ")
    return [_SHORT.get(word, word) for word in re.findall(r"[^\W_]+", unaccented(folded(text)))]


@lru_cache(maxsize=4096)
def squashed(name: str) -> str:
    """A name's letters and digits, so that ``Order Qty.`` is ``order_quantity``."""
    return "".join(_words(name))


def known_names(names: str) -> list[str]:
    """One of the lists, as its names are compared."""
    names = re.sub(r"\{(.+?)\}", lambda other: _COLUMNS[other[1]], names)
    return [squashed(name) for name in names.split(", ") if name]


FIXED_UNITS = dict.fromkeys(known_names(_IN_DAYS), "days") | {"manualduration": "min"}
"""The columns that their ERP system always gives in one unit."""

LAYOUTS = [
    (sections.split(), {squashed(name): key for name, key in columns.items()})
    for sections, columns in (
        # SAP
        ("stock recipe source job shipment order", {"material": "item", "item": "position"}),
        ("use", {"material": "parent", "item": "", "component": "item"}),
        # Business Central
        ("recipe", {"routing no": "item", "operation no": "step", "no": "line"}),
        ("job", {"source no": "item", "no": "id", "routing no": ""}),
        # Odoo
        ("use", {"bom lines quantity": "quantity", "quantity": "base"}),
        ("use", {"components quantity": "quantity", "quantity": "base"}),
        ("source", {"product template": "item", "quantity": "minimum"}),
        # NetSuite
        ("order", {"document no": "id", "name": "customer"}),
        ("shipment", {"document no": "id", "name": "supplier"}),
    )
]
"""Columns whose keys show only when they stand together."""

UNHEEDED = [
    (section, known_names(names), neutral.split(), cure)
    for section, names, neutral, cure in (
        ("use", "scrap, component scrap, ausschuss", "0", "include scrap in the quantities"),
        (
            "use",
            "valid to, ending date, effective end, gultig bis",
            "31.12.9999 9999-12-31 12/31/9999",
            "remove the rows that no longer hold",
        ),
        (
            "line",
            "capacity, maximum, number of machines",
            "0 1",
            "a line does one job at a time, so list each machine as a line, or raise the rates",
        ),
        ("line", "efficiency, time efficiency, utilization", "0 1 100", "include it in the rates"),
    )
]
"""Columns that relot has no key for: their section, names, harmless values, and what to do."""


@cache
def column_names(section: str) -> dict[str, list[str]]:
    """For each key of a section, the columns that may hold it."""
    return {
        key: known_names(f"{_COLUMNS.get(f'{section}.{key}') or _COLUMNS.get(key, '')}, {key}")
        for key in (*keys_of(section), *EXTRA_KEYS.get(section, ()))
    }


def section_named(name: str) -> str:
    """The section that a sheet or file holds, by a name such as "Open POs 2027-03-01"."""
    # Odoo adds the name of its model, as in "Sales Order (sale.order)".
    for part in (name, *re.findall(r"\((\w+\.[\w.]+)\)", name[:200])):
        words = _words(part)
        if section := _sections().get(_singular("".join(filterfalse(_FILLERS.fullmatch, words)))):
            return section
    return ""


def _singular(name: str) -> str:
    return name.removesuffix("s")


@cache
def _sections() -> dict[str, str]:
    return {
        _singular(name): section
        for section, names in reversed(_TABLES.items())
        for name in known_names(f"{section}, {names}")
    }
