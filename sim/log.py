"""The event log: one flat list of records, from which every cost, table and chart is derived."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple, overload

Actor = Literal["supplier", "link", "manufacturer", "customers", "planner"]
Kind = Literal[
    "idle",
    "setup",
    "run",
    "starved",
    "finish",
    "held",
    "transit",
    "delayed",
    "closure",
    "disruption",
    "missed",
    "loss",
    "spoilage",
    "arrival",
    "opening_material",
    "opening_finished",
    "order",
    "delivery",
    "cancel",
    "expire",
    "replan",
]


class Event(NamedTuple):
    """A span of time, or an instant if ``start == end``. docs/timeline.md lists the kinds."""

    start: float
    end: float
    actor: Actor
    kind: Kind
    cycle: int
    quantity: float
    note: str


Record = tuple[float, float, Actor, Kind, int, float, str]
"""An event as the processes write it. A bare tuple costs a fraction of a named one."""


class EventLog(Sequence[Event]):
    """The events of a simulation, in order of their start."""

    def __init__(self, records: list[Record]) -> None:
        self._records = records
        self._sorted = False

    def _in_order(self) -> list[Record]:
        if not self._sorted:
            self._records.sort(key=lambda record: record[0])
            self._sorted = True
        return self._records

    def __len__(self) -> int:
        return len(self._records)

    def __iter__(self) -> Iterator[Event]:
        return map(Event._make, self._in_order())

    @overload
    def __getitem__(self, index: int) -> Event: ...
    @overload
    def __getitem__(self, index: slice) -> list[Event]: ...
    def __getitem__(self, index: int | slice) -> Event | list[Event]:
        if isinstance(index, slice):
            return [Event._make(record) for record in self._in_order()[index]]
        return Event._make(self._in_order()[index])

    def __repr__(self) -> str:
        return f"<EventLog of {len(self):,} events>"

    def select(self, *kinds: Kind, actor: Actor | None = None) -> list[Event]:
        """The events of these kinds (of any kind, if none is named), and of one actor if given."""
        return [
            Event._make(record)
            for record in self._in_order()
            if (not kinds or record[3] in kinds) and actor in (None, record[2])
        ]
