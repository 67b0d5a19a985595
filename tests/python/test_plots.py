"""Plots, read as a person reads them: each mark against the ticks of its axes. The tables are invented."""

import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from numpy.testing import assert_allclose

PROJECT = Path(__file__).resolve().parents[2]
SVG = "{http://www.w3.org/2000/svg}"
MARKUP = "<script>a()</script>&lt;]]>"
LINE = "x [m],y [s],y_u [s]\n3,30,3\n1,10,1\n2,25,2\n"


class Figure:
    def __init__(self, svg, remarks=""):
        self.svg, self.remarks, self.root = svg, remarks, ElementTree.fromstring(svg)
        self.page = self.root.find(f"{SVG}g")
        self.texts = [text.text for text in self.root.iter(f"{SVG}text")]
        self.paths = self.page.find(f"{SVG}svg").findall(f"{SVG}path")
        assert not re.search(r"NaN|\binf\b", svg)

    def ticks(self, axis):
        """Each tick's text, with its place in pixels."""
        plain = [text for text in self.page.findall(f"{SVG}text") if not text.get("font-size")]
        if axis == "x":
            return {it.text: float(it.get("x")) for it in plain if it.get("text-anchor") == "middle"}
        return {it.text: float(it.get("y")) - 4.5 for it in plain if it.get("text-anchor") == "end"}

    def along(self, axis, pixels, is_log=False):
        ticks = self.ticks(axis)
        values = np.array([float(text.replace("−", "-")) for text in ticks])
        found = np.polyval(np.polyfit(list(ticks.values()), np.log10(values) if is_log else values, 1), pixels)
        return 10**found if is_log else found

    def values(self, path, log=""):
        x, y = pixels(path).T
        return np.column_stack([self.along("x", x, "x" in log), self.along("y", y, "y" in log)])

    def drawn(self, kind):
        return [path for path in self.paths if kind_of(path) == kind]


def pixels(path):
    return np.array(re.findall(r"[ML](-?[\d.]+) (-?[\d.]+)", path.get("d")), float)


def kind_of(path):
    steps = path.get("d")
    signs = {
        "band": path.get("fill-opacity"),
        "fit": path.get("stroke-dasharray"),
        "dots": path.get("stroke-linecap"),
        "suspect": path.get("fill") == "#fff",
        "points": path.get("fill") != "none",
        "failed": "l7 7" in steps,
        "limit": "h8" in steps,
        "bars": "h5" in steps,
        "line": True,
    }
    return next(kind for kind, holds in signs.items() if holds)


def csv(header, *columns):
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


@pytest.fixture
def store(sicanon, tmp_path):
    def make(table, pipeline=None):
        (tmp_path / "a.csv").write_text(table, encoding="utf-8")
        (tmp_path / "p.yaml").write_text(f"sources: [{{name: a, path: a.csv}}]\n{pipeline}", encoding="utf-8")
        sicanon(*(["run", "p.yaml"] if pipeline else ["normalize", "a.csv"]), "-o", "store", cwd=tmp_path)

    return make


@pytest.fixture
def plot(sicanon, tmp_path):
    def draw(*flags, x="x", y="y"):
        done = sicanon("plot", "store", "-x", x, "-y", y, *flags, "-o", "-", cwd=tmp_path)
        return Figure(done.stdout, done.stderr)

    return draw


def test_points_and_bars_lie_at_their_values(store, plot):
    store(LINE)
    figure = plot()
    [points], [bars] = figure.drawn("points"), figure.drawn("bars")
    assert_allclose(figure.values(points), [[3, 30], [1, 10], [2, 25]], atol=0.02)
    assert_allclose(figure.values(bars)[:, 1], [27, 33, 9, 11, 23, 27], atol=0.02)
    assert {"x (m)", "y (s)", "bars: ±1 standard uncertainty"} <= set(figure.texts)
    assert [kind_of(path) for path in plot("--errors", "none").paths] == ["points"]


def test_a_line_goes_in_the_order_of_x_inside_its_band(store, plot):
    store(LINE)
    figure = plot("--line")
    [line], [band] = figure.drawn("line"), figure.drawn("band")
    assert_allclose(figure.values(line), [[1, 10], [2, 25], [3, 30]], atol=0.02)
    assert_allclose(figure.values(band)[:, 1], [9, 23, 27, 33, 27, 11], atol=0.02)


