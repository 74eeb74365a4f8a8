"""The tables of a run, rounded for reading."""

import re
from collections.abc import Sequence
from datetime import date

from relot.scenarios.recovery.sentences import shown_lots
from relot.scenarios.recovery.whole_units import WholeLot
from relot.scenarios.view import Table
from relot.scenarios.words import days, instant, moment, money, percent, units
from relot.sim import DAYS_PER_YEAR, Result
from relot.sim.limits import TOLERANCE

MOST_ROWS = 60
MOST_DECISIONS = 12


def plan_table(result: Result, whole: Sequence[WholeLot], start: date | None) -> Table:
    """The lots and their dates. A long run shows only the cycles that are off the calendar."""
    chain, ideal, shown = result.chain, result.chain.ideal, shown_lots(result, whole)
    lots = list(result.lots)
    span = (chain.departure(1), chain.cycle_start(result.cycles + 1))
    # Within a year, a day and a month are enough.
    one_year = span[1] - span[0] < 1 and start is not None and instant(span[1], start) is not None
    note = "Send and Received count material. Brackets hold the change against the ideal plan."
    if start is None:
        note += " Times are in days."
    elif one_year:
        note += f" Dates lie between {moment(span[0], start)} and {moment(span[1], start)}."
    if len(lots) > MOST_ROWS:
        lots = [lots[cycle - 1] for cycle in result.cycles_off_calendar[:MOST_ROWS]] or lots[:1]
        note += (
            f" Of {result.cycles:,} cycles, these are the first {len(lots)} that differ from the "
            "ideal plan; --out writes them all."
        )

    def when(time: float | None) -> str:
        if time is None:
            return "-"
        if start is None:
            return f"{time * DAYS_PER_YEAR:z,.{1 if ideal.cycle * DAYS_PER_YEAR > 2 else 3}f}"
        return re.sub(r" \d{4}\b", "", moment(time, start)) if one_year else moment(time, start)

    def lot_size(size: float, exact: float, usual: float) -> str:
        if abs(exact - usual) <= TOLERANCE * usual:
            return units(size)
        change = size - round(usual) if isinstance(size, int) else exact - usual
        return f"{units(size)} ({'+' if change >= 0 else '-'}{units(abs(change))})"

    rows = []
    for lot in lots:
        sent, received, made, cancelled = shown[lot.cycle - 1]
        rows.append(
            (
                f"{lot.cycle:,}",
                lot_size(sent, lot.supplier_quantity, ideal.supplier_lot_size),
                when(lot.departure),
                units(received),
                lot_size(made, lot.quantity, ideal.lot_size),
                when(lot.start),
                when(lot.finish),
                when(lot.due),
                days(lot.wait) if lot.wait else "-",
                units(cancelled) if lot.cancelled else "-",
            )
        )
    material = ("Cycle", "Send", "Leaves", "Received")
    columns = (*material, "Make", "Start", "Finish", "Due", "Late", "Cancel")
    return Table("Plan", columns, rows, note)


def cost_table(result: Result) -> Table:
    """Each cost beside what the same cycles cost undisrupted."""
    chain, costs = result.chain, result.costs
    total = result.cycles * chain.ideal.cycle_cost
    setup = result.cycles * (chain.supplier.setup_cost + chain.manufacturer.setup_cost)
    lines = (
        ("Set-up", costs.setup, setup),
        ("Holding", costs.holding, total - setup),
        ("Backorders", costs.backorder, 0.0),
        ("Lost sales", costs.lost_sales, 0.0),
        ("Total", costs.total, total),
    )
    rows = [(name, money(cost), money(usual), money(cost - usual)) for name, cost, usual in lines]
    cycles = "cycle 1" if result.cycles == 1 else f"cycles 1-{result.cycles}"
    note = (
        f"The ideal plan makes {units(chain.ideal.lot_size)} units every "
        f"{days(chain.ideal.cycle)} and costs {money(chain.ideal.annual_cost)} a year."
    )
    return Table(f"Costs of {cycles}", ("Cost", "This plan", "Undisrupted", "Extra"), rows, note)


def service_table(result: Result) -> Table:
    """What the customers see."""
    service = result.service
    row = (
        percent(service.fill_rate),
        percent(service.on_time),
        days(service.mean_wait),
        days(service.longest_wait),
        days(service.recovery_time),
    )
    columns = ("Delivered", "On time", "Mean wait", "Longest wait", "Off the calendar")
    return Table("Service", columns, [row])


def decision_table(result: Result, policy: str, start: date | None) -> Table:
    """Each replan, with its news and the policy's reason."""
    words = {
        "disruption": "shipment {} is hit",
        "closure": "a closure stops shipment {}",
        "overdue": "shipment {} is overdue",
        "expired": "customers give up on order {}",
    }
    rows = [
        (
            moment(state.time, start),
            "; ".join(words[news.kind].format(news.cycle) for news in state.news[:3]),
            str(plan.note)[:500] or "-",
        )
        for state, plan in result.replans[:MOST_DECISIONS]
    ]
    more = len(result.replans) - len(rows)
    note = f"{more:,} later decisions are in the event log." if more else ""
    return Table(f"Decisions of policy {policy}", ("When", "News", "Decision"), rows, note)
