"""Inputs, stores and exports on a real S3 server, on loopback. The tables are invented."""

import hashlib
import io
import json
import os
import random
import re
import shutil
import subprocess
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from s3_server import CUT_AFTER, CUT_BEFORE, KEY, SECRET

import sicanon as package

pytestmark = pytest.mark.filterwarnings("ignore::sicanon.SicanonWarning")

PIPELINE = """
strict: false
columns:
  id: {type: text}
  depth: {unit: m, uncertainty: [{absolute: 1 mm}]}
  T: {quantity: temperature}
sources:
  - {name: wells, path: "INBOX/*.csv"}
derive:
  area: {formula: depth^2}
aggregate:
  all: {values: [depth], method: mean}
"""


def night(number, depth=10):
    return f"id,depth [ft],T [degF]\na{number},{depth},68\nb{number},20,{70 + number}\n"


@pytest.fixture(autouse=True)
def scratch(s3, tmp_path, monkeypatch):
    """No test may leave a folder that is named like a URL, or a copy of an object."""
    (tmp_path / "tmp").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "tmp"))
    monkeypatch.chdir(tmp_path)
    yield
    assert not list(tmp_path.rglob("*:"))
    assert not list((tmp_path / "tmp").iterdir())


@pytest.fixture
def bucket(s3):
    return s3.bucket()


@pytest.fixture
def inbox(s3, bucket):
    for number in (1, 2):
        s3.put(f"{bucket}/inbox/{number}.csv", night(number))
    return f"{bucket}/inbox"


@pytest.fixture
def store(sicanon, bucket, inbox):
    sicanon("normalize", inbox, "-o", f"{bucket}/store")
    return f"{bucket}/store"


@pytest.fixture
def local(sicanon):
    Path("1.csv").write_text(night(1))
    sicanon("normalize", "1.csv", "-o", "local")


def ids(store):
    return [row["id"] for row in package.read(store)]


def runs(sicanon, store):
    return json.loads(sicanon("log", store, "--json").stdout)


def names_read(sicanon, store):
    return [source["source"] for source in runs(sicanon, store)[-1]["read"]]


def downloads(proxy, folder):
    return [it.url for it in proxy.requests if it.method == "GET" and it.url.startswith(f"{folder}/")]


def assert_refused(done, cause, secrets=()):
    said = done.stdout + done.stderr
    assert done.returncode == 2 and cause in done.stderr, said
    assert [secret for secret in (KEY, SECRET, "Signature=", *secrets) if secret in said] == []


# Inputs


@pytest.mark.parametrize(
    ("given", "read"),
    [
        ("in", ["in/1.csv", "in/2.csv", "in/deep/3.csv", "in/logger.017"]),
        ("in/deep/", ["in/deep/3.csv"]),
        ("in/2.csv", ["in/2.csv"]),
        ("in/*.csv", ["in/1.csv", "in/2.csv"]),
        ("in/**/[23].csv", ["in/2.csv", "in/deep/3.csv"]),
    ],
)
def test_a_url_is_an_object_a_prefix_or_a_glob(sicanon, s3, bucket, given, read):
    for number, key in enumerate(["in/1.csv", "in/2.csv", "in/deep/3.csv", "in/logger.017", "in/.4.csv", "in2/5.csv"]):
        s3.put(f"{bucket}/{key}", night(number))
    s3.put(f"{bucket}/in/photo.png", b"\x89PNG\r\n\x1a\n\0\0")
    s3.put(f"{bucket}/in/empty/", b"")
    sicanon("normalize", f"{bucket}/{given}", "-o", "store")
    assert names_read(sicanon, "store") == [f"{bucket}/{key}" for key in read]


def test_keys_keep_their_spelling(sicanon, s3, bucket):
    keys = sorted(["a b.csv", "a+b.csv", "a%20b.csv", "a#1&x=2.csv", "größe.csv", "a[1].csv", "a?.csv"])
    for number, key in enumerate(keys):
        s3.put(f"{bucket}/in box/{key}", night(number))
    sicanon("normalize", f"{bucket}/in box", "-o", f"{bucket}/my störe")
    assert names_read(sicanon, f"{bucket}/my störe") == [f"{bucket}/in box/{key}" for key in keys]
    sicanon("verify", f"{bucket}/my störe", "--replay")