def test_unequal_uncertainties_give_unequal_bars(store, plot):
    store("x [m],y [s],y_err_upper [s],y_err_lower [s]\n1,10,3,1\n2,20,1,2\n")
    figure = plot()
    assert_allclose(figure.values(figure.drawn("bars")[0])[:, 1], [9, 13, 18, 21], atol=0.02)


def test_each_group_has_a_colour_and_a_line_in_the_legend(store, plot):
    store("x [m],y [s],lot\n1,1,oak\n2,4,ash\n3,2,oak\n4,3,\n")
    figure = plot("--by", "lot")
    colours = [path.get("fill") for path in figure.page.findall(f"{SVG}path")[1:]]
    legend = dict(zip(colours, figure.texts[-3:], strict=True))
    found = {legend[path.get("fill")]: figure.values(path).round(1).tolist() for path in figure.drawn("points")}
    assert found == {"oak": [[1, 1], [3, 2]], "ash": [[2, 4]], "no lot": [[4, 3]]}


def test_groups_beyond_twelve_are_drawn_together(store, plot):
    store(csv("x [m],y [s],lot", range(20), range(20), [f"lot {n}" for n in range(20)]))
    figure = plot("--by", "lot")
    assert [len(pixels(path)) for path in figure.drawn("points")] == [1] * 12 + [8]
    assert "all others" in figure.texts and "first 12 groups" in figure.remarks


def assert_fit(figure, coefficients, covariance, shared=0.0, log=""):
    [line], [band] = figure.drawn("fit"), figure.drawn("band")
    (x, y), edges = figure.values(line, log).T, figure.values(band, log)[:, 1]
    x, y, edges = map(np.log10, (x, y, edges)) if log else (x, y, edges)
    powers = np.vander(x, len(coefficients))
    u = np.sqrt(np.einsum("ij,jk,ik->i", powers, covariance, powers) + shared**2)
    pixel = np.ptp(y) / np.ptp(pixels(line)[:, 1])
    assert u.min() > 3 * pixel
    assert_allclose(y, powers @ coefficients, atol=0.4 * pixel)
    assert_allclose((edges[len(x) :][::-1] - edges[: len(x)]) / 2, u, atol=0.2 * pixel)


X = np.arange(1.0, 9.0)
Y = np.array([3.1, 4.4, 4.9, 6.6, 7.2, 9.3, 10.1, 12.4])
U = np.array([0.6, 0.9, 0.7, 1.2, 0.8, 1.5, 0.9, 1.1])


@pytest.mark.parametrize("degree", [1, 2, 4])
def test_a_fit_is_weighted_least_squares(store, plot, degree):
    store(csv("x [m],y [s],y_u [s]", X, Y, U))
    assert_fit(plot("--fit", degree), *np.polyfit(X, Y, degree, w=1 / U, cov="unscaled"))


def test_without_uncertainties_the_scatter_gives_the_band(store, plot):
    store(csv("x [m],y [s]", X, Y))
    assert_fit(plot("--fit", 1), *np.polyfit(X, Y, 1, cov=True))


def test_a_band_is_never_narrower_than_the_scatter_implies(store, plot):
    store(csv("x [m],y [s],y_u [s]", X, Y, U / 100))
    assert_fit(plot("--fit", 1), *np.polyfit(X, Y, 1, w=1 / U, cov=True))


def test_a_shared_error_does_not_average_away_in_the_band(store, plot):
    uncertainty = "[{absolute: 1 s}, {absolute: 0.7 s, shared: true}]"
    store(csv("x [m],y [s]", X, Y), f"columns: {{x: {{unit: m}}, y: {{unit: s, uncertainty: {uncertainty}}}}}")
    assert_fit(plot("--fit", 1), *np.polyfit(X, Y, 1, cov="unscaled"), shared=0.7)


def test_on_logarithmic_axes_a_fit_is_a_power_law(store, plot):
    store(csv("x [m],y [s],y_u [s]", X, Y, U))
    expected = np.polyfit(np.log10(X), np.log10(Y), 1, w=Y * np.log(10) / U, cov="unscaled")
    assert_fit(plot("--fit", 1, "--log-x", "--log-y"), *expected, log="xy")


