from datetime import date, datetime

import pytest

from relot.scenarios.files.document import parse_value
from relot.scenarios.tables.units import (
    parse_daily_share,
    parse_duration,
    parse_moment,
    parse_number,
    parse_rate,
    parse_share,
)
from relot.sim import InputError

DAY = 1 / 365


@pytest.mark.parametrize(
    ("parse", "spellings", "value"),
    [
        (
            parse_duration,
            ["15 days", "15 Days", "15d", " 15\xa0DAYS ", "360 h", "2 weeks 1 day"],
            15 * DAY,
        ),
        (parse_duration, ["1.5 days", "1,5 days", "36h", "1.5000 d", "15e-1 d"], 1.5 * DAY),
        (parse_duration, [0.05, "0.05", "0,050", "0.05 years"], 0.05),
        (parse_duration, [0, "0", "0 days"], 0),
        (parse_duration, ["6 months"], 0.5),
        (
            parse_share,
            ["30%", "30 %", 0.3, "0,3", "30 percent", "\uff13\uff10\uff05", "30.000%"],
            0.3,
        ),
        (parse_share, [1, "100%"], 1),
        (parse_rate, [100_000, "100,000/year", "100 000 per year", "1e5/yr", "100,000"], 1e5),
        (parse_rate, ["1,00,000/year", "100'000 units a year", "100.000,0/year"], 1e5),
        (parse_rate, ["0.05/day", "$0.05/unit/day", "0,05 per unit per day", "0.35/week"], 18.25),
        (parse_number, ["1,234,567.5", "1.234.567,5", "1 234 567,5", "1_234_567.5"], 1234567.5),
        (parse_daily_share, ["2%/day", "2 % per day", "0.02/d"], 0.02),
        (parse_daily_share, ["50%/week"], 1 - 0.5 ** (1 / 7)),
    ],
)
def test_spellings(parse, spellings, value):
    assert [parse("key", text) for text in spellings] == pytest.approx([value] * len(spellings))


@pytest.mark.parametrize(
    ("parse", "value", "cure"),
    [
        (parse_rate, "1,500/week", "write 1500 or 1.5"),
        (parse_rate, "1.500/week", "write 1500 or 1.5"),
        (parse_rate, "100.000/year", "write 100000 or 100"),
        (parse_duration, "1.125 days", "write 1125 or 1.1250"),
        (parse_number, "1,23,4", "without separators"),
        (parse_number, "1 5", "without separators"),
        (parse_number, "10²", "give a finite number"),
        (parse_number, "1e999", "give a finite number"),
        (parse_number, "nan", "give a finite number"),
        (parse_number, True, "give a number"),
        (parse_duration, 12, 'add a unit, such as "12 days"'),
        (parse_duration, "12", 'add a unit, such as "12 days"'),
        (parse_duration, "-3 days", "0 or more"),
        (parse_duration, "3 dais", "did you mean 'days'"),
        (parse_duration, "3 m", "no unit of time"),
        (parse_duration, "3-5 days", "a number and a unit"),
        (parse_duration, "", "a number and a unit"),
        (parse_share, 30, 'write "30%"'),
        (parse_share, "130%", 'from 0 to "100%"'),
        (parse_daily_share, "2%", '"2%/day"'),
        (parse_daily_share, 0.02, '"2%/day"'),
        (parse_moment, "02/03/2026", "3 February 2026 or 2 March 2026"),
        (parse_moment, "March 2026", "year-month-day"),
        (parse_moment, "2026-13-02", "year-month-day"),
    ],
)
def test_refusals_name_field_value_and_cure(parse, value, cure):
    with pytest.raises(InputError) as caught:
        parse("some.key", value)
    assert str(caught.value).startswith("some.key = ")
    assert str(value) in str(caught.value)
    assert cure in str(caught.value)


@pytest.mark.parametrize(
    "value", [date(2026, 3, 23), "2026-03-23", "2026/03/23", "23.03.2026", "March 23, 2026"]
)
def test_dates(value):
    assert parse_moment("start", value) == datetime(2026, 3, 23)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (" 40 ", 40),
        (".5", 0.5),
        ("4.", 4.0),
        ("0.125", 0.125),
        ("4.6000", 4.6),
        ("1,000", "1,000"),
        ('"4.600"', "4.600"),
        ("3 weeks", "3 weeks"),
        ("2026-03-02", date(2026, 3, 2)),
        ("{a=[1,2]}", {"a": [1, 2]}),
        ("../" * 30, "../" * 30),
    ],
)
def test_a_typed_value_is_what_a_file_would_hold(text, value):
    assert parse_value("key", text) == value


@pytest.mark.parametrize("text", ["4.600", "4,600", "+4.600"])
def test_a_typed_number_with_two_readings_is_refused(text):
    with pytest.raises(InputError, match=r"demand\.rate = .* write 4600 or 4\.6$"):
        parse_value("demand.rate", text)
