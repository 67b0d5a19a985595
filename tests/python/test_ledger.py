"""The ledger as others read it: a second verifier, ssh-keygen, DuckDB and the docs' own scripts.

All inputs are invented.
"""

import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

PROJECT = Path(__file__).resolve().parents[2]
needs_ssh = pytest.mark.skipif(not shutil.which("ssh-keygen"), reason="OpenSSH is not installed")


def examples(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (PROJECT / "docs" / page).read_text("utf-8"), re.DOTALL)


def second_opinion(store):
    command = [sys.executable, PROJECT / "tools" / "verify_ledger.py", store]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def head(sicanon, store):
    return json.loads(sicanon("verify", store, "--json").stdout)["head"]


@pytest.fixture
def old_store(tmp_path):
    return shutil.copytree(PROJECT / "fixtures" / "format-1" / "store", tmp_path / "store")


def test_both_verifiers_find_the_same_head(sicanon, old_store, tmp_path):
    assert second_opinion(old_store).stdout == (PROJECT / "fixtures" / "format-1" / "head").read_text()
    (tmp_path / "día 3.csv").write_text('"a\nb",T [°F]\n-,68\n', "utf-8")
    sicanon("normalize", "día 3.csv", "-o", "store", "--audit", "values", cwd=tmp_path)
    assert second_opinion(old_store).stdout.strip() == head(sicanon, old_store)
    assert not any(str(tmp_path) in str(pq.read_table(path).to_pylist()) for path in old_store.glob("audit/*"))


def rewrite(change):
    def damage(store):
        path = store / "audit" / "000002.parquet"
        pq.write_table(change(pq.read_table(path)), path)

    return damage


def fill(name, text):
    return rewrite(lambda t: t.set_column(t.schema.get_field_index(name), name, t[name].fill_null(text)))


