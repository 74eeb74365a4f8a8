"""Bad input is refused in words, text stays text, and nothing else is read or run."""

import csv
import json
from datetime import date, datetime, time

import numpy as np
import openpyxl
import pytest
from command import relot
from plant_files import bicycle_document, bicycle_tables, write_plant

from relot.scenarios import check, load_scenario, scenario_from_dict
from relot.scenarios.files.plant.schema import KEYS, READING_KEYS, TOP_KEYS, keys_of
from relot.sim.errors import InputError, LimitError

TEXTS = [
    *("", " ", "0", "-1", "1e400", "1e-300", "nan", "1,500", "1.2.3", "²", "9" * 400, "-", "*"),
    *("0 days", "1e9 days", "1e-12 h", "0/h", "1e14/min", "100%", "25:61", "true", "total"),
    *("0001-01-01", "9999-12-31", "2027-02-30", "1/2/3", "mon", "motor", "e-bike", "J1", "PO-1"),
    *("=1+1", "<script>", "{", "[1", "{ a = 1 }", "a: 1", "\0", "\x1b[31m", "a\nb", "a.b", "😀"),
]
VALUES = [*TEXTS, 0, -1, 0.5, 1e-300, 1e15, 10**30, float("nan"), True, [], [[]], [1], ["a"], {}]
VALUES += [{"a": {}}, {"motor": "x"}, [{"a": 1}], date(1, 1, 1), datetime(9999, 12, 31), time(8)]


def pick(rng, things):
    return things[rng.integers(len(things))]


def assert_runs_or_is_refused(checked):
    """`check` turns relot's own errors into faults, so any that gets here is a traceback."""
    assert (checked.scenario is None) == bool(checked.faults)
    assert all(finding.cure for finding in checked.findings)
    json.dumps(checked.to_dict())
    if checked.scenario:
        checked.scenario.to_toml()
    return bool(checked.faults)


def fuzz_keys(rng):
    document, section = bicycle_document(), pick(rng, list(KEYS))
    key, value = pick(rng, keys_of(section)), pick(rng, VALUES)
    place = rng.integers(6)
    if place == 0:
        document[pick(rng, [*TOP_KEYS, *READING_KEYS, section])] = value
    elif place == 1:
        inner = pick(rng, [value, {key: value}])
        document[pick(rng, ["defaults", "tables", "columns"])] = {section: inner}
    else:
        pick(rng, document.setdefault(section, [{}]))[key] = value
    return assert_runs_or_is_refused(check(document))


def fuzz_cells(rng, folder):
    file = pick(rng, sorted(file for file in folder.iterdir() if file.stem != "notes"))
    before = file.read_bytes()
    rows = list(csv.reader(before.decode().splitlines()))
    for _ in range(pick(rng, [1, 1, 3])):
        row = pick(rng, rows)
        row[rng.integers(len(row))] = pick(rng, TEXTS)
    with file.open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows(rows)
    refused = assert_runs_or_is_refused(check(folder))
    file.write_bytes(before)
    return refused


def test_no_value_of_any_key_gives_a_traceback():
    refused = [fuzz_keys(np.random.default_rng(seed)) for seed in range(500)]
    assert 0.5 < np.mean(refused) < 1


def test_no_cell_gives_a_traceback(tmp_path):
    folder = bicycle_tables(tmp_path, closure=None, outage=None)
    refused = [fuzz_cells(np.random.default_rng(seed), folder) for seed in range(60)]
    assert 0.3 < np.mean(refused) < 1


@pytest.mark.parametrize("command", ["run", "check"])
@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.xlsx", b"PK\x03\x04 cut off"),
        ("a.xlsx", b""),
        ("orders.csv", b"item,quantity,due\na,1,2027-03-01"),
        ("a.toml", b"format = 2\n[[item]\n"),
        ("a.json", b'{"format": 2, "item": 5}'),
    ],
)
def test_a_bad_file_gets_exit_status_2(command, name, content, tmp_path):
    (tmp_path / name).write_bytes(content)
    outcome = relot(command, tmp_path / name)
    assert outcome.status == 2
    assert name in outcome.err


def test_too_many_rows_are_refused_before_any_is_read(tmp_path):
    folder = bicycle_tables(tmp_path, order="item,quantity,due\n" + "x,y,z\n" * 200_001)
    with pytest.raises(LimitError, match="200,001 rows of 3 columns are past the limit of 200,000"):
        load_scenario(folder)
    with pytest.raises(LimitError, match="200,001 rows are past the limit of 200,000"):
        scenario_from_dict(bicycle_document(order=[0] * 200_001))


def test_steady_demand_is_refused_before_its_orders_are_made():
    steady = {"item": "e-bike", "rate": "1/day", "every": "1 s", "until": "50 years"}
    with pytest.raises(LimitError, match="past the limit of 200,000 orders"):
        scenario_from_dict(bicycle_document(demand=[steady]))


