"""The lane of the supplier or the manufacturer."""

from math import fsum
from typing import Literal

from relot.sim.chain.log import Event
from relot.sim.charts.lanes.lane import NOTE, Lane
from relot.sim.charts.shapes import (
    Band,
)
from relot.sim.charts.wording import amount, brief_amount, length
from relot.sim.limits import DAYS_PER_YEAR as YEAR


class StageLane(Lane):
    """Set-ups, runs and starved time."""

    def fill(self, actor: Literal["supplier", "manufacturer"]) -> None:
        """One row of set-ups and runs, over the outline of the ideal ones."""
        chain, ideal = self.chain, self.chain.ideal
        notes = NOTE - 2 if actor == "manufacturer" or self._any_cut_lot() else 0
        self.lane = self.timeline.add_lane(actor.capitalize(), 48 + notes)
        band = Band(self.lane.top + 9, self.lane.top + 39)
        for cycle in self.cycles:
            if actor == "supplier":
                usual, end = ideal.supplier_lot_size, chain.departure(cycle)
                begin = end - chain.supplier.busy_time(usual)
            else:
                usual, end = ideal.lot_size, chain.due(cycle)
                begin = end - chain.manufacturer.busy_time(usual)
            self.add_bar("ideal", cycle, begin, end, band.scaled(1.25))
            events = self.story.of(cycle, actor, "setup", "run", "starved")
            if events:
                self._add_lot(events, band, usual, end)
            elif cycle <= self.simulated:
                self.add_label(
                    (f"Lot {cycle}\nskipped", "0"), begin, end, band, "centre", 8, "muted"
                )
            else:
                self.add_label(("as planned",), begin, end, band, "inside", 9, "muted")

    def _any_cut_lot(self) -> bool:
        """Whether a supplier's bar is so short that its label may have to go under it."""
        lots = (lot for cycle in self.cycles for lot in self.story.of(cycle, "supplier", "finish"))
        return any(lot.quantity < 0.7 * self.chain.ideal.supplier_lot_size for lot in lots)

    def _add_lot(self, events: list[Event], band: Band, usual: float, planned: float) -> None:
        cycle, runs = events[0].cycle, [event for event in events if event.kind == "run"]
        made = fsum(run.quantity for run in runs)
        changed = abs(made - usual) > 1e-6 * usual
        facts = [f"{amount(made)} units" + (f" (ideal {amount(usual)})" if changed else "")]
        if runs:
            facts.append(f"Finished {self.lateness(runs[-1].end - planned)}")
        for event in events:
            self.add_span(event, band, f"{event.actor.capitalize()}, lot {cycle}", facts)
            if event.kind == "starved":
                time = length((event.end - event.start) * YEAR)
                texts = (f"starved {time}", time)
                self.add_label(texts, event.start, event.end, band.scaled(1.25), "near", 6, "muted")
        if runs:
            run = max(runs, key=lambda run: run.quantity)
            sizes = (f"Lot {cycle}\n{amount(made)}", amount(made), brief_amount(made))
            if changed:
                outside = (f"Lot {cycle}: {amount(made)}", amount(made))
                self.add_label(
                    sizes, run.start, run.end, band.scaled(1.25), "inside", 5, "strong", outside
                )
            else:
                self.add_label(sizes, run.start, run.end, band, "inside", 7)
