"""Parquet and Arrow files from other programs go in, and other programs read what comes out.

The tables are invented. Expected values follow from definitions: 1 ft is 0.3048 m, and 0 °F is 459.67 × 5/9 K.
"""

import hashlib
import json
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal

import astropy.table
import astropy.units
import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

ROWS = 40_000
SPARK_KEY = "org.apache.spark.sql.parquet.row.metadata"


def with_duckdb(table, path, options=""):
    duckdb.from_arrow(table).query("input", f"copy input to '{path}' (format parquet, compression snappy {options})")


def with_ipc(new_writer, table, path, **options):
    with new_writer(str(path), table.schema, options=pa.ipc.IpcWriteOptions(**options)) as writer:
        writer.write_table(table, max_chunksize=7_000)


WRITERS = {
    "pyarrow": pq.write_table,
    "pyarrow-v2-pages": lambda t, p: pq.write_table(t, p, data_page_version="2.0", data_page_size=2_000),
    "pyarrow-checksums": lambda t, p: pq.write_table(t, p, write_page_checksum=True, write_page_index=True),
    "pyarrow-full-dictionary": lambda t, p: pq.write_table(t, p, dictionary_pagesize_limit=1_000),
    "pyarrow-no-statistics": lambda t, p: pq.write_table(t, p, write_statistics=False, row_group_size=9_000),
    "pyarrow-gzip": lambda t, p: pq.write_table(t, p, compression="gzip"),
    "polars": lambda t, p: pl.from_arrow(t).write_parquet(p, compression="snappy"),
    "polars-zstd": lambda t, p: pl.from_arrow(t).write_parquet(p),
    "duckdb": with_duckdb,
    "duckdb-v2": lambda t, p: with_duckdb(t, p, ", parquet_version v2"),
    "ipc-file": lambda t, p: with_ipc(pa.ipc.new_file, t, p, compression="lz4"),
    "ipc-stream": lambda t, p: with_ipc(pa.ipc.new_stream, t, p, compression="zstd"),
    "ipc-polars": lambda t, p: pl.from_arrow(t).write_ipc(p),
}
READERS = {
    "pyarrow": pq.read_table,
    "polars": lambda path: pl.read_parquet(path).to_arrow(),
    "duckdb": lambda path: pa.table(duckdb.read_parquet(str(path))),
}


@pytest.fixture
def normalize(sicanon, tmp_path):
    """Gives the only data file of a new store."""

    def run(source, *flags, store="store"):
        sicanon("normalize", source, "-o", tmp_path / store, *flags)
        (file,) = (tmp_path / store / "data").glob("*.parquet")
        return file

    return run


@pytest.fixture(scope="module")
def flights():
    random = np.random.default_rng(1)
    gaps = random.random(ROWS) < 0.1
    return pa.table(
        {
            "id": np.arange(ROWS),
            "at": pa.array(1_700_000_000_000_000 + np.arange(ROWS) * 1_000_000, pa.timestamp("us"), mask=gaps),
            "site": pa.array([f"site {n}" for n in random.integers(0, 30, ROWS)], mask=gaps),
            "altitude [ft]": pa.array(random.integers(-20, 900, ROWS), pa.int32(), mask=gaps),
            "temperature [degF]": pa.array(random.normal(40, 9, ROWS).round(1), mask=gaps[::-1].copy()),
            "span [ft]": random.integers(1, 400, ROWS).astype("float32") / 8,
            "voltage [V]": random.normal(28, 1, ROWS),
        }
    )


def by_hand(column, convert):
    exact = (None if value is None else convert(Decimal(str(value))) for value in column.to_pylist())
    return [None if value is None else float(f"{value:.11e}") for value in exact]


@pytest.fixture(scope="module")
def flights_in_si(flights):
    def metres(feet):
        return feet * Decimal("0.3048")

    return flights.select(["id", "at", "site"]).to_pydict() | {
        "altitude": by_hand(flights["altitude [ft]"], metres),
        "temperature": by_hand(flights["temperature [degF]"], lambda f: (f + Decimal("459.67")) * 5 / 9),
        "span": by_hand(flights["span [ft]"], metres),
        "voltage": flights["voltage [V]"].to_pylist(),
    }


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("compression", ["snappy", "zstd"])
def test_the_shortcuts_and_the_plain_path_give_the_same_right_values(
    normalize, tmp_path, flights, flights_in_si, writer, compression
):
    """The shortcuts apply only when the input has the output's codec."""
    source = tmp_path / ("in.arrow" if writer.startswith("ipc") else "in.parquet")
    WRITERS[writer](flights, source)
    file = normalize(source, "--compression", compression)
    for name, read in READERS.items():
        assert read(file).to_pydict() == flights_in_si, name

    ledger = pq.read_table(tmp_path / "store" / "audit").to_pylist()
    assert hashlib.sha256(source.read_bytes()).hexdigest() in str(ledger)


