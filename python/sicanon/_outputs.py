"""What is made of a store for other people: exports, figures and the report."""

import html
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Unpack

from ._errors import Notice
from ._keywords import ExportOptions, Path, PlotOptions, ProfileOptions
from ._options import encode
from ._records import NO_MATH, Grid, Shown, call, counted, record
from ._store import Verification


@dataclass(frozen=True, repr=False)
class Exported(Shown):
    """What an export wrote. A Delta table has a `version`, and `is_unchanged` if it had all the rows already."""

    path: str
    format: str
    rows: int
    head: str
    version: int | None = None
    is_unchanged: bool = False
    notices: list[Notice] = field(default_factory=list)

    def _layout(self) -> tuple[str, Grid, Sequence[object]]:
        version = "" if self.version is None else f", version {self.version}"
        return f"{self.path}: {counted(self.rows, 'row')} as {self.format}{version}", [], []


def export(store: Path, to: Path, **options: Unpack[ExportOptions]) -> Exported:
    """Writes a store's table as a file or a Delta table, or the whole store as a bundle. `to` may be an `s3://` URL.

    The format is that of the name's ending, unless `format` is given. A file appears whole or not at all.
    """
    return record(Exported, call("export", encode(options, ExportOptions), store=store, to=to))


@dataclass(frozen=True)
class Figure:
    """A plot, which a notebook shows. `rows` counts those that are drawn."""

    svg: str = field(repr=False)
    rows: int
    notices: list[Notice]

    def _repr_svg_(self) -> str:
        return self.svg


def plot(store: Path, name: str | None = None, *, to: Path | None = None, **options: Unpack[PlotOptions]) -> Figure:
    """Draws `y` against `x`, and writes the SVG to `to` if that is given.

    `name` is that of a plot of the store's pipeline, to which the other arguments add.
    """
    return record(Figure, call("plot", encode(options, PlotOptions, name=name), store=store, to=to, optional="to"))


@dataclass(frozen=True)
class Report:
    """One self-contained page about a store, which a notebook shows."""

    html: str = field(repr=False)
    verification: Verification

    def _repr_html_(self) -> str:
        # In a frame, so that its styles do not reach the notebook.
        style = "width: 100%; height: 40em; border: 1px solid #ccc"
        return f'<iframe class="{NO_MATH}" sandbox style="{style}" srcdoc="{html.escape(self.html)}"></iframe>'


def report(store: Path, to: Path | None = None, **options: Unpack[ProfileOptions]) -> Report:
    """Verifies a store and makes its page, which it writes to `to` if that is given.

    The page of a store that is not sound says so, and its `verification` is false.
    """
    made = call("report", encode(options, ProfileOptions), store=store, to=to, optional="to")
    return Report(made["html"], record(Verification, made["verification"]))
