"""Stores on a real S3 server, on loopback."""

import hashlib
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pyarrow as pa
import pytest
from s3_server import KEY, SECRET
from s3_stores import PIPELINE, assert_refused, downloads, night, runs

import sicanon as package

pytestmark = pytest.mark.filterwarnings("ignore::sicanon.SicanonWarning")


def test_a_store_holds_the_bytes_of_a_local_one_and_answers_alike(sicanon, s3, bucket):
    Path("inbox").mkdir()
    Path("wells.yaml").write_text(PIPELINE.replace("INBOX", "inbox"))
    here, there = "store", f"{bucket}/store"
    for name, text in [("1.csv", night(1)), ("2.csv", night(2) + "c2,deep,-999\n"), ("1.csv", night(1, depth=11))]:
        Path("inbox", name).write_text(text)
        for store in (here, there):
            sicanon("run", "wells.yaml", "-o", store, "--audit", "values")

    local = {path.read_bytes() for path in Path(here).rglob("*.parquet") if path.parent.name != "audit"}
    named = {f"{hashlib.sha256(content).hexdigest()}.parquet": content for content in local}
    assert s3.contents(f"{there}/objects") == named
    assert s3.keys(f"{there}/audit") == sorted(os.listdir(f"{here}/audit"))

    for command, *flags in [
        ("show",),
        ("show", "--rejects"),
        ("show", "--table", "all"),
        ("show", "--run", "2", "--source-files"),
        ("explain", "--column", "area", "--row", "3"),
        ("explain", "--table", "all", "--column", "depth", "--row", "1"),
        ("verify", "--replay"),
        ("status",),
        ("log",),
        ("log", "--run", "3"),
        ("export", "-o", "-", "--format", "csv"),
        ("plot", "-x", "depth", "-y", "T", "-o", "-"),
    ]:
        one, other = (sicanon(command, store, *flags).stdout.replace(there, here) for store in (here, there))
        heads_and_times = r"\b[0-9a-f]{12,64}\b|\d{4}-\d\d-\d\dT[\d:.]+Z"
        assert re.sub(heads_and_times, "", other) == re.sub(heads_and_times, "", one)
    sicanon("diff", here, there)
    assert sicanon("diff", f"{there}@2", there, check=False).returncode == 1


def test_a_store_may_fill_a_bucket(sicanon, s3, inbox):
    store = s3.bucket()
    for _ in range(2):
        sicanon("normalize", inbox, "-o", store)
    sicanon("prune", store, "--older-than", "0 s")
    assert "3 runs and 2 files" in sicanon("verify", store, "--replay").stdout


def test_readers_and_dry_runs_write_nothing(sicanon, s3, bucket, inbox, store):
    with s3.proxy() as proxy:
        for command in ("show", "log", "status", "verify"):
            sicanon(command, store, env=proxy.env)
        for output in (store, f"{bucket}/new"):
            sicanon("normalize", inbox, "-o", output, "--dry-run", env=proxy.env)
        assert "depth" in sicanon("inspect", f"{inbox}/1.csv", env=proxy.env).stdout
    assert {request.method for request in proxy.requests} <= {"GET", "HEAD"}


def test_a_key_and_a_withdrawal_bring_replaced_rows_back(sicanon, s3, inbox, store):
    s3.put(f"{inbox}/3.csv", night(1, depth=11))
    sicanon("normalize", inbox, "-o", store, "--key", "id")
    assert {row["id"]: row["depth"] for row in package.read(store)}["a1"] == 3.3528
    sicanon("withdraw", store, f"{inbox}/3.csv", "--reason", "sensor on the bench")
    sicanon("normalize", inbox, "-o", store)
    assert {row["id"]: row["depth"] for row in package.read(store)}["a1"] == 3.048
    sicanon("verify", store, "--replay")


def test_prune_deletes_old_orphans_and_keeps_bytes_that_are_current_again(sicanon, s3, inbox, store):
    needed = s3.keys(f"{store}/objects")
    for depth in (11, 10):
        s3.put(f"{inbox}/1.csv", night(1, depth))
        sicanon("normalize", inbox, "-o", store)
    s3.put(f"{store}/objects/{'0' * 64}.parquet", b"of a run that was cut")
    sicanon("prune", store, "--older-than", "1 day")
    assert len(s3.keys(f"{store}/objects")) == len(needed) + 2
    sicanon("prune", store, "--older-than", "0 s")
    assert s3.keys(f"{store}/objects") == needed
    sicanon("verify", store, "--replay")


