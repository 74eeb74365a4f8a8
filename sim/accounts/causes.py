"""Why each late order is late, traced back through the log."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from relot.sim.limits import DAYS_PER_YEAR
from relot.sim.model.log import Record
from relot.sim.model.network import Network
from relot.sim.model.plan import Id, PlantPlan

_MOST_STEPS = 6


class Reason(NamedTuple):
    """Why one row was no sooner, in words that follow its id. ``other`` is the row to blame."""

    id: Id
    kind: Literal["waits", "behind", "delayed", "stopped", "planned", "unserved"]
    words: str
    other: Id = ""


class Causes:
    """Reads the log once, and then follows any order back to the row where its wait began."""

    def __init__(
        self, network: Network, plan: PlantPlan, usual: PlantPlan, records: Iterable[Record]
    ) -> None:
        self._network, self._reasons = network, dict[Id, Reason]()
        self._planned = {job.id: job.start for job in plan.jobs}
        self._planned |= {shipment.id: shipment.leaves for shipment in plan.shipments}
        before = {job.id: job.start for job in usual.jobs}
        before |= {shipment.id: shipment.leaves for shipment in usual.shipments}
        for row, time in self._planned.items():
            words = "is planned too late for it"
            if row not in before:
                words = "is new in this plan"
            elif time > before[row] + network.instant:
                words = f"is put off by {_days(time - before[row])}"
            self._reasons[row] = Reason(row, "planned", words)
        self._queues: dict[Id, tuple[Id, int]] = {}  # the job at the head of each job's queue
        self._expired: dict[str, list[Id]] = {}
        self._hit: set[Id] = set()
        for record in records:
            self._read(*record)

    def _read(
        self, start: float, end: float, actor: str, kind: str, row: Id, units: float, note: Id
    ) -> None:
        reasons, network = self._reasons, self._network
        if kind == "setup" and note:
            head, count = self._queues.get(note, (note, 0))
            self._queues[row] = (head, count + 1)
            others = f" and {count:,} more job{'s' * (count > 1)}" if count else ""
            words = f"is behind {head}{others} on {network.recipes[actor].line}"
            reasons[row] = Reason(row, "behind", words, head)
        elif kind == "stopped":
            self._queues.pop(row, None)
            reasons[row] = Reason(row, "stopped", f"is held up by {note}")
        elif note and (kind in ("starved", "dispatch") or (kind == "delivery" and start < end)):
            self._queues.pop(row, None)
            reasons[row] = Reason(row, "waits", f"waits for {note}", note)
        elif kind == "disruption":
            self._hit.add(row)
        elif kind == "delayed":
            why = "" if row in self._hit else f" while {network.sources[actor].lane} is closed"
            reasons[row] = Reason(row, "delayed", f"is delayed by {_days(end - start)}{why}")
        elif kind == "delivery" and start < end:
            words = "gets stock that the new plan frees" if end else "was overdue at the start"
            reasons[row] = Reason(row, "unserved", words)
        elif kind == "expire":
            reasons[row] = Reason(row, "unserved", f"gets no {actor} before its customer gives up")
            self._expired.setdefault(actor, []).append(row)
        elif kind in ("finish", "arrival") and units and self._expired:
            key = (network.makes if kind == "finish" else network.brings)[actor]
            for order in self._expired.pop(key, ()):
                reasons[order] = Reason(order, "waits", f"is given up before it gets {row}", row)

    def trace(self, order: Id) -> tuple[Reason, ...]:
        """The order's reason, then that of the row that it blames, and so on."""
        steps: dict[Id, Reason] = {}
        while order in self._reasons and order not in steps:
            steps[order] = self._reasons[order]
            order = steps[order].other
        return tuple(steps.values())

    def sentence(self, order: Id) -> str | None:
        """The trace in words. A long one leaves out its middle."""
        if not (steps := self.trace(order)):
            return None
        words = [step.words for step in steps]
        if len(steps) > _MOST_STEPS:
            words[3:-1] = [f"through {len(steps) - 5:,} more steps waits for {steps[-1].id}"]
        return f"{order} {', which '.join(words)}"


def _days(years: float) -> str:
    days = round(years * DAYS_PER_YEAR, 1)
    return f"{days:,g} day{'s' * (days != 1)}" if days else "less than 2 hours"
