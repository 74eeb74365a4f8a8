"""No output replaces a file that was read, and a typed path starts at the working folder."""

from pathlib import Path

import pytest
from command import relot
from openpyxl import Workbook

from relot.scenarios import load_scenario, read_history, run, write_example
from relot.scenarios.cli.common import changed_scenario
from relot.scenarios.examples import example_path
from relot.sim import InputError

ROWS = [("Promised", "Arrived"), ("2026-01-05", "2026-01-07"), ("2026-01-19", "2026-01-19")]
RULE = "from relot.sim import Draft\n\ndef rule(state):\n    return Draft(state).plan()\n"
SMALL = ("--policy", "wait", "--replications", 2, "--cycles", 3, "--workers", 1)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("plant").mkdir()


def records(name, rows=ROWS):
    Path(name).write_text("".join(",".join(row) + "\n" for row in rows))
    return name


def scenario(name="chain.toml", history=None):
    table = f'\n[history]\nfile = "{history}"\n' if history else ""
    Path(name).write_text(example_path("paper-delay").read_text() + table)
    return name


def assert_refused(kept, *arguments):
    before = Path(kept).read_bytes()
    outcome = relot(*arguments, "--force")
    assert outcome.status == 2
    assert "never replaced" in outcome.err
    assert Path(kept).read_bytes() == before


def test_out_spares_the_history_and_writes_nothing():
    assert_refused(records("events.csv"), "run", scenario(history="events.csv"), "--out", ".")
    assert not Path("lots.csv").exists()


@pytest.mark.parametrize(
    "command",
    [
        ("run",),
        ("validate",),
        ("compare", "--policy", "wait"),
        ("stress", "--policy", "wait"),
        ("experiment", *SMALL),
    ],
)
def test_a_report_spares_the_scenario(command):
    name = scenario("chain.html", records("log.csv"))
    assert_refused(name, *command, name, "--report", name)


def test_the_workbook_spares_the_history():
    book = Workbook()
    for row in ROWS:
        book.active.append(row)
    book.save("log.xlsx")
    assert_refused("log.xlsx", "run", scenario(history="log.xlsx"), "--xlsx", "log.xlsx")


def test_a_history_named_only_in_a_sweep_is_spared():
    vary = ("--vary", f"history.file=log.csv,{records('other.html')}")
    name = scenario(history=records("log.csv"))
    assert_refused("other.html", "experiment", name, *SMALL, *vary, "--report", "other.html")


def test_a_policy_is_spared_through_a_link():
    Path("rule.py").write_text(RULE)
    Path("lots.csv").symlink_to("rule.py")
    assert_refused("rule.py", "run", "paper-delay", "--policy", "rule.py", "--out", ".")


def test_python_spares_inputs_too():
    recovery = run(scenario(history=records("events.csv")))
    for write in (
        lambda: recovery.save(".", overwrite=True),
        lambda: recovery.write_report("chain.toml", overwrite=True),
        lambda: read_history("events.csv").write_report("events.csv", overwrite=True),
    ):
        with pytest.raises(InputError, match="this file was read"):
            write()
    write_example("chain.toml", overwrite=True)
    assert load_scenario("chain.toml").history is None


@pytest.mark.parametrize("setting", ["history.file=log.csv", 'History={file="log.csv"}'])
def test_a_typed_path_starts_at_the_working_folder(setting):
    def said():
        return relot("run", "plant/chain.toml", "--set", setting, "--seed", 1, "--cycles", 2)

    scenario("plant/chain.toml")
    assert "a typed path starts at the working folder" in said().err
    records("plant/log.csv", [ROWS[0], ROWS[2]])
    assert said().status == 0
    records("log.csv", ROWS[:2])
    history = changed_scenario("plant/chain.toml", settings=[setting]).history
    assert history.mean_delay == pytest.approx(2 / 365)
