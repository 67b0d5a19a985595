"""sicanon on Spark: pipelines across executors into one store, and DataFrames in SI.

It needs the extra `spark`, and the same wheel on the driver and on every executor.
"""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from typing import Any, Unpack

try:
    import numpy
    import pyarrow
    from pyspark import TaskContext, inheritable_thread_target
    from pyspark.sql import DataFrame, SparkSession
    from pyspark.sql.pandas.types import from_arrow_type
    from pyspark.sql.types import StructField, StructType
except ImportError as missing:
    raise ImportError("sicanon.spark needs PySpark and pyarrow: pip install 'sicanon[spark]'") from missing

from . import _native
from ._errors import UsageError, notices_told
from ._keywords import Path
from ._options import ColumnOptions, RunOptions, encode
from ._result import Result
from ._runs import Pipeline, given
from ._table import Table

__all__ = ["normalize", "run", "units_of"]

# Where Spark keeps its schema in a Parquet file, and so where the engine looks for its columns' metadata.
_SCHEMA_KEY = "org.apache.spark.sql.parquet.row.metadata"
_REJECT_FIELDS = ["column", "text", "reason"]


def run(spark: SparkSession, pipeline: Pipeline, store: Path, **options: Unpack[RunOptions]) -> Result:
    """As `sicanon.run`, with files converted and groups summarized on the executors.

    Every machine must see the inputs and the store at the same paths or URLs. The store's files are byte for byte
    those of a local run. If Spark gives up on a task, its exception is raised and no data is committed.
    """
    context = spark.sparkContext

    def dispatch(brief: bytes, batches: list[bytes]) -> list[bytes]:
        return context.parallelize(batches, len(batches)).map(partial(_perform, brief)).collect()

    # The engine calls from a thread of its own, which needs the caller's job group and scheduler pool.
    cluster = (context.defaultParallelism, inheritable_thread_target(spark)(dispatch))
    with notices_told() as notices:
        return Result(_native.run(given(pipeline, None), store, encode(options, RunOptions), notices, cluster))


def _perform(brief: bytes, batch: bytes) -> bytes:
    task = TaskContext.get()
    return _native.perform(brief, batch, task.cpus() if task else 1)


def normalize(
    dataframe: DataFrame,
    units: Mapping[str, str] | None = None,
    *,
    rejects: str | None = None,
    sample: int = 10_000,
    **options: Unpack[ColumnOptions],
) -> DataFrame:
    """A DataFrame in SI, with `unit` and the other keys in the metadata of its fields. Nothing is audited.

    The first `sample` rows are read at once, and decide how each column is read; the rest is lazy. A cell that
    cannot be converted becomes null, or fails the job if `strict`. `rejects` names one more column, which lists
    each row's rejected cells with their text and the reason.
    """
    request = encode(options, ColumnOptions, units)
    # By place, since Spark would take a dot in a header for a path into a struct.
    numbered = dataframe.toDF(*(f"_{place}" for place in range(len(dataframe.columns))))
    first = numbered.limit(sample).toArrow().rename_columns(dataframe.columns)
    fields = [pyarrow.field(field.name, field.type) for field in first.schema]
    described = pyarrow.schema(fields, metadata={_SCHEMA_KEY: dataframe.schema.json()})
    with notices_told() as notices:
        plan, converted = _native.fix_plan(_as_stream(first, described), request, notices)

    wanted = Table(converted).to_arrow().schema
    if rejects in wanted.names:
        raise UsageError(f'there is a column "{rejects}" already\nhelp: give `rejects` another name')
    if rejects is not None:
        cell = pyarrow.struct([(name, pyarrow.string()) for name in _REJECT_FIELDS])
        wanted = wanted.append(pyarrow.field(rejects, pyarrow.list_(cell)))
    return numbered.mapInArrow(partial(_convert, plan, described, wanted), StructType(list(map(_spark_field, wanted))))


def units_of(dataframe: DataFrame) -> dict[str, str]:
    """The unit of each column that has one in its metadata."""
    return {field.name: field.metadata["unit"] for field in dataframe.schema if "unit" in field.metadata}


def _spark_field(field: Any) -> StructField:
    metadata = {key.decode(): value.decode() for key, value in (field.metadata or {}).items()}
    return StructField(field.name, from_arrow_type(field.type, prefer_timestamp_ntz=True), metadata=metadata)


def _as_stream(rows: Any, schema: Any) -> object:
    return pyarrow.Table.from_arrays(rows.columns, schema=schema).__arrow_c_stream__()


def _convert(packed: bytes, described: Any, wanted: Any, batches: Iterable[Any]) -> Iterator[Any]:
    plan = _native.FixedPlan(packed)
    for batch in batches:
        rows, rejected = (pyarrow.table(Table(part)) for part in plan.apply(_as_stream(batch, described)))
        columns = rows.columns
        if len(columns) < len(wanted):
            columns.append(_by_row(rejected, len(rows)))
        yield from pyarrow.Table.from_arrays(columns, schema=wanted).to_batches()


def _by_row(rejected: Any, rows: int) -> Any:
    """Rejected cells come in the order of their rows, which count from 1."""
    offsets = numpy.searchsorted(rejected["row"].to_numpy(), numpy.arange(rows + 1), side="right")
    cells = pyarrow.StructArray.from_arrays(
        [rejected[name].combine_chunks() for name in _REJECT_FIELDS], _REJECT_FIELDS
    )
    return pyarrow.ListArray.from_arrays(offsets.astype("int32"), cells)
