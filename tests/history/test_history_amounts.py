import pytest

from relot.sim.errors import InputError


def table(*rows, separator=";"):
    lines = [("Shipped", "Received"), *rows]
    return "".join(separator.join(f'"{cell}"' for cell in line) + "\n" for line in lines)


@pytest.mark.parametrize(
    ("shipped", "received"),
    [
        ("1,200.5", "600.25"),
        ("1.200,5", "600,25"),
        ("1 200,5", "600,25"),
        ("1\xa0200", "600"),
        ("1\u202f200", "600"),
        ("1'200.5", "600.25"),
        ("1,200,000", "600,000"),
        ("1.200.000", "600.000"),
        ("12,00,000", "6,00,000"),
        ("1,200", "600"),
        ("1.200", "600"),
        ("1,200", "0,600"),
        ("2,400", "1,200"),
        ("1.2E+03", "6e2"),
        ("1200 kg", "600 KG"),
        ("2 pallets", "1 pallet"),
        ("12 m³", "6"),
        (" 1200 ", "+600."),
    ],
)
@pytest.mark.parametrize("separator", ",;\t")
def test_half_is_lost_however_the_numbers_are_written(losses, shipped, received, separator):
    assert losses(table((shipped, received), separator=separator)) == [0.5]


def test_surplus_is_no_loss_and_nothing_received_is_all_lost(losses):
    assert losses(table((100, 120), (100, 0), (0.3, 0.1 + 0.2))) == [0, 1, 0]


def test_a_number_that_can_be_read_two_ways_is_asked_about(read, delays):
    rows = "Delay (hours);Mode\n1.200;Air\n24;Sea\n"
    with pytest.raises(InputError, match=r"(?s)line 2.*point  reads it as 1.2\n.*comma .* 1200"):
        read(rows)
    assert delays(rows, decimal="comma") == [50, 1]
    assert delays(rows, decimal="point") == pytest.approx([0.05, 1])


def test_mixed_decimal_marks_are_refused_where_they_matter(read):
    with pytest.raises(InputError, match=r"mixed.*'1.5' \(line 2\).*'2,5' \(line 3\)"):
        read(table(("1.5", "1"), ("2,5", "2"), ("1,200", "900")))


def test_each_unusable_quantity_has_its_reason(read):
    rows = table((10, 9), (0, 0), (-5, 1), (5, "(1)"), ("12 t", "11500 kg"), ("1.2k", 900), (5, ""))
    assert {group.reason: group.lines for group in read(rows).reading.skipped} == {
        "nothing was shipped": (3,),
        "the shipped quantity is negative": (4,),
        "the received quantity is negative": (5,),
        "the two quantities are in different units": (6, 7),
        "no received quantity": (8,),
    }


def test_quantities_far_apart_are_pointed_out(read):
    assert "line 3" in read(table((10, 9), (12000, 12))).warnings[0]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Delay (days)\n3.5\n-2\n", {}),
        ("days_late\n3,5\n0\n", {}),
        ("DelayHours\n84\n(5)\n", {}),
        ("Delay in weeks\n0.5\n1-\n", {}),
        ("Delay\n84 h\n0\n", {}),
        ("Delay (days)\n0.5 weeks\n\u22121\n", {}),
        ("Delay\n5040\n0\n", {"delay_unit": "min"}),
        ("x\n3.5\n0\n", {"delay": "X", "delay_unit": "days"}),
        ("Delay report\nDelay (days)\n3.5\n0\n", {}),
    ],
)
def test_a_ready_delay_with_its_unit_is_enough(delays, text, options):
    assert delays(text, **options) == pytest.approx([3.5, 0])


def test_a_delay_without_a_unit_is_asked_about(read):
    with pytest.raises(InputError, match="'Delay' does not say its unit: give --delay-unit"):
        read("Delay\n3\n")


@pytest.mark.parametrize("text", ["Loss\n0.25\n0\n", "Loss\n25%\n0\n", "Loss (%)\n25\n0\n"])
def test_a_ready_loss_is_enough(losses, text):
    assert losses(text) == [0.25, 0]


def test_a_bare_loss_above_one_is_not_taken_for_a_percentage(read):
    with pytest.raises(InputError, match="up to 25, have no % sign"):
        read("Loss\n25\n")
