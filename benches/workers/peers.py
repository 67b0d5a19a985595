"""The few lines that people write instead: peers.py NAME SOURCE TARGET.

They multiply by known factors, and check, round, hash and record nothing. Each imports only its own library.
"""

from __future__ import annotations

import os
import sys
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import pandas
    import polars


class Change(NamedTuple):
    pint_unit: str
    scale: float
    offset: float = 0.0


POUND = 0.45359237
POUND_FORCE = POUND * 9.80665
CHANGES = {
    "thrust [lbf]": Change("lbf", POUND_FORCE),
    "inlet [mph]": Change("mph", 0.44704),
    "oil [degF]": Change("degF", 1 / 1.8, 459.67 / 1.8),
    "oil_u [degF]": Change("delta_degF", 1 / 1.8),
    "hydraulics [psi]": Change("psi", POUND_FORCE / 0.0254**2),
    "hydraulics_u [psi]": Change("psi", POUND_FORCE / 0.0254**2),
    "fuel [lb/min]": Change("lb/min", POUND / 60),
    "fuel_u [lb/min]": Change("lb/min", POUND / 60),
}


def polars_products() -> list[polars.Expr]:
    import polars

    return [
        polars.col(header) * scale + offset if offset else polars.col(header) * scale
        for header, (_, scale, offset) in CHANGES.items()
    ]


def pint_products(frame: pandas.DataFrame) -> pandas.DataFrame:
    from pint_pandas import PintArray

    def in_si(header: str, unit: str) -> object:
        return PintArray(frame[header].to_numpy(), dtype=f"pint[{unit}][float64]").quantity.to_base_units().magnitude

    return frame.assign(**{header: in_si(header, change.pint_unit) for header, change in CHANGES.items()})


def with_polars(source: str, target: str) -> None:
    import polars

    rows = polars.scan_csv(source, try_parse_dates=True) if source.endswith(".csv") else polars.scan_parquet(source)
    rows.with_columns(polars_products()).sink_parquet(target, compression="snappy")


def with_duckdb(source: str, target: str) -> None:
    import duckdb

    products = ", ".join(
        f'"{header}" * {scale:.17e} + {offset:.17e} AS "{header}"' for header, (_, scale, offset) in CHANGES.items()
    )
    rows = duckdb.read_csv(source) if source.endswith(".csv") else duckdb.read_parquet(source)
    rows.select(f"* REPLACE ({products})").write_parquet(target, compression="snappy")


def with_pint(source: str, target: str) -> None:
    import pandas

    frame = pandas.read_csv(source, engine="pyarrow") if source.endswith(".csv") else pandas.read_parquet(source)
    pint_products(frame).to_parquet(target, compression="snappy")


if __name__ == "__main__":
    name, source, target = sys.argv[1:]
    {"polars": with_polars, "DuckDB": with_duckdb, "pint-pandas": with_pint}[name](source, target)
    # As sicanon's is, or the race would measure the disk.
    with open(target, "rb") as file:
        os.fsync(file.fileno())
