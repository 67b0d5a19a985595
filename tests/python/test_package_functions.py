"""The package's functions beside the commands of the same names, and in a notebook. The tables are invented."""

import json
import warnings
from dataclasses import asdict
from datetime import UTC, datetime, timedelta, timezone
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pytest

import sicanon as package

pytestmark = pytest.mark.filterwarnings("error::sicanon.SicanonWarning")

HEADER = "time,site,L [ft],T [°C]\n"
PIPELINE = {
    "columns": {"time": {"type": "timestamp"}, "site": {"type": "text"}, "L": {"unit": "m"}, "T": {"unit": "K"}},
    "sources": [{"name": "log", "path": "in/*.csv", "expect": {"column": "time", "within": "1 day"}}],
    "aggregate": {"sites": {"by": ["site"], "values": {"total": "sum(L)"}}},
}


def write(name, rows):
    Path("in", name).write_text(HEADER + rows, encoding="utf-8")


@pytest.fixture(autouse=True)
def store(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in").mkdir()
    write("1.csv", "2025-01-01T00:00:00Z,n,10,20\n2025-01-01T12:00:00Z,s,20,25\n")
    package.run(PIPELINE, "store")
    write("2.csv", "2025-01-02T00:00:00Z,n,30,30\n")
    package.run(PIPELINE, "store")


def test_inspect_tells_how_a_file_is_read_and_writes_a_pipeline():
    found = package.inspect("in/1.csv", {"L": "in"}, write_pipeline="p.yaml")
    assert (found.format, found.rows, found.rejected) == ("csv", 2, 0)
    assert [(it["source_unit"], it["unit"]) for it in found.columns[2:]] == [("in", "m"), ("°C", "K")]
    assert [row["L"] for row in package.run("p.yaml", "other")] == [0.254, 0.508]


def test_show_chooses_rows_columns_units_and_runs():
    shown = package.show("store", column="L", where="T > 295 [K]", row=2, units={"L": "cm"})
    assert (list(shown), shown.units) == ([{"L": 914.4}], {"L": "cm"})
    assert [row["total"] for row in package.show("store", table="sites")] == [12.192, 6.096]
    assert (len(package.show("store", run=1)), len(package.show("store", rejects=True))) == (2, 0)
    assert package.show("store", source_files=True).to_polars()["source_file"][-1] == "in/2.csv"


@pytest.mark.parametrize("ending", ["csv", "parquet", "ecsv", "xlsx", "tex", "md"])
def test_export_writes_what_the_command_writes(ending, sicanon):
    Path("cli").mkdir()
    done = package.export("store", Path(f"t.{ending}"), column=["site", "L"], units={"L": "ft"}, row="1,3")
    sicanon("export", "store", "-o", f"cli/t.{ending}", "--column=site", "--column=L", "--unit=L=ft", "--row=1,3")
    assert (done.rows, done.head) == (2, package.verify("store").head)
    assert Path(done.path).read_bytes() == Path(f"cli/t.{ending}").read_bytes()


def test_an_export_is_verified_and_a_delta_table_has_versions():
    package.export("store", "t.csv")
    assert package.verify("store", export="t.csv")
    Path("t.csv").write_text(Path("t.csv").read_text(encoding="utf-8").replace("3.048", "3.049"), encoding="utf-8")
    assert not package.verify("store", export="t.csv", check=False)
    twice = [package.export("store", "lake", format="delta") for _ in range(2)]
    assert [(it.version, it.is_unchanged) for it in twice] == [(0, False), (0, True)]


def test_plot_draws_what_the_command_draws(sicanon):
    figure = package.plot("store", x="T", y="L", by="site", units={"L": "ft"}, to="one.svg")
    sicanon("plot", "store", "-x", "T", "-y", "L", "--by=site", "--unit=L=ft", "-o", "two.svg")
    assert figure._repr_svg_() == Path("one.svg").read_text("utf-8") == Path("two.svg").read_text("utf-8")
    assert (figure.rows, ElementTree.fromstring(figure.svg).tag) == (3, "{http://www.w3.org/2000/svg}svg")


def test_report_verifies_and_says_so_of_a_damaged_store():
    report = package.report("store", "r.html")
    assert report.verification and report.html == Path("r.html").read_text(encoding="utf-8")
    next(Path("store/data").iterdir()).unlink()
    assert not package.report("store").verification


def test_status_is_false_once_a_source_is_overdue():
    status = package.status("store", now=datetime(2025, 1, 2, 23, tzinfo=UTC))
    (source,) = status.sources
    assert status and (source.files, source.rows, source.last_file) == (2, 3, "in/2.csv")
    assert (source.last_time, status.last_run.outcome) == ("2025-01-02T00:00:00Z", "committed")
    assert not package.status("store", now=datetime(2025, 1, 2, 23, tzinfo=timezone(timedelta(hours=-2))))
    assert not package.status("store", now="2025-01-04T00:00:00Z") and not package.status("store")


def test_log_and_openlineage_have_all_that_the_command_prints(sicanon):
    assert [asdict(run) for run in package.log("store")] == json.loads(sicanon("log", "store", "--json").stdout)
    assert [[it.run for it in package.log("store", **one)] for one in ({"run": 1}, {"last": 1})] == [[1], [2]]
    assert package.openlineage("store") == json.loads(sicanon("log", "store", "--openlineage").stdout)
    event = package.openlineage("store", run=1, start=True, namespace="lab")
    assert (event["eventType"], event["job"]["namespace"]) == ("START", "lab")


def test_withdraw_and_prune_are_runs():
    done = package.withdraw("store", Path("in/1.csv"), "on the bench")
    assert (done.run, done.withdrawn) == (3, ["in/1.csv"])
    result = package.run(PIPELINE, "store")
    assert [row["total"] for row in result.aggregates["sites"]] == [9.144]
    assert "withdrawn" in result.sources[0].reason
    assert package.prune("store", "90 day").pruned == []
    size = sum(path.stat().st_size for path in Path("store/superseded").iterdir())
    pruning = package.prune("store", timedelta(0))
    assert (pruning.bytes, list(Path("store").glob("superseded/*"))) == (size, [])
    assert package.verify("store", head=pruning.head)


def test_a_dry_run_foresees_and_writes_nothing():
    head = package.verify("store").head
    Path("in/1.csv").rename("in/0.csv")
    write("2.csv", "2025-01-02T00:00:00Z,n,31,30\n")
    write("3.csv", "2025-01-03T00:00:00Z,n,40,30\n")
    forecast = package.dry_run(PIPELINE, "store")
    fates = (forecast.moved, forecast.replaced, forecast.read)
    assert [[file.source for file in files] for files in fates] == [["in/0.csv"], ["in/2.csv"], ["in/3.csv"]]
    assert len(package.dry_normalize("in", store="new").read) == 3
    assert (package.verify("store").head, Path("new").exists()) == (head, False)


def test_units_are_looked_up():
    fahrenheit = package.units.show("°F")
    assert (fahrenheit.exact_scale, fahrenheit.offset) == ("5/9", pytest.approx(459.67 * 5 / 9, rel=1e-15))
    assert package.units.show("kN*m").dimension == [1, 2, -2, 0, 0, 0, 0]
    assert [unit.scale for unit in package.units.search("furlong")] == [201.168]
    assert [it.si_unit for it in package.units.quantities("Seebeck")] == ["V/K"]
    assert package.units.check("10 kg") and not package.units.check("10kg")
    assert package.units.show("[ft_i]", dialect="ucum").scale == 0.3048
    Path("units.yaml").write_text("units: [{name: stride, is: 50 cm}]\n")
    assert package.units.show("stride", registry="units.yaml").scale == 0.5


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data


def test_text_stays_text_in_a_notebook():
    warnings.simplefilter("ignore", package.SicanonWarning)
    text = "<u>$a&amp;$'"
    Path(f"{text}.csv").write_text(f"{text},L [m],x [{text}]\n{text},1,1\nb,2,2\nc,3,3\nd,{text},4\n")
    result = package.normalize(f"{text}.csv", store="odd")
    shown = [
        result,
        result.rejects,
        package.show("odd"),
        package.inspect(f"{text}.csv"),
        package.status("odd"),
        package.dry_normalize(f"{text}.csv", store="new"),
        package.export("odd", f"{text}.md"),
    ]
    for one in shown:
        page = Page(one._repr_html_())
        assert text in page.text and text in repr(one)
        assert {tag for tag, _ in page.tags} <= {"div", "p", "table", "thead", "tbody", "tr", "th", "td"}
        assert "mathjax_ignore" in page.tags[0][1]["class"]
    report = package.report("odd")
    ((tag, attributes),) = Page(report._repr_html_()).tags
    assert (tag, attributes["srcdoc"], attributes["sandbox"]) == ("iframe", report.html, None)
    assert "u" not in dict(Page(report.html).tags)
    figure = package.plot("odd", x="L", y="L", by=text, title=text)
    assert text in ElementTree.fromstring(figure._repr_svg_()).itertext()


def test_long_wide_and_empty_tables_show_briefly():
    wide = package.normalize({f"c{number} [m]": [1.0] * 1000 for number in range(100)})
    assert repr(wide).startswith("1000 rows, 100 columns") and len(wide._repr_html_()) < 3000
    assert repr(package.show("store", where="L > 1 [km]")).startswith("0 rows")
    assert [line.split()[0] for line in repr(package.log("store")).splitlines()] == ["runs", "run", "1", "2"]
