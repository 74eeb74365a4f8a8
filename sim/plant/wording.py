"""A plant's dates, quantities and changes, as its planner says them."""

from datetime import date, datetime, time, timedelta

from relot.sim.model.network import Network, Source
from relot.sim.model.plan import Job, Order, Row, Shipment
from relot.sim.model.words import instant, listed, moment, units
from relot.sim.plant.result import Change


def to_minute(years: float, start: date | None) -> datetime | None:
    """The date and time to the nearest minute, if there is a start and the calendar reaches it."""
    exact = instant(years, start) if start else None
    if not exact or exact.date() == date.max:
        return None
    return (exact + timedelta(seconds=30)).replace(second=0)


def day(years: float, start: date | None, *, end: bool = False, clock: bool = False) -> str:
    """A time as "4 Mar", with its year if that is in doubt, or as "day 3.0" without a start.

    ``clock`` adds any time but midnight. An ``end`` at midnight belongs to the day that it closes.
    """
    if (when := to_minute(years, start)) is None or start is None:
        return moment(years)
    midnight = when.time() == time()
    if end and midnight and when.date() > date.min:
        when -= timedelta(days=1)
    year = f" {when.year}" * (when.year != start.year and abs(years) > 0.5)
    return f"{when.day} {when:%b}{year}" + f" {when:%H:%M}" * (clock and not midnight)


def due_day(years: float, start: date | None) -> str:
    """A due time or a delivery: the end of 4 March is "4 Mar", and its noon "4 Mar 12:00"."""
    return day(years, start, end=True, clock=True)


def count_of(quantity: float, name: str) -> str:
    """Such as "100 motor", but "100 × 3 kW motor"."""
    return f"{units(quantity)} {'× ' * name[:1].isdigit()}{name}"


def goods(row: Row, network: Network) -> str:
    """What a row makes, brings or asks for: "200 city bike"."""
    if isinstance(row, Order):
        return count_of(row.quantity, row.item)
    way = network.recipes[row.recipe] if isinstance(row, Job) else network.sources[row.source]
    return count_of(row.quantity, way.item)


def describe(change: Change, network: Network) -> str:
    """One imperative sentence, without a full stop, that carries out a change."""
    before, after = change.before, change.after
    if isinstance(before, Order) and isinstance(after, Order):
        return _order(before, after, network)
    # Nobody has acted on a proposal, so it is told as something new.
    if isinstance(before, Job) and isinstance(after, Job) and not before.proposed:
        return _job(before, after, network)
    if isinstance(before, Shipment) and isinstance(after, Shipment) and not before.proposed:
        return _shipment(before, after, network)
    if isinstance(after, Job | Shipment):
        was = _instead(before, after, network) if isinstance(before, Job | Shipment) else ""
        return _new(after, network) + was
    assert isinstance(before, Job | Shipment)
    verb = "Drop" if isinstance(before, Job) else "Cancel"
    name = f"{before.id} ({goods(before, network)})"
    return f"Leave out the proposed {name}" if before.proposed else f"{verb} {name}"


def _new(row: Job | Shipment, network: Network) -> str:
    if isinstance(row, Job):
        recipe = network.recipes[row.recipe]
        rivals = network.ways[network.makes[recipe.name]]
        alike = sum(getattr(way, "line", None) == recipe.line for way in rivals) > 1
        how = f"on {recipe.line}" + f" by recipe {recipe.name}" * alike
        return f"Make {goods(row, network)} {how}, starting {_on(row.start, network, clock=True)}"
    verb = "Order" if network.sources[row.source].from_site is None else "Send"
    what = count_of(row.quantity, _supply(row, network))
    return f"{verb} {what} {_on(row.leaves, network)} ({_arrives(row, network)})"


def _instead(before: Job | Shipment, after: Job | Shipment, network: Network) -> str:
    """How a row differs from what was proposed."""
    old, new = (day(row[3], network.start) for row in (before, after))
    parts = [units(before.quantity)] * (units(before.quantity) != units(after.quantity))
    parts += [f"by {before[1]}"] * (before[1] != after[1])
    if before[3] != after[3]:
        parts.append(f"for {day(before[3], network.start, clock=old == new)}")
    return f"; it was proposed {'as ' * (parts[0][0].isdigit())}{' '.join(parts)}" if parts else ""


