"""Brings frames to the Arrow stream, with the units that pint-pandas and astropy keep beside it.

A library is looked for only among those that are already imported: a frame of any other cannot exist.
"""

import json
import math
import sys
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Protocol

from . import _native
from ._errors import UnitError

# Two libraries' definitions of one unit may differ in their last published digit, but two units do not.
_AGREEMENT = 1e-6


class ArrowStream(Protocol):
    """A polars, pandas, pyarrow or DuckDB table, among others."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


def as_stream(data: Any, declared: Iterable[str]) -> ArrowStream | None:
    """`None` if the data is no frame. The columns named in `declared` need no unit of their own."""
    if _is(data, "pandas", "Series") or _is(data, "polars", "Series"):
        data = data.to_frame()
    if _is(data, "pandas", "DataFrame"):
        return _from_pandas(data, set(declared))
    if _is(data, "astropy.table", "Table"):
        return _from_columns(data.columns.items(), set(declared))
    if isinstance(data, Mapping):
        return _from_columns(data.items(), set(declared))
    if _is(data, "pyspark.sql", "DataFrame"):
        raise TypeError("this would bring a Spark DataFrame to the driver; use sicanon.spark.normalize")
    return data if hasattr(data, "__arrow_c_stream__") else None


def _is(value: Any, module: str, name: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def _from_pandas(frame: Any, declared: set[str]) -> ArrowStream:
    # Row numbers are no data, but times and named keys are.
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        frame = frame.reset_index(allow_duplicates=True)
    columns = ((_header(label), column) for label, column in frame.items())
    attrs = {str(key): _texts(value) for key, value in frame.attrs.items() if isinstance(value, Mapping)}
    return _from_columns(columns, declared, PANDAS_ATTRS=json.dumps(attrs))


def _header(label: Any) -> str:
    """`df.pint.dequantify()` puts the unit in a second level of the header."""
    if not isinstance(label, tuple):
        return str(label)
    name, *rest = [str(level) for level in label if level not in ("", "No Unit")] or [""]
    return " ".join([name, *rest[:-1], *(f"[{level}]" for level in rest[-1:])])


def _texts(entries: Mapping[Any, Any]) -> dict[str, str]:
    return {str(key): value for key, value in entries.items() if isinstance(value, str)}


def _from_columns(columns: Iterable[tuple[Any, Any]], declared: set[str], **footer: str) -> ArrowStream:
    import pyarrow

    fields, arrays = [], []
    for label, column in columns:
        name = str(label)
        if _is(getattr(column, "dtype", None), "pint_pandas", "PintType"):
            column = column.array.quantity
        metadata = {}
        if _is(column, "pint", "Quantity"):
            metadata = {} if name in declared else _pint_metadata(name, column)
            column = column.magnitude
        elif _is(column, "astropy.table", "Column") or _is(column, "astropy.units", "Quantity"):
            metadata = {} if name in declared or column.unit is None else _astropy_metadata(name, column.unit)
            column = _plain(column.value)
        elif _is(column, "astropy.time", "Time"):
            column = _plain(column.utc.datetime64)
        arrays.append(_array(name, column))
        fields.append(pyarrow.field(name, arrays[-1].type, metadata=metadata))
    table: ArrowStream = pyarrow.Table.from_arrays(arrays, schema=pyarrow.schema(fields, metadata=footer))
    return table


def _array(name: str, column: Any) -> Any:
    import pyarrow

    try:
        return column if isinstance(column, pyarrow.ChunkedArray) else pyarrow.array(column, from_pandas=True)
    except (pyarrow.ArrowInvalid, pyarrow.ArrowTypeError, pyarrow.ArrowNotImplementedError) as cause:
        raise TypeError(f'column "{name}" has no Arrow type ({cause}); give it one type, such as str') from None


def _plain(array: Any) -> Any:
    """astropy has masked arrays of its own, and FITS gives big-endian numbers and text as bytes."""
    import numpy

    dtype = str if array.dtype.kind == "S" else array.dtype.newbyteorder("=")
    plain = numpy.asarray(getattr(array, "unmasked", array)).astype(dtype, copy=False)
    return numpy.ma.array(plain, mask=array.mask) if hasattr(array, "mask") else plain


def _pint_metadata(name: str, quantity: Any) -> dict[str, str]:
    unit, make = quantity.units, type(quantity)
    # A registry may have other base units than SI's.
    base = quantity._REGISTRY.get_base_units(unit, system="mks")[1]
    spellings = [f"{unit:D}", f"{unit:~C}", f"{unit:~C}".replace("Δ", "")]
    is_difference = f"{unit:D}".startswith("delta_") and unit.is_compatible_with("kelvin")
    kind = "temperature difference" if is_difference else None
    spelling = _agreed(name, spellings, kind, f"{base:~C}", lambda value: make(value, unit).to(base).magnitude)
    return {"unit": spelling, "quantity": kind} if kind else {"unit": spelling}


def _astropy_metadata(name: str, unit: Any) -> dict[str, str]:
    from astropy import units

    spellings = [*getattr(unit, "long_names", [])[:1], unit.to_string()]
    try:
        reduced = units.K if unit.physical_type == "temperature" else unit.decompose()
        base = units.CompositeUnit(1, reduced.bases, reduced.powers)
        unit.to(base, equivalencies=units.temperature())
    except (AttributeError, TypeError, ValueError):
        # astropy has no factor for it either, so its name is all there is.
        return {"unit": unit.to_string()}
    in_base = "*".join(f"{part}^{power}" for part, power in zip(base.bases, base.powers, strict=True))
    return {"unit": _agreed(name, spellings, None, in_base, lambda value: unit.to(base, value, units.temperature()))}


def _agreed(name: str, spellings: list[str], kind: str | None, base: str, to_base: Callable[[float], float]) -> str:
    """A spelling that sicanon reads as the other library does: `C` is no Celsius to astropy, and `ton` is clear to pint."""
    probes = [1.0, 2.0]
    expected = [float(to_base(probe)) for probe in probes]
    scaled = "*".join(filter(None, [f"{expected[0]:.14e}", base and f"({base})"]))
    for spelling in (spelling or "1" for spelling in [*spellings, scaled]):
        found = _native.in_base_units(spelling, kind, base or "1", probes)
        if found and all(math.isclose(*pair, rel_tol=_AGREEMENT) for pair in zip(found, expected, strict=True)):
            return spelling
    if _native.in_base_units(spellings[0], kind, None, probes) is None:
        # It will not be converted, and the warning names it.
        return spellings[0]
    error = UnitError(f'column "{name}": `{spellings[0]}` means something else to sicanon\nhelp: declare its unit')
    error.column = name
    raise error
