"""When news came, bare numbers, deep nesting, and text that XML forbids."""

import tracemalloc
import zipfile
from datetime import date
from xml.etree import ElementTree

import pytest
from command import relot

from relot.scenarios import example_names, load_scenario, run, scenario_from_chain
from relot.scenarios.examples import example_path
from relot.sim import Disruption, InputError, LimitError
from support import PAPER

DATED = ("paper-delay", "--set", "start=2026-03-02", "--set", "link.lead_time=2w")


@pytest.mark.parametrize(
    ("known", "days"),
    [
        (date(2026, 3, 5), 3),
        ("5 March 2026", 3),
        ("2026-02-27T12:00", -2.5),
        ("3 days", 3),
        ("-1 week", -7),
        (-0.01, -3.65),
        (0, 0),
    ],
)
def test_known_is_a_date_or_a_time_from_the_start(known, days):
    changes = {"start": "2026-03-02", "disruption.1.known": known}
    (hit,) = load_scenario("paper-delay").replace(changes).disruptions
    assert hit.known == pytest.approx(days / 365)


def test_the_known_flag_sets_when_the_policy_is_asked():
    def asked(*flags):
        return relot("run", *DATED, *flags, "--json").json["replans"][0]["time"] * 365

    assert asked() == pytest.approx(-14)
    assert asked("--known", "2026-03-05") == pytest.approx(3)
    assert asked("--known", "-2 days") == pytest.approx(-2)


@pytest.mark.parametrize("command", ["run", "compare"])
@pytest.mark.parametrize(
    ("known", "message"),
    [
        ("2026-03-05", "add start ="),
        ("5 March", "--known = '5 March': give a date such as"),
        ("05/03/2026", "5 March 2026 or 3 May 2026"),
        ("3", "add a unit"),
    ],
)
def test_an_unclear_known_is_refused(command, known, message):
    outcome = relot(command, "paper-delay", "--known", known)
    assert outcome.status == 2
    assert message in outcome.err


def test_objects_keep_their_times_and_get_no_warning():
    hits = (Disruption(1, 1.0, 1.0, -2.0), Disruption(2, 0.5, known=-0.01), Disruption(3))
    scenario = scenario_from_chain(PAPER, hits)
    assert (scenario.disruptions, scenario.warnings) == (hits, ())


def test_a_bare_delay_of_one_warns_that_it_is_a_year():
    (warning,) = relot("run", "paper-delay", "--delay", 1, "--policy", "wait", "--json").json[
        "warnings"
    ]
    assert "delay = 1 has no unit, so it means years: 365 days" in warning
    assert "--longest = 0.5" in relot("stress", "missing", "--longest", 0.5).err


@pytest.mark.parametrize(
    ("key", "value", "said"),
    [
        ("link.lead_time", 1, "link.lead_time = 1 "),
        ("demand.patience", "0,5", "demand.patience = 0.5 "),
        ("closure", {"from": 0, "to": 1}, "closure.1.to = 1 "),
        (
            "risk",
            {"probability": 1, "delay": {"values": ["2d", 1], "weights": [1, 1]}},
            "risk.1.delay.values.2 = 1 ",
        ),
        ("disruption.1.loss", "1", "all is lost"),
    ],
)
def test_other_bare_numbers_warn_until_they_are_replaced(key, value, said):
    scenario = load_scenario("paper-delay").replace({key: value})
    (warning,) = scenario.replace({"name": "Copy"}).warnings
    assert said in warning
    assert scenario.replace({key: None}).warnings == ()


def test_the_examples_raise_no_doubt():
    assert not any(load_scenario(name).warnings for name in example_names())


@pytest.mark.parametrize(
    "text",
    [
        "a." * 15_000 + "a = 1",
        "[" + "a." * 15_000 + "a]",
        "[[" + "'a' . " * 15_000 + "a]]",
        'name = """#"""\nx = {' + '"a".' * 15_000 + "a = 1}",
        "“a”." * 15_000 + "a = 1",
        "a = " + "[" * 15_000 + "]" * 15_000,
        "a = " + "{a=" * 15_000 + "1" + "}" * 15_000,
        '{"a":' * 15_000 + "1" + "}" * 15_000,
        '{"a":' * 30 + "1" + "}" * 30,
    ],
    ids=range(9),
)
def test_deep_nesting_is_refused_before_it_takes_memory(text, tmp_path):
    (tmp_path / "deep.toml").write_text(text, encoding="utf-8")
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=r"deep\.toml: .*nested too deeply"):
            load_scenario(tmp_path / "deep.toml")
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def test_many_dotted_keys_are_refused(tmp_path):
    (tmp_path / "wide.toml").write_text("".join(f"k{n}{'.a' * 15} = 1\n" for n in range(7_000)))
    with pytest.raises(LimitError, match="100,000 keys"):
        load_scenario(tmp_path / "wide.toml")


@pytest.mark.parametrize(
    "setting",
    ["a." * 15_000 + "a=1", "link={" + "a." * 15_000 + "a=1}", "link=" + "[" * 15_000],
    ids=range(3),
)
def test_deep_nesting_after_set_gets_a_short_message(setting):
    outcome = relot("run", "paper-delay", "--set", setting)
    assert outcome.status == 2
    assert len(outcome.err) < 250


def test_dots_in_text_and_comments_are_no_keys(tmp_path):
    dots = "a." * 50
    text = f"# {dots}a\n{example_path('paper-delay').read_text()}"
    (tmp_path / "dots.toml").write_text(text.replace('name = "', f'name = "\\"{dots}', 1))
    assert load_scenario(tmp_path / "dots.toml").name.startswith(f'"{dots}')


def test_what_xml_forbids_reaches_no_workbook_chart_or_page(tmp_path):
    unfit = "\uffff\ufffe\x00\x0b\x1b\ud800"
    recovery = run(
        load_scenario("paper-delay").replace({"name": f"A{unfit}Z", "description": unfit})
    )
    recovery.save(tmp_path)
    with zipfile.ZipFile(tmp_path / "plan.xlsx") as book:
        parts = [ElementTree.fromstring(book.read(name)) for name in book.namelist()]
    assert any(r"A\uffff\ufffe" in "".join(part.itertext()) for part in parts)
    assert "Z: policy" in "".join(ElementTree.parse(tmp_path / "gantt.svg").getroot().itertext())
    page = recovery.write_report(tmp_path / "report.html").read_text(encoding="utf-8")
    assert not set(unfit) & set(page + recovery._repr_html_() + str(recovery))
