import json
import re
import subprocess
import sys

import openpyxl
import pandas as pd
import pytest
from command import relot

from relot.scenarios import example_names, load_scenario, run, scenario_from_chain
from relot.sim import Closure, Disruption, InputError
from support import TOY, changed


def test_json_of_the_third_case():
    document = relot("run", "paper-both", "--json").json
    assert document["policy"] == "paper"
    assert document["ideal"]["lot_size"] == pytest.approx(5163.98, abs=0.005)
    assert document["ideal"]["cycle"] == pytest.approx(0.0516398, abs=1e-7)
    assert document["ideal"]["annual_cost"] == pytest.approx(7745.97, abs=0.005)
    first = document["lots"][0]
    assert (first["cycle"], first["start"]) == (1, 0.04)
    assert {"supplier_quantity", "quantity", "cancelled", "finish", "due"} <= set(first)
    assert set(document["costs"]) == {
        "setup",
        "holding",
        "backorder",
        "lost_sales",
        "total",
        "extra",
        "harm",
    }
    assert document["costs"]["extra"] == pytest.approx(21820.2, abs=0.05)
    assert document["backorder_by_lot"] == pytest.approx(5222.3, abs=0.05)


@pytest.mark.parametrize(
    ("flags", "extra"),
    [
        (["--policy", "wait"], 20837.1),
        (["--policy", "paper"], 21820.2),
        (["--delay", "0.05", "--loss", "0"], 25274.7),
        (["--delay", "0 days", "--loss", "60 %"], 11250.0),
        (["--set", "disruption.delay=18.25 days", "--loss", "0"], 25274.7),
        (["--policy", "paper,window=2", "--window", "5"], 21820.2),
    ],
)
def test_flags(flags, extra):
    document = relot("run", "paper-both", "--json", *flags).json
    assert document["costs"]["extra"] == pytest.approx(extra, abs=0.05)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--loss", "30"], "--loss = '30': a bare share lies between 0 and 1; write \"30%\""),
        (["--delay", "12"], "--delay = '12'"),
        (["--window", "0"], "window = 0"),
        (["--policy", "wait", "--window", "3"], "no such option"),
        (["--policy", "wiat"], "did you mean 'wait'"),
        (["--chart-cycles", "9-12"], "within the 5"),
        (["--report", "notes.txt"], ".html"),
        (["--cycles", "0"], "cycles = 0"),
    ],
)
def test_bad_flags(flags, words):
    outcome = relot("run", "paper-both", *flags)
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err


def test_a_zero_lot_has_no_times():
    first = relot("run", "paper-loss", "--loss", "100%", "--json").json["lots"][0]
    assert (first["quantity"], first["start"], first["finish"]) == (0, None, None)


def test_the_answer_is_in_units_and_dates():
    # 0.04 years after 2 March is 16 March; five cycles of 18.85 days end on 4 June.
    text = " ".join(relot("run", "paper-both", "--set", "start=2026-03-02").out.split())
    assert "Make 3,615 in cycle 1 and 5,135 in each of cycles 2-5" in text
    assert "3,615 (-1,549) 16 Mar" in text
    assert "costs 21,820.2 more" in text
    assert "1,665 units are cancelled" in text
    assert "from cycle 6, on 4 Jun 2026" in text


def test_what_a_policy_prints_stays_out_of_the_json(tmp_path):
    rule = tmp_path / "noisy.py"
    rule.write_text(
        "from relot.policies import Wait\ndef rule(s):\n print('hi'); return Wait().plan(s)"
    )
    outcome = relot("run", "paper-both", "--json", "--policy", f"{rule}:rule")
    assert outcome.json["costs"]["extra"] == pytest.approx(20837.1, abs=0.05)
    assert "hi" in outcome.err


def test_out_replaces_its_own_files_but_never_a_users(tmp_path):
    assert relot("run", "paper-delay", "--out", tmp_path).status == 0
    assert relot("run", "paper-both", "--out", tmp_path).status == 0
    assert pd.read_csv(tmp_path / "costs_by_cycle.csv")["extra"].sum() == pytest.approx(
        21820.2, abs=0.05
    )
    assert "replan" in set(pd.read_csv(tmp_path / "events.csv")["kind"])
    assert (tmp_path / "gantt.png").read_bytes().startswith(b"\x89PNG")
    assert b"<svg" in (tmp_path / "gantt.svg").read_bytes()

    (tmp_path / "lots.csv").write_text("my notes")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    refused = relot("run", "paper-loss", "--out", tmp_path)
    assert (refused.status, "lots.csv" in refused.err, "--force" in refused.err) == (2, True, True)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
    assert relot("run", "paper-loss", "--out", tmp_path, "--force").status == 0
    assert relot("run", "paper-loss", "--out", tmp_path / "lots.csv" / "x").status == 2


def test_an_edited_report_is_kept(tmp_path):
    page = tmp_path / "plan.html"
    for _ in range(2):
        assert relot("run", "paper-both", "--report", page).status == 0
    page.write_bytes(edited := page.read_bytes().replace(b"Make", b"Please make"))
    assert relot("run", "paper-both", "--report", page).status == 2
    assert page.read_bytes() == edited


