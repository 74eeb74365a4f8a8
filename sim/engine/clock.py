"""A SimPy environment in which nearly equal times are one instant, with a fixed order in it."""

import math
from collections.abc import Generator
from typing import Any

import simpy
from simpy.events import NORMAL, EventPriority

Steps = Generator[simpy.Event, Any, None]

# The order at one instant. Starts and interrupts of SimPy processes come before all of these.
INSTANT_SETUP, DEPARTURE, NEWS, REPLAN, ARRIVAL, FINISH, DUE, EXPIRY, START = range(1, 10)

_schedule = simpy.Environment.schedule


class Clock(simpy.Environment):
    """``time`` is the time in years.

    SimPy's own ``now`` counts whole instants. In years, ``now + delay`` would round differently
    for each event, and break the order of those that coincide.
    """

    def __init__(self, start: float, instant: float) -> None:
        super().__init__(0)
        self.time, self.instant = start, instant
        self._start, self._tick = start, 0
        self._pending: dict[float, float] = {}  # the time of each instant that has events
        self._phase: Any = NORMAL

    def schedule(
        self, event: simpy.Event, priority: EventPriority = NORMAL, delay: float = 0
    ) -> None:
        """Schedule in the phase that `at` or `ring` was given, unless the event is urgent."""
        _schedule(self, event, priority and self._phase, delay)

    def at(self, time: float, phase: int, value: object = None) -> simpy.Event:
        """An event at ``time``, or at the pending instant that is within tolerance of it."""
        self._phase, instant = phase, self.instant
        if time <= self.time + instant:
            return simpy.Timeout(self, 0, value)
        tick, pending = int((time - self._start) / instant), self._pending
        if tick not in pending:
            if tick + 1 in pending and pending[tick + 1] - time <= instant:
                tick += 1
            elif tick - 1 in pending and time - pending[tick - 1] <= instant:
                tick -= 1
            else:
                pending[tick] = time
        return simpy.Timeout(self, tick - self._tick, value)

    def ring(self, event: simpy.Event, phase: int) -> None:
        """Wake whoever sleeps on an event, in this phase of the present instant."""
        self._phase = phase
        event.succeed()

    def play(self, until: float = math.inf) -> None:
        """Process events until there are none left, or one at ``until`` or later is done."""
        peek, step, pending = self.peek, self.step, self._pending
        until -= self.instant
        while True:
            if (tick := peek()) != self._tick:
                if tick == math.inf:
                    return
                self._tick, self.time = tick, pending.pop(tick)  # type: ignore[assignment]
            step()
            if self.time >= until:
                return
