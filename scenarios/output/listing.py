"""Tables that grow with the plant."""

from relot.scenarios.output.content import Table

MOST_LISTED = 10


class Listing(Table):
    """A table that may be long, of which a terminal shows only the first rows."""

    def cut(self) -> Table:
        """The first rows, and a count of the rest if it is worth leaving them out."""
        if (rest := len(self.rows) - MOST_LISTED) <= 2:
            return self
        note = f"And {rest:,} more, which --report, --xlsx and --out give. {self.note}"
        return Table(self.title, self.columns, self.rows[:MOST_LISTED], note.strip())
