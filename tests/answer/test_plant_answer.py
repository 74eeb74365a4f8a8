"""What `run` and `compare` say of a plant. The bicycle plant's figures are worked by hand."""

import json
import re
import shlex
from contextlib import contextmanager
from dataclasses import replace
from datetime import date

import pytest
from command import relot

from plants import DAY, large_plant, march
from relot.policies import Manual
from relot.scenarios import compare, load_scenario, run, scenario_from_dict
from relot.scenarios.cli import common
from relot.scenarios.output.words import days, money
from relot.sim.plant import Disruption

BICYCLES = load_scenario("bicycles")
FLY = Manual(
    jobs=[{"id": "J2", "start": date(2027, 3, 1)}, {"id": "J1", "start": date(2027, 3, 4)}],
    shipments=[{"id": "AIR", "source": "motor by air", "quantity": 100, "leaves": 0}],
)


def said(result):
    return " ".join(str(result).split())


def in_order(text, *parts):
    places = [text.index(part) for part in parts]
    assert places == sorted(places)


def test_the_answer_follows_a_planners_questions():
    text = said(run(BICYCLES, FLY))
    in_order(
        text,
        "PO-1 (100 motor) arrives 9 days late, on 10 Mar.",
        "1 of 2 orders is now late.",
        "SO-1 (100 e-bike): due 4 Mar, delivered on 8 Mar (3.7 days late). It waits for J1",
        "Change today:",
        "Order 100 motor by air today (arrives 4 Mar).",
        "Call: The customer of SO-1. Your motor supplier (chase PO-1; place an order).",
        "the harm is 13,731.3 (7,333.3 in late orders, 6,000.0 in premiums",
        "Just waiting would do 30,071.3 of harm",
        "this plan saves 16,339.9",
        "Surplus at the end: 100 motor",
        "Assumed: you know of the trouble today, 1 Mar",
        "Total 14,554.9 849.3 13,705.7 13,731.3",
    )


def test_late_orders_and_calls_are_plain_data():
    named = BICYCLES.replace(
        {"order.1.customer": "Ash", "order.2.customer": "Ash", "source.1.supplier": "Volt"}
    )
    answer = run(named, "wait")
    assert [order.id for order in answer.late_orders] == ["SO-1", "SO-2"]
    assert [order.late_by for order in answer.late_orders] == pytest.approx([7.5 * DAY] * 2)
    assert "behind J1 on Assembly, which waits for PO-1" in answer.late_orders[1].cause
    assert [call[:3] for call in answer.calls] == [
        ("customer", "Ash", ("SO-1", "SO-2")),
        ("supplier", "Volt", ("PO-1",)),
    ]
    assert answer.late_before == answer.changes == ()


def test_a_customer_is_told_of_each_delivery():
    plan = Manual(jobs=[{"id": "J2", "start": date(2027, 3, 2)}])
    stocked = BICYCLES.replace({"item.e-bike.stock": 30})
    assert run(stocked, plan).calls[0].say == (
        "SO-1 (100 e-bike): due 4 Mar, delivered 30 on time and 70 on 12 Mar",
    )


def test_optimize_is_the_default_and_its_alternatives_can_be_pasted():
    text = str(run(BICYCLES))
    in_order(text, "policy optimize", "Why these changes", "No premium freight", "Expediting")
    harm, flag = re.search(
        r"No premium freight: harm ([\d,.]+\d).*?\n +(--.*?)\n", text, re.S
    ).groups()
    costs = relot("run", "bicycles", *shlex.split(flag), "--json").json["costs"]
    assert (costs["premium"], money(costs["harm"])) == (0, harm)


def test_ctrl_c_gives_the_best_plan_so_far(monkeypatch):
    @contextmanager
    def interrupting(text):
        def update(done, total):
            if 100 < done < total and not pressed:
                pressed.append(done)
                raise KeyboardInterrupt

        yield update

    pressed = []
    monkeypatch.setattr(common, "progress", interrupting)
    document = relot("run", "bicycles", "--json").json
    assert "stopped by Ctrl-C" in document["warnings"][0]
    assert document["costs"]["harm"] <= 15190.01


def test_lateness_that_was_there_before_comes_first_and_apart():
    # J2 ends on 8 March at 16:00, so an order due on the 5th is 2.7 days late whatever happens.
    early = BICYCLES.replace({"order.2.due": date(2027, 3, 5)})
    assert run(early, "wait").view().answer[0] == "Even with no disruption, 1 of 2 orders is late."
    assert "(11.5 days late; it was 2.7 days)" in said(run(early, "wait"))
    mended = run(early, "resequence")
    assert [order.id for order in mended.late_orders] == ["SO-1"]
    assert [order.id for order in mended.late_before] == ["SO-2"]
    assert "the new plan has SO-2 on time" in said(mended)


def test_a_change_can_wait_until_its_old_or_its_new_time():
    plan = Manual(jobs=[{"id": "J2", "start": date(2027, 3, 15)}])
    answer = run(BICYCLES, plan)
    assert [(step.act_by, step.today) for step in answer.changes] == [
        (pytest.approx(march(4)), False)
    ]
    assert "Change today: nothing. Can wait until 4 Mar: 1. Start J2" in said(answer)


