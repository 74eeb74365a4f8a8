from datetime import date, datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from relot.scenarios.tables.date_shapes import Readings, lacks_year
from relot.sim.errors import InputError


def table(*rows):
    return "Promised;Arrived\n" + "".join(f"{promised};{arrived}\n" for promised, arrived in rows)


@pytest.mark.parametrize(
    "written",
    [
        *("2024-03-25", "2024/3/25", "2024.03.25", "20240325", "25/03/2024", "3/25/2024"),
        *("25.03.24", "25.3.2024", "25. 3. 2024", "03-25-24", "25-Mar-24", "25MAR2024"),
        *("25 March 2024", "March 25, 2024", "Mar. 25th, 2024", "Monday, 25 March 2024"),
        *("Mon 3/25/24", "the 25th of March 2024", "2024-Mar-25", "25. März 2024", "25 mars 2024"),
        *("lunes, 25 de marzo de 2024", "Mo, 25.03.2024", "2024年3月25日", "２０２４-０３-２５"),  # noqa: RUF001
        *("45376", "45376.0", "45376,75", " 2024-03-25 ", "'2024-03-25", "2024-03-25 00:00:00"),
        *("2024-03-25T23:59:59.999Z", "2024-03-25T01:00:00+09:00", "3/25/2024 11:30 PM"),
        *("Mon, 25 Mar 2024 14:30:00 GMT", "Mon Mar 25 14:30:00 CET 2024", "25.03.2024 14.30"),
        *("25/03/2024 2pm", "25/03/2024 14h30", "20240325T143000Z", "20240325143000"),
        *("14:30 25 Mar 2024", "25.03.2024 14:30 Uhr", "2024-03-25 14:30 Europe/Berlin"),
        *(
            "25.03.24 14.30",
            "2024-03-25 24:00",
            "1711368000",
            "1711368000000",
            "25-MAR-24 02.30.00 PM",
            "25.03.2024 14.30.00",
        ),
    ],
)
def test_each_spelling_of_25_march_is_five_days_after_the_20th(delays, written):
    assert delays(table(("2024-03-20", written))) == [5]


def test_tuesday_in_french_is_not_march(delays):
    assert delays(table(("2024-04-01", "mar. 2 avr. 2024"), ("2024-04-01", "mar. 16/04/2024"))) == [
        1,
        15,
    ]


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.lists(st.datetimes(datetime(1971, 1, 1), datetime(2060, 1, 1)), min_size=1, max_size=8),
    st.sampled_from(["%Y-%m-%dT%H:%M:%S", "%A, %B %d, %Y %I:%M:%S %p", "%d %b %Y %H:%M:%S.%f"]),
)
def test_digits_are_found_where_strftime_put_them(moments, form):
    parts = Readings([moment.strftime(form) for moment in moments])
    for index, moment in enumerate(moments):
        assert parts.days["dmy"][index] == (moment - datetime(1970, 1, 1)).days
        assert parts.clock[index] == moment.hour * 3600 + moment.minute * 60 + moment.second


def test_one_value_far_down_settles_the_order_for_every_row(delays):
    rows = [("01/02/2024", "03/02/2024")] * 700
    assert delays(table(*rows, ("13/02/2024", "13/02/2024")))[0] == 2
    # 2 January to 2 March of a leap year.
    assert delays(table(*rows, ("02/13/2024", "02/13/2024")))[0] == 60


def test_each_column_has_its_own_order(delays):
    rows = table(("13/01/2024", "01/15/2024"), ("01/02/2024", "02/04/2024"))
    assert delays(rows) == delays(rows, date_format=["dmy", "mdy"]) == [2, 3]


def test_an_unsettled_order_stops_and_shows_both_readings(read):
    with pytest.raises(InputError) as caught:
        read(table(("01/01/2024", "01/01/2024"), ("03/04/2024", "05/04/2024")))
    for part in ("'Promised'", "line 3", "--date-format dmy", "3 Apr 2024", "4 Mar 2024"):
        assert part in str(caught.value)


