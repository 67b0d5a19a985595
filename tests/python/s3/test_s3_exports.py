"""Exports to a real S3 server, on loopback."""

import zipfile
from pathlib import Path

import pytest
from s3_stores import PIPELINE, ids

pytestmark = pytest.mark.filterwarnings("ignore::sicanon.SicanonWarning")


@pytest.mark.parametrize(
    ("command", "name", "flags"),
    [
        *[("export", f"table.{ending}", ()) for ending in ("csv", "parquet", "xlsx", "tex")],
        ("plot", "plot.svg", ("-x", "depth", "-y", "T")),
        ("report", "report.html", ()),
    ],
)
def test_an_output_has_the_bytes_of_a_local_one(sicanon, s3, bucket, store, command, name, flags):
    s3.put(f"{bucket}/out/{name}", "last night's")
    for output in (name, f"{bucket}/out/{name}"):
        sicanon(command, store, "-o", output, *flags)
    assert s3.contents(f"{bucket}/out") == {name: Path(name).read_bytes()}


def test_an_export_is_verified_where_it_lies(sicanon, bucket, store):
    sicanon("export", store, "-o", f"{bucket}/table.csv")
    assert f"{bucket}/table.csv is the table" in sicanon("verify", store, "--export", f"{bucket}/table.csv").stderr


def test_a_file_and_a_table_do_not_share_a_name(sicanon, bucket, store):
    for first, second, refusal in [("delta", "csv", "where a file is needed"), ("csv", "delta", "and s3://")]:
        sicanon("export", store, "-o", f"{bucket}/{first}", "--format", first)
        assert refusal in sicanon("export", store, "-o", f"{bucket}/{first}", "--format", second, check=False).stderr


@pytest.mark.parametrize("command", [("show",), ("report", "-o", "report.html")])
def test_a_bundle_is_not_taken_for_a_store(sicanon, bucket, store, command):
    for bundle in ("bundle.zip", f"{bucket}/bundle.zip"):
        sicanon("export", store, "-o", bundle, "--license", "CC-BY-4.0")
        assert "if it is a bundle, unzip it" in sicanon(*command, bundle, check=False).stderr


def test_a_bundle_replays_without_the_server(sicanon, s3, bucket, store):
    sicanon("export", store, "-o", f"{bucket}/bundle.zip", "--license", "CC-BY-4.0")
    sicanon("diff", store, f"{bucket}/bundle.zip")
    sicanon("verify", f"{bucket}/bundle.zip")
    Path("bundle.zip").write_bytes(s3.get(f"{bucket}/bundle.zip"))
    with zipfile.ZipFile("bundle.zip") as bundle:
        assert [name for name in bundle.namelist() if ":" in name or "//" in name] == []
    with s3.proxy() as proxy:
        assert "replayed: 2 tables" in sicanon("verify", "bundle.zip", "--replay", env=proxy.env).stdout
    assert proxy.requests == []


def test_a_pipeline_delivers_to_urls(sicanon, s3, bucket, inbox):
    Path("wells.yaml").write_text(PIPELINE.replace("INBOX", inbox) + f"exports:\n  - to: {inbox}/all.csv\n")
    for _ in range(2):
        sicanon("run", "wells.yaml", "-o", f"{bucket}/store")
    assert s3.get(f"{inbox}/all.csv").count(b"\n") == 2 + 4
    assert ids(f"{bucket}/store") == ["a1", "b1", "a2", "b2"]
