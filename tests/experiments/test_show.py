"""Opening a stored experiment.

stored-0.1.0 is a frozen record: release 0.1.0 wrote that folder and printed stored-0.1.0.json.
Its scenario, history and policy files are left out on purpose. Never write it anew.
"""

import json
import shutil
from pathlib import Path

import pytest
from command import relot

from relot import __version__
from relot.scenarios import experiment, load_experiment
from relot.sim import InputError

OLD = Path(__file__).with_name("stored-0.1.0")
JOB = {"replications": 6, "cycles": 12, "workers": 1}
pytestmark = pytest.mark.usefixtures("folder")


def test_a_folder_of_the_first_release_shows_what_that_release_printed():
    def rounded(text):
        return json.loads(text, parse_float=lambda digits: float(f"{float(digits):.9g}"))

    printed, shown = rounded(Path(f"{OLD}.json").read_text()), relot("show", OLD, "--json")
    assert printed["failures"]
    # The last warning was of the history, which that release did not store.
    *warnings, _ = printed.pop("warnings")
    assert shown.json["warnings"][:-1] == warnings
    assert "history is not stored" in shown.json["warnings"][-1]
    assert {key: rounded(shown.out)[key] for key in printed} == printed
    assert shown.json["versions"]["relot"] == "0.1.0"


def test_an_old_folder_gives_text_tables_and_a_report_and_stays_as_it_is(folder):
    before = {path: path.read_bytes() for path in OLD.iterdir()}
    shown = relot("show", OLD, "--out", "again", "--report", "page.html")
    assert "It was run with relot 0.1.0" in " ".join(shown.out.split())
    assert len((folder / "again/replications.csv").read_text().splitlines()) == 1 + 2 * 2 * 4
    assert "drawn from log.csv" in (folder / "page.html").read_text(encoding="utf-8")
    assert {path: path.read_bytes() for path in OLD.iterdir()} == before
    with pytest.raises(InputError, match="seed=5, cycles=12 and replication=2"):
        load_experiment(OLD).replay(2, "paper")


def test_another_release_does_not_resume_but_points_to_show(folder):
    experiment("chain.json", "wait", out="out", **JOB)
    manifest = folder / "out/experiment.json"
    manifest.write_text(manifest.read_text().replace(f'"{__version__}"', '"0.1.0"'))
    with pytest.raises(InputError, match=r"versions .*0\.1\.0.* relot show"):
        experiment("chain.json", "wait", out="out", **JOB)


@pytest.mark.parametrize(
    "options",
    [
        {"policies": ["paper,window=2", "rules.py:fussy"], "vary": {"demand.rate": [8e4, 9e4]}},
        {"policies": "paper", "vary": {"policy.window": [2, 3]}, "one_at_a_time": True},
        {"policies": "wait", "precision": "1%", "max_replications": 12},
    ],
)
def test_a_folder_opens_whole_without_the_files_that_made_it(folder, options):
    result = experiment("chain.json", out="out", **JOB, **options)
    for name in ("chain.json", "rules.py"):
        (folder / name).unlink()
    opened = load_experiment("out")
    assert opened.to_dict() == result.to_dict()
    assert str(opened) == str(result)
    assert opened.replications_table().equals(result.replications_table())


def test_a_shorter_run_hides_nothing():
    longer = experiment("chain.json", "rules.py:fussy", out="out", **JOB)
    experiment("chain.json", "rules.py:fussy", out="out", **{**JOB, "replications": 2})
    assert load_experiment("out").to_dict() == longer.to_dict()


def test_a_stopped_experiment_shows_what_was_finished():
    def stop(done, total):
        if done >= 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        experiment("chain.json", ["wait", "paper"], out="out", progress=stop, **JOB)
    opened = load_experiment("out")
    assert 3 <= sum(entry.replications for entry in opened.policies) < 12
    assert "not complete" in opened.warnings[0]


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("experiment.json", "{", "my notes", "relot cannot read"),
        ("experiment.json", '"format": 1', '"format": 3', "upgrade relot"),
        ("experiment.json", '"seed"', '"sead"', "'seed' is missing"),
        ("experiment.json", '"fingerprint": "', '"fingerprint": "0', "no run has finished"),
    ],
)
def test_a_damaged_folder_is_refused(folder, name, old, new, message):
    file = shutil.copytree(OLD, folder / "copy") / name
    file.write_text(file.read_text().replace(old, new, 1))
    outcome = relot("show", "copy")
    assert outcome.status == 2
    assert message in outcome.err
    assert "holds no experiment.json" in relot("show", "nowhere").err


@pytest.mark.parametrize(
    ("old", "new", "failures"), [("\n", "\n,,,,\n", 4), (",", ";", 0), ("fussy,2", "fussy,2.0", 0)]
)
def test_a_table_of_failures_that_was_saved_again_costs_no_figure(folder, old, new, failures):
    file = shutil.copytree(OLD, folder / "copy") / "failures.csv"
    file.write_text(file.read_text().replace(old, new))
    opened = load_experiment("copy")
    assert opened.summary_table().equals(load_experiment(OLD).summary_table())
    assert len(opened.failures) == failures
    assert ("failures.csv" in opened.warnings[0]) == (not failures)
