"""A bundle is a project: unpacked anywhere, its pipeline gives the same bits. The tables are invented."""

import hashlib
import json
import shutil
from pathlib import Path

import pytest

import sicanon as package

PROJECT = Path(__file__).resolve().parents[2]

pytestmark = pytest.mark.filterwarnings("ignore::sicanon.SicanonWarning")

NIGHTLY = """columns:
  site: {type: text}
  L: {unit: m, uncertainty: {absolute: 0.1 m}}
sources: [{name: log, path: inbox/*.csv}]
derive: {area: L^2}
aggregate: {sites: {by: [site], values: [L]}}
"""


@pytest.fixture(autouse=True)
def lab(tmp_path, monkeypatch):
    (tmp_path / "lab").mkdir()
    monkeypatch.chdir(tmp_path / "lab")
    write({"p.yaml": NIGHTLY})


@pytest.fixture
def hand_over(tmp_path, monkeypatch):
    """Bundles the store, deletes all else, and goes to where the bundle is unpacked. Gives the export's warnings."""

    def hand_over(**options):
        exported = package.export("store", tmp_path / "b.zip", license="MIT", **options)
        shutil.unpack_archive(tmp_path / "b.zip", tmp_path / "reader" / "paper")
        monkeypatch.chdir(tmp_path / "reader" / "paper")
        shutil.rmtree(tmp_path / "lab")
        return [notice.message for notice in exported.notices if notice.severity == "warning"]

    return hand_over


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text, encoding="utf-8")


def night(files=None, **options):
    write({f"inbox/{name}": f"site,L [ft]\n{rows}\n" for name, rows in (files or {}).items()})
    return package.run("p.yaml", "store", **options)


def edit(old, new):
    text = Path("pipeline.yaml").read_text(encoding="utf-8")
    assert old in text
    write({"pipeline.yaml": text.replace(old, new)})


def digests(store):
    files = [*sorted(Path(store).glob("data/*")), *sorted(Path(store).glob("aggregates/*"))]
    return [hashlib.sha256(file.read_bytes()).hexdigest() for file in files]


def assert_it_runs_to_the_same_table(same_bytes=True):
    package.run("pipeline.yaml", "mine")
    found = package.diff("store", "mine")
    assert found.is_same, found
    assert package.read("mine").to_arrow().equals(package.read("store").to_arrow())
    assert not same_bytes or digests("mine") == digests("store")
    assert package.verify("mine", replay=True, root="inputs")


@pytest.mark.parametrize("name", sorted(path.name for path in (PROJECT / "pipelines").glob("*.yaml")))
def test_each_example_gives_the_same_bits(name, sicanon, hand_over):
    for folder in ("fixtures", "pipelines"):
        shutil.copytree(PROJECT / folder, folder)
    package.run(f"pipelines/{name}", "store")
    assert hand_over() == []
    sicanon("run", "pipeline.yaml", "-o", "mine")
    sicanon("diff", "store", "mine")
    assert digests("mine") == digests("store") != []


def test_the_inputs_are_found_in_an_unpacked_bundle(hand_over):
    night({"1.csv": "n,10"})
    hand_over()
    package.run("pipeline.yaml", "mine")
    for store in ("store", "mine"):
        assert package.verify(store, replay=True)
        assert package.explain(store, "L", 1)["origin"]["text"] == "10"


def test_a_changed_line_shows_in_what_follows_from_it(hand_over):
    night({"1.csv": "n,10\ns,20"})
    hand_over()
    edit("L^2", "2 * L^2")
    package.run("pipeline.yaml", "mine")
    table, sites = package.diff("store", "mine").tables
    assert ([column.name for column in table.columns], sites.changed_rows) == (["area", "area_u"], 0)
    assert [cell.difference for cell in table.columns[0].largest] == pytest.approx([6.096**2, 3.048**2])
    edit("2 * L^2", "L^2")
    assert_it_runs_to_the_same_table()


def test_a_changed_setting_takes_effect(hand_over):
    write({"p.yaml": NIGHTLY + "precision: 5\n"})
    night({"1.csv": "n,1"})
    hand_over()
    edit("precision: 5", "precision: 2")
    assert [row["L"] for row in package.run("pipeline.yaml", "mine")] == [0.3]


def test_a_changed_key_takes_effect(hand_over):
    write({"p.yaml": NIGHTLY + "key: [site]\nconflicts: last\n"})
    night({"1.csv": "n,1", "2.csv": "n,10"})
    hand_over()
    edit("conflicts: last", "conflicts: first")
    assert [row["L"] for row in package.run("pipeline.yaml", "first")] == [0.3048]
    edit("key: [site]\nconflicts: first\n", "")
    assert [row["L"] for row in package.run("pipeline.yaml", "all")] == [0.3048, 3.048]


