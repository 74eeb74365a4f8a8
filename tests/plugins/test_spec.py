"""Choosing a policy by name, file, module, entry point or object."""

import functools
import os
import pickle
import subprocess
import sys
import textwrap
import threading

import pytest

from relot.policies import CatchUp, Manual, Paper, Wait, list_policies, own_traceback, policy_spec
from relot.sim import Disruption, InputError, PlanError, PolicyError, simulate
from support import TOY

RULE = '''
"""Rules."""
from __future__ import annotations
from dataclasses import dataclass
from relot.policies import CatchUp, Wait

@dataclass
class Rule:
    """Wait, or keep the orders."""
    keep: bool = False
    share: float = 0.5
    def plan(self, state):
        return (CatchUp() if self.keep else Wait()).plan(state)

def rule(state, keep=False, note="none"):
    return Rule(keep).plan(state)

def broken(state):
    return 1 / len(state.news[1:])

LIMIT = 3
'''


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "my_rule.py").write_text(RULE)
    return tmp_path


def lost_sales(spec):
    """Half a shipment is lost: waiting cancels 50 units at 50 each, and catching up none."""
    return simulate(TOY, [Disruption(1, 0, 0.5)], spec.create()).costs.lost_sales


def python(code, folder, **options):
    command = [sys.executable, "-c", textwrap.dedent(code)]
    done = subprocess.run(command, cwd=folder, capture_output=True, timeout=120, **options)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout


def elsewhere(data, folder):
    """Run pickled specs in a process that has none of the user's files."""
    for file in folder.glob("*.py"):
        file.unlink()
    code = """
        import pickle, sys
        from relot.sim import Disruption, RelotError, simulate
        chain, specs = pickle.load(sys.stdin.buffer)
        answers = []
        for spec in pickle.loads(specs):
            try:
                result = simulate(chain, [Disruption(1, 0, 0.5)], spec.create())
                answers.append(result.costs.lost_sales)
            except RelotError as error:
                answers.append(error)
        pickle.dump(answers, sys.stdout.buffer)
    """
    return pickle.loads(python(code, folder, input=pickle.dumps((TOY, data))))


@pytest.mark.parametrize(
    ("choice", "made"),
    [
        ("paper", Paper()),
        (" Catch_Up ", CatchUp()),
        ("paper, window = 3", Paper(3)),
        ("paper,window=auto", Paper()),
        ("manual,quantities=[1, 2.5],cancelled=[0,3]", Manual([1, 2.5], cancelled=[0, 3])),
        ("relot.policies:Wait", Wait()),
        (Paper, Paper()),
        (Paper(4), Paper(4)),
    ],
)
def test_a_choice_gives_its_policy_and_a_text_that_gives_it_again(choice, made):
    spec = policy_spec(choice)
    assert spec.create() == made
    assert policy_spec(spec.argument) == spec


@pytest.mark.parametrize(
    "value", ["a b", "x,y=1", "true", "3", "", 1e-7, -2, None, True, [1, "a,b=2"], {"a": [1]}, "é"]
)
def test_option_values_survive_the_argument(value):
    def note(spec):
        return spec.options["note"]

    again = policy_spec(policy_spec("my_rule.py:rule", {"note": value}).argument)
    assert note(again) == value
    assert type(note(again)) is type(value)


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ("papre", "did you mean 'paper'"),
        ("paper,3", "as in paper,window=3"),
        ("paper,windw=3", "did you mean 'window'"),
        ("paper,window=0", "policy.window = 0"),
        ("paper,window=", "give one value"),
        ("paper,window=2,window=3", "given twice"),
        ("wait,window=3", "it takes none"),
        ("manual", "policy.quantities is missing"),
        ("manual,quantities=1,2", "a list in brackets"),
        ("manual,quantities=[1,2", r"write a list as \[1,2,3\]"),
        ("nowhere.py:Rule", "no such file"),
        ("nowhere:Rule", "no module 'nowhere'"),
        ("my_rule.py:Rul", "did you mean"),
        ("my_rule.py", "my_rule.py:Rule, my_rule.py:rule, my_rule.py:broken"),
        ("os.nowhere:Rule", "no module 'os.nowhere'"),
        ("my_rule", "did you mean the file my_rule.py"),
        ("my_rule.py:Rule.plan", "this is no policy"),
        ("my_rule.py:LIMIT", "this is no policy"),
        ("my_rule.py:Rule,share=30%", "give a plain number"),
        ("my_rule.py:Rule,keep=no", "give true or false"),
        ("my_rule.py:rule,state=1", "no such option"),
        (42, "give a policy's name"),
        (lambda: None, "give a policy's name"),
    ],
)
def test_a_bad_choice_is_refused_at_once(choice, message):
    with pytest.raises(InputError, match=message):
        policy_spec(choice)


