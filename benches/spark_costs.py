"""Measures what a run on Spark costs the driver and the executors, and projects a large run.

usage: python benches/spark_costs.py [FOLDER]

FOLDER is on the file system to measure. The inputs are invented. Use an optimized build of the package.
"""

import os
import sys
import tempfile
import time
from pathlib import Path

from pyspark.sql import SparkSession

from sicanon import _native

FILES, ROWS, COLUMNS, TASKS = 10_000, 100, 12, 50
LARGE_FILES, LARGE_CORES, BATCHES_PER_CORE = 100_000, 100 * 8, 4


def write_inputs(folder: Path) -> Path:
    names = [f"x{column}" for column in range(COLUMNS)]
    lines = [",".join(f"{row * 0.37 + column:.2f}" for column in range(COLUMNS)) for row in range(1, ROWS)]
    text = "\n".join([",".join(f"{name} [ft]" for name in names), *lines, ""])
    (folder / "in").mkdir()
    for number in range(FILES):
        # No two are alike, since a copy is not read.
        (folder / f"in/{number:05}.csv").write_text(text + ",".join([f"{number}.25"] * COLUMNS) + "\n")
    table = ", ".join(f"{name}: {{unit: m}}" for name in names)
    (folder / "pipeline.yaml").write_text(f"{{columns: {{{table}}}, sources: [{{name: in, path: in}}]}}")
    return folder / "pipeline.yaml"


def stages(pipeline: Path) -> tuple[float, float, int]:
    """The seconds on the driver and on one core of an executor, and the tasks. This process is the cluster."""
    spent: list[float] = []

    def dispatch(brief: bytes, batches: list[bytes]) -> list[bytes]:
        receipts = []
        for batch in batches:
            sent = time.perf_counter()
            receipts.append(_native.perform(brief, batch, 1))
            spent.append(time.perf_counter() - sent)
        return receipts

    began = time.perf_counter()
    _native.run((pipeline, "", []), pipeline.parent / "store", "{}", [], (2, dispatch))
    return time.perf_counter() - began - sum(spent), sum(spent), len(spent)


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
        driver, convert, tasks = stages(write_inputs(Path(scratch)))
    task = task_seconds()
    print(f"{FILES} CSV files of {ROWS} rows and {COLUMNS} converted columns; the driver has {os.cpu_count()} cores")
    print(f"driver   {driver / FILES * 1e3:8.2f} ms a file, {driver:.1f} s in all")
    print(f"convert  {convert / FILES * 1e3:8.2f} ms a file, in {tasks} tasks")
    print(f"task     {task * 1e3:8.1f} ms")
    driver, convert = (seconds * LARGE_FILES / FILES for seconds in (driver, convert))
    executors = convert / LARGE_CORES + BATCHES_PER_CORE * task
    print(f"{LARGE_FILES} files on {LARGE_CORES} cores: {driver:.0f} s on the driver, {executors:.1f} s on executors")


if __name__ == "__main__":
    main()
