"""The report in a real browser. The tables are invented."""

import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

PROJECT = Path(__file__).resolve().parents[2]
MARKUP = "<img src=x onerror=console.error(1)><script>console.error(2)</script>"


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not chromium and not os.environ.get("CI"):
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def report(sicanon, browser, tmp_path):
    """Opens the report of `tmp_path/store`, and demands that it says nothing and asks for nothing."""
    complaints = []

    def open_it(*flags, code=0, **options):
        file = tmp_path / "report.html"
        assert sicanon("report", tmp_path / "store", "-o", file, *flags, check=False).returncode == code
        page = browser.new_page(offline=True, **options)
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", complaints.append)
        page.on("request", lambda request: request.url == file.as_uri() or complaints.append(request.url))
        page.goto(file.as_uri())
        return page

    yield open_it
    assert complaints == []


@pytest.fixture
def normalize(sicanon, tmp_path):
    def run(**tables):
        for name, text in tables.items():
            (tmp_path / f"{name}.csv").write_text(text)
        sicanon("normalize", *(f"{name}.csv" for name in tables), "-o", "store", cwd=tmp_path)

    return run


@pytest.fixture
def run(sicanon, tmp_path):
    def run_it(pipeline, **tables):
        (tmp_path / "p.yaml").write_text(pipeline)
        for name, text in tables.items():
            (tmp_path / f"{name}.csv").write_text(text)
        sicanon("run", "p.yaml", "-o", "store", cwd=tmp_path)

    return run_it


def test_the_thermoelectric_example_has_every_section_and_fits_a_phone(sicanon, report, tmp_path):
    sicanon("run", PROJECT / "pipelines/thermoelectric.yaml", "-o", tmp_path / "store")
    page = report(viewport={"width": 360, "height": 740})
    assert page.locator("h2").all_inner_texts() == [
        "The store verifies",
        "Needs attention",
        "Plots",
        "Tables",
        "Consensus values",
        "Uncertainty budgets",
        "Distributions",
        "Checks",
        "Corrections",
        "Rejected cells",
        "Columns",
        "Runs",
    ]
    title = "An invented round robin of thermoelectric samples"
    assert page.locator("h1").inner_text() == title and page.title().startswith(title)
    assert page.locator("#plots figcaption").all_inner_texts() == ["zT", "seebeck"]
    assert "S (µV/K)" in page.locator("#plots text").all_text_contents()
    assert [table.locator("tbody tr").count() for table in page.locator("#tables table").all()] == [8, 8, 5]
    assert "the first 8 of 20 rows" in page.locator("#tables h3").first.inner_text()
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    # zT = S² σ T / κ with 5 %, 4 % and 7 %: the variances are as 100 : 16 : 49, and T's is next to nothing.
    budget = page.locator("#uncertainty-budgets figure", has_text="lab-b").locator(".row span:last-child")
    assert budget.all_inner_texts() == ["61 %", "10 %", "0 %", "30 %"]
    forest = page.locator("#consensus-values figure", has_text="PbTe-1").first.locator(".row span:first-child")
    assert forest.all_inner_texts() == ["lab-a", "lab-b", "lab-c", "consensus", ""]


def test_conflicts_silent_sources_and_failed_checks_need_attention_after_later_runs_too(run, report):
    pipeline = """
columns: {time: {type: timestamp}, d: {unit: m}}
timezone: UTC
key: [time]
sources: [{name: north, path: "*.csv", expect: {column: time, within: 2 day}}]
checks: {shallow: {that: "d < 5 [m]", else: flag}}
"""
    run(pipeline, a="time,d [m]\n2020-01-01T00:00,1\n2020-01-02T00:00,7\n", b="time,d [m]\n2020-01-01T00:00,2\n")
    run(pipeline, c="time,d [m]\n2020-01-03T00:00,3\n")
    items = report().locator("#needs-attention .warnings li").all_inner_texts()
    for words in [("conflicts", "1 row", "a.csv"), ("north", "2020-01-03"), ("d < 5 [m]", "fails in 1 row")]:
        assert any(all(word in item for word in words) for item in items), (words, items)


def test_a_profile_gives_the_units_of_plots_and_tables(run, report):
    pipeline = """
columns: {d: {unit: m}, p: {quantity: pressure}}
sources: [{name: a, path: a.csv}]
plots: {p: {x: d, y: p}}
"""
    run(pipeline, a="d [m],p [kPa]\n1,150\n2,250\n")
    page = report("--profile", "hydrogen")
    assert "p (bar)" in page.locator("#plots text").all_text_contents()
    assert page.locator("#tables th").last.inner_text() == "p (bar)"
    assert page.locator("#tables td:last-child").all_inner_texts() == ["1.50", "2.50"]


