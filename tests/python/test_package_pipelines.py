"""Pipelines as dicts, with frames for sources. The tables are invented."""

import json
from pathlib import Path

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import sicanon as package

pytestmark = pytest.mark.filterwarnings("error::sicanon.SicanonWarning")

PIPELINE = {
    "columns": {"site": {"type": "text"}, "L": {"unit": "m", "uncertainty": {"absolute": "0.1 m"}}},
    "sources": [{"name": "log"}],
    "derive": {"twice": "2 * L"},
    "aggregate": {"sites": {"by": ["site"], "values": {"total": "sum(L)"}}},
}
COLUMNS = {"site": ["n", "n", "s"], "L [ft]": [10.0, 20.0, 5.0]}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(frame, store="store", **options):
    return package.run(PIPELINE, store, {"log": frame}, **options)


@pytest.mark.parametrize("make", [pl.DataFrame, pd.DataFrame, pa.table, dict, lambda it: pa.table(it).to_reader(1)])
def test_a_frame_is_a_source(make):
    result = run(make(COLUMNS))
    assert [(row["source"], row["L"], row["twice"], row["twice_u"]) for row in result] == [
        ("log", 3.048, 6.096, 0.2),
        ("log", 6.096, 12.192, 0.2),
        ("log", 1.524, 3.048, 0.2),
    ]
    assert [(row["site"], row["total"]) for row in result.aggregates["sites"]] == [("n", 9.144), ("s", 1.524)]
    assert run(make(COLUMNS)).sources[0].status == "skipped"
    assert package.verify("store")


def test_the_digest_is_of_the_contents_and_a_later_frame_supersedes():
    table, changed = pa.table(COLUMNS), pa.table({**COLUMNS, "L [ft]": [10.0, 20.0, 50.0]})
    assert [file.source for file in package.dry_run(PIPELINE, "store", {"log": table}).read] == ["log"]
    assert not Path("store").exists()
    run(table)
    assert run(table.to_reader(2)).sources[0].status == "skipped"
    assert [file.source for file in package.dry_run(PIPELINE, "store", {"log": changed}).replaced] == ["log"]
    assert [row["L"] for row in run(changed)] == [3.048, 6.096, 15.24]
    first, second = (read["sha256"] for one in package.log("store") for read in one.read)
    assert first != second == package.explain("store", "L", 3)["origin"]["sha256"]
    assert [row["L"] for row in package.show("store", run=1)] == [3.048, 6.096, 1.524]


def test_a_frame_that_is_not_given_again_keeps_its_rows():
    run(COLUMNS)
    assert len(package.run(PIPELINE, "store")) == 3
    with pytest.warns(package.SicanonWarning, match="log"):
        package.run({**PIPELINE, "derive": {"twice": "L + L"}}, "store")
    assert package.verify("store")


def test_a_frame_is_explained_but_not_replayed():
    run(COLUMNS, audit="values")
    cell = package.explain("store", "L", 2)
    assert (float(cell["origin"]["text"]), cell["conversion"]["k_s"]) == (20, "0.3048")
    cells = package.explain("store", "total", 1, table="sites")["trail"]["cells"]
    assert [it["cell"]["row"] for it in cells] == [1, 2]
    with pytest.raises(package.StoreError, match="frame in memory"):
        package.verify("store", replay=True)


def test_a_store_of_frames_is_bundled_with_a_warning():
    run(COLUMNS)
    with pytest.warns(package.SicanonWarning, match="may give another table|frame"):
        package.export("store", "b.zip", license="MIT")
    assert package.verify("b.zip") and package.diff("b.zip", "store").is_same


def test_a_dict_gives_what_the_same_file_gives(sicanon):
    Path("log.csv").write_text("site,L [ft]\nn,10\nn,20\ns,5\n")
    pipeline = {**PIPELINE, "sources": [{"name": "log", "path": Path("log.csv")}]}
    package.run(pipeline, "dict")
    Path("p.yaml").write_text(json.dumps(pipeline, default=str))
    sicanon("run", "p.yaml", "-o", "file")
    package.run("p.yaml", "frame", {"log": COLUMNS})
    assert package.diff("dict", "file").is_same and package.diff("frame", "file").is_same
    assert package.verify("dict", replay=True)


@pytest.mark.parametrize("text", ["no", "1e3", "~", "a: b # c", 'é\t"😀"\\', "a\u2028b\x85c\x7f"])
def test_text_in_a_dict_stays_that_text(text):
    pipeline = {**PIPELINE, "sources": [{"name": "log", "columns": {"site": {"constant": text}}}]}
    assert [row["site"] for row in package.run(pipeline, "store", {"log": {"L [m]": [1.0]}})] == [text]


def test_frames_and_files_are_joined():
    Path("rods.csv").write_text("site,m [g]\nn,500\ns,250\n")
    pipeline = {
        "columns": {"site": {"type": "text"}, "L": {"unit": "m"}, "m": {"unit": "kg"}},
        "sources": [{"name": "log"}, {"name": "rods", "path": "rods.csv"}],
        "join": [{"left": "log", "right": "rods", "by": ["site"], "keep": "left"}],
    }
    assert [row["m"] for row in package.run(pipeline, "store", {"log": pl.DataFrame(COLUMNS)})] == [0.5, 0.5, 0.25]
    assert package.explain("store", "m", 3)["origin"]["text"] == "250"


def test_a_frames_own_units_are_read():
    pytest.importorskip("pint_pandas")
    frame = pd.DataFrame({"site": ["n"], "L": pd.Series([10.0], dtype="pint[ft]")})
    assert [row["L"] for row in run(frame)] == [3.048]


def test_exports_and_plots_follow_the_run():
    pipeline = {**PIPELINE, "exports": [{"to": "out.csv"}], "plots": {"rods": {"x": "L", "y": "twice"}}}
    result = package.run(pipeline, "store", {"log": COLUMNS})
    assert (Path(result.exports[0].path).name, result.exports[0].rows) == ("out.csv", 3)
    assert package.verify("store", export="out.csv")
    assert "Two lengths" in package.plot("store", "rods", title="Two lengths").svg


@pytest.mark.parametrize("in_pipeline", [False, True])
def test_chunks_may_each_have_their_own_categories(in_pipeline):
    def chunk(number):
        sites = pa.DictionaryArray.from_arrays(pa.array(range(100), pa.int8()), [f"{number}x{i}" for i in range(100)])
        return pa.table({"site": sites, "L [ft]": [1.0] * 100})

    table = pa.concat_tables(map(chunk, range(3)))
    results = [run(table)] if in_pipeline else [package.normalize(table), package.normalize(table, store="store")]
    assert all(result.to_arrow()["site"].to_pylist() == table["site"].to_pylist() for result in results)
