import json
import pickle
import tomllib
from datetime import date

import pytest
from command import relot

from relot.scenarios import (
    example_names,
    load_scenario,
    run,
    scenario_from_chain,
    scenario_from_dict,
)
from relot.sim import Closure, Disruption, InputError
from support import PAPER, TOY, changed

TEXT = """\
format = 1
name = "Café Müller"
start = 2026-03-02

[demand]
rate = 100000
backorder_cost = 20
lost_sale_cost = 10

[supplier]
rate = 240000
holding_cost = 0.5
setup_cost = 80
setup_time = 0.0008

[manufacturer]
rate = 120000
holding_cost = 0.8
setup_cost = 120
setup_time = 0.0006
material_per_unit = 2

[[disruption]]
shipment = 1
delay = "15 days"
loss = "30%"

[policy]
name = "paper"
window = 5
"""


def saved(folder, content, name="mine.toml"):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name


@pytest.mark.parametrize(
    "content",
    [
        TEXT,
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-be"),
        TEXT.encode("cp1252"),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        TEXT.replace('"15 days"', "“15 Days”").replace(" = ", "\xa0= "),
        TEXT.replace("[demand]", "[Demand]").replace("setup_time", "Setup-Time"),
        TEXT.replace("[[disruption]]", "[disruption]").replace('"paper"', '"Paper"'),
        TEXT.replace("100000", '"100,000/year"').replace("2026-03-02", '"2 March 2026"'),
        json.dumps(tomllib.loads(TEXT), default=str),
    ],
)
def test_files_as_people_save_them(tmp_path, content):
    scenario = load_scenario(saved(tmp_path, content))
    assert (scenario.name, scenario.start) == ("Café Müller", date(2026, 3, 2))
    assert scenario.chain == PAPER
    assert scenario.disruptions == (Disruption(1, 15 / 365, 0.3),)
    assert (scenario.policy.name, scenario.policy.options) == ("paper", {"window": 5})


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (
            "backorder_cost",
            "backorder_cots",
            "demand.backorder_cots = 20: unknown key; did you mean 'backorder_cost'?",
        ),
        ("[supplier]", "[suplier]", "did you mean 'supplier'?"),
        (
            "shipment = 1",
            "shipmnt = 1",
            "disruption.1.shipmnt = 1: unknown key; did you mean 'shipment'?",
        ),
        ("window", "windw", "did you mean 'window'?"),
        ("setup_cost = 80", 'setup_cost = 80\nlead_time = "3 d"', "it belongs under [link]"),
        ("lost_sale_cost = 10", "", "demand.lost_sale_cost is missing"),
        (
            "setup_cost = 80",
            "setup_cost = -80",
            "supplier.setup_cost = -80: give a number of 0 or more",
        ),
        ("setup_cost = 80", "setup_cost = nan", "supplier.setup_cost = nan: give a finite"),
        ("rate = 100000", "rate = inf", "demand.rate = inf: give a finite"),
        ("rate = 120000", "rate = 90000", "manufacturer.rate = 90000: this cannot meet demand"),
        ("0.0008", '"2 weeks"', "the set-up does not fit"),
        ('"30%"', "30", 'disruption.1.loss = 30: a bare share lies between 0 and 1; write "30%"'),
        ('"15 days"', "12", "disruption.1.delay = 12: a bare number means years; add a unit"),
        ('"15 days"', "15 days", "line 25, 'delay = 15 days', is not valid TOML"),
        ('"15 days"', '"1000 years"', "limit of 10,000 cycles"),
        ("rate = 100000", "rate = 100,000", "without commas"),
        ("rate = 100000", "rate = 100000\nRate = 5", "stands twice"),
        ("shipment = 1", "shipment = 0", "disruption.1.shipment = 0"),
        ('"paper"', '"papr"', "did you mean 'paper'?"),
        ('"paper"\nwindow = 5', '"manual"\nquantities = [9000]', "plan refused: cycle 1"),
        ("format = 1", "format = 3", "format = 3: this relot reads format 1"),
        ("[policy]", "[[closure]]\nfrom = 2026-02-01\nto = 2026-03-09\n[policy]", "before start"),
        ("[policy]", '[[closure]]\nfrom = "9 d"\nto = "3 d"\n[policy]', "closure.1.to = '3 days'"),
    ],
)
def test_bad_input_names_file_field_value_and_cure(tmp_path, old, new, words):
    outcome = relot("run", saved(tmp_path, TEXT.replace(old, new)), "--json")
    assert (outcome.status, outcome.out) == (2, "")
    assert "mine.toml: " in outcome.err
    assert words in outcome.err
    assert outcome.err.count("\n") == 1


