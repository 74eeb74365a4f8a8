"""Charts give the same bytes each time, keep users' text as text and leave Matplotlib alone."""

import subprocess
import sys
import warnings
from xml.etree import ElementTree

import matplotlib
import pytest
from drawing import HOSTILE, paper_both

from relot.sim.charts import timeline_figure
from relot.sim.charts.style import axes_or_new, figure_bytes, plain


def svg_texts(figure):
    root = ElementTree.fromstring(figure_bytes(figure, "svg"))
    assert not [node for node in root.iter() if node.tag.endswith("script")]
    return [node.text for node in root.iter("{http://www.w3.org/2000/svg}text")]


@pytest.mark.parametrize("format", ["png", "svg"])
def test_bytes_repeat_and_settings_stay(format):
    before = dict(matplotlib.rcParams.copy().items())
    first, second = (figure_bytes(timeline_figure(paper_both()), format) for _ in range(2))
    assert first == second
    assert dict(matplotlib.rcParams.copy().items()) == before


def test_names_stay_text_in_any_script_without_a_warning():
    title = " ".join([*HOSTILE, r"\$", "上海", "مرفأ", "बंदर", "🚢"])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        figure = timeline_figure(paper_both(), title=title + "\x00\ud800")
        figure_bytes(figure, "png")
        assert any(text.startswith(title) for text in svg_texts(figure))


def test_a_name_with_a_leading_underscore_stays_in_the_legend():
    ax = axes_or_new(None)
    ax.plot([0, 1], label=plain("_mine"))
    assert [text.get_text()[-5:] for text in ax.legend().get_texts()] == ["_mine"]


def test_pyplot_is_never_imported():
    code = (
        "import sys; from relot.sim.charts.style import *; import relot.sim.charts;"
        "figure_bytes(axes_or_new(None).figure, 'png'); print('matplotlib.pyplot' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
