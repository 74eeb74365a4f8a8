import csv
import pickle
import tomllib
from importlib.resources import files
from xml.etree import ElementTree

import numpy as np
import pytest
from command import relot

from relot.scenarios.files.history_section import read_section
from relot.scenarios.files.scenario import load_scenario
from relot.scenarios.history import read_history
from relot.sim.errors import InputError

# In date order: on time; 73 days (0.2 years) late and 25% short; on time; 50% short.
RECORDS = """\
Mode,Promised,Arrived,Shipped,Received
Air,2023-09-01,2023-09-01,100,50
Sea,2023-01-01,2023-01-01,100,100
Sea,2023-02-01,2023-04-15,100,75
Sea,2023-06-01,2023-05-30,100,100
"""


def draws(source, cycles, seed=1):
    found = source.draw(np.random.default_rng(seed), cycles)
    return [(hit.shipment, hit.delay, hit.loss) for hit in found]


@pytest.fixture
def source(write, tmp_path):
    write(RECORDS)
    return lambda **keys: read_section({"file": "records.csv", **keys}, tmp_path)


@pytest.fixture
def scenario(write):
    """Write the paper's chain, with no disruption, and a block of text after it."""
    example = tomllib.loads(
        files("relot.scenarios.examples").joinpath("paper-both.toml").read_text()
    )
    chain = "".join(
        f"[{name}]\n" + "".join(f"{key} = {value!r}\n" for key, value in example[name].items())
        for name in ("demand", "supplier", "manufacturer")
    )
    return lambda block: write(f'format = 1\n{chain}[policy]\nname = "wait"\n{block}', "plant.toml")


def test_a_replay_is_in_date_order_and_starts_again(source):
    replay = source(mode="replay")
    assert draws(replay, 7) == [(2, 0.2, 0.25), (4, 0, 0.5), (6, 0.2, 0.25)]
    assert (replay.length, replay.is_random) == (4, False)
    assert (replay.mean_delay, replay.mean_loss) == (0.2 / 4, 0.75 / 4)


def test_resampling_keeps_delay_and_loss_together_at_their_frequency(source):
    pairs = [(delay, loss) for _, delay, loss in draws(source(), 20_000)]
    assert set(pairs) == {(0.2, 0.25), (0, 0.5)}
    # Binomial(20,000, 1/4) has a standard deviation of 61.
    for pair in set(pairs):
        assert abs(pairs.count(pair) - 5_000) < 4 * 61


def test_more_cycles_change_no_earlier_draw(source):
    long = draws(source(), 9_000)
    for cycles in (1, 50, 4_097):
        assert draws(source(), cycles) == [hit for hit in long if hit[0] <= cycles]
    assert draws(source(), 50, seed=2) != draws(source(), 50)


def test_a_spotless_record_disrupts_nothing(source):
    assert draws(source(where="Promised<2023-01-15"), 100) == []


def test_the_source_is_small_and_survives_pickling(source, write):
    write(RECORDS + "Sea,2024-01-01,2024-01-01,1,1\n" * 5_000)
    data = pickle.dumps(source())
    assert len(data) < 2_000
    assert draws(pickle.loads(data), 9_000) == draws(source(), 9_000)


def test_the_fingerprint_follows_the_data_even_within_one_tick(source, write):
    before = source().fingerprint
    assert source(mode="replay").fingerprint != before != source(where={"Mode": "Sea"}).fingerprint
    write(RECORDS.replace("100,75", "100,76"))
    assert source().fingerprint != before
    write(RECORDS.replace(",", ";"))
    assert source().fingerprint == before


def test_an_unchanged_file_is_read_once(source):
    assert source().delays is source(mode="replay").delays


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"mode": "reply"}, "history.mode = 'reply': did you mean 'replay'"),
        ({"promissed": "x"}, r"history.promissed.*did you mean 'promised'"),
        ({"promised": "x"}, "history.promised = 'x': no such column"),
        ({"where": 3}, "history.where = 3"),
        ({"file": "other.csv"}, "history.file = 'other.csv'.*scenario's folder"),
        ({"max_delay": 90}, "history.max_delay = 90"),
    ],
)
def test_errors_speak_of_keys(source, keys, message):
    with pytest.raises(InputError, match=message):
        source(**keys)


