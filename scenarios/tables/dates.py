"""Reads columns of dates. The order of day and month is decided once for each column."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from relot.scenarios.tables.cells import Column, Floats, Ints, Mask, text_of
from relot.scenarios.tables.date_shapes import ORDERS, Readings
from relot.sim.errors import InputError, bad_value

_RIVALS = {"dmy": "mdy", "mdy": "dmy", "ydm": "ymd"}


class Dates:
    """For each row: the day since 1970 as written, and the seconds of its time and of its zone.

    Each is NaN where a row has none. A column is not ``timed`` if it has midnight throughout,
    which is how many exports write no time. ``note`` says which order was taken, and why.
    """

    def __init__(self, found: Readings, order: str, codes: Ints, note: str, warning: str) -> None:
        self.day: Floats = found.days[order][codes]
        self.placeholder: Mask = found.placeholder[order][codes]
        self.clock, self.offset = found.clock[codes], found.offset[codes]
        self.unknown_zone: Mask = found.unknown_zone[codes]
        self.timed = bool((found.clock[~np.isnan(found.days[order])] > 0).any())
        self.note, self.warning = note, warning

    @property
    def moment(self) -> Floats:
        """The day with its fraction, in one zone if zones are given."""
        if not self.timed:
            return self.day
        seconds: Floats = np.nan_to_num(self.clock) - np.nan_to_num(self.offset)
        return self.day + seconds / 86_400


def read_dates(columns: Sequence[Column], formats: Sequence[str] = ()) -> list[Dates]:
    """Read one column, or two whose dates lie close in each row, such as due and done.

    ``formats`` holds an order or a pattern for all columns, or for each. Without one, a column
    that can be read in two ways raises InputError.
    """
    given = [formats[min(i, len(formats) - 1)] if formats else None for i in range(len(columns))]
    readers = [_Reader(column, form) for column, form in zip(columns, given, strict=True)]
    if len(readers) == 2:
        readers[0].follow(readers[1])
        readers[1].follow(readers[0])
        readers[0].doubt_months(readers[1])
    return [reader.dates() for reader in readers]


def looks_like_dates(values: Sequence[Any], form: str = "") -> Mask:
    """Which values are dates in some order of day and month, or by a pattern."""
    return np.asarray(~np.isnan(list(_readings(values, form).days.values())).all(axis=0))


class _Reader:
    """One column, and the orders of day and month that its values still allow."""

    def __init__(self, column: Column, form: str | None) -> None:
        self.column, self.form = column, form
        told = _order_in(form) if form else None
        self.found = found = _readings(column.values, form or "")
        self.days = found.days
        self.fits = {order: ~np.isnan(days) for order, days in found.days.items()}
        self.numeric = np.isin(found.layout, [b"224", b"222"])
        self.may_be_ydm, self.why = False, "as told" if told else "as its values show"
        if self.numeric.any() or (found.layout == b"2b2").any():
            self.orders = [self._obey(told, "dmy", "mdy")] if told else self._year_last()
            self.why *= bool(told or self.numeric.any())
        else:
            self.orders = ["ymd"] if told else self._year_first()
            if told == "ydm":
                self.orders = [self._obey(told, "ymd")]
            self.why *= self.orders == ["ydm"]

    def only(self, order: str, *others: str) -> Mask:
        """The values that are dates in this order, and not in all of the others."""
        return np.asarray(self.fits[order] & ~np.all([self.fits[o] for o in others], axis=0))

    def spread(self, order: str, among: Mask) -> float:
        return float(np.ptp(np.quantile(self.days[order][among], [0.1, 0.9])))

    def gap(self, order: str, other: "_Reader", theirs: str) -> float:
        """The days between the two dates of a row, summed over the rows."""
        mine = self.days[order][self.column.codes]
        return float(np.nansum(abs(mine - other.days[theirs][other.column.codes])))

    def _obey(self, order: str, *rivals: str) -> str:
        misfits = np.any([self.only(rival, order) for rival in rivals], axis=0)
        if misfits.any() and not self.only(order, *rivals).any():
            raise InputError(
                f"--date-format {self.form} means {ORDERS[order]}, but column "
                f"{self.column.name!r} has {self.column.cite(int(misfits.argmax()))}. If the "
                "columns differ, give --date-format once for each, in their order"
            )
        return order

    def _year_first(self) -> list[str]:
        """The month follows the year, unless the values say that the day does."""
        against, proof = self.only("ymd", "ydm").sum(), self.only("ydm", "ymd").sum()
        if proof > against > 0:
            raise self._mixture(["ymd", "ydm"])
        if proof <= against:
            self.may_be_ydm = not against and not self._alike("ymd", "ydm")
            return ["ymd"]
        # One slip such as 2025-13-01 among days below 13 proves nothing.
        usual = self.fits["ymd"]
        slip = proof == 1 and usual.any() and self.spread("ymd", usual) < self.spread("ydm", usual)
        return ["ymd", "ydm"] if slip else ["ydm"]

    def _year_last(self) -> list[str]:
        orders = ["dmy", "mdy", *(["ymd"] if self._may_be_year_first() else [])]
        whole = [o for o in orders if not any(self.only(other, o).any() for other in orders)]
        if not whole:
            raise self._mixture(orders)
        return [o for at, o in enumerate(whole) if not any(self._alike(o, p) for p in whole[:at])]

    def _alike(self, order: str, other: str) -> bool:
        return np.array_equal(self.days[order], self.days[other], equal_nan=True)

    def _may_be_year_first(self) -> bool:
        """Nearly any 13/01/24 could be in 2013. That counts only if it keeps the dates closer."""
        short = np.isin(self.found.layout, [b"222", b"2b2"])
        spreads = {o: self.spread(o, at) for o in ORDERS if (at := self.fits[o] & short).any()}
        if "ymd" not in spreads or (self.found.layout == b"224").any():
            return False
        return all(spreads.get(o, np.inf) > max(2 * spreads["ymd"], 730) for o in ("dmy", "mdy"))

    def _mixture(self, orders: list[str]) -> InputError:
        best = max(orders, key=lambda order: int(self.fits[order].sum()))
        other = next(order for order in orders if self.only(order, best).any())
        proof, misfit = (int(self.only(*pair).argmax()) for pair in ((best, other), (other, best)))
        return InputError(
            f"column {self.column.name!r} mixes two orders: {self.column.cite(proof)} is "
            f"{ORDERS[best]} and {self.column.cite(misfit)} is {ORDERS[other]}. Correct the file, "
            f"or give --date-format {best} to skip the rows that do not fit"
        )

    def follow(self, other: "_Reader") -> None:
        """Take the order that the other column proves, if that also keeps the two closest."""
        if self.may_be_ydm and other.orders == ["ydm"]:
            self.orders = ["ymd", "ydm"]
        order, *doubts = other.orders
        if doubts or len(self.orders) == 1 or order not in self.orders or order not in _RIVALS:
            return
        gaps = {own: self.gap(own, other, order) for own in self.orders}
        if other.only(order, _RIVALS[order]).any() and gaps[order] <= min(gaps.values()):
            self.orders, self.why = [order], f"like {other.column.name!r}"

    def doubt_months(self, other: "_Reader") -> None:
        """2025-02-04 to 2025-04-04 is two months or two days. Several such rows raise the doubt."""
        if self.may_be_ydm and other.may_be_ydm:
            months = _moments(np.r_[self.days["ymd"], other.days["ymd"]]).month.nunique()
            if months >= 4 and 5 * self.gap("ydm", other, "ydm") < self.gap("ymd", other, "ymd"):
                self.orders = ["ymd", "ydm"]

    def dates(self) -> Dates:
        order, *doubts = self.orders
        if doubts:
            raise self._question()
        note = self.why and f"{ORDERS[order]}, {self.why}"
        return Dates(self.found, order, self.column.codes, note, self._half_converted(order))

    def _question(self) -> InputError:
        first, second = self.orders[:2]
        example = int((self.fits[first] & (self.days[first] != self.days[second])).argmax())
        readings = ""
        for order in self.orders:
            days = _moments(self.days[order])
            it, low, high = (f"{d.day} {d:%b %Y}" for d in (days[example], days.min(), days.max()))
            readings += (
                f"\n  --date-format {order}  reads it as {it} ({ORDERS[order]}; the column runs "
                f"from {low} to {high})"
            )
        return InputError(
            f"the dates in column {self.column.name!r}, such as {self.column.cite(example)}, "
            f"can be read in more than one way. Say which is meant:{readings}"
        )

    def _half_converted(self, order: str) -> str:
        """Excel turns 03/04 into a date in its own order, and leaves 13/04 as text."""
        texts = self.numeric & self.fits[order]
        if not texts.any() or (texts & self.fits["dmy"] & self.fits["mdy"]).any():
            return ""
        cells = np.isin(self.found.layout, [b"", b"422", b"4b2"]) & self.fits[order]
        converted = _moments(self.days[order][cells])
        if (converted.day > 12).any() or (converted.day == converted.month).all():
            return ""
        return (
            f"In column {self.column.name!r} every day above 12 is text and every other is a "
            "date. A spreadsheet may have swapped day and month in those: check them against "
            "the original export."
        )


def _readings(values: Sequence[Any], form: str) -> Readings:
    """A pattern reads what has no common shape, such as a day of the year or 03042024."""
    found = Readings(values)
    if fields := re.match("(?i)(dd|mm)(dd|mm)yyyy", form):
        form = f"%{fields[1][0]}%{fields[2][0]}".lower() + "%Y"
    if "%" not in form:
        return found
    odd = np.isnan(found.days["dmy"]) & np.isnan(found.days["mdy"])
    odd |= bool(re.fullmatch("(%[a-zA-Z])+", form))
    values = list(values)
    for at in np.flatnonzero(odd).tolist():
        with suppress(ValueError, re.error):
            values[at] = datetime.strptime(text_of(values[at]), form)
    return Readings(values)


def _moments(days: Floats) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(pd.to_datetime(days, unit="D"))


def _order_in(form: str) -> str | None:
    """The order in ``dmy``, ``day-first``, ``DD/MM/YYYY`` or ``%d/%m/%Y``."""
    text = form.strip().lower()
    if "%" in form:
        codes = {"d": "d", "e": "d", "m": "m", "b": "m", "B": "m", "y": "y", "Y": "y", "F": "ymd"}
        letters = "".join(codes.get(code, "") for code in re.findall("%-?(.)", form))
        if letters == "y" and re.search("%[jUW]", form):
            return None
    elif word := re.fullmatch(r"(day|month|year)[-_ ]?first|iso(?:[- ]?8601)?", text):
        letters = {"day": "dmy", "month": "mdy"}.get(word[1], "ymd")
    else:
        runs = re.findall("d+|m+|y+", text.partition("h")[0])
        letters = "".join(run[0] for run in runs) if re.fullmatch(r"[dmyhst\W]+", text) else ""
    if letters not in ORDERS:
        raise bad_value("--date-format", form, "use dmy, mdy, ymd, ydm or a pattern like %d/%m/%Y")
    return letters