@pytest.mark.parametrize(
    ("form", "delay"),
    [
        ("dmy", 2),
        ("%d/%m/%Y", 2),
        ("DD/MM/YYYY", 2),
        ("day-first", 2),
        ("mdy", 61),
        ("%m/%d/%Y", 61),
    ],
)
def test_the_date_format_settles_it(delays, form, delay):
    assert delays(table(("03/04/2024", "05/04/2024")), date_format=form) == [delay]


@pytest.mark.parametrize(
    ("form", "promised", "arrived"),
    [
        ("%d%m%Y", "03042024", "05042024"),
        ("%y%m%d", "240403", "240405"),
        ("%Y-%j", "2024-094", "2024-096"),
    ],
)
def test_a_pattern_reads_what_has_no_common_shape(delays, form, promised, arrived):
    assert delays(table((promised, arrived)), date_format=form) == [2]


def test_a_format_that_the_data_contradict_is_refused(read):
    with pytest.raises(InputError, match=r"month first.*'13/04/2024' \(line 3\)"):
        read(table(("03/04/2024",) * 2, ("13/04/2024",) * 2), date_format="mdy")
    with pytest.raises(InputError, match="--date-format = 'soon'"):
        read(table(("03/04/2024",) * 2), date_format="soon")


def test_a_column_follows_its_neighbour_only_if_that_keeps_them_close(read, delays):
    close = table(("10/03/2024", "14/03/2024"), ("02/04/2024", "02/04/2024"))
    assert delays(close) == [4, 0]
    assert read(close).reading.notes["promised"] == "day first, like 'Arrived'"
    with pytest.raises(InputError, match="more than one way"):
        read(table(("03/10/2024", "14/03/2024"), ("04/02/2024", "02/04/2024")))


def test_mixed_orders_are_never_read_row_by_row(read):
    rows = table(("13/01/2024", "2024-01-13"), ("01/14/2024", "2024-01-14"))
    with pytest.raises(InputError, match=r"mixes two orders.*line 2.*line 3"):
        read(rows)
    assert read(rows, date_format="dmy").reading.skipped[0].lines == (3,)


def test_dates_that_read_alike_either_way_need_no_question(delays):
    assert delays(table(("01/01/2024", "02/02/2024"))) == [32]


def test_a_two_digit_year_in_front_is_asked_about(read, delays):
    rows = table(("24-03-05", "24-03-07"), ("24-03-17", "24-03-17"), ("24-04-28", "24-04-29"))
    with pytest.raises(InputError, match="--date-format ymd  reads it as 5 Mar 2024"):
        read(rows)
    assert delays(rows, date_format="ymd") == [2, 0, 1]


@pytest.mark.parametrize(
    "placeholder",
    [
        *("1899-12-30", "12/30/1899", "30-Dec-99", "31/12/1899", "00/01/1900", "0-Jan-00", "0"),
        *("1900-01-01", "0000-00-00", "00000000", "9999-12-31", "1970-01-01", "0001-01-01"),
        *("00:00:00", "2", "2958465", "1949-12-31", "2200-01-01", "2099-12-31"),
    ],
)
def test_a_placeholder_is_no_date(read, placeholder):
    history = read(table(("2024-03-20", "2024-03-21"), (placeholder, "2024-03-21")))
    (skipped,) = history.reading.skipped
    assert (skipped.reason, skipped.lines) == ("the promised date is a placeholder", (3,))
    assert history.mean_delay_days == 1


