"""The tables of a run, rounded for reading."""

import re
from datetime import date

from relot.scenarios.files.assumptions import LOST_MATERIAL
from relot.scenarios.output.view import Table
from relot.scenarios.output.words import days, instant, moment, money, percent, units
from relot.scenarios.studies.run.costs import COST_KINDS, HARM_NOTE, extra_by_kind, harm_by_kind
from relot.scenarios.studies.run.sentences import has_fractions
from relot.sim import DAYS_PER_YEAR, Result, Service
from relot.sim.limits import TOLERANCE

COST_COLUMNS = ("Cost", "This plan", "Undisrupted", "Extra", "Harm")
MOST_ROWS = 60
MOST_DECISIONS = 12


def run_tables(result: Result, policy: str, start: date | None) -> list[Table]:
    """The plan, its costs, the service and the decisions."""
    columns = ("Delivered", "On time", "Mean wait", "Longest wait", "Off the calendar")
    service = Table("Service", columns, [service_cells(result.service)])
    decisions = [_decision_table(result, policy, start)] if result.replans else []
    return [*_plan_tables(result, start), _cost_table(result), service, *decisions]


def service_cells(service: Service) -> list[str]:
    """The shares delivered and on time, the mean and the longest wait, and the time to recover."""
    times = service.mean_wait, service.longest_wait, service.recovery_time
    return [percent(service.fill_rate), percent(service.on_time), *map(days, times)]


def _plan_tables(result: Result, start: date | None) -> list[Table]:
    """The runs and the shipments. A long run shows only the cycles that are off the calendar."""
    chain, ideal, lots = result.chain, result.chain.ideal, list(result.lots)
    span = (chain.departure(1), chain.cycle_start(result.cycles + 1))
    # Within a year, a day and a month are enough.
    one_year = span[1] - span[0] < 1 and start is not None and instant(span[1], start) is not None
    note = "Brackets hold the change against the ideal plan."
    if start is None:
        note += " Times are in days."
    elif one_year:
        note += f" Dates lie between {moment(span[0], start)} and {moment(span[1], start)}."
    if has_fractions(result):
        note += " Quantities are rounded; --json, --out and --xlsx give those that were priced."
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

    runs, shipments = [], []
    for lot in lots:
        cycle, arrives = f"{lot.cycle:,}", when(lot.arrival)
        made = _lot_size(lot.quantity, ideal.lot_size)
        times = map(when, (lot.start, lot.finish, lot.due))
        order = days(lot.wait) if lot.wait else "-", units(lot.cancelled) if lot.cancelled else "-"
        runs.append((cycle, arrives, made, *times, *order))
        sent = _lot_size(lot.supplier_quantity, ideal.supplier_lot_size)
        lost = lot.supplier_quantity - lot.received
        gone = units(lost) if lost > TOLERANCE * ideal.supplier_lot_size else "-"
        shipments.append((cycle, sent, when(lot.departure), arrives, gone, units(lot.received)))
    run_columns = ("Cycle", "Arrives", "Make", "Start", "Finish", "Due", "Late", "Cancel")
    shipment_columns = ("Cycle", "Send", "Leaves", "Arrives", "Lost", "Received")
    loss = f"Lost material {LOST_MATERIAL}." * bool(result.log.select("loss", "spoilage"))
    return [
        Table("Plan", run_columns, runs, f"Arrives is when the cycle's material comes. {note}"),
        Table("Plan for the supplier, in units of material", shipment_columns, shipments, loss),
    ]


def _lot_size(size: float, usual: float) -> str:
    if abs(size - usual) <= TOLERANCE * usual:
        return units(size)
    # Where whole units are shown, the change is the one between the figures that are shown.
    change = (min(size, usual) >= 10 and round(size) - round(usual)) or size - usual
    return f"{units(size)} ({'+' if change > 0 else '-'}{units(abs(change))})"


def cost_rows(result: Result) -> list[tuple[str, float, float, float, float]]:
    """For each kind and for the total: its name, cost, cost undisrupted, extra and harm."""
    costs = result.costs
    extra = extra_by_kind(result) | {"total": costs.extra}
    harm = harm_by_kind(result) | {"total": costs.harm}
    return [
        (name, cost := getattr(costs, kind), cost - extra[kind], extra[kind], harm[kind])
        for kind, name in (COST_KINDS | {"total": "Total"}).items()
    ]


def _cost_table(result: Result) -> Table:
    """Each cost beside what the same cycles cost undisrupted."""
    chain = result.chain
    rows = [(name, *map(money, amounts)) for name, *amounts in cost_rows(result)]
    cycles = "cycle 1" if result.cycles == 1 else f"cycles 1-{result.cycles}"
    note = (
        f"{HARM_NOTE} The ideal plan makes {units(chain.ideal.lot_size)} units every "
        f"{days(chain.ideal.cycle)} and costs {money(chain.ideal.annual_cost)} a year."
    )
    return Table(f"Costs of {cycles}", COST_COLUMNS, rows, note)


def _decision_table(result: Result, policy: str, start: date | None) -> Table:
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
