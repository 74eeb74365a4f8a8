"""What a file of shipment records shows."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from relot.scenarios.history import summary
from relot.scenarios.history.blocks import history_block, mapping_block, risk_block
from relot.scenarios.history.groups import FEW, group_records, group_table, likely_kind, too_few
from relot.scenarios.history.options import Options
from relot.scenarios.history.reading import Reading
from relot.scenarios.output.view import Chart, Presentable, Table, View
from relot.scenarios.output.words import counted, days, listed, percent
from relot.sim.limits import DAYS_PER_YEAR

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, eq=False)
class History(Presentable):
    """Shipment records. ``table`` has a row for each shipment, in date order.

    Its columns are ``line``, ``delay_days`` and ``loss`` (a share), and the dates and
    quantities that they come from.
    """

    path: Path
    table: pd.DataFrame
    reading: Reading
    _options: Options
    _warnings: tuple[str, ...]

    @property
    def shipments(self) -> int:
        """How many shipments were used."""
        return len(self.table)

    @property
    def late(self) -> int:
        """How many arrived after the promised date."""
        return len(self._hit("delay_days"))

    @property
    def short(self) -> int:
        """How many arrived with less than was shipped."""
        return len(self._hit("loss"))

    @property
    def mean_delay_days(self) -> float:
        """The mean delay of the late shipments, or 0 if there are none."""
        return float(self._hit("delay_days").mean()) if self.late else 0.0

    @property
    def mean_loss(self) -> float:
        """The mean share missing from the short shipments, or 0 if there are none."""
        return float(self._hit("loss").mean()) if self.short else 0.0

    @property
    def skipped(self) -> int:
        """How many rows could not be used. Blank rows and those filtered out are not counted."""
        return sum(len(group.lines) for group in self.reading.skipped)

    @property
    def has_delays(self) -> bool:
        """Whether the file says anything about delays."""
        return not {"promised", "delay"}.isdisjoint(self.reading.columns)

    @property
    def has_losses(self) -> bool:
        """Whether the file says anything about losses."""
        return not {"shipped", "loss"}.isdisjoint(self.reading.columns)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What to check before trusting the figures."""
        warnings = list(self.file_warnings)
        if self._options.by and (few := self.groups["group"][self.groups["too_few"]].tolist()):
            warnings.append(f"{too_few(few)}. A plant can pool groups under one name.")
        elif self.shipments < FEW:
            warnings.append(
                f"With fewer than {FEW} shipments, these shares are only a rough guide."
            )
        return tuple(warnings)

    @property
    def file_warnings(self) -> tuple[str, ...]:
        """Those of the `warnings` that are about how the file was read."""
        return tuple(self._all_warnings())

    @cached_property
    def groups(self) -> pd.DataFrame:
        """The record of each value of the column ``by``, the largest first."""
        return group_records(self.table if self._options.by else self.table.assign(group=""))

    @property
    def history_block(self) -> str:
        """A ``[history]`` section that makes a scenario use these very records."""
        block = history_block(self.path, self._options, self.reading.columns, self.reading.sheet)
        if by := self._options.by:
            sizes = self.groups[["group", "shipments", "too_few"]].itertuples(index=False)
            block += f"\n\n{mapping_block(likely_kind(by), sizes)}"
        return block

    @property
    def risk_block(self) -> str:
        """``[[risk]]`` sections with the same shares and means, which need no file."""
        late, short = self.late / self.shipments, self.short / self.shipments
        return risk_block(late, self.mean_delay_days, short, self.mean_loss)

    def plot_delays(self, ax: "Axes | None" = None) -> "Axes":
        """Draw a histogram of the late shipments' delays."""
        from relot.scenarios.history.charts import histogram

        return histogram(self.table, self.reading.columns, "late", ax)

    def plot_losses(self, ax: "Axes | None" = None) -> "Axes":
        """Draw a histogram of the short shipments' losses."""
        from relot.scenarios.history.charts import histogram

        return histogram(self.table, self.reading.columns, "short", ax)

    def to_dict(self) -> dict[str, Any]:
        reading, by = self.reading, self._options.by
        return {
            "file": str(self.path),
            "shipments": self.shipments,
            "late": self.late,
            "share_late": self.late / self.shipments,
            "mean_delay_days": self.mean_delay_days,
            "longest_delay_days": float(self.table["delay_days"].max()),
            "short": self.short,
            "share_short": self.short / self.shipments,
            "mean_loss": self.mean_loss,
            "largest_loss": float(self.table["loss"].max()),
            "has_delays": self.has_delays,
            "has_losses": self.has_losses,
            "rows_used": reading.rows_used,
            "filtered_out": reading.filtered_out,
            "blank": reading.blank,
            "skipped": self.skipped,
            "skipped_rows": [
                {**vars(group), "count": len(group.lines), "lines": [*group.lines]}
                for group in reading.skipped
            ],
            "implausible": [{"line": line, "delay_days": d} for line, d in reading.implausible],
            "sheet": reading.sheet,
            "header_row": reading.header_line,
            "columns": dict(reading.columns),
            "notes": {role: note for role, note in reading.notes.items() if note},
            "warnings": list(self.warnings),
            "history_block": self.history_block,
            "risk_block": self.risk_block,
            **({"by": by, "groups": self.groups.to_dict("records")} if by else {}),
        }

    def view(self) -> View:
        snippets = [("To use these records, paste this into a scenario", self.history_block)]
        data = {"shipments_used": lambda: self.table}
        if self.risk_block and not self._options.by:
            snippets.append(("Or this, which sums them up and needs no file", self.risk_block))
        if self.skipped:
            data["skipped"] = lambda: summary.skipped_frame(self.reading)
        shown: list[Table] = [
            *summary.distributions(self.table),
            *summary.accounts(self.reading, "promised" in self.table),
        ]
        if by := self._options.by:
            shown.insert(
                0, group_table(self.groups, by, delays=self.has_delays, losses=self.has_losses)
            )
            data["groups"] = lambda: self.groups
        return View(
            title=f"Shipment history: {self.path.name}",
            answer=list(self._answer()),
            tables=shown,
            charts=[Chart("history", "Delays and losses on record", self._figure)],
            data=data,
            warnings=list(self.warnings),
            snippets=snippets,
            source=self.path,
        )

    def __repr__(self) -> str:
        return f"<History: {self.shipments:,} shipments, {self.late:,} late, {self.short:,} short>"

    def _hit(self, column: str) -> "np.ndarray[Any, np.dtype[np.float64]]":
        values = self.table[column].to_numpy(float)
        return values[values > 0]

    def _figure(self) -> "Figure":
        from relot.scenarios.history.charts import stacked

        faults = ["late"] * self.has_delays + ["short"] * self.has_losses
        return stacked(self.table, self.reading.columns, faults)

    def _answer(self) -> Iterator[str]:
        total = counted(self.shipments, "shipment")
        for read, fault, hit, worded in (
            (self.has_delays, "late", self._hit("delay_days") / DAYS_PER_YEAR, days),
            (self.has_losses, "short", self._hit("loss"), percent),
        ):
            if len(hit):
                yield (
                    f"{len(hit):,} of {total} ({percent(len(hit) / self.shipments)}) arrived "
                    f"{fault}, by {worded(hit.mean())} on average and {worded(hit.max())} at most."
                )
            elif read:
                yield f"None of {total} arrived {fault}."
        if not (self.has_delays and self.has_losses):
            yield f"No {'losses' if self.has_delays else 'delays'} were read from the file."
        yield self._rows_sentence()

    def _rows_sentence(self) -> str:
        reading, options = self.reading, self._options
        used = f"Used {counted(reading.rows_used, 'row')}"
        if options.where:
            used += f" with {listed(options.where)}"
        if options.group_by:
            used += f", merged by {listed(options.group_by)}"
        others = [f"skipped {self.skipped:,}" if self.skipped else "skipped none"]
        others += [f"filtered out {reading.filtered_out:,}"] if reading.filtered_out else []
        others += [f"passed over {counted(reading.blank, 'blank row')}"] if reading.blank else []
        return f"{used}; {listed(others)}."

    def _all_warnings(self) -> Iterator[str]:
        yield from self._warnings
        if odd := sorted(self.reading.implausible, key=lambda row: -abs(row[1])):
            cases = [
                f"line {line} ({abs(delay):,.0f} days {'late' if delay > 0 else 'early'})"
                for line, delay in odd[:5]
            ]
            cases += [f"{len(odd) - 5:,} more"] if len(odd) > 5 else []
            yield (
                f"Implausible {'delay' if len(odd) == 1 else 'delays'}, counted as written: "
                f"{listed(cases)}. Correct the file, or skip such rows with --max-delay."
            )
        open_rows = sum(len(g.lines) for g in self.reading.skipped if "arrival date" in g.reason)
        if open_rows * 20 > self.reading.rows_used:
            yield (
                f"Skipped {counted(open_rows, 'row')} with no usable arrival date. If these are "
                "overdue shipments, the delays are understated."
            )
        elif self.skipped * 4 > self.reading.rows_used:
            cure = " --only delays or --only losses may keep more."
            yield (
                f"{percent(self.skipped / (self.skipped + self.reading.rows_used))} of the rows "
                f"were skipped.{cure if self.has_delays and self.has_losses else ''}"
            )