DAMAGE = {
    "an edited cell": fill("source", "x"),
    "empty for null": fill("pipeline", ""),
    "a dropped event": rewrite(lambda t: t.take([0, *range(2, len(t))])),
    "a dropped end": rewrite(lambda t: t.slice(0, len(t) - 1)),
    "swapped events": rewrite(lambda t: t.take([0, 2, 1, *range(3, len(t))])),
    "an added column": rewrite(lambda t: t.append_column("approved", pa.array(["yes"] * len(t)))),
    "a dropped first run": lambda store: (store / "audit" / "000001.parquet").unlink(),
    "a dropped last run": lambda store: (store / "audit" / "000004.parquet").unlink(),
    "no ledger": lambda store: shutil.rmtree(store / "audit"),
    "changed data": lambda store: min(store.glob("data/*")).write_bytes(b"x"),
    "a lost superseded file": lambda store: min(store.glob("superseded/*")).unlink(),
    "a stray file": lambda store: (store / "data" / "extra.parquet").touch(),
    "a stripped signature": lambda store: (store / "signatures" / "000004.sig").unlink(),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_both_verifiers_refuse(sicanon, old_store, damage):
    DAMAGE[damage](old_store)
    assert sicanon("verify", old_store, check=False).returncode == 1
    theirs = second_opinion(old_store)
    assert theirs.returncode == 1
    assert "Traceback" not in theirs.stderr


def test_both_verifiers_accept_a_ledger_that_pyarrow_rewrote(sicanon, old_store):
    rewrite(lambda table: table)(old_store)
    assert second_opinion(old_store).stdout.strip() == head(sicanon, old_store)


def reseal(store, event, **cells):
    """Changes an event of the last run, and gives that run sound hashes again."""
    path = max(store.glob("audit/*"))
    table = pq.read_table(path)
    rows = table.set_column(3, "time", table["time"].cast(pa.int64())).to_pylist()
    next(row for row in rows if row["event"] == event).update(cells)
    previous = rows[0]["previous_hash"]
    for row in rows:
        row["previous_hash"] = previous
        texts = [None if cell is None else str(cell).encode() for cell in list(row.values())[:-1]]
        lines = b"".join(b"-\n" if text is None else b"%d:%b\n" % (len(text), text) for text in texts)
        row["hash"] = previous = hashlib.sha256(b"sicanon ledger 1\n" + lines).hexdigest()
    pq.write_table(pa.Table.from_pylist(rows, table.schema), path)


@pytest.mark.parametrize("store", ["store", "bench/store"])
def test_both_verifiers_accept_the_stores_of_format_2(sicanon, store):
    store = PROJECT / "fixtures" / "format-2" / store
    recorded = (store.parent / "head").read_text()
    assert (second_opinion(store).stdout, head(sicanon, store)) == (recorded, recorded.strip())


def test_both_verifiers_pass_over_an_unknown_key_and_refuse_an_unknown_feature(sicanon, tmp_path):
    (tmp_path / "day.csv").write_text("depth [ft]\n1\n")
    sicanon("normalize", "day.csv", "-o", "store", cwd=tmp_path)
    store = tmp_path / "store"
    reseal(store, "run_started", detail='{"rules": 1, "features": [], "more": 1}')
    assert second_opinion(store).stdout.strip() == head(sicanon, store)
    reseal(store, "run_started", detail='{"rules": 99, "features": []}')
    sicanon("verify", store)
    assert "a later version" in sicanon("verify", store, "--replay", check=False).stderr
    reseal(store, "run_started", detail='{"rules": 1, "features": ["invented"]}')
    assert "the feature `invented`" in sicanon("verify", store, check=False).stderr
    assert "needs a later verifier" in second_opinion(store).stderr


def test_a_run_of_format_1_that_found_other_rows_is_sent_to_its_release(sicanon, tmp_path):
    store = shutil.copytree(PROJECT / "fixtures" / "format-1" / "bench", tmp_path / "bench") / "store"
    reseal(store, "source_read", row_count=99)
    sicanon("verify", store)
    done = sicanon("verify", store, "--replay", check=False)
    assert done.returncode == 1
    assert "replay run 2 with the release that wrote it, sicanon 0.1.0" in done.stderr


def make_key(folder, *kind, passphrase=""):
    subprocess.run(["ssh-keygen", "-q", "-t", *kind, "-N", passphrase, "-f", folder / "key"], check=True)
    (folder / "allowed_signers").write_text(f"nightly {(folder / 'key.pub').read_text()}")
    (folder / "day.csv").write_text("depth [ft]\n1\n")


@needs_ssh
@pytest.mark.parametrize("kind", ["ed25519", "ecdsa -b 256", "ecdsa -b 384", "rsa -b 2048"])
def test_signatures_pass_between_us_and_ssh_keygen(sicanon, tmp_path, kind):
    make_key(tmp_path, *kind.split())
    sicanon("normalize", "day.csv", "-o", "store", "--sign", "key", cwd=tmp_path)
    signature = tmp_path / "store" / "signatures" / "000001.sig"
    message = f"{head(sicanon, tmp_path / 'store')}\n".encode()

    def keygen(text, *args):
        command = ["ssh-keygen", "-n", "sicanon", "-Y", *args]
        return subprocess.run(command, input=text, cwd=tmp_path, capture_output=True, check=False)

    check = ("verify", "-f", "allowed_signers", "-I", "nightly", "-s", signature)
    assert keygen(message, *check).returncode == 0
    assert keygen(b"0" + message, *check).returncode != 0
    signature.write_bytes(keygen(message, "sign", "-f", "key").stdout)
    sicanon("verify", "store", "--signers", "allowed_signers", cwd=tmp_path)


@needs_ssh
@pytest.mark.parametrize(
    ("key", "said"),
    [("key", "the key is encrypted"), ("key.pub", "this is a public key"), ("day.csv", "not an OpenSSH private key")],
)
def test_a_key_that_cannot_sign_is_refused_before_the_run(sicanon, tmp_path, key, said):
    make_key(tmp_path, "ed25519", passphrase="invented")
    done = sicanon("normalize", "day.csv", "-o", "store", "--sign", key, cwd=tmp_path, check=False)
    assert (done.returncode, said in done.stderr, (tmp_path / "store").exists()) == (2, True, False)


def test_the_documented_queries(old_store, monkeypatch):
    monkeypatch.chdir(old_store)
    conversions, changed, current = (duckdb.connect().sql(query).fetchall() for query in examples("ledger.md", "sql"))
    assert conversions[0][:4] == (1, "inbox/day1.csv", "ft", "m")
    assert changed == [("inbox/day1.csv", 2)]
    files = sorted(path.as_posix() for top in ("data", "rejects") for path in Path(top).iterdir())
    assert [path for path, _, _ in current] == files


@needs_ssh
def test_the_documented_cron_job_refuses_an_older_copy(sicanon, tmp_path):
    program = Path(sicanon("--version").args[0])
    environment = os.environ | {"PATH": f"{program.parent}{os.pathsep}{os.environ['PATH']}"}
    keys, script = (code for code in examples("guide-nightly.md", "sh") if "nightly-key" in code)
    setup, job = keys + script.partition("./nightly.sh")[0], "./nightly.sh"
    (tmp_path / "station.yaml").write_text("{columns: {depth: {unit: m}}, sources: [{name: well, path: inbox}]}")

    def shell(code):
        return subprocess.run(["sh", "-c", code], cwd=tmp_path, env=environment, check=False).returncode

    assert shell(f"{setup}mkdir inbox; printf 'depth [ft]\\n1\\n' > inbox/day1.csv") == 0
    assert shell(job) == 0
    shutil.copytree(tmp_path / "store", tmp_path / "older")
    assert shell(job) == 0
    assert (tmp_path / "heads").read_text().split()[1] == head(sicanon, tmp_path / "store")
    assert shell(f"rm -r store; mv older store\n{job}") == 1
    assert len(list(tmp_path.glob("store/audit/*"))) == 1


def test_both_verifiers_follow_moves_keys_withdrawals_and_pruning(sicanon, tmp_path):
    inbox, store = tmp_path / "inbox", tmp_path / "store"
    inbox.mkdir()
    (inbox / "a.csv").write_text("id,v [m]\n1,1\n2,2\n")
    (inbox / "b.csv").write_text("id,v [m]\n2,3\n")
    night = ("normalize", inbox, "-o", store, "--key", "id", "--keep-inputs")
    sicanon(*night)
    (inbox / "a.csv").rename(inbox / "c.csv")
    (store / "data" / "._0000001-a-00000.parquet").write_bytes(b"\0\5\26\7")
    for command in (night, ("withdraw", store, "b.csv", "--reason", "wet"), ("prune", store, "--older-than", "0 s")):
        sicanon(*command)
        assert second_opinion(store).stdout.strip() == head(sicanon, store)
    next((store / "originals").iterdir()).unlink()
    assert "missing" in second_opinion(store).stderr


@needs_ssh
def test_allowed_signers_mean_what_they_mean_to_ssh_keygen(sicanon, tmp_path, monkeypatch):
    monkeypatch.setenv("TZ", "XXX-11")
    key, allowed, store = tmp_path / "key", tmp_path / "allowed", tmp_path / "store"
    subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key], check=True)
    (tmp_path / "a.csv").write_text("v [m]\n1\n")
    sicanon("normalize", tmp_path / "a.csv", "-o", store, "--sign", key)
    public, soon = key.with_suffix(".pub").read_text(), time.strftime("%Y%m%d%H%M", time.gmtime(time.time() + 7200))
    verdicts = set()
    for start in [
        "me",
        "a line that is no key\n*",
        'me namespaces="git,sic?non"',
        'me namespaces="*,!sicanon"',
        "me namespaces=sicanon",
        "me cert-authority",
        'me unknown="x"',
        f'me valid-before="{soon}Z"',
        f'me valid-before="{soon}"',
        f'me valid-after="{soon}"',
    ]:
        allowed.write_text(f"{start} {public}")
        check = ["ssh-keygen", "-Y", "verify", "-f", allowed, "-I", "me", "-n", "sicanon"]
        signature = ["-s", store / "signatures" / "000001.sig"]
        theirs = subprocess.run(check + signature, input=f"{head(sicanon, store)}\n".encode(), capture_output=True, check=False)
        ours = subprocess.run([os.environ["SICANON"], "verify", store, "--signers", allowed], capture_output=True, check=False)
        assert (ours.returncode == 0) == (theirs.returncode == 0), start
        verdicts.add(ours.returncode == 0)
    assert verdicts == {True, False}
