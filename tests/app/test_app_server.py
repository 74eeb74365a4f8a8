"""What the page's server refuses, and what it answers."""

import json
import os
import socket
import threading
import time
import tomllib

import pytest
from command import relot
from plant_files import large_document, write_plant

from relot.scenarios.app.answers import for_page
from relot.scenarios.app.desk import MAX_UPLOAD_BYTES
from relot.scenarios.examples import example_path

BICYCLES = example_path("bicycles").read_text(encoding="utf-8")
CHAIN = example_path("paper-both").read_text(encoding="utf-8")


def late(days, name="PO-1", **more):
    return [{"kind": "shipment", "name": name, "days": days, **more}]


def test_the_printed_address_gives_a_page_that_may_load_nothing_else(app):
    response = app.send("GET", app.path)
    assert app.address.startswith("http://127.0.0.1:")
    assert response.status == 200
    assert response.getheader("Content-Security-Policy").startswith("default-src 'none'")


@pytest.mark.parametrize("path", ["/", "/page.js", "/wrong/", "/wrong/hello", "/%C3%A9/"])
def test_a_wrong_token_is_refused(app, path):
    assert {app.send(method, path).status for method in ("GET", "POST")} == {403}


def test_a_part_of_the_token_is_refused(app):
    assert app.send("GET", app.path[:-2] + "/").status == 403


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "relot.example"},
        {"Host": "relot.example:{port}"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://relot.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_another_host_or_origin_is_refused(app, headers):
    own = {"Host": f"localhost:{app.port}", "Origin": f"http://localhost:{app.port}"}
    assert app.send("POST", app.path + "hello", **own).status == 200
    headers = {name: value.format(port=app.port) for name, value in headers.items()}
    assert app.send("POST", app.path + "hello", **headers).status == 403


def test_an_oversized_upload_is_refused_before_it_is_read(app):
    length = str(MAX_UPLOAD_BYTES + 1)
    assert app.send("POST", app.path + "upload", Content_Length=length).status == 413


def test_only_the_pages_own_files_are_served(app):
    for name in ("server.py", "..%2Fserver.py", "../../pyproject.toml"):
        assert app.send("GET", app.path + name).status == 404


@pytest.mark.parametrize("name", ["../plant.toml", "a/b.toml", "~", ".hidden", "x" * 300])
def test_an_upload_stays_in_its_folder(app, name):
    assert "plain name" in app.upload({name: BICYCLES})["error"]


@pytest.mark.parametrize("text", [BICYCLES, CHAIN.partition("[policy]")[0]], ids=["plant", "chain"])
def test_a_scenario_that_names_a_policy_file_is_refused(app, tmp_path, text):
    rule, trace = tmp_path / "rule.py", tmp_path / "ran"
    rule.write_text(code := f"open({str(trace)!r}, 'w')\nclass Rule: ...\n")
    for name in (f"{rule}:Rule", "rule.py:Rule"):
        scenario = f"{text}\n[policy]\nname = {json.dumps(name)}\n"
        source = app.upload({"plant.toml": scenario, "rule.py": code})["source"]
        assert app.ask("open", source=source)["data"]["faults"] == 1
        assert "policy.name" in app.ask("plan", source=source)["error"]
    assert app.post("plan", source="bicycles", policy={"name": f"{rule}:Rule"}).status == 400
    assert not trace.exists()


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        (BICYCLES, "[tables]\ndemand = {}"),
        (BICYCLES, "[history]\nfile = {}"),
        (CHAIN, "[history]\nfile = {}"),
    ],
    ids=["table", "plant history", "chain history"],
)
def test_an_upload_reads_no_other_file(app, tmp_path, text, lines):
    other = tmp_path / "other.csv"
    other.write_text("promised,arrived,private\n2027-01-14,2027-01-15,x\n")
    for path in (other, f"../../../../../../..{other}"):
        source = app.upload({"a.toml": f"{text}\n{lines.format(json.dumps(str(path)))}\n"})
        answer = app.ask("open", **source)
        assert "not among the files" in answer["data"]["findings"][0]["message"]
        assert "targets" not in answer
        assert "private" not in json.dumps(answer)


def test_a_question_names_no_file(app):
    assert "open it again" in app.ask("plan", source=str(example_path("bicycles")))["error"]
    assert app.post("open", source="bicycles", columns={"tables.order": "x.csv"}).status == 400


@pytest.mark.parametrize(
    ("trouble", "harm"),
    [([], "30,071.3"), (late(9), "30,071.3"), (late(0), "0.0")],  # NETWORK's 30,071.25
)
def test_the_questions_trouble_takes_the_place_of_the_listed(app, trouble, harm):
    assert app.ask("plan", source="bicycles", trouble=trouble)["harm"] == harm


