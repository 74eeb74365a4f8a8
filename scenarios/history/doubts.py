"""Signs that a file holds more than was read, or that it was read in the wrong way."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from relot.scenarios.history.columns import Choice
from relot.scenarios.history.reading import lines_text
from relot.scenarios.history.vocabulary import counts_damage
from relot.scenarios.tables.cells import Column, Floats, Ints, Mask, quoted
from relot.scenarios.tables.header import Header
from relot.sim.errors import shown

_ENOUGH_TO_JUDGE = 5
_FAR_EARLY_DAYS = 7
# A slip in the year moves a date by 365 days, less however early the shipment was.
_NEARLY_A_YEAR = 330
_SMALLEST_GROUP = 3
_GAP_WORTH_TELLING = 0.15


def about_the_table(header: Header, choice: Choice) -> Iterator[str]:
    """Sheets and columns that bear on the answer and were not read."""
    if header.other_sheets:
        yield (
            f"Only {header.sheet.describe()} was read, and there are records in "
            f"{quoted(header.other_sheets)} too. Choose with --sheet, or copy them into one."
        )
    used = set(choice.columns.values())
    damage = [name for i, name in enumerate(header.names) if i not in used and counts_damage(name)]
    if damage and "loss" not in choice.columns:
        yield (
            f"The units in {quoted(damage)} are not counted as lost. If they are part of what was "
            "received, add a column without them and name it with --received."
        )


def about_the_values(
    lines: Ints, values: Mapping[str, Floats], used: Mask, *, parts: bool
) -> Iterator[str]:
    """With ``parts``, rows may be part deliveries that each repeat the quantity ordered."""
    if "promised" in values and used.sum() >= _ENOUGH_TO_JUDGE:
        lateness = values["lateness"][used]
        if (late := lateness.min() > 0) or lateness.max() < -_FAR_EARLY_DAYS:
            yield (
                f"Every shipment is {'late' if late else 'over a week early'}: check that the "
                "columns used are the promised and the actual arrival."
            )
    if "shipped" not in values:
        return
    lines, shipped, received = lines[used], values["shipped"][used], values["received"][used]
    odd = (received > 0) & ((received >= 10 * shipped) | (shipped >= 100 * received))
    if odd.any():
        yield (
            f"The two quantities differ tenfold or more on {lines_text(lines[odd].tolist())}: "
            "check their units. They are counted as they stand."
        )
    if parts and (nothing := received == 0).any():
        yield (
            f"Nothing was received on {lines_text(lines[nothing].tolist())}, which counts as all "
            "lost. If these orders are still open or were cancelled, leave them out with --where."
        )
    if parts and (split := _in_parts(shipped, received)).any():
        yield (
            f"On {lines_text(lines[split].tolist())}, an order seems to be received in parts, and "
            "each part is counted as short. Merge them with --group-by and the order's column."
        )


def implausible(
    lines: Ints, values: Mapping[str, Floats], used: Mask
) -> tuple[tuple[int, float], ...]:
    """The lines with delays of about a year either way, or far beyond the other delays."""
    lateness = values.get("lateness", np.zeros(len(lines)))
    late = lateness[used & (lateness > 0)]
    usual = float(np.quantile(late, 0.75, method="lower")) if len(late) else 0.0
    odd = used & ((abs(lateness) >= _NEARLY_A_YEAR) | (lateness > max(10 * usual, 60)))
    return tuple(zip(lines[odd].tolist(), lateness[odd].tolist(), strict=True))


def about_the_groups(
    groups: Iterable[Column], values: Mapping[str, Floats], used: Mask
) -> Iterator[str]:
    """Suppliers or routes whose records differ too much for one figure to describe them."""
    kinds = {"lateness": "late", "missing": "short", "loss": "short"}
    faults = {fault: values[name] > 1e-9 for name, fault in kinds.items() if name in values}
    for column in groups:
        identities = column.identities
        codes = identities[used]
        sizes = np.bincount(codes)
        for fault, hit in faults.items():
            hits = np.bincount(codes, hit[used]).astype(np.int64)
            if extremes := _extremes(sizes, hits):
                names = [column.text(int((identities == code).argmax())) for code in extremes]
                best, worst = (
                    f"{shown(name)} is {_how_often(hits[code], sizes[code], fault)}"
                    for name, code in zip(names, extremes, strict=True)
                )
                yield (
                    f"The rows differ by {shown(column.name)}: {best}, and {worst}. To read one "
                    f'alone, give --where "{column.name}={names[1][:80]}".'
                )


def _extremes(sizes: Ints, hits: Ints) -> tuple[int, int] | None:
    """The best and the worst group, if they are further apart than chance would put them."""
    named = np.flatnonzero(sizes[1:] >= _SMALLEST_GROUP) + 1  # Group 0 is the empty cell.
    if len(named) < 2:
        return None
    overall = hits[named].sum() / sizes[named].sum()
    excess = (hits[named] - overall * sizes[named]) / np.sqrt(sizes[named])
    best, worst = int(named[excess.argmin()]), int(named[excess.argmax()])
    gap = hits[worst] / sizes[worst] - hits[best] / sizes[best]
    error = np.sqrt(overall * (1 - overall) * (1 / sizes[best] + 1 / sizes[worst]))
    # The extremes of many groups lie further apart than those of two.
    chance = (2 * np.sqrt(np.log(len(named))) + 0.7) * error
    return (best, worst) if gap > max(chance, _GAP_WORTH_TELLING) else None


def _how_often(hits: int, size: int, fault: str) -> str:
    word = "never " if not hits else "always " if hits == size else ""
    return f"{word}{fault} ({hits:,} of {size:,})" if word else f"{fault} in {hits:,} of {size:,}"


def _in_parts(ordered: Floats, received: Floats) -> Mask:
    """Two or three rows running, with one quantity ordered that they make up between them."""
    found = np.zeros(len(ordered), bool)
    for count in (2, 3)[: len(ordered) - 1]:
        whole, parts = (sliding_window_view(each, count) for each in (ordered, received))
        match = ((whole == parts.sum(axis=1, keepdims=True)) & (parts > 0)).all(axis=1)
        found |= np.convolve(match, np.ones(count, bool))
    return found