@pytest.mark.parametrize(
    "word",
    [
        *("N/A", "?", "Date Not Captured", "#REF!", "March 2024", "25 March", "2024", "week 13"),
        *("31/02/2024", "2024-13-01", "after 2024-03-25", "2024-03-25?", "2024-03-25 25:00", "12"),
        *("2024-04-31", "31 April 2024", "31.06.2024", "2023-02-29", "2024-03-00", "2024-00-10"),
        *("2024-03-25 - 2024-03-27", "25/03/202", "<2024-03-25"),
        *("2024-03-25 10:60", "2024-03-25 10:00:61", "25/03/4", "14:30", "week 12 of 2024"),
    ],
)
def test_what_is_not_a_whole_date_is_skipped_and_never_completed(read, word):
    good = ("2024-03-20", "2024-03-21")
    (skipped,) = read(table(good, ("2024-03-20", word), good)).reading.skipped
    assert skipped.reason == "the arrival date is not a date"
    assert (skipped.lines, skipped.example) == ((3,), word)


def test_any_hour_of_the_promised_day_is_on_time(delays):
    rows = [("2024-03-20", "2024-03-20 17:45"), ("2024-03-20 00:00", "2024-03-21 00:30")]
    assert delays(table(*rows)) == [0, 1]


def test_two_times_are_compared_across_zones(delays):
    rows = table(
        ("2024-03-20T12:00+01:00", "2024-03-20T06:00-05:00"),  # the same instant
        ("2024-03-20 12:00 UTC", "2024-03-20 23:30 +0530"),  # 18:00 UTC
        ("2024-03-20 12:00 AM", "2024-03-21 12:00 PM"),
        ("2024-03-20 12:00 EST", "2024-03-20 21:00 PST"),  # 17:00 and 05:00 UTC
    )
    assert delays(rows) == [0, 0.25, 1.5, 0.5]


@pytest.mark.parametrize(
    ("zone", "hours"),
    [("+02:00", 4), ("-02:00", 8), ("+0530", 0.5), ("-03:30", 9.5), (" CET", 5), (" EST", 11)],
)
def test_a_clock_east_of_greenwich_is_ahead(delays, zone, hours):
    # 18:00 at +02:00 is 16:00 UTC, four hours after noon.
    rows = table(("2024-03-20 12:00Z", f"2024-03-20 18:00{zone}"))
    assert delays(rows) == pytest.approx([hours / 24])


def test_the_day_may_follow_the_year(read, delays):
    # Only 'Arrived' has a day above 12, and 'Promised' follows it.
    rows = table(("2024-03-06", "2024-05-06"), ("2024-11-06", "2024-18-06"))
    assert delays(rows) == [2, 7]
    assert read(rows, where="Promised>=2024-06-10").table["line"].tolist() == [3]
    for form in ("ydm", "%Y-%d-%m", "YYYY-DD-MM"):
        assert delays(rows, date_format=form) == [2, 7]
    with pytest.raises(InputError, match="has '2024-03-20'"):
        read(table(("2024-03-20", "2024-03-21")), date_format="ydm")


def test_delays_of_whole_months_that_may_be_days_are_asked_about(read, delays):
    rows = [(f"2024-{a:02}-06", f"2024-{b:02}-06") for a, b in ((1, 1), (3, 5), (7, 8))]
    with pytest.raises(InputError, match="--date-format ydm  reads it as 1 Jun 2024"):
        read(table(*rows))
    assert delays(table(*rows), date_format="ydm") == [0, 2, 1]
    assert delays(table(*rows), date_format="ymd") == [0, 61, 31]
    assert delays(table(*rows, ("2024-09-06", "2024-09-13"))) == [0, 61, 31, 7]


def test_one_slip_does_not_turn_a_column_round(read):
    rows = [(f"2024-03-0{day}", f"2024-03-0{day + 1}") for day in (1, 4, 7)]
    with pytest.raises(InputError, match="more than one way"):
        read(table(*rows, ("2024-03-08", "2024-13-09")))


def test_a_missing_zone_is_pointed_out(read):
    history = read(table(("2024-03-20 12:00", "2024-03-20 18:00+09:00")))
    assert history.mean_delay_days == 0.25
    assert "no zone" in history.warnings[0]


def test_shipments_come_in_order_of_their_promised_dates(read):
    first = date(2024, 1, 1)
    rows = [(first + timedelta(days), first + timedelta(days + 1)) for days in (9, 0, 9, 4)]
    found = read(table(*rows)).table
    assert found["line"].tolist() == [3, 5, 2, 4]
    assert found["promised"][0] == datetime(2024, 1, 1)


