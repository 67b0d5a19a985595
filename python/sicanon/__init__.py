"""Normalizes tables of measurements to SI, exactly, with their uncertainties and an audit log.

>>> import sicanon
>>> sicanon.convert(12, "in", "m")
0.3048
"""

from . import units
from ._convert import Measurement, convert
from ._diff import Difference, diff
from ._errors import (
    DataError,
    Error,
    FileError,
    Notice,
    PipelineError,
    SicanonWarning,
    StoreError,
    UnitError,
    UsageError,
)
from ._history import Log, Pruning, Status, Withdrawal, log, openlineage, prune, status, withdraw
from ._inspect import Inspection, inspect
from ._keywords import DiffOptions, ExportOptions, PlotOptions, ProfileOptions, ViewOptions
from ._native import __version__
from ._options import ColumnOptions, InspectOptions, NormalizeOptions, RunOptions, UnitOptions
from ._outputs import Exported, Figure, Report, export, plot, report
from ._result import Result, Source
from ._runs import Forecast, dry_normalize, dry_run, normalize, read, run, show
from ._store import Explanation, Problem, Verification, explain, verify
from ._table import Table

__all__ = [
    "ColumnOptions",
    "DataError",
    "DiffOptions",
    "Difference",
    "Error",
    "Explanation",
    "ExportOptions",
    "Exported",
    "Figure",
    "FileError",
    "Forecast",
    "InspectOptions",
    "Inspection",
    "Log",
    "Measurement",
    "NormalizeOptions",
    "Notice",
    "PipelineError",
    "PlotOptions",
    "Problem",
    "ProfileOptions",
    "Pruning",
    "Report",
    "Result",
    "RunOptions",
    "SicanonWarning",
    "Source",
    "Status",
    "StoreError",
    "Table",
    "UnitError",
    "UnitOptions",
    "UsageError",
    "Verification",
    "ViewOptions",
    "Withdrawal",
    "__version__",
    "convert",
    "diff",
    "dry_normalize",
    "dry_run",
    "explain",
    "export",
    "inspect",
    "log",
    "normalize",
    "openlineage",
    "plot",
    "prune",
    "read",
    "report",
    "run",
    "show",
    "status",
    "units",
    "verify",
    "withdraw",
]