@pytest.mark.parametrize("name", ["=1+1", "[red]x[/]", "$x^$", "<script>alert(1)</script>"])
def test_a_name_stays_text(tmp_path, name):
    book = tmp_path / "plan.xlsx"
    outcome = relot("run", "paper-both", "--set", f"name={json.dumps(name)}", "--xlsx", book)
    assert outcome.out.startswith(name)
    cell = openpyxl.load_workbook(book)["Summary"]["A1"]
    assert (cell.data_type, cell.value.startswith(name)) == ("s", True)


def test_control_characters_do_not_reach_the_terminal():
    assert "\x1b" not in relot("run", "paper-both", "--set", r'name="a\u001b[2J"').out


def test_init_writes_a_scenario_that_runs_and_keeps_a_file_that_exists(tmp_path):
    for name in ("mine.toml", "mine.json"):
        assert relot("init", tmp_path / name).status == 0
        assert relot("run", tmp_path / name, "--json").json["policy"] == "optimize"
    file = tmp_path / "mine.toml"
    file.write_text(text := re.sub(r"(?m)^# (?=\[\[|\w+ = )", "", file.read_text()))
    every_key = load_scenario(file)
    assert every_key.risks
    assert every_key.closures
    assert relot("init", file).status == 2
    assert file.read_text() == text


def test_examples_are_listed():
    listed = relot("examples", "--json").json["examples"]
    assert [example["name"] for example in listed] == list(example_names())
    assert "paper-both" in relot("examples").out


@pytest.mark.parametrize("policy", ["paper", "wait", "catch-up", "optimize"])
def test_the_canal_closure_delays_the_two_ships_at_sea_by_six_days(policy):
    recovery = run("canal-closure", policy)
    late = [(lot.arrival - 14 / 365 * (lot.cycle - 1)) * 365 for lot in recovery.lots[:3]]
    assert late == pytest.approx([0, 6, 6], abs=1e-6)


def test_spare_material_in_a_priced_store_is_pointed_out():
    # Order 1 is cancelled, and the user still has all 200 units of its material sent.
    chain = changed(TOY, manufacturer={"material_holding_cost": 0.5})
    policy = "manual,quantities=[0,100],supplier_quantities=[200,200]"
    (warning,) = run(scenario_from_chain(chain, [Disruption(1, 7)]), policy).view().warnings
    assert "200 spare units" in warning
    assert "100.0 a year" in warning


def test_run_json_loads_no_heavy_library():
    code = (
        "import sys, atexit; from relot.scenarios.cli import main; "
        "atexit.register(lambda: print(*sys.modules, file=sys.stderr)); "
        "main(['run', 'paper-both', '--json'])"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert "simpy" in done.stderr.split()
    assert not {"pandas", "scipy", "matplotlib"} & set(done.stderr.split())


def test_the_plan_gives_the_suppliers_times():
    # Lot 2 takes 4 years and should leave at 7, but the link is closed from 6 to 8.
    chain = changed(TOY, link={"lead_time": 3})
    lots = run(scenario_from_chain(chain, closures=[Closure(6, 8)]), "wait").lots
    assert (lots[0].supplier_start, lots[0].departure) == pytest.approx((-7, -3))
    assert (lots[1].supplier_start, lots[1].departure) == pytest.approx((3, 8))


def test_a_closure_can_stop_the_first_shipment_on_its_way():
    # Shipment 1 is at sea from 15 February to 15 March.
    scenario = load_scenario("canal-closure")
    closed = scenario.replace({"closure.1.from": "2021-03-01", "closure.1.to": "2021-03-04"})
    assert run(closed).lots[0].arrival * 365 == pytest.approx(3)
    with pytest.raises(InputError, match="before shipment 1 leaves"):
        scenario.replace({"closure.1.from": "2021-02-14"})


def test_a_negative_extra_cost_is_explained():
    stock = ("--set", "manufacturer.finished_safety_stock=10000", "--policy=wait")
    # Lot 3 is made with lot 2, which saves two set-ups.
    small_lots = ("--set", "manufacturer.lot_size=1000", "--set", "demand.backorder_cost=0")
    small_lots += ("--policy", "manual,quantities=[1000,2000,0]")
    for settings, cause in ((stock, "safety stock"), (small_lots, "not the cheapest way")):
        answer = relot("run", "paper-delay", "--delay=1h", *settings, "--json")
        assert answer.json["costs"]["extra"] < 0
        assert any(cause in warning for warning in answer.json["warnings"])


def test_a_setting_that_may_be_in_the_thousands_is_refused():
    outcome = relot("run", "paper-both", "--set", "manufacturer.material_safety_stock=4.600")
    assert outcome.status == 2
    assert "write 4600 or 4.6" in outcome.err


def test_a_policy_that_exits_is_an_error(tmp_path):
    (rule := tmp_path / "quits.py").write_text("import sys\ndef quits(state): sys.exit(0)\n")
    assert relot("run", "paper-both", "--policy", rule).status == 2
    assert relot("policies", "--check", rule).status == 1
