"""Builds a year of nights with a Delta export after each, and times queries on it and on one file of the same rows.

usage: python benches/lake.py [--nights 365] [--rows 1440] [--partition-by COLUMNS] [--program target/release/sicanon]

The inputs are invented. Each timing opens the table anew, so it includes the reading of the log. Needs `deltalake`,
`numpy` and `polars`. Exits with 1 if a query costs more than three times as much on the Delta table.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import polars as pl
from deltalake import DeltaTable
from polars.testing import assert_frame_equal

SITES, START, TARGET = 12, datetime(2026, 1, 1, tzinfo=UTC), 3

Query = Callable[[pl.LazyFrame], pl.LazyFrame]
QUERIES: dict[str, Query] = {
    "means by site": lambda rows: rows.group_by("site").agg(pl.col("T", "p").mean()),
    "daily maxima": lambda rows: rows.group_by("site", pl.col("time").dt.date()).agg(pl.col("T", "wind").max()),
}


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--nights", type=int, default=365, help="how many nights (365)")
    parser.add_argument("--rows", type=int, default=1440, help=f"rows in each of a night's {SITES} files (1440)")
    parser.add_argument("--laps", type=int, default=15, help="how many runs of a query to take the best of (15)")
    parser.add_argument("--partition-by", metavar="COLUMNS", help="as for `sicanon export`")
    parser.add_argument("--program", type=Path, default=Path(__file__).parents[1] / "target/release/sicanon")
    return parser.parse_args()


def write_night(inbox: Path, night: int, rows: int) -> None:
    """Takes the place of the night before, whose rows the store keeps."""
    for old in inbox.iterdir():
        old.unlink()
    chance, day = np.random.default_rng(night), START + timedelta(days=night)
    times = pl.Series([day + timedelta(seconds=row * 86_400 // rows) for row in range(rows)])
    for site in range(SITES):
        columns = {
            "time": times,
            "site": [f"site{site:02}"] * rows,
            "T [degF]": chance.normal(55, 15, rows).round(1),
            "p [hPa]": chance.normal(1013, 8, rows).round(1),
            "wind [km/h]": chance.gamma(2, 6, rows).round(1),
        }
        pl.DataFrame(columns).write_csv(inbox / f"{night:04}-{site:02}.csv", datetime_format="%Y-%m-%dT%H:%M:%SZ")


def build(folder: Path, options: argparse.Namespace) -> list[float]:
    """Gives the seconds of each night's export."""

    def sicanon(*args: str) -> float:
        began = time.perf_counter()
        done = subprocess.run([options.program.resolve(), *args], cwd=folder, capture_output=True, check=False)
        if done.returncode:
            sys.exit(done.stderr.decode())
        return time.perf_counter() - began

    (folder / "inbox").mkdir()
    partitions, exports = ["--partition-by", options.partition_by] if options.partition_by else [], []
    for night in range(options.nights):
        write_night(folder / "inbox", night, options.rows)
        sicanon("normalize", "inbox", "-o", "store")
        exports.append(sicanon("export", "store", "-o", "table", "--format", "delta", *partitions))
    sicanon("export", "store", "-o", "one.parquet")
    return exports


def best(scans: list[Callable[[], pl.LazyFrame]], query: Query, laps: int) -> list[float]:
    """The least seconds on each of `scans`, which take turns and must agree."""
    seconds, answers = [float("inf")] * len(scans), []
    for _ in range(laps):
        for place, scan in enumerate(scans):
            began = time.perf_counter()
            answers.append(query(scan()).collect())
            seconds[place] = min(seconds[place], time.perf_counter() - began)
    for answer in answers[1 : len(scans)]:
        assert_frame_equal(answer, answers[0], check_row_order=False)
    return seconds


def main() -> None:
    options = arguments()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        exports = build(folder, options)
        live = [Path(path) for path in DeltaTable(folder / "table").file_uris()]
        written = sum(path.stat().st_size for path in (folder / "table").glob("*.parquet"))
        print(f"{options.nights} nights, {options.nights * SITES:,} inputs, {len(live)} files in the last version")
        print(f"{options.nights * SITES * options.rows:,} rows, {sum(path.stat().st_size for path in live):,} bytes")
        print(f"{written:,} bytes with all earlier versions")
        print(f"a night's export: median {np.median(exports):.3f} s, longest {max(exports):.3f} s\n")
        scans: list[Callable[[], pl.LazyFrame]] = [
            lambda: pl.scan_parquet(folder / "one.parquet"),
            lambda: pl.scan_delta(str(folder / "table")),
            lambda: pl.scan_parquet(folder / "store/data/*.parquet"),
        ]
        print(f"{'polars ' + pl.__version__:16}{'one file':>11}{'Delta':>11}{'data/':>11}   Delta / one file")
        ratios = []
        for title, query in QUERIES.items():
            seconds = best(scans, query, options.laps)
            ratios.append(seconds[1] / seconds[0])
            print(f"{title:16}{''.join(f'{it * 1000:8.1f} ms' for it in seconds)}   {ratios[-1]:.2f}")
    print(f"\nthe target of at most {TARGET} is {'met' if max(ratios) <= TARGET else 'missed'}")
    sys.exit(max(ratios) > TARGET)


if __name__ == "__main__":
    main()
