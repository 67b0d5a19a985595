"""What the tests of S3 share. The tables are invented."""

import json

from s3_server import KEY, SECRET

import sicanon as package

PIPELINE = """
strict: false
columns:
  id: {type: text}
  depth: {unit: m, uncertainty: [{absolute: 1 mm}]}
  T: {quantity: temperature}
sources:
  - {name: wells, path: "INBOX/*.csv"}
derive:
  area: {formula: depth^2}
aggregate:
  all: {values: [depth], method: mean}
"""


def night(number, depth=10):
    return f"id,depth [ft],T [degF]\na{number},{depth},68\nb{number},20,{70 + number}\n"


def ids(store):
    return [row["id"] for row in package.read(store)]


def runs(sicanon, store):
    return json.loads(sicanon("log", store, "--json").stdout)


def names_read(sicanon, store):
    return [source["source"] for source in runs(sicanon, store)[-1]["read"]]


def downloads(proxy, folder):
    return [it.url for it in proxy.requests if it.method == "GET" and it.url.startswith(f"{folder}/")]


def assert_refused(done, cause, secrets=()):
    said = done.stdout + done.stderr
    assert done.returncode == 2 and cause in done.stderr, said
    assert [secret for secret in (KEY, SECRET, "Signature=", *secrets) if secret in said] == []
