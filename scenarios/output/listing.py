"""Tables that grow with the plant."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from relot.scenarios.output.content import Table

MOST_LISTED = 10


@dataclass(frozen=True)
class Listing(Table):
    """A table that may be long, of which a terminal shows only some rows.

    The answer has ``said`` the first so many already, and the ``minor`` ones are left out before
    others. The columns in ``names`` hold text, even if it begins with a digit. With ``entries``,
    one text a row, a terminal shows those in place of a grid.
    """

    said: int = 0
    minor: Collection[int] = ()
    names: Collection[str] = ()
    entries: Sequence[str] = ()

    @property
    def numeric(self) -> list[bool]:
        pairs = zip(self.columns, super().numeric, strict=True)
        return [figures and column not in self.names for column, figures in pairs]

    def cut(self) -> "Listing":
        """The rows for a terminal, with a count of the rest if it is worth leaving them out."""
        kept, note = list(range(self.said, len(self.rows))), self.note
        if len(self.rows) > MOST_LISTED + 2:
            kept.sort(key=lambda at: at in self.minor)
            kept = sorted(kept[: max(0, MOST_LISTED - self.said)])
            rest = len(self.rows) - self.said - len(kept)
            note = f"And {rest:,} more, which --report and --out give. {note}".strip()
        return Listing(
            self.title + ", continued" * bool(self.said),
            self.columns,
            [self.rows[at] for at in kept],
            note,
            names=self.names,
            entries=[self.entries[at] for at in kept if self.entries],
        )
