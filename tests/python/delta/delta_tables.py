"""What the tests of Delta exports share. The tables are invented."""

import json
from collections import Counter
from datetime import UTC, datetime

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
from deltalake import DeltaTable

HEADER = "time,site,p [bar]"
NOON = datetime(2026, 3, 1, 12, 0, 0, 123456)
EVE = datetime(1969, 12, 31, 23, 59, 59, 999999)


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


def messages(exported):
    return "\n".join(notice["message"] for notice in exported.get("notices", []))


def with_month(rows):
    return [row | {"time_month": row["time"] and f"{row['time']:%Y-%m}"} for row in rows]