@pytest.mark.parametrize("place", ["my_rule.py", "./my_rule.py", "my_rule"])
@pytest.mark.parametrize("name", ["Rule", "rule"])
def test_classes_and_functions_take_options(place, name):
    spec = policy_spec(f"{place}:{name}")
    assert (spec.name, lost_sales(spec)) == (name, 2500)
    kept = spec.with_options({"keep": True})
    assert (kept.label, lost_sales(kept)) == (f"{name},keep=true", 0)
    assert spec.options == {}


def test_a_package_in_the_working_folder_is_found(folder):
    (folder / "local_rules").mkdir()
    (folder / "local_rules" / "mine.py").write_text(RULE)
    assert lost_sales(policy_spec("local_rules.mine:Rule,keep=true")) == 0


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_files_only_policy_needs_no_name_however_it_is_saved(folder, encoding):
    text = (
        "from relot.policies import Wait\r\n# é\r\ndef only(state): return Wait().plan(state)\r\n"
    )
    # Named after a standard module, which it must not replace.
    (folder / "random.py").write_bytes(text.encode(encoding))
    spec = policy_spec(folder / "random.py")
    assert (spec.name, lost_sales(spec)) == ("only", 2500)
    assert hasattr(sys.modules["random"], "shuffle")


@pytest.mark.parametrize("choice", ["marks.py:rule", "marks:rule", "marks.py", "marks"])
def test_without_allow_code_nothing_runs(folder, choice):
    (folder / "marks.py").write_text("open('ran', 'w').close()\ndef rule(state): ...")
    sys.path.append(str(folder))
    with pytest.raises(InputError):
        policy_spec(choice, allow_code=False)
    assert not (folder / "ran").exists()


def test_each_instance_is_fresh():
    class Counts:
        def __init__(self, seen):
            self.seen = seen

        def plan(self, state):
            self.seen.append(state.time)
            return Wait().plan(state)

    mine = Counts([])
    for spec in (policy_spec(mine), policy_spec(Counts, {"seen": mine.seen})):
        lost_sales(spec)
        assert spec.create().seen == mine.seen == []
    mine.seen.append(1)
    assert policy_spec(mine.plan).create().function.__self__ is not mine
    mine.lock = threading.Lock()
    with pytest.raises(InputError, match="pass its class"):
        policy_spec(mine)


def test_the_fingerprint_follows_name_options_and_source(folder):
    (folder / "limits_of_mine.py").write_text("KEEP = False")
    (folder / "uses.py").write_text(
        "import limits_of_mine\nfrom my_rule import Rule\n"
        "def rule(state): return Rule(limits_of_mine.KEEP).plan(state)"
    )
    choices = ["wait", "paper", "paper,window=2", "paper,window=3", "my_rule.py:rule", "uses.py"]
    before = [policy_spec(choice) for choice in choices]
    assert before == [policy_spec(choice) for choice in choices]
    assert lost_sales(before[-1]) == 2500
    (folder / "limits_of_mine.py").write_text("KEEP = True")
    imported = policy_spec("uses.py")
    assert lost_sales(imported) == 0
    (folder / "my_rule.py").write_text(RULE.replace("LIMIT = 3", "LIMIT = 4"))
    specs = [*before, imported, policy_spec("my_rule.py:rule")]
    assert len({spec.fingerprint for spec in specs}) == len(specs)


def test_the_fingerprint_of_a_live_object_follows_its_code_and_not_the_process(folder):
    code = """
        import dataclasses
        from relot.policies import policy_spec
        def helper(): return {}
        @dataclasses.dataclass
        class Rule:
            words: frozenset = frozenset(["a", "b", "c", "d"])
            def plan(self, state): return helper() and state in {{"x", "y", "z"}}
        print(policy_spec(Rule()).fingerprint)
    """
    prints = [
        python(code.format(value), folder, env={**os.environ, "PYTHONHASHSEED": seed})
        for value, seed in ((1, "1"), (1, "2"), (2, "1"))
    ]
    assert prints[0] == prints[1] != prints[2]


