"""Delta tables, as `deltalake` and polars read them. All inputs are invented."""

import json
import random
import shutil
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime
from decimal import Decimal

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from deltalake import DeltaTable, QueryBuilder, write_deltalake

HEADER = "time,site,p [bar]"


def bag(rows):
    """Rows in no order. A NaN equals a NaN."""
    return Counter(repr(sorted((name, canonical(cell)) for name, cell in row.items())) for row in rows)


def canonical(cell):
    return cell.astimezone(UTC) if isinstance(cell, datetime) and cell.tzinfo else cell


def read_by_deltalake(table, version=None):
    return DeltaTable(table, version=version).to_pyarrow_table(engine="datafusion").to_pylist()


def read_by_polars(table, version=None):
    return pl.read_delta(str(table), version=version).to_arrow().to_pylist()


READERS = [read_by_deltalake, read_by_polars]


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def lines(day, sites=("north", "south"), p=1):
    return [f"2026-{1 + day // 28:02}-{1 + day % 28:02}T12:00:00Z,{site},{p}" for site in sites]


class Lake:
    """An inbox, its store and the store's Delta table."""

    def __init__(self, sicanon, folder):
        self.sicanon, self.folder = sicanon, folder
        self.inbox, self.store, self.table = folder / "inbox", folder / "store", folder / "table"
        self.inbox.mkdir(parents=True)

    def run(self, *args, check=True):
        return self.sicanon(*args, cwd=self.folder, check=check)

    def write(self, name, rows, header=HEADER):
        (self.inbox / name).write_text("\n".join([header, *rows, ""]), encoding="utf-8")

    def normalize(self, *flags):
        self.run("normalize", "inbox", "-o", "store", *flags)

    def take(self, columns, name="a.parquet"):
        pq.write_table(pa.table(columns), self.inbox / name)
        self.normalize()

    def withdraw(self, name):
        self.run("withdraw", "store", f"inbox/{name}", "--reason", "on the bench")

    def export(self, *flags):
        return json.loads(self.run("export", "store", "-o", self.table, "--format", "delta", "--json", *flags).stdout)

    def night(self, day, *flags):
        self.write(f"{day:03}.csv", lines(day, p=day))
        self.normalize()
        return self.export(*flags)

    def refusal(self, *flags):
        """What an export says that fails and touches nothing."""
        before = contents(self.table)
        done = self.run("export", "store", "-o", "table", "--format", "delta", *flags, check=False)
        assert done.returncode in (1, 2)
        assert contents(self.table) == before
        return done.stderr

    def stored(self):
        """The store's rows, read without sicanon."""
        tables = [pq.read_table(path) for path in (self.store / "data").glob("*.parquet")]
        return pa.concat_tables(tables, promote_options="permissive").to_pylist() if tables else []

    def assert_has(self, rows, version=None):
        for read in READERS:
            assert bag(read(self.table, version)) == bag(rows), read.__name__

    def assert_current(self):
        self.assert_has(self.stored())

    def commit(self, version):
        return self.table / f"_delta_log/{version:020}.json"

    def actions(self, version, kind):
        actions = map(json.loads, self.commit(version).read_text(encoding="utf-8").splitlines())
        return [action[kind] for action in actions if kind in action]

    def fields(self):
        return {field.name: field for field in DeltaTable(self.table).schema().fields}

    def files(self):
        return pa.table(DeltaTable(self.table).get_add_actions(flatten=True)).to_pylist()


@pytest.fixture
def lake(sicanon, tmp_path):
    return Lake(sicanon, tmp_path)


def messages(exported):
    return "\n".join(notice["message"] for notice in exported.get("notices", []))


def with_month(rows):
    return [row | {"time_month": row["time"] and f"{row['time']:%Y-%m}"} for row in rows]


# Columns

NOON = datetime(2026, 3, 1, 12, 0, 0, 123456)
EVE = datetime(1969, 12, 31, 23, 59, 59, 999999)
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


# Versions


