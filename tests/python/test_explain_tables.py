"""`explain` on the cells of tables. The data is invented, and each sensitivity is a derivative worked out on paper."""

import json
import math

import pytest

import sicanon as package

pytestmark = pytest.mark.filterwarnings("ignore::sicanon.SicanonWarning")

LOG = """site,t [s],L [cm],L_u [cm]
n,0,100,10
n,2,300,20
n,4,800,40
s,0,500,30
s,4,700,10
s,6,,
"""
MEANS = {"aggregate": {"by": ["site"], "values": ["L"], "method": "mean"}}
FORMULAS = {
    "total": "sum(L)",
    "peak": "max(L)",
    "middle": "median(L)",
    "when": "at_max(t, L)",
    "area": "integral(L, t)",
    "spread": "std(L)",
    "start": "first(L)",
    "rows": "count()",
    "half": "total / 2",
}
SERIES = {"step": "L - previous(L)", "gain": "L - first(L)", "swept": "cumulative(L)"}
STEPS = {
    "filtered": [{"where": "L > 4 [m]"}],
    "derived": [{"derive": {"square": "L^2", "wide": {"formula": "2 * L", "coverage": "95 %"}}}],
    "formulas": [{"aggregate": {"by": ["site"], "values": FORMULAS}}],
    "joined": [{"join": {"with": "formulas", "by": ["site"]}}, {"derive": {"share": "L / total"}}],
    "series": [{"series": {"by": ["site"], "along": "t", "derive": SERIES}}],
    "grid": [{"resample": {"by": ["site"], "along": "t", "every": "1 s"}}],
    "line": [{"fit": {"by": ["site"], "y": "L", "x": "t", "degree": 1}}],
    "flagged": [{"flag": {"by": ["site"], "along": "t", "columns": {"L": {"fail": ["0 m", "6 m"]}}}}],
    "last": [{"unique": {"by": ["site"], "keep": "last"}}],
    "sorted": [{"sort": [{"column": "L", "descending": True}]}],
    "chosen": [{"select": ["L"]}],
}
PIPELINE = {
    "columns": {"site": {"type": "text"}, "t": {"unit": "s"}, "L": {"unit": "m"}},
    "sources": [{"name": "log", "path": "log.csv"}],
    "aggregate": {"means": MEANS["aggregate"], "bins": {"by": [{"column": "t", "bin": "10 s"}], "values": ["L"]}},
    "tables": {
        **{name: {"steps": steps} for name, steps in STEPS.items()},
        "overall": {"from": "means", "steps": [{"aggregate": {"values": {"both": "sum(L)"}}}]},
    },
}


def make(folder, text=LOG, pipeline=PIPELINE):
    (folder / "log.csv").write_text(text)
    (folder / "p.yaml").write_text(json.dumps(pipeline))
    package.run(folder / "p.yaml", folder / "store")
    return folder / "store"


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    return make(tmp_path_factory.mktemp("tables"))


def slopes(explanation, column="L"):
    cells = explanation["trail"]["cells"]
    return {
        it["cell"]["row"]: it["sensitivity"] for it in cells if it["cell"]["column"] == column and it["sensitivity"]
    }


@pytest.mark.parametrize(
    ("table", "column", "row", "value", "expected"),
    [
        ("means", "L", 1, 4, {1: 1 / 3, 2: 1 / 3, 3: 1 / 3}),
        ("means", "L", 2, 6, {4: 0.5, 5: 0.5}),
        ("overall", "both", 1, 10, {1: 1 / 3, 2: 1 / 3, 3: 1 / 3, 4: 0.5, 5: 0.5}),
        ("filtered", "L", 2, 5, {4: 1}),
        ("derived", "square", 2, 9, {2: 6}),
        ("formulas", "total", 1, 12, {1: 1, 2: 1, 3: 1}),
        ("formulas", "half", 2, 6, {4: 0.5, 5: 0.5}),
        ("formulas", "peak", 1, 8, {3: 1}),
        ("formulas", "middle", 1, 3, {2: 1}),
        ("formulas", "middle", 2, 6, {4: 0.5, 5: 0.5}),
        ("formulas", "start", 2, 5, {4: 1}),
        ("formulas", "area", 1, 15, {1: 1, 2: 2, 3: 1}),
        ("formulas", "spread", 1, 13**0.5, {1: -1.5 / 13**0.5, 2: -0.5 / 13**0.5, 3: 2 / 13**0.5}),
        ("joined", "total", 4, 12, {4: 1, 5: 1}),
        ("joined", "share", 4, 5 / 12, {4: 7 / 144, 5: -5 / 144}),
        ("series", "step", 3, 5, {2: -1, 3: 1}),
        ("series", "gain", 3, 7, {1: -1, 3: 1}),
        ("series", "swept", 3, 15, {1: 1, 2: 2, 3: 1}),
        ("grid", "L", 7, 5.5, {4: 0.75, 5: 0.25}),
        ("line", "c1", 2, 0.5, {4: -0.25, 5: 0.25}),
        ("flagged", "L", 3, 8, {3: 1}),
        ("last", "L", 1, 8, {3: 1}),
        ("sorted", "L", 2, 7, {5: 1}),
        ("chosen", "L", 4, 5, {4: 1}),
    ],
)
def test_a_cell_is_traced_with_its_derivatives(store, table, column, row, value, expected):
    found = package.explain(store, column, row, table=table)
    assert (found["value"], found["notes"]) == (pytest.approx(value, rel=1e-11), [])
    assert slopes(found) == pytest.approx(expected, rel=1e-9)
    u = {1: 0.1, 2: 0.2, 3: 0.4, 4: 0.3, 5: 0.1}
    shifts = sorted((abs(slope) * u[row] for row, slope in expected.items()), reverse=True)
    assert [it["contribution"] for it in found["trail"]["cells"][: len(shifts)]] == pytest.approx(shifts, rel=1e-9)
    # The errors of the rows are independent.
    assert found["u"] is None or found["u"] == pytest.approx(math.hypot(*shifts), rel=1e-9)


