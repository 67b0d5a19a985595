"""The published JSON Schema of pipelines, as an editor's validator reads it."""

import json
from pathlib import Path

import jsonschema
import pytest
import yaml

PIPELINES = Path(__file__).parents[2] / "pipelines"
SCHEMA = json.loads((PIPELINES / "pipeline.schema.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("example", sorted(PIPELINES.glob("*.yaml")), ids=lambda path: path.stem)
def test_each_example_is_valid(example):
    jsonschema.validate(yaml.safe_load(example.read_text(encoding="utf-8")), SCHEMA)


def test_a_number_may_stand_for_text_but_a_misspelt_key_is_invalid():
    sources = [{"name": "a", "path": "a.csv", "missing": [-999]}]
    jsonschema.validate({"precision": 12, "columns": {"x": {"unit": 1}}, "sources": sources}, SCHEMA)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"columns": {"x": {"quantty": "length"}}, "sources": sources}, SCHEMA)