def test_a_listing_goes_on_to_its_last_page(sicanon, s3, bucket):
    def in_pages_of_two(request):
        if "list-type=2" in request.target:
            request.target += "&max-keys=2"

    for number in range(7):
        s3.put(f"{bucket}/in/{number}.csv", night(number))
    with s3.proxy(in_pages_of_two) as proxy:
        for _ in range(4):
            sicanon("normalize", f"{bucket}/in", "-o", f"{bucket}/store", env=proxy.env)
        assert "4 runs and 7 files" in sicanon("verify", f"{bucket}/store", env=proxy.env).stdout
    assert any("continuation-token" in request.target for request in proxy.requests)


@pytest.mark.parametrize("place", ["local", "s3"])
@pytest.mark.parametrize("command", ["normalize", "run"])
def test_only_new_and_changed_objects_are_downloaded(sicanon, s3, bucket, inbox, place, command):
    store = f"{bucket}/store" if place == "s3" else "store"
    Path("wells.yaml").write_text(PIPELINE.replace("INBOX", inbox))

    def fetched():
        with s3.proxy() as proxy:
            sicanon(command, "wells.yaml" if command == "run" else inbox, "-o", store, env=proxy.env)
        return sorted(url.removeprefix(f"{inbox}/") for url in downloads(proxy, inbox))

    assert fetched() == ["1.csv", "2.csv"]
    assert fetched() == []
    s3.put(f"{inbox}/2.csv", night(2, depth=11))
    s3.put(f"{inbox}/3.csv", night(3))
    assert fetched() == ["2.csv", "3.csv"]
    assert fetched() == []
    assert [row["depth"] for row in package.read(store)][::2] == [3.048, 3.3528, 3.048]


def test_moved_and_copied_objects_are_known_and_not_downloaded_each_night(sicanon, s3, inbox, store):
    s3.put(f"{inbox}/moved.csv", night(1))
    s3.delete(f"{inbox}/1.csv")
    s3.put(f"{inbox}/copy.csv", night(2))
    sicanon("normalize", inbox, "-o", store)
    with s3.proxy() as proxy:
        sicanon("normalize", inbox, "-o", store, env=proxy.env)
    assert ids(store) == ["a1", "b1", "a2", "b2"]
    assert downloads(proxy, inbox) == []
    sicanon("verify", store, "--replay")


def test_an_object_that_grows_adds_its_new_lines(sicanon, s3, bucket, inbox):
    for more in ["", "c2,30,71\nd2,4", "c2,30,71\nd2,40,72\n"]:
        s3.put(f"{inbox}/2.csv", night(2) + more)
        sicanon("normalize", inbox, "-o", f"{bucket}/store", "--grows")
    assert ids(f"{bucket}/store") == ["a1", "b1", "a2", "b2", "c2", "d2"]
    sicanon("verify", f"{bucket}/store", "--replay")


def test_an_object_that_changes_after_the_listing_is_not_committed(sicanon, s3, inbox):
    def replace_it(request):
        if request.method == "GET" and request.url == f"{inbox}/2.csv":
            s3.put(request.url, night(2, depth=11))

    with s3.proxy(replace_it) as proxy:
        done = sicanon("normalize", inbox, "-o", "store", "--keep-going", env=proxy.env, check=False)
    assert done.returncode == 1 and "changed while it was being read" in done.stderr
    assert ids("store") == ["a1", "b1"]


def test_an_empty_inbox_is_a_warning(sicanon, s3, bucket):
    s3.put(f"{bucket}/inbox/", b"")
    assert "no table was found" in sicanon("normalize", f"{bucket}/inbox", "-o", "store").stderr
    assert_refused(sicanon("normalize", f"{bucket}/typo", "-o", "store", check=False), "no object matches")


