"""`normalize` on frames in memory. The tables are invented, and expected values follow from the units' definitions."""

import datetime
import math

import astropy.table
import astropy.units as u
import duckdb
import numpy as np
import pandas as pd
import pint
import pint_pandas  # noqa: F401  It registers the dtype.
import polars as pl
import pyarrow as pa
import pytest

import sicanon

pytestmark = pytest.mark.filterwarnings("error::sicanon.SicanonWarning")

COLUMNS = {"site": ["a", "b"], "T [degF]": [68.0, None], "depth": [10, 20]}
ROWS = [{"site": "a", "T": 293.15, "depth": 3.048}, {"site": "b", "T": None, "depth": 6.096}]


@pytest.mark.parametrize(
    "make",
    [
        dict,
        pa.table,
        pl.DataFrame,
        pd.DataFrame,
        lambda columns: pa.table(columns).to_reader(max_chunksize=1),
        lambda columns: duckdb.from_arrow(pa.table(columns)),
    ],
)
def test_every_kind_of_frame_gives_the_same_table(make):
    result = sicanon.normalize(make(COLUMNS), units={"depth": "ft"})
    assert list(result) == ROWS
    assert result.units == {"T": "K", "depth": "m"}


@pytest.mark.parametrize("series", [pd.Series([10], name="x [ft]"), pl.Series("x [ft]", [10])])
def test_a_series_is_a_frame_of_one_column(series):
    assert list(sicanon.normalize(series)) == [{"x": 3.048}]


def test_the_result_goes_to_every_library():
    result = sicanon.normalize(pl.DataFrame(COLUMNS), units={"depth": "ft"})
    assert result.to_polars().to_dicts() == result.to_arrow().to_pylist() == ROWS
    assert pl.DataFrame(result).to_dicts() == pa.table(result).to_pylist() == ROWS
    assert result.to_arrow().field("T").metadata[b"unit"] == b"K"
    assert duckdb.sql("select max(depth) from result").fetchall() == [(6.096,)]
    frame = result.to_pandas()
    assert frame["depth"].tolist() == [3.048, 6.096]
    assert sicanon.normalize(frame).units == frame.attrs["units"] == result.units


def test_a_column_that_needs_no_change_is_not_copied():
    table = pa.table({"id": np.arange(300_000), "x [ft]": np.ones(300_000)})
    result = sicanon.normalize(table).to_arrow()
    assert result["id"].chunk(0).buffers()[1].address == table["id"].chunk(0).buffers()[1].address


def test_other_types_pass_through(tmp_path):
    frame = pl.DataFrame(
        {
            "kind": pl.Series(["a", None], dtype=pl.Categorical),
            "level": pl.Series(["low", "high"], dtype=pl.Enum(["low", "high"])),
            "when": [datetime.datetime(2024, 1, 1, tzinfo=datetime.UTC), None],
            "day": [datetime.date(2024, 2, 29), None],
            "tags": [["x"], []],
            "point": [{"a": 1}, {"a": 2}],
            "nothing": [None, None],
            "ok": [True, False],
        }
    )
    for store in (None, tmp_path / "store"):
        assert sicanon.normalize(frame, store=store).to_polars().to_dicts() == frame.to_dicts()


def test_a_frame_without_rows_keeps_its_columns():
    result = sicanon.normalize(pl.DataFrame(schema={"x [ft]": pl.Float64}))
    assert (len(result), result.units, result.to_polars().columns) == (0, {"x": "m"}, ["x"])
    assert repr(result) == "0 rows, 1 column\nx [m]"


def test_rejected_cells_and_unconverted_columns_warn_at_the_caller():
    frame = {"T [degC]": [20.0, -300.0], "load [ton]": [1.0, 2.0]}
    with pytest.warns(sicanon.SicanonWarning) as caught:
        result = sicanon.normalize(frame)
    assert [warning.filename for warning in caught] == [__file__] * 2
    assert [(row["row"], row["column"], row["text"]) for row in result.rejects] == [(2, "T", "-300.0")]
    assert "unconverted" in result.metadata["load [ton]"]
    with pytest.raises(sicanon.UnitError) as refusal:
        sicanon.normalize(frame, strict=True)
    assert refusal.value.column == "load [ton]"


