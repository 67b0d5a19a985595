"""Prints the seconds a row that `uncertainties` takes for zT: figure_of_merit.py STORE LAPS.

It takes its inputs from the store, already in SI, and must agree with the store's results.
"""

import sys
import timeit

import numpy as np
import polars as pl
from uncertainties import ufloat

ROWS = 20_000


def figure_of_merit(row: dict[str, float]) -> tuple[float, float]:
    seebeck, sigma = ufloat(row["S"], row["S_u"]), ufloat(row["sigma"], row["sigma_u"])
    temperature, kappa = ufloat(row["T"], row["T_u"]), ufloat(row["kappa"], row["kappa_u"])
    result = seebeck**2 * sigma * temperature / kappa
    return result.nominal_value, result.std_dev


def main(store: str, laps: str) -> None:
    frame = pl.scan_parquet(f"{store}/data/*.parquet").head(ROWS).collect()
    rows = frame.to_dicts()
    np.testing.assert_allclose([figure_of_merit(row) for row in rows], frame["zT", "zT_u"].to_numpy(), rtol=1e-10)
    print(min(timeit.repeat(lambda: [figure_of_merit(row) for row in rows], repeat=int(laps), number=1)) / len(rows))


if __name__ == "__main__":
    main(*sys.argv[1:])
