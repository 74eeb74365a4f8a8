"""``--by``: the record of each supplier, lane or other group of shipments."""

import re

import pandas as pd

from relot.scenarios.output.view import Table
from relot.scenarios.output.words import listed, percent

FEW = 30
"""With fewer shipments, a share of one in ten may well be one in four."""

_FEW_HITS = 5
_MOST_ROWS = 40


def group_records(table: pd.DataFrame) -> pd.DataFrame:
    """One row a group, the largest first. Shipments with an empty cell are the group ""."""
    delays, losses = table["delay_days"], table["loss"]
    hits = table.assign(late=delays.where(delays > 0), short=losses.where(losses > 0))
    records = hits.groupby("group", sort=True).agg(
        shipments=("line", "size"),
        late=("late", "count"),
        mean_delay_days=("late", "mean"),
        longest_delay_days=("delay_days", "max"),
        short=("short", "count"),
        mean_loss=("short", "mean"),
    )
    records = records.fillna(0.0).assign(too_few=records["shipments"] < FEW)
    return records.sort_values("shipments", ascending=False, kind="stable").reset_index()


def group_table(records: pd.DataFrame, column: str, *, delays: bool, losses: bool) -> Table:
    """The groups side by side."""
    rows = []
    for each in records.head(_MOST_ROWS).to_dict("records"):
        count, late, short = each["shipments"], each["late"], each["short"]
        row = [each["group"] or "(empty)", f"{count:,}"]
        if delays:
            sizes = each["mean_delay_days"], each["longest_delay_days"]
            row += [percent(late / count), *(f"{size:,.1f}" if late else "-" for size in sizes)]
        if losses:
            row += [percent(short / count), percent(each["mean_loss"]) if short else "-"]
        rare = [word for word, n in (("late", late), ("short", short)) if 0 < n < _FEW_HITS]
        note = f"few {' or '.join(rare)}" * bool(rare)
        rows.append([*row, "too few rows" if each["too_few"] else note])
    columns = [column, "shipments", *["late", "mean days", "longest"] * delays]
    columns += [*["short", "mean loss"] * losses, "doubt"]
    note = "Means are of the late or short ones, and rough if those are few."
    if len(records) > _MOST_ROWS:
        note += f" The largest {_MOST_ROWS} of {len(records):,} groups; --json and --out have all."
    return Table(f"By {column}", columns, rows, note)


def too_few(names: list[str]) -> str:
    """Say which groups cannot be trusted."""
    shown = [*map(repr, names[:5]), *[f"{len(names) - 5:,} more"] * (len(names) > 5)]
    verb = "has" if len(names) == 1 else "have"
    return f"{listed(shown)} {verb} fewer than {FEW} shipments, which is too few to trust"


def likely_kind(column: str) -> str:
    """What the groups of a column are to a plant."""
    if re.search(r"mode|lane|route|carrier|transport|freight|versand", column, re.IGNORECASE):
        return "lane"
    return "source" if "source" in column.lower() else "supplier"