def test_a_store_and_its_export_in_the_inbox_are_no_inputs(sicanon, inbox):
    sicanon("normalize", inbox, "-o", f"{inbox}/store")
    sicanon("export", f"{inbox}/store", "-o", f"{inbox}/lake", "--format", "delta")
    assert "nothing new, 2 sources" in sicanon("normalize", inbox, "-o", f"{inbox}/store").stdout


def test_replay_finds_inputs_in_an_archive_or_among_the_kept_ones(sicanon, s3, bucket, inbox, store):
    sicanon("normalize", inbox, "-o", f"{bucket}/kept", "--keep-inputs")
    s3.put(f"{bucket}/archive/old.csv", night(1))
    s3.delete(f"{inbox}/1.csv")
    assert "replayed: 2 tables" in sicanon("verify", f"{bucket}/kept", "--replay").stdout
    assert "replayed: 2 tables" not in sicanon("verify", store, "--replay", check=False).stdout
    assert "replayed: 2 tables" in sicanon("verify", store, "--replay", "--root", f"{bucket}/archive").stdout
    sicanon("normalize", inbox, "-o", store, "--archive", f"{bucket}/archive", "--precision", "2")
    assert [row["depth"] for row in package.read(store)] == [3.0, 6.1, 3.0, 6.1]


def test_a_large_object_goes_both_ways_in_parts(sicanon, s3, bucket):
    noise = random.Random(1)
    table = pa.table({"blob": [noise.randbytes(4096).hex() for _ in range(1200)], "depth [ft]": [10.0] * 1200})
    pq.write_table(table, content := io.BytesIO(), compression="none")
    s3.put(f"{bucket}/large.parquet", content.getvalue())
    store, plain = f"{bucket}/store", ("--compression", "none")
    with s3.proxy() as proxy:
        sicanon("normalize", f"{bucket}/large.parquet", "-o", store, *plain, env=proxy.env)
        sicanon("export", store, "-o", f"{bucket}/out.parquet", *plain, env=proxy.env)
    assert downloads(proxy, bucket).count(f"{bucket}/large.parquet") == 2
    assert [it.url for it in proxy.requests if "partNumber" in it.target].count(f"{bucket}/out.parquet") == 2
    assert pq.read_table(io.BytesIO(s3.get(f"{bucket}/out.parquet")))["blob"].to_pylist() == table["blob"].to_pylist()

    with s3.proxy(lambda request: (403, "AccessDenied") if "partNumber=2" in request.target else None) as proxy:
        done = sicanon("export", store, "-o", f"{bucket}/half.parquet", *plain, env=proxy.env, check=False)
    assert_refused(done, "access is denied")
    assert "half.parquet" not in s3.keys(bucket)
    assert b"<Upload>" not in s3.send("GET", f"{bucket.removeprefix('s3:/')}?uploads")[2]


# Stores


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


# Exports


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
    sicanon("verify", store, "--export", f"{bucket}/table.csv")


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


# Bad input


def uses_of(url):
    """A URL as an input, a store and an export. The folder `local` must be a store."""
    return [
        ("normalize", url, "-o", "other"),
        ("inspect", f"{url}/1.csv"),
        ("normalize", "1.csv", "-o", url),
        ("verify", url),
        ("show", url),
        ("export", "local", "-o", f"{url}/table.csv"),
    ]


@pytest.mark.parametrize("name", ["AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_SESSION_TOKEN"])
def test_wrong_credentials_are_named_but_not_shown(sicanon, inbox, local, name):
    for command in uses_of(inbox):
        done = sicanon(*command, env={name: "wrong-but-secret"}, check=False)
        assert_refused(done, "credentials", ["wrong-but-secret"])


def test_without_keys_no_request_is_made(sicanon, s3, inbox, local):
    with s3.proxy() as proxy:
        for command in uses_of(inbox):
            done = sicanon(*command, env=proxy.env | {"AWS_ACCESS_KEY_ID": "", "AWS_SECRET_ACCESS_KEY": ""}, check=False)
            assert_refused(done, "AWS_ACCESS_KEY_ID is not set")
    assert proxy.requests == []


