"""Runs the real program: `$SICANON`, or the debug build."""

import os
import subprocess
from pathlib import Path

import pytest

PROJECT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def sicanon():
    program = Path(os.environ.get("SICANON", PROJECT / "target" / "debug" / "sicanon")).resolve()

    def run(*args, cwd=None, check=True):
        done = subprocess.run([program, *map(str, args)], cwd=cwd, capture_output=True, text=True, check=False)
        assert not check or done.returncode == 0, done.stderr
        return done

    return run
