"""Files and stores from Python, beside the command line. The tables are invented."""

import gzip
import signal
import subprocess
import sys
import textwrap
import threading

import polars as pl
import pyarrow as pa
import pytest

import sicanon as package

pytestmark = pytest.mark.filterwarnings("error::sicanon.SicanonWarning")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").mkdir()
    (tmp_path / "in/a.csv").write_text("id,depth [ft]\n1,10\n2,20\n")
    (tmp_path / "in/b.csv").write_text("id;depth [cm];T [°C]\n2,5;50;20\n", encoding="utf-8")
    return tmp_path


def data_files(store):
    return {path.name: path.read_bytes() for path in (store / "data").iterdir()}


def python(code):
    return [sys.executable, "-c", textwrap.dedent(code)]


def test_files_without_a_store_become_one_table_and_leave_nothing_behind(folder):
    result = package.normalize("in")
    assert result.to_polars().to_dict(as_series=False) == {
        "id": [1, 2, 2.5],
        "depth": [3.048, 6.096, 0.5],
        "T": [None, None, 293.15],
    }
    assert [source.name for source in result.sources] == ["in/a.csv", "in/b.csv"]
    assert (result.head, [path.name for path in folder.iterdir()]) == (None, ["in"])


def test_python_writes_the_bytes_that_the_command_line_writes(folder, sicanon):
    package.normalize(["in/a.csv", folder / "in/b.csv"], store="one", precision=3, compression="zstd")
    sicanon("normalize", "in", "-o", "two", "--precision", "3", "--compression", "zstd")
    assert data_files(folder / "one") == data_files(folder / "two")
    again = package.normalize("in", store="two", precision=3, compression="zstd")
    assert ([source.status for source in again.sources], len(again)) == (["skipped"] * 2, 3)


def test_a_result_has_its_own_rows_and_a_store_has_all(folder, monkeypatch):
    first = package.normalize("in/a.csv", store="store")
    second = package.normalize("in/b.csv", store="store")
    whole = package.read("store")
    monkeypatch.chdir("in")
    # The second run widened `id`, and so superseded the first one's file.
    assert [row["depth"] for row in first] == [3.048, 6.096]
    assert (len(second), len(whole), whole.run, whole.head) == (1, 3, 2, second.head)
    assert {event["run"] for event in second.audit} == {2}
    assert whole.audit.to_polars()["hash"][-1] == package.verify(folder / "store").head == whole.head
    assert whole.rejects.to_arrow().column_names == ["source", "row", "column", "text", "reason"]


def test_a_frame_is_recorded_by_its_contents():
    table = pa.table({"x [ft]": [1.0, 2.0]})
    first = package.normalize(table, store="store")
    (read,) = (event for event in first.audit if event["event"] == "source_read")
    assert read["source"] == "frame-" + read["sha256"][:16]
    assert package.normalize(table.to_reader(max_chunksize=1), store="store").sources[0].status == "skipped"
    package.normalize(pa.table({"x [ft]": [1.0, 3.0]}), store="store")
    assert len(package.read("store")) == 4
    assert package.verify("store")


def test_a_named_frame_supersedes_the_last_of_that_name():
    for feet in (1.0, 10.0):
        package.normalize(pl.DataFrame({"x [ft]": [feet]}), store="store", name="../today")
    assert list(package.read("store")) == [{"x": 3.048}]


def test_a_changed_file_fails_verifying_and_reading(folder):
    result = package.normalize("in/a.csv", store="store")
    with pytest.raises(package.StoreError):
        package.verify("store", head="0" * 63 + "1")
    (path,) = (folder / "store/data").iterdir()
    damaged = bytearray(path.read_bytes())
    damaged[30] ^= 1
    path.chmod(0o644)
    path.write_bytes(damaged)
    with pytest.raises(package.StoreError, match=path.name):
        package.verify("store")
    found = package.verify("store", check=False)
    assert (bool(found), found.problems[0].file) == (False, f"data/{path.name}")
    with pytest.raises(package.StoreError):
        result.to_polars()


def test_a_replay_needs_the_inputs_and_a_cell_is_traced_to_its_text(folder):
    package.normalize("in/a.csv", store="store")
    assert package.verify("store", replay=True).replayed == 1
    cell = package.explain("store", "depth", 2)
    assert (cell["value"], cell["origin"]["line"], cell["conversion"]["k_s"]) == (6.096, 3, "0.3048")
    assert "in/a.csv" in str(cell)
    (folder / "in/a.csv").unlink()
    with pytest.raises(package.StoreError, match="cannot be replayed"):
        package.verify("store", replay=True)


