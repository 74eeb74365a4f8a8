"""How well the name of a column fits each role."""

import re
from functools import lru_cache

from relot.scenarios.history.options import TIME_UNITS
from relot.scenarios.tables import cells

STRONG, WEAK, FAINT = 6, 4, 2


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_PROMISED = _set(
    "promised promise scheduled schedule sched agreed planned plan due committed confirmed "
    "contractual contracted zugesagt geplant vereinbart soll solltermin plantermin solldatum "
    "prevue prevu promise promis prometida prevista previsto programada gepland promesa prometido "
    "programado planeada planeado planificada planejada planejado acordada compromiso promessa "
    "previsao pianificata concordata"
)
_HOPED = _set(
    "expected eta edd estimated est requested required target need needed deadline liefertermin"
)
_ARRIVED = _set(
    "actual actually delivered arrived received recd rcvd ata geliefert erhalten ist isttermin "
    "istdatum tatsachlich reelle reel livree recue recu real entregada recibida recibido "
    "entregado entregue recebida recebido realizada realizado efectiva efetiva effettiva ricevuta "
    "consegnata geleverd ontvangen werkelijk"
)
_ARRIVAL = _set(
    "arrival receipt gr grn pod wareneingang ankunft arrivee reception llegada recepcion chegada "
    "recebimento arrivo"
)
_DELIVERY = _set("delivery deliv lieferdatum lieferung livraison entrega consegna liefermenge")
DEPARTURE = _set(
    "ship shipped shipping sent departure departed dispatch dispatched despatch despatched etd "
    "atd pickup loading sailing versand"
)
_PAPERWORK = _set("invoice payment paid pay recorded created entered updated posted quote pq")
SHIPPED = _set(
    "shipped ship sent dispatched despatched dispatch loaded versandt gesendet expediee "
    "expedie enviada enviado"
)
_ORDERED = _set(
    "ordered invoiced bestellt bestellmenge commandee pedida solicitada ordinata besteld"
)
QUANTITY = _set(
    "qty quantity quantities units pcs pieces menge quantite cantidad bestellmenge liefermenge "
    "fehlmenge unidades quantidade qtd qtde quantita aantal"
)
_MISSING = _set("missing short shortage shortfall lost fehlmenge manquante faltante faltantes")
_DURATION = _set("lead leadtime duration transit lieferzeit laufzeit dauer duree duracion")
# "Planned week" is a place in the calendar, and "Planned weeks" a length of time.
_TIMED = _DURATION | frozenset(TIME_UNITS) - _set("day tag jour dia week wk w woche year yr hour")
_CLOSED = _set("closed finalized finalised abgeschlossen erledigt cerrado encerrado")
_GROUPS = _set(
    "supplier vendor carrier forwarder mode origin route lane lieferant spediteur fournisseur "
    "transporteur proveedor transportista fornecedor transportadora fornitore leverancier"
)
_SAP_FIELDS = {
    "EINDT": "scheduled delivery date",
    "SLFDT": "requested delivery date",
    "BUDAT": "goods receipt date",
    "WEMNG": "quantity received",
    "LFIMG": "delivery quantity",
    "ELIKZ": "closed",
    "LIFNR": "vendor",
}
_NOT_A_QUANTITY = _set(
    "value price cost amount usd eur gbp id no nr code ref week month year by to from zip "
    "damaged rejected percent km miles distance"
)
_DELAY = _set(
    "delay delays delayed late lateness overdue slip slippage tardiness verspatung verzug "
    "retard retraso atraso"
)
_LOSS = _set("loss losses lost shortfall shrinkage verlust perte")
_DAMAGED = _set("damaged rejected defective broken scrapped spoiled beschadigt ausschuss")
SHARE = _set("percent pct share rate fraction ratio")
DATE_WORDS = _set("date dates dt datum fecha data on at time timestamp termin")


def words_in(name: str) -> frozenset[str]:
    """The words of a name, or those for which one of SAP's stands."""
    return cells.words_in(_SAP_FIELDS.get(re.split("[-.~]", name.strip().upper())[-1], name))