def keeps(state, keep=True):
    return (CatchUp() if keep else Wait()).plan(state)


def test_specs_and_their_errors_travel_without_the_users_files(folder):
    (folder / "outer.py").write_text(
        "def rule(state):\n    from my_rule import Rule\n    return Rule(True).plan(state)"
    )
    choices = [
        "my_rule.py:Rule",
        "outer.py",
        lambda state: Wait().plan(state),
        keeps,
        functools.partial(keeps, keep=False),
        policy_spec("my_rule.py:Rule,keep=true").create(),
        "my_rule.py:broken",
    ]
    *costs, error = elsewhere(pickle.dumps([policy_spec(c) for c in choices]), folder)
    assert costs == [2500, 0, 2500, 0, 2500, 0]
    assert "on day 0.0" in str(error)
    assert "return 1 / len(state.news[1:])" in own_traceback(error)


def test_a_scripts_own_policy_travels(folder):
    code = """
        import pickle, sys
        from relot.policies import CatchUp, policy_spec
        def helper(state): return CatchUp().plan(state)
        class Mine:
            def plan(self, state): return helper(state)
        pickle.dump([policy_spec(choice) for choice in (helper, Mine, Mine())], sys.stdout.buffer)
    """
    assert elsewhere(python(code, folder), folder) == [0, 0, 0]


def test_the_traceback_holds_the_users_frames_alone():
    with pytest.raises(PolicyError, match=r"'broken' on day 7,300\.0") as caught:
        simulate(TOY, [Disruption(3, 1)], policy_spec("my_rule.py:broken").create())
    lines = own_traceback(caught.value).splitlines()
    assert [line.split("my_rule.py")[1] for line in lines if "File" in line] == [
        '", line 19, in broken'
    ]
    assert lines[-1] == "ZeroDivisionError: division by zero"


@pytest.mark.parametrize(
    ("text", "shows"),
    [
        ("def rule(state)\n    pass", "line 1"),
        ("\nimport not_installed_anywhere", "line 2"),
        ("class rule:\n  def __init__(self): {}['k']\n  def plan(self, s): ...", "KeyError"),
        ("raise SystemExit(0)", "SystemExit"),
    ],
)
def test_an_error_in_loading_shows_the_users_line(folder, text, shows):
    (folder / "bad.py").write_text(text)
    with pytest.raises(PolicyError) as caught:
        policy_spec("bad.py:rule")
    assert shows in own_traceback(caught.value)
    assert own_traceback(caught.value).count("File") == 1


def test_relots_own_errors_have_a_traceback_only_from_inside_a_users_policy():
    with pytest.raises(PlanError) as refused:
        simulate(TOY, [Disruption(1, 1)], lambda state: None)
    assert own_traceback(refused.value) == ""
    with pytest.raises(InputError) as inside:
        simulate(TOY, [Disruption(1, 1)], lambda state: Paper(window=0).plan(state))
    assert "Paper(window=0)" in own_traceback(inside.value)


def install(folder, package, entries):
    info = folder / f"{package}-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(f"[relot.policies]\n{entries}\n")
    sys.path.append(str(folder))


def test_a_registered_policy_is_named_like_a_built_in_one(folder):
    (folder / "acme_rules.py").write_text(RULE)
    install(folder, "acme", "Acme_Rule = acme_rules:Rule\ngone = no_module:x\nwait = acme_rules:x")
    spec = policy_spec("acme-rule", {"keep": True}, allow_code=False)
    assert (spec.argument, lost_sales(spec)) == ("acme-rule,keep=true", 0)
    assert policy_spec("wait").create() == Wait()
    listed = {info.name: info for info in list_policies()}
    assert listed["acme-rule"].summary == "Wait, or keep the orders."
    assert [(o.name, o.default) for o in listed["acme-rule"].options] == [
        ("keep", False),
        ("share", 0.5),
    ]
    assert "no module 'no_module'" in listed["gone"].problem


def test_a_name_that_two_packages_register_is_refused(folder):
    install(folder, "first", "shared = one:rule")
    install(folder, "second", "shared = two:rule")
    with pytest.raises(InputError, match="both register this name"):
        policy_spec("shared")


def test_the_default_is_optimize_and_naming_it_loads_no_solver(folder):
    code = """
        import sys
        from relot.policies import policy_spec
        print(policy_spec().name, "scipy" in sys.modules)
    """
    assert python(code, folder).split() == [b"optimize", b"False"]
