"""Rows that any data-frame library can take, without a copy."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from . import _native
from ._records import Grid, Shown, counted

if TYPE_CHECKING:
    import pandas
    import polars
    import pyarrow

_SHOWN_ROWS = 8
_SHOWN_COLUMNS = 12
_SHOWN_CHARACTERS = 40


class Table(Shown):
    """A table that offers the Arrow stream. One that is in a store is read, and checked, each time it is asked for."""

    def __init__(self, rows: _native.Rows) -> None:
        self._rows = rows

    @property
    def columns(self) -> list[str]:
        """The names of the columns."""
        return [name for name, _ in self._rows.fields()]

    @property
    def metadata(self) -> dict[str, dict[str, str]]:
        """What is known of each column: `unit`, `source_unit`, `quantity`, `uncertainty_of`, `unconverted` and more."""
        return dict(self._rows.fields())

    @property
    def units(self) -> dict[str, str]:
        """The SI unit of each column that has one."""
        return {name: metadata["unit"] for name, metadata in self._rows.fields() if "unit" in metadata}

    def __len__(self) -> int:
        return self._rows.count()

    def __iter__(self) -> Iterator[dict[str, Any]]:
        """Each row by column name. Cells other than numbers and booleans come as text, and nulls as `None`."""
        columns = self.columns
        for batch in self._rows.cells():
            for row in zip(*batch, strict=True):
                yield dict(zip(columns, row, strict=True))

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._rows.stream()

    def to_arrow(self) -> pyarrow.Table:
        """The table for pyarrow, with units in the metadata of its fields."""
        import pyarrow

        return pyarrow.table(Table(self._rows.loaded()))

    def to_polars(self) -> polars.DataFrame:
        """The table for polars, which has no place for units."""
        import polars

        return polars.DataFrame(_Stream(self._rows.loaded()))

    def to_pandas(self) -> pandas.DataFrame:
        """The table for pandas, with units in `attrs["units"]`. It needs pyarrow."""
        frame = self.to_arrow().to_pandas()
        frame.attrs["units"] = self.units
        return frame

    def _layout(self) -> tuple[str, Grid, list[str]]:
        return self._title(), self._preview(), self._remarks()

    def _title(self) -> str:
        return f"{counted(len(self), 'row')}, {counted(len(self.columns), 'column')}"

    def _remarks(self) -> list[str]:
        return []

    def _preview(self) -> list[list[str]]:
        """The headers with their units, then the first rows."""
        units = self.units
        grid = [[f"{name} [{units[name]}]" if name in units else name for name in self.columns]]
        for row in zip(*next(self._rows.cells(_SHOWN_ROWS), []), strict=True):
            grid.append(["" if cell is None else str(cell) for cell in row])
        if len(self) >= len(grid):
            grid.append(["…"] * len(grid[0]))
        more = ["…"] if len(grid[0]) > _SHOWN_COLUMNS else []
        return [[_clipped(cell) for cell in row[:_SHOWN_COLUMNS]] + more for row in grid]


class _Stream:
    """Only the stream, so that a library does not take the table for a sequence of rows."""

    def __init__(self, rows: _native.Rows) -> None:
        self._rows = rows

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._rows.stream()


def _clipped(text: str) -> str:
    return text if len(text) <= _SHOWN_CHARACTERS else text[: _SHOWN_CHARACTERS - 1] + "…"
