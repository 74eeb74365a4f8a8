"""The answer in plain words."""

from collections.abc import Sequence
from datetime import date
from itertools import groupby

from relot.scenarios.output.words import days, listed, moment, money, percent, ranges, units
from relot.scenarios.studies.run.costs import COST_KINDS, harm_by_kind, savings
from relot.sim import Result
from relot.sim.limits import TOLERANCE

_MOST_PARTS = 6


def is_whole(result: Result, quantity: float) -> bool:
    """Whether a quantity is a whole number, but for the simulation's own rounding."""
    return abs(quantity - round(quantity)) <= min(1e-3, result.chain.unit_tolerance)


def has_fractions(result: Result) -> bool:
    """Whether the plan sends, makes or cancels part of a unit."""
    planned = ((lot.supplier_quantity, lot.quantity, lot.cancelled) for lot in result.lots)
    return not all(is_whole(result, quantity) for row in planned for quantity in row)


def answer(result: Result, news: Sequence[str], start: date | None) -> list[str]:
    """What happens and when it is known, what to make, what it costs, who waits and how long."""
    ideal = result.chain.ideal
    trouble = [*_trouble(result, start), *news]
    if result.back_on_calendar == 1:
        return [
            *trouble,
            f"Nothing disturbs the ideal plan: make {units(ideal.lot_size)} units every "
            f"{days(ideal.cycle)} from {units(ideal.supplier_lot_size)} units of material, at "
            f"{money(ideal.annual_cost)} a year.",
        ]
    runs = _changes([lot.quantity for lot in result.lots], ideal.lot_size)
    supply = _changes([lot.supplier_quantity for lot in result.lots], ideal.supplier_lot_size)
    usual = units(ideal.lot_size)
    plan = (
        f"Make {runs}, in place of the usual {usual}." if runs else f"Keep making lots of {usual}."
    )
    if supply:
        plan += f" Have the supplier send {supply}, in place of {units(ideal.supplier_lot_size)}."
    else:
        plan += " The supplier's lots stay as they are."
    if has_fractions(result):
        plan += " These figures are rounded: the plan that was priced has fractions of a unit."
    back = moment(result.chain.cycle_start(result.back_on_calendar), start)
    end = f"The chain is back on its calendar from cycle {result.back_on_calendar:,}, on {back}."
    return [*trouble, plan, _cost(result), _orders(result), end]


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


def _changes(lots: Sequence[float], usual: float) -> str:
    """The lots that are not ideal, as "3,615 in cycle 1 and 5,135 in each of cycles 2-5"."""
    sizes = ["" if abs(lot - usual) <= TOLERANCE * usual else units(lot) for lot in lots]
    parts, count = [], sum(map(bool, sizes))
    for size, group in groupby(enumerate(sizes, 1), key=lambda pair: pair[1]):
        numbers = [number for number, _ in group]
        cycles = _counted("cycle", numbers)
        if size == "0":
            parts.append((f"nothing in {cycles}", len(numbers)))
        elif size:
            parts.append((f"{size} in {'each of ' * (len(numbers) > 1)}{cycles}", len(numbers)))
    if len(parts) > _MOST_PARTS:
        parts = parts[: _MOST_PARTS - 2]
        parts.append((f"other amounts in {count - sum(n for _, n in parts):,} later cycles", 0))
    return listed(text for text, _ in parts)


def _cost(result: Result) -> str:
    costs, saved = result.costs, savings(result)
    if not costs.harm and not saved:
        return "This costs no more than the ideal plan, and does no harm."
    harms = sorted(harm_by_kind(result).items(), key=lambda pair: -pair[1])
    parts = listed(f"{money(cost)} in {COST_KINDS[kind].lower()}" for kind, cost in harms if cost)
    direction = "more" if costs.extra >= 0 else "less"
    text = f"This costs {money(abs(costs.extra))} {direction} than the ideal plan"
    if not saved:
        return f"{text}, all of it harm: {parts}."
    if not costs.harm:
        return f"{text}, saved on set-ups and holding, and does no harm."
    return (
        f"{text}: {money(costs.harm)} of harm ({parts}), less {money(saved)} saved on set-ups "
        "and holding."
    )


def _orders(result: Result) -> str:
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
    dropped = sum(lot.cancelled for lot in result.lots)
    expired = sum(event.quantity for event in result.log.select("expire"))
    patience = days(result.chain.demand.patience or 0)
    why = f", {units(expired)} of them by customers who give up after {patience}" if expired else ""
    return f"{first} {units(dropped)} units are cancelled from {_counted('order', cut)}{why}."