def test_only_columns_that_are_not_obvious_get_a_row(normalize, report):
    normalize(a="d [m],h [ft]\n1,2\n")
    assert report().locator("#columns td:first-child").all_inner_texts() == ["h"]


def test_a_pipelines_text_stays_text_and_an_empty_plot_says_so(run, report):
    pipeline = f"""
dataset: {{title: "{MARKUP}"}}
columns: {{lot: {{type: text}}, d: {{unit: m}}, e: {{unit: m}}}}
sources: [{{name: a, path: a.csv}}]
plots:
  full: {{x: lot, y: d, by: lot, title: "{MARKUP}", y_label: "{MARKUP}"}}
  empty: {{x: d, y: e}}
"""
    run(pipeline, a=f"lot,d [m],e [m]\n{MARKUP},1,\n")
    page = report()
    assert page.locator("img, script").count() == 0
    assert page.locator("h1").inner_text() == MARKUP
    assert sum(text.startswith(MARKUP[:20]) for text in page.locator("#plots text").all_text_contents()) == 4
    assert "Nothing to plot" in page.locator("#plots figure").last.text_content()


@pytest.mark.parametrize(
    ("first", "last"),
    [
        ("2024-01-04", "2024-02-16"),
        ("2024-01-01", "2024-01-07"),
        ("2024-01-01T00:00", "2024-01-02T11:00"),
        ("2024-01-01T00:00:00.000", "2024-01-01T00:00:00.055"),
        ("101325.001", "101325.008"),
        ("A very long name of a site", "W" * 40),
    ],
)
def test_no_text_of_a_plot_is_cut_off_or_touches_another(sicanon, normalize, browser, tmp_path, first, last):
    normalize(a=f"x,y [m],lot\n{first},1,LOT NUMBER ONE\n{last},2,b\n")
    page = browser.new_page(offline=True)
    page.set_content(sicanon("plot", tmp_path / "store", "-x", "x", "-y", "y", "--by", "lot", "-o", "-").stdout)
    faults = page.evaluate("""() => {
        const all = document.querySelector("svg").getBoundingClientRect();
        const texts = [...document.querySelectorAll("text")].map(it => [it, it.getBoundingClientRect()]);
        const isOut = a => a.left < all.left || a.right > all.right || a.top < all.top || a.bottom > all.bottom;
        const touch = (a, b) => a.left < b.right + 3 && b.left < a.right + 3 && a.top < b.bottom && b.top < a.bottom;
        const level = texts.filter(([it]) => !it.hasAttribute("transform"));
        return [
            ...texts.filter(([, a]) => isOut(a)),
            ...level.filter(([, a]) => level.some(([, b]) => a !== b && touch(a, b))),
        ].map(([it]) => it.textContent);
    }""")
    assert faults == []


def test_dark_mode_is_for_screens_and_print_stays_light(normalize, report):
    normalize(a="d [km]\n1\n")
    page = report(color_scheme="dark")
    background = "getComputedStyle(document.body).backgroundColor"
    assert page.evaluate(background) == "rgb(18, 22, 29)"
    page.emulate_media(media="print")
    assert page.evaluate(background) == "rgb(255, 255, 255)"


def test_a_source_in_the_wrong_unit_stands_apart(normalize, report):
    normalize(a="d [mm]\n11\n12\n", b="d [cm]\n1.0\n1.3\n", c="d [m]\n11\n13\n")
    assert report().locator(".apart span:first-child").all_inner_texts() == ["c.csv"]


def test_headers_and_cells_stay_text(normalize, report):
    normalize(a=f"{MARKUP} [km],{MARKUP} [zork]\n1,1\n2,2\n{MARKUP},3\n")
    page = report()
    assert page.locator("img, script").count() == 0
    for section in ["needs-attention", "tables", "columns", "distributions", "rejected-cells"]:
        assert MARKUP in page.locator(f"#{section}").inner_text()


def test_a_changed_file_is_the_first_thing_said(normalize, report, tmp_path):
    normalize(a="d [km]\n1\n")
    [part] = (tmp_path / "store/data").iterdir()
    part.write_bytes(part.read_bytes().replace(b"PAR1", b"PAR2", 1))
    verdict = report(code=1).locator(".verdict").inner_text()
    assert verdict.startswith("The store does not verify") and part.name in verdict


def test_the_size_does_not_grow_with_the_rows(sicanon, normalize, tmp_path):
    sizes = []
    for rows in (100, 5000):
        shutil.rmtree(tmp_path / "store", ignore_errors=True)
        normalize(a="d [km],n\n" + "".join(f"{row % 97},1\nno {row},2\n" for row in range(rows)))
        sizes.append(len(sicanon("report", tmp_path / "store", "-o", "-").stdout))
    assert sizes[1] < sizes[0] + 200
