"""Busy servers, cut connections and rival writers."""

import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from s3_server import CUT_AFTER, CUT_BEFORE
from s3_stores import assert_refused, ids, night

import sicanon as package

pytestmark = pytest.mark.filterwarnings("ignore::sicanon.SicanonWarning")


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
