"""Bundles, read by the programs that a stranger would use. The tables are invented."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
import zipfile

import pytest
from rocrate.rocrate import ROCrate

PIPELINE = """name: Bench test
strict: false
registry: units.yaml
columns: {side: {unit: m, uncertainty: {relative: 1 %}}}
sources: [{name: bench, path: [in, "../far away/día 1.csv"]}]
derive: {area: side^2}
"""
EXPORT = ("export", "store", "--format", "bundle", "--license", "CC-BY-4.0", "-o")


@pytest.fixture
def work(tmp_path, sicanon, monkeypatch):
    """A store with a superseded source, a rejected cell, added units and an input outside its root."""
    monkeypatch.delenv("SOURCE_DATE_EPOCH", raising=False)
    work = tmp_path / "lab"
    (work / "in").mkdir(parents=True)
    (tmp_path / "far away").mkdir()
    (tmp_path / "far away" / "día 1.csv").write_text("side [smoot]\n2\n")
    (work / "units.yaml").write_text("units: [{name: smoot, is: 67 in}]\n")
    (work / "p.yaml").write_text(PIPELINE, encoding="utf-8")
    for table in ("side [ft]\n1\n", "side [ft]\n1\n2\n3\n4\nbroken\n"):
        (work / "in" / "a.csv").write_text(table)
        sicanon("run", work / "p.yaml", "-o", work / "store")
    sicanon(*EXPORT, "b.zip", cwd=work)
    return work


@pytest.fixture
def unpacked(work, tmp_path):
    shutil.unpack_archive(work / "b.zip", tmp_path / "unpacked")
    return tmp_path / "unpacked"


def files_of(bundle):
    with zipfile.ZipFile(bundle) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def repack(path, files, mend_checksums=False):
    if mend_checksums:
        lines = [
            f"{hashlib.sha256(data).hexdigest()}  {name}\n" for name, data in files.items() if name != "SHA256SUMS"
        ]
        files = {**files, "SHA256SUMS": "".join(lines).encode()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return path


def test_it_replays_with_nothing_else(work, sicanon, tmp_path):
    bundle = shutil.move(work / "b.zip", tmp_path)
    shutil.rmtree(work)
    shutil.rmtree(tmp_path / "far away")
    verdict = json.loads(sicanon("verify", bundle, "--replay", "--json").stdout)
    assert (verdict["status"], verdict["runs"], verdict["replayed"]) == ("sound", 2, 2)
    assert not any(str(tmp_path).encode() in data for data in files_of(bundle).values())


@pytest.mark.skipif(not shutil.which("sha256sum"), reason="needs sha256sum")
def test_sha256sum_accepts_it(unpacked):
    done = subprocess.run(["sha256sum", "-c", "--strict", "SHA256SUMS"], cwd=unpacked, capture_output=True, check=True)
    assert len(done.stdout.splitlines()) == sum(path.is_file() for path in unpacked.rglob("*")) - 1


def test_frictionless_validates_it_and_notices_a_change(unpacked):
    def validate():
        command = [sys.executable, "-m", "frictionless", "validate", "--json", "datapackage.json"]
        return json.loads(subprocess.run(command, cwd=unpacked, capture_output=True, check=False).stdout)

    assert validate()["valid"]
    resources = json.loads((unpacked / "datapackage.json").read_text(encoding="utf-8"))["resources"]
    table = next(resource for resource in resources if resource["path"].startswith("store/data/"))
    assert {"name": "area", "type": "number", "unit": "m^2"} in table["schema"]["fields"]
    (unpacked / table["path"]).write_bytes((unpacked / table["path"]).read_bytes()[::-1])
    assert not validate()["valid"]


def test_rocrate_loads_it(unpacked):
    crate = ROCrate(unpacked)
    assert (crate.name, crate.license["name"]) == ("Bench test", "CC-BY-4.0")
    assert "6 rows from 2 sources" in crate.description and "ft to m" in crate.description
    for entity in crate.data_entities:
        assert hashlib.sha256((unpacked / entity.id).read_bytes()).hexdigest() == entity["sha256"]
    last = crate.get("#run-2")
    assert last["instrument"]["name"] == "sicanon"
    assert "inputs/in/a.csv" in [entity.id for entity in last["object"]]


def test_the_same_store_gives_the_same_bytes(work, sicanon, tmp_path, monkeypatch):
    copy = shutil.copytree(work, tmp_path / "copy")
    os.utime(copy / "in" / "a.csv", (1e9, 1e9))
    sicanon(*EXPORT, "other.zip", cwd=copy)
    assert (copy / "other.zip").read_bytes() == (work / "b.zip").read_bytes()

    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    sicanon(*EXPORT, "dated.zip", cwd=work)
    with zipfile.ZipFile(work / "dated.zip") as archive:
        assert {entry.date_time for entry in archive.infolist()} == {(2023, 11, 14, 22, 13, 20)}
        assert json.loads(archive.read("datapackage.json"))["created"] == "2023-11-14T22:13:20+00:00"
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "yesterday")
    assert sicanon(*EXPORT, "dated.zip", cwd=work, check=False).returncode == 2


def test_inputs_are_all_there_or_left_out_on_request(work, sicanon, tmp_path):
    shutil.move(work / "in", tmp_path / "archive")
    assert "--no-inputs" in sicanon(*EXPORT, "c.zip", cwd=work, check=False).stderr
    assert not (work / "c.zip").exists()
    sicanon(*EXPORT, "c.zip", "--no-inputs", cwd=work)
    sicanon("verify", work / "c.zip")
    assert sicanon("verify", work / "c.zip", "--replay", check=False).returncode == 1
    sicanon("verify", work / "c.zip", "--replay", "--root", tmp_path)


@pytest.mark.parametrize(
    ("start", "mend_checksums", "said"),
    [
        ("README", False, "differs from its checksum"),
        ("store/data/", True, "the file was changed"),
        ("pipelines/", True, "not the text that the ledger records"),
        ("inputs/in/", True, "cannot be replayed"),
    ],
)
def test_a_changed_file_fails(work, sicanon, start, mend_checksums, said):
    files = files_of(work / "b.zip")
    files[next(name for name in files if name.startswith(start))] += b"\n"
    done = sicanon("verify", repack(work / "c.zip", files, mend_checksums), "--replay", check=False)
    assert done.returncode == 1 and said in done.stderr


@pytest.mark.parametrize("name", ["../escaped", "inputs/../../escaped", "{scratch}/escaped", "..\\escaped"])
def test_a_path_that_escapes_is_refused(work, sicanon, tmp_path, monkeypatch, name):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    bundle = repack(work / "c.zip", {**files_of(work / "b.zip"), name.format(scratch=tmp_path): b"x"})
    done = sicanon("verify", bundle, check=False)
    assert done.returncode == 1 and "no plain file inside it" in done.stderr
    assert not (tmp_path / "escaped").exists()


def test_expansion_past_the_limit_is_refused_even_if_the_zip_understates_it(work, sicanon):
    done = sicanon("verify", work / "b.zip", "--max-size", 1000, check=False)
    assert done.returncode == 1 and "the limit is 1000" in done.stderr
    for stated, said in ((2**31, "the limit is 1073741824"), (10, "inputs/zeros cannot be unpacked")):
        shutil.copy(work / "b.zip", work / "c.zip")
        with zipfile.ZipFile(work / "c.zip", "a", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("inputs/zeros", bytes(100_000))
            archive.getinfo("inputs/zeros").file_size = stated
        done = sicanon("verify", work / "c.zip", check=False)
        assert done.returncode == 1 and said in done.stderr


@pytest.mark.parametrize("flags", [(), ("--license", "my terms"), ("--license", "MIT", "--column", "side")])
def test_wrong_flags_are_usage_errors(work, sicanon, flags):
    assert sicanon("export", "store", "-o", "c.zip", *flags, cwd=work, check=False).returncode == 2
