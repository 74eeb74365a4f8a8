"""How well the name of a column fits each role."""

import re
from functools import lru_cache

from relot.scenarios.history.cells import tidy, unaccented
from relot.scenarios.history.options import TIME_UNITS

STRONG, WEAK, FAINT = 6, 4, 2


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_PROMISED = _set(
    "promised promise scheduled schedule sched agreed planned plan due committed confirmed "
    "contractual contracted zugesagt geplant vereinbart soll solltermin plantermin solldatum "
    "prevue prevu promise promis prometida prevista previsto programada gepland"
)
_HOPED = _set(
    "expected eta edd estimated est requested required target need needed deadline liefertermin"
)
_ARRIVED = _set(
    "actual actually delivered arrived received recd rcvd ata geliefert erhalten ist isttermin "
    "istdatum tatsachlich reelle reel livree recue recu real entregada recibida recibido"
)
_ARRIVAL = _set("arrival receipt gr grn pod wareneingang ankunft arrivee reception llegada")
_DELIVERY = _set("delivery deliv lieferdatum lieferung livraison entrega")
_DEPARTURE = _set(
    "ship shipped shipping sent departure departed dispatch dispatched despatch despatched etd "
    "atd pickup loading sailing versand"
)
_PAPERWORK = _set("invoice payment paid pay recorded created entered updated posted quote pq")
_SHIPPED = _set(
    "shipped ship sent dispatched despatched dispatch loaded versandt gesendet expediee "
    "expedie enviada enviado"
)
_ORDERED = _set("ordered invoiced bestellt bestellmenge commandee pedida")
_QUANTITY = _set("qty quantity quantities units pcs pieces menge quantite cantidad bestellmenge")
_NOT_A_QUANTITY = _set(
    "value price cost amount usd eur gbp id no nr code ref week month year by to from zip "
    "damaged rejected percent"
)
_DELAY = _set(
    "delay delays delayed late lateness overdue slip slippage tardiness verspatung verzug "
    "retard retraso atraso"
)
_LOSS = _set("loss losses lost shortfall shrinkage verlust perte")
_DAMAGED = _set("damaged rejected defective broken scrapped spoiled beschadigt ausschuss")
_SHARE = _set("percent pct share rate fraction ratio")
DATE_WORDS = _set("date dates dt datum fecha on at time timestamp termin")


@lru_cache(maxsize=4096)
def words_in(name: str) -> frozenset[str]:
    """The words of ``Promised Date``, ``promised_date``, ``PromisedDate`` or ``PROMISEDDATE``."""
    text = unaccented(tidy(name[:200])).replace("%", " percent ")
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text).lower()
    text = re.sub("(date|qty|quantity|days|delivery)", r" \1 ", text)
    return frozenset(re.findall("[a-z]+", text))


@lru_cache(maxsize=4096)
def fits(name: str) -> dict[str, int]:
    """The roles that a name suggests, each with its strength."""
    words = words_in(name)
    scores = {**_date_fits(words), **_quantity_fits(words)}
    if words & _DELAY and not words & (_NOT_A_QUANTITY - {"week"} | _QUANTITY | {"fee", "flag"}):
        scores["delay"] = STRONG if time_unit_in(name) else WEAK
    if words & _LOSS and (words & _SHARE or len(words) == 1):
        scores["loss"] = STRONG if words & _SHARE else WEAK
    return {role: score for role, score in scores.items() if score > 0}


def _date_fits(words: frozenset[str]) -> dict[str, int]:
    if words & _QUANTITY:
        return {}
    if words & _PAPERWORK:
        return {}
    # "Order received" and "PO confirmed on" are mostly the dates of the paperwork.
    if words & {"order", "po"} and not words & (_DELIVERY | _ARRIVAL | {"actual", "for"}):
        for word, role in (("received", "arrived"), ("confirmed", "promised")):
            if word in words:
                return {role: 1}
    # A date of departure serves only where the file has no date of arrival.
    handicap = 3 if words & _DEPARTURE else 0
    if words & (_PROMISED | _HOPED) and "actual" not in words:
        return {"promised": (STRONG if words & _PROMISED else WEAK) - handicap}
    for known, score in ((_ARRIVED, STRONG), (_ARRIVAL, STRONG), (_DELIVERY, FAINT)):
        if words & known:
            return {"arrived": score - handicap}
    return {}


def _quantity_fits(words: frozenset[str]) -> dict[str, int]:
    if words & (_NOT_A_QUANTITY - {"amount"} | _DELAY | {"date", "days", "time", "hours"}):
        return {}
    bonus = 1 if words & _QUANTITY else 0
    if words & _SHIPPED and not words & (_PROMISED | _HOPED):
        return {"shipped": STRONG + bonus}
    if words & (_ORDERED | _PROMISED | _HOPED) or (bonus and words & {"order", "po"}):
        return {"shipped": WEAK + bonus}
    if words & (_ARRIVED - {"actual"} | _ARRIVAL):
        return {"received": STRONG + bonus}
    if words & {"actual", "accepted"}:
        return {"received": WEAK + bonus}
    return {"shipped": FAINT} if bonus and words <= _QUANTITY | {"line", "item", "total"} else {}


def is_ordered(name: str) -> bool:
    """Whether a quantity is that of the order, not of one consignment."""
    return not words_in(name) & _SHIPPED


def counts_damage(name: str) -> bool:
    """Whether a column counts units that arrived and cannot be used."""
    words = words_in(name)
    return bool(words & _DAMAGED) and not words & (_NOT_A_QUANTITY - _DAMAGED | DATE_WORDS)


def says_share(name: str) -> bool:
    """Whether a name says outright that it is a share."""
    return bool(words_in(name) & _SHARE)


def names_a_quantity(name: str) -> bool:
    """Whether a name says outright that it is a quantity."""
    return bool(words_in(name) & _QUANTITY)


def is_departure(name: str) -> bool:
    """Whether a date is that of leaving, not of arriving."""
    return bool(words_in(name) & _DEPARTURE)


def time_unit_in(name: str) -> str | None:
    """The one unit of time that a name mentions."""
    found = {TIME_UNITS[word] for word in words_in(name) if word in TIME_UNITS}
    return found.pop() if len(found) == 1 else None
