"""Runs the real program: `$SICANON`, or the debug build."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
import s3_server

PROJECT = Path(__file__).resolve().parents[2]


def refuse_a_skip(report):
    if report.skipped and os.environ.get("SICANON_SKIP_NOTHING") == "1":
        report.outcome, report.longrepr = "failed", f"SICANON_SKIP_NOTHING=1 allows no skip: {report.longrepr}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return refuse_a_skip((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return refuse_a_skip((yield))


@pytest.fixture(scope="session")
def sicanon():
    program = Path(os.environ.get("SICANON", PROJECT / "target" / "debug" / "sicanon")).resolve()

    def run(*args, cwd=None, check=True, env=None):
        command, env = [program, *map(str, args)], os.environ | (env or {})
        done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, check=False)
        assert not check or done.returncode == 0, done.stderr
        return done

    run.program = program
    return run


@pytest.fixture(scope="session")
def s3(tmp_path_factory):
    """MinIO on loopback. From its start on, the environment leads every S3 client to it and nowhere else."""
    program = s3_server.find_minio()
    if not program:
        pytest.skip("no S3 server: install conda-forge's minio-server, and put `minio` on the PATH or in $MINIO")
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith(("AWS_", "SICANON_AWS_")):
                patch.delenv(name)
        patch.setenv("AWS_EC2_METADATA_DISABLED", "true")
        with s3_server.serve(program, tmp_path_factory.mktemp("minio")) as server:
            for name, value in server.env.items():
                patch.setenv(name, value)
            yield server


@pytest.fixture(scope="session")
def spark(tmp_path_factory):
    """A driver and two executors, each a process of its own, on loopback only. It needs Java 17 or later."""
    from pyspark.sql import SparkSession

    scratch = tmp_path_factory.mktemp("spark")
    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", SPARK_LOCAL_DIRS=str(scratch), PYSPARK_PYTHON=sys.executable)
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.warehouse.dir": str(scratch),
        "spark.default.parallelism": "2",
        "spark.task.maxFailures": "3",
        # The processes are short-lived, so the optimizing compiler would only slow their start.
        "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
        "spark.executor.extraJavaOptions": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
    }
    session = SparkSession.builder.master("local-cluster[2,1,1024]").config(map=settings).getOrCreate()
    yield session
    session.stop()