def test_the_audit_has_the_exact_factors():
    (event,) = sicanon.normalize({"x [in]": [1.0]}).audit
    assert (event["event"], event["source_unit"], event["k_s"], event["converted_count"]) == (
        "conversion",
        "in",
        "0.0254",
        1,
    )


def test_declarations_reach_their_columns():
    frame = {"a [C]": [20.0], "b": [2.0], "of b": ["km"], "c [ft]": [1.0], "d [ft]": [-1.0]}
    options = {
        "quantities": {"a": "temperature"},
        "unit_columns": {"b": "of b"},
        "keep": "c [ft]",
        "missing": {"d": -1},
    }
    assert list(sicanon.normalize(frame, **options)) == [{"a": 293.15, "b": 2000, "of b": "m", "c [ft]": 1, "d": None}]
    with pytest.raises(sicanon.UsageError, match="depth"):
        sicanon.normalize(COLUMNS, units={"dept": "ft"})


def test_a_notebook_shows_text_as_text():
    result = sicanon.normalize({"<b>name</b>": ["<script>"] * 20, "x [ft]": [10.0] * 20})
    page = result._repr_html_()
    assert "<script>" not in page and "<b>" not in page
    assert "<th>x [m]</th>" in page and page.count("<td>3.048</td>") == 8
    assert repr(result).splitlines()[:3] == ["20 rows, 2 columns", "<b>name</b>  x [m]", "<script>     3.048"]


def test_a_pandas_index_is_kept_unless_it_only_numbers_rows():
    frame = pd.DataFrame({"x [ft]": [1.0, 2.0, 3.0], "site": list("abc")})
    assert sicanon.normalize(frame.iloc[[2, 0]]).columns == ["x", "site"]
    assert sicanon.normalize(frame.set_index("site")).columns == ["site", "x"]


@pytest.mark.parametrize(
    "unit",
    [
        "degF",
        "delta_degF",
        "mile/hour",
        "W/m/K",
        "C",
        "ton",
        "g",
        "lbf",
        "psi",
        "percent",
        "Btu/hour/ft**2/degF",
        "kt",
        "rd",
    ],
)
def test_a_pint_column_means_what_pint_means(unit):
    quantity = pint.Quantity(50.0, unit)
    frame = pd.DataFrame({"x": pd.Series([50.0, None], dtype=f"pint[{quantity.units}]")})
    first, second = sicanon.normalize(frame)
    assert math.isclose(first["x"], quantity.to_base_units().magnitude, rel_tol=1e-6)
    assert second["x"] is None


def test_a_dequantified_frame_keeps_its_units():
    frame = pd.DataFrame({"x": pd.Series([10.0], dtype="pint[ft]"), "site": ["a"]})
    assert list(sicanon.normalize(frame.pint.dequantify())) == [{"x": 3.048, "site": "a"}]


@pytest.mark.parametrize(
    "unit", ["km/s", "solMass", "C", "F", "erg/(s cm2 Angstrom)", "mas", "Ba", "1e-17 W/m2", "deg", "%"]
)
@pytest.mark.parametrize("kind", [astropy.table.Table, astropy.table.QTable])
def test_an_astropy_column_means_what_astropy_means(kind, unit):
    quantity = [50.0] * u.Unit(unit)
    (row,) = sicanon.normalize(kind({"x": quantity}))
    assert math.isclose(row["x"], quantity.decompose().value[0], rel_tol=1e-6)


def test_astropy_masks_byte_orders_and_temperatures():
    table = astropy.table.Table({"name": np.array([b"a", b"b"])})
    table["T"] = astropy.table.MaskedColumn(np.array([20, 0], ">f4"), mask=[False, True], unit=u.deg_C)
    for frame in (table, astropy.table.QTable(table)):
        assert list(sicanon.normalize(frame)) == [{"name": "a", "T": 293.15}, {"name": "b", "T": None}]


def test_a_unit_outside_si_is_left_alone():
    with pytest.warns(sicanon.SicanonWarning, match="voxel"):
        (row,) = sicanon.normalize(astropy.table.QTable({"x": [3.0] * u.voxel}))
    assert list(row.values()) == [3]


@pytest.mark.parametrize("data", [3, None, [[1.0]], pd.DataFrame({"x": [1, "a"]})])
def test_what_is_no_table_is_refused(data):
    with pytest.raises(TypeError):
        sicanon.normalize(data)
