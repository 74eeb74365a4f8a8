"""From measured rows to the table of shipments."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from relot.scenarios.tables.cells import Column, Floats, Ints, Mask
from relot.sim.errors import LimitError

MAX_GROUPS = 5_000
_OVERDELIVERY = 1.1
_SHOWN = (
    *("line", "shipment", "items", "date", "promised", "arrived", "delay_days"),
    *("shipped", "received", "loss"),
)


def shipment_table(
    values: dict[str, Floats],
    lines: Ints,
    used: Mask,
    keys: Sequence[Column],
    by: Column | None,
    *,
    ordered: bool,
) -> pd.DataFrame:
    """One row for each shipment, in date order. Early is on time, and surplus is no loss.

    If the quantities are those ``ordered``, each part delivery may repeat the whole order's.
    """
    kept = slice(None) if used.all() else used
    columns: dict[str, Any] = {"line": lines[kept]} | {n: v[kept] for n, v in values.items()}
    if by:
        columns["group"] = by.identities[kept]
    if keys:
        merged = _merged(pd.DataFrame(columns), keys, used, ordered)
        columns = {name: merged[name].to_numpy() for name in merged.columns}
    if "shipped" in columns:
        columns["loss"] = columns["missing"] / columns["shipped"]
    for name, source in (("delay_days", "lateness"), ("loss", "loss")):
        amounts = columns.get(source, np.zeros(len(columns["line"])))
        # A spreadsheet's sums leave crumbs such as 1e-16, which make nothing late or short.
        columns[name] = np.where(amounts > 1e-9, amounts, 0.0)
    order = _date_order(columns["order"]) if "order" in columns else slice(None)
    table = {name: columns[name][order] for name in _SHOWN if name in columns}
    for name in {"promised", "arrived", "date"} & set(table):
        table[name] = (table[name] * 86_400).astype("M8[s]")
    if by:
        codes, firsts = np.unique(by.identities, return_index=True)
        if len(codes) > MAX_GROUPS:
            raise LimitError(
                f"--by {by.name!r} has {len(codes):,} groups, past the limit of {MAX_GROUPS:,}; "
                "name a column such as the supplier's"
            )
        spelt = np.array([" ".join(by.text(row).split()) for row in firsts.tolist()], object)
        table["group"] = spelt[np.searchsorted(codes, columns["group"][order])]
    return pd.DataFrame(table, copy=False)


def _date_order(days: Floats) -> Ints:
    """Shipments of one day keep the file's order. Whole days sort much faster as small numbers."""
    since = days - days.min()
    if since.max() < 2**16 and (since == np.floor(since)).all():
        return np.argsort(since.astype(np.uint16), kind="stable")
    return np.argsort(days, kind="stable")


def _merged(frame: pd.DataFrame, keys: Sequence[Column], used: Mask, ordered: bool) -> pd.DataFrame:
    """A shipment is as late as its latest item, and a surplus of one replaces no other."""
    identities = [key.identities[used] for key in keys]
    nameless = ~np.any(identities, axis=0)
    identities.append(np.where(nameless, frame["line"], 0))
    identities += [frame["group"].to_numpy()] if "group" in frame else []
    rules = {"line": "min", "order": "min", "date": "min", "promised": "min", "arrived": "max"}
    rules |= {"lateness": "max", "loss": "mean", "group": "min"}
    groups = frame.groupby(identities, sort=False)
    merged = groups.agg({name: rules.get(name, "sum") for name in frame.columns})
    if ordered:
        order = groups["shipped"].max()
        parts = (groups["shipped"].min() == order) & (groups["received"].min() > 0)
        parts &= merged["received"] <= _OVERDELIVERY * order
        merged.loc[parts, "shipped"] = order
        merged.loc[parts, "missing"] = (order - merged["received"]).clip(lower=0)
    merged["items"] = groups.size().to_numpy()
    firsts = np.searchsorted(keys[0].lines, merged["line"]).tolist()
    merged["shipment"] = [" / ".join(key.text(row) for key in keys) for row in firsts]
    return merged.reset_index(drop=True)
