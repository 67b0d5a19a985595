"""Tables for a paper, as a Markdown parser and pdfLaTeX read them. The tables are invented."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from markdown_it import MarkdownIt

PROJECT = Path(__file__).resolve().parents[2]
# The first two masses are the examples of sections 7.2.2 and 7.2.6 of the GUM.
TABLE = """\
lot,m [kg],m_u [kg],T [K],c [kg/m^3],ratio [1]
a,100.021473,0.000351,300,2,1.32344624338
b,10.05762,0.027,310,<0.04,0.5
c,123456,1234,320,3,2
d,-1.23456e-7,2.5e-10,330,>9,2
e,2.5,,340,,2
"""
HOSTILE = [
    r"\input{absent} ^^5cbad \end{longtable}",
    "[1] 5 % & #2 $x_1$ ~ {",
    "*a* **b** `c` | d \\| ~~e~~",
    "<script>a()</script> &amp; <!--",
    "![a](b.png) [c](d) https://example.org",
    "ΔT ≤ 5 µm² at 20 °C ± 1 ‰, Å é ß",
]


@pytest.fixture(scope="module")
def folder(sicanon, tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    hostile = "n [m],a_b & $c\n" + "".join(f'1,"{text}"\n' for text in [*HOSTILE, "two\n\nlines"])
    for name, text in {"plain": TABLE, "hostile": hostile}.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
        sicanon("normalize", f"{name}.csv", "-o", name, cwd=folder)
    sicanon("run", PROJECT / "pipelines/thermoelectric.yaml", "-o", folder / "example")
    return folder


@pytest.fixture
def export(sicanon, folder):
    def run(form, *flags, store="plain"):
        return sicanon("export", folder / store, "-o", "-", "--format", form, *flags).stdout

    return run


def parsed(markdown):
    """The table's rows and then each paragraph. All must be plain text."""
    rows = []
    for token in MarkdownIt("commonmark").enable(["table", "strikethrough"]).parse(markdown):
        if token.type in ("tr_open", "paragraph_open"):
            rows.append([])
        elif token.type == "inline":
            assert {child.type for child in token.children} <= {"text"}
            rows[-1].append("".join(child.content for child in token.children))
    return rows


@pytest.fixture
def typeset(tmp_path):
    if not shutil.which("pdflatex") and not os.environ.get("CI"):
        pytest.skip("pdflatex is not installed")

    def run(source):
        (tmp_path / "paper.tex").write_text(source, encoding="utf-8")
        command = ["pdflatex", "-no-shell-escape", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
        assert done.returncode == 0, done.stdout.decode(errors="replace")[-2000:]
        assert "Missing character" not in (tmp_path / "paper.log").read_text(errors="replace")

    return run


def test_a_value_ends_where_two_digits_of_its_uncertainty_do(export):
    expected = ["m (kg)", "100.02147(35)", "10.058(27)", "1.235(12) × 10⁵", "−1.2346(25) × 10⁻⁷", "2.5"]
    assert parsed(export("markdown", "--column", "m")) == [[cell] for cell in expected]
    found = re.findall(r"(?m)^([-\d]\S*) \\\\$", export("latex", "--column", "m"))
    assert found == ["100.02147(35)", "10.058(27)", "1.235(12)e5", "-1.2346(25)e-7", "2.5"]


def test_columns_rows_titles_and_units_are_chosen(export):
    flags = ["--column", "T", "--column", "lot", "--unit", "T=degC", "--column-title", "T=Bath"]
    flags += ["--where", "T > 305 [K]", "--row", "1,3-4", "--caption", "Baths", "--label", "tab:baths"]
    assert parsed(export("markdown", *flags)) == [
        ["Bath (°C)", "lot"],
        ["36.85", "b"],
        ["56.85", "d"],
        ["66.85", "e"],
        ["Table: Baths {#tab:baths}"],
    ]
    latex = export("latex", *flags)
    assert r"\caption{Baths}\label{tab:baths}" in latex and r"{Bath} & {lot} \\" in latex
    assert re.findall(r"(?m)^([\d.]+) & \{(\w)\}", latex) == [("36.85", "b"), ("56.85", "d"), ("66.85", "e")]


def test_a_limit_keeps_its_sign(export):
    assert parsed(export("markdown", "--column", "c")) == [["c (kg/m³)"], ["2"], ["<0.04"], ["3"], [">9"], [""]]


def test_precision_rounds_only_the_values_that_have_no_uncertainty(export):
    rows = parsed(export("markdown", "--column", "m", "--column", "ratio", "--precision", "3", "--row", "1"))
    assert rows[1] == ["100.02147(35)", "1.32"]


def test_the_parts_of_an_uncertainty_are_left_out(export):
    headings = parsed(export("markdown", store="example"))[0]
    assert "zT" in headings and [heading for heading in headings if "_u" in heading] == []


def test_text_stays_text_in_markdown(export):
    rows = parsed(export("markdown", "--caption", HOSTILE[3], "--column-title", f"n={HOSTILE[2]}", store="hostile"))
    assert rows[0] == [f"{HOSTILE[2]} (m)", "a_b & $c"]
    assert [row[1] for row in rows[1:-1]] == [*HOSTILE, "two  lines"]
    assert rows[-1] == [f"Table: {HOSTILE[3]}"]


def test_text_stays_text_in_latex(export, typeset):
    flags = ["--caption", " ".join(HOSTILE), "--column-title", f"n={HOSTILE[1]}"]
    source = export("latex", "--standalone", *flags, store="hostile")
    assert "\\input" not in source and source.count(r"\end{longtable}") == 1
    typeset(source)


def test_latex_joins_no_characters_into_another(export):
    source = export("latex", "--caption", "A--1 B---2 !` ,, ''")
    assert not re.search("--|`|,,|''", source)


@pytest.mark.parametrize(
    ("store", "flags"),
    [
        ("plain", []),
        ("plain", ["--where", "T > 999 [K]", "--caption", "No rows"]),
        ("hostile", ["--unit", "n=micron"]),
        ("example", ["--unit", "S=uV/K", "--unit", "T=degC", "--unit", "sigma=1/(mohm*cm)"]),
    ],
)
def test_a_whole_document_compiles(export, typeset, store, flags):
    typeset(export("latex", "--standalone", *flags, store=store))


def test_a_paper_inputs_the_table_and_refers_to_it(export, typeset, tmp_path):
    table = export("latex", "--table", "curves", "--caption", "Peaks", "--label", "tab:peak_zT", store="example")
    (tmp_path / "peaks.tex").write_text(table, encoding="utf-8")
    packages = re.search(r"\\usepackage\{.*\}", table)[0]
    typeset(rf"\documentclass{{article}}{packages}\begin{{document}}\ref{{tab:peak_zT}}\input{{peaks}}\end{{document}}")
    assert r"\newlabel{tab:peak_zT}{{1}" in (tmp_path / "paper.aux").read_text()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--label", r"a}\input{b"], "only letters, digits"),
        (["--column-title", "mass=Mass"], "mass"),
        (["--row", "0"], "row"),
        (["--row", "3-1"], "row"),
        (["--where", "T > 3 [kg]"], "kg"),
    ],
)
def test_a_refusal_says_why_and_leaves_no_file(sicanon, folder, tmp_path, flags, message):
    done = sicanon("export", folder / "plain", "-o", tmp_path / "a.tex", *flags, check=False)
    assert done.returncode == 2 and message in done.stderr
    assert list(tmp_path.iterdir()) == []
