"""The answer in plain words."""

from collections.abc import Iterable, Sequence
from datetime import date
from itertools import groupby

from relot.scenarios.recovery.whole_units import WholeLot
from relot.scenarios.words import days, listed, moment, money, percent, ranges, units
from relot.sim import Chain, Result
from relot.sim.limits import TOLERANCE

_MOST_PARTS = 6


def shown_lots(result: Result, whole: Sequence[WholeLot]) -> list[tuple[float, ...]]:
    """Sent, received, made and cancelled: in whole units, unless a unit is much of a lot."""
    if min(result.chain.ideal.lot_size, result.chain.ideal.supplier_lot_size) >= 10:
        return [(lot.sent, lot.received, lot.made, lot.cancelled) for lot in whole]
    return [
        (lot.supplier_quantity, lot.received, lot.quantity, lot.cancelled) for lot in result.lots
    ]


def answer(result: Result, whole: Sequence[WholeLot], start: date | None) -> list[str]:
    """What happens, what to make, what it costs, who waits and when it is over."""
    ideal, shown = result.chain.ideal, shown_lots(result, whole)
    trouble = _trouble(result, start)
    if result.back_on_calendar == 1:
        return [
            *trouble,
            f"Nothing disturbs the ideal plan: make {units(ideal.lot_size)} units every "
            f"{days(ideal.cycle)} from {units(ideal.supplier_lot_size)} units of material, at "
            f"{money(ideal.annual_cost)} a year.",
        ]
    runs = _changes(
        [lot.quantity for lot in result.lots], [row[2] for row in shown], ideal.lot_size
    )
    supply = _changes(
        [lot.supplier_quantity for lot in result.lots],
        [row[0] for row in shown],
        ideal.supplier_lot_size,
    )
    usual = units(ideal.lot_size)
    plan = (
        f"Make {runs}, in place of the usual {usual}." if runs else f"Keep making lots of {usual}."
    )
    if supply:
        plan += f" Have the supplier send {supply}, in place of {units(ideal.supplier_lot_size)}."
    else:
        plan += " The supplier's lots stay as they are."
    back = moment(result.chain.cycle_start(result.back_on_calendar), start)
    return [
        *trouble,
        plan,
        _cost(result),
        _orders(result, sum(row[3] for row in shown)),
        f"The chain is back on its calendar from cycle {result.back_on_calendar:,}, on {back}.",
    ]


def saving_caveats(chain: Chain, extras: Iterable[float]) -> list[str]:
    """Why a disruption can seem to save money, if one of these extra costs is negative."""
    if min(extras, default=0.0) >= 0:
        return []
    maker = chain.manufacturer
    stocked = maker.finished_safety_stock or (
        maker.material_safety_stock and maker.material_holding_cost
    )
    cause = (
        "safety stock costs no holding while it is used up, but neither does it protect the chain"
        if stocked
        else "the ideal plan is not the cheapest way to run this chain, so changing it saves "
        "something in every cycle of a recovery, with or without a disruption"
    )
    return [f"A negative extra cost is no gain from the disruption: {cause}."]


def _counted(noun: str, numbers: Sequence[int]) -> str:
    return f"{noun}{'s' if len(numbers) > 1 else ''} {ranges(numbers)}"


