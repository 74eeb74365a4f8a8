"""Signs that a file holds more than was read, or that it was read in the wrong way."""

from collections.abc import Iterator, Mapping

import numpy as np

from relot.scenarios.history.cells import Floats, Ints, Mask
from relot.scenarios.history.columns import Choice
from relot.scenarios.history.header import Header, quoted
from relot.scenarios.history.reading import lines_text
from relot.scenarios.history.vocabulary import counts_damage

_ENOUGH_TO_JUDGE = 5
_FAR_EARLY_DAYS = 7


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
    if parts and (split := _in_parts(shipped, received)).any():
        yield (
            f"On {lines_text(lines[split].tolist())}, an order seems to be received in parts, and "
            "each part is counted as short. Merge them with --group-by and the order's column."
        )


def _in_parts(ordered: Floats, received: Floats) -> Mask:
    """Two or three rows running, with one quantity ordered that they make up between them."""
    found = np.zeros(len(ordered), bool)
    for count in (2, 3):
        shifts = [slice(at, max(at, len(ordered) - count + 1 + at)) for at in range(count)]
        whole = ordered[shifts[0]]
        match = sum(received[shift] for shift in shifts) == whole
        for shift in shifts:
            match &= (ordered[shift] == whole) & (received[shift] > 0)
        for shift in shifts:
            found[shift] |= match
    return found
