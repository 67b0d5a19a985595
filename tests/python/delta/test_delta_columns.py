"""Types, names, units and statistics in a Delta export, as other readers see them."""

import json
from datetime import UTC, date, datetime
from decimal import Decimal

import polars as pl
import pyarrow as pa
import pytest
from delta_tables import (
    EVE,
    NOON,
    READERS,
    Lake,
    bag,
    canonical,
    messages,
    read_by_deltalake,
)
from deltalake import DeltaTable, QueryBuilder

# The stored type, its cells, the type in Delta, and the cells there if they differ.
TYPES = {
    "zoned": (pa.timestamp("us", "UTC"), [NOON.replace(tzinfo=UTC), EVE.replace(tzinfo=UTC)], "timestamp"),
    "berlin": (pa.timestamp("ms", "Europe/Berlin"), [datetime(2026, 7, 1, tzinfo=UTC)] * 2, "timestamp"),
    "local": (pa.timestamp("us"), [NOON, EVE], "timestamp_ntz"),
    "day": (pa.date32(), [date(1, 1, 1), date(9999, 12, 31)], "date"),
    "clock": (pa.time32("s"), [47100, 0], "string", ["13:05:00", "00:00:00"]),
    "fine_clock": (pa.time64("ns"), [1, 86400 * 10**9 - 1], "string", ["00:00:00.000000001", "23:59:59.999999999"]),
    "span": (pa.duration("ms"), [1500, -1], "long"),
    "i8": (pa.int8(), [-128, 127], "byte"),
    "i64": (pa.int64(), [-(2**63), 2**63 - 1], "long"),
    "u8": (pa.uint8(), [0, 2**8 - 1], "short"),
    "u16": (pa.uint16(), [0, 2**16 - 1], "integer"),
    "u32": (pa.uint32(), [0, 2**32 - 1], "long"),
    "u64": (pa.uint64(), [0, 2**64 - 1], "decimal(20,0)", [Decimal(0), Decimal(2**64 - 1)]),
    "f16": (pa.float16(), [1.5, -2.0], "float"),
    "f32": (pa.float32(), [1.5, float("nan")], "float"),
    "f64": (pa.float64(), [float("-inf"), float("nan")], "double"),
    "money": (pa.decimal128(5, 2), [Decimal("1.25"), Decimal("-3.00")], "decimal(5,2)"),
    "vast": (pa.decimal256(50, 0), [10**45, 1], "string", [str(10**45), "1"]),
    "truth": (pa.bool_(), [True, False], "boolean"),
    "blob": (pa.binary(), [b"\xff\x00", b""], "binary"),
    "words": (pa.large_string(), ["größe\n", ""], "string"),
    "coded": (pa.dictionary(pa.int32(), pa.string()), ["a", "b"], "string"),
    "nothing": (pa.null(), [None, None], "string"),
    "items": (pa.list_(pa.uint8()), [[255, None], []], "array"),
    "pair": (pa.struct({"a": pa.int64(), "b": pa.string()}), [{"a": 1, "b": "x"}, {"a": None, "b": ""}], "struct"),
    "twins": (pa.struct({"a": pa.int8(), "A": pa.int8()}), [{"a": 1, "A": 2}] * 2, "string", ["{a: 1, A: 2}"] * 2),
    "lookup": (pa.map_(pa.string(), pa.uint8()), [[("a", 255)], []], "map"),
}


@pytest.fixture(scope="module")
def typed(sicanon, tmp_path_factory):
    lake = Lake(sicanon, tmp_path_factory.mktemp("types"))
    lake.take({"id": [0, 1, 2]} | {name: pa.array([*it[1], None], it[0]) for name, it in TYPES.items()})
    lake.export()
    return lake


@pytest.mark.parametrize("read", READERS)
def test_every_type_keeps_its_values(typed, read):
    rows = sorted(read(typed.table), key=lambda row: row["id"])
    for name, (_, cells, _, *changed) in TYPES.items():
        wanted = [*(changed[0] if changed else cells), None]
        assert repr([canonical(row[name]) for row in rows]) == repr(wanted), name


def test_every_type_has_its_nearest_in_delta(typed):
    fields = json.loads(typed.actions(0, "metaData")[0]["schemaString"])["fields"]
    kinds = {it["name"]: it["type"] if isinstance(it["type"], str) else it["type"]["type"] for it in fields}
    assert kinds == {"id": "long"} | {name: it[2] for name, it in TYPES.items()}
    assert typed.fields()["span"].metadata["unit"] == "ms"


@pytest.mark.parametrize("zone", ["UTC", None])
def test_nanoseconds_are_kept_in_a_second_column(lake, zone):
    ticks = [1_234_567_891, -1, None]
    lake.take({"id": [0, 1, 2], "time": pa.array(ticks, pa.timestamp("ns", zone))})
    assert "`time_nanoseconds` has the rest" in messages(lake.export())
    whole = pl.col("time").dt.epoch("ns") + pl.col("time_nanoseconds")
    assert pl.read_delta(str(lake.table)).sort("id").select(whole).to_series().to_list() == ticks


