"""Exports, as the programs that they are meant for read them. The table is invented."""

import csv
import datetime
import json
import shutil
import subprocess

import astropy.units as u
import openpyxl
import pandas as pd
import pint
import pint_pandas  # noqa: F401  (adds the `pint` accessor)
import pyarrow.parquet as pq
import pytest
from astropy.table import Table

TABLE = """\
id,day,T (°F),T_u (°F),p (barg),airspeed (kt),distance flown (NM),k (mW/cmK),ok,note
9007199254740993,2024-01-02,68,0.9,2,120,10,15,true,=1+1
2,2024-01-03,32,1.8,0.5,21,,20,false,"\\input{x} ΔT, ""5"" % #1 ^^5c"
"""
NOTES = ["=1+1", '\\input{x} ΔT, "5" % #1 ^^5c']
AVIATION = ("--profile", "icao", "--alternative-units")


@pytest.fixture(scope="module")
def folder(sicanon, tmp_path_factory):
    folder = tmp_path_factory.mktemp("exports")
    (folder / "flight.csv").write_text(TABLE, encoding="utf-8")
    sicanon("normalize", "flight.csv", "-o", "store", cwd=folder)
    return folder


@pytest.fixture(scope="module")
def head(sicanon, folder):
    return json.loads(sicanon("verify", "store", "--json", cwd=folder).stdout)["head"]


@pytest.fixture
def export(sicanon, folder, tmp_path):
    def write(name, *flags):
        sicanon("export", folder / "store", "-o", tmp_path / name, *flags)
        return tmp_path / name

    return write


@pytest.mark.parametrize("name", ["table.ecsv", "table.parquet"])
@pytest.mark.parametrize("flags", [(), AVIATION, ("--unit", "T=degF", "--unit", "k=µW/(cm·K)")])
def test_astropy_reads_the_units(export, name, flags):
    with u.imperial.enable():
        table = Table.read(export(name, *flags))
    assert table["T"].quantity.to_value(u.K, u.temperature()) == pytest.approx([293.15, 273.15], rel=1e-12)
    assert table["p"].quantity.to_value(u.bar) == pytest.approx([2, 0.5], rel=1e-12)
    assert table["airspeed"].quantity[0].to_value(u.km / u.h) == pytest.approx(120 * 1.852, rel=1e-11)
    assert table["distance flown"].quantity[0].to_value(u.m) == pytest.approx(18520, rel=1e-12)
    assert table["k"].quantity.to_value(u.W / u.m / u.K) == pytest.approx([1.5, 2], rel=1e-12)
    assert table["T_u"].unit.physical_type == "temperature"
    assert list(table["id"]) == [9007199254740993, 2]
    assert list(table["ok"]) == [True, False]
    assert list(table["note"]) == NOTES


def test_ecsv_and_parquet_name_the_head_and_the_quantities(export, head):
    table = Table.read(export("table.ecsv"))
    assert table.meta["sicanon_ledger_head"] == head
    assert table["p"].meta["quantity"] == "gauge pressure"
    schema = pq.read_schema(export("table.parquet"))
    assert schema.metadata[b"sicanon_ledger_head"].decode() == head
    assert schema.field("p").metadata[b"quantity"] == b"gauge pressure"


@pytest.mark.parametrize("flags", [(), AVIATION, ("--unit", "T=degF", "--unit", "p=kPa(g)")])
def test_pint_pandas_reads_the_csv(export, flags):
    frame = pd.read_csv(export("table.csv", *flags), comment="#").pint.quantify()

    def first(column, unit):
        return frame[column].pint.to(unit).pint.magnitude[0]

    assert first("T", "K") == pytest.approx(293.15, rel=1e-12)
    assert first("T_u", "K") == pytest.approx(0.5, rel=1e-12)
    assert first("p (gauge pressure)", "bar") == pytest.approx(2, rel=1e-12)
    assert first("airspeed", "km/h") == pytest.approx(120 * 1.852, rel=1e-11)
    assert first("distance flown", "m") == pytest.approx(18520, rel=1e-12)
    assert list(frame["note"]) == ["'=1+1", NOTES[1]]


