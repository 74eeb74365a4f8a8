"""What the page and the notebook fragment hold."""

import json
import re
from html.parser import HTMLParser

import pytest
from drawing import HOSTILE, long_run, paper_both

from relot.scenarios.files.scenario import load_scenario
from relot.scenarios.output.report import render_fragment, render_report
from relot.scenarios.output.view import Chart, Table, View
from relot.sim.charts.style import new_figure


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(source)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)

    def handle_data(self, data):
        if data.strip() and self.tags[-1] not in ("style", "title"):
            self.texts.append(data.strip())


def test_the_answer_comes_first_and_the_command_last():
    view = View(
        "Title",
        answer=["Answer."],
        warnings=["Careful."],
        tables=[Table("Plan", ["Lot"], [["5,164"]], "A note.")],
        snippets=[("Paste this", "[[risk]]")],
        scenario=load_scenario("paper-both"),
    )
    order = [
        "Title",
        "Answer.",
        "Careful.",
        "5,164",
        "A note.",
        "[[risk]]",
        "Assumptions",
        "relot run x",
    ]
    texts = Page(render_report(view, command="relot run x")).texts
    assert [text for text in texts if text in order] == order


@pytest.mark.parametrize("render", [render_report, render_fragment])
@pytest.mark.parametrize("name", [*HOSTILE, "{{ 7 * 7 }}", '"><img src=x>', "</style>&amp;"])
def test_names_stay_text_everywhere(render, name):
    table = Table(name, [name], [[name]], name)
    page = Page(render(View(name, [name], [table], warnings=[name], snippets=[(name, name)])))
    assert page.texts.count(name) == 9
    assert not {"script", "img"} & set(page.tags)


def test_control_characters_are_spelt_out():
    assert r"a\u202eb\x00\ud800" in Page(render_report(View("a\u202eb\x00\ud800"))).texts


def test_a_very_long_table_is_cut_and_says_so():
    page = Page(render_report(View("T", tables=[Table("Plan", ["n"], [["1"]] * 5000)])))
    assert page.tags.count("td") == 2000
    assert "The first 2,000 of 5,000 rows." in page.texts


def test_the_interactive_chart_of_a_very_long_run_is_cut_and_says_so():
    chart = Chart("gantt", "T", lambda: new_figure(1, 1), [("paper", long_run(700))])
    texts = Page(render_report(View("T", charts=[chart]))).texts
    [timeline] = json.loads(next(text for text in texts if text.startswith("{")))["timelines"]
    assert timeline["caption"].startswith("cycles 2–501 of 700")


def test_many_timelines_print_two_to_a_sheet():
    chart = Chart("gantt", "T", lambda: new_figure(1, 1), [("paper", paper_both())] * 3)
    assert Page(render_report(View("T", charts=[chart]))).tags.count("img") == 2


def test_the_fragment_styles_only_itself_and_shuts_out_mathjax():
    fragment = render_fragment(View("T"))
    style = re.sub(r"/\*.*?\*/", "", re.search("<style>(.*)</style>", fragment, re.S)[1])
    selectors = [s.strip() for rule in re.findall(r"([^{}]+)\{", style) for s in rule.split(",")]
    assert {selector.split()[0] for selector in selectors} == {".relot"}
    assert fragment.startswith('<div class="relot tex2jax_ignore mathjax_ignore">')
