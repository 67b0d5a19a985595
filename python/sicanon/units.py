"""The units and quantities that are known.

>>> from sicanon import units
>>> units.show("NM").scale
1852.0
>>> units.check("10 kgs").right
'10 kg'
"""

from dataclasses import dataclass
from typing import Unpack

from . import _options
from ._options import LookupOptions, encode
from ._records import call, record

__all__ = ["Quantity", "Review", "Unit", "check", "quantities", "search", "show"]


@dataclass(frozen=True)
class Unit:
    """A value in it is `scale * value + offset` in `si_unit`. `dimension` has the powers of kg, m, s, A, K, mol, cd."""

    name: str
    symbol: str
    quantity: str | None
    definition: str | None
    si_unit: str | None
    dimension: list[float]
    scale: float | None
    offset: float | None
    exact_scale: str | None
    exact_offset: str | None
    per_decade: str | None
    symbols: list[str]
    names: list[str]
    source: str | None
    uncertainty: str | None
    note: str | None


@dataclass(frozen=True)
class Quantity:
    """Something that is measured, and the unit that it is stored in. It may be a case `of` another."""

    name: str
    si_unit: str
    of: str | None
    names: list[str]
    words: list[str]
    symbols: list[str]


@dataclass(frozen=True)
class Review:
    """How to write a spelling, and the rules that it breaks. It is true if it breaks none."""

    right: str
    breaches: list[str]
    advice: list[str]

    def __bool__(self) -> bool:
        return not self.breaches


def search(text: str = "", **options: Unpack[LookupOptions]) -> list[Unit]:
    """The units that have the text in a name, a symbol or their quantity."""
    return record(list[Unit], call("units", encode(options, LookupOptions, name=_options.text("text", text))))


def quantities(text: str = "", **options: Unpack[LookupOptions]) -> list[Quantity]:
    """The quantities that have the text in a name, a header word or their unit."""
    return record(list[Quantity], call("quantities", encode(options, LookupOptions, name=_options.text("text", text))))


def show(spelling: str, **options: Unpack[LookupOptions]) -> Unit:
    """What any spelling of a unit means, and where its definition comes from."""
    return record(Unit, call("unit", encode(options, LookupOptions, name=_options.text("spelling", spelling))))


def check(spelling: str, quantity: str | None = None, **options: Unpack[LookupOptions]) -> Review:
    """Checks a unit, or a number and its unit, against the SI's style rules, or validates it in a `dialect`."""
    request = encode(options, LookupOptions, name=_options.text("spelling", spelling), quantity=quantity)
    return record(Review, call("check_unit", request))
