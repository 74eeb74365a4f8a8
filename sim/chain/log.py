"""The log in the chain's words: its stages and cycles."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Literal, NamedTuple, overload

from relot.sim.chain.network import FINISHED, STORE
from relot.sim.chain.parts import Chain
from relot.sim.model.log import Record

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


def chain_events(chain: Chain, records: Iterable[Record]) -> Iterator[Record]:
    """The engine's records with the fields of an `Event`."""
    for start, end, actor, kind, cycle, quantity, note in records:
        if kind == "opening":
            actor, kind = "manufacturer", f"opening_{'material' if actor == STORE else 'finished'}"
        elif actor == FINISHED:
            actor, start = "customers", start if kind == "order" else end
        elif kind == "held":
            actor = "supplier"
        elif kind == "closure":
            cycle = max(1, chain.cycle_at(start))
        elif kind == "dispatch" or (kind == "finish" and not quantity):
            continue
        yield start, end, actor, kind, cycle, quantity, note if kind == "replan" else ""


class EventLog(Sequence[Event]):
    """The events of a simulation, in order of their start."""

    def __init__(self, records: Iterable[Record]) -> None:
        self._records: list[Any] = sorted(records, key=lambda record: record[0])

    def __len__(self) -> int:
        return len(self._records)

    def __iter__(self) -> Iterator[Event]:
        return map(Event._make, self._records)

    @overload
    def __getitem__(self, index: int) -> Event: ...
    @overload
    def __getitem__(self, index: slice) -> list[Event]: ...
    def __getitem__(self, index: int | slice) -> Event | list[Event]:
        if isinstance(index, slice):
            return [Event._make(record) for record in self._records[index]]
        return Event._make(self._records[index])

    def __repr__(self) -> str:
        return f"<EventLog of {len(self):,} events>"

    def select(self, *kinds: Kind, actor: Actor | None = None) -> list[Event]:
        """The events of these kinds (of any kind, if none is named), and of one actor if given."""
        return [
            Event._make(record)
            for record in self._records
            if (not kinds or record[3] in kinds) and actor in (None, record[2])
        ]
