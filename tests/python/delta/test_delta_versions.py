"""How a Delta export follows a store from night to night."""

import json
import random
import shutil
from collections import Counter

import pyarrow.parquet as pq
import pytest
from delta_tables import (
    HEADER,
    NOON,
    READERS,
    Lake,
    bag,
    contents,
    lines,
    messages,
    read_by_deltalake,
    read_by_polars,
    with_month,
)
from deltalake import DeltaTable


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
