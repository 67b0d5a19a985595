"""Writes one invented workload, chosen by its file's name: workloads.py PATH ROWS."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl
import pyarrow.parquet

# An engine test cell's channels: header, mean, spread, and the decimals that its logger keeps.
CHANNELS = [
    ("thrust [lbf]", 18_000, 6_000, 0),
    ("inlet [mph]", 280, 45, 1),
    ("oil [degF]", 190, 22, 2),
    ("oil_u [degF]", 0.6, 0.1, 2),
    ("hydraulics [psi]", 3_000, 280, 1),
    ("hydraulics_u [psi]", 14, 2, 1),
    ("fuel [lb/min]", 120, 9, 2),
    ("fuel_u [lb/min]", 0.8, 0.12, 2),
    ("starter [A]", 40, 0.5, 3),
]
MASS_UNITS = ["lb", "kg", "g", "oz", "mg", "t"]

random = np.random.default_rng(1960)


def labels(texts: list[str], rows: int) -> pl.Series:
    return pl.Series(texts).gather(random.integers(len(texts), size=rows))


def engine_runs(rows: int, *, rounded: bool) -> pl.DataFrame:
    """Twelve columns, of which eight change their unit."""
    seconds = 1_750_000_000 + pl.int_range(rows, eager=True)
    columns = {
        "record": pl.int_range(rows, eager=True),
        "time": (seconds * 1_000_000).cast(pl.Datetime("us", "UTC")),
        "engine": labels([f"unit-{number:03}" for number in range(150)], rows),
    }
    for header, mean, spread, decimals in CHANNELS:
        values = random.normal(mean, spread, rows)
        values = np.abs(values) if "_u " in header else values
        columns[header] = pl.Series(values.round(decimals) if rounded else values)
    return pl.DataFrame(columns)


def masses(rows: int, *, by_row: bool) -> pl.DataFrame:
    """A long table. Its units change at random from row to row, which is the worst order."""
    values = random.uniform(1, 1000, rows).round(2)
    measured = {"mass": values, "mass_unit": labels(MASS_UNITS, rows)} if by_row else {"mass [lb]": values}
    parcels = {"parcel": np.arange(rows), "depot": labels([f"depot-{number:02}" for number in range(40)], rows)}
    return pl.DataFrame(parcels | measured)


def samples(rows: int) -> pl.DataFrame:
    """Thermoelectric measurements of a thousand samples."""
    return pl.DataFrame(
        {
            "record": np.arange(rows),
            "sample": labels([f"sample-{number:03}" for number in range(1000)], rows),
            "T [degC]": random.uniform(20, 600, rows).round(1),
            "S [uV/K]": random.uniform(80, 280, rows).round(1),
            "sigma [S/cm]": random.uniform(200, 1500, rows).round(0),
            "kappa [mW/(cm*K)]": random.uniform(8, 30, rows).round(2),
        }
    )


def densities(rows: int) -> pl.DataFrame:
    """One row for each record of `samples`, in another order."""
    return pl.DataFrame({"record": random.permutation(rows), "density [g/cm^3]": random.uniform(7, 9, rows).round(3)})


def between(rows: int) -> pl.DataFrame:
    """As `densities`, halfway between the records."""
    return densities(rows).with_columns(pl.col("record") + 0.5)


def surface(_: int) -> pl.DataFrame:
    """A table of 200 by 200 points around all of `samples`."""
    temperature, kappa = (axis.ravel() for axis in np.meshgrid(np.linspace(280, 900, 200), np.linspace(0.5, 3.5, 200)))
    return pl.DataFrame({"T [K]": temperature, "kappa [W/(m*K)]": kappa, "rho [kg/m^3]": 3e6 * kappa**0.5 / temperature})


TABLES: dict[str, Callable[[int], pl.DataFrame]] = {
    "readings": partial(engine_runs, rounded=True),
    "doubles": partial(engine_runs, rounded=False),
    "column-unit": partial(masses, by_row=False),
    "row-units": partial(masses, by_row=True),
    "samples": samples,
    "densities": densities,
    "between": between,
    "surface": surface,
}


def write_inbox(folder: Path, files: int) -> None:
    folder.mkdir()
    for number, day in enumerate(engine_runs(files * 24, rounded=True).iter_slices(24)):
        day.write_csv(folder / f"{number:05}.csv")


def write(path: Path, rows: int) -> None:
    if path.name == "inbox":
        write_inbox(path, rows)
    elif path.suffix == ".csv":
        TABLES[path.stem](rows).write_csv(path)
    else:
        pyarrow.parquet.write_table(TABLES[path.stem](rows).to_arrow(), path)


if __name__ == "__main__":
    write(Path(sys.argv[1]), int(sys.argv[2]))
