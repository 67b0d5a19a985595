"""The types of the keyword arguments. `UPDATE_DOCS=1 cargo test --lib keywords` writes this file."""

import os
from collections.abc import Iterable, Mapping
from typing import Literal, TypeAlias, TypedDict

Path: TypeAlias = str | os.PathLike[str]
Codes: TypeAlias = str | float | Iterable[str | float]


class DigitSettings(TypedDict, total=False):
    precision: int | Literal["full"]


class OutputSettings(TypedDict, total=False):
    compression: Literal["snappy", "zstd", "none"]
    strict: bool
    audit: Literal["columns", "values"]


class UnitSettings(TypedDict, total=False):
    dialect: Literal["everyday", "ucum", "udunits"]
    ambient: str
    reference: str


class RegistrySettings(TypedDict, total=False):
    registry: Path | Iterable[Path]


class CellSettings(TypedDict, total=False):
    decimal: Literal["point", ".", "comma", ","]
    missing: Codes | Mapping[str, Codes]
    date_format: str
    timezone: str


class FileSettings(TypedDict, total=False):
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


class ColumnSettings(TypedDict, total=False):
    quantities: Mapping[str, str]
    unit_columns: Mapping[str, str]
    uncertainty_of: Mapping[str, str]
    keep: str | Iterable[str]


class RunSettings(TypedDict, total=False):
    keep_going: bool
    reread: bool
    key: str | Iterable[str]
    conflicts: Literal["last", "first", "error"]
    grows: bool
    keep_inputs: bool
    keep_copies: bool
    archive: Path | Iterable[Path]
    root: Path


class MachineSettings(TypedDict, total=False):
    sign: Path
    threads: int
    memory: int | str


class ProfileOptions(TypedDict, total=False):
    profile: Path
    alternative_units: bool
    unrounded: bool


class ViewOptions(ProfileOptions, total=False):
    table: str
    rejects: bool
    column: str | Iterable[str]
    where: str
    row: str | int
    source_files: bool
    run: int
    root: Path
    units: Mapping[str, str]
    precision: int | Literal["full"]
    registry: Path | Iterable[Path]
    dialect: Literal["everyday", "ucum", "udunits"]
    ambient: str
    reference: str


class ExportOptions(ViewOptions, total=False):
    format: Literal["parquet", "csv", "ecsv", "xlsx", "latex", "tex", "markdown", "md", "delta", "bundle", "zip"]
    no_comment: bool
    compression: Literal["snappy", "zstd", "none"]
    partition_by: str | Iterable[str]
    standalone: bool
    caption: str
    label: str
    column_title: Mapping[str, str]
    license: str
    no_inputs: bool


class PlotOptions(ViewOptions, total=False):
    x: str
    y: str
    by: str
    errors: Literal["bars", "band", "none"]
    line: bool
    fit: int
    log_x: bool
    log_y: bool
    flags: str
    title: str
    x_label: str
    y_label: str


class DiffOptions(TypedDict, total=False):
    table: str
    key: str | Iterable[str]
    factor: float
