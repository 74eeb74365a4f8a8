"""A SimPy environment in which nearly equal times are one instant, with a fixed order in it."""

from collections.abc import Generator
from heapq import heappush
from typing import Any, cast

import simpy
from simpy.events import EventPriority

Steps = Generator[simpy.Event, Any, None]

# The order at one instant. SimPy's own events (process starts, interrupts) take 0 and 1.
INSTANT_SETUP, STRIKE, DEPARTURE, NEWS, REPLAN, ARRIVAL, FINISH, DUE, EXPIRY, START = range(2, 12)


class Clock(simpy.Environment):
    """Schedules at absolute times, as SimPy's ``now + delay`` would round differently each time."""

    def __init__(self, start: float, tolerance: float) -> None:
        super().__init__(start)
        self.tolerance = tolerance
        self._processes: list[simpy.Process] = []

    def start(self, steps: Steps) -> simpy.Process:
        """Start a SimPy process."""
        self._processes.append(self.process(steps))
        return self._processes[-1]

    def dismantle(self) -> None:
        """Drop the processes and their events, which refer to each other and to the clock."""
        for part in (*self._processes, self):
            vars(part).clear()

    def at(self, time: float, phase: int) -> simpy.Event:
        """An event at ``time``, or at the pending instant that is within tolerance of it."""
        tolerance = self.tolerance
        if time <= self._now + tolerance:
            time = self._now
        else:
            for entry in self._queue:
                if -tolerance <= entry[0] - time <= tolerance:
                    time = entry[0]
                    break
        event = simpy.Event(self)
        event._ok, event._value = True, None
        heappush(self._queue, (time, cast(EventPriority, phase), next(self._eid), event))
        return event


class Bell:
    """Lets one process sleep until another has work for it."""

    def __init__(self, clock: Clock, phase: int) -> None:
        self._clock = clock
        self._phase = EventPriority(phase)
        self._event: simpy.Event | None = None

    def wait(self) -> simpy.Event:
        """The event to sleep on."""
        self._event = simpy.Event(self._clock)
        return self._event

    def ring(self) -> None:
        """Wake the sleeper, if there is one, in this bell's phase of the present instant."""
        event, self._event = self._event, None
        if event is not None:
            event._ok, event._value = True, None
            self._clock.schedule(event, self._phase)
