"""Ctrl-C ends a long call and all its threads, and a forked child holds no lock. Each runs in a process of its own."""

import subprocess
import sys
import textwrap

import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="they send POSIX signals and fork")

PRELUDE = """
import os, signal, threading, time, warnings
import sicanon

warnings.simplefilter("ignore")
signal.signal(signal.SIGINT, signal.default_int_handler)

def pipeline(rows, **keys):
    with open("a.csv", "w") as file:
        file.write("L [m],L_u [m]\\n" + "".join(f"{row + 1},0.1\\n" for row in range(rows)))
    return {"columns": {"L": {"unit": "m"}}, "sources": [{"name": "a", "path": "a.csv"}], **keys}

def sampled(trials):
    return {"A": {"formula": "L^2", "propagation": "monte-carlo", "trials": trials}}

def interrupted(call, after):
    '''Sends Ctrl-C once the call has had so many seconds of CPU, which does not depend on the machine's load.'''
    start, sent = time.process_time(), []

    def send():
        while time.process_time() < start + after:
            time.sleep(0.002)
        sent.append(time.process_time())
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=send, daemon=True).start()
    try:
        call()
    except KeyboardInterrupt:
        raised = time.process_time()
        time.sleep(0.4)
        assert time.process_time() - raised < 0.05, "its threads go on"
        return raised - sent[0]
    raise AssertionError("it ended before Ctrl-C")

def cost(call):
    start = time.process_time()
    call()
    return time.process_time() - start
"""


@pytest.fixture
def python(tmp_path):
    def run(code):
        command = [sys.executable, "-c", PRELUDE + textwrap.dedent(code)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False, timeout=120)
        assert done.returncode == 0, done.stderr

    return run


@pytest.mark.parametrize("keys", ["derive=sampled(10**6)", 'tables={"t": {"steps": [{"derive": sampled(10**6)}]}}'])
def test_ctrl_c_stops_monte_carlo(python, keys):
    python(f"""
        sicanon.run(pipeline(20_000), "store")
        assert interrupted(lambda: sicanon.run(pipeline(20_000, {keys}), "store"), after=1) < 2
        assert sicanon.run(pipeline(20_000), "store").run == 3
        assert [run.outcome for run in sicanon.log("store")] == ["committed", "failed", "empty"]
        assert sicanon.verify("store")
    """)


def test_ctrl_c_stops_the_steps_of_a_table(python):
    python("""
        steps = [{"sort": [{"column": "L", "descending": bool(turn % 2)}]} for turn in range(40)]
        tables = {f"t{number}": {"steps": steps} for number in range(20)}
        sicanon.run(pipeline(100_000), "store")
        assert interrupted(lambda: sicanon.run(pipeline(100_000, tables=tables), "store"), after=1) < 2
        assert sicanon.verify("store") and not sicanon.read("store").aggregates
    """)


@pytest.mark.parametrize(
    "call",
    [
        'sicanon.verify("store", replay=True)',
        'sicanon.explain("store", "A", 1, table="t")',
    ],
)
def test_ctrl_c_stops_what_computes_again(python, call):
    python(f"""
        # As many rows as take about a second, in this build.
        def run(rows):
            return sicanon.run(pipeline(rows, tables={{"t": {{"steps": [{{"derive": sampled(10**5)}}]}}}}), "store")

        run(1)
        rows = 4
        while (whole := cost(lambda: run(rows))) < 0.7:
            rows *= 2
        assert interrupted(lambda: {call}, after=whole / 4) < whole / 2
    """)


@pytest.mark.parametrize("call", ['sicanon.export("store", "t.xlsx")', 'sicanon.diff("store", "store")'])
def test_ctrl_c_stops_what_reads_a_store(python, call):
    python(f"""
        sicanon.run(pipeline(400_000), "store")
        assert interrupted(lambda: {call}, after=0.05) < 1.5
        assert sorted(os.listdir()) == ["a.csv", "store"]
    """)


def test_a_forked_child_does_not_keep_the_lock(python):
    python("""
        import fcntl, glob

        def is_locked():
            with open("store/.sicanon/writer.lock") as lock:
                try:
                    return bool(fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB))
                except BlockingIOError:
                    return True

        def fork_then_interrupt():
            while not glob.glob("store/.sicanon/staging-*"):
                time.sleep(0.01)
            if not os.fork():
                os.close(release)
                os.read(wait, 1)
                os._exit(0)
            held.append(is_locked())
            os.kill(os.getpid(), signal.SIGINT)

        (wait, release), held = os.pipe(), []
        threading.Thread(target=fork_then_interrupt, daemon=True).start()
        try:
            sicanon.run(pipeline(20_000, derive=sampled(10**6)), "store")
        except KeyboardInterrupt:
            held.append(is_locked())
        assert held == [True, False]
    """)