def test_orders_that_are_on_time_only_by_the_changes_say_so():
    relaxed = BICYCLES.replace({"order.1.due": date(2027, 3, 12)})
    assert "still on time, if you make the changes below." in said(run(relaxed, FLY))
    assert "still on time. Change today: nothing." in said(
        run(BICYCLES.disrupted(delay="1 h"), "wait")
    )


def test_nothing_is_to_be_changed_before_the_news():
    answer = run(BICYCLES.disrupted(known="2027-03-03"), "resequence")
    assert min(step.act_by for step in answer.changes) == pytest.approx(march(3))
    in_order(said(answer), "Change on 3 Mar:", "The first news comes on 3 Mar")


def test_without_trouble_the_proposals_are_shown():
    scenario = scenario_from_dict(
        {
            "format": 2,
            "start": "2027-03-01",
            "item": [{"name": "bolt"}],
            "source": [{"name": "bolt", "item": "bolt", "lead_time": "5 days"}],
            "order": [{"id": "A", "item": "bolt", "quantity": 30, "due": "2027-03-03"}],
        }
    )
    # The bolts come as 6 March begins, 2 days after the end of the 3rd: 60 unit-days.
    in_order(
        said(run(scenario)),
        "Even with no disruption, 1 of 1 order is late",
        "Nothing is disrupted.",
        "Order 30 bolt today (arrives 6 Mar)",
        "unit-days, 1 for each unit and day: 60.0",
    )


def test_a_policys_reasons_are_shown_and_odd_details_are_passed_over():
    def reasoned(state):
        details = {
            "actions": [{"title": "Fly 80", "reason": "J1 can start", "worth": 1234}, 7],
            "alternatives": [{"name": "No air", "harm": 15190, "options": {"max_changes": 3}}],
            "expediting": [{"source": "motor by air", "premium": 60, "pays_until": 141}],
            "stopped": True,
        }
        return replace(state.plan, details=details)

    text = said(run(BICYCLES, reasoned))
    in_order(
        text,
        "Ctrl-C",
        "Worth 1,234.0: Fly 80. J1 can start",
        "No air: harm 15,190.0",
        "air 60.0 141.0",
    )
    odd = run(BICYCLES, lambda state: replace(state.plan, details={"actions": 3}))
    assert "Worth" not in said(odd)


def test_a_large_plant_shows_what_is_touched_and_fits_the_terminal():
    plant = large_plant(items=40, jobs=200)
    hit = Disruption(plant.plan.shipments[0].id, 40 * DAY)
    answer = run(replace(BICYCLES, plant=plant, disruptions=(hit,)), "wait")
    lines = str(answer).splitlines()
    assert len(answer.late_orders) > 3
    assert len(lines) < 150
    assert max(map(len, lines)) <= 100
    assert "Untouched: " in said(answer)
    # Every job that is named is one that moves.
    pairs = zip(answer.result.jobs, plant.undisrupted.jobs, strict=True)
    moved = {a.id for a, b in pairs if abs(a.start - b.start) + abs(a.finish - b.finish) > 1e-9}
    (jobs,) = (table for table in answer.view().tables if table.title.startswith("Jobs"))
    assert {row[0] for row in jobs.rows} == moved != {job.id for job in plant.plan.jobs}
    # The terminal goes on where the answer stops, and the report has every late order.
    for order in answer.late_orders:
        assert said(answer).count(f"{order.id} (") <= 1
    assert len(answer.view().tables[0].rows) == len(answer.late_orders)


def test_changes_to_later_proposals_leave_room_for_the_planners_own_rows():
    pumps = load_scenario("pumps")
    later = [job for job in pumps.plant.plan.jobs if job.proposed][:7]
    last = [job for job in pumps.plant.plan.jobs if not job.proposed][-1]
    plan = Manual(jobs=[{"id": job.id, "start": job.start + 30 * DAY} for job in (*later, last)])
    answer = run(pumps, plan)
    assert [step.proposed for step in answer.changes] == [False] + [True] * 7
    in_order(said(answer), f"1. Start {last.id}", "changes 7 jobs that you have not listed yet")
    assert "2. " not in "".join(line[:5] for line in answer.view().answer)
    assert "*" not in said(answer)


def test_a_proposal_is_released_on_its_own_day_whenever_the_news_comes():
    unlisted = BICYCLES.replace({"job": [], "order.1.due": date(2027, 3, 5)})
    answer = run(unlisted.disrupted(known="2027-03-04"), "wait")
    assert [step.today for step in answer.facts.proposals] == [False, False]
    # Three days of city bikes end on the 9th, and the e-bikes take the three before those.
    assert "2 jobs that you did not list, the first on 2 Mar" in said(answer)