def _on(years: float, network: Network, *, clock: bool = False) -> str:
    date, _, hour = day(years, network.start, clock=clock).rpartition(" ")
    if day(years, network.start) != day(0.0, network.start):
        return f"on {date} {hour}"
    return f"today at {hour}" if ":" in hour else "today"


def _supply(shipment: Shipment, network: Network) -> str:
    """The item and where it comes from, each said once. A source is named only among its like."""
    source = network.sources[shipment.source]
    if source.from_site is not None and not source.uses:
        origin = f"{source.from_site} to {source.site}"
    else:
        origin = source.supplier if source.supplier != source.name else ""
    ways = [way for way in network.ways[network.brings[source.name]] if isinstance(way, Source)]
    alike = [w for w in ways if (w.supplier, w.from_site) == (source.supplier, source.from_site)]
    if origin and len(alike) == 1:
        return f"{source.item} from {origin}"
    if source.name.casefold().startswith(source.item.casefold()):
        return source.name + f" from {origin}" * (origin.casefold() not in source.name.casefold())
    return (
        f"{source.item} from {origin} ({source.name})"
        if origin
        else f"{source.item} from {source.name}"
    )


def _arrives(shipment: Shipment, network: Network) -> str:
    arrival = shipment.leaves + network.sources[shipment.source].lead_time
    return f"arrives {day(arrival, network.start)}"


def _moved(old: float, new: float, network: Network, *, clock: bool) -> str:
    same_day = day(old, network.start) == day(new, network.start)
    to = day(new, network.start, clock=clock or same_day)
    was = day(old, network.start, clock=same_day)
    if to == was:
        return f"a moment {'sooner' if new < old else 'later'} on {to}"
    return f"on {to}, not {was}"


def _resized(before: Job | Shipment, after: Job | Shipment) -> list[str]:
    old, new = units(before.quantity), units(after.quantity)
    if old == new:
        old, new = f"{before.quantity:,.10g}", f"{after.quantity:,.10g}"
    verb = "raise" if after.quantity > before.quantity else "cut"
    return [f"{verb} {{}} to {new}"] * (old != new)


def _sentence(name: str, clauses: list[str]) -> str:
    """Each clause has a "{}" for the row, which only the first one names."""
    first, *others = clauses or ["keep {} as it is"]
    parts = [first.replace("{}", name, 1), *(text.replace("{}", "it", 1) for text in others)]
    text = ", and ".join(parts) if len(parts) == 2 else listed(parts)
    return text[0].upper() + text[1:]


def _job(before: Job, after: Job, network: Network) -> str:
    clauses = _resized(before, after)
    if before.recipe != after.recipe:
        old, new = network.recipes[before.recipe], network.recipes[after.recipe]
        where = f"on {new.line} instead of {old.line}"
        clauses.append(f"run {{}} {where if new.line != old.line else f'by recipe {new.name}'}")
    if before.start != after.start:
        clauses.append(f"start {{}} {_moved(before.start, after.start, network, clock=True)}")
    return _sentence(f"{before.id} ({goods(before, network)})", clauses)


def _shipment(before: Shipment, after: Shipment, network: Network) -> str:
    clauses = _resized(before, after)
    if before.source != after.source:
        clauses.append(f"switch {{}} to {_supply(after, network)}")
    if before.leaves != after.leaves:
        clauses.append(
            f"have {{}} leave {_moved(before.leaves, after.leaves, network, clock=False)}"
        )
    retimed = (before.source, before.leaves) != (after.source, after.leaves)
    text = _sentence(f"{before.id} ({goods(before, network)})", clauses)
    return text + f" ({_arrives(after, network)})" * retimed


def _order(before: Order, after: Order, network: Network) -> str:
    clauses = []
    if (cancelled := after.cancelled - before.cancelled) > 0:
        part = f"{units(cancelled)} of " * (after.cancelled < after.quantity)
        clauses.append(f"cancel {part}{{}}")
    old, new = (
        order.due if order.promised is None else order.promised for order in (before, after)
    )
    if old != new:
        place = "ahead of what is needed after" if new < old else "behind what is needed before"
        clauses.append(f"serve {{}} {place} {due_day(new, network.start)}")
    customer = f" for {before.customer}" * bool(before.customer)
    return _sentence(f"{before.id} ({goods(before, network)}{customer})", clauses)
