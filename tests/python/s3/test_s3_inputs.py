"""Inputs on a real S3 server, on loopback."""

import io
import random
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from s3_stores import PIPELINE, assert_refused, downloads, ids, names_read, night

import sicanon as package

pytestmark = pytest.mark.filterwarnings("ignore::sicanon.SicanonWarning")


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