def test_doubtful_points_and_limits_are_marked_and_not_fitted(store, plot):
    store("x [m],y [s],y_qc\n1,1,1\n2,9,3\n3,3,1\n4,8,4\n5,<2,1\n6,6,1\n")
    figure = plot("--fit", 1)
    for kind, at in {"suspect": [2, 9], "failed": [4, 8], "limit": [5, 2]}.items():
        assert_allclose(figure.values(figure.drawn(kind)[0]), [at], atol=0.02)
    assert_allclose(*figure.values(figure.drawn("fit")[0]).T, atol=0.02)
    assert figure.texts[-3:] == ["suspect", "failed", "upper limit"]


def test_a_check_marks_the_rows_that_fail_it(store, plot):
    store(LINE, "columns: {x: {unit: m}, y: {unit: s}}\nchecks: {short: {that: 'y < 28 [s]', else: flag}}")
    figure = plot("--flags", "short")
    assert_allclose(figure.values(figure.drawn("failed")[0]), [[3, 30]], atol=0.02)


def test_a_logarithmic_axis_says_what_it_leaves_out(store, plot):
    store("x [m],y [s],y_u [s]\n1,0,1\n2,-5,1\n3,0.1,0.5\n4,1000,1\n5,,\n")
    figure = plot("--log-y")
    assert_allclose(figure.values(figure.drawn("points")[0], "y"), [[3, 0.1], [4, 1000]], rtol=0.01)
    assert "leaves out 2 rows, since a logarithmic axis has no zero" in figure.remarks
    assert "leaves out 1 row, for lack of x or y" in figure.remarks


@pytest.mark.parametrize(
    ("times", "title", "tick", "share"),
    [
        (["2024-03-01T10:00:00+01:00", "2024-03-01T14:00:00+01:00"], "x (2024-03-01 UTC)", "12:00", 3 / 4),
        (["2021-01-01", "2025-01-01"], "x", "2022", 365 / 1461),
    ],
)
def test_times_have_round_ticks(store, plot, times, title, tick, share):
    store(csv("x,y [s]", times, [1, 2]))
    figure = plot()
    first, last = pixels(figure.drawn("points")[0])[:, 0]
    assert figure.ticks("x")[tick] == pytest.approx(first + share * (last - first), abs=0.2)
    assert title in figure.texts


def test_labels_stand_in_the_order_of_their_rows(store, plot):
    store("x,y [s]\noak,1\nash,2\noak,3\n")
    figure = plot()
    ticks = figure.ticks("x")
    assert list(ticks) == ["oak", "ash"]
    assert list(pixels(figure.drawn("points")[0])[:, 0]) == [ticks["oak"], ticks["ash"], ticks["oak"]]


def test_axes_take_the_units_of_a_profile_or_a_flag(store, plot):
    store("T [K],T_u [K],p [Pa]\n273.15,5,100000\n373.15,10,300000\n")
    figure = plot("--profile", "hydrogen", "--unit", "T=degF", "--x-label", "Tank", x="p", y="T")
    assert {"Tank (bar)", "T (°F)"} <= set(figure.texts)
    assert_allclose(figure.values(figure.drawn("bars")[0]), [[1, 23], [1, 41], [3, 194], [3, 230]], rtol=0.005)


def test_a_unit_in_each_row_labels_the_axis_if_it_is_one_unit(sicanon, store, plot, tmp_path):
    store("x,lot,value,unit\n1,a,3,km\n1,b,20,min\n2,a,4000,m\n")
    assert "value (m)" in plot("--where", 'lot == "a"', y="value").texts
    done = sicanon("plot", "store", "-x", "x", "-y", "value", "--by", "lot", "-o", "-", cwd=tmp_path, check=False)
    assert done.returncode != 0 and "in `m` and in `s`, which cannot share an axis" in done.stderr


def test_a_power_of_ten_moves_into_the_label(store, plot):
    store("x [m],y [uV]\n1,100\n2,200\n")
    figure = plot()
    assert "y (10⁻⁶ V)" in figure.texts
    assert_allclose(figure.values(figure.drawn("points")[0])[:, 1], [100, 200], atol=0.1)


def test_many_rows_keep_their_extremes_in_a_small_file(store, plot):
    x = np.arange(90_000)
    y, flags = (np.sin(x / 5000) + np.random.default_rng(1).normal(0, 0.2, x.size)).round(3), np.ones_like(x)
    y[[12_345, 70_001]], flags[40_000] = [9, -7], 4
    store(csv("x [m],y [s],y_qc", x, y, flags))
    for kind, options in {"dots": [], "line": ["--line"]}.items():
        figure = plot(*options)
        found = figure.values(figure.drawn(kind)[0])
        assert_allclose(found[[found[:, 1].argmax(), found[:, 1].argmin()]], [[12_345, 9], [70_001, -7]], rtol=0.005)
        assert len(figure.svg) < 100_000 and "90000 rows, thinned; extremes kept" in figure.texts
        # In the colour of the cloud, a cross could not be seen.
        assert figure.drawn("failed")[0].get("stroke") != figure.drawn(kind)[0].get("stroke")


