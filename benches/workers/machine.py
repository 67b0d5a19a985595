"""Prints what the figures depend on."""

import os
import platform
import re
from importlib.metadata import version
from pathlib import Path

PEERS = ["polars", "duckdb", "pandas", "pint-pandas", "pyarrow", "uncertainties"]


def processor() -> str:
    description = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", description.read_text()) if description.exists() else None
    return model[1] if model else platform.machine()


if __name__ == "__main__":
    print(f"{processor()}, {os.cpu_count()} cores, {platform.system()}, load {os.getloadavg()[0]:.1f}")
    print(f"Python {platform.python_version()},", ", ".join(f"{peer} {version(peer)}" for peer in PEERS))