def test_the_lowest_protocol_that_serves_is_asked_for(lake):
    lake.night(1)
    assert lake.actions(0, "protocol") == [{"minReaderVersion": 1, "minWriterVersion": 1}]
    lake.write("local.csv", ["2026-05-01T00:00:00Z,north,1,2026-05-01 02:00:00"], f"{HEADER},local")
    lake.normalize()
    lake.export()
    features = {"readerFeatures": ["timestampNtz"], "writerFeatures": ["timestampNtz"]}
    assert lake.actions(1, "protocol") == [{"minReaderVersion": 3, "minWriterVersion": 7} | features]
    lake.assert_current()
    lake.withdraw("local.csv")
    lake.export()
    assert lake.actions(2, "protocol") == []
    lake.assert_current()


def test_each_commit_names_the_ledger_head(lake):
    heads = []
    for day in range(3):
        lake.night(day)
        heads.append(json.loads(lake.run("verify", "store", "--json").stdout)["head"])
    history = sorted(DeltaTable(lake.table).history(), key=lambda commit: commit["version"])
    assert [commit["sicanon"]["head"] for commit in history] == heads
    assert [commit["userMetadata"] for commit in history] == [f"sicanon ledger head {head}" for head in heads]


def test_an_idle_night_writes_nothing(lake):
    lake.night(1)
    before = contents(lake.table)
    lake.normalize()
    exported = lake.export()
    assert (exported["version"], exported["is_unchanged"], exported["rows"]) == (0, True, 2)
    assert contents(lake.table) == before


def test_a_night_adds_only_its_own_rows(lake):
    lake.night(1)
    assert lake.night(2)["version"] == 1
    assert [json.loads(add["stats"])["numRecords"] for add in lake.actions(1, "add")] == [2]
    assert lake.actions(1, "remove") == lake.actions(1, "metaData") == []
    lake.assert_current()


def test_a_correction_is_one_version_and_leaves_other_files_alone(lake):
    lake.write("beside.csv", lines(9))
    lake.night(1)
    lake.night(2)
    before = lake.stored()
    lake.write("001.csv", lines(1, ["north"], p=7))
    lake.normalize()
    assert lake.export()["version"] == 2
    assert [it["path"] for it in lake.actions(2, "remove")] == [it["path"] for it in lake.actions(0, "add")]
    lake.assert_current()
    lake.assert_has(before, version=1)


def test_withdrawals_can_empty_the_table_and_rows_can_return(lake):
    lake.night(1)
    lake.night(2)
    for name in ("001.csv", "002.csv"):
        lake.withdraw(name)
        lake.export()
        lake.assert_current()
    assert lake.export()["is_unchanged"]
    assert lake.night(3)["version"] == 4
    lake.assert_current()


def test_a_replaced_row_leaves_and_comes_back(lake):
    def pressures():
        lake.export()
        lake.assert_current()
        return {row["site"]: row["p"] for row in read_by_polars(lake.table)}

    lake.write("a.csv", lines(1, p=1))
    lake.normalize("--key", "site,time")
    assert pressures() == {"north": 1e5, "south": 1e5}
    lake.write("b.csv", lines(1, ["south"], p=2))
    lake.normalize()
    assert pressures() == {"north": 1e5, "south": 2e5}
    lake.withdraw("b.csv")
    assert pressures() == {"north": 1e5, "south": 1e5}


def test_a_new_column_is_null_in_earlier_rows_and_rewrites_none(lake):
    lake.night(1)
    before = lake.stored()
    lake.write("000.csv", [f"3,{line}" for line in lines(2)], f"depth [ft],{HEADER}")
    lake.normalize()
    lake.export()
    assert list(lake.fields()) == ["time", "site", "p", "depth"]
    assert lake.actions(1, "remove") == []
    assert lake.actions(1, "metaData")[0]["id"] == lake.actions(0, "metaData")[0]["id"]
    lake.assert_current()
    lake.assert_has(before, version=0)


def test_a_column_that_widens_is_read_in_its_new_type(lake):
    lake.write("a.csv", ["a,1"], "site,count")
    lake.normalize()
    lake.export()
    lake.write("b.csv", ["b,1.5"], "site,count")
    lake.normalize()
    lake.export()
    lake.assert_has([{"site": "a", "count": 1.0}, {"site": "b", "count": 1.5}])