def _trouble(result: Result, start: date | None) -> list[str]:
    chain, sentences = result.chain, []
    closures = result.log.select("closure")
    if len(closures) > 3:
        sentences.append(f"The link closes {len(closures):,} times.")
    elif closures:
        spans = (f"from {moment(e.start, start)} to {moment(e.end, start)}" for e in closures)
        sentences.append(f"The link is closed {listed(spans)}.")
    hit = []
    for lot in result.lots:
        late = 0.0 if lot.arrival is None else lot.arrival - chain.cycle_start(lot.cycle)
        lost = 1 - lot.received / lot.supplier_quantity if lot.supplier_quantity else 0.0
        if late > chain.time_tolerance or lost > TOLERANCE:
            hit.append((lot.cycle, late if late > chain.time_tolerance else 0.0, lost))
    if len(hit) > 3:
        worst = [f"up to {days(late)} late" for late in [max(h[1] for h in hit)] if late]
        worst += [f"up to {percent(lost)} short" for lost in [max(h[2] for h in hit)] if lost]
        which = (
            f"Shipments {ranges(h[0] for h in hit)}" if len(hit) < 9 else f"{len(hit):,} shipments"
        )
        sentences.append(f"{which} arrive {' or '.join(worst)}.")
        hit = []
    for fate, group in groupby(hit, key=lambda each: _fate(*each[1:])):
        cycles = [cycle for cycle, _, _ in group]
        verb = ("are", "is") if fate == "lost entirely" else ("arrive", "arrives")
        sentences.append(f"{_counted('Shipment', cycles)} {verb[len(cycles) == 1]} {fate}.")
    return [" ".join(sentences)] if sentences else []


def _fate(late: float, lost: float) -> str:
    ways = [f"{days(late)} late"] * (late > 0) + [f"{percent(lost)} short"] * (lost > TOLERANCE)
    return "lost entirely" if lost == 1 else " and ".join(ways)


def _changes(exact: Sequence[float], shown: Sequence[float], usual: float) -> str:
    """The lots that are not ideal, as "3,615 in cycle 1 and 5,135 in each of cycles 2-5"."""
    parts, count = [], 0
    for _, group in groupby(enumerate(exact), key=lambda pair: round(pair[1] / usual, 6)):
        indices = [index for index, _ in group]
        if abs(exact[indices[0]] - usual) <= TOLERANCE * usual:
            continue
        count += len(indices)
        sizes = {units(shown[index]) for index in indices}
        size = sizes.pop() if len(sizes) == 1 else f"about {units(exact[indices[0]])}"
        cycles = _counted("cycle", [index + 1 for index in indices])
        if exact[indices[0]] == 0:
            parts.append((f"nothing in {cycles}", len(indices)))
        else:
            parts.append((f"{size} in {'each of ' * (len(indices) > 1)}{cycles}", len(indices)))
    if len(parts) > _MOST_PARTS:
        parts = parts[: _MOST_PARTS - 2]
        parts.append((f"other amounts in {count - sum(n for _, n in parts):,} later cycles", 0))
    return listed(text for text, _ in parts)


def _cost(result: Result) -> str:
    costs = result.costs
    if costs.extra == 0:
        return "This costs no more than the ideal plan."
    stages = costs.extra - costs.lost_sales - costs.backorder
    parts = [
        f"{money(amount)} in {name}"
        for name, amount in (("lost sales", costs.lost_sales), ("backorders", costs.backorder))
        if amount
    ]
    text = listed(parts)
    if abs(stages) > TOLERANCE * costs.total:
        if stages > 0 or not parts:
            text = listed([*parts, f"{money(abs(stages))} in set-ups and holding"])
        else:
            text += f", less {money(-stages)} saved in set-ups and holding"
    direction = "more" if costs.extra > 0 else "less"
    return f"This costs {money(abs(costs.extra))} {direction} than the ideal plan: {text}."


def _orders(result: Result, dropped: float) -> str:
    late = [lot.cycle for lot in result.lots if lot.wait > 0]
    cut = [lot.cycle for lot in result.lots if lot.cancelled > 0]
    if not late and not cut:
        return "Every order is delivered in full and on time."
    first = "What is delivered is on time."
    if late:
        verb = "are late, by up to" if len(late) > 1 else "is late, by"
        first = f"{_counted('Order', late)} {verb} {days(result.service.longest_wait)}."
    if not cut:
        return f"{first} Nothing is cancelled."
    expired = sum(event.quantity for event in result.log.select("expire"))
    patience = days(result.chain.demand.patience or 0)
    why = f", {units(expired)} of them by customers who give up after {patience}" if expired else ""
    return f"{first} {units(dropped)} units are cancelled from {_counted('order', cut)}{why}."
