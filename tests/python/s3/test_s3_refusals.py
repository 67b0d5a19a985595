"""Wrong credentials, buckets, URLs and servers."""

from pathlib import Path

import pytest
from s3_stores import PIPELINE, assert_refused

import sicanon as package

pytestmark = pytest.mark.filterwarnings("ignore::sicanon.SicanonWarning")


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
            done = sicanon(
                *command, env=proxy.env | {"AWS_ACCESS_KEY_ID": "", "AWS_SECRET_ACCESS_KEY": ""}, check=False
            )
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