def test_nights_that_were_not_exported_arrive_in_one_version(lake):
    lake.night(0)
    for day in (1, 2, 3):
        lake.write(f"{day:03}.csv", lines(day))
        lake.normalize()
    lake.withdraw("002.csv")
    assert lake.export()["version"] == 1
    lake.assert_current()


def test_a_file_that_grows_and_starts_again(lake):
    for days in ([0], [0, 1], [0, 1, 2], [30]):
        lake.write("logger.csv", [line for day in days for line in lines(day)])
        lake.normalize("--grows")
        lake.export()
        lake.assert_current()


def test_a_damaged_file_of_the_store_is_not_exported(lake):
    lake.night(1)
    known = set((lake.store / "data").iterdir())
    lake.write("002.csv", lines(2))
    lake.normalize()
    [new] = set((lake.store / "data").iterdir()) - known
    rows = pq.read_table(new)
    new.unlink()
    pq.write_table(rows.slice(1), new)
    assert "the file was changed" in lake.refusal()


NIGHTS = 35


@pytest.fixture(scope="module")
def season(sicanon, tmp_path_factory):
    """A table after many nights, and what the store held after each."""
    lake, states = Lake(sicanon, tmp_path_factory.mktemp("season")), []
    for day in range(NIGHTS):
        assert lake.night(day, "--partition-by", "site")["version"] == day
        assert max(Counter(file["partition.site"] for file in lake.files()).values()) <= 16
        states.append(lake.stored())
    return lake, states


def test_merged_files_are_marked_as_no_change_of_data(season):
    lake, _ = season
    rows, merged = {}, 0
    for version in range(NIGHTS):
        added, removed = lake.actions(version, "add"), lake.actions(version, "remove")
        rows |= {add["path"]: json.loads(add["stats"])["numRecords"] for add in added}
        assert not any(remove["dataChange"] for remove in removed)
        assert sum(rows[add["path"]] for add in added if add["dataChange"]) == 2
        moved = sum(rows[add["path"]] for add in added if not add["dataChange"])
        assert moved == sum(rows[remove["path"]] for remove in removed)
        merged += moved
    assert 0 < merged <= 3 * 2 * NIGHTS


def test_earlier_versions_stay_readable(season):
    lake, states = season
    for version in (0, 4, 9, 10, 11, 17, 30, NIGHTS - 1):
        lake.assert_has(states[version], version)


def test_a_checkpoint_stands_for_the_commits_before_it(season, tmp_path):
    lake, states = season
    log = shutil.copytree(lake.table, tmp_path / "table") / "_delta_log"
    assert sorted(int(path.name[:20]) for path in log.glob("*.checkpoint.parquet")) == [10, 20, 30]
    actions = pq.read_table(log / f"{30:020}.checkpoint.parquet").num_rows
    assert json.loads((log / "_last_checkpoint").read_text()) == {"version": 30, "size": actions}
    for version in range(30):
        (log / f"{version:020}.json").unlink()
    for read in READERS:
        assert bag(read(log.parent)) == bag(states[-1])
    assert DeltaTable(log.parent).schema().fields[2].metadata["unit"] == "Pa"


def test_a_checkpoint_keeps_null_partitions_and_the_protocol(lake):
    for day in range(11):
        lake.take({"local": [NOON] * 2, "site": [None, "a/b"], "n": [day] * 2}, f"{day}.parquet")
        assert "checkpoint" not in messages(lake.export("--partition-by", "site"))
    for version in range(10):
        lake.commit(version).unlink()
    assert DeltaTable(lake.table).protocol().reader_features == ["timestampNtz"]
    lake.assert_current()


