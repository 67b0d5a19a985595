"""Times whole processes, from start to exit.

A child's peak memory starts at its parent's, so this process imports no large package and holds no data.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
MAXRSS_BYTES = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Lap:
    seconds: float
    cpu_seconds: float
    peak_mb: float
    output: str
    written_mb: float = 0.0


def timed(*command: object, env: Mapping[str, str] | None = None) -> Lap:
    words = [str(word) for word in command]
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        began = time.perf_counter()
        child = subprocess.Popen(words, stdout=output, stderr=errors, cwd=ROOT, env={**os.environ, **(env or {})})
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - began
        child.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if child.returncode != 0:
            raise subprocess.CalledProcessError(child.returncode, words, stderr=output.read() + errors.read())
        return Lap(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * MAXRSS_BYTES / 1e6, output.read())


def megabytes(files: Iterable[Path]) -> float:
    return sum(file.stat().st_size for file in files) / 1e6


@dataclass(frozen=True)
class Bench:
    target: Path
    laps: int
    scale: float

    @property
    def folder(self) -> Path:
        return self.target / "bench"

    @property
    def environment(self) -> Path:
        return self.folder / "venv"

    @property
    def python(self) -> Path:
        return self.environment / "bin/python"

    @property
    def program(self) -> Path:
        return self.target / "release/sicanon"

    @property
    def store(self) -> Path:
        return self.folder / "store"

    @property
    def peer_file(self) -> Path:
        return self.folder / "peer.parquet"

    def rows(self, at_full_scale: int) -> int:
        return max(1, round(at_full_scale * self.scale))

    def work(self, module: str, *arguments: object, env: Mapping[str, str] | None = None) -> Lap:
        """Runs one of the modules that need the virtual environment."""
        return timed(self.python, ROOT / f"benches/workers/{module}.py", *arguments, env=env)

    def workload(self, name: str, rows: int) -> Path:
        """The file or folder, which is generated the first time."""
        path = self.folder / "workloads" / str(rows) / name
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=path.parent) as drafts:
                self.work("workloads", Path(drafts, name), rows)
                Path(drafts, name).rename(path)
            os.sync()
        return path

    def sicanon(self, *arguments: object, env: Mapping[str, str] | None = None) -> Lap:
        """Runs a command that writes a new store."""
        shutil.rmtree(self.store, ignore_errors=True)
        lap = timed(self.program, *arguments, "-o", self.store, env=env)
        return replace(lap, written_mb=megabytes(self.store.glob("data/*.parquet")))

    def side_by_side(self, *arguments: object) -> Lap:
        """The later of two runs that start together."""
        self.clear()
        with ThreadPoolExecutor() as pool:
            laps = pool.map(lambda name: timed(self.program, *arguments, "-o", self.store / name), "ab")
            return max(laps, key=lambda lap: lap.seconds)

    def write_and_sync(self, size_mb: float) -> Lap:
        self.clear()
        return timed("dd", "if=/dev/zero", f"of={self.peer_file}", "bs=1000000", f"count={size_mb:.0f}", "conv=fsync")

    def peer(self, name: str, source: Path) -> Lap:
        self.peer_file.unlink(missing_ok=True)
        lap = self.work("peers", name, source, self.peer_file)
        # A peer does not wait for the disk, and the next in turn should not have to.
        os.sync()
        return replace(lap, written_mb=megabytes([self.peer_file]))

    def best(self, *sides: Callable[[], Lap]) -> list[Lap]:
        """Each side's fastest lap, with the highest of its peaks. The sides take turns, to share any noise."""
        rounds = [[side() for side in sides] for _ in range(self.laps)]
        return [
            replace(min(laps, key=lambda lap: lap.seconds), peak_mb=max(lap.peak_mb for lap in laps))
            for laps in zip(*rounds, strict=True)
        ]

    def clear(self) -> None:
        shutil.rmtree(self.store, ignore_errors=True)
        self.peer_file.unlink(missing_ok=True)
