"""Writes `src/export/formats/spellings.tsv`: how pint and astropy must be given each symbol of the registry.

Usage: python tools/spellings.py [SICANON]

Each spelling is tried in both libraries, and counts only if it has our dimension, scale and offset there, and if we
read it back as the same unit. Run it after a change to the registry.
"""

import json
import math
import subprocess
import sys
import warnings
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import astropy.units
import pint

PROJECT = Path(__file__).resolve().parents[1]
TABLE = PROJECT / "src" / "export" / "formats" / "spellings.tsv"
BASE_UNITS = ("kg", "m", "s", "A", "K", "mol", "cd")
POWERS = {
    "f": -15,
    "p": -12,
    "n": -9,
    "u": -6,
    "m": -3,
    "c": -2,
    "d": -1,
    "da": 1,
    "h": 2,
    "k": 3,
    "M": 6,
    "G": 9,
    "T": 12,
}
# Published constants differ between editions in about this digit, and two units by more.
AGREEMENT = 2e-7
# Those that no symbol or name of ours would suggest, or that are to be preferred.
SUGGESTED = {
    "°": ["degree"],
    "°C": ["degC", "deg_C"],
    "°F": ["degF", "deg_F"],
    "°R": ["degR", "deg_R"],
    "Δ°C": ["delta_degC", "K"],
    "Δ°F": ["delta_degF", "deg_R", "°R"],
    "ΔK": ["K"],
    "in": ["inch"],
    "kn": ["knot"],
    "NM": ["nmi"],
    "Å": ["angstrom"],
    "Ω": ["ohm"],
}

Unit = dict[str, Any]
PINT: Any = pint.UnitRegistry()


def in_pint(spelling: str, base: str, value: float) -> float:
    return float(PINT.Quantity(value, spelling).to(base).magnitude)


def in_astropy(spelling: str, base: str, value: float) -> float:
    bridges = astropy.units.temperature() if base == "K^1" else astropy.units.dimensionless_angles()
    return float(astropy.units.Unit(spelling).to(base, value, bridges))


def in_imperial(spelling: str, base: str, value: float) -> float:
    with astropy.units.imperial.enable():
        return in_astropy(spelling, base, value)


def agrees(library: Callable[[str, str, float], float], spelling: str, unit: Unit, power: int) -> bool:
    base = "*".join(f"{name}^{n}" for name, n in zip(BASE_UNITS, unit["dimension"], strict=True) if n) or "1"
    try:
        one, two = (library(spelling, base, value) for value in (1.0, 2.0))
    except Exception:  # noqa: BLE001
        # Either library may fail in any way on a text that it does not know.
        return False
    scale = unit["scale"] * 10.0**power
    is_placed = unit["is_difference"] or math.isclose(one, scale + unit["offset"], rel_tol=AGREEMENT)
    return is_placed and math.isclose(two - one, scale, rel_tol=AGREEMENT)


def readers(spelling: str, unit: Unit, power: int = 0) -> str:
    """`p` for pint, and `a` for astropy, or `i` if that needs its imperial units."""
    tries = [("a", in_astropy), ("i", in_imperial)]
    by_astropy = next((sign for sign, library in tries if agrees(library, spelling, unit, power)), "")
    return "p" * agrees(in_pint, spelling, unit, power) + by_astropy


@cache
def ours(program: str, spelling: str) -> Unit | None:
    done = subprocess.run([program, "units", "show", "--json", "--", spelling], capture_output=True, check=False)
    unit = json.loads(done.stdout) if done.returncode == 0 else {}
    is_linear = unit.get("scale") and not unit.get("per_decade")
    return {**unit, "offset": unit["offset"] or 0.0, "is_difference": spelling.startswith("Δ")} if is_linear else None


def candidates(symbol: str, unit: Unit) -> Iterator[str]:
    yield from SUGGESTED.get(symbol, [])
    plain = [symbol.replace("µ", "u"), *unit["symbols"], unit["name"], *unit["names"]]
    words = [text.replace(" ", "_").replace("metre", "meter").replace("litre", "liter") for text in plain]
    yield from sorted(
        dict.fromkeys(text for text in words if not set(text) & set("/*·^()")), key=lambda text: not text.isascii()
    )


def row(program: str, symbol: str, unit: Unit) -> list[str]:
    def is_ours(spelling: str) -> bool:
        own = ours(program, spelling)
        return own is not None and all(own[fact] == unit[fact] for fact in ("dimension", "scale"))

    known = {spelling: readers(spelling, unit) for spelling in candidates(symbol, unit)}
    known = {spelling: signs for spelling, signs in known.items() if signs and is_ours(spelling)}
    cells = [symbol]
    for wanted in ("p", "ai", "pai"):
        worth = {"p": 4, "a": 2, "i": 1}
        ranked = sorted(known, key=lambda text: -sum(worth[sign] for sign in known[text] if sign in wanted))
        best = next((text for text in ranked if set(known[text]) & set(wanted)), symbol)
        signs = "".join(sign for sign in known.get(best, "") if sign in wanted)
        prefixes = [
            name for name, power in POWERS.items() if signs and set(signs) <= set(readers(name + best, unit, power))
        ]
        cells += [best, signs, ",".join(prefixes) or "-"]
    return cells


def table(program: str) -> str:
    listed = json.loads(subprocess.run([program, "units", "export"], capture_output=True, check=True).stdout)
    stored = {entry["si_unit"] for entry in listed["units"] + listed["quantities"] if entry["si_unit"]}
    symbols = {unit["symbol"]: {**unit, "is_difference": False} for unit in listed["units"]}
    others = {text: ours(program, text) for text in [*SUGGESTED, *stored] if text not in symbols}
    lines = ["# tools/spellings.py writes this file."]
    for symbol, unit in sorted({**others, **symbols}.items()):
        if unit and unit["scale"] and not unit["per_decade"] and not set(symbol) & set("/*·^()"):
            lines.append(
                "\t".join(
                    row(program, symbol, {**unit, "offset": unit["offset"] or 0.0, "is_difference": symbol[0] == "Δ"})
                )
            )
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    TABLE.write_text(table(sys.argv[1] if sys.argv[1:] else "sicanon"), encoding="utf-8")