def test_converted_dictionaries_get_new_statistics(normalize, tmp_path, flights, flights_in_si):
    pq.write_table(flights, tmp_path / "in.parquet")
    file = normalize(tmp_path / "in.parquet")
    values = [value for value in flights_in_si["temperature"] if value is not None]
    statistics = pq.read_metadata(file).row_group(0).column(4).statistics
    assert (statistics.min, statistics.max, statistics.null_count) == (min(values), max(values), ROWS - len(values))

    warm = sum(value > 280 for value in values)
    assert duckdb.sql(f"select count(*) from '{file}' where temperature > 280").fetchall() == [(warm,)]
    assert pl.scan_parquet(file).filter(pl.col("temperature") > 280).collect().height == warm


def test_an_impossible_value_in_a_dictionary_is_rejected_in_each_of_its_rows(normalize, tmp_path):
    pq.write_table(pa.table({"temperature [degC]": [20.0, -300.0, 20.0, -300.0]}), tmp_path / "in.parquet")
    assert pq.read_table(normalize(tmp_path / "in.parquet"))["temperature"].to_pylist() == [293.15, None] * 2
    assert pq.read_table(tmp_path / "store" / "rejects")["row"].to_pylist() == [2, 4]


@pytest.mark.parametrize("writer", ["pyarrow", "pyarrow-gzip", "ipc-file", "ipc-stream"])
def test_columns_without_a_unit_keep_their_types(normalize, tmp_path, writer):
    cells = {
        "flag": (True, pa.bool_()),
        "small": (-3, pa.int8()),
        "huge": (2**64 - 1, pa.uint64()),
        "single": (0.5, pa.float32()),
        "price": (Decimal("12.345"), pa.decimal128(9, 3)),
        "wide": (Decimal("1.5"), pa.decimal256(50, 1)),
        "born": (date(1999, 12, 31), pa.date32()),
        "alarm": (time(6, 30), pa.time64("us")),
        "seen": (datetime(2020, 2, 29, tzinfo=UTC), pa.timestamp("ns", "Europe/Paris")),
        "lap": (timedelta(seconds=61), pa.duration("ms")),
        "blob": (b"\x00\xff", pa.binary()),
        "code": (b"ab", pa.binary(2)),
        "kind": ("steel", pa.dictionary(pa.int32(), pa.string())),
        "tags": (["a", None], pa.list_(pa.field("element", pa.string()))),
        "place": ({"east": 1.5, "name": "x"}, pa.struct([("east", pa.float64()), ("name", pa.string())])),
        "extras": ([("a", 1)], pa.map_(pa.string(), pa.int32())),
        "nothing": (None, pa.null()),
    }
    table = pa.table({name: pa.array([value, None], kind) for name, (value, kind) in cells.items()})
    source = tmp_path / ("in.arrow" if writer.startswith("ipc") else "in.parquet")
    WRITERS[writer](table, source)
    result = pq.read_table(normalize(source))
    assert result.to_pydict() == table.to_pydict()
    assert result.schema.types == table.schema.types


def feet_from_astropy(path):
    table = astropy.table.QTable({"y": [10.0] * astropy.units.imperial.ft}, meta={"scale": 1 * astropy.units.m})
    table.write(path)


def feet_from_pandas(path):
    frame = pd.DataFrame({"y": [10.0]})
    frame.attrs = {"units": {"y": "ft"}, "gain": float("nan")}
    frame.to_parquet(path)


def feet_as_spark_writes_them(path):
    field = {"name": "y", "type": "double", "nullable": True, "metadata": {"unit": "ft"}}
    pl.DataFrame({"y": [10.0]}).write_parquet(path, metadata={SPARK_KEY: json.dumps({"fields": [field]})})


def feet_from_pyarrow(path):
    pq.write_table(pa.table([[10.0]], pa.schema([pa.field("y", pa.float64(), metadata={"unit": "ft"})])), path)


@pytest.mark.parametrize("write", [feet_from_astropy, feet_from_pandas, feet_as_spark_writes_them, feet_from_pyarrow])
def test_units_are_read_from_each_program(normalize, tmp_path, write):
    write(tmp_path / "in.parquet")
    assert pq.read_table(normalize(tmp_path / "in.parquet")).to_pydict() == {"y": [3.048]}


@pytest.mark.filterwarnings("error")
def test_units_reach_each_program(normalize, tmp_path):
    pq.write_table(pa.table({"k [mW/(m*K)]": [2.0, 3.0], 'Δ "site"': ["Zürich", "Bo"]}), tmp_path / "in.parquet")
    file, unit = normalize(tmp_path / "in.parquet"), "W/(m*K)"

    assert pq.read_schema(file).field("k").metadata[b"unit"] == unit.encode()
    assert pd.read_parquet(file).attrs["units"] == {"k": unit}
    footer = pl.read_parquet_metadata(file)
    assert json.loads(footer["sicanon"])["columns"]["k"]["unit"] == unit
    assert json.loads(footer[SPARK_KEY])["fields"][0]["metadata"]["unit"] == unit
    rows = duckdb.sql(f"select decode(value) from parquet_kv_metadata('{file}') where key = 'sicanon'").fetchall()
    assert rows == [(footer["sicanon"],)]
    table = astropy.table.Table.read(file)
    assert (table["k"].unit, list(table['Δ "site"'])) == (astropy.units.Unit(unit), ["Zürich", "Bo"])


