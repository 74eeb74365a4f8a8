"""The lane of the customers' orders."""

from functools import cached_property
from math import fsum

from relot.sim.chain.log import Event
from relot.sim.charts.labels import text_size
from relot.sim.charts.lanes.lane import Lane
from relot.sim.charts.shapes import (
    Band,
    Facts,
)
from relot.sim.charts.wording import amount, length
from relot.sim.limits import DAYS_PER_YEAR as YEAR


class OrderLane(Lane):
    """Due times, backlog and lost sales."""

    def fill(self) -> None:
        """A row for each order that is open at once."""
        chain, extents = self.chain, []
        settled = [
            self.story.of(c, "customers", "delivery", "cancel", "expire") for c in self.cycles
        ]
        for cycle, events in zip(self.cycles, settled, strict=True):
            due = chain.due(cycle)
            end = max([due, *(event.end for event in events)])
            hit = end > due + chain.time_tolerance or any(e.kind != "delivery" for e in events)
            extents.append((chain.cycle_start(cycle), end, hit))
        rows = self.open_rows("Orders", extents)
        for cycle, events, band in zip(self.cycles, settled, rows, strict=True):
            if events:
                self._add_order(cycle, events, band)
            else:
                self.add_bar("ideal", cycle, chain.cycle_start(cycle), chain.due(cycle), band)

    def _add_order(self, cycle: int, events: list[Event], band: Band) -> None:
        chain, calendar, name = self.chain, self.timeline.calendar, f"Order {cycle}"
        opens, due, lot = chain.cycle_start(cycle), chain.due(cycle), chain.ideal.lot_size
        facts = [f"{amount(lot)} units, due {calendar.full(due * YEAR)}"]
        facts += [self._outcome(event, due) for event in events]
        self.add_bar("order", cycle, opens, due, band, (name, *facts))
        self.add_mark("due", cycle, due, band.middle)
        self.add_label(self._due_texts(cycle), opens, due, band, "inside", alike=self._longest)
        self._add_backlog(events, due, band, name, facts)
        self._add_lost_sales(events, due, band, (name, *facts))

    def _due_texts(self, cycle: int) -> tuple[str, ...]:
        when = self.timeline.calendar.brief(self.chain.due(cycle) * YEAR)
        return f"Order {cycle}, due {when}", f"due {when}", when, str(cycle)

    @cached_property
    def _longest(self) -> tuple[str, ...]:
        wordings = zip(*map(self._due_texts, self.cycles), strict=True)
        return tuple(max(texts, key=lambda text: text_size(text, 1)) for texts in wordings)

    def _add_backlog(
        self, events: list[Event], due: float, band: Band, name: str, facts: list[str]
    ) -> None:
        """A bar from the due time on, as thick as the share of the order that is still owed."""
        chain, cycle, lot = self.chain, events[0].cycle, self.chain.ideal.lot_size
        overdue = [event for event in events if event.end > due + chain.time_tolerance]
        owed, since = fsum(event.quantity for event in overdue), due
        for event in overdue:
            heading = f"{name}: {amount(owed)} owed"
            thickness = band.scaled(max(0.15, 0.8 * owed / lot))
            self.add_bar("late", cycle, since, event.end, thickness, (heading, *facts))
            owed, since = owed - event.quantity, event.end
        if late := [event for event in overdue if event.kind == "delivery"]:
            self._label_lateness(
                late, due, band, whole=len(late) == sum(e.kind == "delivery" for e in events)
            )
        for event in late:
            self.add_mark("delivery", cycle, event.end, band.middle)

    def _label_lateness(self, late: list[Event], due: float, band: Band, whole: bool) -> None:
        wait = late[-1].end - due
        time = length(wait * YEAR)
        texts = [f"{'up to ' * (len(late) > 1)}{time} late", f"+{time}"]
        if not whole:
            texts.insert(0, f"{amount(fsum(event.quantity for event in late))} units {texts[0]}")
        self.add_label(texts, due, late[-1].end, band, "beside", 3 + 1 / (1 + wait), "alert")

    def _add_lost_sales(self, events: list[Event], due: float, band: Band, facts: Facts) -> None:
        lasts, words, total = [], [], 0.0
        for kind, verb in (("cancel", "cancelled"), ("expire", "expired")):
            if drops := [event for event in events if event.kind == kind]:
                total += (units := fsum(event.quantity for event in drops))
                lasts.append(drops[-1])
                words.append(f"{amount(units)} {verb}")
        if lasts:
            # An order is often cancelled before it opens. The mark belongs on its bar.
            times = [max(due, event.end) for event in lasts]
            self.add_loss_marks(lasts, times, band, facts)
            texts = (", ".join(words), f"−{amount(total)}")
            rank = 3 - total / self.chain.ideal.lot_size
            self.add_label(texts, max(times), max(times), band.scaled(1.15), "near", rank, "alert")

    def _outcome(self, event: Event, due: float) -> str:
        units, when = amount(event.quantity), self.timeline.calendar.full(event.end * YEAR)
        if event.kind == "delivery":
            return f"{units} delivered {when}, {self.lateness(max(0, event.end - due))}"
        return f"{units} {'cancelled' if event.kind == 'cancel' else 'expired'} {when}"
