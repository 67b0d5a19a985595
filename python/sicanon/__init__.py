"""Normalizes tables of measurements to SI, exactly, with their uncertainties and an audit log.

>>> import sicanon
>>> sicanon.convert(12, "in", "m")
0.3048
"""

from ._convert import Measurement, convert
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
from ._native import __version__
from ._options import ColumnOptions, NormalizeOptions, RunOptions, UnitOptions
from ._result import Result, Source
from ._runs import normalize, read, run
from ._store import Explanation, Problem, Verification, explain, verify
from ._table import Table

__all__ = [
    "ColumnOptions",
    "DataError",
    "Error",
    "Explanation",
    "FileError",
    "Measurement",
    "NormalizeOptions",
    "Notice",
    "PipelineError",
    "Problem",
    "Result",
    "RunOptions",
    "SicanonWarning",
    "Source",
    "StoreError",
    "Table",
    "UnitError",
    "UnitOptions",
    "UsageError",
    "Verification",
    "__version__",
    "convert",
    "explain",
    "normalize",
    "read",
    "run",
    "verify",
]
