"""From measured rows to the table of shipments, and the doubts that it raises."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from relot.scenarios.history.cells import Column, Floats, Ints, Mask, folded, text_of

# A slip in the year moves a date by 365 days, less however early the shipment was.
_NEARLY_A_YEAR = 330


def shipment_table(
    values: dict[str, Floats], lines: Ints, used: Mask, keys: Sequence[Column]
) -> pd.DataFrame:
    """One row for each shipment, in date order. Early is on time, and surplus is no loss."""
    frame = pd.DataFrame({"line": lines[used]} | {name: v[used] for name, v in values.items()})
    if "shipped" in frame:
        frame["missing"] = (frame["shipped"] - frame["received"]).clip(lower=0)
    if keys:
        frame = _merged(frame, keys, used)
    if "order" in frame:
        frame = frame.sort_values("order", kind="stable", ignore_index=True)
    if "shipped" in frame:
        frame["loss"] = frame["missing"] / frame["shipped"]
    frame["delay_days"] = frame["lateness"].clip(lower=0) if "lateness" in frame else 0.0
    if "loss" not in frame:
        frame["loss"] = 0.0
    # A spreadsheet's sums leave crumbs such as 1e-16, which make nothing late or short.
    for name in ("delay_days", "loss"):
        frame[name] = frame[name].where(frame[name] > 1e-9, 0.0)
    for name in {"promised", "arrived", "date"} & set(frame):
        frame[name] = frame[name].to_numpy().astype("M8[D]").astype("M8[s]")
    shown = "line shipment items date promised arrived delay_days shipped received loss"
    return frame[[name for name in shown.split() if name in frame]]


def _merged(frame: pd.DataFrame, keys: Sequence[Column], used: Mask) -> pd.DataFrame:
    """A shipment is as late as its latest item, and a surplus of one replaces no other."""
    identities, nameless = [], np.ones(len(frame), bool)
    for key in keys:
        # Value 0 is the empty cell, so it keeps code 0.
        codes = pd.factorize(np.array([folded(v) for v in key.values], object))[0][key.codes[used]]
        identities.append(codes)
        nameless &= codes == 0
    identities.append(np.where(nameless, frame["line"], 0))
    rules = {"line": "min", "order": "min", "date": "min", "promised": "min", "arrived": "max"}
    rules |= {"lateness": "max", "loss": "mean"}
    groups = frame.groupby(identities, sort=False)
    merged = groups.agg({name: rules.get(name, "sum") for name in frame.columns})
    merged["items"] = groups.size().to_numpy()
    first = np.searchsorted(keys[0].lines, merged["line"])
    labels = ([text_of(key.values[code]) for code in key.codes[first].tolist()] for key in keys)
    merged["shipment"] = [" / ".join(parts) for parts in zip(*labels, strict=True)]
    return merged.reset_index(drop=True)


def implausible(lateness: Floats) -> Mask:
    """Delays of about a year either way, or far beyond the other delays."""
    late = lateness[lateness > 0]
    usual = float(np.quantile(late, 0.75, method="lower")) if len(late) else 0.0
    return np.asarray((abs(lateness) >= _NEARLY_A_YEAR) | (lateness > max(10 * usual, 60)))
