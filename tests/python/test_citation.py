"""What a bundle says of its authors, sources and columns, and its own verifier. All of it is invented."""

import csv
import hashlib
import importlib.util
import json
import shutil
import subprocess
import sys
from pathlib import Path

import frictionless
import jsonschema
import pytest
import yaml
from rocrate.rocrate import ROCrate

TITLE = 'yes: "a" # <b>\u2028\x85\n- =1+1'
PIPELINE = {
    "dataset": {
        "title": TITLE,
        "version": 1.0,
        "doi": "https://doi.org/10.5555/DATA.1",
        "authors": ["A test group", {"name": "Family, Given", "orcid": "0000-0002-1825-0097", "affiliation": "None"}],
    },
    "columns": {"h": {"quantity": "altitude", "description": "=above the sea"}},
    "sources": [{"name": "a", "path": "a.csv", "cite": "A test, doi:10.5555/a.", "license": "CC-BY-NC-4.0"}],
    "corrections": "fixes.csv",
    "derive": {"twice": {"formula": "2 * h", "description": "for the test"}},
}


def bundled(sicanon, folder, license_id):
    (folder / "a.csv").write_text("h (ft)\n1000\n")
    (folder / "fixes.csv").write_text("file,row,column,was,now,reason\na.csv,1,h,1000,100,a zero too many\n")
    # The second run changes no row, and still gives the description.
    for pipeline in ({**PIPELINE, "dataset": {"title": "a draft"}}, PIPELINE):
        (folder / "p.yaml").write_text(json.dumps(pipeline))
        sicanon("run", "p.yaml", "-o", "store", cwd=folder)
    (folder / "fixes.csv").unlink()
    flags = ("--license", license_id, "--profile", "icao", "--alternative-units")
    sicanon("export", "store", "-o", "b.zip", *flags, cwd=folder)
    shutil.unpack_archive(folder / "b.zip", folder / "b")
    return folder / "b"


@pytest.fixture
def bundle(sicanon, tmp_path):
    return bundled(sicanon, tmp_path, "CC0-1.0")


@pytest.mark.parametrize("license_id", ["CC0-1.0", "LicenseRef-ours"])
def test_the_citation_fits_its_formats_schema(sicanon, tmp_path, license_id):
    citation = yaml.safe_load((bundled(sicanon, tmp_path, license_id) / "CITATION.cff").read_text(encoding="utf-8"))
    package = Path(importlib.util.find_spec("cffconvert").origin).parent
    jsonschema.validate(citation, json.loads((package / "schemas/1.2.0/schema.json").read_text(encoding="utf-8")))
    assert (citation["title"], citation["version"], citation["doi"]) == (TITLE, "1.0", "10.5555/data.1")
    assert citation["authors"][1]["family-names"] == "Family"
    assert citation["references"][0]["doi"] == "10.5555/a"


def test_a_source_keeps_its_license_and_each_column_is_described(sicanon, bundle):
    assert frictionless.validate(bundle / "datapackage.json").valid
    resources = {it["path"]: it for it in json.loads((bundle / "datapackage.json").read_bytes())["resources"]}
    assert resources["inputs/a.csv"]["licenses"][0]["name"] == "CC-BY-NC-4.0"
    assert ROCrate(bundle).get("inputs/a.csv")["license"] == "CC-BY-NC-4.0"
    assert "its license is CC-BY-NC-4.0" in (bundle / "README.txt").read_text(encoding="utf-8")
    columns = {row["column"]: row for row in csv.DictReader((bundle / "dictionary.csv").read_text().splitlines())}
    assert (columns["h"]["unit"], columns["h"]["description"]) == ("m", "'=above the sea")
    assert (columns["twice"]["formula"], columns["twice"]["description"]) == ("2 * h", "for the test")
    assert "a zero too many" in (bundle / "inputs/fixes.csv").read_text()
    assert "a,100.0," in (bundle / "table.csv").read_text()
    sicanon("verify", bundle.with_suffix(".zip"), "--replay", "--export", bundle / "table.csv")


@pytest.mark.parametrize("flags", [["-I", "-S"], []], ids=["bare Python", "with pyarrow"])
def test_the_verifier_needs_no_sicanon_and_finds_a_change_under_new_checksums(bundle, flags):
    def verify():
        command = [sys.executable, *flags, bundle / "verify.py"]
        return subprocess.run(command, env={}, capture_output=True, text=True, check=False)

    assert verify().stdout.strip() == json.loads((bundle / "datapackage.json").read_bytes())["ledger_head"]
    sums = (bundle / "SHA256SUMS").read_text()
    for path in [next(bundle.glob("store/data/*")), bundle / "inputs/fixes.csv", bundle / "ledger.jsonl"]:
        before = path.read_bytes()
        after = before.replace(b"a zero", b"a nine") + (b"" if path.suffix == ".jsonl" else b" ")
        path.write_bytes(after)
        assert "was changed" in verify().stderr
        (bundle / "SHA256SUMS").write_text(sums.replace(*(hashlib.sha256(it).hexdigest() for it in (before, after))))
        assert verify().returncode == 1
        path.write_bytes(before)
        (bundle / "SHA256SUMS").write_text(sums)
