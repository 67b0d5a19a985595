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

    def open_it(code=0, **options):
        file = tmp_path / "report.html"
        assert sicanon("report", tmp_path / "store", "-o", file, check=False).returncode == code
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


def test_the_thermoelectric_example_has_every_section_and_fits_a_phone(sicanon, report, tmp_path):
    sicanon("run", PROJECT / "pipelines/thermoelectric.yaml", "-o", tmp_path / "store")
    page = report(viewport={"width": 360, "height": 740})
    assert page.locator("h2").all_inner_texts() == [
        "The store verifies",
        "Needs attention",
        "Checks",
        "Corrections",
        "Columns",
        "Distributions",
        "Consensus values",
        "Uncertainty budgets",
        "Rejected cells",
        "Runs",
    ]
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    # zT = S² σ T / κ with 5 %, 4 % and 7 %: the variances are as 100 : 16 : 49, and T's is next to nothing.
    budget = page.locator("#uncertainty-budgets figure", has_text="lab-b").locator(".row span:last-child")
    assert budget.all_inner_texts() == ["61 %", "10 %", "0 %", "30 %"]
    forest = page.locator("#consensus-values figure", has_text="PbTe-1").first.locator(".row span:first-child")
    assert forest.all_inner_texts() == ["lab-a", "lab-b", "lab-c", "consensus", ""]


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
    for section in ["needs-attention", "columns", "distributions", "rejected-cells"]:
        assert MARKUP in page.locator(f"#{section}").inner_text()


def test_a_changed_file_is_the_first_thing_said(normalize, report, tmp_path):
    normalize(a="d [km]\n1\n")
    [part] = (tmp_path / "store/data").iterdir()
    part.write_bytes(part.read_bytes().replace(b"PAR1", b"PAR2", 1))
    verdict = report(code=1).locator(".verdict").inner_text()
    assert verdict.startswith("The store does not verify") and part.name in verdict


def test_the_size_does_not_grow_with_the_rows(sicanon, normalize, tmp_path):
    sizes = []
    for rows in (100, 50_000):
        shutil.rmtree(tmp_path / "store", ignore_errors=True)
        normalize(a="d [km],n\n" + "".join(f"{row % 97},1\nno {row},2\n" for row in range(rows)))
        sizes.append(len(sicanon("report", tmp_path / "store", "-o", "-").stdout))
    assert sizes[1] < sizes[0] + 200