def test_the_file_is_found_beside_the_scenario_and_drives_a_run(write, scenario):
    write(RECORDS)
    path = scenario('[history]\nfile = "records.csv"\nmode = "replay"\n')
    # Waiting cancels what is lost: 25% and 50% of a lot of 5,163.98, at 10 a unit.
    costs = relot("run", path, "--json").json["costs"]
    assert costs["lost_sales"] == pytest.approx(0.75 * 5_163.98 * 10, abs=0.1)


def test_the_json_has_the_promised_keys(write):
    found = relot("history", write(RECORDS + "Sea,?,,,\n"), "--json").json
    keys = ("shipments", "late", "mean_delay_days", "short", "mean_loss", "skipped")
    assert [found[key] for key in keys] == [4, 1, 73, 2, 0.375, 1]
    assert found["skipped_rows"][0]["lines"] == [6]


def test_a_question_is_a_short_message_with_status_2(write):
    outcome = relot("history", write("Due,Arrived\n01/02/2024,03/02/2024\n"))
    assert (outcome.status, outcome.out) == (2, "")
    assert "1 Feb 2024" in outcome.err
    assert "2 Jan 2024" in outcome.err


def test_the_printed_blocks_load_as_they_are(write, scenario):
    name = 'a "long" \\ name ' * 8 + "é"
    text = f"Mode;{name};Shipped;Received\nSea;1,125;1.000;950\nSea;0;10;10\nAir;5;10;10\n"
    flags = ("--delay", name, "--delay-unit", "days", "--where", "Mode!=Air", "--decimal", "comma")
    printed = relot("history", write(text), *flags, "--max-delay", "1 week").out
    history = printed[printed.index("[history]\n") :].partition("\n\n")[0]
    source = load_scenario(scenario(history)).history
    assert (source.length, source.mean_delay) == (2, pytest.approx(1.125 / 2 / 365))
    late, short = load_scenario(scenario(printed[printed.index("[[risk]]\n") :])).risks
    assert (late.probability, short.probability) == (0.5, 0.5)


HOSTILE = ("<script>alert(1)</script>", "$x^$", "[red]", "=1+1")


def test_hostile_names_stay_plain_text(write, tmp_path):
    text = f"{','.join(HOSTILE)},=2+2\n2024-01-01,2024-01-03,10,9,=3+3\n[/b],\x1b[2J,1,1,=3+3\n"
    roles = ("--promised", "--arrived", "--shipped", "--received")
    flags = [part for pair in zip(roles, HOSTILE, strict=True) for part in pair]
    flags += ["--where", "=2+2==3+3", "--group-by", "=2+2"]
    out, page = tmp_path / "out", tmp_path / "page.html"
    outcome = relot("history", write(text, "$y^$.csv"), *flags, "--out", out, "--report", page)
    assert outcome.status == 0, outcome.err
    assert all(name in outcome.out for name in (*HOSTILE, "[/b]"))
    assert "\x1b" not in outcome.out
    drawn = "".join(ElementTree.parse(out / "history.svg").getroot().itertext())
    assert all(name in drawn for name in HOSTILE)
    assert "<script>alert" not in page.read_text("utf-8")
    assert "&lt;script&gt;alert(1)" in page.read_text("utf-8")
    with (out / "shipments_used.csv").open(newline="") as file:
        assert next(csv.DictReader(file))["shipment"] == "'=3+3"


def test_the_bars_count_every_late_shipment(write):
    history = read_history(write("Days late\n1\n1\n3\n0\n"))
    bars = {
        round(bar.get_center()[0], 9): bar.get_height() for bar in history.plot_delays().patches
    }
    assert bars == {1: 2, 3: 1}
    assert not history.plot_losses().patches
    bands = history.view().tables[0].rows
    assert [row[:3] for row in bands] == [("up to 1", "2", "50%"), ("over 1 to 3", "1", "25%")]


def test_a_disruption_of_today_is_run_without_the_records(write, scenario):
    write(RECORDS)
    file = scenario('[history]\nfile = "records.csv"')
    today = relot("run", file, "--delay", "0.05", "--json").json
    assert today["costs"]["extra"] == pytest.approx(18_782.5, abs=0.05)
    assert "shipment records are left out" in today["warnings"][0]
    assert relot("run", file, "--delay", "0.05", "--seed", "1", "--json").json["draw"]