def test_pint_reads_the_units_of_a_parquet_export(export):
    table = pq.read_table(export("table.parquet", "--unit", "T=degF"))
    for name, kelvins in [("T", 293.15), ("T_u", 0.5)]:
        unit = table.schema.field(name).metadata[b"unit"].decode()
        assert pint.Quantity(table[name][0].as_py(), unit).m_as("K") == pytest.approx(kelvins, rel=1e-12)


def test_openpyxl_reads_the_workbook(export, head):
    workbook = openpyxl.load_workbook(export("table.xlsx", "--profile", "hydrogen"))
    headers, first, _ = workbook["Data"].rows
    cells = {header.value: cell for header, cell in zip(headers, first, strict=True)}
    assert cells["id"].value == "9007199254740993"
    assert cells["day"].value.date() == datetime.date(2024, 1, 2)
    assert (cells["T [K]"].value, cells["T [K]"].number_format) == (293.15, "0.00")
    assert cells["p (gauge pressure) [bar]"].value == 2
    assert cells["ok"].value is True
    assert (cells["note"].value, cells["note"].data_type) == ("=1+1", "s")
    assert head in workbook["About"]["A1"].value


def test_a_workbook_has_the_same_bytes_each_time(export):
    assert export("one.xlsx").read_bytes() == export("two.xlsx").read_bytes()


@pytest.fixture
def texts(sicanon, tmp_path):
    """Makes `tmp_path/store` with these cells in the text column `lot`."""

    def make(cells):
        with (tmp_path / "a.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([("lot", "d [m]"), *((cell, 1) for cell in cells)])
        (tmp_path / "p.yaml").write_text(
            "columns: {lot: {type: text}, d: {unit: m}}\nsources: [{name: a, path: a.csv}]"
        )
        sicanon("run", "p.yaml", "-o", "store", cwd=tmp_path)

    return make


@pytest.mark.parametrize("name", ["a.ecsv", "a.xlsx", "a.parquet"])
@pytest.mark.parametrize("cells", [["1.10", "1.1", "2E3"], ["true", "false"], ["5 kg", "6 lb"]])
def test_text_that_looks_like_something_else_reads_back_as_text(sicanon, texts, tmp_path, name, cells):
    texts(cells)
    sicanon("export", "store", "-o", name, cwd=tmp_path)
    sicanon("normalize", name, "-o", "back", "--strict", cwd=tmp_path)
    assert pq.read_table(tmp_path / "back/data")["lot"].to_pylist() == cells


@pytest.mark.parametrize("cell", ["see\n# 4", "see\n  # 4", "one\n\ntwo", "one\ntwo", "# 4", "a\u2028# b"])
def test_astropy_reads_each_line_of_a_cell_or_the_export_warns(sicanon, texts, tmp_path, cell):
    cells = ["first", cell, "last"]
    texts(cells)
    done = sicanon("export", "store", "--column", "lot", "--column", "d", "-o", "a.ecsv", cwd=tmp_path)
    assert "astropy" in done.stderr or list(Table.read(tmp_path / "a.ecsv")["lot"]) == cells


@pytest.mark.parametrize("form", ["csv", "ecsv"])
def test_a_chosen_column_keeps_the_signs_of_its_limits(sicanon, tmp_path, form):
    (tmp_path / "a.csv").write_text("c [kg/m^3],n\n2,1\n<0.04,2\n")
    sicanon("normalize", "a.csv", "-o", "store", cwd=tmp_path)
    written = sicanon("export", "store", "--column", "c", "-o", "-", "--format", form, cwd=tmp_path).stdout
    assert "<" in written.splitlines()[-1]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex with siunitx")
@pytest.mark.parametrize("flags", [(), AVIATION, ("--profile", "hydrogen", "--unit", "k=µW/(cm·K)")])
def test_latex_compiles(export, flags):
    source = export("table.tex", "--standalone", *flags)
    command = ["pdflatex", "-no-shell-escape", "-halt-on-error", "-interaction=nonstopmode", source.name]
    done = subprocess.run(command, cwd=source.parent, capture_output=True, check=False)
    assert done.returncode == 0, done.stdout.decode(errors="replace")