def test_a_pipeline_runs_with_keywords_over_its_keys(folder):
    pipeline = folder / "area.yaml"
    pipeline.write_text("{columns: {depth: {unit: m}}, sources: [{name: a, path: in/a.csv}], derive: {area: depth^2}}")
    result = package.run(pipeline, "store", precision=3, missing={"depth": 20})
    assert [(row["depth"], row["area"]) for row in result] == [(3.05, 9.29), (None, None)]
    assert result.units == {"depth": "m", "area": "m^2"}
    pipeline.write_text("colums: {}")
    with pytest.raises(package.PipelineError, match="columns"):
        package.run(pipeline, "store")


def test_a_file_that_fails_is_an_error_or_left_out(folder):
    with pytest.raises(package.FileError, match=r"absent\.csv"):
        package.normalize("absent.csv")
    (folder / "in/c.csv").write_text("")
    with pytest.raises(package.DataError) as caught:
        package.normalize("in", store="store")
    assert caught.value.file == "in/c.csv"
    with pytest.warns(package.SicanonWarning, match=r"in/c\.csv"):
        result = package.normalize("in", store="store", keep_going=True)
    assert [source.status for source in result.sources] == ["read", "read", "failed"]


def test_reading_options_reach_the_reader(folder):
    (folder / "odd.txt").write_text("x [ft]\n1,500\n")
    assert list(package.normalize("odd.txt", delimiter="none", decimal="comma")) == [{"x": 0.4572}]


def test_other_threads_run_meanwhile(folder):
    fcntl = pytest.importorskip("fcntl")
    package.normalize("in/a.csv", store="store")
    with open("store/.sicanon/writer.lock") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        # Only another Python thread ends the wait, so a run that held the GIL would never end.
        threading.Timer(0.5, fcntl.flock, [lock, fcntl.LOCK_UN]).start()
        assert package.normalize("in/b.csv", store="store").run == 2


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
def test_ctrl_c_stops_a_run_and_leaves_a_sound_store(folder):
    package.normalize("in/a.csv", store="store")
    before = data_files(folder / "store")
    # Gigabytes of text in small files, which differ in their first row so that none is a copy.
    (folder / "many").mkdir()
    rows = gzip.compress(b"1,12.25\n2,17.75\n" * 500_000)
    for number in range(500):
        (folder / f"many/{number}.csv.gz").write_bytes(gzip.compress(b"id,depth [ft]\n0,%d\n" % number) + rows)
    script = """
        import glob, os, signal, threading, time
        import sicanon

        def interrupt():
            while not glob.glob("store/.sicanon/staging-*/*"):
                time.sleep(0.01)
            os.kill(os.getpid(), signal.SIGINT)

        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Thread(target=interrupt, daemon=True).start()
        try:
            sicanon.normalize("many", store="store")
        finally:
            sicanon.normalize("in/a.csv", store="store")
    """
    done = subprocess.run(python(script), capture_output=True, text=True, check=False)
    assert done.returncode == -signal.SIGINT and "KeyboardInterrupt" in done.stderr, done.stderr
    assert package.verify("store") and data_files(folder / "store") == before
    assert [event["outcome"] for event in package.read("store").audit if event["outcome"]] == [
        "committed",
        "failed",
        "empty",
    ]


def test_no_other_package_is_needed():
    script = """
        import sys
        sys.modules.update(dict.fromkeys(["numpy", "pandas", "polars", "pyarrow"]))
        import sicanon

        result = sicanon.normalize("in/a.csv", store="store")
        assert list(sicanon.normalize(result))[0] == {"id": 1, "depth": 3.048}
        assert repr(result) and sicanon.verify("store") and sicanon.convert(12, "in") == 0.3048
    """
    subprocess.run(python(script), check=True)


def test_the_package_runs_the_command_line():
    def command(*arguments):
        return subprocess.run(
            [sys.executable, "-m", "sicanon", *arguments], capture_output=True, text=True, check=False
        )

    assert command("--version").stdout.split() == ["sicanon", package.__version__]
    assert command("convert", "12", "in", "m").stdout.startswith("0.3048")
    assert [command(*arguments).returncode for arguments in (["convert", "1", "m", "s"], ["nothing"])] == [1, 2]
