"""More kinds of pipeline through the tasks and receipts of a cluster, with this process for the executors."""

import shutil
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import sicanon
from sicanon import _native

PROJECT = Path(__file__).resolve().parents[2]

pytestmark = pytest.mark.filterwarnings("ignore::sicanon.SicanonWarning")


def dispatch(brief, batches):
    return [_native.perform(brief, batch, 1) for batch in reversed(batches)][::-1]


def assert_as_local(pipeline, folder):
    there = sicanon.Result(_native.run((pipeline, "", []), folder / "there", "{}", [], (3, dispatch)))
    here = sicanon.run(pipeline, folder / "here")
    # The events hold the SHA-256 of every file.
    events = [result.audit.to_arrow().drop_columns(["time", "previous_hash", "hash"]) for result in (there, here)]
    assert events[0].to_pylist() == events[1].to_pylist()
    assert sicanon.verify(folder / "there")
    return there


@pytest.mark.parametrize("name", sorted(path.name for path in PROJECT.glob("pipelines/*.yaml")))
def test_an_example_pipeline(name, tmp_path):
    for folder in ("fixtures", "pipelines"):
        shutil.copytree(PROJECT / folder, tmp_path / folder)
    assert_as_local(tmp_path / "pipelines" / name, tmp_path)


def test_a_unit_in_each_row_of_one_long_row_group(tmp_path):
    """The invented file has one row group, so its ranges begin inside it."""
    row = np.arange(2_100_000)
    units = pa.DictionaryArray.from_arrays(np.where(row % 700_000 == 9, 2, row % 2).astype("i1"), ["ft", "cm", "ells"])
    pq.write_table(pa.table({"x": row % 7, "unit": units}), tmp_path / "long.parquet", row_group_size=len(row))
    source = "{name: long, path: long.parquet, columns: {x: {unit_column: unit}}}"
    (tmp_path / "long.yaml").write_text(f"{{strict: false, columns: {{x: {{unit: m}}}}, sources: [{source}]}}")
    result = assert_as_local(tmp_path / "long.yaml", tmp_path)
    assert len(list(tmp_path.glob("there/data/*"))) == 3
    assert [cell["row"] for cell in result.rejects] == [10, 700_010, 1_400_010]


def test_an_aggregate_of_no_rows(tmp_path):
    (tmp_path / "none.csv").write_text("site,x [ft]\n")
    (tmp_path / "none.yaml").write_text(
        "{columns: {site: {type: text}, x: {unit: m}}, sources: [{name: none, path: none.csv}],"
        " aggregate: {sites: {by: [site], values: [x], method: mean}}}"
    )
    assert len(assert_as_local(tmp_path / "none.yaml", tmp_path).aggregates["sites"]) == 0


def test_a_file_that_an_executor_cannot_preview_fails_as_it_does_here(tmp_path):
    (tmp_path / "in").mkdir()
    for name, text in {"a": "x [ft]\n1\n", "b": "x [kg]\n2\n", "c": "%PDF-1.4\n"}.items():
        (tmp_path / f"in/{name}.csv").write_text(text)
    pipeline = tmp_path / "p.yaml"
    pipeline.write_text("{columns: {x: {unit: m}}, sources: [{name: in, path: in}]}")
    with pytest.raises(sicanon.PipelineError, match="2 errors") as there:
        _native.run((pipeline, "", []), tmp_path / "there", "{}", [], (3, dispatch))
    with pytest.raises(sicanon.PipelineError) as here:
        sicanon.run(pipeline, tmp_path / "here")
    assert str(there.value) == str(here.value)
