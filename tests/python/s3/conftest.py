"""The fixtures of the tests of S3."""

from pathlib import Path

import pytest
from s3_stores import night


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
