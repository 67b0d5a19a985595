"""`sicanon.spark` on a real cluster of two executor processes, on loopback. The tables are invented."""

import datetime
import os
import signal
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from py4j.protocol import Py4JJavaError
from pyspark import TaskContext
from pyspark.errors import PythonException
from pyspark.sql import types

import sicanon
import sicanon.spark

pytestmark = pytest.mark.filterwarnings("ignore::sicanon.SicanonWarning")

LABS = """
strict: false
columns:
  sample: {type: text}
  T: {quantity: temperature}
  side: {unit: m, uncertainty: [{absolute: 1 mm}, {relative: 1 %, shared: true}]}
sources:
  - {name: north, path: north/*.csv}
  - {name: south, path: south/*.csv}
derive:
  area: {formula: side^2, propagation: monte-carlo, trials: 1000}
aggregate:
  groups: {by: [sample, {column: T, bin: 10 K}], values: [side, area], method: paule-mandel}
  all: {values: [side], method: weighted}
"""


@pytest.fixture
def labs(tmp_path):
    for number in range(12):
        lab, header = ("north", "sample,T [degC],side [in]") if number % 2 else ("south", "sample,T [degF],side [cm]")
        rows = [f"s{row % 5},{20 + row * number},{10 + (row * 7 + number) % 11 / 10}" for row in range(20)]
        (tmp_path / lab).mkdir(exist_ok=True)
        (tmp_path / lab / f"{number:02}.csv").write_text("\n".join([header, *rows, "s0,-999,broken", ",20,<10"]))
    (tmp_path / "labs.yaml").write_text(LABS)
    return tmp_path / "labs.yaml"


def files_of(store):
    found = (path for path in store.glob("*/*.parquet") if path.parent.name != "audit")
    return {str(path.relative_to(store)): path.read_bytes() for path in found}


def events_of(store):
    varying = ["time", "previous_hash", "hash"]
    return sicanon.read(store).audit.to_arrow().drop_columns(varying).to_pylist()


def assert_as_local(spark, pipeline, **options):
    """Runs the pipeline both ways. The stores must have the same files, and the same events at other times."""
    here, there = pipeline.parent / "here", pipeline.parent / "there"
    result = sicanon.spark.run(spark, pipeline, there, **options)
    sicanon.run(pipeline, here, **options)
    assert files_of(there).keys() == files_of(here).keys()
    assert [name for name, data in files_of(here).items() if data != (there / name).read_bytes()] == []
    assert events_of(there) == events_of(here)
    assert not list(there.glob(".sicanon/staging-*"))
    assert sicanon.verify(there, replay=True).head == result.head
    return result


def after_each_task(monkeypatch, mishap):
    """Calls `mishap` on the executor once a task has staged its files, and before it answers."""

    def perform(brief, batch):
        reply = sicanon._native.perform(brief, batch, 1)
        mishap(TaskContext.get())
        return reply

    monkeypatch.setattr(sicanon.spark, "_perform", perform)


def test_a_run_equals_the_local_one_and_so_does_the_next(spark, labs):
    first = assert_as_local(spark, labs, audit="values")
    assert (len(first), len(first.rejects), set(first.aggregates)) == (12 * 22, 12 * 2, {"groups", "all"})

    changed = labs.parent / "north/01.csv"
    changed.write_text(changed.read_text().replace("s1", "s9"))
    second = assert_as_local(spark, labs, audit="values")
    assert [source.name for source in second.sources if source.status == "read"] == ["north/01.csv"]


def test_a_task_that_fails_is_retried_and_one_that_repeats_changes_nothing(spark, labs, monkeypatch):
    marks = str(labs.parent)

    def fail_at_first(task):
        if task.partitionId() < 2 and task.attemptNumber() == 0:
            tempfile.mkstemp(".failed", dir=marks)
            raise RuntimeError("a mishap that the test has arranged")

    after_each_task(monkeypatch, fail_at_first)
    once = sicanon.spark._perform
    monkeypatch.setattr(sicanon.spark, "_perform", lambda *work: [once(*work), once(*work)][1])
    assert_as_local(spark, labs)
    assert len(list(labs.parent.glob("*.failed"))) >= 2


def test_an_executor_that_is_killed_changes_nothing(spark, labs, monkeypatch):
    mark = labs.parent / "killed"

    def kill_this_executor(task):
        has_staged = any(mark.parent.glob("there/.sicanon/staging-*/*.staged"))
        if task.partitionId() == 2 and has_staged and not mark.exists():
            # The executor that this test's cluster started is the parent of this worker's daemon.
            executor = subprocess.check_output(["ps", "-o", "ppid=", "-p", str(os.getppid())], text=True).strip()
            assert "ExecutorBackend" in subprocess.check_output(["ps", "-ww", "-o", "args=", "-p", executor], text=True)
            mark.touch()
            os.kill(int(executor), signal.SIGKILL)

    after_each_task(monkeypatch, kill_this_executor)
    assert_as_local(spark, labs)
    assert mark.exists()


def test_a_job_that_spark_gives_up_commits_no_data(spark, labs, monkeypatch):
    after_each_task(monkeypatch, lambda task: 1 / task.partitionId())
    store = labs.parent / "store"
    with pytest.raises((PythonException, Py4JJavaError), match="ZeroDivisionError"):
        sicanon.spark.run(spark, labs, store)
    assert sicanon.verify(store) and files_of(store) == {}
    assert events_of(store)[-1]["outcome"] == "failed"


