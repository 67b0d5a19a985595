"""The registry against three independent libraries: pint, astropy and UDUNITS."""

import csv
import json
import re
import sqlite3
from pathlib import Path
from xml.etree import ElementTree

import astropy.units
import cf_units
import pint
import pyarrow.parquet as pq
import pytest
import yaml
from astropy.table import Table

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


# These symbols alone would be in doubt.
PLAINLY = {"C": "coulomb", "F": "farad", "au": "astronomical unit", "′": "arcmin", "″": "arcsec"}
PLAINLY |= {"rev": "revolution", "P": "poise", "Gal": "galileo", "b": "barn", "R": "roentgen", "M": "molar^1"}
WORDS = ["are", "cord", "grain", "slug", "decade", "century", "tog", "lambert", "nit", "abS", "fermi"]
PLAINLY |= {word: f"{word}^1" for word in WORDS}
COMPOUNDS = """
µW/(cm·K²) mΩ·cm km/h kW·h mg/L lbf·ft ft/min MJ/kg mbar hPa mmol/L mA·h %/d °/s kcal_th/mol Btu_IT/(h·ft²) 1/cm keV Mt
µS/cm dam mrad mCi kpc W/(m·°C) J/(kg·°F) °C/min m°C krpm kft fm dL cP mTorr kDa mM V/Hz^0.5
""".split()  # noqa: SIM905


@pytest.fixture(scope="module")
def every_unit(sicanon, registry, tmp_path_factory):
    """A store with a column for each unit that has an SI value, and for some compounds. Each holds 2 of its unit."""
    folder = tmp_path_factory.mktemp("units")
    units = [PLAINLY.get(it["symbol"], it["symbol"]) for it in registry["units"] if it["si_unit"]] + COMPOUNDS
    names = [f"c{number}x" for number in range(len(units))]
    (folder / "a.csv").write_text(",".join(names) + "\n" + ",".join("2" * len(units)) + "\n")
    flags = [f"--unit={name}={unit}" for name, unit in zip(names, units, strict=True)]
    sicanon("normalize", "a.csv", "-o", "store", *flags, cwd=folder)
    stored = pq.read_table(folder / "store/data")
    si = {name: (stored[name][0].as_py(), stored.schema.field(name).metadata[b"unit"].decode()) for name in names}
    return folder, flags, si


def exported(path):
    """Each column's value and the text of its unit."""
    if path.suffix == ".parquet":
        table = pq.read_table(path)
        return [(table[it.name][0].as_py(), it.metadata[b"unit"].decode()) for it in table.schema]
    lines = path.read_text(encoding="utf-8").splitlines()
    headers, cells = csv.reader(line for line in lines if not line.startswith("#"))
    if path.suffix == ".csv":
        units = [re.fullmatch(r"[^\[]*\[(.*)\]", header)[1] for header in headers]
    else:
        header = yaml.load("\n".join(line[2:] for line in lines[2:] if line.startswith("#")), yaml.BaseLoader)
        units = [column.get("unit", "1") for column in header["datatype"]]
    return list(zip(map(float, cells), units, strict=True))


def in_pint(value, unit, si):
    return pint.Quantity(value, unit).m_as(si)


def in_astropy(value, unit, si):
    bridges = astropy.units.temperature() if si == "K" else astropy.units.dimensionless_angles()
    return astropy.units.Unit(unit).to(si, value, bridges)


@pytest.mark.filterwarnings("ignore::astropy.units.UnitsWarning")
@pytest.mark.parametrize(
    ("name", "library", "least"),
    [("b.csv", "pint", 150), ("b.parquet", "pint", 150), ("b.parquet", "astropy", 100), ("b.ecsv", "astropy", 100)],
)
def test_an_exported_unit_is_read_as_it_is_meant_or_a_warning_names_it(sicanon, every_unit, name, library, least):
    folder, flags, si = every_unit
    remarks = sicanon("export", "store", "-o", name, *flags, cwd=folder).stderr

    def named(pattern):
        return {unit for found in re.findall(pattern, remarks) for unit in found.split("`, `")}

    warned, imperial = named(rf"{library} would not read `(.*)` as"), named("astropy reads `(.*)` only after")
    read, right, wrong = {"pint": in_pint, "astropy": in_astropy}[library], 0, []
    for (value, unit), (expected, si_unit) in zip(exported(folder / name), si.values(), strict=True):
        if unit in warned:
            continue
        try:
            with astropy.units.add_enabled_units([astropy.units.imperial] if unit in imperial else []):
                found = read(value, unit, si_unit)
        except (ValueError, TypeError, AttributeError) as error:
            found = error
        # Editions of the physical constants differ in about the seventh digit.
        if found == pytest.approx(expected, rel=2e-7, abs=0):
            right += 1
        else:
            wrong.append((unit, found, expected))
    print(f"{name}, {library}: {right} of {len(si)} are read as meant")
    assert not wrong, "\n".join(map(str, wrong))
    assert right >= least
    if library == "astropy":
        assert len(Table.read(folder / name).columns) == len(si)


def test_a_unit_on_a_scale_of_its_own_is_named_by_a_warning(sicanon, tmp_path):
    (tmp_path / "a.csv").write_text("turbidity [NTU],level [dBA]\n1,2\n")
    sicanon("normalize", "a.csv", "-o", "store", cwd=tmp_path)
    remarks = sicanon("export", "store", "-o", "b.csv", cwd=tmp_path).stderr
    for unit in re.findall(r"\[(.*?)\]", (tmp_path / "b.csv").read_text()):
        assert unit in pint.get_application_registry() or f"`{unit}`" in remarks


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