@pytest.mark.skipif(not shutil.which("ssh-keygen"), reason="OpenSSH is not installed")
def test_a_signature_lies_under_its_head_and_outlives_prune(sicanon, s3, bucket, inbox):
    subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", "key"], check=True)
    Path("signers").write_text(f"nightly {Path('key.pub').read_text()}")
    store = f"{bucket}/store"
    sicanon("normalize", inbox, "-o", store, "--sign", "key")
    sicanon("prune", store, "--older-than", "0 s", "--sign", "key")
    heads = [run["head"] for run in runs(sicanon, store)]
    assert s3.keys(f"{store}/signatures") == sorted(f"{head}.sig" for head in heads)
    sicanon("verify", store, "--signers", "signers", "--head", heads[0])
    s3.delete(f"{store}/signatures/{heads[1]}.sig")
    assert sicanon("verify", store, "--signers", "signers", check=False).returncode == 1


def test_verify_sees_a_changed_or_missing_object_and_a_run_makes_it_again(sicanon, s3, inbox, store):
    key, content = s3.contents(f"{store}/objects").popitem()
    s3.put(f"{store}/objects/{key}", content[:10] + bytes([content[10] ^ 1]) + content[11:])
    for command in [("verify", store), ("export", store, "-o", "table.csv")]:
        assert sicanon(*command, check=False).returncode == 1
    s3.delete(f"{store}/objects/{key}")
    assert sicanon("verify", store, check=False).returncode == 1
    sicanon("normalize", inbox, "-o", store)
    sicanon("verify", store, "--replay")


def test_the_work_folder_can_be_lost(sicanon, s3, inbox, store):
    for key in s3.keys(f"{store}/.sicanon"):
        s3.delete(f"{store}/.sicanon/{key}")
    with s3.proxy() as proxy:
        assert "nothing new" in sicanon("normalize", inbox, "-o", store, env=proxy.env).stdout
    assert downloads(proxy, inbox) == []


def test_a_folder_that_was_uploaded_is_refused_as_a_store(sicanon, s3, bucket, local):
    for path in filter(Path.is_file, Path("local").rglob("*")):
        s3.put(f"{bucket}/{path.as_posix()}", path.read_bytes())
    for command in [("verify", f"{bucket}/local"), ("normalize", "1.csv", "-o", f"{bucket}/local")]:
        assert_refused(sicanon(*command, check=False), "is a copy of a store in a folder")


def test_python_takes_urls(bucket, inbox):
    store = f"{bucket}/store"
    assert len(package.normalize(f"{inbox}/1.csv")) == 2
    Path("wells.yaml").write_text(PIPELINE.replace("INBOX", inbox))
    result = package.run("wells.yaml", store)
    assert list(result) == list(package.read(store)) and len(result) == 4
    assert [row["depth"] for row in package.read(store).aggregates["all"]] == [4.572]
    assert package.verify(store, head=result.head, replay=True).status == "sound"
    assert package.explain(store, column="depth", row=1)["unit"] == "m"
    assert len(package.normalize(pa.table({"depth [ft]": [10.0]}), store=f"{bucket}/frames")) == 1
    with pytest.raises(package.FileError, match="no bucket `absent`"):
        package.read("s3://absent/store")


def test_no_credential_is_stored(s3, store):
    assert not re.search(f"{KEY}|{SECRET}", repr(list(package.read(store).audit)))
    assert not re.search(f"{KEY}|{SECRET}".encode(), b"".join(s3.contents(store).values()))


def test_openlineage_names_objects_by_bucket_and_key(sicanon, bucket, store):
    event = json.loads(sicanon("log", store, "--openlineage").stdout)
    named = [(dataset["namespace"], dataset["name"]) for dataset in event["inputs"] + event["outputs"]]
    assert named == [(bucket, "inbox/1.csv"), (bucket, "inbox/2.csv"), (bucket, "store/data")]
