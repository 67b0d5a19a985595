"""Measures what a run on Spark costs for each task, file and ledger event, and projects a large run.

usage: python benches/spark_costs.py [FOLDER]

FOLDER is on the file system to measure. The inputs are invented. Use an optimized build of the package.
"""

import os
import sys
import tempfile
import time
from pathlib import Path

from pyspark.sql import SparkSession

import sicanon
from sicanon import _native

FILES, ROWS, TASKS = 400, 1_000, 50
LARGE_FILES, LARGE_CORES, BATCHES_PER_CORE = 100_000, 100 * 8, 4
NARROW, WIDE = 2, 12


def write_inputs(folder: Path, columns: int, rows: int) -> Path:
    names = [f"x{column}" for column in range(columns)]
    lines = [",".join(f"{row * 0.37 + column:.2f}" for column in range(columns)) for row in range(rows)]
    text = "\n".join([",".join(f"{name} [ft]" for name in names), *lines])
    (folder / "in").mkdir(parents=True)
    for number in range(FILES):
        (folder / f"in/{number:05}.csv").write_text(text)
    table = ", ".join(f"{name}: {{unit: m}}" for name in names)
    (folder / "pipeline.yaml").write_text(f"{{columns: {{{table}}}, sources: [{{name: in, path: in}}]}}")
    return folder / "pipeline.yaml"


def stages(pipeline: Path) -> dict[str, float]:
    """For each file: seconds before, on and after the executors, events, and bytes. This process is the cluster."""
    moments = [time.perf_counter()]
    receipts: list[bytes] = []

    def dispatch(brief: bytes, batches: list[bytes]) -> list[bytes]:
        moments.append(time.perf_counter())
        receipts.extend(_native.perform(brief, batch, 1) for batch in batches)
        moments.append(time.perf_counter())
        return receipts

    store = pipeline.parent / "store"
    result = sicanon.Result(_native.run((pipeline, "", []), store, "{}", [], (1, dispatch)))
    began, sent, received, ended = *moments, time.perf_counter()
    totals = {
        "plan": sent - began,
        "convert": received - sent,
        "commit": ended - received,
        "events": len(result.audit),
        "receipt": sum(map(len, receipts)),
        "ledger": (store / "audit/000001.parquet").stat().st_size,
    }
    return {name: total / FILES for name, total in totals.items()}


def task_seconds() -> float:
    """How long one core spends on a Spark task that does nothing."""
    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable)
    builder = SparkSession.builder.master("local-cluster[1,1,1024]").config("spark.ui.enabled", "false")
    builder = builder.config("spark.driver.host", "127.0.0.1").config("spark.driver.bindAddress", "127.0.0.1")
    with builder.config("spark.ui.showConsoleProgress", "false").getOrCreate() as spark:
        tasks = spark.sparkContext.parallelize(range(TASKS), TASKS).map(str)
        tasks.collect()
        began = time.perf_counter()
        tasks.collect()
        return (time.perf_counter() - began) / TASKS


def main() -> None:
    with tempfile.TemporaryDirectory(dir=sys.argv[1] if sys.argv[1:] else None) as scratch:
        narrow, wide = (stages(write_inputs(Path(scratch, str(width)), width, ROWS)) for width in (NARROW, WIDE))
    task = task_seconds()
    event = (wide["commit"] - narrow["commit"]) / (wide["events"] - narrow["events"])
    driver = LARGE_FILES * (wide["plan"] + wide["commit"])
    executors = LARGE_FILES * wide["convert"] / LARGE_CORES + BATCHES_PER_CORE * task
    print(f"CSV files of {ROWS} rows and {WIDE} converted columns; the driver has {os.cpu_count()} cores")
    print(f"plan     {wide['plan'] * 1e3:8.2f} ms a file")
    print(f"convert  {wide['convert'] * 1e3:8.2f} ms a file, with {wide['receipt']:.0f} bytes of receipt")
    print(f"event    {event * 1e3:8.3f} ms, and {wide['ledger'] / wide['events']:.0f} bytes of ledger")
    print(f"events   {wide['events']:8.0f} a file")
    print(f"file     {(wide['commit'] - wide['events'] * event) * 1e3:8.2f} ms")
    print(f"task     {task * 1e3:8.1f} ms")
    print(f"{LARGE_FILES} files on {LARGE_CORES} cores: {driver:.0f} s on the driver, {executors:.1f} s on executors")


if __name__ == "__main__":
    main()
