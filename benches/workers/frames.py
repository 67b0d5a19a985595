"""Prints the seconds that each program takes for a frame in each lap, as JSON: frames.py SOURCE LAPS."""

import json
import sys
import timeit
from collections.abc import Callable

import polars as pl
from peers import pint_products, polars_products

import sicanon


def main(source: str, laps: str) -> None:
    frame = pl.read_parquet(source)
    in_pandas = frame.to_pandas()
    sides: dict[str, Callable[[], object]] = {
        "sicanon": lambda: sicanon.normalize(frame).to_polars(),
        "polars, a bare multiply": lambda: frame.with_columns(polars_products()),
        "pint-pandas": lambda: pint_products(in_pandas),
    }
    print(json.dumps({name: timeit.repeat(side, repeat=int(laps), number=1) for name, side in sides.items()}))


if __name__ == "__main__":
    main(*sys.argv[1:])
