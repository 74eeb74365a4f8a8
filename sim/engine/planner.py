"""Gathers the news of an instant, and asks for one new plan."""

import math
from collections.abc import Callable

from relot.sim.engine.clock import EXPIRY, REPLAN, Alarm, Clock
from relot.sim.model.policy import PlantNews

Replanning = Callable[[list[PlantNews]], None]


class Planner:
    """Without ``replan`` nobody listens, and the plan in force is played to its end."""

    def __init__(self, clock: Clock, replan: Replanning | None) -> None:
        self.clock, self._replan = clock, replan
        self.news: list[PlantNews] = []
        self.quiet_until = -math.inf
        """Until then, overdue shipments and expired orders wait for weightier news."""
        self._called = self._reminded = False

    def tell(self, news: PlantNews) -> None:
        """Pass on news."""
        if self._replan is None:
            return
        self.news.append(news)
        if news.kind not in ("overdue", "expired") or self.clock.time >= self.quiet_until:
            self._call()
        elif not self._reminded:
            self._reminded = True
            self.clock.at(self.quiet_until, EXPIRY, self._remind)

    def _remind(self, _: Alarm) -> None:
        self._reminded = False
        if self.news:
            self._call()

    def _call(self) -> None:
        if not self._called:
            self._called = True
            self.clock.at(self.clock.time, REPLAN, self._listen)

    def _listen(self, _: Alarm) -> None:
        assert self._replan is not None
        news, self.news, self._called = self.news, [], False
        self._replan(news)
