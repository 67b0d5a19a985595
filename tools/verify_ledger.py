"""A second verifier of sicanon's stores, written from the description of the ledger alone.

With a store's folder as its argument, it checks the ledger's chain and every file that it names; that needs pyarrow.
Without one, it checks the unpacked bundle that it lies in, and needs only Python 3.10. It prints the ledger's head, to
be compared with the published one, or exits with 1.
"""

import hashlib
import importlib.util
import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

COLUMNS = """run:int64 position:int64 event time:timestamp format_version:int64 program_version command
settings pipeline registry_version registry_digest registry_extensions source sequence:int64 settings_digest
column_name source_column source_unit target_unit k_s b_s k_t b_t evidence precision row_count:int64
converted_count:int64 null_count:int64 rejected_count:int64 aggregate path part:int64 size:int64 sha256
written_in:int64 severity outcome message help detail signer previous_hash hash"""
KINDS = {name: kind for name, _, kind in (column.partition(":") for column in COLUMNS.split())}
FOLDERS = ("data", "rejects", "values", "shadowed", "originals", "aggregates", "audit", "signatures", "superseded")
FEATURES = {"moves", "removals", "keys", "originals", "pruning"}
LITTER = (".DS_Store", ".localized", ".AppleDouble", "@eaDir", "Thumbs.db", "desktop.ini", ".gitkeep", "lost+found")
DELETED = (".nfs", ".smbdelete", ".__smb", ".fuse_hidden")


def need(holds: object, failure: str) -> None:
    if not holds:
        sys.exit(failure)


def line(cell: object) -> bytes:
    return b"-\n" if cell is None else b"%d:%b\n" % (len(str(cell).encode()), str(cell).encode())


def is_known(version: int | None, requirements: str | None) -> bool:
    try:
        return version == 1 or (version == 2 and set(json.loads(requirements or "")["features"]) <= FEATURES)
    except (ValueError, LookupError, TypeError):
        return False


def is_litter(path: Path) -> bool:
    def is_deleted(file: Path) -> bool:
        return file.name.startswith(DELETED) and file.suffix != ".parquet"

    files = (file for file in [path, *path.rglob("*")] if file.is_file() and not is_deleted(file))
    is_named_so = path.name in LITTER or path.name.startswith("._") or is_deleted(path)
    return is_named_so and not any(file.read_bytes().startswith(b"PAR1") for file in files)


def follow_sources(sources: set[str], rows: list[dict[str, Any]], ledger: str) -> None:
    """Removals come first, then all moves together, then readings."""
    moves = {json.loads(row["detail"])["from"]: row["source"] for row in rows if row["event"] == "source_moved"}
    leaving = [row["source"] for row in rows if row["event"] in ("source_removed", "source_withdrawn")] + list(moves)
    need(sources.issuperset(leaving), f"{ledger} moves or removes a source that was not there")
    sources.difference_update(leaving)
    need(sources.isdisjoint(moves.values()), f"{ledger} moves a source onto another")
    sources.update(moves.values(), (row["source"] for row in rows if row["event"] == "source_read"))


def sha256(path: Path) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()


def events_in(ledger: Path) -> list[dict[str, Any]]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    table, types = pq.read_table(ledger), {"": pa.string(), "int64": pa.int64(), "timestamp": pa.timestamp("us", "UTC")}
    schema = [(name, types[kind]) for name, kind in KINDS.items()]
    need([(field.name, field.type) for field in table.schema] == schema, f"audit/{ledger.name} has other columns")
    return list(table.set_column(3, "time", table["time"].cast(pa.int64())).to_pylist())


def verify(store: Path, events: Callable[[Path], list[dict[str, Any]]] = events_in) -> str:
    found = {f"{top}/{path.name}" for top in FOLDERS for path in store.glob(f"{top}/*") if not is_litter(path)}
    head = "0" * 64
    expected: dict[str, str | None] = {}
    sources: set[str] = set()
    for run in range(1, max(1, sum(path.startswith("audit/") for path in found)) + 1):
        need((ledger := f"audit/{run:06}.parquet") in found, f"{ledger} is missing")
        rows = events(store / ledger)
        need(rows and rows[0]["event"] == "run_started", f"{ledger} starts wrongly")
        need(is_known(rows[0]["format_version"], rows[0]["detail"]), f"{ledger} needs a later verifier")
        need(rows[-1]["event"] == "run_ended", f"{ledger} does not end")
        for position, row in enumerate(rows, 1):
            place = f"{ledger}, event {position}"
            need((row["run"], row["position"], row["previous_hash"]) == (run, position, head), f"{place} is astray")
            head = row.pop("hash")
            text = b"sicanon ledger 1\n" + b"".join(map(line, row.values()))
            need(hashlib.sha256(text).hexdigest() == head, f"{place} was changed")
            if row["event"] == "file_written":
                expected[row["path"]] = row["sha256"]
            elif row["event"] in ("file_retired", "file_pruned"):
                kept = f"superseded/{row['written_in']:06}-{row['path'].replace('/', '-')}"
                was = row["path"] if row["event"] == "file_retired" else kept
                need(expected.pop(was, None) == row["sha256"], f"{place} names a file that was not there")
                expected |= {} if was == kept else {kept: row["sha256"]}
        if rows[-1]["outcome"] != "failed":
            follow_sources(sources, rows, ledger)
        expected[ledger] = None
        if rows[-1]["signer"]:
            expected[f"signatures/{run:06}.sig"] = None
    need(found == set(expected), f"missing or unknown: {sorted(found ^ set(expected))}")
    for path, digest in expected.items():
        need(digest in (None, sha256(store / path)), f"{path} was changed")
    return head


def verify_bundle(bundle: Path) -> str:
    """The ledger's text is what its chain hashes, so it stands in for the Parquet files where those cannot be read."""
    listed = {entry[66:]: entry[:64] for entry in (bundle / "SHA256SUMS").read_text().splitlines()}
    found = {path.relative_to(bundle).as_posix(): path for path in bundle.rglob("*") if path.is_file()}
    for name, digest in listed.items():
        need(name in found and sha256(found[name]) == digest, f"{name} is missing, or was changed")
    runs: dict[int, list[dict[str, Any]]] = {}
    with (bundle / "ledger.jsonl").open("rb") as lines:
        for cells in map(json.loads, lines):
            runs.setdefault(cells[0], []).append(dict(zip(KINDS, cells, strict=True)))
    read = {row["sha256"] for rows in runs.values() for row in rows if row["event"] in ("source_read", "input_read")}
    for settings in (json.loads(rows[0]["settings"]) for rows in runs.values()):
        read.update(file["sha256"] for one in settings.get("attachments", {}).values() for file in one["files"])
    for name in (name for name in listed if name.startswith("inputs/")):
        need(listed[name] in read, f"{name} is no input of the ledger")
    head = verify(bundle / "store", lambda ledger: runs.get(int(ledger.stem), []))
    if importlib.util.find_spec("pyarrow"):
        need(verify(bundle / "store") == head, "ledger.jsonl is not the ledger in store/audit")
    print("not recomputed: the tables from the inputs, and the CSV files from the tables", file=sys.stderr)
    return head


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) == 2 else Path(__file__).parent
    is_bundle = (folder / "SHA256SUMS").is_file()
    need(len(sys.argv) == 2 or (len(sys.argv) == 1 and is_bundle), f"usage: {sys.argv[0]} STORE")
    print(verify_bundle(folder) if is_bundle else verify(folder))