@pytest.mark.parametrize(("seed", "partitions"), [(1, None), (2, "site"), (3, "month(time),site")])
def test_any_history_of_nights_gives_the_stores_rows(lake, seed, partitions):
    chance, standing, states = random.Random(seed), [], {}
    flags = ["--partition-by", partitions] if partitions else []
    for night in range(16):
        step = chance.choice(["add", "add", "add", "add", "correct", "withdraw", "idle"]) if standing else "add"
        if step == "withdraw":
            lake.withdraw(standing.pop(chance.randrange(len(standing))))
        else:
            new = [f"{night}-{number}.csv" for number in range(chance.randint(1, 3))] if step == "add" else []
            standing += new
            for name in [chance.choice(standing)] if step == "correct" else new:
                days, extra = chance.sample(range(0, 56, 4), chance.randint(1, 4)), chance.random() < 0.1
                rows = [row for day in days for row in lines(day, chance.sample("abc", 2), chance.randrange(10**6))]
                lake.write(name, [row + ",5" * extra for row in rows], HEADER + f",x{night % 2} [ft]" * extra)
            lake.normalize("--key", "site,time")
        version = lake.export(*flags)["version"]
        rows = with_month(lake.stored()) if "month" in (partitions or "") else lake.stored()
        # A column stays while a file that has it is in the store, even one whose rows were all replaced.
        rows = [dict.fromkeys(lake.fields()) | row for row in rows]
        assert bag(read_by_deltalake(lake.table)) == bag(rows), (night, step)
        assert step != "idle" or version in states
        states[version] = rows
    for version in chance.sample(sorted(states), 3):
        lake.assert_has(states[version], version)


# Partitions

HOSTILE = ["../x", "..", ".", "/abs", "a/b", "a\\b", "%", "%2F", "a=b", " a ", "A", "a", "007", "null", "größe\n"]
HOSTILE += ["2026-01-01", "s3://x/y", "_delta_log", "x" * 300, None]


def test_a_partition_value_stays_text_and_inside_the_folder(lake):
    lake.take({"site": HOSTILE, "n": range(len(HOSTILE))})
    outside = contents(lake.folder)
    lake.export("--partition-by", "site")
    assert contents(lake.folder) == outside | contents(lake.table)
    assert [path.name for path in lake.table.iterdir() if path.is_dir()] == ["_delta_log"]
    lake.assert_has([{"site": site, "n": n} for n, site in enumerate(HOSTILE)])
    for site in ("../x", "%2F", "007"):
        found = pl.scan_delta(str(lake.table)).filter(pl.col("site") == site).collect()
        assert found["n"].to_list() == [HOSTILE.index(site)]


def test_an_empty_partition_value_is_null_with_a_warning(lake):
    lake.take({"site": ["", None, "a"], "n": [0, 1, 2]})
    [warning] = lake.export("--partition-by", "site")["notices"]
    assert warning["severity"] == "warning" and "empty partition value" in warning["message"]
    lake.assert_has([{"site": None, "n": 0}, {"site": None, "n": 1}, {"site": "a", "n": 2}])


def test_numbers_truth_values_and_dates_are_partitions_too(lake):
    days = [date(2026, 1, 31), date(1, 1, 1), None]
    lake.take({"n": [-1, 2**63 - 1, None], "ok": [True, False, None], "day": days, "x": [0.5, 1.5, 2.5]})
    lake.export("--partition-by", "ok,day,n")
    lake.assert_current()


def test_periods_are_those_of_utc(lake):
    times = [datetime(2025, 12, 31, 23, 30, tzinfo=UTC), EVE.replace(tzinfo=UTC), None]
    lake.take({"time": pa.array(times, pa.timestamp("us", "Europe/Berlin")), "n": [0, 1, 2]})
    lake.export("--partition-by", "year(time),month(time),day(time)")
    assert DeltaTable(lake.table).metadata().partition_columns == ["time_year", "time_month", "time_day"]
    periods = [("2025", "2025-12", date(2025, 12, 31)), ("1969", "1969-12", date(1969, 12, 31)), (None, None, None)]
    lake.assert_has(
        [
            {"time": times[n], "n": n, "time_year": year, "time_month": month, "time_day": day}
            for n, (year, month, day) in enumerate(periods)
        ]
    )