def test_a_weighted_fit_gives_the_derivatives_of_least_squares(store):
    times, weights = [0, 2, 4], [1 / u**2 for u in (0.1, 0.2, 0.4)]
    centre = sum(w * t for w, t in zip(weights, times, strict=True)) / sum(weights)
    moments = [w * (t - centre) for w, t in zip(weights, times, strict=True)]
    scale = sum(moment * t for moment, t in zip(moments, times, strict=True))
    expected = {row: moment / scale for row, moment in enumerate(moments, 1)}
    assert slopes(package.explain(store, "c1", 1, table="line")) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("table", [*PIPELINE["aggregate"], *PIPELINE["tables"]])
def test_every_column_is_explained_as_it_is_stored(store, table):
    rows = list(package.read(store).aggregates[table])
    for column in rows[-1]:
        found = package.explain(store, column, len(rows), table=table)
        stored = rows[-1][found["column"]]
        assert stored in (found["value"], found["stored"]), column
        assert not any("now give" in note for note in found["notes"]), column
        assert found["column"] == column or f"`{column}` belongs to" in found["notes"][0]


def test_texts_flags_and_picked_values_name_their_cells(store):
    def cells(table, column, row):
        found = package.explain(store, column, row, table=table)["trail"]["cells"]
        return [(it["cell"]["column"], it["cell"]["row"]) for it in found]

    assert cells("sorted", "site", 2) == [("site", 5)]
    assert cells("formulas", "when", 1) == [("t", 3)]
    assert ("L", 3) in cells("flagged", "L_qc", 3)


def test_the_text_has_the_steps_and_the_source_cells_by_their_weight(store, sicanon):
    lines = sicanon("explain", store, "--table", "overall", "--column", "both", "--row", 1).stdout.splitlines()
    assert lines[0].startswith("both = 10") and lines[0].endswith("m, in row 1 of `overall`")
    steps = [line for line in lines if line.startswith("  step")]
    assert [line.rsplit(", from ")[-1] for line in steps] == ["6 rows to 2", "2 rows to 1"]
    first = next(line for line in lines if line.startswith("  cell"))
    assert first.endswith('(sensitivity 0.5, contributes 0.15), from log.csv, row 4, line 5, column "L [cm]": "500"')
    assert lines == str(package.explain(store, "both", 1, aggregate="overall")).splitlines()


@pytest.mark.parametrize("values", [["L"], {"L": "sum(L)"}])
def test_of_many_cells_those_that_contribute_most_are_listed(tmp_path, values):
    # The uncertainties are 1 to 300 in a scattered order.
    text = "site,t [s],L [m],L_u [m]\n" + "".join(f"n,{row},5,{row * 7 % 300 + 1}\n" for row in range(300))
    pipeline = {**PIPELINE, "tables": {}, "aggregate": {"all": {"by": ["site"], "values": values, "method": "mean"}}}
    trail = package.explain(make(tmp_path, text, pipeline), "L", 1, table="all")["trail"]
    assert ([it["cell"]["u"] for it in trail["cells"]], trail["has_more_cells"]) == (list(range(300, 236, -1)), True)


def test_rows_of_earlier_nights_and_of_inputs_that_left_are_traced(tmp_path):
    pipeline = {**PIPELINE, "tables": {}, "sources": [{"name": "log", "path": "*.csv"}]}
    store = make(tmp_path, "site,t [s],L [m],L_u [m]\nn,0,1,0.5\n", pipeline)
    (tmp_path / "log.csv").unlink()
    (tmp_path / "next.csv").write_text("site,t [s],L [m],L_u [m]\nn,1,3,0.1\n")
    package.run(tmp_path / "p.yaml", store)
    found = package.explain(store, "L", 1, table="means")
    origins = [it["cell"]["origin"] for it in found["trail"]["cells"]]
    assert [(it["source"], it["text"]) for it in origins] == [("log.csv", None), ("next.csv", "3")]
    package.withdraw(store, "log.csv", "on the bench")
    assert slopes(package.explain(store, "L", 1, table="means")) == {1: 1}