def test_the_reader_can_put_in_files_of_their_own(hand_over):
    night({"1.csv": "n,10"})
    hand_over()
    write({"own/1.csv": "site,L [m]\nw,7\n"})
    edit("inbox/*.csv}", "inbox/*.csv}, {name: own, path: own/1.csv}")
    assert [row["L"] for row in package.run("pipeline.yaml", "more")] == [3.048, 7]
    edit("inbox/*.csv}, {name: own, path: own/1.csv}", "own/1.csv}")
    assert [row["L"] for row in package.run("pipeline.yaml", "other")] == [7]


def test_it_runs_from_any_folder_and_only_once(hand_over, monkeypatch, tmp_path):
    night({"1.csv": "n,10"})
    hand_over()
    monkeypatch.chdir(tmp_path)
    package.run("reader/paper/pipeline.yaml", "mine")
    assert digests("mine") == digests("reader/paper/store")
    assert [source.status for source in package.run("reader/paper/pipeline.yaml", "mine").sources] == ["skipped"]


def test_what_the_run_was_given_besides_the_pipeline_is_kept(hand_over):
    night({"1.csv": "n,1\ns,-9\ne,broken\nn,2"}, precision=3, missing=-9, strict=False, key="site", conflicts="first")
    hand_over()
    assert_it_runs_to_the_same_table()


def test_after_nights_with_a_key_a_change_and_a_withdrawal(hand_over):
    write({"p.yaml": NIGHTLY + "key: [site]\n"})
    night({"1.csv": "n,1\ns,2"})
    night({"2.csv": "s,3\ne,4"})
    night({"3.csv": "e,5\nw,6", "4.csv": "w,7\nx,8"})
    night({"4.csv": "w,9"})
    package.withdraw("store", "inbox/3.csv", "on the bench")
    assert hand_over() == []
    assert_it_runs_to_the_same_table()
    assert [row["L"] for row in package.read("mine")] == [0.3048, 0.9144, 1.2192, 2.7432]


def test_files_keep_the_order_in_which_they_came(hand_over):
    night({"2.csv": "s,2"})
    night({"1.csv": "n,1"})
    assert hand_over() == []
    assert_it_runs_to_the_same_table()


@pytest.mark.parametrize("nights", [[("2", 2), ("1", 1)], [("1", 1), ("2", 2), ("1", 3)]])
def test_a_conflict_that_arrival_settled_is_settled_alike_or_warned_of(hand_over, nights):
    write({"p.yaml": NIGHTLY + "key: [site]\n"})
    for name, feet in nights:
        night({f"{name}.csv": f"n,{feet}"})
    if not any("may give another table" in warning for warning in hand_over()):
        assert_it_runs_to_the_same_table(same_bytes=False)


def test_files_that_moved_or_left(hand_over):
    night({"1.csv": "n,1", "2.csv": "s,2"}, keep_inputs=True)
    Path("inbox/1.csv").rename("inbox/9.csv")
    Path("inbox/2.csv").unlink()
    night({"3.csv": "e,3"}, keep_inputs=True)
    assert hand_over() == []
    assert_it_runs_to_the_same_table()


def test_a_file_that_grew_and_started_again(hand_over):
    write({"p.yaml": NIGHTLY + "grows: true\nkeep_inputs: true\n"})
    for rows in ("n,1", "n,1\ns,2", "e,3"):
        night({"1.csv": rows})
    assert hand_over() == []
    assert_it_runs_to_the_same_table(same_bytes=False)


def test_copies_that_were_kept(hand_over):
    night({"1.csv": "n,1", "2.csv": "n,1"}, keep_copies=True)
    hand_over()
    assert_it_runs_to_the_same_table()


def test_a_file_that_failed_is_not_missed(hand_over):
    write({"inbox/0.csv": ""})
    night({"1.csv": "n,1"}, keep_going=True)
    hand_over()
    assert_it_runs_to_the_same_table()


def test_a_source_whose_files_were_all_withdrawn(hand_over):
    write({"p.yaml": NIGHTLY.replace("csv}]", "csv}, {name: odd, path: odd.csv}]"), "odd.csv": "site,L [m]\nq,1\n"})
    night({"1.csv": "n,1"})
    package.withdraw("store", "odd.csv", "on the bench")
    hand_over()
    assert_it_runs_to_the_same_table()


