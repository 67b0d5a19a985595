"""Two stores, runs or bundles, compared."""

from dataclasses import dataclass, field
from typing import Unpack

from ._keywords import DiffOptions, Path
from ._options import encode
from ._records import call, record


@dataclass(frozen=True)
class CellDifference:
    """`difference` is the second less the first, and `ratio` is that over their combined standard uncertainty."""

    rows: list[int]
    key: str
    cells: list[str | None]
    difference: float | None
    ratio: float | None


@dataclass(frozen=True)
class ColumnDifference:
    """Of the `changed` cells, those `judged` have an uncertainty, and those `significant` differ by more."""

    name: str
    unit: str | None
    changed: int
    judged: int
    significant: int
    largest: list[CellDifference]


@dataclass(frozen=True)
class TableDifference:
    """The main table has no name. Each pair has the first store, and then the second."""

    name: str | None
    key: list[str]
    rows: list[int | None]
    unpaired: list[int]
    unpaired_examples: list[list[str]]
    changed_rows: int
    own_columns: list[list[str]]
    unlike_columns: list[str]
    columns: list[ColumnDifference]


@dataclass(frozen=True)
class Difference:
    """How a second store differs from a first. It shows as the text of `sicanon diff`."""

    is_same: bool
    factor: float
    tables: list[TableDifference]
    text: str = field(compare=False)

    def __repr__(self) -> str:
        return self.text


def diff(first: Path, second: Path, **options: Unpack[DiffOptions]) -> Difference:
    """Compares two stores or bundles by rows, in units and against their uncertainty.

    `"store@12"` is the store as it was after run 12.
    """
    facts, text = call("diff", encode(options, DiffOptions), first=first, second=second)
    return record(Difference, {**facts, "text": text})
