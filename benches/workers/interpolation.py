"""Looks values up with SciPy, from file to file: interpolation.py FOLDER OUTPUT METHOD.

With the method `uncertain`, the slopes come from finite differences, and give each value its uncertainty.
"""

import os
import sys

import numpy as np
import polars as pl
from scipy.interpolate import RegularGridInterpolator


def main(folder: str, output: str, method: str) -> None:
    table = pl.read_parquet(f"{folder}/surface.parquet").sort("T [K]", "kappa [W/(m*K)]").to_numpy()
    ticks = [np.unique(table[:, 0]), np.unique(table[:, 1])]
    at = RegularGridInterpolator(ticks, table[:, 2].reshape(len(ticks[0]), -1))
    frame = pl.scan_parquet(f"{folder}/samples.parquet")
    rows = frame.select(T=pl.col("T [degC]") + 273.15, kappa=pl.col("kappa [mW/(cm*K)]") / 10).collect()
    points = rows.to_numpy()
    rows = rows.with_columns(rho=(rho := at(points)))
    if method == "uncertain":
        slopes = [(at(points + step) - rho) / 1e-6 for step in np.eye(2) * 1e-6]
        u = np.hypot(0.5 * slopes[0], 0.01 * points[:, 1] * slopes[1])
        rows = rows.with_columns(T_u=0.5, kappa_u=pl.col("kappa") * 0.01, rho_u=u)
    with open(output, "wb") as file:
        rows.write_parquet(file, compression="snappy")
        os.fsync(file.fileno())


if __name__ == "__main__":
    main(*sys.argv[1:])