def test_values_from_the_names_of_files_survive_their_renaming(hand_over):
    columns = {"site": {"file_name": "site={}/*"}, "day": {"file_name": "{}.csv"}}
    pipeline = {
        "columns": {"site": {"type": "text"}, "day": {"type": "text"}, "L": {"unit": "m"}},
        "sources": [{"name": "log", "path": "in/**/*.csv", "columns": columns}],
    }
    write({"in/site=north/día 1.csv": "L [ft]\n1\n", "in/site=south/día 2.csv": "L [ft]\n2\n"})
    rows = [(row["site"], row["day"]) for row in package.run(pipeline, "store")]
    assert rows == [("north", "día 1"), ("south", "día 2")]
    hand_over()
    assert_it_runs_to_the_same_table()


CURATED = """registry: units.yaml
columns: {site: {type: text, aliases: names.csv}, L: {unit: m}}
sources:
  - name: log
    path: ../far away/día 1.csv
    columns:
      L:
        uncertainty: {absolute: 1 cm}
        calibration: {polynomial: [1, 2], in: m, uncertainty: {absolute: 1 cm}, certificate: cal 17.txt}
corrections: fixes.csv
lookups: {tank: {path: tables/*.csv, axes: [L]}}
derive: {V: tank.V(L)}
"""


def test_certificates_lookups_corrections_aliases_and_units_come_along(hand_over):
    write(
        {
            "method/p.yaml": CURATED,
            "method/units.yaml": "units: [{name: stride, is: 50 cm}]\n",
            "method/names.csv": "alias,name\nN,north\n",
            "method/cal 17.txt": "An invented certificate.\n",
            "method/fixes.csv": "file,row,column,was,now,reason\n../far away/día 1.csv,1,L,20,2,a slip\n",
            "method/tables/low.csv": "L [m],V [m^3]\n0,0\n",
            "method/tables/high.csv": "L [m],V [m^3]\n10,100\n",
            "far away/día 1.csv": "site,L [stride]\nN,20\n",
        }
    )
    assert [(row["site"], row["L"], row["V"]) for row in package.run("method/p.yaml", "store")] == [("north", 3, 30)]
    assert hand_over() == []
    assert_it_runs_to_the_same_table()


def test_the_readers_store_can_be_bundled_in_turn(hand_over, monkeypatch):
    night({"día 1.csv": "n,1"})
    hand_over()
    package.run("pipeline.yaml", "mine")
    package.export("mine", "next.zip", license="MIT")
    shutil.unpack_archive("next.zip", "next")
    monkeypatch.chdir("next")
    assert_it_runs_to_the_same_table()


def test_the_pipelines_exports_are_made_again(hand_over):
    write({"p.yaml": NIGHTLY + "exports: [{to: out.csv}]\n"})
    night({"1.csv": "n,1"})
    rows = Path("out.csv").read_text(encoding="utf-8").splitlines()[1:]
    hand_over()
    assert_it_runs_to_the_same_table()
    assert Path("out.csv").read_text(encoding="utf-8").splitlines()[1:] == rows


def test_a_bundle_of_frames_warns_and_runs_with_the_same_frames(hand_over):
    frames = {"log": {"L [ft]": [1.0, 2.0]}}
    package.run({"columns": {"L": {"unit": "m"}}, "sources": [{"name": "log"}]}, "store", frames)
    assert hand_over() != []
    package.run("pipeline.yaml", "mine", frames)
    assert digests("mine") == digests("store")


def test_a_missing_input_is_an_error(hand_over):
    night({"1.csv": "n,1", "2.csv": "s,2"})
    hand_over()
    Path("inputs/inbox/2.csv").unlink()
    with pytest.raises(package.Error, match=r"2\.csv"):
        package.run("pipeline.yaml", "mine")


@pytest.mark.parametrize("path", ["../outside.csv", "{scratch}/reader/outside.csv"])
def test_the_lock_names_no_file_outside_its_folder(hand_over, tmp_path, path):
    night({"1.csv": "n,1"})
    hand_over()
    lock = json.loads(Path("pipeline.lock.json").read_text(encoding="utf-8"))
    lock["inputs"][0][2] = path.format(scratch=tmp_path)
    write({"pipeline.lock.json": json.dumps(lock), "../outside.csv": "site,L [m]\nn,1\n"})
    with pytest.raises(package.PipelineError, match="outside its folder"):
        package.run("pipeline.yaml", "mine")


def test_a_copy_of_the_pipeline_runs_and_writes_only_inside_the_folder(hand_over):
    write({"p.yaml": NIGHTLY + "exports: [{to: ../outside.csv}]\n"})
    night({"1.csv": "n,1"})
    hand_over()
    shutil.copy("pipeline.yaml", "other.yaml")
    package.run("other.yaml", "mine")
    assert package.diff("store", "mine").is_same and not Path("../outside.csv").exists()
