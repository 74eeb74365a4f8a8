"""Numbers as people write them: "15 days", "30 %", "100,000/year". Times come out in years."""

import re
import unicodedata
from datetime import date, datetime, time

from relot.sim.errors import LARGEST_NUMBER, InputError, bad_value, checked_number, suggestion
from relot.sim.limits import DAYS_PER_YEAR

DOUBTFUL_YEARS = 0.25
"""A bare time from here to 1 gets a warning. Shorter ones, like the paper's, are plainly years."""

_IN_A_YEAR = {
    name: count
    for names, count in (
        ("minute minutes min mins", DAYS_PER_YEAR * 24 * 60),
        ("hour hours h hr hrs", DAYS_PER_YEAR * 24),
        ("day days d", DAYS_PER_YEAR),
        ("week weeks w wk wks", DAYS_PER_YEAR / 7),
        ("month months mo", 12.0),
        ("year years y yr yrs annum", 1.0),
    )
    for name in names.split()
}
_UNITS = ("minutes", "hours", "days", "weeks", "months", "years")
_DIGITS = r"[+-]?[.,]?\d(?:[\d.,'_]| (?=\d))*(?:e[+-]?\d+)?"
_AMOUNT = re.compile(rf"[$€£¥]? ?({_DIGITS}) ?(?:[$€£¥]|units?|pcs|pieces)?")
_SPAN = re.compile(rf"({_DIGITS})[ -]?([a-z]+)\.?(?:,? and |,? |)")
_SHARE = re.compile(rf"({_DIGITS}) ?(%|per ?cent)?")
_PER = re.compile(r"(.+?)(?:(?: ?/ ?| per | a )unit)?(?: ?/ ?| per | an? | and )([a-z]+)")


def parse_number(field: str, value: object) -> float:
    """A finite number that is not negative."""
    if not isinstance(value, str):
        return checked_number(field, value)
    if not (match := _AMOUNT.fullmatch(_tidy(field, value))):
        raise bad_value(field, value, "give a finite number, such as 1500 or 0.5")
    return _number(field, value, match[1])


def parse_duration(field: str, value: object) -> float:
    """A length of time with its unit, or a bare number of years up to 1."""
    text = _tidy(field, value) if isinstance(value, str) else None
    if text is None or re.fullmatch(_DIGITS, text):
        years = checked_number(field, value) if text is None else _number(field, value, text)
        if years > 1:
            cure = f'a bare number means years; add a unit, such as "{years:.10g} days"'
            raise bad_value(field, value, cure)
        return years
    years, position = 0.0, 0
    while position < len(text) or not position:
        if not (match := _SPAN.match(text, position)):
            raise bad_value(field, value, 'give a number and a unit, such as "15 days" or "7 h"')
        years += _number(field, value, match[1]) / _in_a_year(field, value, match[2])
        position = match.end()
    return years


def parse_share(field: str, value: object, part: str | None = None) -> float:
    """A share from 0 to 1, or a percentage. ``part`` is the piece of a text that holds it."""
    text = part or (_tidy(field, value) if isinstance(value, str) else None)
    match = None if text is None else _SHARE.fullmatch(text)
    if text is not None and match is None:
        raise bad_value(field, value, 'give a share such as "30%" or 0.3')
    share = _number(field, value, match[1], small=True) if match else checked_number(field, value)
    percent = match is not None and match[2] is not None
    if share > 100:
        raise bad_value(field, value, 'give a share from 0 to "100%"')
    if share > 1 and not percent:
        cure = f'a bare share lies between 0 and 1; write "{share:g}%" or {share / 100:g}'
        raise bad_value(field, value, cure)
    return share / 100 if percent else share


def parse_rate(field: str, value: object) -> float:
    """An amount a year. A bare number is one already."""
    if not isinstance(value, str):
        return checked_number(field, value)
    per = _PER.fullmatch(text := _tidy(field, value))
    if not (amount := _AMOUNT.fullmatch(per[1] if per else text)):
        cure = 'give a finite amount a year, or an amount and a unit, such as "274/day"'
        raise bad_value(field, value, cure)
    return _number(field, value, amount[1]) * (_in_a_year(field, value, per[2]) if per else 1)


def parse_daily_share(field: str, value: object) -> float:
    """A share of what is left for each unit of time, as the share a day."""
    if not isinstance(value, str):
        if checked_number(field, value) == 0:
            return 0.0
    elif per := _PER.fullmatch(_tidy(field, value)):
        share, count = parse_share(field, value, per[1]), _in_a_year(field, value, per[2])
        if share == 1:
            raise bad_value(field, value, "give a share below 100%")
        return (
            share if count == DAYS_PER_YEAR else float(1 - (1 - share) ** (count / DAYS_PER_YEAR))
        )
    elif re.fullmatch(r"0+(?:[.,]0+)? ?%?", value.strip()):
        return 0.0
    raise bad_value(field, value, 'give a share and a unit of time, such as "2%/day"')


