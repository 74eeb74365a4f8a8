"""A policy runs the code that was on disk when it was named, and its fingerprint follows that."""

import importlib
import os
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

from relot.policies import policy_spec
from relot.policies.loading import objects
from relot.scenarios import experiment, load_scenario
from relot.sim import Disruption, InputError, simulate
from support import TOY

HEAD = "import importlib, sys\nfrom relot.policies import CatchUp, Wait\n"
PLAN = "    return (CatchUp() if keep else Wait()).plan(state)\n"
WAITS, KEEPS = 2500, 0
"""Half a shipment is lost: waiting cancels 50 units at 50 each, and catching up none."""


def rule(top, inside):
    return f"{HEAD}{top}\ndef rule(state):\n    {inside}\n{PLAN}"


# Each has the policy's file, and the files between that and the one that is edited.
LAYOUTS = {
    "chain": (
        rule("import mid", "keep = mid.KEEP"),
        {"mid.py": "from leaf import KEEP"},
        "leaf.py",
    ),
    "late": (rule("", "import mid; keep = mid.KEEP"), {"mid.py": "from leaf import *"}, "leaf.py"),
    "package": (
        rule("from tools import mid", "keep = mid.KEEP"),
        {"tools/__init__.py": "", "tools/mid.py": "from .deep.leaf import KEEP"},
        "tools/deep/leaf.py",
    ),
    "star": (
        rule("from tools import *", "keep = leaf.KEEP"),
        {"tools/__init__.py": "__all__ = ['leaf']"},
        "tools/leaf.py",
    ),
    "computed": (rule("", "keep = importlib.import_module('le' + 'af').KEEP"), {}, "leaf.py"),
    "added folder": (
        rule("sys.path.append(__file__[:-7] + 'lib'); import leaf", "keep = leaf.KEEP"),
        {},
        "lib/leaf.py",
    ),
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield tmp_path
    for name in [n for n in sys.modules if n.split(".")[0] in ("rule", "mid", "leaf", "tools")]:
        del sys.modules[name]


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


def lay_out(layout, where="."):
    """Write the files, and give a function that edits the last without changing its size."""
    entry, between, leaf = LAYOUTS[layout]
    for name, text in {"rule.py": entry, **between, leaf: "KEEP = 0"}.items():
        write(f"{where}/{name}", text)
    return lambda keep: write(f"{where}/{leaf}", f"KEEP = {keep}")


def lost_sales(policy):
    return simulate(TOY, [Disruption(1, 0, 0.5)], policy).costs.lost_sales


@pytest.mark.parametrize("choice", ["rule.py", "rule:rule"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_an_edit_at_any_depth_is_run_and_changes_the_fingerprint(layout, choice):
    edit = lay_out(layout)
    old = policy_spec(choice)
    assert lost_sales(old.create()) == WAITS
    edit(1)
    new = policy_spec(choice)
    assert new.fingerprint != old.fingerprint
    # As on a worker, which is sent one after the other.
    specs = pickle.loads(pickle.dumps([new, old, new]))
    assert [lost_sales(spec.create()) for spec in specs] == [KEEPS, WAITS, KEEPS]
    edit(0)
    write("unrelated/deep/notes.py", "")
    assert policy_spec(choice) == old


@pytest.mark.parametrize("layout", ["chain", "late", "package"])
def test_two_folders_keep_their_own_helpers(layout):
    lay_out(layout, "one")
    lay_out(layout, "two")(1)
    one, two = (policy_spec(f"{name}/rule.py").create() for name in ("one", "two"))
    assert [lost_sales(policy) for policy in (one, two, one)] == [WAITS, KEEPS, WAITS]


def test_a_deleted_helper_is_missed():
    lay_out("chain")
    policy_spec("rule.py")
    Path("leaf.py").unlink()
    with pytest.raises(Exception, match="No module named 'leaf'"):
        policy_spec("rule.py")


def test_a_helper_that_the_user_imported_is_shared_until_it_is_edited(folder):
    edit = lay_out("chain")
    for file in folder.glob("*.py"):
        os.utime(file, (1e9, 1e9))
    sys.path.append(str(folder))
    importlib.import_module("mid").KEEP = 1
    assert lost_sales(policy_spec("rule.py").create()) == KEEPS
    edit(False)
    assert lost_sales(policy_spec("rule.py").create()) == WAITS


def test_an_experiment_does_not_resume_after_an_edit_in_a_package():
    edit = lay_out("package")
    scenario = load_scenario("paper-loss")
    job = {"replications": 2, "cycles": 3}
    first = experiment(scenario, ["rule.py", "wait"], out="out", workers=2, **job)
    assert first.policies[0].extra_per_year == first.policies[1].extra_per_year
    edit(1)
    with pytest.raises(InputError, match="options or code have changed"):
        experiment(scenario, ["rule.py", "wait"], out="out", **job)


@pytest.mark.parametrize("layout", ["chain", "late", "package"])
def test_the_fingerprint_of_an_imported_function_follows_its_helpers(layout):
    code = "import rule, relot.policies as p; print(p.policy_spec(rule.rule).fingerprint)"
    edit, prints = lay_out(layout), []
    for keep in (0, 0, 1):
        edit(keep)
        prints.append(subprocess.check_output([sys.executable, "-B", "-c", code], timeout=100))
    assert prints[0] == prints[1] != prints[2]


def test_the_fingerprint_follows_a_notebooks_cells():
    cells = {"__name__": "__main__"}
    helper = "import functools\n@functools.cache\ndef helper(): return {}"
    exec(helper.format(0) + "\nLIMIT = 0\n" + rule("", "keep = helper() > LIMIT"), cells)
    spec = policy_spec(cells["rule"])
    prints = [spec.fingerprint]
    for cell in ("LIMIT = 1", helper.format(2), "unrelated = 3"):
        exec(cell, cells)
        prints.append(spec.fingerprint)
    assert len(set(prints)) == 3
    assert prints[2] == prints[3]


def test_a_live_policy_is_not_run_by_another_python(monkeypatch):
    data = pickle.dumps(policy_spec(lambda state: None))
    monkeypatch.setattr(objects, "_PYTHON", "3.99")
    with pytest.raises(InputError, match=r"this is Python 3\.99"):
        pickle.loads(data)