def test_a_bill_of_material_may_have_100_levels():
    def levels(count):
        made = [{"item": f"p{n}", "uses": {f"p{n - 1}": 1}} for n in range(1, count)]
        return {
            "item": [{"name": f"p{n}", "stock": 1} for n in range(count)],
            "recipe": made,
            "defaults": {"recipe": {"line": "L", "rate": "1/h"}},
        }

    assert scenario_from_dict(levels(100))
    with pytest.raises(LimitError, match="past the limit of 100 levels"):
        scenario_from_dict(levels(101))


def test_the_list_of_faults_ends(tmp_path):
    text = "item,quantity,due\n" + "".join(f"x{n},1,2027-03-04\n" for n in range(3000))
    faults = check(bicycle_tables(tmp_path, order=text)).faults
    assert len(faults) == 1001
    assert "stopped at 1,000 faults" in " ".join(fault.cure for fault in faults)


def test_names_stay_text_in_every_output(tmp_path):
    text = json.dumps(bicycle_document(), default=str)
    text = text.replace("e-bike", "=1+1").replace("SO-2", "<script>x()</script>")
    folder = write_plant(tmp_path / "plant", json.loads(text.replace("PO-1", "[red]PO")))
    out, page = tmp_path / "out", tmp_path / "page.html"
    outcome = relot("run", folder, "--policy", "wait", "--out", out, "--report", page)
    assert all(name in outcome.out for name in ("=1+1", "<script>x()</script>", "[red]PO"))
    assert "<script>x()" not in page.read_text(encoding="utf-8")
    (book,) = map(openpyxl.load_workbook, out.glob("*.xlsx"))
    cells = [cell for sheet in book for row in sheet for cell in row if cell.value == "=1+1"]
    assert {cell.data_type for cell in cells} == {"s"}
    for file in out.glob("*.csv"):
        rows = csv.reader(file.read_text(encoding="utf-8-sig").splitlines())
        assert not [cell for row in rows for cell in row if cell.startswith("=")]


@pytest.fixture
def inside(tmp_path):
    """A folder that may be read, beside files that may not."""
    (tmp_path / "secret.csv").write_text("item,quantity,due,promised,arrived\nSECRET,1,2,3,4\n")
    (tmp_path / "secret.toml").write_text("SECRET = ")
    folder = tmp_path / "inside"
    folder.mkdir()
    write_plant(folder / "plant.toml", bicycle_document())
    (folder / "link.csv").symlink_to(tmp_path / "secret.csv")
    (folder / "link.toml").symlink_to(tmp_path / "secret.toml")
    (folder / "up").symlink_to(tmp_path)
    return folder


def assert_kept_out(checked):
    said = json.dumps(checked.to_dict())
    assert "not among the files that were given" in said
    assert "SECRET" not in said
    assert checked.scenario is None


PATHS = ["../secret.csv", "..\\secret.csv", "link.csv", "up/secret.csv", "{}/secret.csv", "~/x.csv"]


@pytest.mark.parametrize("path", PATHS)
def test_within_a_folder_no_file_outside_it_is_read(path, inside):
    path = path.format(inside.parent)
    chain = load_scenario("paper-both")
    for document, key, value in [
        (bicycle_document(), "tables", {"order": path}),
        (bicycle_document(), "tables", {"order": [{"file": path}]}),
        (bicycle_document(), "history", {"file": path}),
        (bicycle_document(), "history", [{"File": path}]),
        (chain.document, "history", {"file": path}),
        (chain.document, "History", {"FILE": path}),
    ]:
        write_plant(inside / "a.json", document | {key: value})
        write_plant(inside / "b.json", document)
        assert_kept_out(check("a.json", within=inside))
        assert_kept_out(check("b.json", changes={key: value}, within=inside))
    assert_kept_out(check(chain, changes={"history.file": path}, within=inside))
    for name in ("b.json", "plant.toml"):
        with pytest.raises(InputError, match="not among the files"):
            load_scenario(name, within=inside).replace({"history.file": path})


@pytest.mark.parametrize("source", ["../secret.toml", "link.toml", "link.csv", "up", ".."])
def test_within_a_folder_the_scenario_itself_must_lie_in_it(source, inside):
    assert_kept_out(check(source, within=inside))


def test_a_link_among_the_tables_is_not_followed(inside):
    (bicycle_tables(inside, order=None) / "order.csv").symlink_to(inside.parent / "secret.csv")
    assert_kept_out(check("plant", within=inside))


@pytest.mark.parametrize("name", ["rule.py:Rule", "rule:Rule", "rule.py"])
def test_a_scenario_cannot_name_code(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(str(tmp_path))
    (tmp_path / "rule.py").write_text("open('ran', 'w').close()\nRule = None")
    folder = bicycle_tables(tmp_path, settings=f"start,2027-03-01\npolicy,{name}\n")
    assert check(folder, within=tmp_path).faults
    assert check("bicycles", changes={"policy.name": name}, within=tmp_path).faults
    assert not (tmp_path / "ran").exists()
