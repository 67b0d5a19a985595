"""How a store stands, what its runs did, and the runs that take something out."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, Literal, Unpack

from ._errors import Notice, UsageError, told
from ._keywords import MachineSettings, Path
from ._options import UpkeepOptions, encode, listed, path, text
from ._records import Grid, Shown, call, record


@dataclass(frozen=True)
class SourceStanding:
    """One source. It is `overdue` if its `last_time` is older than the pipeline's `expect` allows."""

    name: str
    files: int
    last_file: str | None
    last_time: str | None
    rows: int
    left_out: int
    doubts: list[Notice]
    within: str | None
    overdue: bool


@dataclass(frozen=True)
class LastRun:
    """The last run that looked for files."""

    run: int
    ended: str
    outcome: str
    errors: list[str]
    warnings: list[Notice]


@dataclass(frozen=True, repr=False)
class Status(Shown):
    """How each source of a store stands. It is true if none is overdue."""

    now: str
    run: int
    head: str
    last_run: LastRun
    sources: list[SourceStanding]

    def __bool__(self) -> bool:
        return not any(source.overdue for source in self.sources)

    def _layout(self) -> tuple[str, Grid, Sequence[object]]:
        facts = ["name", "files", "rows", "left_out", "last_file", "last_time", "overdue"]
        grid = [facts, *([getattr(source, fact) for fact in facts] for source in self.sources)]
        last = self.last_run
        doubts = told([*last.warnings, *(doubt for source in self.sources for doubt in source.doubts)])
        return f"last run: {last.run}, {last.outcome} at {last.ended}", grid, [*last.errors, *doubts]


def status(store: Path, *, now: date | str | None = None) -> Status:
    """Each source's last file, last time, rows and open doubts. A `now` without a zone is in UTC."""
    return record(Status, call("status", encode({}, MachineSettings, now=now), store=store))


@dataclass(frozen=True)
class Run:
    """One run, as the ledger has it."""

    run: int
    started: str
    ended: str
    command: str
    program_version: str
    registry_version: str
    outcome: Literal["committed", "empty", "failed"]
    error: str | None
    read: list[dict[str, Any]]
    skipped: int
    failed: list[dict[str, Any]]
    moved: list[dict[str, Any]]
    removed: list[dict[str, Any]]
    left_out: dict[str, dict[str, int]]
    rows: int
    rejected: int
    notices: list[Notice]
    written: list[str]
    retired: list[str]
    pruned: list[str]
    signer: str | None
    head: str


class Log(Shown, list[Run]):
    """Runs, oldest first."""

    def _layout(self) -> tuple[str, Grid, Sequence[object]]:
        facts = ["run", "started", "command", "outcome", "rows", "rejected"]
        return (
            "runs",
            [[*facts, "head"], *([*(getattr(run, fact) for fact in facts), run.head[:12]] for run in self)],
            [],
        )


def log(store: Path, *, run: int | None = None, last: int | None = None) -> Log:
    """A store's runs: all, one by its number, or the `last` so many."""
    return Log(record(list[Run], call("log", encode({}, MachineSettings, run=run, last=last), store=store)))


def openlineage(
    store: Path, *, run: int | None = None, start: bool = False, namespace: str = "sicanon"
) -> dict[str, Any]:
    """The OpenLineage event of a run's end, or of its `start`. The run is the last, unless it is named."""
    request = encode({}, MachineSettings, run=run, start=start, namespace=namespace)
    return dict(call("openlineage", request, store=store))


@dataclass(frozen=True)
class Withdrawal:
    """The run that took the rows out, and the names of their sources."""

    run: int
    head: str
    withdrawn: list[str]
    notices: list[Notice]


def withdraw(store: Path, files: Path | Iterable[Path], reason: str, **options: Unpack[UpkeepOptions]) -> Withdrawal:
    """Takes the rows of files out of a store, until their names bring new bytes. The ledger keeps the reason."""
    files = [path("files", file) for file in listed(files)]
    if not files:
        raise UsageError("`files` is empty, so there is nothing to withdraw")
    request = encode(options, UpkeepOptions, files=files, reason=text("reason", reason))
    summary, names = call("withdraw", request, store=store)
    return record(Withdrawal, {**summary, "withdrawn": names})


@dataclass(frozen=True)
class Pruning:
    """The run that deleted superseded files, their paths and their size."""

    run: int
    head: str
    pruned: list[str]
    bytes: int


def prune(store: Path, older_than: timedelta | str, **options: Unpack[MachineSettings]) -> Pruning:
    """Deletes the files that were superseded at least so long ago, such as `"90 day"`. Their digests stay."""
    if not isinstance(older_than, timedelta | str):
        raise TypeError(f'older_than is a timedelta or text such as "90 day", not {type(older_than).__name__}')
    age = f"{older_than.total_seconds()} s" if isinstance(older_than, timedelta) else older_than
    return record(Pruning, call("prune", encode(options, MachineSettings, older_than=age), store=store))
