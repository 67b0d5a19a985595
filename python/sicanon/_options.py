"""Keyword arguments, as the JSON that the engine takes. Each means what the flag of the same name means."""

import json
import os
import re
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any, Literal

from . import _keywords
from ._errors import UsageError


class UnitOptions(_keywords.DigitSettings, _keywords.UnitSettings, _keywords.RegistrySettings, total=False):
    """How units are read and numbers rounded."""


class ColumnOptions(UnitOptions, _keywords.CellSettings, _keywords.ColumnSettings, total=False):
    """How the columns of a table in memory are read, too."""

    strict: bool


class RunOptions(
    UnitOptions,
    _keywords.CellSettings,
    _keywords.OutputSettings,
    _keywords.RunSettings,
    _keywords.MachineSettings,
    total=False,
):
    """The keyword arguments of `run`. Each overrides the pipeline's top-level key of the same name."""


class NormalizeOptions(RunOptions, _keywords.ColumnSettings, _keywords.FileSettings, total=False):
    """The keyword arguments of `normalize`."""


class InspectOptions(ColumnOptions, _keywords.FileSettings, total=False):
    """The keyword arguments of `inspect`."""

    threads: int


class UpkeepOptions(_keywords.MachineSettings, total=False):
    """The keyword arguments of `withdraw`."""

    root: _keywords.Path
    archive: _keywords.Path | Iterable[_keywords.Path]


class LookupOptions(_keywords.RegistrySettings, total=False):
    """The keyword arguments of the functions that look units up."""

    dialect: Literal["everyday", "ucum", "udunits"]


def encode(options: Mapping[str, Any], allowed: type, units: Mapping[str, str] | None = None, **own: Any) -> str:
    """`allowed` is the `TypedDict` that names the keys which the function takes. `None` is as good as absent."""
    for key in options:
        if key not in allowed.__annotations__:
            known = ", ".join(sorted(allowed.__annotations__))
            raise TypeError(f"unexpected keyword argument {key!r}; the options are {known}")
    request = {key: value for key, value in own.items() if value is not None}
    for key, value in {"units": units, **options}.items():
        if value is None:
            continue
        if key == "units" or allowed.__annotations__[key] == Mapping[str, str]:
            if not isinstance(value, Mapping):
                raise TypeError(f"{key} is a mapping whose keys are columns, not {type(value).__name__}")
            request[key] = [[str(column), declared] for column, declared in value.items()]
        elif key == "missing" and isinstance(value, Mapping):
            request["declared"] = {str(column).strip(): {key: _texts(codes)} for column, codes in value.items()}
        elif key in ("missing", "keep"):
            request[key] = _texts(value)
        else:
            request[key] = value
    return "{" + ",".join(f"{json.dumps(key)}:{as_json(key, value)}" for key, value in request.items()) + "}"


def as_json(argument: str, value: Any, indent: int | None = None) -> str:
    try:
        written = json.dumps(value, default=_plain, allow_nan=False, ensure_ascii=False, indent=indent)
    except (TypeError, ValueError) as cause:
        raise UsageError(f"the argument `{argument}` is wrong: {cause}") from None
    # A pipeline is read as YAML, which takes these only as escapes.
    return re.sub(r"[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]", lambda found: f"\\u{ord(found[0]):04x}", written)


def path(argument: str, value: Any) -> _keywords.Path:
    if not isinstance(value, str | os.PathLike):
        raise TypeError(f"{argument} is a path, not {type(value).__name__}")
    return value


def text(argument: str, value: Any) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{argument} is text, not {type(value).__name__}")
    return value


def listed(value: Any) -> list[Any]:
    """One item, or several, as a list."""
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _texts(value: Any) -> list[str]:
    return [str(item) for item in listed(value)]


def _plain(value: Any) -> Any:
    """Paths, times, iterators and numpy's numbers, which JSON does not know."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "__arrow_c_stream__") and hasattr(value, "columns"):
        raise TypeError("it holds a frame, and a pipeline takes those in `frames`")
    if isinstance(value, Iterable):
        return list(value)
    if hasattr(value, "__index__") or hasattr(value, "__float__"):
        return value.__index__() if hasattr(value, "__index__") else float(value)
    raise TypeError(f"it holds a {type(value).__name__}, where text or a number is needed")
