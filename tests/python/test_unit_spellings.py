"""The registry against three independent libraries: pint, astropy and UDUNITS."""

import json
import sqlite3
from pathlib import Path
from xml.etree import ElementTree

import astropy.units
import cf_units
import pint
import pytest
import yaml

REGISTRY = Path(__file__).resolve().parents[2] / "registry"
BASE_UNITS = ("kg", "m", "s", "A", "K", "mol", "cd")


@pytest.fixture(scope="module")
def registry(sicanon):
    return json.loads(sicanon("units", "export", "--format", "json").stdout)


@pytest.fixture(scope="module")
def spellings(registry):
    """Each SI spelling that we write, with the same unit as a product of base units."""
    entries = [entry for entry in registry["units"] + registry["quantities"] if entry["si_unit"]]
    # These name a quantity that is kept on its own scale, or in degrees.
    kept = {"dB", "C-rate", "degree"}
    return {entry["si_unit"]: in_base_units(entry["dimension"]) for entry in entries if entry["si_unit"] not in kept}


def in_base_units(dimension):
    return "*".join(f"{unit}^{power}" for unit, power in zip(BASE_UNITS, dimension, strict=True) if power) or "1"


def test_pint_reads_every_si_spelling(spellings):
    units = pint.UnitRegistry()
    for spelling, base in spellings.items():
        assert units.Quantity(1.0, spelling).to(base).magnitude == pytest.approx(1, rel=1e-12), spelling


def test_astropy_reads_every_si_spelling(spellings):
    angles = astropy.units.dimensionless_angles()
    for spelling, base in spellings.items():
        assert astropy.units.Unit(spelling).to(base, equivalencies=angles) == pytest.approx(1, rel=1e-12), spelling


def test_udunits_reads_every_si_spelling(spellings):
    for spelling, base in spellings.items():
        assert cf_units.Unit(spelling).convert(1.0, base) == pytest.approx(1, rel=1e-12), spelling


def test_the_udunits_dialect_means_what_udunits_means(sicanon):
    dialect = yaml.load((REGISTRY / "11-udunits.yaml").read_text(encoding="utf-8"), yaml.BaseLoader)["udunits"]
    prefixed = [f"m{atom}" if len(atom) < 4 else f"milli{atom}" for atom in ("Pa", "g", "eV", "meters", "liter")]
    prefixed += ["kilofeet", "Degrees", "KELVIN", "MilliMeters", "mdegree"]
    faults = []
    for atom in [*dialect["metric"], *dialect["other"], *prefixed]:
        ours = json.loads(sicanon("units", "show", atom, "--dialect", "udunits", "--json").stdout)
        if ours["si_unit"] is None or ours["per_decade"]:
            continue
        # UDUNITS counts a revolution as 2π, and has several factors to seven digits only.
        target = "rotation/s" if ours["quantity"] == "rotational frequency" else ours["si_unit"]
        theirs = cf_units.Unit(atom).convert(1.0, target)
        if theirs != pytest.approx(ours["scale"] + ours["offset"], rel=1e-6, abs=0):
            faults.append((atom, theirs, ours["scale"]))
    # The footcandle of UDUNITS is a hundredth of the true one.
    assert [fault for fault in faults if fault[0] != "footcandle"] == []


def test_the_udunits_dialect_has_every_unit_of_udunits_but_a_few():
    dialect = yaml.load((REGISTRY / "11-udunits.yaml").read_text(encoding="utf-8"), yaml.BaseLoader)["udunits"]
    ours = {*dialect["metric"], *dialect["other"]}
    files = Path(cf_units.config.get_xml_path().decode()).parent.glob("udunits2-*.xml")
    units = [unit for file in files for unit in ElementTree.parse(file).iter("unit")]
    theirs = {name.text.strip() for unit in units for tag in ("singular", "symbol") for name in unit.iter(tag)}
    # The signs that are left are look-alikes, which become their plain forms before they are looked up.
    missing = {name for name in theirs - ours if name.isascii()}
    assert len(theirs) > 400
    assert missing == {"BZ", "B_SPL", "BW", "Bm", "BV", "Bv", "astronomical_unit_BIPM_2006"}


def test_the_sql_export_loads_into_sqlite(sicanon, registry):
    database = sqlite3.connect(":memory:")
    database.executescript(sicanon("units", "export", "--format", "sql").stdout)
    assert database.execute("SELECT count(*) FROM units").fetchone() == (len(registry["units"]),)
    foot = "SELECT scale, si_unit, m FROM units JOIN spellings ON unit = name WHERE spelling = 'feet'"
    assert database.execute(foot).fetchall() == [(0.3048, "m", 1)]