def test_implausible_delays_are_pointed_out_and_can_be_left_out(read):
    usual = [("2024-03-20", "2024-03-22")] * 5
    rows = table(*usual, ("2023-03-20", "2024-03-20"), ("2024-03-20", "2023-03-21"))
    history = read(rows)
    assert history.reading.implausible == ((7, 366), (8, -365))
    assert "line 7 (366 days late) and line 8 (365 days early)" in history.warnings[0]
    assert history.late == 6
    capped = read(rows, max_delay="2 days")
    assert (capped.late, capped.reading.skipped[0].lines) == (5, (7, 8))


ZONES = {
    **{0: "Z UTC GMT WET", 1: "WEST BST CET MEZ", 2: "CEST MESZ EET", 3: "EEST MSK"},
    **{8: "SGT HKT", 9: "JST KST", 10: "AEST", 11: "AEDT", 12: "NZST", 13: "NZDT"},
    **{-4: "EDT", -5: "EST CDT", -6: "MDT", -7: "MST PDT", -8: "PST"},
}


def test_each_named_zone_has_its_hours():
    hours = {name: east for east, names in ZONES.items() for name in names.split()}
    found = Readings([f"2024-03-20 12:00 {name}" for name in hours])
    assert dict(zip(hours, found.offset / 3600, strict=True)) == hours


def test_seconds_count_and_the_afternoon_starts_at_twelve(delays):
    rows = [("2024-03-20 12:00:00 PM", f"2024-03-20 {at}") for at in ("1:00:01 PM", "13:00:01 PM")]
    assert delays(table(*rows)) == pytest.approx([3601 / 86_400] * 2, rel=1e-12)
    assert delays(table(("45371.25", "45371.75"))) == [0.5]


def test_shipments_of_one_day_come_in_order_of_their_instants(read):
    times = ("12:00Z", "13:00+05:00", "10:00Z")  # The second is 08:00 UTC.
    rows = [(f"2024-03-20 {at}",) * 2 for at in times]
    assert read(table(*rows)).table["line"].tolist() == [3, 4, 2]


def test_the_first_and_the_last_year_are_dates(read):
    rows = table(("1950-01-01", "1950-01-13"), ("2199-12-19", "2199-12-31"))
    assert read(rows).table["delay_days"].tolist() == [12, 12]


def test_the_note_names_an_order_only_if_there_was_a_choice(read):
    assert read(table(("2024-03-20",) * 2)).reading.notes["promised"] == ""
    turned = read(table(("2024-20-03",) * 2))
    assert turned.reading.notes["promised"] == "year, day, month, as its values show"


def test_either_column_may_follow_the_other(delays):
    assert delays(table(("30/03/2024", "02/04/2024"))) == [3]


def test_early_days_of_many_months_are_no_cause_for_doubt(delays):
    rows = [(f"2024-{month:02}-02", f"2024-{month:02}-05") for month in range(1, 7)]
    assert delays(table(*rows)) == [3] * 6


@pytest.mark.parametrize(
    "dates",
    [("13/04/2024", "2024-04-20"), ("13/04/2024", "03/04/2024", "2024-03-04"), ("2024-03-04",)],
)
def test_no_swap_is_suspected_without_its_signs(read, dates):
    assert "swapped" not in " ".join(read(table(*((each, each) for each in dates))).warnings)


def test_a_run_together_format_may_be_spelt_in_letters(delays):
    assert delays(table(("03042024", "05042024")), date_format="DDMMYYYY") == [2]
    assert delays(table(("04032024", "04052024")), date_format="mmddyyyy") == [2]


@pytest.mark.parametrize(("text", "lacks"), [("31.12", True), ("32.12", False), ("13.13", False)])
def test_a_day_and_a_month_lack_their_year(text, lacks):
    assert lacks_year(text) is lacks
