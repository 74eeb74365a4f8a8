"""Values that a scenario may hold, but that were probably meant otherwise."""

from collections.abc import Iterator
from itertools import islice

from relot.scenarios.files.document import Document
from relot.scenarios.tables.units import bare_time_warning

TIME_KEYS = frozenset(
    ("patience", "setup_time", "lead_time", "delay", "known", "from", "to", "every", "length")
)
_MOST_SHOWN = 5


def doubts(document: Document) -> tuple[str, ...]:
    """Warnings about bare numbers: a time of 1 is a year, and a loss of 1 is everything."""
    # The keys of these two tables are the user's own names, but for one.
    tables = {key: value for key, value in document.items() if key not in ("policy", "history")}
    longest = bare_time_warning("history.max_delay", document.get("history", {}).get("max_delay"))
    return tuple(islice(filter(None, (*_within(tables, ()), longest)), _MOST_SHOWN))


def _within(value: object, path: tuple[str, ...]) -> Iterator[str | None]:
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value, 1):
            yield from _within(item, (*path, str(key)))
    elif TIME_KEYS.intersection(path) and "weights" not in path:
        yield bare_time_warning(".".join(path), value)
    elif path[-1] == "loss" and str(value).strip() == "1":
        yield f'{".".join(path)} = 1 has no % sign, so all is lost. Write "1%" or "100%".'