def test_a_missing_bucket_is_named(sicanon, local):
    for command in uses_of("s3://absent/x"):
        assert_refused(sicanon(*command, check=False), "there is no bucket `absent`")


def test_a_prefix_with_nothing_in_it_is_no_damaged_store(sicanon, bucket):
    for command in ("verify", "show", "log"):
        assert_refused(sicanon(command, f"{bucket}/typo", check=False), f"{bucket}/typo")


@pytest.mark.parametrize(
    ("scheme", "cause"), [("gs", "`gs://` is an unknown URL scheme"), ("s3", "starts with a bucket's name")]
)
def test_a_wrong_url_is_no_folder_and_is_not_repeated(sicanon, s3, local, scheme, cause):
    url = f"{scheme}://me:hunter2@127.0.0.1:{s3.port}/x"
    for command in uses_of(url):
        assert_refused(sicanon(*command, check=False), cause, ["hunter2"])
    for command in [("run", url, "-o", "other"), ("inspect", "1.csv", "--write-pipeline", url)]:
        assert_refused(sicanon(*command, check=False), "error", ["hunter2"])
    Path("wells.yaml").write_text(PIPELINE.replace("INBOX", url))
    done = sicanon("run", "wells.yaml", "-o", "other", check=False)
    assert cause in done.stderr
    assert not Path("other/audit").exists() or "hunter2" not in repr(list(package.read("other").audit))


def test_a_pipeline_is_not_written_to_a_url(sicanon, bucket, inbox):
    done = sicanon("inspect", f"{inbox}/1.csv", "--write-pipeline", f"{bucket}/wells.yaml", check=False)
    assert done.returncode == 2


def test_nothing_is_written_over_other_objects(sicanon, s3, bucket, inbox, store):
    before = s3.contents(bucket)
    for command, cause in [
        (("normalize", inbox, "-o", inbox), "is not a store"),
        (("normalize", inbox, "-o", f"{inbox}/1.csv"), f"{inbox}/1.csv"),
        (("export", store, "-o", f"{inbox}/1.csv"), "would be lost"),
        (("export", store, "-o", f"{store}/audit/9.parquet"), "the store's own files"),
        (("export", store, "-o", f"{inbox}/", "--format", "csv"), "folder"),
        (("export", store, "-o", bucket, "--format", "csv"), "folder"),
    ]:
        assert_refused(sicanon(*command, check=False), cause)
    assert s3.contents(bucket) == before


def ignore_the_condition(request):
    request.headers.pop("if-none-match", None)


def refuse_the_condition(request):
    return (501, "NotImplemented") if "if-none-match" in request.headers else None


@pytest.mark.parametrize("meddle", [ignore_the_condition, refuse_the_condition])
def test_a_server_without_conditional_puts_gets_no_commit(sicanon, s3, bucket, inbox, store, meddle):
    with s3.proxy(meddle) as proxy:
        for output in (store, f"{bucket}/new"):
            done = sicanon("normalize", inbox, "-o", output, env=proxy.env, check=False)
            assert_refused(done, "lacks conditional puts")
        sicanon("verify", store, env=proxy.env)
    assert not any(request.is_commit for request in proxy.requests)
    sicanon("normalize", inbox, "-o", f"{bucket}/new")


# Mishaps


def test_a_busy_server_is_asked_again(sicanon, s3, bucket, inbox):
    seen = set()

    def busy_at_first(request):
        if (request.method, request.target) not in seen:
            seen.add((request.method, request.target))
            return 503, "SlowDown"

    with s3.proxy(busy_at_first) as proxy:
        sicanon("normalize", inbox, "-o", f"{bucket}/store", env=proxy.env)
    assert ids(f"{bucket}/store") == ["a1", "b1", "a2", "b2"]


def test_a_server_that_stays_busy_is_named(sicanon, s3, store):
    with s3.proxy(lambda _: (503, "SlowDown")) as proxy:
        assert_refused(sicanon("verify", store, env=proxy.env, check=False), "SlowDown")


