"""A wrong call raises a typed exception that names the argument, and no flag of the command line."""

import contextlib
import re
import shutil
from pathlib import Path

import polars as pl
import pytest

import sicanon as s
from sicanon import FileError, PipelineError, StoreError, UnitError, UsageError

pytestmark = pytest.mark.filterwarnings("ignore::sicanon.SicanonWarning")

FLAG = re.compile(r"(?<![\w-])--[a-z]")
FRAME = pl.DataFrame({"site": ["n", "s"], "L [ft]": [1.0, 2.0]})
PIPELINE = {
    "columns": {"site": {"type": "text"}, "L": {"unit": "m"}},
    "sources": [{"name": "log", "path": "log.csv"}],
    "aggregate": {"sites": {"by": ["site"], "values": ["L"]}},
}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("errors")
    with contextlib.chdir(folder):
        FRAME.write_csv("log.csv")
        s.run(PIPELINE, "s")
    return folder


@pytest.fixture(autouse=True)
def store(made, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(made, tmp_path / "copy"))


CALLS = [
    (lambda: s.export("s", "t.xyz"), UsageError, "`format"),
    (lambda: s.export("s", "t.csv", format="doc"), UsageError, "`format"),
    (lambda: s.export("s", "t.csv", caption="c"), UsageError, "`caption"),
    (lambda: s.export("s", "t.csv", column="x"), UsageError, "`column"),
    (lambda: s.export("s", "t.csv", row=0), UsageError, "`row"),
    (lambda: s.export("s", "t.csv", where="L >"), UsageError, "`where"),
    (lambda: s.export("s", "t.csv", units={"x": "m"}), UsageError, "`units"),
    (lambda: s.export("s", "t.csv", units={"L": "s"}), UnitError, '"L"'),
    (lambda: s.export("s", "t.csv", units="ft"), TypeError, "units"),
    (lambda: s.export("s", "t.csv", unrounded=True), UsageError, "`profile"),
    (lambda: s.export("s", "t.csv", table="sites", rejects=True), UsageError, "`rejects"),
    (lambda: s.export("s", "t.csv", table="sites", source_files=True), UsageError, "`source_files"),
    (lambda: s.export("s", "t.csv", run=-1), UsageError, "`run"),
    (lambda: s.export("s", "t.csv", colour=1), TypeError, "colour"),
    (lambda: s.export("s", "t.zip"), UsageError, "`license"),
    (lambda: s.export("s", None), TypeError, "^to "),
    (lambda: s.export(None, "t.csv"), TypeError, "^store "),
    (lambda: s.export("absent", "t.csv"), FileError, "store absent"),
    (lambda: s.show("s", profile="x"), UsageError, "profile"),
    (lambda: s.show("s", run=9), UsageError, "run 9"),
    (lambda: s.show(s.read("s")), TypeError, "^store "),
    (lambda: s.plot("s", x="L"), UsageError, "`y"),
    (lambda: s.plot("s", x="L", y="site"), UsageError, "`y"),
    (lambda: s.plot("s", x="L", y="L", fit=99), UsageError, "`fit"),
    (lambda: s.plot("s", x="L", y="L", errors="x"), UsageError, "`errors"),
    (lambda: s.plot("s", "x"), PipelineError, "no plot `x`"),
    (lambda: s.report("s", 3), TypeError, "^to "),
    (lambda: s.diff("s", None), TypeError, "^second "),
    (lambda: s.diff("s", "s", key="x"), UsageError, "`key"),
    (lambda: s.diff("s", "s", factor=0), UsageError, "`factor"),
    (lambda: s.diff("s", "s", factor=float("nan")), UsageError, "`factor"),
    (lambda: s.diff("s", "s", table="x"), UsageError, "sites"),
    (lambda: s.diff("s@9", "s"), UsageError, "run 9"),
    (lambda: s.log("s", run="x"), UsageError, "`run"),
    (lambda: s.log("s", last=-1), UsageError, "`last"),
    (lambda: s.openlineage("s", run=9), UsageError, "run 9"),
    (lambda: s.status("s", now="yesterday"), UsageError, "`now"),
    (lambda: s.withdraw("s", [], "why"), UsageError, "`files"),
    (lambda: s.withdraw("s", "x.csv", "why"), UsageError, "x.csv"),
    (lambda: s.withdraw("s", "log.csv", ""), UsageError, "reason"),
    (lambda: s.prune("s", "soon"), UsageError, "`older_than"),
    (lambda: s.prune("s", 90), TypeError, "^older_than "),
    (lambda: s.explain("s", 3, 1), TypeError, "^column "),
    (lambda: s.explain("s", "L", 9, table="sites"), UsageError, "row 9"),
    (lambda: s.explain("s", "x", 1, table="sites"), UsageError, "no column .x"),
    (lambda: s.explain("s", "L", 1, table="sites", aggregate="sites"), UsageError, "`table"),
    (lambda: s.verify("s", head="x"), UsageError, "`head"),
    (lambda: s.verify("s", max_size=-1), UsageError, "`max_size"),
    (lambda: (Path("log.csv").unlink(), s.verify("s", replay=True)), StoreError, "`root"),
    (lambda: s.inspect(FRAME), TypeError, "^file "),
    (lambda: s.inspect("log.csv", header_line=0), UsageError, "`header_rows"),
    (lambda: s.inspect("log.csv", write_pipeline="log.csv"), FileError, "log.csv"),
    (lambda: s.run(PIPELINE, None), TypeError, "^store "),
    (lambda: s.run([PIPELINE], "t"), TypeError, "^pipeline "),
    (lambda: s.run(PIPELINE, "t", FRAME), TypeError, "^frames "),
    (lambda: s.run(PIPELINE, "t", {"log": "log.csv"}), TypeError, "^frames"),
    (lambda: s.run(PIPELINE, "t", {"x": FRAME}), PipelineError, "frame is for `x`"),
    (lambda: s.run({**PIPELINE, "sources": [{"name": "log", "path": FRAME}]}, "t"), UsageError, "`frames"),
    (lambda: s.run({**PIPELINE, "sources": [{"name": "log"}]}, "t"), PipelineError, "or a frame"),
    (lambda: s.run({**PIPELINE, "colums": {}}, "t"), PipelineError, "`columns`"),
    (lambda: s.run({}, "t"), PipelineError, "columns|sources"),
    (lambda: s.run(PIPELINE, "t", threads=0), UsageError, "`threads"),
    (lambda: s.run(PIPELINE, "t", memory="lots"), UsageError, "`memory"),
    (lambda: s.dry_normalize(FRAME, store="t"), TypeError, "^paths "),
    (lambda: s.units.show(3), TypeError, "^spelling "),
    (lambda: s.units.show("blorp"), UnitError, "`registry"),
    (lambda: s.units.check("kg", quantity="blorp"), UnitError, "quantity"),
]


@pytest.mark.parametrize(("call", "kind", "said"), CALLS, ids=[said for *_, said in CALLS])
def test_a_wrong_call(call, kind, said):
    with pytest.raises(kind, match=said) as caught:
        call()
    assert not FLAG.search(str(caught.value))


def test_warnings_and_notes_name_no_flag():
    FRAME.head(1).write_csv("log.csv")
    told = list(s.run(PIPELINE, "s").notices)
    Path("copy.csv").write_text(Path("log.csv").read_text())
    told += s.run({**PIPELINE, "sources": [{"name": "log", "path": "*.csv"}]}, "s").notices
    told += s.run({**PIPELINE, "sources": [{"name": "other"}]}, "s", {"other": FRAME}).notices
    s.run(PIPELINE, "t")
    Path("log.csv").unlink()
    told += [*s.verify("t").not_checked, s.explain("t", "L", 1), *s.explain("t", "L", 1)["notes"]]
    assert len(told) > 6 and [str(one) for one in told if FLAG.search(str(one))] == []
