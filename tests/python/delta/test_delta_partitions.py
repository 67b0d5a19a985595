"""The partitions of a Delta export."""

from datetime import UTC, date, datetime

import polars as pl
import pyarrow as pa
import pytest
from delta_tables import EVE, contents, messages, with_month
from deltalake import DeltaTable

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


def test_a_first_night_without_rows_has_no_times_to_part(lake):
    lake.write("empty.csv", [])
    lake.normalize()
    assert lake.export("--partition-by", "month(time)")["rows"] == 0
    lake.night(1, "--partition-by", "month(time)")
    lake.assert_has(with_month(lake.stored()))
