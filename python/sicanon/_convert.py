"""One quantity, or an array of them."""

from __future__ import annotations

import sys
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeAlias, TypeVar, Unpack, overload

from . import _native
from ._errors import notices_told
from ._options import UnitOptions, encode

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

    Doubles: TypeAlias = NDArray[np.float64]

Number: TypeAlias = float | int | Decimal | Fraction
Values = TypeVar("Values")


class Measurement(NamedTuple, Generic[Values]):
    """A value and its standard uncertainty, in the same unit."""

    value: Values
    uncertainty: Values


@overload
def convert(
    value: Number,
    from_unit: str,
    to_unit: str | None = None,
    uncertainty: None = None,
    *,
    quantity: str | None = None,
    **options: Unpack[UnitOptions],
) -> float: ...
@overload
def convert(
    value: Number,
    from_unit: str,
    to_unit: str | None = None,
    uncertainty: Number = ...,
    *,
    quantity: str | None = None,
    **options: Unpack[UnitOptions],
) -> Measurement[float]: ...
@overload
def convert(
    value: ArrayLike,
    from_unit: str,
    to_unit: str | None = None,
    uncertainty: None = None,
    *,
    quantity: str | None = None,
    **options: Unpack[UnitOptions],
) -> Doubles: ...
@overload
def convert(
    value: ArrayLike,
    from_unit: str,
    to_unit: str | None = None,
    uncertainty: ArrayLike = ...,
    *,
    quantity: str | None = None,
    **options: Unpack[UnitOptions],
) -> Measurement[Doubles]: ...
def convert(
    value: Any,
    from_unit: str,
    to_unit: str | None = None,
    uncertainty: Any = None,
    *,
    quantity: str | None = None,
    **options: Unpack[UnitOptions],
) -> Any:
    """Converts a number or an array to `to_unit`, or to SI. With an uncertainty, it gives a `Measurement`.

    >>> convert(68, "°F", "K", uncertainty=0.9)
    Measurement(value=293.15, uncertainty=0.5)

    NaN stays NaN. Raises `UnitError` if the units do not convert, and `DataError` for an impossible value.
    """
    with notices_told() as notices:
        converter = _native.Converter(from_unit, to_unit, quantity, encode(options, UnitOptions), notices)
    if isinstance(value, Number) and isinstance(uncertainty, Number | None):
        converted, u = converter.one(_exact(value), None if uncertainty is None else float(uncertainty))
    else:
        converted, u = _convert_arrays(converter, value, uncertainty)
    return converted if u is None else Measurement(converted, u)


def _exact(number: Number) -> float | str:
    """Text, for a number that a double might round."""
    if isinstance(number, float) or (isinstance(number, Decimal) and not number.is_finite()):
        return float(number)
    return str(number if isinstance(number, Decimal) else Fraction(number))


def _convert_arrays(converter: _native.Converter, value: Any, uncertainty: Any) -> tuple[Any, Any]:
    import numpy as np

    given = np.broadcast_arrays(*map(_numbers, [value] if uncertainty is None else [value, uncertainty]))
    results = [np.empty(given[0].shape) for _ in given]
    converter.many([np.ravel(array) for array in given], [result.reshape(-1) for result in results])
    if any(np.ma.isMaskedArray(array) for array in (value, uncertainty)):
        results = [np.ma.masked_invalid(result) for result in results]
    converted = [result.item() if result.ndim == 0 else result for result in results]
    return converted[0], None if uncertainty is None else converted[1]


def _numbers(value: Any) -> Any:
    """An array of one of the four types that the engine takes, with NaN for what is masked."""
    import numpy as np

    if _has_unit(value):
        raise TypeError(f"convert takes plain numbers, not {type(value).__name__}")
    array = np.asarray(value)
    if array.dtype.kind not in "iuf":
        raise TypeError(f"convert takes numbers, not {array.dtype}")
    if array.dtype.kind != "f":
        array = array.astype(f"={array.dtype.kind}8", copy=False)
    elif array.dtype.itemsize == 2:
        # A narrow float stands for its shortest decimal.
        array = array.astype(str).astype("=f8")
    else:
        array = array.astype("=f4" if array.dtype.itemsize == 4 else "=f8", copy=False)
    return np.where(np.ma.getmaskarray(value), np.nan, array) if np.ma.is_masked(value) else array


def _has_unit(value: Any) -> bool:
    """NumPy would drop the unit of a pint or astropy quantity, and a wrong `from_unit` would go unseen."""
    pint, astropy = sys.modules.get("pint"), sys.modules.get("astropy.units")
    return bool(
        (pint and isinstance(value, pint.Quantity))
        or (astropy and isinstance(getattr(value, "unit", None), astropy.UnitBase))
        or type(getattr(value, "dtype", None)).__name__ == "PintType"
    )
