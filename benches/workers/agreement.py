"""Fails unless a store and a peer's file hold the same numbers: agreement.py STORE FILE."""

import sys

import numpy as np
import polars as pl
from peers import CHANGES

# Rounding to 12 digits moves a number by up to 5 parts in 10¹².
TOLERANCE = 6e-12


def main(store: str, file: str) -> None:
    for header in CHANGES:
        ours = pl.read_parquet(f"{store}/data/*.parquet", columns=[header.split()[0]])
        theirs = pl.read_parquet(file, columns=[header])
        np.testing.assert_allclose(ours.to_numpy(), theirs.to_numpy(), rtol=TOLERANCE, err_msg=header)


if __name__ == "__main__":
    main(*sys.argv[1:])