def test_users_text_stays_text(store, plot):
    store(f"x,y [s],lot\n<b>&amp;,1,{MARKUP}\nb\x01\uffffc,2,b\n")
    figure = plot("--by", "lot", "--title", MARKUP, "--x-label", MARKUP, "--y-label", MARKUP)
    assert {element.tag.removeprefix(SVG) for element in figure.root.iter()} == {"svg", "g", "rect", "path", "text"}
    assert figure.texts.count(MARKUP) == 3 and {"<b>&amp;", f"{MARKUP} (s)"} <= set(figure.texts)


@pytest.mark.parametrize(
    ("table", "flags", "why"),
    [
        (LINE, ["--where", "x > 9 [m]"], "no row has both values"),
        ("x [m],y [s]\n", [], "no row has both values"),
        ("x [m],y [s]\n1,\n2,\n", ["--fit", "1"], "no row has both values"),
        ("x [m],y\n1,\n2,\n", [], "no row has both values"),
        ("x [m],y [s]\n1,0\n2,0\n", ["--log-y"], "no value is above zero"),
    ],
)
def test_with_nothing_to_plot_the_figure_says_why(store, plot, table, flags, why):
    store(table, "columns: {x: {unit: m}, y: {unit: s}}" if table.count("\n") == 1 else None)
    figure = plot(*flags)
    assert f"Nothing to plot: {why}" in figure.texts and why in figure.remarks


@pytest.mark.parametrize("rows", ["1,5\n", "0,0\n0,0\n", "1,-1e308\n1,1e308\n", "1,1e-300\n1,2e-300\n"])
def test_odd_spans_have_axes_and_no_fit(store, plot, rows):
    store("x [m],y [1]\n" + rows)
    figure = plot("--fit", 1)
    found = pixels(figure.drawn("points")[0])
    assert ((found > 0) & (found < [520, 340])).all()
    assert len(figure.ticks("x")) > 1 and len(figure.ticks("y")) > 1
    assert "no line is fitted to 1 group" in figure.remarks


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-x x", "a plot needs"),
        ("-x x -y lot", "numbers, and `lot` has none"),
        ("-x lot -y y --log-x", "numbers, and `lot` has none"),
        ("-x x -y y --fit 7", "a degree up to 6"),
        ("-x x -y y --flags lot", "a column of quality flags"),
        ("-x x -y depth", "depth"),
        ("absent", "absent"),
    ],
)
def test_a_refusal_says_why_and_leaves_no_file(sicanon, store, tmp_path, flags, message):
    store("x [m],y [s],lot\n1,1,oak\n")
    done = sicanon("plot", "store", *flags.split(), "-o", "a.svg", cwd=tmp_path, check=False)
    assert done.returncode == 2 and message in done.stderr
    assert not (tmp_path / "a.svg").exists()


def test_a_pipeline_writes_its_plot_and_flags_add_to_it(sicanon, store, plot, tmp_path):
    store(LINE, "columns: {x: {unit: m}, y: {unit: s}}\nplots: {p: {x: x, y: y, unit: {x: cm}, to: figures/p.svg}}")
    written = (tmp_path / "figures/p.svg").read_text(encoding="utf-8")
    assert written == sicanon("plot", "store", "p", "-o", "-", cwd=tmp_path).stdout == plot("--unit", "x=cm").svg
    joined = sicanon("plot", "store", "p", "--line", "-o", "-", cwd=tmp_path).stdout
    assert joined == plot("--unit", "x=cm", "--line").svg


def test_the_figure_in_the_docs_is_what_the_example_gives(sicanon, tmp_path):
    sicanon("run", PROJECT / "pipelines/thermoelectric.yaml", "-o", tmp_path / "store")
    drawn = sicanon("plot", tmp_path / "store", "zT", "-o", "-").stdout
    assert drawn == (PROJECT / "docs/zT.svg").read_text(encoding="utf-8"), "draw docs/zT.svg again"
