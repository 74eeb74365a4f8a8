"""`relot experiment` as a user meets it: output, replay, failures and refusals."""

import shlex

import pandas as pd
import pytest
from command import relot

from relot.scenarios.studies.experiment.experiment import experiment

SMALL = ("--replications", 6, "--cycles", 12, "--seed", 7, "--workers", 1)
pytestmark = pytest.mark.usefixtures("folder")


def test_json_has_each_policys_interval():
    policies = ("--policy", "wait", "--policy", "rules.py:same_as_wait")
    outcome = relot("experiment", "chain.json", *policies, *SMALL, "--json")
    wait, mine = outcome.json["policies"]
    assert (outcome.status, wait["policy"], mine["policy"]) == (0, "wait", "same_as_wait")
    cost = wait["extra_per_year"]
    assert cost["low"] < cost["mean"] < cost["high"]
    assert mine["extra_per_year"] == cost
    assert cost["mean"] < wait["tail"]["percentile_95"] <= wait["tail"]["mean_beyond"]


def test_text_files_and_report(folder):
    outcome = relot("experiment", "chain.json", *SMALL, "--out", "out", "--report", "page.html")
    assert outcome.status == 0
    assert "6 replications of 12 cycles" in " ".join(outcome.out.split())
    table = pd.read_csv("out/replications.csv")
    assert table.policy.value_counts().to_dict() == {"wait": 6, "catch-up": 6, "paper": 6}
    summary = pd.read_csv("out/summary.csv").set_index(["measure", "policy"])["mean"]
    means = table.groupby("policy").extra_per_year.mean().to_dict()
    assert summary["extra_per_year"].to_dict() == pytest.approx(means)
    assert {path.name for path in folder.glob("out/*.png")} == {
        "intervals.png",
        "distributions.png",
    }
    assert "Differences" in (folder / "page.html").read_text(encoding="utf-8")


def test_a_sweep_names_the_cheapest_policy():
    vary = ("--vary", "demand.lost_sale_cost=0,1000", "--vary", "link.notice=due,departure")
    policies = ("--policy", "wait", "--policy", "catch-up")
    size = ("--replications", 30, "--cycles", 12, "--workers", 1)
    text = " ".join(relot("experiment", "chain.json", *policies, *vary, *size).out.split())
    assert "Of 4 points, the clearly cheapest policy is wait at 2 and catch-up at 2." in text


def test_run_replays_any_replication():
    result = experiment("chain.json", ["wait", "paper"], replications=4, cycles=25, seed=7)
    years = result.to_dict()["policies"][0]["years"]
    for row in result.replications_table().itertuples():
        draw = ("--seed", 7, "--replication", row.replication, "--cycles", 25)
        replay = relot("run", "chain.json", "--policy", row.policy, *draw, "--json").json
        assert replay["costs"]["extra"] / years == pytest.approx(row.extra_per_year)
        assert replay["service"]["on_time"] == pytest.approx(row.on_time)
        assert result.replay(row.replication, row.policy).costs.extra == replay["costs"]["extra"]


def test_more_policies_or_replications_change_no_result():
    few = experiment("chain.json", "paper", replications=3, cycles=20).replications_table()
    many = experiment(
        "chain.json", ["wait", "paper"], replications=6, cycles=20
    ).replications_table()
    assert many[many.policy == "paper"].head(3).reset_index(drop=True).equals(few)


def test_a_history_is_replayed_whole_or_resampled(folder, risky):
    rows = [
        f"2025-{month:02}-01,2025-{month:02}-{11 if month == 2 else 1:02}" for month in range(1, 11)
    ]
    (folder / "log.csv").write_text("\n".join(["promised,arrived", *rows]))
    table = {"file": str(folder / "log.csv"), "mode": "replay"}
    replayed = experiment(risky(risk=None, history=table), "wait", replications=3)
    assert replayed.cycles == 10
    assert list(replayed.replications_table().disruptions) == [1, 1, 1]
    resampled = risky(risk=None, history={**table, "mode": "resample"})
    hits = experiment(resampled, "wait", replications=20).policies[0].measures["disruptions"]
    assert 0 < abs(hits.mean - 20) < 1.5 * hits.margin


