"""Each row's delay and loss. A row that cannot give them is skipped, with the reason."""

from dataclasses import replace
from functools import partial

import numpy as np

from relot.scenarios.history import open_lines, ready
from relot.scenarios.history.columns import Choice
from relot.scenarios.history.options import DAYS_IN, TIME_UNITS, Options, nouns
from relot.scenarios.history.vocabulary import time_unit_in, words_in
from relot.scenarios.tables.cells import Floats, Mask, folded
from relot.scenarios.tables.dates import Dates, read_dates
from relot.scenarios.tables.numbers import Numbers, read_numbers
from relot.scenarios.tables.rows import TOTAL, Rows, says_total
from relot.sim.errors import InputError
from relot.sim.limits import DAYS_PER_YEAR

_MULTIPLIERS = ("k", "m", "mn", "mio", "tsd", "thousand", "million", "doz", "dozen", "%")


class Measures:
    """Arrays with a value for each row, by name, and what was decided in reading them.

    ``lateness`` is in days, and negative for an early arrival. Dates are days since 1970.
    """

    def __init__(self, rows: Rows, choice: Choice, options: Options) -> None:
        self.rows, self.choice, self.options = rows, choice, options
        self.column = {role: rows.columns[index] for role, index in choice.columns.items()}
        self.noun = nouns(choice.dated)
        self.values: dict[str, Floats] = {}
        self.notes: dict[str, list[str]] = {role: [] for role in self.column}
        self.warnings: list[str] = []
        if choice.dated:
            self.delays_from_dates()
        elif choice.durations:
            self.values["lateness"] = -self.days("promised") + self.days("arrived")
        elif "delay" in self.column:
            self.values["lateness"] = self.days("delay")
        if "shipped" in self.column:
            self.losses_from_quantities()
        elif "loss" in self.column:
            self.ready_losses()
        if "date" in self.column:
            self.order()
        if options.max_delay is not None and "lateness" in self.values:
            most = options.max_delay * DAYS_PER_YEAR
            beyond = abs(self.values["lateness"]) > most * (1 + 1e-12)
            rows.skip(beyond, f"more than {most:g} days late or early")

    def skip_unread(self, role: str, values: Floats, kind: str) -> None:
        column = self.column[role]
        unread = np.isnan(values) & self.rows.in_use
        if not unread.any():
            return
        names, own = set(map(folded, self.rows.header.names)), folded(column.name)
        holding = partial(column.holding, among=unread)
        # Below a header whose columns stand in another order, every row would be misread.
        for row in np.flatnonzero(unread & holding((names - {own}).__contains__))[:100].tolist():
            cells = [folded(each.text(row)) for each in self.column.values()]
            if len(set(cells)) == len(cells) and names.issuperset(cells):
                raise InputError(
                    f"line {self.rows.lines[row]:,} starts a table whose columns are in another "
                    "order: give them one order, or save each table in a file of its own"
                )
        self.rows.skip(holding(lambda text: text != own and says_total(text)), TOTAL)
        self.rows.skip(holding(lambda text: text == own), "the header again")
        self.rows.skip(holding(lambda text: not text), f"no {self.noun[role]}")
        self.rows.skip(unread, f"the {self.noun[role]} is not {kind}", column)

    def delays_from_dates(self) -> None:
        columns = {role: self.column[role] for role in ("promised", "arrived")}
        promised, arrived = read_dates(list(columns.values()), self.options.date_format)
        for (role, column), dates in zip(columns.items(), (promised, arrived), strict=True):
            self.rows.skip(dates.placeholder, f"the {self.noun[role]} is a placeholder", column)
            self.skip_unread(role, dates.day, "a date")
            self.values[role], self.notes[role] = dates.day, [dates.note]
            self.warnings += [dates.warning] if dates.warning else []
        self.values["lateness"] = arrived.day - promised.day + self.hours(promised, arrived)
        self.values["order"] = promised.moment

    def hours(self, promised: Dates, arrived: Dates) -> Floats | float:
        """The part of each delay, in days, that the times of day add."""
        if not (promised.timed and arrived.timed):
            if promised.timed or arrived.timed:
                self.notes["promised" if promised.timed else "arrived"].append(
                    "times of day ignored"
                )
            return 0.0
        self.notes["arrived"].append("compared to the second")
        zones = arrived.offset - promised.offset
        one_zone = np.isnan(arrived.offset) != np.isnan(promised.offset)
        if ((one_zone | promised.unknown_zone | arrived.unknown_zone) & self.rows.in_use).any():
            self.warnings.append(
                "Some times have no zone, or one that has several meanings. They were compared "
                "as written."
            )
        seconds: Floats = arrived.clock - promised.clock - np.nan_to_num(zones)
        return np.nan_to_num(seconds) / 86_400

    def amounts(self, *roles: str) -> list[Numbers]:
        columns = [self.column[role] for role in roles]
        summed, alike = bool(self.options.group_by), "missing" not in roles
        separator = self.rows.header.sheet.separator
        found = read_numbers(columns, self.options.decimal, separator, summed=summed, alike=alike)
        for role, column, amounts in zip(roles, columns, found, strict=True):
            if role in ("delay", "loss", "missing"):
                ready.fill_zeros(column, amounts.value, self.rows.in_use, self.options.blanks)
            self.skip_unread(role, amounts.value, "a number")
            self.notes[role].append(amounts.note)
        return found

    def days(self, role: str) -> Floats:
        column, (delays,) = self.column[role], self.amounts(role)
        unit = self.options.delay_unit or time_unit_in(column.name)
        if unit is None and ((delays.unit == 0) & (delays.value != 0) & self.rows.in_use).any():
            raise InputError(
                f"column {column.name!r} does not say its unit: give --delay-unit days, hours, "
                "minutes, weeks or years"
            )
        units = [TIME_UNITS.get(name, "") if name else unit or "days" for name in delays.unit_names]
        days = delays.value * np.array([DAYS_IN.get(name, np.nan) for name in units])[delays.unit]
        self.rows.skip(np.isnan(days), f"the {self.noun[role]} is in no known unit of time", column)
        self.notes[role].append(f"in {unit or 'the units written'}")
        if words_in(column.name) & {"working", "business", "work"}:
            self.warnings.append(
                f"Column {column.name!r} seems to count working days, but is read as calendar days."
            )
        return np.asarray(days)

    def losses_from_quantities(self) -> None:
        second = "missing" if "missing" in self.column else "received"
        shipped, received = self.amounts("shipped", second)
        if second == "missing":
            # Some reports write every shortage with a minus sign.
            sign = 1 if (received.value[self.rows.in_use] > 0).any() else -1
            received = replace(received, value=shipped.value - sign * received.value)
            self.rows.skip(received.value < 0, "more is missing than was shipped")
        column, unlike = self.column[second], _units_differ(shipped, received)
        self.rows.skip(unlike, "the two quantities are in different units", column)
        self.rows.skip(shipped.value == 0, "nothing was shipped")
        self.rows.skip(
            shipped.value < 0, "the shipped quantity is negative", self.column["shipped"]
        )
        self.rows.skip(received.value < 0, "the received quantity is negative", column)
        missing = np.maximum(shipped.value - received.value, 0)
        self.values |= {"shipped": shipped.value, "received": received.value, "missing": missing}
        if not self.choice.dated:
            self.skip_unlabelled_total(shipped.value, received.value)
        signs = {kind: self.rows.columns[index] for kind, index in self.choice.signs.items()}
        open_lines.skip(self.rows, signs, shipped.value, received.value, self.options.date_format)

    def skip_unlabelled_total(self, *quantities: Floats) -> None:
        used = np.flatnonzero(self.rows.in_use)
        if len(used) > 3 and all(
            np.isclose(np.nansum(values[used[:-1]]), values[used[-1]], rtol=1e-9, atol=0)
            for values in quantities
        ):
            self.rows.skip(np.arange(len(self.rows.lines)) == used[-1], TOTAL)

    def ready_losses(self) -> None:
        column, (losses,) = self.column["loss"], self.amounts("loss")
        names = np.array(losses.unit_names)[losses.unit]
        self.rows.skip((names != "") & (names != "%"), "the loss is not a share", column)
        bare = np.where((names == "") & self.rows.in_use, losses.value, np.nan)
        in_percent = ready.in_percent(column, bare, self.rows.header, self.options)
        shares = np.where((names == "%") | in_percent, losses.value / 100, losses.value)
        self.rows.skip(shares > 1, "the loss is above 100%", column)
        self.values["loss"] = np.maximum(shares, 0)
        self.notes["loss"].append("in percent" if in_percent or "%" in names else "as a share of 1")

    def order(self) -> None:
        try:
            (dates,) = read_dates([self.column["date"]], self.options.date_format)
        except InputError as error:
            self.warnings.append(f"The shipments keep the file's order, because {error}")
            return
        self.values["date"], self.notes["date"] = dates.day, [dates.note]
        self.values["order"] = dates.moment


def _units_differ(shipped: Numbers, received: Numbers) -> Mask:
    """Rows such as 12 t against 11500 kg, or 1.2k against 1100. 12 t against 11 is fine."""
    if len(shipped.unit_names) == 1:
        return np.zeros(len(shipped.unit), bool)
    stems = np.array([name.removesuffix("s") for name in shipped.unit_names])
    _, same = np.unique(stems, return_inverse=True)
    scaled = np.isin(stems, _MULTIPLIERS)
    both = (shipped.unit > 0) & (received.unit > 0)
    differ = same[shipped.unit] != same[received.unit]
    return np.asarray(differ & (both | scaled[shipped.unit] | scaled[received.unit]))
