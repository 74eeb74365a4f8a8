"""A line's process: set up, run while the inputs last, hand the output on."""

from collections import deque
from collections.abc import Callable, Mapping

import simpy

from relot.sim.engine.clock import DEPARTURE, FINISH, INSTANT_SETUP, START, Clock, Steps
from relot.sim.engine.stock import Claim, Stock
from relot.sim.errors import LimitError
from relot.sim.limits import LAST_YEAR
from relot.sim.model.log import Log
from relot.sim.model.plan import Id, Job
from relot.sim.model.position import Underway
from relot.sim.model.timetable import Timetable


class LineProcess:
    """Works through its queue of jobs. A new plan interrupts it, and it then looks again."""

    def __init__(
        self,
        name: str,
        clock: Clock,
        log: Log,
        timetable: Timetable,
        stocks: Mapping[str, Stock],
        more: Callable[[], None] | None,
    ) -> None:
        self.clock, self.log, self.stocks, self._more = clock, log, stocks, more
        self.name, self.timetable = name, timetable
        self.network, self.hours = timetable.network, timetable.hours(name)
        self._unhindered = clock.time  # since when nothing but working time has held the job up
        self._sets_up_first = self.network.lines[name].sets_up_first
        self.queue: deque[tuple[Job, list[Claim]]] = deque()
        self.job: Job | None = None  # from the start of its set-up to the end of its run
        self.claims: list[Claim] = []
        self.ready: float | None = None  # the set-up's end, until the first unit is begun
        self.made = 0.0  # by the start of the present stretch of work
        self.last: Id = None  # the job that ended last
        self._free: float | None = None  # and when it did
        self._since: float | None = None  # when the present stretch began
        self._hungry: simpy.Event | None = None
        self._process: simpy.Process | None = None

    def work(self) -> Steps:
        """The line's life: one job after another."""
        clock = self.clock
        while True:
            if self.job is None:
                yield from self._await_setup()
            while self.ready is not None:
                try:
                    yield clock.at(self.ready, START)
                    break
                except simpy.Interrupt:
                    continue  # A set-up, once begun, runs to its end.
            yield from self._make()
            assert self.job is not None
            job, now = self.job, clock.time
            if self.hours and self.timetable.is_out(self.name, self._unhindered, now):
                self.log(
                    (now, now, job.recipe, "stopped", job.id, 0.0, f"an outage of {self.name}")
                )
            self.job, self.made, self.last, self._free = None, 0.0, job.id, now
            self.log((now, now, job.recipe, "finish", job.id, job.quantity, ""))
            if job.quantity > 0:
                self.stocks[self.network.makes[job.recipe]].receive(job.quantity, job.id)

    def _await_setup(self) -> Steps:
        clock, hours = self.clock, self.hours
        event: simpy.Event
        while True:
            while not self.queue and self._more:
                self._more()
            if self.queue:
                job = self.queue[0][0]
                setup_time, start = self.network.recipes[job.recipe].setup_time, job.start
                if hours:
                    start = hours.opens(max(start, clock.time))
                first = not setup_time and self._sets_up_first and start > clock.time
                event = clock.at(start, INSTANT_SETUP if first else START)
            else:
                event = clock.event()
            try:
                yield event
                break
            except simpy.Interrupt:
                continue
        now, free = clock.time, self._free
        self.job, self.claims = self.queue.popleft()
        self.ready = hours.after(now, setup_time) if hours else now + setup_time
        if free is not None and now > free:
            self.log((free, now, job.recipe, "idle", job.id, 0.0, ""))
        self._unhindered = job.start if free is None or free < job.start else free
        behind = self.last if self._unhindered > job.start + clock.instant else ""
        self.log((now, self.ready, job.recipe, "setup", job.id, 0.0, behind))

    def _make(self) -> Steps:
        assert self.job is not None
        clock, hours, name = self.clock, self.hours, self.job.recipe
        rate = self.network.recipes[name].rate
        # With no inputs to wait for, a run ends before the news and arrivals of its instant.
        phase = FINISH if self.network.needs[name] else DEPARTURE
        while self._unfinished():
            if (planned := self._stretch()) <= 0:
                yield from self._starve(phase)
                continue
            self.ready, self._since, output = None, (since := clock.time), -1.0
            # Input may arrive and plans may change on the way, so look again on waking.
            while planned != output:
                end = hours.after(since, planned / rate) if hours else since + planned / rate
                if hours and end > LAST_YEAR:  # Each of its shifts would be logged.
                    raise LimitError(
                        f"job {self.job.id} would end after more than {LAST_YEAR:,} years; "
                        f"check its rate and the hours of {self.name}"
                    )
                try:
                    yield clock.at(end, phase)
                    output = planned
                except simpy.Interrupt:
                    output = -1.0
                planned = self._stretch()
            if hours:
                self.log_stretch(self.log, output)
            else:
                self.log((since, clock.time, name, "run", self.job.id, output, ""))
            for claim in self.claims:
                claim.stock.take(claim, claim.per_unit * output)
            self.made, self._since = self.made + output, None

    def _starve(self, finish_phase: int) -> Steps:
        """Sleep until every input is there again, or a new plan ends the run where it is."""
        clock, since = self.clock, self.clock.time
        while self._unfinished() and self._stretch() <= 0:
            dry = next(c for c in self.claims if c.lack and c.held <= c.stock.slack)
            event = self._hungry = clock.event()
            while True:
                try:
                    yield event
                    break
                except simpy.Interrupt:
                    event = clock.at(clock.time, START if self._unfinished() else finish_phase)
        self._hungry = None
        if clock.time > since and self.job:
            self._unhindered = clock.time
            self.log((since, clock.time, self.job.recipe, "starved", self.job.id, 0.0, dry.giver))

    def _feed(self, claim: Claim) -> None:
        if self._hungry is not None:
            self.clock.ring(self._hungry, START)
            self._hungry = None

    def _unfinished(self) -> bool:
        job = self.job
        assert job is not None
        if not self.made:
            return job.quantity > 0
        return job.quantity - self.made > self.stocks[self.network.makes[job.recipe]].slack

    def _stretch(self) -> float:
        """The output of the present stretch: up to the end of the job or of an input."""
        assert self.job is not None
        output = self.job.quantity - self.made
        for claim in self.claims:
            if claim.lack:
                if claim.held <= claim.stock.slack:
                    return 0.0
                output = min(output, claim.held / claim.per_unit)
        return output

    def stretch_so_far(self) -> float:
        """The output of the present stretch up to now."""
        if self._since is None or self.job is None:
            return 0.0
        hours, now = self.hours, self.clock.time
        worked = hours.reading(now) - hours.reading(self._since) if hours else now - self._since
        return min(worked * self.network.recipes[self.job.recipe].rate, self._stretch())

    def log_stretch(self, log: Log, output: float) -> None:
        """Log the present stretch up to now, with one record for each spell of working time."""
        job, since, now = self.job, self._since, self.clock.time
        if job is None or since is None:
            return
        if self.hours and (spans := list(self.hours.spans(since, now))):
            rate = output / sum(end - start for start, end in spans)
            for start, end in spans:
                log((start, end, job.recipe, "run", job.id, rate * (end - start), ""))
        elif output:
            log((since, now, job.recipe, "run", job.id, output, ""))

    def underway(self) -> Underway | None:
        """The job that holds the line, if one does."""
        return self.job and Underway(self.job, self.made + self.stretch_so_far(), self.ready)

    def clear(self, jobs: Mapping[Id, Job]) -> Id:
        """Make way for a new plan's jobs, and return the id of the one that keeps the line."""
        self.queue.clear()
        if (old := self.job) is None:
            return None
        used = self.stretch_so_far()
        for claim in self.claims:
            claim.held, claim.lack = claim.per_unit * used, 0.0
            claim.stock.free = max(0.0, claim.stock.free - claim.held)
        new = jobs.get(old.id)
        stays = new is not None and (new.recipe, new.start) == (old.recipe, old.start)
        self.job = new if stays else old._replace(quantity=self.made + used)
        return old.id if stays else None

    def keep(self) -> None:
        """Claim the rest of the inputs of the job under way, now that its turn has come."""
        job = self.job
        assert job is not None
        self.claims = self.claims or [
            Claim(job.id, self.stocks[key], per_unit, self._feed)
            for key, per_unit in self.network.needs[job.recipe]
        ]
        for claim in self.claims:
            claim.stock.join(claim, claim.per_unit * (job.quantity - self.made) - claim.held)

    def add(self, job: Job) -> None:
        """Put a job at the back of the queue."""
        claims = []
        for key, per_unit in self.network.needs[job.recipe]:
            stock = self.stocks[key]
            claim = Claim(job.id, stock, per_unit, self._feed)
            claims.append(stock.join(claim, per_unit * job.quantity))
        self.queue.append((job, claims))

    def wake(self) -> None:
        """Have the line look at its jobs again."""
        if self._process is not None:
            self._process.interrupt()
        elif self.job or self.queue or self._more:
            self._process = self.clock.process(self.work())

    def stop(self) -> None:
        """Let go of the process, which would otherwise wait for its event for ever."""
        if self._process is not None and (event := self._process.target) and event.callbacks:
            event.callbacks.clear()