def test_other_partitions_write_all_rows_anew(lake):
    lake.night(1, "--partition-by", "site")
    before = lake.stored()
    assert "all rows anew" in messages(lake.night(40, "--partition-by", "site,month(time)"))
    assert len(lake.files()) == 4
    lake.assert_has(with_month(lake.stored()))
    lake.assert_has(before, version=0)


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--partition-by", "sit"], 'the nearest name is "site"'),
        (["--partition-by", "time"], "give `month(time)`"),
        (["--partition-by", "p"], "cannot take `p`"),
        (["--partition-by", "month(site)"], "cannot take `month(site)`"),
        (["--partition-by", "site,site"], "each column once"),
        (["--partition-by", "site", "--column", "site"], "leave one for the files"),
        (["--where", "p > 1 [Pa]"], "--where is for single files only"),
    ],
)
def test_wrong_flags_leave_the_table_alone(lake, flags, said):
    lake.night(1)
    assert said in lake.refusal(*flags)


# Other writers


def test_someone_elses_table_is_not_written_to(lake):
    write_deltalake(lake.table, pa.table({"n": [1]}))
    lake.write("a.csv", lines(1))
    lake.normalize()
    assert "someone else has written or changed its version 0" in lake.refusal()


def test_a_folder_of_other_files_is_not_written_to(lake):
    lake.table.mkdir()
    (lake.table / "notes.txt").write_text("mine")
    lake.write("a.csv", lines(1))
    lake.normalize()
    assert "holds `notes.txt`" in lake.refusal()


def append(lake):
    write_deltalake(lake.table, pa.table({"site": ["west"]}), mode="append", schema_mode="merge")


def edit(lake, version, old, new):
    lake.commit(version).write_text(lake.commit(version).read_text().replace(old, new))


CHANGES = {
    "append": (append, "changed its version 2"),
    "delete": (lambda lake: DeltaTable(lake.table).delete("site = 'north'"), "changed its version 2"),
    "compact": (lambda lake: DeltaTable(lake.table).optimize.compact(), "changed its version 2"),
    "edited action": (lambda lake: edit(lake, 1, '"dataChange":true', '"dataChange":false'), "its version 1"),
    "edited record": (lambda lake: edit(lake, 0, "ledger head", "ledger  head"), "someone else"),
    "lost commit": (lambda lake: lake.commit(0).unlink(), "lacks version 0"),
    "lost file": (lambda lake: (lake.table / lake.files()[0]["path"]).unlink(), "missing or was changed"),
    "cut file": (lambda lake: (lake.table / lake.files()[0]["path"]).write_text("PAR1"), "missing or was changed"),
}


@pytest.mark.parametrize("name", CHANGES)
def test_a_table_that_someone_changed_is_not_written_to(lake, name):
    change, said = CHANGES[name]
    lake.night(1)
    lake.night(2)
    change(lake)
    lake.write("003.csv", lines(3))
    lake.normalize()
    assert said in lake.refusal()


def test_the_table_of_another_store_is_not_written_to(lake):
    lake.night(1)
    lake.night(2)
    shutil.rmtree(lake.store)
    lake.normalize()
    assert "this one ends with run 1" in lake.refusal()
    lake.normalize()
    assert "made from another store" in lake.refusal()


def test_exports_go_on_after_a_vacuum_and_a_checkpoint_by_others(lake):
    for day in range(6):
        lake.night(day)
    assert DeltaTable(lake.table).vacuum(retention_hours=0, enforce_retention_duration=False, dry_run=False)
    DeltaTable(lake.table).create_checkpoint()
    assert lake.export()["is_unchanged"]
    for day in range(6, 10):
        assert lake.night(day)["version"] == DeltaTable(lake.table).version()
        lake.assert_current()


@pytest.mark.parametrize("version", [0, 1])
def test_an_export_that_stopped_before_its_commit_is_made_again(lake, version):
    for day in range(version + 1):
        lake.night(day)
    lake.commit(version).unlink()
    assert lake.night(9)["version"] == version
    lake.assert_current()


def test_rival_exports_make_one_version(lake):
    lake.night(1)
    lake.write("002.csv", lines(2))
    lake.normalize()
    command = ("export", "store", "-o", "table", "--format", "delta")
    with ThreadPoolExecutor() as pool:
        rivals = list(pool.map(lambda _: lake.run(*command, check=False), range(4)))
    assert all(done.returncode == 0 or "another writer" in done.stderr for done in rivals)
    assert sum("wrote version 1" in done.stdout for done in rivals) == 1
    assert DeltaTable(lake.table).version() == 1
    lake.assert_current()


