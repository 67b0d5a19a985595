"""A Delta export beside other writers, and after an export that stopped."""

import shutil
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pyarrow as pa
import pytest
from delta_tables import lines
from deltalake import DeltaTable, write_deltalake


def test_someone_elses_table_is_not_written_to(lake):
    write_deltalake(lake.table, pa.table({"n": [1]}))
    lake.write("a.csv", lines(1))
    lake.normalize()
    assert "someone else has written or changed its version 0" in lake.refusal()


def test_a_folder_of_other_files_is_not_written_to(lake):
    lake.table.mkdir()
    (lake.table / "notes.txt").write_text("mine")
    lake.write("a.csv", lines(1))
    lake.normalize()
    assert "holds `notes.txt`" in lake.refusal()


def append(lake):
    write_deltalake(lake.table, pa.table({"site": ["west"]}), mode="append", schema_mode="merge")


def edit(lake, version, old, new):
    lake.commit(version).write_text(lake.commit(version).read_text().replace(old, new))


CHANGES = {
    "append": (append, "changed its version 2"),
    "delete": (lambda lake: DeltaTable(lake.table).delete("site = 'north'"), "changed its version 2"),
    "compact": (lambda lake: DeltaTable(lake.table).optimize.compact(), "changed its version 2"),
    "edited action": (lambda lake: edit(lake, 1, '"dataChange":true', '"dataChange":false'), "its version 1"),
    "edited record": (lambda lake: edit(lake, 0, "ledger head", "ledger  head"), "someone else"),
    "lost commit": (lambda lake: lake.commit(0).unlink(), "lacks version 0"),
    "lost file": (lambda lake: (lake.table / lake.files()[0]["path"]).unlink(), "missing or was changed"),
    "cut file": (lambda lake: (lake.table / lake.files()[0]["path"]).write_text("PAR1"), "missing or was changed"),
}


@pytest.mark.parametrize("name", CHANGES)
def test_a_table_that_someone_changed_is_not_written_to(lake, name):
    change, said = CHANGES[name]
    lake.night(1)
    lake.night(2)
    change(lake)
    lake.write("003.csv", lines(3))
    lake.normalize()
    assert said in lake.refusal()


def test_the_table_of_another_store_is_not_written_to(lake):
    lake.night(1)
    lake.night(2)
    shutil.rmtree(lake.store)
    lake.normalize()
    assert "this one ends with run 1" in lake.refusal()
    lake.normalize()
    assert "made from another store" in lake.refusal()


def test_exports_go_on_after_a_vacuum_and_a_checkpoint_by_others(lake):
    for day in range(6):
        lake.night(day)
    assert DeltaTable(lake.table).vacuum(retention_hours=0, enforce_retention_duration=False, dry_run=False)
    DeltaTable(lake.table).create_checkpoint()
    assert lake.export()["is_unchanged"]
    for day in range(6, 10):
        assert lake.night(day)["version"] == DeltaTable(lake.table).version()
        lake.assert_current()


@pytest.mark.parametrize("version", [0, 1])
def test_an_export_that_stopped_before_its_commit_is_made_again(lake, version):
    for day in range(version + 1):
        lake.night(day)
    lake.commit(version).unlink()
    assert lake.night(9)["version"] == version
    lake.assert_current()


def test_rival_exports_make_one_version(lake):
    lake.night(1)
    lake.write("002.csv", lines(2))
    lake.normalize()
    command = ("export", "store", "-o", "table", "--format", "delta")
    with ThreadPoolExecutor() as pool:
        rivals = list(pool.map(lambda _: lake.run(*command, check=False), range(4)))
    assert all(done.returncode == 0 or "another writer" in done.stderr for done in rivals)
    assert sum("wrote version 1" in done.stdout for done in rivals) == 1
    assert DeltaTable(lake.table).version() == 1
    lake.assert_current()


def test_another_table_of_the_store_does_not_take_its_place(lake):
    lake.night(0)
    assert "it holds the store's `data`, and not its `rejects`" in lake.refusal("--rejects")


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGKILL])
def test_the_files_of_a_stopped_export_do_not_stay(lake, stop):
    lake.take({"id": list(range(5000)), "x [m]": [1.5] * 5000})
    words = ["export", lake.store, "-o", lake.table, "--format", "delta", "--partition-by", "id"]
    with subprocess.Popen([lake.sicanon.program, *words]) as export:
        while export.poll() is None and not any(lake.table.glob(".sicanon-*/1")):
            pass
        export.send_signal(stop)
    assert export.returncode == -stop
    assert any(lake.table.glob(".sicanon-*")) == (stop == signal.SIGKILL)
    lake.export()
    assert not any(lake.table.glob(".sicanon-*"))
    lake.assert_current()