@lru_cache(maxsize=4096)
def fits(name: str) -> dict[str, int]:
    """The roles that a name suggests, each with its strength."""
    words = words_in(name)
    scores = {**_date_fits(words), **_quantity_fits(words)}
    if words & _DELAY and not words & (_NOT_A_QUANTITY - {"week"} | QUANTITY | {"fee", "flag"}):
        scores["delay"] = STRONG if time_unit_in(name) else WEAK
    if words & _MISSING and words <= _MISSING | QUANTITY | {"of", "number", "count", "items"}:
        scores["missing"] = STRONG if words & QUANTITY else WEAK
    if words & _LOSS and (words & SHARE or len(words) == 1):
        scores["loss"] = STRONG if words & SHARE else WEAK
    return {role: score for role, score in scores.items() if score > 0}


def _date_fits(words: frozenset[str]) -> dict[str, int]:
    if words & (QUANTITY | _PAPERWORK):
        return {}
    # "Order received" and "PO confirmed on" are mostly the dates of the paperwork.
    if words & {"order", "po"} and not words & (_DELIVERY | _ARRIVAL | {"actual", "for"}):
        for word, role in (("received", "arrived"), ("confirmed", "promised")):
            if word in words:
                return {role: 1}
    # A date of departure serves only where the file has no date of arrival.
    handicap = 3 if words & DEPARTURE else 0
    if words & (_PROMISED | _HOPED) and "actual" not in words:
        return {"promised": (STRONG if words & _PROMISED else WEAK) - handicap}
    for known, score in ((_ARRIVED, STRONG), (_ARRIVAL, STRONG), (_DELIVERY, FAINT)):
        if words & known:
            return {"arrived": score - handicap}
    return {}


def _quantity_fits(words: frozenset[str]) -> dict[str, int]:
    if words & (_NOT_A_QUANTITY - {"amount"} | _DELAY | {"date", "days", "time", "hours"}):
        return {}
    bonus = 1 if words & QUANTITY else 0
    if not bonus and words & (_TIMED | {"fecha", "datum"}):
        return {}
    if words & SHIPPED and not words & (_PROMISED | _HOPED):
        return {"shipped": STRONG + bonus}
    if words & (_ORDERED | _PROMISED | _HOPED) or (bonus and words & {"order", "po"}):
        return {"shipped": WEAK + bonus}
    if words & (_ARRIVED - {"actual"} | _ARRIVAL):
        return {"received": STRONG + bonus}
    if words & {"actual", "accepted"}:
        return {"received": WEAK + bonus}
    if bonus and words & _DELIVERY:  # Received against an order, shipped against a receipt.
        return {"received": FAINT + 1, "shipped": FAINT - 1}
    return {"shipped": FAINT} if bonus and words <= QUANTITY | {"line", "item", "total"} else {}


def says(name: str, words: frozenset[str]) -> bool:
    """Whether a name has any of these words."""
    return not words.isdisjoint(words_in(name))


def is_duration(name: str) -> bool:
    """Whether the numbers under a name are lengths of time."""
    return says(name, _TIMED) and not says(name, _DELAY | QUANTITY | {"date", "datum", "fecha"})


def open_or_closed(name: str) -> str | None:
    """What "yes" means in a column that tells open order lines from closed ones."""
    words = words_in(name) - {"is", "line", "order", "po", "item", "delivery", "flag"}
    if words and words <= _CLOSED:
        return "closed"
    return "open" if words == {"open"} else "status" if words in ({"status"}, {"state"}) else None


def names_a_group(name: str) -> bool:
    """Whether a column says who sent a shipment, or by which way."""
    return says(name, _GROUPS) and not says(name, DATE_WORDS | QUANTITY)


def counts_damage(name: str) -> bool:
    """Whether a column counts units that arrived and cannot be used."""
    return says(name, _DAMAGED) and not says(name, _NOT_A_QUANTITY - _DAMAGED | DATE_WORDS)


def has_a_unit(name: str) -> bool:
    """Whether a name says that its numbers are times, shares or quantities."""
    return bool(time_unit_in(name) or words_in(name) & (SHARE | QUANTITY) or "loss" in fits(name))


def time_unit_in(name: str) -> str | None:
    """The one unit of time that a name mentions."""
    found = {TIME_UNITS[word] for word in words_in(name) if word in TIME_UNITS}
    return found.pop() if len(found) == 1 else None


def yes_or_no(cell: object) -> bool | None:
    """What a cell of a yes-or-no column says, or None if it is anything else."""
    text = cells.unaccented(cells.folded(cell))
    if text in ("1", "1.0", "-1", "y", "yes", "true", "x", "ja", "wahr", "oui", "si", "sim"):
        return True
    return (
        False if text in ("0", "0.0", "n", "no", "false", "nein", "falsch", "non", "nao") else None
    )