# Pipelines and S3

PIPELINE = """
columns:
  time: {type: timestamp}
  site: {type: text}
  p: {unit: Pa}
sources:
  - {name: all, path: '%s'}
aggregate:
  means: {by: [site], values: [p]}
exports:
"""


def run_pipeline(lake, exports, path="inbox", check=True):
    (lake.folder / "pipeline.yaml").write_text(PIPELINE % path + "".join(f"  - {it}\n" for it in exports))
    return lake.sicanon("run", lake.folder / "pipeline.yaml", "-o", lake.store, cwd=lake.inbox, check=check)


def test_a_pipeline_keeps_its_exports_up_to_date(lake):
    exports = [
        "{to: table, format: delta, partition_by: [site, month(time)]}",
        "{to: out/means, format: delta, table: means}",
        "{to: out/all.parquet}",
    ]
    for day, version in [(1, 0), (40, 1), (40, 1)]:
        lake.write(f"{day}.csv", lines(day, p=day))
        run_pipeline(lake, exports)
        assert DeltaTable(lake.table).version() == DeltaTable(lake.folder / "out/means").version() == version
        lake.assert_has(with_month(lake.stored()))
        assert bag(pq.read_table(lake.folder / "out/all.parquet").to_pylist()) == bag(lake.stored())
    assert [row["p"] for row in read_by_polars(lake.folder / "out/means")] == [20.5e5] * 2


@pytest.mark.parametrize("path", ["inbox", "inbox/**/*"])
def test_a_pipeline_does_not_read_its_own_exports(lake, path):
    lake.table = lake.inbox / "table"
    for day in range(3):
        lake.write(f"{day}.csv", lines(day))
        run_pipeline(lake, ["{to: inbox/table, format: delta}", "{to: inbox/all.csv}"], path)
        assert len(lake.stored()) == 2 * (day + 1)
    lake.assert_current()


def test_an_export_that_fails_holds_up_neither_the_run_nor_the_others(lake):
    write_deltalake(lake.folder / "theirs", pa.table({"n": [1]}))
    lake.write("a.csv", lines(1))
    done = run_pipeline(lake, ["{to: theirs, format: delta}", "{to: table, format: delta}"], check=False)
    assert done.returncode == 1
    assert "run 1 is in the store, but theirs is not up to date" in done.stderr
    assert len(lake.stored()) == 2
    lake.assert_current()


def test_a_pipeline_that_has_no_rejects_to_export_does_not_fail(lake):
    lake.write("a.csv", lines(1))
    run_pipeline(lake, ["{to: rejected, format: delta, rejects: true}"])


def test_a_misspelled_partition_stops_a_pipeline_before_its_run(lake):
    lake.write("a.csv", lines(1))
    done = run_pipeline(lake, ["{to: table, format: delta, partition_by: [month(tim)]}"], check=False)
    assert done.returncode == 1
    assert "pipeline.yaml, line 11" in done.stderr
    assert lake.stored() == []


def test_a_table_on_s3(lake, s3):
    lake.table = f"{s3.bucket()}/weather"
    options = s3.env | {"AWS_ALLOW_HTTP": "true"}
    for day in range(11):
        assert lake.night(day, "--partition-by", "site")["version"] == day
    lake.withdraw("003.csv")
    lake.export("--partition-by", "site")
    table = DeltaTable(lake.table, storage_options=options)
    assert bag(table.to_pyarrow_table(engine="datafusion").to_pylist()) == bag(lake.stored())
    assert bag(pl.read_delta(lake.table, storage_options=options).to_arrow().to_pylist()) == bag(lake.stored())
    before = s3.contents(lake.table)
    assert f"_delta_log/{10:020}.checkpoint.parquet" in before
    assert lake.export("--partition-by", "site")["is_unchanged"]
    assert s3.contents(lake.table) == before
    table.delete("site = 'north'")
    done = lake.run("export", "store", "-o", lake.table, "--format", "delta", check=False)
    assert "someone else has written or changed its version 12" in done.stderr
