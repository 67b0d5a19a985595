"""Our events against the classes that OpenLineage generates from its published schemas.

Each facet is held to its own schema, since the core one accepts any. All inputs are invented.
"""

import enum
import hashlib
import importlib
import json
import pkgutil
import types
import typing
import uuid

import attr
import pytest
from openlineage.client import generated
from openlineage.client.generated.base import BaseFacet, RunEvent

MODULES = [importlib.import_module(f"{generated.__name__}.{m.name}") for m in pkgutil.iter_modules(generated.__path__)]
FACETS = {
    name: kind
    for module in MODULES
    for name, kind in vars(module).items()
    if isinstance(kind, type) and issubclass(kind, BaseFacet)
}


def build(kind, value):
    """Fails on a missing or unknown key, a wrong type, or a facet in the wrong place."""
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin in (types.UnionType, typing.Union):
        return build(arguments[0], value)
    if issubclass(origin or kind, enum.Enum):
        return kind(value)
    assert isinstance(value, dict if attr.has(kind) else origin or kind), (kind, value)
    if origin is list:
        return [build(arguments[0], item) for item in value]
    if origin is dict:
        return {key: build(arguments[1], item) for key, item in value.items()}
    if not attr.has(kind):
        return value
    value = dict(value)
    if issubclass(kind, BaseFacet):
        place, kind = kind, FACETS[value["_schemaURL"].rpartition("/")[2]]
        assert issubclass(kind, place)
        assert value.pop("_schemaURL") == kind._get_schema()
        assert value["_producer"]
    elif kind is RunEvent:
        assert value.pop("schemaURL") == kind._get_schema()
        assert value["producer"]
    hints = typing.get_type_hints(kind)
    return kind(**{key.lstrip("_"): build(hints[key], item) for key, item in value.items()})


@pytest.fixture
def event(sicanon, tmp_path):
    def read(flag="--openlineage", *flags):
        return build(RunEvent, json.loads(sicanon("log", tmp_path / "store", flag, *flags).stdout))

    return read


def lineage(dataset):
    fields = dataset.facets["columnLineage"].fields
    return {
        name: [(source.name, source.field, source.transformations[0].subtype) for source in field.inputFields]
        for name, field in fields.items()
    }


def test_each_column_leads_back_to_its_source_columns(sicanon, tmp_path, event):
    (tmp_path / "a.csv").write_text("id,depth [ft]\nx,1.0 ± 0.1\ny,2.0 ± 0.1\n", "utf-8")
    (tmp_path / "b.csv").write_text("id,depth [m]\nz,3\n")
    sicanon("normalize", "a.csv", "b.csv", "-o", "store", cwd=tmp_path)
    start, end = event("--openlineage=start"), event("--openlineage", "--namespace", "lab")

    assert (start.eventType.value, end.eventType.value) == ("START", "COMPLETE")
    assert start.run.runId == end.run.runId
    assert uuid.UUID(end.run.runId).version == 8
    assert (end.job.namespace, end.job.name) == ("lab", "store.normalize")
    assert [(source.name, source.facets["version"].datasetVersion) for source in end.inputs] == [
        (name, hashlib.sha256((tmp_path / name).read_bytes()).hexdigest()) for name in ("a.csv", "b.csv")
    ]
    (table,) = end.outputs
    assert (table.name, table.outputFacets["outputStatistics"].rowCount) == ("store/data", 3)
    assert lineage(table) == {
        "id": [("a.csv", "id", "IDENTITY"), ("b.csv", "id", "IDENTITY")],
        "depth": [("a.csv", "depth [ft]", "TRANSFORMATION"), ("b.csv", "depth [m]", "IDENTITY")],
        "depth_u": [("a.csv", "depth [ft]", "TRANSFORMATION")],
    }


def test_a_failed_run_gives_its_error_and_no_output(sicanon, tmp_path, event):
    (tmp_path / "a.csv").write_text("depth [ft]\n1\n")
    (tmp_path / "empty.csv").touch()
    sicanon("normalize", "a.csv", "-o", "store", cwd=tmp_path)
    sicanon("normalize", "empty.csv", "-o", "store", cwd=tmp_path, check=False)
    failed = event()
    assert (failed.eventType.value, failed.outputs) == ("FAIL", [])
    assert "empty.csv" in failed.run.facets["errorMessage"].message
    assert event("--openlineage", "--run", 1).run.runId != failed.run.runId


PIPELINE = """
name: carts
columns:
  cart: {type: text}
  x: {quantity: length}
  t: {quantity: time}
sources:
  - name: track
    path: track.csv
    columns:
      cart: Label
      x: {from: Distance, uncertainty: [{column: Play}, {absolute: 1 mm}]}
      t: {from: Duration, uncertainty: exact}
derive:
  v: {formula: x / t}
aggregate:
  mean: {by: [cart], values: [v], method: mean}
"""


def test_lineage_passes_through_formulas_and_aggregates(sicanon, tmp_path, event):
    (tmp_path / "track.csv").write_text("Label,Distance [ft],Play [in],Duration [s]\na,10,1,2\na,11,1,2\n")
    (tmp_path / "carts.yaml").write_text(PIPELINE)
    sicanon("run", "carts.yaml", "-o", "store", cwd=tmp_path)
    end = event()
    aggregate, table = end.outputs
    fields = {name: [field for _, field, _ in inputs] for name, inputs in lineage(table).items()}

    assert end.job.facets["sourceCode"].sourceCode == PIPELINE
    assert (fields["cart"], fields["x_u"]) == (["Label"], ["Play [in]"])
    assert fields["v"] == ["Distance [ft]", "Duration [s]"]
    assert fields["v_u"] == ["Distance [ft]", "Duration [s]", "Play [in]"]
    assert aggregate.name == "store/aggregates/mean.parquet"
    assert lineage(aggregate)["v"] == [("store/data", "v", "AGGREGATION")]
    assert [source.name for source in end.inputs] == ["track.csv", "store/data"]