@pytest.mark.parametrize(
    "content",
    [b"", b"\x89PNG\r\n\x1a\n\0\0\0", b"[1, 2]", b'{"a":' * 50_000, b"#" * 6_000_000],
    ids=["empty", "image", "list", "nested", "huge"],
)
def test_files_that_are_no_scenario(tmp_path, content):
    outcome = relot("run", saved(tmp_path, content))
    assert outcome.status == 2
    assert "mine.toml: " in outcome.err


def test_a_guessed_code_page_is_said(tmp_path):
    assert "read as cp1252" in relot("run", saved(tmp_path, TEXT.encode("cp1252"))).out
    assert "Warning" not in relot("run", saved(tmp_path, TEXT)).out


def test_reading_a_scenario_runs_no_code(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    saved(tmp_path, "open('ran', 'w')\ndef rule(state): ...", "trap.py")
    for name in ("trap.py:rule", "trap:rule"):
        with pytest.raises(InputError):
            load_scenario(saved(tmp_path, TEXT.replace('"paper"\nwindow = 5', f'"{name}"')))
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("policy", ["paper", "wait", "catch-up", "optimize"])
@pytest.mark.parametrize(
    "key",
    [
        "supplier.setup_time",
        "manufacturer.setup_time",
        "disruption.1.delay",
        "disruption.1.loss",
        "demand.backorder_cost",
        "demand.lost_sale_cost",
    ],
)
def test_zero_is_valid(key, policy):
    recovery = run(load_scenario("paper-both").replace({key: 0}), policy)
    made = sum(lot.quantity + lot.cancelled for lot in recovery.lots)
    assert made == pytest.approx(len(recovery.lots) * PAPER.ideal.lot_size)


def test_closures_by_date_or_time():
    closures = [{"from": date(2026, 3, 23), "to": "2026-03-29 12:00"}, {"from": "1 w", "to": 0.5}]
    scenario = scenario_from_dict({**tomllib.loads(TEXT), "closure": closures})
    times = [time for closure in scenario.closures for time in (closure.start, closure.end)]
    assert times == pytest.approx([21 / 365, 27.5 / 365, 7 / 365, 0.5])
    with pytest.raises(InputError, match="add start"):
        scenario.replace({"start": None})


def test_replace_changes_a_copy():
    scenario = load_scenario("paper-both")
    other = scenario.replace({"link.lead_time": "1 week", "disruption.2.shipment": 3})
    assert other.chain.link.lead_time == pytest.approx(7 / 365)
    assert [hit.shipment for hit in other.disruptions] == [1, 3]
    assert scenario == load_scenario("paper-both")
    assert scenario.replace({"policy.name": "wait"}).policy.options == {}
    assert scenario.replace({"disruption.1": None}).disruptions == ()
    for key in ("demand.rat", "demand.rate.x", "disruption.7.delay", "disruption.delay"):
        with pytest.raises(InputError, match=key.split(".")[0]):
            other.replace({key: 0.1})


def test_only_the_files_own_policy_keeps_its_options():
    scenario = load_scenario("paper-both")
    assert scenario.choose_policy("paper").options == {"window": 5}
    assert scenario.choose_policy("paper,window=3").options == {"window": 3}
    assert scenario.choose_policy("optimize").options == {}


def test_a_scenario_around_python_objects():
    chain = changed(TOY, link={"lead_time": 1.125, "spoilage": 1e-4}, demand={"patience": 3})
    scenario = scenario_from_chain(chain, [Disruption(2, 7, 0.1)], closures=[Closure(8, 19)])
    assert scenario.chain == chain
    assert (scenario.disruptions, scenario.closures) == (
        (Disruption(2, 7, 0.1),),
        (Closure(8, 19),),
    )


@pytest.mark.parametrize("name", example_names())
def test_examples_survive_pickling(name):
    scenario = load_scenario(name)
    assert (
        pickle.loads(pickle.dumps(scenario)).simulate("wait").costs
        == scenario.simulate("wait").costs
    )