def test_a_bad_cell_fails_a_strict_run_with_the_local_message(spark, labs):
    messages = []
    for run in (sicanon.run, lambda *paths, **options: sicanon.spark.run(spark, *paths, **options)):
        with pytest.raises(sicanon.DataError) as caught:
            run(labs, labs.parent / "store", strict=True)
        messages.append((str(caught.value), caught.value.file, caught.value.row))
    assert messages[0] == messages[1]


def test_a_bad_file_is_left_out_and_joined_files_stay_on_the_driver(spark, labs):
    (labs.parent / "north/empty.csv").write_text("")
    (labs.parent / "south/heights.txt").write_text("sample,height [ft]\ns1,1\ns2,2\n")
    text = LABS.replace("sources:\n", "  height: {unit: m}\nsources:\n  - {name: heights, path: south/heights.txt}\n")
    labs.write_text(text + "join: [{left: south, right: heights, by: [sample]}]\n")
    result = assert_as_local(spark, labs, keep_going=True)
    assert [source.name for source in result.sources if source.status == "failed"] == ["north/empty.csv"]


@pytest.fixture
def large(tmp_path):
    """Two parts. Only the second shows that `dT` is signed, and so no uncertainty, which changes the plan."""
    row = np.arange(1_050_000)
    readings = np.where(row % 500_000 == 7, -500.0, row % 1000 / 10)
    spreads = pa.array(np.where(row >= 1_000_000, -1.0, 0.5), mask=(row > 10) & (row < 1_000_000))
    pq.write_table(
        pa.table({"T [degC]": readings, "u(T)": spreads}), tmp_path / "large.parquet", row_group_size=250_000
    )
    pipeline = "{strict: false, columns: {T: {unit: K}}, sources: [{name: large, path: large.parquet}]}"
    (tmp_path / "large.yaml").write_text(pipeline)
    return tmp_path / "large.yaml"


def test_a_large_parquet_file_is_converted_in_ranges(spark, large, monkeypatch):
    marks = str(large.parent)
    after_each_task(monkeypatch, lambda task: Path(marks, f"{task.stageId()}-{task.partitionId()}.task").touch())
    result = assert_as_local(spark, large)
    assert len(list(large.parent.glob("there/data/*"))) == 2
    assert [cell["row"] for cell in result.rejects] == [8, 500_008, 1_000_008]
    stages = {path.name.split("-")[0] for path in large.parent.glob("*.task")}
    # The preview, the ranges, and the ranges again by the plan that the last rows call for.
    assert len(stages) == 3 < len(list(large.parent.glob("*.task")))


def test_a_file_that_changes_between_its_ranges_is_refused(spark, large, monkeypatch):
    source, other = large.parent / "large.parquet", large.parent / "other.parquet"
    table = pq.read_table(source)
    pq.write_table(table.take(np.arange(len(table)) // 2), other, row_group_size=250_000)

    def perform(brief, batch):
        if TaskContext.get().partitionId() == 2 and other.exists():
            other.replace(source)
        return sicanon._native.perform(brief, batch, 1)

    monkeypatch.setattr(sicanon.spark, "_perform", perform)
    with pytest.raises(sicanon.DataError, match="changed while it was read"):
        sicanon.spark.run(spark, large, large.parent / "store")


def test_a_dataframe_gets_si_values_and_units_in_its_schema(spark):
    schema = types.StructType(
        [
            types.StructField("id", types.IntegerType(), metadata={"comment": "a key"}),
            types.StructField("Temp. [degF]", types.DoubleType()),
            types.StructField("depth", types.LongType()),
            types.StructField("mass", types.FloatType(), metadata={"unit": "lb"}),
            types.StructField("when", types.TimestampType()),
            types.StructField("tags", types.MapType(types.StringType(), types.ArrayType(types.ShortType()))),
        ]
    )
    noon = datetime.datetime(2024, 1, 1, 12)
    rows = [(1, 68.0, 10, 0.1, noon, {"a": [1]}), (2, -500.0, None, 1.0, None, None), (3, 32.0, 20, None, noon, {})]
    frame = spark.createDataFrame(rows, schema)

    converted = sicanon.spark.normalize(frame, units={"depth": "ft"}, rejects="rejected", sample=1)

    assert sicanon.spark.units_of(converted) == {"Temp.": "K", "depth": "m", "mass": "kg"}
    assert converted.schema["id"].metadata["comment"] == "a key"
    first, second, third = sorted(converted.collect(), key=lambda row: row.id)
    assert tuple(first) == (1, 293.15, 3.048, 0.045359237, noon, {"a": [1]}, [])
    assert tuple(third) == (3, 273.15, 6.096, None, noon, {}, [])
    assert second["Temp."] is None and [(cell.column, cell.text) for cell in second.rejected] == [("Temp.", "-500.0")]


def test_a_strict_dataframe_fails_on_a_doubt_at_once_and_on_a_cell_later(spark):
    with pytest.raises(sicanon.UnitError):
        sicanon.spark.normalize(spark.range(1), units={"id": "ton"}, strict=True)
    falling = sicanon.spark.normalize(spark.range(0, -400, -100, 1), units={"id": "degC"}, strict=True, sample=1)
    with pytest.raises(PythonException, match="DataError"):
        falling.collect()
