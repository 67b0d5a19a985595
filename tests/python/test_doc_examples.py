"""Runs the `pycon` examples of the Python and Spark pages, and those in docstrings."""

import doctest
import re
import shutil
from pathlib import Path

import pytest

import sicanon

PROJECT = Path(__file__).resolve().parents[2]

pytestmark = pytest.mark.filterwarnings("ignore::sicanon.SicanonWarning")


@pytest.fixture(autouse=True)
def checkout(tmp_path, monkeypatch):
    for folder in ("fixtures", "pipelines"):
        shutil.copytree(PROJECT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)


def run_page(name, **given):
    blocks = re.findall(r"```pycon\n(.*?)```", (PROJECT / "docs" / name).read_text(encoding="utf-8"), re.DOTALL)
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks), given, name, name, 0)
    failed, attempted = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS).run(examples)
    assert attempted and not failed


def test_the_python_page():
    run_page("python.md")


def test_the_spark_page(spark):
    run_page("spark.md", spark=spark)


@pytest.mark.parametrize("module", [sicanon, sicanon._convert, sicanon.units])
def test_docstrings(module):
    failed, attempted = doctest.testmod(module)
    assert attempted and not failed
