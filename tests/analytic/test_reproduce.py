import numpy as np
import pandas as pd
import pytest
from command import relot

from relot.scenarios.studies.reproduce import published, reproduce, verdicts
from relot.scenarios.studies.reproduce.experiments import Experiments, lost_sales_threshold
from relot.sim import InputError
from support import PAPER


@pytest.fixture(scope="module")
def run():
    steps = []
    return reproduce(seed=3, progress=lambda *step: steps.append(step)), steps


@pytest.fixture(scope="module")
def study(run):
    return run[0]


def test_progress_counts_every_simulation(run):
    _, steps = run
    assert steps == [(done, len(steps)) for done in range(1, len(steps) + 1)]


def test_what_reproduces_and_what_does_not(study):
    missed = [check.quantity for check in study.checks if check.verdict == "not reproduced"]
    assert missed == ["Solver deviation in %", "Delay: maximum", "Both: maximum"]
    exact = [check for check in study.checks if check.low is None]
    assert len(exact) == 5 + 30 + 9 + 2 + 4  # the ideal plan, lots, costs, thresholds and windows
    assert {check.verdict for check in exact} == {"matched"}


def test_verdicts_follow_from_the_numbers(study, monkeypatch):
    monkeypatch.setitem(published.THRESHOLDS, "loss", "0.74")
    monkeypatch.setitem(published.STATISTICS["loss"], "mean", "6,000")
    monkeypatch.setitem(published.STATISTICS["delay"], "max", "62,800")
    tables = {**study.tables, "table_2": study.tables["table_2"].assign(total=26_067.1)}
    found = {check.quantity: check.verdict for check in verdicts.all_checks(tables)}
    for quantity in ("Threshold of the loss", "Loss: mean", "Instance 1: total"):
        assert found[quantity] == "not reproduced"
    assert found["Delay: maximum"] == "within sampling error"


def test_a_whole_number_matches_only_itself():
    found = [verdicts.exact("", "", "9", ours).verdict for ours in (8, 9, 10)]
    assert found == ["not reproduced", "matched", "not reproduced"]


def test_the_sampling_range_of_a_mean_is_that_of_the_central_limit_theorem():
    low, high = verdicts.sampling_ranges("delay")["mean"]
    assert (low + high) / 2 == pytest.approx(22_256, rel=0.01)
    assert (high - low) / 2 == pytest.approx(2.576 * 19_123 / 1_000**0.5, rel=0.1)


def test_thresholds_are_those_of_theory():
    ideal = PAPER.ideal
    assert lost_sales_threshold("delay") == pytest.approx(5 * ideal.idle)
    assert lost_sales_threshold("loss") == pytest.approx(4 * ideal.idle * 120_000 / ideal.lot_size)


def test_simulated_costs_stand_beside_the_papers(study):
    table = study.tables["table_2"]
    assert table.simulated_backorder.tolist() == pytest.approx(
        [12_203.4, 11_066.7, 5_222.3], abs=0.05
    )
    assert table.simulated_total.tolist() == pytest.approx([27_274.7, 13_250.0, 23_820.2], abs=0.05)


def test_the_problems_are_the_papers(study):
    problems = study.tables["table_3_problems"]
    assert problems.groupby(["kind", "category"]).size().tolist() == [50] * 9
    medium = problems[problems.category == "medium"].set_index("kind")
    assert medium.delay[["delay", "both"]].between(0.03, 0.06).all()
    assert medium.loss[["loss", "both"]].between(0.4, 0.8).all()
    assert medium.loss["delay"].max() == medium.delay["loss"].max() == 0
    assert [len(study.tables[f"figure_{number}"]) for number in (10, 12, 14)] == [1_000] * 3


def test_equation_23(study):
    table = study.tables["solver_problems"]
    [check] = [check for check in study.checks if check.source == "Section 7.2"]
    assert len(table) == 100
    assert check.ours == pytest.approx(100 * np.mean(abs(table.total / table.solver_total - 1)))
    feasible = table[table.heuristic_feasible]
    assert (feasible.solver_total <= feasible.total * (1 + 1e-9)).all()
    assert (table.as_printed_solver_total <= table.solver_total * (1 + 1e-9)).all()


def test_the_seed_fixes_the_problems(study):
    def problems(seed):
        return Experiments(lambda: None).categories(np.random.default_rng(seed).spawn(5)[1])

    assert problems(3).equals(study.tables["table_3_problems"])
    assert not problems(4).equals(study.tables["table_3_problems"])


def test_a_figure_draws_its_data(study):
    table = study.tables["figure_11"]
    formula, simulated = study.plot_figure(11).lines[:2]
    assert list(formula.get_ydata()) == table.total.tolist()
    assert list(simulated.get_ydata()) == table.simulated_total.tolist()
    with pytest.raises(InputError, match="from 1 to 18"):
        study.plot_figure(19)


def test_the_command_writes_every_figure_with_its_data(study, tmp_path, monkeypatch):
    monkeypatch.setattr(
        "relot.scenarios.studies.reproduce.reproduce", lambda seed, progress: {3: study}[seed]
    )
    found = relot("reproduce", "--seed", 3, "--out", tmp_path, "--json").json
    assert sum(found["verdicts"].values()) == len(found["checks"]) == 63
    for number in range(1, 19):
        for suffix in ("csv", "png", "svg"):
            assert (tmp_path / f"figure_{number:02}.{suffix}").stat().st_size > 100
    summary = pd.read_csv(tmp_path / "summary.csv")
    assert summary.verdict.tolist() == [check.verdict for check in study.checks]
    assert "SLSQP" in relot("reproduce", "--seed", 3).out


def test_a_bad_seed_is_refused():
    outcome = relot("reproduce", "--seed", -1)
    assert outcome.status == 2
    assert "--seed = -1" in outcome.err