def test_a_download_that_fails_is_no_damage(sicanon, s3, inbox, store):
    for folder in (f"{store}/objects/", f"{store}/audit/", f"{inbox}/"):
        with s3.proxy(lambda it, folder=folder: (403, "AccessDenied") if it.url.startswith(folder) else None) as proxy:
            assert_refused(sicanon("verify", store, "--replay", env=proxy.env, check=False), "access is denied")


@pytest.mark.parametrize("lasts", [False, True], ids=["once", "for good"])
@pytest.mark.parametrize("cut", [CUT_BEFORE, CUT_AFTER], ids=["request", "answer"])
def test_a_connection_cut_at_any_request_loses_nothing(sicanon, s3, bucket, inbox, store, cut, lasts):
    first_night, old, new = s3.contents(store), ["a1", "b1", "a2", "b2"], ["a1", "b1", "a4", "b4", "a3", "b3"]
    s3.put(f"{inbox}/2.csv", night(4))
    s3.put(f"{inbox}/3.csv", night(3))
    with s3.proxy() as whole:
        sicanon("normalize", inbox, "-o", store, env=whole.env)
    assert whole.requests[-1].is_commit

    def cut_at(number):
        def meddle(request):
            if request.number == number:
                return cut
            return CUT_BEFORE if lasts and request.number > number else None

        copy = f"{bucket}/copy-{number}"
        for key, content in first_night.items():
            s3.put(f"{copy}/{key}", content)
        with s3.proxy(meddle) as proxy:
            done = sicanon("normalize", inbox, "-o", copy, env=proxy.env, check=False)
        if lasts:
            assert_refused(done, "error")
        else:
            assert done.returncode == 0, (proxy.requests[number], done.stderr)
        package.verify(copy)
        is_committed = not lasts or (cut == CUT_AFTER and proxy.requests[number].is_commit)
        assert ids(copy) == (new if is_committed else old)
        assert len(s3.keys(f"{copy}/audit")) == 1 + is_committed
        if lasts:
            sicanon("normalize", inbox, "-o", copy)
            package.verify(copy)
            assert ids(copy) == new

    # They mostly wait between their retries.
    with ThreadPoolExecutor(len(whole.requests)) as pool:
        list(pool.map(cut_at, range(len(whole.requests))))


@pytest.mark.parametrize("name", ["store", "new"])
def test_of_two_rivals_one_loses_cleanly(sicanon, s3, bucket, store, name):
    store, before = f"{bucket}/{name}", ids(store) if name == "store" else []
    both_are_ready = threading.Barrier(2, timeout=60)

    def hold_the_commit(request):
        if request.is_commit:
            both_are_ready.wait()

    def write(number, env=None):
        Path(f"{number}.csv").write_text(night(number))
        return sicanon("normalize", f"{number}.csv", "-o", store, env=env, check=False)

    with s3.proxy(hold_the_commit) as proxy, ThreadPoolExecutor(2) as pool:
        done = dict(zip((7, 8), pool.map(write, (7, 8), [proxy.env] * 2), strict=True))
    winner, loser = sorted(done, key=lambda number: done[number].returncode)
    assert (done[winner].returncode, done[loser].returncode) == (0, 1)
    assert "another writer has committed" in done[loser].stderr
    assert ids(store) == [*before, f"a{winner}", f"b{winner}"]
    sicanon("verify", store, "--replay")
    assert write(loser).returncode == 0
    assert ids(store) == [*before, f"a{winner}", f"b{winner}", f"a{loser}", f"b{loser}"]


def test_a_writer_whose_objects_were_swept_does_not_commit(sicanon, s3, inbox, store):
    def prune_first(request):
        if request.is_commit:
            sicanon("prune", store, "--older-than", "0 s")

    s3.put(f"{inbox}/3.csv", night(3))
    with s3.proxy(prune_first) as proxy:
        done = sicanon("normalize", inbox, "-o", store, env=proxy.env, check=False)
    assert "another writer has committed" in done.stderr
    assert "2 runs and 2 files" in sicanon("verify", store).stdout
