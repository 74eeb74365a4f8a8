"""Working hours and holidays as people write them."""

import re
from datetime import date, timedelta

from relot.scenarios.tables.names import folded
from relot.scenarios.tables.units import parse_moment
from relot.sim.errors import InputError, bad_value

MAX_HOLIDAYS = 20_000
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GROUPS = {"daily": "mon-sun", "every day": "mon-sun", "weekdays": "mon-fri", "weekend": "sat-sun"}
_TO = r" ?(?:-|—|\bto\b|\.\.) ?"
_CLOCK = r"(\d\d?)(?:[:.]([0-5]\d))?(?::00)? ?([ap]m)?"
_SHIFT = re.compile(_CLOCK + _TO + _CLOCK)
_OFF = "closed|off|none"
_DAYS_THEN_SHIFTS = re.compile(
    rf"([a-z][a-z ,&/-]*?)\W*((?:(?:{_SHIFT.pattern}|{_OFF})(?:\W|and\b)*)+)"
)
_BETWEEN = re.compile(r"[;\n]|,(?! ?\d{4}(?![-/.\d]))|(?<=-\d\d) (?=\d{4}-)")
_RANGE = re.compile(r" to | - | ?\.\.+ ?|(?<=\d{4}-\d\d-\d\d)[/-]")


def parse_hours(field: str, value: object) -> list[list[tuple[float, float]]]:
    """Each weekday's shifts, from a table by days or a text such as "mon-fri 08:00-16:00"."""
    cure = 'give days and hours, such as { "mon-fri" = "08:00-16:00" } or "mon-fri 08:00-16:00"'
    pairs = value.items() if isinstance(value, dict) else [("", value)]
    text = folded(" ".join(f"{days} {_joined(shifts)}" for days, shifts in pairs))
    text = re.sub(r"""^\W+|["'\[\]]""", "", text)
    week: list[list[tuple[float, float]]] = [[] for _ in WEEKDAYS]
    at = 0
    while at < len(text):
        if len(text) > 1000 or not (part := _DAYS_THEN_SHIFTS.match(text, at)):
            raise bad_value(field, value, cure)
        shifts = [(_hour(*s[:3]), _hour(*s[3:])) for s in _SHIFT.findall(part[2])]
        if any(first >= 24 or last > 24 for first, last in shifts):
            raise bad_value(field, value, "give hours from 00:00 to 24:00")
        for day in _days(field, value, part[1]):
            week[day] += [(first, last + 24 * (last <= first)) for first, last in shifts]
            week[day] *= bool(shifts)
        at = part.end()
    if not any(week):
        raise bad_value(field, value, cure)
    return week


def _joined(shifts: object) -> str:
    return (", ".join(map(str, shifts)) if isinstance(shifts, list) else str(shifts)) or "off"


def _hour(hour: str, minute: str, half: str) -> float:
    return (int(hour) % 12 + 12 * (half == "pm") if half else int(hour)) + int(minute or 0) / 60


def _days(field: str, value: object, text: str) -> list[int]:
    def number(word: str) -> int:
        for at, day in enumerate(WEEKDAYS):
            if len(word) > 1 and day.startswith(word):
                return at
        raise bad_value(field, value, f"{word!r} is no weekday; write mon, tue, ... or mon-fri")

    days = []
    for span in re.findall(
        "[a-z-]+", re.sub(_TO, "-", _GROUPS.get(text, text).replace(" and", ""))
    ):
        first, _, last = span.partition("-")
        count = (number(last or first) - number(first)) % 7 + 1
        days += [(number(first) + step) % 7 for step in range(count)]
    return days


def is_days(text: str) -> bool:
    """Whether a text names weekdays, as "Mon" and "mon-fri" do."""
    try:
        return bool(_days("", text, folded(text)))
    except InputError:
        return False


def parse_holidays(field: str, value: object) -> list[date]:
    """Dates and ranges: "2027-08-02 to 2027-08-13", a pair, or a table of from and to."""
    days: set[date] = set()
    listed: list[object] = []
    for each in value if isinstance(value, list) else [value]:
        listed += (
            _BETWEEN.split(re.sub(r"""["'\[\]]""", "", each)) if isinstance(each, str) else [each]
        )
    for each in listed:
        if isinstance(each, dict):
            ends = [each.get("from"), each.get("to")]
        elif isinstance(each, str):
            ends = list(filter(None, _RANGE.split(folded(each))))
        else:
            ends = each if isinstance(each, list) else [each]
        if dates := [parse_moment(field, end).date() for end in ends]:
            length = (dates[-1] - dates[0]).days + 1
            if len(dates) > 2 or length < 1 or len(days) + length > MAX_HOLIDAYS:
                cure = f"give a first and a last day, and at most {MAX_HOLIDAYS:,} days in all"
                raise bad_value(field, each, cure)
            days.update(dates[0] + timedelta(days=step) for step in range(length))
    return sorted(days)