def test_the_command_writes_json_and_files(tmp_path):
    flags = "--policy", "wait", "--shipment", "po-1", "--delay", "2 days"
    files = "--out", tmp_path, "--report", tmp_path / "r.html", "--xlsx", tmp_path / "w.xlsx"
    document = relot("run", "bicycles", *flags, *files, "--json").json
    # The set-up is done by then, and 20 hours from 3 March 08:00 end on the 5th at noon.
    assert document["jobs"][0]["finish"] == pytest.approx(march(5, 12))
    assert document["late_orders"][0]["late_by"] == pytest.approx(0.5 * DAY)
    assert sum(document["harm_by_kind"].values()) == pytest.approx(document["costs"]["harm"])
    written = {path.name for path in tmp_path.iterdir()}
    assert {"plan.xlsx", "w.xlsx", "r.html", "gantt.png", "orders.csv", "changes.csv"} <= written


def test_loss_and_known_are_flags():
    flags = "run", "bicycles", "--policy", "wait", "--json", "--shipment", "PO-1"
    lost = relot(*flags, "--delay", "0", "--loss", "30%").json
    assert [(s["quantity"], s["received"]) for s in lost["shipments"]] == [(100, 70), (30, 30)]
    heard = relot(*flags, "--delay", "9 days", "--known", "2027-03-03").json
    assert [each["time"] for each in heard["replans"]] == pytest.approx([march(3)])


def test_the_json_has_the_fixed_keys():
    document = json.loads(json.dumps(run(BICYCLES, FLY).to_dict(), default=str))
    for name, keys in {
        "jobs": "id recipe quantity planned_start start finish",
        "shipments": "id source quantity planned_departure departure arrival received",
        "orders": "id quantity cancelled promised due delivered cause",
    }.items():
        assert all(set(keys.split()) <= set(row) for row in document[name])
    assert [job["id"] for job in document["jobs"]] == ["J1", "J2"]
    assert [(o["delivered"], bool(o["cause"])) for o in document["orders"]] == [
        (pytest.approx(march(8, 16)), True),
        (pytest.approx(march(10)), False),
    ]
    assert sorted(change["id"] for change in document["changes"]) == ["AIR", "J1", "J2"]
    costs = {"setup": 680, "holding": 541.58, "backorder": 7333.33, "lost_sales": 0}
    costs |= {"premium": 6000, "total": 14554.92, "extra": 13705.67, "harm": 13731.33}
    assert document["costs"] == pytest.approx(costs, abs=0.01)


def test_a_seed_replays_a_draw_and_the_answer_names_what_was_drawn(tmp_path):
    risk = {"probability": 1, "delay": {"distribution": "uniform", "low": "5 d", "high": "9 d"}}
    risky = BICYCLES.replace({"disruption": [], "risk": [risk]})
    first, again, other = (run(risky, "resequence", seed=seed) for seed in (1, 1, 2))
    assert first.to_dict() == again.to_dict() != other.to_dict()
    delay = days(first.result.shipments[0].arrival)  # It was due at the start.
    in_order(said(first), "replication 1 of seed 1", f"PO-1 (100 motor) arrives {delay} late")
    assert first.late_orders[0].cause.endswith(f"PO-1, which is delayed by {delay}")
    assert run(risky, plan=first.write_workbook(tmp_path / "p.xlsx"), seed=1).costs == first.costs
    assert "risks are left out" in said(run(risky))


def test_the_chain_gives_its_reasons_in_the_same_way():
    text = said(run("paper-both", "optimize"))
    in_order(text, "Why these changes Worth ", "An action's worth is the rise in harm")
    assert "the rise in extra cost" in said(run("paper-both", "optimize,goal=cost"))


def test_compare_ranks_by_harm(tmp_path):
    comparison = compare(BICYCLES, ["wait", FLY, "resequence"])
    assert list(comparison.table().policy) == ["manual", "resequence", "wait"]
    assert list(comparison.table().harm) == pytest.approx([13731.33, 15190, 30071.25], abs=0.01)
    assert comparison["wait"].costs.extra == pytest.approx(29765.75)
    assert "SO-2 (200 city bike) 9 Mar - - 7.5 days" in said(comparison)
    in_order(
        said(comparison), "manual does the least harm", "Late orders:", "Change today:", "Call:"
    )
    assert comparison.to_dict()["policies"][2]["costs"]["backorder"] == pytest.approx(30000)
    assert {"costs.png", "gantt.png", "orders.csv"} <= {p.name for p in comparison.save(tmp_path)}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("validate bicycles", "relot check"),
        ("compare bicycles --map", "relot stress"),
        ("run bicycles --window 3", "--window is only for the two-stage chain"),
        ("run bicycles --cycles 3", "--cycles is only for the two-stage chain"),
        ("run bicycles --chart-cycles 1-2", "--chart-cycles is only for the two-stage chain"),
        ("run bicycles --seed 3", "no risk or history to draw from"),
        ("run paper-both --plan plan.xlsx", "this is for plants"),
        ("run bicycles --plan plan.xlsx --policy wait", "leave --policy or --plan out"),
    ],
)
def test_what_does_not_apply_says_so(arguments, words):
    outcome = relot(*arguments.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err
