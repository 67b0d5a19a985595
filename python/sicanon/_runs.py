"""The calls that give a table in SI."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias, Unpack

from . import _native
from ._errors import Notice, notices_told, told
from ._frames import ArrowStream, as_stream
from ._keywords import Path, ViewOptions
from ._options import NormalizeOptions, RunOptions, as_json, encode, listed, path, text
from ._records import Grid, Shown, call, record
from ._result import Result
from ._table import Table


def normalize(
    data: Path | Iterable[Path] | ArrowStream | Mapping[str, Any],
    units: Mapping[str, str] | None = None,
    store: Path | None = None,
    *,
    name: str | None = None,
    **options: Unpack[NormalizeOptions],
) -> Result:
    """Converts files, folders, globs or a frame to SI, and gives their rows.

    Units come from headers and metadata; `units`, by column, outranks them. With a `store`, the rows are added
    to it as one run of its ledger. A frame is recorded there by a digest of its contents, under `name` if it has
    one, so that a later frame of that name supersedes it.

    A column that is not converted, or a cell that is rejected, is a `SicanonWarning`, or an error if `strict`.
    """
    request = encode(options, NormalizeOptions, units)
    store = None if store is None else path("store", store)
    name = None if name is None else text("name", name)
    frame = as_stream(data, declared=[*(units or ()), *listed(options.get("keep", ()))])
    with notices_told() as notices:
        if frame is not None:
            return Result(_native.normalize_frame(frame.__arrow_c_stream__(), name, store, request, notices))
        paths = listed(data)
        if not all(isinstance(one, str | os.PathLike) for one in paths):
            raise TypeError(f"normalize takes paths or a frame with __arrow_c_stream__, not {type(data).__name__}")
        if name is not None:
            raise TypeError("`name` is for a frame; a file is known by its path")
        return Result(_native.normalize_files(paths, store, request, notices))


Pipeline: TypeAlias = Path | Mapping[str, Any]
Frames: TypeAlias = Mapping[str, ArrowStream | Mapping[str, Any]]


def run(pipeline: Pipeline, store: Path, frames: Frames | None = None, **options: Unpack[RunOptions]) -> Result:
    """Runs a pipeline into a store, brings its exports up to date, and gives the store's tables.

    The pipeline is a YAML file, or a dict with the same keys, whose paths are relative to the working folder.
    `frames` gives sources, by their names, a polars, pandas or Arrow frame in the place of files. The ledger
    records each by a digest of its contents, and a later frame of that source supersedes it.

    Raises `PipelineError` with all that is wrong with the pipeline, before any row is converted.
    """
    with notices_told() as notices:
        return Result(_native.run(given(pipeline, frames), path("store", store), encode(options, RunOptions), notices))


def given(pipeline: Pipeline, frames: Frames | None) -> tuple[Path | None, str, list[tuple[str, object]]]:
    if not isinstance(frames, Mapping | None):
        raise TypeError(f"frames is a mapping whose keys are the names of sources, not {type(frames).__name__}")
    streams = []
    for source, data in (frames or {}).items():
        frame = as_stream(data, declared=())
        if frame is None:
            raise TypeError(f"frames[{source!r}] needs __arrow_c_stream__, which {type(data).__name__} lacks")
        streams.append((text("a key of frames", source), frame.__arrow_c_stream__()))
    if isinstance(pipeline, Mapping):
        return None, as_json("pipeline", pipeline, indent=2) + "\n", streams
    if not isinstance(pipeline, str | os.PathLike):
        raise TypeError(f"pipeline is a path or a dict, not {type(pipeline).__name__}")
    return pipeline, "", streams


@dataclass(frozen=True)
class Foreseen:
    """One file, and why it is in its list."""

    source: str
    reason: str


@dataclass(frozen=True, repr=False)
class Forecast(Shown):
    """What a run would do with each file."""

    read: list[Foreseen]
    replaced: list[Foreseen]
    moved: list[Foreseen]
    removed: list[Foreseen]
    left_out: list[Foreseen]
    failed: list[Foreseen]
    unchanged: int
    notices: list[Notice]

    def _layout(self) -> tuple[str, Grid, Sequence[object]]:
        fates = ["read", "replaced", "moved", "removed", "left_out", "failed"]
        rows = [[fate, file.source, file.reason] for fate in fates for file in getattr(self, fate)]
        return f"dry run: {self.unchanged} unchanged", [["would be", "source", "why"], *rows], told(self.notices)


def dry_run(pipeline: Pipeline, store: Path, frames: Frames | None = None, **options: Unpack[RunOptions]) -> Forecast:
    """What `run` would read, replace and remove. Nothing is written."""
    with notices_told() as notices:
        found = _native.forecast(given(pipeline, frames), path("store", store), encode(options, RunOptions), notices)
    return record(Forecast, json.loads(found))


def dry_normalize(
    paths: Path | Iterable[Path],
    units: Mapping[str, str] | None = None,
    *,
    store: Path,
    **options: Unpack[NormalizeOptions],
) -> Forecast:
    """What `normalize` would do to a store. Nothing is written."""
    request = encode(options, NormalizeOptions, units)
    return record(Forecast, call("dry_run", request, store=store, paths=listed(paths)))


def show(store: Path, **options: Unpack[ViewOptions]) -> Table:
    """One of a store's tables in memory, with the rows, the columns and the units that are asked for."""
    with notices_told() as notices:
        return Table(_native.view(path("store", store), encode(options, ViewOptions), notices))


def read(store: Path) -> Result:
    """A store's table as it is now, with its rejects, its aggregates and all of its ledger.

    No row is given out before its file has been checked against the ledger.
    """
    return Result(_native.read(path("store", store)))