def parse_moment(field: str, value: object) -> datetime:
    """A date, with or without a time of day. A time zone is dropped: clocks are local."""
    if isinstance(value, datetime):
        return value.replace(tzinfo=None)
    if isinstance(value, date):
        return datetime.combine(value, time())
    cure = "give a date as year-month-day, such as 2026-03-02"
    if not isinstance(value, str) or not re.search(r"\d{4}", _tidy(field, value)):
        raise bad_value(field, value, cure)
    try:
        return datetime.fromisoformat(value.strip()).replace(tzinfo=None)
    except ValueError:
        from dateutil.parser import parse
    year_first = re.match(r"\s*\d{4}(?:\W+(\d+))?", value)
    if year_first and int(year_first[1] or 1) > 12:
        raise bad_value(field, value, cure)  # dateutil would swap day and month
    try:
        # Two defaults, so that a missing day or month shows as a difference.
        readings = {
            parse(value, default=default, dayfirst=day_first and not year_first, ignoretz=True)
            for default, day_first in ((datetime(2000, 1, 1), True), (datetime(2004, 3, 3), False))
        }
    except (ValueError, OverflowError):
        raise bad_value(field, value, cure) from None
    if len(readings) > 1:
        both = " or ".join(f"{day.day} {day:%B %Y}" for day in sorted(readings))
        raise bad_value(field, value, f"this could be {both}; {cure}")
    return readings.pop()


def parse_when(field: str, value: object) -> float | datetime:
    """A date, or a time from the start, which is negative before it."""
    text = _tidy(field, value) if isinstance(value, str) else ""
    if isinstance(value, date):
        return parse_moment(field, value)
    if isinstance(value, int | float) and -1 <= value < 0:
        return float(value)
    try:
        if text.startswith("-"):
            return -parse_duration(field, text[1:].strip())
        return parse_duration(field, value)
    except InputError:
        if re.search(r"\d{4}\D+\d|\d\D+\d{4}", text):
            return parse_moment(field, value)
        if text and not re.fullmatch(rf"{_DIGITS}(?: ?(?:{'|'.join(_IN_A_YEAR)}))?", text):
            cure = 'give a date such as 2026-03-02, or a time from the start such as "3 days"'
            raise bad_value(field, value, cure) from None
        raise


def bare_time_warning(field: str, value: object) -> str | None:
    """A warning about a time without a unit that was perhaps meant in days or hours."""
    try:
        years = float(str(value).replace(",", "."))
    except ValueError:
        return None
    if not DOUBTFUL_YEARS <= abs(years) <= 1:
        return None
    return (
        f"{field} = {years:g} has no unit, so it means years: {years * DAYS_PER_YEAR:.4g} days. "
        f'Write "{years:g} day" or "{years:g} year".'
    )


def may_be_thousands(digits: str) -> bool:
    """Whether a number such as 1,500 or 4.600 has two readings."""
    return re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits) is not None


def _tidy(field: str, text: str) -> str:
    if len(text) > 100:
        raise bad_value(field, text, "give a value of at most 100 characters")
    # Only the widths are folded: a full normalisation would turn "10²" into "102".
    folded = (
        unicodedata.normalize("NFKC", char) if unicodedata.east_asian_width(char) == "F" else char
        for char in text
    )
    return " ".join("".join(folded).lower().replace("−", "-").replace("’", "'").split())


def _in_a_year(field: str, value: object, unit: str) -> float:
    if unit not in _IN_A_YEAR:
        raise bad_value(field, value, f"{unit!r} is no unit of time; {suggestion(unit, _UNITS)}")
    return _IN_A_YEAR[unit]


def _number(field: str, value: object, text: str, *, small: bool = False) -> float:
    """Read digits with any usual separators. A ``small`` number cannot be in the thousands."""
    digits, mark, exponent = text.lstrip("+-").partition("e")
    if may_be_thousands(digits) and not (small or mark):
        whole, decimal = re.sub("[.,]", "", digits), digits.replace(",", ".")
        # Nobody writes three zeros after a decimal comma.
        if not digits.endswith(",000"):
            decimal = f"{float(decimal):g}" if digits.endswith("0") else decimal + "0"
            raise bad_value(
                field, value, f"{digits} can be read two ways; write {whole} or {decimal}"
            )
        digits = whole
    elif not re.fullmatch(r"\d*[.,]?\d*", digits):
        groups = r"([1-9]\d{0,2}([.,'_ ])(?:\d{2}\2)*\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?"
        grouped = re.fullmatch(groups, digits)
        if not grouped or (grouped[2] != "," and re.search(r"\D\d{2}\D", grouped[1])):
            raise bad_value(field, value, "write the number without separators, such as 1500.25")
        digits = grouped[1].replace(grouped[2], "") + "." + (grouped[3] or "")
    number = float(digits.replace(",", ".") + mark + exponent)
    if text.startswith("-") and number:
        raise bad_value(field, value, "give a number of 0 or more")
    if number > LARGEST_NUMBER:
        raise bad_value(field, value, f"give a finite number of at most {LARGEST_NUMBER:g}")
    return number