@pytest.mark.parametrize(
    ("source", "trouble", "policy"),
    [
        ("bicycles", late(4.5, loss=0.2, known="2027-03-02"), "optimize"),
        ("bicycles", [{"kind": "line", "name": "Assembly", "days": 2, "after": 10}], "wait"),
        ("pumps", [{"kind": "site", "name": "Foundry", "days": 20}], "wait"),
        ("canal-closure", late(6, "2", loss=0.1), "wait"),
        ("paper-both", [{"kind": "lane", "name": "link", "days": 30, "after": 10}], "optimize"),
    ],
)
def test_the_downloaded_scenario_gives_the_pages_numbers(app, tmp_path, source, trouble, policy):
    question = {"source": source, "trouble": trouble, "policy": {"name": policy}}
    file = tmp_path / "sent.toml"
    file.write_bytes(app.post("download/scenario.toml", **question).content)
    harm = app.ask("plan", **question)["harm"]
    assert harm != app.ask("plan", **question | {"trouble": []})["harm"]
    assert relot("run", file, "--json").json["costs"]["harm"] == pytest.approx(
        float(harm.replace(",", "")), abs=0.051
    )


def test_a_download_keeps_todays_date_and_a_split_delivery(app):
    text = 'format = 2\nitem = [{name = "a"}]\n'
    text += 'order = [{item = "a", quantity = 9, due = "3 days"}]\n'
    text += 'source = [{name = "s", item = "a", lead_time = "3 days"}]\n'
    text += 'shipment = [{id = "P", source = "s", quantity = 9, arrives = "3 days"}]\n'
    text += 'disruption = [{shipment = "P", quantity = 4, delay = "1 day"}]\n'
    source = app.upload({"a.toml": text})
    opened = app.ask("open", **source)
    trouble = [opened["listed"][0] | {"days": 5}]
    assert app.ask("plan", **source, trouble=trouble)["harm"] == "20.0"  # 4 units for 5 days
    sent = app.post("download/scenario.toml", **source, trouble=trouble).content
    assert tomllib.loads(sent.decode())["start"].isoformat() == opened["start"]


def test_a_cancelled_search_gives_a_plan_that_can_be_run_again(start_app, tmp_path):
    app = start_app(write_plant(tmp_path / "plant.toml", large_document(40, 150)))
    question, answers = app.ask("given") | {"policy": {"name": "optimize", "effort": 1000}}, []
    search = threading.Thread(target=lambda: answers.append(app.ask("plan", **question)))
    search.start()
    while search.is_alive() and not app.ask("progress/search")["share"]:
        time.sleep(0.05)
    app.ask("stop/search")
    search.join()
    assert answers[0]["policy"]["name"] == "manual"
    question["policy"] = answers[0]["policy"]
    (tmp_path / "sent.toml").write_bytes(app.post("download/scenario.toml", **question).content)
    harm = relot("run", tmp_path / "sent.toml", "--json").json["costs"]["harm"]
    assert harm == pytest.approx(float(answers[0]["harm"].replace(",", "")), abs=0.051)
    assert (
        harm
        <= relot("run", tmp_path / "plant.toml", "--policy", "wait", "--json").json["costs"]["harm"]
    )


def test_the_given_file_is_read_afresh_and_never_changed(start_app, tmp_path):
    file, temporary = tmp_path / "plant.toml", tmp_path / "temporary"
    file.write_text(BICYCLES)
    temporary.mkdir()
    app = start_app(file, env=os.environ | {"TMPDIR": str(temporary)})
    assert app.ask("plan", **app.ask("given"))["harm"] == "30,071.3"
    file.write_text(edited := BICYCLES.replace('"9 days"', '"0 days"'))
    assert app.ask("plan", **app.ask("given"))["harm"] == "0.0"
    app.upload({"copy.toml": BICYCLES})
    assert list(temporary.rglob("copy.toml"))
    assert "Traceback" not in app.end()
    assert (file.read_text(), list(temporary.iterdir())) == (edited, [])


def test_a_port_in_use_and_a_missing_file_are_bad_input():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = relot("app", "--no-browser", "--port", taken.getsockname()[1])
    assert (outcome.status, "give another port" in outcome.err) == (2, True)
    outcome = relot("app", "bicycle", "--no-browser")
    assert (outcome.status, "bicycles" in outcome.err) == (2, True)


def test_advice_on_flags_stays_off_the_page():
    assert for_page(
        "Known on 1 Mar; give --known DATE if later.",
        "It costs 1.5. Add --top 5 to see 2.5 more. That is all.",
        "Add --policy optimize.",
        "Part A--b is late.",
    ) == ["Known on 1 Mar.", "It costs 1.5. That is all.", "Part A--b is late."]