def test_the_far_dates_of_spark_do_not_wrap(normalize, tmp_path):
    far = datetime(9999, 12, 31, tzinfo=UTC)
    table = pa.table({"until": [far]}, metadata={SPARK_KEY: '{"fields": []}'})
    pq.write_table(table, tmp_path / "in.parquet", use_deprecated_int96_timestamps=True)
    assert pq.read_table(normalize(tmp_path / "in.parquet"))["until"].to_pylist() == [far]


def test_the_types_of_duckdb_lose_nothing(normalize, tmp_path):
    columns = "uuid() as tag, '[1]'::json as extra, interval '14 months 3 days' as wait"
    duckdb.sql(f"copy (select {columns}) to '{tmp_path / 'in.parquet'}'")
    result, source = pq.read_table(normalize(tmp_path / "in.parquet")), pq.read_table(tmp_path / "in.parquet")
    assert (result.to_pydict(), result.schema.types) == (source.to_pydict(), source.schema.types)


def test_seconds_inside_a_list_stay_moments(normalize, tmp_path):
    table = pa.table({"visits": pa.array([[datetime(2020, 2, 29, tzinfo=UTC)]], pa.list_(pa.timestamp("s", "UTC")))})
    WRITERS["ipc-file"](table, tmp_path / "in.arrow")
    assert pq.read_table(normalize(tmp_path / "in.arrow")).to_pydict() == table.to_pydict()


@pytest.mark.parametrize("writer", ["pyarrow", "ipc-file"])
def test_threads_change_no_byte(normalize, tmp_path, flights, writer):
    source = tmp_path / ("in.arrow" if writer.startswith("ipc") else "in.parquet")
    WRITERS[writer](pa.concat_tables([flights] * 4), source)
    one, eight = (normalize(source, "--threads", count, store=f"store-{count}") for count in (1, 8))
    assert one.read_bytes() == eight.read_bytes()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: b"", "empty"),
        (lambda data: data[: len(data) // 2], "its footer is missing"),
        (lambda data: data[:900] + bytes([data[900] ^ 1]) + data[901:], "does not match its checksum"),
    ],
)
def test_a_damaged_file_fails_and_commits_nothing(sicanon, tmp_path, flights, damage, message):
    source = tmp_path / "in.parquet"
    WRITERS["pyarrow-checksums"](flights, source)
    source.write_bytes(damage(source.read_bytes()))
    done = sicanon("normalize", source, "-o", tmp_path / "store", check=False)
    assert done.returncode == 1
    assert "in.parquet" in done.stderr
    assert message in done.stderr
    assert not list((tmp_path / "store").glob("data/*"))


@pytest.mark.parametrize("writer", WRITERS)
def test_a_pipeline_converts_and_groups_each_writer_s_dictionaries(sicanon, tmp_path, flights, flights_in_si, writer):
    source, store = tmp_path / ("in.arrow" if writer.startswith("ipc") else "in.parquet"), tmp_path / "store"
    WRITERS[writer](flights, source)
    (tmp_path / "p.yaml").write_text(
        "columns: {site: {type: text}, temperature: {quantity: temperature}, voltage: {unit: V}}\n"
        f"sources: [{{name: flights, path: {source.name}}}]\n"
        "aggregate: {sites: {by: [site], values: [voltage], method: mean}}\n"
    )
    sicanon("run", tmp_path / "p.yaml", "-o", store)
    names = ["site", "temperature", "voltage"]
    assert pq.read_table(store / "data", columns=names).to_pydict() == {name: flights_in_si[name] for name in names}

    found = pl.read_parquet(store / "aggregates/sites.parquet")
    rows = pl.from_arrow(flights).select("site", voltage="voltage [V]")
    means = rows.group_by("site").agg(pl.mean("voltage"), pl.len()).sort("site", nulls_last=True)
    assert found.select("site", "voltage_n").rows() == means.select("site", "len").rows()
    assert found["voltage"].to_list() == pytest.approx(means["voltage"].to_list(), rel=1e-11)


@pytest.mark.parametrize(("common", "rare", "is_told"), [(1.23456789012345, 1.5, True), (1.5, 1.23456789012345, False)])
def test_long_numbers_count_by_their_rows_and_not_by_the_dictionary(sicanon, tmp_path, common, rare, is_told):
    pq.write_table(pa.table({"L (ft)": [common] * 900 + [rare, rare + 1, rare + 2]}), tmp_path / "in.parquet")
    (tmp_path / "p.yaml").write_text("{columns: {L: {unit: m}}, sources: [{name: in, path: in.parquet}]}")
    for command, source in [("normalize", "in.parquet"), ("run", "p.yaml")]:
        sicanon(command, tmp_path / source, "-o", tmp_path / command)
        messages = pq.read_table(tmp_path / command / "audit")["message"].drop_null().to_pylist()
        assert any("more than the 12 digits" in message for message in messages) == is_told
