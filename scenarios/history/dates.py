"""Reads columns of dates. The order of day and month is decided once for each column."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import numpy as np

from relot.scenarios.history.cells import Column, Floats, Ints, Mask, text_of
from relot.scenarios.history.date_shapes import (
    NAMED_MONTH,
    NUMERIC,
    PLACEHOLDER,
    UNREAD,
    YEAR_FIRST,
    YEAR_THEN_NUMBERS,
    Parts,
    date_parts,
)
from relot.sim.errors import InputError, bad_value

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first", "ydm": "year, day, month"}
_EPOCH = date(1970, 1, 1)
# What systems write for "no date": zero in Unix time, and the end of their calendar.
_PLACEHOLDERS = (0, (date(2099, 12, 31) - _EPOCH).days)
_YEARS = (1950, 2199)


@dataclass(frozen=True)
class Times:
    """For each row: the seconds of its time of day and of its zone, NaN where it has none."""

    clock: Floats
    offset: Floats
    unknown_zone: Mask


@dataclass(frozen=True)
class Dates:
    """For each row: the day since 1970 as written, NaN where it has none.

    ``times`` is None also for midnight throughout, which is how many exports write no time.
    """

    day: Floats
    placeholder: Mask
    times: Times | None
    note: str
    warning: str

    @property
    def moment(self) -> Floats:
        """The day with its fraction, in one zone if zones are given."""
        if self.times is None:
            return self.day
        seconds = np.nan_to_num(self.times.clock) - np.nan_to_num(self.times.offset)
        return np.asarray(self.day + seconds / 86_400)


def read_dates(columns: Sequence[Column], formats: Sequence[str]) -> list[Dates]:
    """Read the promised and the arrival dates, or any one column of dates."""
    given = [formats[min(i, len(formats) - 1)] if formats else None for i in range(len(columns))]
    readers = [_Reader(column, form) for column, form in zip(columns, given, strict=True)]
    if len(readers) == 2:
        readers[0].follow(readers[1])
        readers[1].follow(readers[0])
        _doubt_months(*readers)
    return [reader.dates() for reader in readers]


def _doubt_months(first: "_Reader", second: "_Reader") -> None:
    """2025-02-04 to 2025-04-04 is two months or two days. Several such rows raise the doubt."""
    if not (first.may_be_ydm and second.may_be_ydm):
        return
    middles = {*first.parts.numbers[1].tolist(), *second.parts.numbers[1].tolist()} - {0}
    if len(middles) >= 4 and 5 * first.gap("ydm", second, "ydm") < first.gap("ymd", second, "ymd"):
        first.orders = second.orders = ["ymd", "ydm"]


def looks_like_dates(values: Sequence[object]) -> Mask:
    """Which values are dates in some order of day and month."""
    parts = date_parts(values)
    return np.asarray(np.any([~np.isnan(_calendar(parts, o)[0]) for o in ORDERS], axis=0))


def day_text(day: float) -> str:
    """Days since 1970 as an unmistakable date."""
    moment = _EPOCH + timedelta(days=int(day))
    return f"{moment.day} {moment:%b %Y}"


class _Reader:
    """One column, and the orders of day and month that its values still allow."""

    def __init__(self, column: Column, form: str | None) -> None:
        self.column, self.form = column, form
        given = _order_in(form) if form else None
        run_together = bool(form and re.match("(?i)%[dm]%[dm]%y|(dd|mm){2}yyyy", form))
        self.parts = date_parts(column.values, f"{given}8" if run_together else None)
        if form and "%" in form:
            self._apply_pattern(form)
        kind = self.parts.kind
        self.open = (kind == NUMERIC) | (kind == NAMED_MONTH) & self.parts.short_year
        self.readings = {
            order: _calendar(self.parts, order)
            for order in (ORDERS if self.open.any() else ["ymd", "ydm"])
        }
        self.orders, self.note, self.may_be_ydm = ["ymd"], "", False
        if not self.open.any():
            self.open = kind == YEAR_THEN_NUMBERS
            self._after_the_year(given)
        else:
            self.orders = [self._obey(given, ["dmy", "mdy"])] if given else self._allowed()
            if given or (kind == NUMERIC).any():
                why = "as told" if given else "as its values show"
                self.note = f"{ORDERS[self.orders[0]]}, {why}"

    def _after_the_year(self, given: str | None) -> None:
        """The month follows the year, unless the user or the values say that the day does."""
        usual, odd = self.fits("ymd"), self.fits("ydm")
        against, proof = int((usual & ~odd).sum()), int((odd & ~usual).sum())
        if given == "ydm":
            self.orders, self.note = [self._obey(given, ["ymd"])], f"{ORDERS[given]}, as told"
        elif given:
            return
        elif proof > against > 0:
            raise self._mixture(["ymd", "ydm"], usual | odd)
        elif proof > against:
            self.orders, self.note = ["ydm"], f"{ORDERS['ydm']}, as its values show"
            # One slip such as 2025-13-01 among days below 13 proves nothing.
            if proof == 1 and usual.any() and self.spread("ymd", usual) < self.spread("ydm", usual):
                self.orders = ["ymd", "ydm"]
        else:
            differ = not np.array_equal(self.days("ymd"), self.days("ydm"), True)
            self.may_be_ydm = differ and not against

    def spread(self, order: str, among: Mask) -> float:
        return _spread(self.days(order)[among])

    def gap(self, order: str, other: "_Reader", theirs: str) -> float:
        """The days between the two dates of a row, summed over the rows."""
        mine = self.days(order)[self.column.codes]
        return float(np.nansum(abs(mine - other.days(theirs)[other.column.codes])))

    def days(self, order: str) -> Floats:
        return self.readings[order][0]

    def fits(self, order: str) -> Mask:
        return np.asarray(self.open & ~np.isnan(self.days(order)))

    def _apply_pattern(self, form: str) -> None:
        """Let ``strptime`` try what has no common shape, such as a day of the year."""
        unread = np.isnan(_calendar(self.parts, "dmy")[0]) & (self.parts.kind != NUMERIC)
        for index in np.flatnonzero(unread | bool(re.fullmatch("(%[a-zA-Z])+", form))).tolist():
            try:
                moment = datetime.strptime(text_of(self.column.values[index]), form)
            except (ValueError, re.error):
                continue
            self.parts.set_moment(index, moment)

    def _obey(self, order: str, rivals: list[str]) -> str:
        others = [other for other in rivals if other != order]
        misfits = np.any([self.fits(other) for other in others], axis=0) & ~self.fits(order)
        proof = self.fits(order) & ~np.all([self.fits(other) for other in others], axis=0)
        if misfits.any() and not (proof & (self.parts.kind != NAMED_MONTH)).any():
            raise InputError(
                f"--date-format {self.form} means {ORDERS[order]}, but column "
                f"{self.column.name!r} has {self.column.cite(int(misfits.argmax()))}. If the two "
                "columns differ, give --date-format twice: for promised, then for arrived"
            )
        return order

    def _allowed(self) -> list[str]:
        orders = ["dmy", "mdy", *(["ymd"] if self._may_be_year_first() else [])]
        anyhow = np.any([self.fits(order) for order in orders], axis=0)
        whole = [order for order in orders if (self.fits(order) == anyhow).all()]
        if not whole:
            raise self._mixture(orders, anyhow)
        distinct = [whole[0]]
        for order in whole[1:]:
            if not any(np.array_equal(self.days(order), self.days(o), True) for o in distinct):
                distinct.append(order)
        return distinct

    def _may_be_year_first(self) -> bool:
        """Nearly any 13/01/24 could be in 2013. That counts only if it keeps the dates closer."""
        fits = self.fits("ymd")
        if not fits.any() or not self.parts.short_year[self.open].all():
            return False
        spread = _spread(self.days("ymd")[fits])
        return all(
            _spread(self.days(order)[usual]) > max(2 * spread, 730)
            for order in ("dmy", "mdy")
            if (usual := self.fits(order)).any()
        )

    def _mixture(self, orders: list[str], anyhow: Mask) -> InputError:
        best = max(orders, key=lambda order: int(self.fits(order).sum()))
        misfit = int((anyhow & ~self.fits(best)).argmax())
        other = next(order for order in orders if self.fits(order)[misfit])
        proof = int((self.fits(best) & ~self.fits(other)).argmax())
        return InputError(
            f"column {self.column.name!r} mixes two orders: {self.column.cite(proof)} is "
            f"{ORDERS[best]} and {self.column.cite(misfit)} is {ORDERS[other]}. Correct the file, "
            f"or give --date-format {best} to skip the rows that do not fit"
        )

    def follow(self, other: "_Reader") -> None:
        """Take the order that the other column proves, if that also keeps the two closest."""
        if self.may_be_ydm and other.orders == ["ydm"]:
            self.orders = ["ymd", "ydm"]
        if len(self.orders) == 1 or len(other.orders) > 1:
            return
        order = other.orders[0]
        rival = {"dmy": "mdy", "mdy": "dmy", "ydm": "ymd"}.get(order)
        if order not in self.orders or rival not in other.readings:
            return
        if not (other.fits(order) & ~other.fits(rival)).any():
            return
        gaps = {own: self.gap(own, other, order) for own in self.orders}
        if gaps[order] <= min(gaps.values()):
            self.orders, self.note = [order], f"{ORDERS[order]}, like {other.column.name!r}"

    def dates(self) -> Dates:
        if len(self.orders) > 1:
            raise self._question()
        day, placeholder = self.readings[self.orders[0]]
        parts, codes = self.parts, self.column.codes
        timed = bool((parts.clock[~np.isnan(day)] > 0).any())
        times = (
            Times(parts.clock[codes], parts.offset[codes], parts.unknown_zone[codes])
            if timed
            else None
        )
        return Dates(day[codes], placeholder[codes], times, self.note, self._half_converted())

    def _question(self) -> InputError:
        first, second = (self.days(order) for order in self.orders[:2])
        example = int((self.fits(self.orders[0]) & (first != second)).argmax())
        readings = "\n".join(
            f"  --date-format {order}  reads it as {day_text(self.days(order)[example])} "
            f"({ORDERS[order]}; the column runs from {day_text(np.nanmin(self.days(order)))} "
            f"to {day_text(np.nanmax(self.days(order)))})"
            for order in self.orders
        )
        return InputError(
            f"the dates in column {self.column.name!r}, such as {self.column.cite(example)}, "
            f"can be read in more than one way. Say which is meant:\n{readings}"
        )

    def _half_converted(self) -> str:
        """Excel turns 03/04 into a date in its own order, and leaves 13/04 as text."""
        kind, numbers = self.parts.kind, self.parts.numbers
        texts: Ints = numbers[:2, kind == NUMERIC]
        converted: Ints = numbers[:, _led_by_year(kind) & ~np.isnan(self.days(self.orders[0]))]
        swappable = converted.size and (converted[2] <= 12).all()
        if not (texts.size and swappable and (texts.max(axis=0) > 12).all()):
            return ""
        if (converted[1] == converted[2]).all():
            return ""
        return (
            f"In column {self.column.name!r} every day above 12 is text and every other is a "
            "date. A spreadsheet may have swapped day and month in those: check them against "
            "the original export."
        )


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


def _led_by_year(kind: Ints) -> Mask:
    return np.asarray((kind == YEAR_FIRST) | (kind == YEAR_THEN_NUMBERS))


def _spread(days: Floats) -> float:
    low, high = np.quantile(days, [0.1, 0.9])
    return float(high - low)


def _calendar(parts: Parts, order: str) -> tuple[Floats, Mask]:
    """Each value's day under one order, NaN if there is no such day; and the placeholders."""
    first, second, third = parts.numbers
    year_first = _led_by_year(parts.kind) | parts.short_year & (order[0] == "y")
    swapped = (parts.kind == NUMERIC) & (order == "mdy")
    year = np.where(year_first, first, third)
    month = np.where(swapped, first, second)
    day = np.where(year_first, third, np.where(swapped, second, first))
    if order == "ydm":
        turned = (parts.kind == YEAR_THEN_NUMBERS) | (parts.kind == NUMERIC)
        month, day = np.where(turned, day, month), np.where(turned, month, day)
    year = np.where(parts.short_year, year + np.where(year < 69, 2000, 1900), year)
    months = (year - 1970) * 12 + month - 1
    start, end = ((months + n).astype("M8[M]").astype("M8[D]").astype(np.int64) for n in (0, 1))
    days = start + day - 1
    real = (month >= 1) & (month <= 12) & (day >= 1) & (days < end) & (parts.kind != UNREAD)
    if order[0] == "y":
        real &= year_first | (parts.kind != NUMERIC)
    # With two digits for the year, Excel's 30 December 1899 and 0 January 1900 move a century.
    zero_day = parts.short_year & (days >= 10_955) & (days <= 10_957)
    outside = (year < _YEARS[0]) | (year > _YEARS[1])
    placeholder = (parts.kind != UNREAD) & (outside | zero_day | np.isin(days, _PLACEHOLDERS))
    placeholder |= parts.kind == PLACEHOLDER
    return np.where(real & ~placeholder, days, np.nan), placeholder
