"""`sicanon.spark` with its inputs and its store on a real S3 server, on loopback. The tables are invented."""

import hashlib

import pytest

import sicanon
import sicanon.spark

pytestmark = pytest.mark.filterwarnings("ignore::sicanon.SicanonWarning")

PIPELINE = """
strict: false
columns:
  sample: {type: text}
  side: {unit: m, uncertainty: [{absolute: 1 mm}]}
sources:
  - {name: lab, path: "BUCKET/inbox/*.csv"}
derive:
  area: {formula: side^2}
aggregate:
  groups: {by: [sample], values: [side, area], method: weighted}
"""


def events_of(store):
    return sicanon.read(store).audit.to_arrow().drop_columns(["time", "previous_hash", "hash"]).to_pylist()


def test_a_run_on_s3_equals_that_of_one_machine(s3, spark, tmp_path, monkeypatch):
    def put(number, start):
        rows = [f"s{row % 3},{start + row}" for row in range(10)]
        s3.put(f"{bucket}/inbox/{number}.csv", "\n".join(["sample,side [in]", *rows, "s0,broken", ""]))

    bucket, pipeline = s3.bucket(), tmp_path / "lab.yaml"
    here, there = f"{bucket}/here", f"{bucket}/there"
    pipeline.write_text(PIPELINE.replace("BUCKET", bucket))
    monkeypatch.chdir(tmp_path)
    for number in range(6):
        put(number, 10 + number)

    with s3.proxy() as executors:
        # This is where `spark.executorEnv.*` ends up. The driver does not go through the proxy.
        for name, value in executors.env.items():
            monkeypatch.setitem(spark.sparkContext.environment, name, value)
        for read in (range(6), [1]):
            executors.requests.clear()
            result = sicanon.spark.run(spark, pipeline, there)
            sicanon.run(pipeline, here)

            objects = s3.contents(f"{there}/objects")
            assert objects == s3.contents(f"{here}/objects")
            assert list(objects) == [f"{hashlib.sha256(content).hexdigest()}.parquet" for content in objects.values()]
            assert events_of(there) == events_of(here)
            assert sicanon.verify(there, replay=True).head == result.head
            assert len(result) == 6 * 11

            fetched = {it.url for it in executors.requests if it.method == "GET" and "/inbox/" in it.url}
            assert fetched == {f"{bucket}/inbox/{number}.csv" for number in read}
            assert any(it.method == "PUT" and it.url.startswith(f"{there}/objects/") for it in executors.requests)
            put(1, 30)
