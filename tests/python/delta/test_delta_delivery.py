"""Delta exports that a pipeline names, and those on S3."""

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from delta_tables import bag, lines, read_by_polars, with_month
from deltalake import DeltaTable, write_deltalake

PIPELINE = """
columns:
  time: {type: timestamp}
  site: {type: text}
  p: {unit: Pa}
sources:
  - {name: all, path: '%s'}
aggregate:
  means: {by: [site], values: [p]}
exports:
"""


def run_pipeline(lake, exports, path="inbox", check=True):
    (lake.folder / "pipeline.yaml").write_text(PIPELINE % path + "".join(f"  - {it}\n" for it in exports))
    return lake.sicanon("run", lake.folder / "pipeline.yaml", "-o", lake.store, cwd=lake.inbox, check=check)


def test_a_pipeline_keeps_its_exports_up_to_date(lake):
    exports = [
        "{to: table, format: delta, partition_by: [site, month(time)]}",
        "{to: out/means, format: delta, table: means}",
        "{to: out/all.parquet}",
    ]
    for day, version in [(1, 0), (40, 1), (40, 1)]:
        lake.write(f"{day}.csv", lines(day, p=day))
        run_pipeline(lake, exports)
        assert DeltaTable(lake.table).version() == DeltaTable(lake.folder / "out/means").version() == version
        lake.assert_has(with_month(lake.stored()))
        assert bag(pq.read_table(lake.folder / "out/all.parquet").to_pylist()) == bag(lake.stored())
    assert [row["p"] for row in read_by_polars(lake.folder / "out/means")] == [20.5e5] * 2


@pytest.mark.parametrize("path", ["inbox", "inbox/**/*"])
def test_a_pipeline_does_not_read_its_own_exports(lake, path):
    lake.table = lake.inbox / "table"
    for day in range(3):
        lake.write(f"{day}.csv", lines(day))
        run_pipeline(lake, ["{to: inbox/table, format: delta}", "{to: inbox/all.csv}"], path)
        assert len(lake.stored()) == 2 * (day + 1)
    lake.assert_current()


def test_an_export_that_fails_holds_up_neither_the_run_nor_the_others(lake):
    write_deltalake(lake.folder / "theirs", pa.table({"n": [1]}))
    lake.write("a.csv", lines(1))
    done = run_pipeline(lake, ["{to: theirs, format: delta}", "{to: table, format: delta}"], check=False)
    assert done.returncode == 1
    assert "run 1 is in the store, but theirs is not up to date" in done.stderr
    assert len(lake.stored()) == 2
    lake.assert_current()


def test_a_pipeline_that_has_no_rejects_to_export_does_not_fail(lake):
    lake.write("a.csv", lines(1))
    run_pipeline(lake, ["{to: rejected, format: delta, rejects: true}"])


def test_a_misspelled_partition_stops_a_pipeline_before_its_run(lake):
    lake.write("a.csv", lines(1))
    done = run_pipeline(lake, ["{to: table, format: delta, partition_by: [month(tim)]}"], check=False)
    assert done.returncode == 1
    assert "pipeline.yaml, line 11" in done.stderr
    assert lake.stored() == []


def test_a_table_on_s3(lake, s3):
    lake.table = f"{s3.bucket()}/weather"
    options = s3.env | {"AWS_ALLOW_HTTP": "true"}
    for day in range(11):
        assert lake.night(day, "--partition-by", "site")["version"] == day
    lake.withdraw("003.csv")
    lake.export("--partition-by", "site")
    table = DeltaTable(lake.table, storage_options=options)
    assert bag(table.to_pyarrow_table(engine="datafusion").to_pylist()) == bag(lake.stored())
    assert bag(pl.read_delta(lake.table, storage_options=options).to_arrow().to_pylist()) == bag(lake.stored())
    before = s3.contents(lake.table)
    assert f"_delta_log/{10:020}.checkpoint.parquet" in before
    assert lake.export("--partition-by", "site")["is_unchanged"]
    assert s3.contents(lake.table) == before
    table.delete("site = 'north'")
    done = lake.run("export", "store", "-o", lake.table, "--format", "delta", check=False)
    assert "someone else has written or changed its version 12" in done.stderr


def test_two_exports_to_one_file_are_warned_of(lake):
    lake.write("a.csv", ["2026-01-01T12:00:00Z,north,1"])
    (lake.folder / "p.yaml").write_text(
        "{columns: {p: {unit: Pa}}, sources: [{name: in, path: inbox}],"
        " exports: [{to: b.csv}, {to: ./b.csv, unit: {p: kPa}}]}"
    )
    assert "it has replaced an earlier export or plot" in lake.run("run", "p.yaml", "-o", "store").stderr


def test_a_renamed_table_keeps_its_delta_table(lake):
    lake.write("a.csv", ["2026-01-01T12:00:00Z,north,1"])
    for name in ("first", "second"):
        (lake.folder / "p.yaml").write_text(
            "columns: {p: {unit: Pa}}\nsources: [{name: in, path: inbox}]\n"
            f"tables: {{{name}: {{steps: [{{select: [p]}}]}}}}\n"
            f"exports: [{{to: table, format: delta, table: {name}}}]\n"
        )
        lake.run("run", "p.yaml", "-o", "store")
        lake.assert_has([{"p": 100_000.0}])


def test_a_plot_of_no_rows_is_passed_over_as_an_export_is(lake):
    lake.write("a.csv", ["1,2"], header="x [m],y [m]")
    (lake.folder / "p.yaml").write_text(
        "{columns: {x: {unit: m}, y: {unit: m}}, sources: [{name: in, path: inbox}],"
        " plots: {p: {x: x, y: y, to: p.svg}}}"
    )
    lake.run("run", "p.yaml", "-o", "store")
    lake.withdraw("a.csv")
    (lake.folder / "p.svg").unlink()
    assert "p.svg is not written, since the store has no such rows" in lake.run("run", "p.yaml", "-o", "store").stderr