def test_failures_are_reported_with_a_command_that_replays_them():
    policies = ("--policy", "wait", "--policy", "rules.py:fussy,day=2")
    changes = ("--set", "link.lead_time=1 day", "--vary", "risk.1.probability=50%")
    outcome = relot("experiment", "chain.json", *policies, *changes, *SMALL, "--json")
    failures, (wait, fussy) = outcome.json["failures"], outcome.json["policies"]
    assert outcome.status == 1
    assert 0 < len(failures) == fussy["failed"] == 6 - fussy["replications"] < 6
    assert wait["failed"] == 0
    assert f"{len(failures)} of 12 runs failed" in outcome.json["warnings"][0]
    # The pairs that are left are equal, as fussy otherwise waits.
    assert outcome.json["differences"][0]["extra_per_year"]["mean"] == 0
    for failure in failures:
        assert "link.lead_time" in failure["replay"]
        replay = relot(*shlex.split(failure["replay"])[1:])
        assert replay.status == 2
        assert failure["error"] in replay.err


def test_a_replay_command_takes_a_number_with_three_decimals():
    changes = ("--set", "risk.1.probability=1", "--vary", "demand.lost_sale_cost=1.125")
    policies = ("--policy", "rules.py:broken", "--policy", "wait")
    document = relot("experiment", "chain.json", *policies, *changes, *SMALL, "--json").json
    first = document["failures"][0]
    assert "demand.lost_sale_cost=1.1250" in first["replay"]
    assert first["error"] in relot(*shlex.split(first["replay"])[1:]).err


def test_a_policy_that_always_fails_leaves_the_others_standing():
    policies = ("--policy", "rules.py:broken", "--policy", "wait", "--set", "risk.1.probability=1")
    outcome = relot("experiment", "chain.json", *policies, *SMALL, "--out", "out")
    assert outcome.status == 1
    assert "relot run chain.json --policy rules.py:broken" in outcome.out
    assert len(pd.read_csv("out/failures.csv")) == 6
    table = pd.read_csv("out/replications.csv")
    assert (
        list(table.error.notna()) == list(table.extra_per_year.isna()) == [True] * 6 + [False] * 6
    )

    alone = relot("experiment", "chain.json", *policies[:2], *policies[4:], *SMALL)
    assert alone.status == 2
    assert "ZeroDivisionError" in alone.err
    assert "Replay it with: relot run" in alone.err


def test_a_policy_without_a_file_is_replayed_in_python(risky):
    def sulk(state):
        raise SystemExit("no")

    result = experiment(risky({"probability": 1, "loss": 1}), sulk, replications=2, cycles=3)
    assert [each.replay for each in result.failures] == [
        "result.replay(1, 'sulk')",
        "result.replay(2, 'sulk')",
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--replications 0", "replications = 0"),
        ("--cycles 0", "cycles = 0"),
        ("--cycles 1000001", "from 1 to 1,000,000"),
        ("--replications 400000", "past the limit of 1,000,000"),
        ("--replications 10000 --cycles 1000000", "past the limit of 10,000,000,000"),
        ("--precision 1% --max-replications 400000", "past the limit of 1,000,000"),
        ("--seed -1", "seed = -1"),
        ("--workers 0", "workers = 0"),
        ("--workers 100000", "from 1 to 256"),
        ("--precision 0", "precision = '0'"),
        ("--precision tight", "precision = 'tight'"),
        ("--max-replications 500", "this caps --precision"),
        ("--precision 1% --max-replications 5", "below the 100"),
        ("--one-at-a-time", "--vary"),
        ("--vary demand.rate", "KEY=VALUES"),
        ("--vary demand.colour=1,2", "demand.colour"),
        ("--vary demand.rate=1 --vary demand.rate=2", "given twice"),
        ("--policy wiat", "did you mean 'wait'"),
        ("--set risk.1.probability=2", "chain.json: risk.1.probability = 2"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(folder, arguments, message):
    outcome = relot("experiment", "chain.json", *arguments.split(), "--out", "out", "--json")
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
    assert not (folder / "out").exists()


def test_an_overloaded_chain_is_warned_of_before_the_long_work():
    calm = relot("experiment", "chain.json", *SMALL, "--json")
    lossy = relot("experiment", "chain.json", "--set", "risk.1.probability=1", *SMALL, "--json")
    assert calm.err == ""
    assert "grows without bound" in lossy.err
    assert "grows without bound" in lossy.json["warnings"][0]


@pytest.mark.parametrize(
    "options",
    [
        ("--set", "history.file=summary.csv"),
        ("--set", "history.file=log.csv", "--vary", "history.file=log.csv,summary.csv"),
    ],
)
def test_force_spares_a_history_that_was_read(folder, options):
    records = "promised,arrived\n2025-01-01,2025-01-20\n2025-02-01,2025-02-01\n"
    for name in ("log.csv", "summary.csv"):
        (folder / name).write_text(records)
    outcome = relot("experiment", "chain.json", *options, *SMALL, "--out", ".", "--force")
    assert outcome.status == 2
    assert "summary.csv: this file was read" in outcome.err
    assert (folder / "summary.csv").read_text() == records