def test_names_that_delta_cannot_hold_are_changed_and_remembered(lake):
    names = {"t": "t", "T": "T_2", "a b": "a_b_2", "a_b": "a_b", "k=v;w": "k_v_w", "tab\there": "tab_here"}
    names |= {name: name for name in ["x.y", 'q"r', "größe", "`z`", "a/b"]}
    lake.take({name: [number] for number, name in enumerate(names)})
    assert "it is `T_2` there" in messages(lake.export())
    lake.assert_has([{name: number for number, name in enumerate(names.values())}])
    assert {field.metadata.get("stored_name", name): name for name, field in lake.fields().items()} == names


def test_a_column_keeps_its_name_when_a_rival_for_it_arrives(lake):
    lake.take({"t": [1], "T": [2]})
    lake.export()
    lake.take({"T_2": [3], "T": [4], "t": [5]}, "b.parquet")
    lake.export()
    lake.assert_has([{"t": 1, "T_2": 2, "T_2_2": None}, {"t": 5, "T_2": 4, "T_2_2": 3}])


def test_units_are_in_the_schema(lake):
    lake.write("a.csv", ["90,20,0.5,1"], "t [min],T [degC],u(T) [degC],p [bar]")
    lake.normalize()
    lake.export()
    metadata = {name: field.metadata for name, field in lake.fields().items()}
    assert [it["unit"] for it in metadata.values()] == ["s", "K", "K", "Pa"]
    assert [it["uncertainty_of"] for it in metadata.values() if "uncertainty_of" in it] == ["T_2"]
    lake.assert_has([dict(zip(metadata, [5400.0, 293.15, 0.5, 1e5], strict=True))])


def test_another_unit_writes_all_rows_anew(lake):
    lake.night(1)
    lake.night(2)
    assert "all rows anew" in messages(lake.export("--unit", "p=kPa"))
    assert lake.fields()["p"].metadata["unit"] == "kPa"
    lake.assert_has([row | {"p": row["p"] / 1000} for row in lake.stored()])
    lake.assert_has(lake.stored(), version=1)


def test_the_source_of_a_row_follows_a_moved_file(lake):
    lake.night(1, "--source-files")
    (lake.inbox / "001.csv").rename(lake.inbox / "moved.csv")
    lake.normalize()
    lake.export("--source-files")
    lake.assert_has([row | {"source_file": "inbox/moved.csv"} for row in lake.stored()])


def test_statistics_hide_no_row_and_give_no_wrong_answer(lake):
    time = NOON.replace(tzinfo=UTC)
    lake.take({"time": [time], "local": [NOON], "x": [0.0], "n": [2**63 - 1], "word": ["b"]})
    lake.export()
    for name, value in lake.stored()[0].items():
        assert pl.scan_delta(str(lake.table)).filter(pl.col(name) == value).collect().height == 1, name
        assert pl.scan_delta(str(lake.table)).filter(pl.col(name) > value).collect().height == 0, name
    queries = QueryBuilder().register("t", DeltaTable(lake.table))
    for end in ("min", "max"):
        found = queries.execute(f'select {end}(time) a, {end}("local") b, {end}(x) c, {end}(n) d from t').read_all()
        assert bag(pa.table(found).to_pylist()) == bag([{"a": time, "b": NOON, "c": 0.0, "d": 2**63 - 1}]), end


def test_filters_find_rows_in_files_that_lack_a_column_or_its_statistics(lake):
    for number, columns in enumerate([{"x": [1.0]}, {"x": [float("nan"), 5.0], "d": [None, 2.0], "s": ["a", None]}]):
        lake.take(columns, f"{number}.parquet")
        lake.export()
    d, x, s = map(pl.col, "dxs")
    for condition, rows in [(d.is_null(), 2), (d > 1, 1), (x > 2, 2), (s == "a", 1)]:
        assert pl.scan_delta(str(lake.table)).filter(condition).collect().height == rows, condition


def test_spark_reads_the_files_by_the_schema_in_the_log(lake, spark):
    """Spark's Delta reader is a set of jars that no Python package holds. This is the part that it leaves to Spark."""
    from pyspark.sql.types import StructType

    columns = {name: pa.array(it[1][:1], it[0]) for name, it in TYPES.items()}
    lake.take(columns | {"t": [1], "T": [2], "a b": [3]})
    lake.export()
    schema = StructType.fromJson(json.loads(lake.actions(0, "metaData")[0]["schemaString"]))
    frame = spark.read.schema(schema).parquet(*(str(lake.table / file["path"]) for file in lake.files()))
    assert bag(frame.toArrow().to_pylist()) == bag(read_by_deltalake(lake.table))
