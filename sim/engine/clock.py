"""A SimPy environment in which nearly equal times are one instant, with a fixed order in it."""

import math
from collections.abc import Callable, Generator
from heapq import heappush
from typing import Any

import simpy

Steps = Generator[simpy.Event, Any, None]

# The order at one instant. Starts and interrupts of SimPy processes come before all of these.
INSTANT_SETUP, DEPARTURE, NEWS, REPLAN, ARRIVAL, FINISH, DUE, EXPIRY, START = range(1, 10)


class Alarm(simpy.Event):
    """A timeout that can be set for any phase of an instant. ``about`` is for its callback."""

    about: Any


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

    def at(
        self,
        time: float,
        phase: Any,
        call: Callable[[Alarm], None] | None = None,
        about: object = None,
    ) -> Alarm:
        """An event at ``time``, or at the pending instant that is within tolerance of it."""
        instant = self.instant
        if time <= self.time + instant:
            tick = self._tick
        elif (tick := int((time - self._start) / instant)) not in (pending := self._pending):
            if tick + 1 in pending and pending[tick + 1] - time <= instant:
                tick += 1
            elif tick - 1 in pending and time - pending[tick - 1] <= instant:
                tick -= 1
            else:
                pending[tick] = time
        # As `simpy.Timeout` and `schedule` would, whose calls cost a sixth of a simulation.
        alarm = _new(Alarm)
        alarm.env, alarm.callbacks, alarm.about = self, [call] if call else [], about
        alarm._ok, alarm._value = True, None
        heappush(self._queue, (tick, phase, next(self._eid), alarm))
        return alarm

    def ring(self, event: simpy.Event, phase: Any) -> None:
        """Wake whoever sleeps on an event, in this phase of the present instant."""
        event._ok, event._value = True, None
        self.schedule(event, phase)

    def play(self, until: float = math.inf) -> None:
        """Process events until there are none left, or one at ``until`` or later is done."""
        queue, step, pending = self._queue, self.step, self._pending
        until -= self.instant
        while queue:
            if (tick := queue[0][0]) != self._tick:
                self._tick, self.time = tick, pending.pop(tick)  # type: ignore[assignment]
            step()
            if self.time >= until:
                return


_new = object.__new__
