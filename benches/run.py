#!/usr/bin/env python3
"""Builds sicanon, generates the workloads, runs it in turn with its peers, and prints the figures.

Needs Linux or macOS and about 5 GB of disk. All that it makes, its virtual environment included, is in target/bench.
"""

import argparse
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

from suite.bench import ROOT, Bench
from suite.sections import SECTIONS


def arguments() -> argparse.Namespace:
    sections = "\n".join(f"  {name:10}{section.__doc__}" for name, section in SECTIONS.items())
    parser = argparse.ArgumentParser(
        description=__doc__, epilog=f"sections:\n{sections}", formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("sections", nargs="*", metavar="SECTION", help="all of them, if none is named")
    parser.add_argument("--laps", type=int, default=3, help="how many runs to take the best of (3)")
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies the number of rows (1)")
    parser.add_argument("--no-build", action="store_true", help="measure what target/release holds")
    parsed = parser.parse_args()
    if unknown := [name for name in parsed.sections if name not in SECTIONS]:
        parser.error(f"there is no section {unknown[0]}; choose from {', '.join(SECTIONS)}")
    if parsed.laps < 1 or parsed.scale <= 0:
        parser.error("--laps and --scale must be above zero")
    return parsed


def install_peers(bench: Bench) -> None:
    wanted, installed = ROOT / "benches/requirements.txt", bench.environment / "requirements.txt"
    if not installed.exists() or installed.read_text() != wanted.read_text():
        venv.create(bench.environment, with_pip=True)
        subprocess.run([bench.python, "-m", "pip", "install", "--quiet", "-r", wanted], check=True)
        shutil.copy(wanted, installed)


def main() -> None:
    options = arguments()
    bench = Bench(Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve(), options.laps, options.scale)
    install_peers(bench)
    if not options.no_build:
        subprocess.run(["cargo", "build", "--release", "--workspace"], cwd=ROOT, check=True)
    print(bench.work("machine").output, flush=True)
    for name in options.sections or SECTIONS:
        print(f"## {name}: {SECTIONS[name].__doc__}\n", flush=True)
        print(SECTIONS[name](bench), end="\n\n", flush=True)
    bench.clear()


if __name__ == "__main__":
    try:
        main()
    except subprocess.CalledProcessError as failure:
        sys.exit(f"{failure}\n{failure.stderr or ''}")
