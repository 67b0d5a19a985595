"""A normalized table, with all that is known of how it came to be."""

import json
from dataclasses import dataclass
from typing import Any, Literal

from . import _native
from ._errors import Notice, told
from ._outputs import Exported
from ._records import counted, record
from ._table import Table

_SHOWN_NOTICES = 5


@dataclass(frozen=True)
class Source:
    """What became of one file or frame. `columns` says how each was read, and on what evidence."""

    name: str
    status: Literal["read", "skipped", "failed"]
    error: str | None
    rows: int
    rejected: int
    columns: list[dict[str, Any]]
    reason: str | None = None
    """Why it was skipped, if not for being unchanged: it has moved, is a copy, or was withdrawn."""


class Result(Table):
    """A table in SI."""

    rejects: Table
    """The cells that became null: `source`, `row` (from 1), `column`, `text` and `reason`."""
    audit: Table
    """The events behind it, in the columns of the ledger."""
    aggregates: dict[str, Table]
    """The store's aggregates, by name."""
    sources: list[Source]
    """What the call did with each source."""
    notices: list[Notice]
    """The call's notes and warnings."""
    exports: list[Exported]
    """The pipeline's exports and plots, which were brought up to date after the run."""
    run: int | None
    """The number of the store's run, if there is a store."""
    head: str | None
    """The ledger's last hash, if there is a store. Keep it elsewhere, to detect a cut tail."""

    def __init__(self, outcome: _native.Outcome) -> None:
        super().__init__(outcome.table)
        summary = json.loads(outcome.summary)
        self.rejects = Table(outcome.rejects)
        self.audit = Table(outcome.audit)
        self.aggregates = {name: Table(rows) for name, rows in outcome.aggregates}
        self.sources = record(list[Source], summary["sources"])
        self.notices = [Notice(**notice) for notice in summary["notices"]]
        self.exports = record(list[Exported], summary.get("exports", []))
        self.run = summary.get("run")
        self.head = summary.get("head")

    def _title(self) -> str:
        rejected = f", {counted(len(self.rejects), 'rejected cell')}" if self.rejects else ""
        return super()._title() + rejected + (f", as of run {self.run}" if self.run else "")

    def _remarks(self) -> list[str]:
        tables = [f"tables in .aggregates: {', '.join(self.aggregates)}"] if self.aggregates else []
        return [*tables, *(f"wrote {exported.path}" for exported in self.exports), *told(self.notices, _SHOWN_NOTICES)]
