"""A plant's orders in an experiment: which are at risk, and what date to give."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import TYPE_CHECKING

import numpy as np

from relot.scenarios.experiments.findings import PolicyEstimates
from relot.scenarios.experiments.promises import LEAST_FOR_A_DATE, Promise, SteadyPromise
from relot.scenarios.experiments.statistics import Estimate
from relot.scenarios.output.view import Table
from relot.scenarios.output.words import days, percent, units
from relot.sim.plant.wording import day

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_ORDERS = 15
SURE = 0.9


def at_risk(entry: PolicyEstimates) -> list[Promise]:
    """The orders that are least often on time, and of equal ones those due first."""
    return sorted(entry.orders, key=lambda one: (one.on_time.mean, one.due))[:MOST_ORDERS]


def _date(one: Promise, start: date | None) -> str:
    if one.time_90 is None:
        return "none" if one.cut_short else "-"
    return day(one.time_90, start, end=one.time_90 > 0)


def _steady_at_risk(entry: PolicyEstimates) -> list[SteadyPromise]:
    return sorted(entry.demand, key=lambda one: one.on_time.mean)[:MOST_ORDERS]


def _range(chance: Estimate) -> str:
    if chance.low is None or chance.high is None:
        return "-"
    return f"{percent(chance.low)} to {percent(chance.high)}"


def order_sentences(entry: PolicyEstimates, start: date | None) -> Iterator[str]:
    """What is most at risk under a policy, of the listed orders and of the steady demand."""
    if entry.orders:
        yield _order_sentence(entry, start)
    for one in _steady_at_risk(entry)[:1]:
        text = f"Under {entry.policy}, {percent(one.on_time.mean)} of the steady orders for "
        text += f"{one.stock} are on time{', the least of any item' * (len(entry.demand) > 1)}"
        yield (
            f"{text}; 9 in 10 are at most {days(one.late_90)} late." if one.late_90 else f"{text}."
        )


def order_tables(entry: PolicyEstimates, start: date | None) -> Iterator[Table]:
    """The listed orders and the steady demand that are most at risk under a policy."""
    if entry.orders:
        yield _order_table(entry, start)
    if entry.demand:
        rows = [
            (
                *(one.stock, f"{one.orders:,}", percent(one.on_time.mean), _range(one.on_time)),
                days(one.late_90) if one.late_90 is not None else "none" if one.cut_short else "-",
            )
            for one in _steady_at_risk(entry)
        ]
        note = _note(rows, len(entry.demand), "demand.csv")
        columns = "Item", "Orders", "On time", "95% interval", "9 in 10 late by at most"
        yield Table(f"Steady demand under {entry.policy}", columns, rows, note)


def _note(rows: Sequence[Sequence[str]], count: int, file: str) -> str:
    note = "An order is on time if all of it is."
    if any(row[-1] == "none" for row in rows):
        note += ' With "none", it is cut short too often to give a time.'
    if count > len(rows):
        note += f" The {len(rows)} most at risk of {count:,}; --out writes {file}."
    return note


def _order_sentence(entry: PolicyEstimates, start: date | None) -> str:
    count, unsure = len(entry.orders), sum(one.on_time.mean < SURE for one in entry.orders)
    if not unsure:
        return f"Under {entry.policy}, every listed order is on time at least 9 times in 10."
    worst, which = at_risk(entry)[0], "one order is on time less than 9 times in 10:"
    if unsure > 1:
        which = f"{unsure:,} of {count:,} orders are on time less than 9 times in 10. The worst is"
    text = (
        f"Under {entry.policy}, {which} {worst.id}, due {day(worst.due, start, end=True)}, with a "
        f"chance of {percent(worst.on_time.mean)}"
    )
    if worst.time_90 is None:
        return (
            f"{text}; it is cut short in {percent(worst.cut_short)}."
            if worst.cut_short
            else f"{text}."
        )
    return f"{text}; {_date(worst, start)} holds 9 times in 10."


def _order_table(entry: PolicyEstimates, start: date | None) -> Table:
    rows = [
        (
            *(one.id, one.item, units(one.quantity), day(one.due, start, end=True)),
            *(percent(one.on_time.mean), _range(one.on_time), _date(one, start)),
        )
        for one in at_risk(entry)
    ]
    note = _note(rows, len(entry.orders), "orders.csv")
    if entry.replications < LEAST_FOR_A_DATE:
        note += f" A date needs at least {LEAST_FOR_A_DATE} replications."
    columns = (
        "Order",
        "Item",
        "Quantity",
        "Due",
        "On time",
        "95% interval",
        "Complete 9 times in 10",
    )
    return Table(f"Orders under {entry.policy}", columns, rows, note)


def _steady(one: SteadyPromise) -> str:
    return f"{one.stock}, steady"


def plot_orders(
    entries: Sequence[PolicyEstimates], best: PolicyEstimates, ax: "Axes | None"
) -> "Axes":
    """Each policy's chance of being on time, for the orders most at risk under the best."""
    from matplotlib.ticker import PercentFormatter

    from relot.scenarios.studies.experiment.charts import MARKERS, colour, entitle, short
    from relot.sim.charts.style import MUTED, axes_or_new

    ids = [one.id for one in at_risk(best)] + [_steady(one) for one in _steady_at_risk(best)]
    ax = axes_or_new(ax, (7.5, 1.6 + len(ids) * (0.16 + 0.09 * len(entries))))
    for number, entry in enumerate(entries):
        own = {one.id: one.on_time for one in entry.orders}
        if own := own | {_steady(one): one.on_time for one in entry.demand}:
            shift = 0.6 * ((number + 0.5) / len(entries) - 0.5)
            rows = [row + shift for row in range(len(ids))]
            mean, low, high = np.array([[*vars(own[name]).values()] for name in ids], float).T
            ax.hlines(rows, low, high, color=colour(number), linewidth=1)
            ax.plot(
                mean,
                rows,
                MARKERS[number % len(MARKERS)],
                color=colour(number),
                label=short(entry.policy),
            )
    ax.axvline(SURE, color=MUTED, linestyle="--", linewidth=1)
    ax.set_yticks(range(len(ids)), [short(name) for name in ids])
    ax.set(xlim=(-0.02, 1.02), ylim=(len(ids) - 0.5, -0.5), xlabel="Chance of being on time")
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    ax.grid(visible=False, axis="y")
    ax.legend(frameon=False, fontsize=9, loc="upper left", bbox_to_anchor=(1, 1))
    entitle(ax, "The orders most at risk", "With 95% intervals. The dashes mark 9 times in 10.")
    return ax
