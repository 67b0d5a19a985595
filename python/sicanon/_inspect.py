"""How a file would be read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Unpack

from ._errors import Notice, told
from ._keywords import Path
from ._options import InspectOptions, encode
from ._records import Grid, Shown, call, counted, record

_SHOWN_FACTS = ("source_column", "name", "source_unit", "unit", "uncertainty_of", "rejected", "evidence", "runner_up")


@dataclass(frozen=True, repr=False)
class Inspection(Shown):
    """A file's layout, the role of each line that is no row, and each column's unit with its evidence."""

    source: str
    format: str
    layout: dict[str, str]
    lines: list[dict[str, Any]]
    rows: int
    rejected: int
    columns: list[dict[str, Any]]
    notices: list[Notice]

    def _layout(self) -> tuple[str, Grid, Sequence[object]]:
        facts = [fact for fact in _SHOWN_FACTS if any(column.get(fact) for column in self.columns)]
        rows = [[column.get(fact) for fact in facts] for column in self.columns]
        title = f"{self.source}: {self.format}, {counted(self.rows, 'row')}, {counted(self.rejected, 'rejected cell')}"
        return title, [[fact.replace("_", " ") for fact in facts], *rows], told(self.notices)


def inspect(
    file: Path,
    units: Mapping[str, str] | None = None,
    *,
    write_pipeline: Path | None = None,
    **options: Unpack[InspectOptions],
) -> Inspection:
    """Reads a file as `normalize` would, and stores nothing.

    `write_pipeline` is a file, not there yet, for a commented pipeline that reads it so.
    """
    request = encode(options, InspectOptions, units)
    found = call("inspect", request, file=file, write_pipeline=write_pipeline, optional="write_pipeline")
    return record(Inspection, found)
