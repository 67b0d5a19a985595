"""Keyword arguments, as the JSON that the engine takes. Each means what the flag of the same name means."""

import json
import os
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeAlias, TypedDict

Path: TypeAlias = str | os.PathLike[str]
Codes: TypeAlias = str | float | Iterable[str | float]


class UnitOptions(TypedDict, total=False):
    """How units are read and numbers rounded."""

    precision: int | Literal["full"]
    dialect: Literal["everyday", "ucum", "udunits"]
    ambient: str
    reference: str
    registry: Path | Iterable[Path]


class CellOptions(UnitOptions, total=False):
    """How cells are read, too."""

    strict: bool
    missing: Codes | Mapping[str, Codes]
    decimal: Literal["point", "comma", ".", ","]
    date_format: str
    timezone: str


class ColumnOptions(CellOptions, total=False):
    """What single columns are, too."""

    quantities: Mapping[str, str]
    unit_columns: Mapping[str, str]
    uncertainty_of: Mapping[str, str]
    keep: str | Iterable[str]


class StoreOptions(TypedDict, total=False):
    """How a run goes, and what it writes."""

    compression: Literal["snappy", "zstd", "none"]
    audit: Literal["columns", "values"]
    keep_going: bool
    sign: Path
    root: Path
    threads: int


class FileOptions(TypedDict, total=False):
    """What a reader would otherwise guess."""

    input_format: str
    encoding: str
    delimiter: str
    quote: str
    comment: str
    header_line: int
    header_rows: int
    units_line: int
    data_line: int
    last_line: int
    sheet: str | int


class RunOptions(CellOptions, StoreOptions, total=False):
    """The keyword arguments of `run`. Each overrides the pipeline's top-level key of the same name."""


class NormalizeOptions(ColumnOptions, StoreOptions, FileOptions, total=False):
    """The keyword arguments of `normalize`."""


_DECLARATIONS = {
    "units": "unit",
    "quantities": "quantity",
    "unit_columns": "unit_column",
    "uncertainty_of": "uncertainty_of",
}


def encode(options: Mapping[str, Any], allowed: type, units: Mapping[str, str] | None = None) -> str:
    """`allowed` is the `TypedDict` that names the keys which the function takes. `None` is as good as absent."""
    for key in options:
        if key not in allowed.__annotations__:
            known = ", ".join(sorted(allowed.__annotations__))
            raise TypeError(f"unexpected keyword argument {key!r}; the options are {known}")

    request: dict[str, Any] = {}
    settings: dict[str, Any] = {}
    columns: defaultdict[str, dict[str, Any]] = defaultdict(dict)
    for key, value in {**options, "units": units}.items():
        if value is None:
            continue
        if key in _DECLARATIONS:
            if not isinstance(value, Mapping):
                raise TypeError(f"{key} is a mapping whose keys are columns, not {type(value).__name__}")
            for column, declared in value.items():
                columns[str(column).strip()][_DECLARATIONS[key]] = declared
        elif key == "keep":
            for column in listed(value):
                columns[str(column).strip()]["keep"] = True
        elif key == "missing" and isinstance(value, Mapping):
            for column, codes in value.items():
                columns[str(column).strip()]["missing"] = [str(code) for code in listed(codes)]
        elif key == "missing":
            settings[key] = [str(code) for code in listed(value)]
        elif key == "precision":
            settings[key] = str(value)
        elif key == "registry":
            request[key] = [os.fspath(path) for path in listed(value)]
        elif key in ("sign", "root"):
            request[key] = os.fspath(value)
        elif key in ("keep_going", "threads"):
            request[key] = value
        elif key in FileOptions.__annotations__:
            settings.setdefault("read", {})[key] = value
        else:
            settings[key] = value
    if columns:
        settings["columns"] = columns
    return json.dumps({**request, "settings": settings})


def listed(value: Any) -> list[Any]:
    """One item, or several, as a list."""
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
