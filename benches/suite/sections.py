"""Each section measures one thing and gives it as Markdown."""

import json
import shutil
import statistics
import sys
from collections.abc import Callable, Sequence
from functools import partial

from suite.bench import ROOT, Bench, Lap, megabytes, timed

WORKLOADS = {"readings.parquet": 10_000_000, "doubles.parquet": 10_000_000, "readings.csv": 5_000_000}
# Each pipeline of `benches/pipelines`, and the workloads that it reads.
PIPELINES = {
    "formula": ["samples.parquet"],
    "join": ["samples.parquet", "densities.parquet"],
    "groups": ["samples.parquet"],
    "lookup": ["samples.parquet", "surface.parquet"],
    "interpolate": ["samples.parquet", "between.parquet"],
    "resample": ["samples.parquet"],
    "series": ["samples.parquet"],
    "unique": ["samples.parquet"],
}
# Hides bit 29 of CPUID leaf 7, the SHA extensions of x86, from OpenSSL and from our own AWS-LC.
WITHOUT_SHA_EXTENSIONS = {"OPENSSL_ia32cap": ":~0x20000000", "OPENSSL_armcap": "1"}


def table(header: str, rows: Sequence[str]) -> str:
    """Aligns lines whose cells are parted by `|`."""
    cells = [[cell.strip() for cell in line.split("|")] for line in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in cells)


def cost(lap: Lap) -> str:
    return f"{lap.seconds:.2f} s | {lap.peak_mb:.0f} MB"


def files(bench: Bench) -> str:
    """three workloads beside polars, DuckDB and pint-pandas"""
    rows, bars = [], {}
    for name, count in WORKLOADS.items():
        source = bench.workload(name, bench.rows(count))
        ours = partial(bench.sicanon, "normalize", source, "--compression", "snappy")
        fastest = bench.best(ours, partial(bench.peer, "polars", source), partial(bench.peer, "DuckDB", source))
        laps = dict(zip(("sicanon", "polars", "DuckDB"), fastest, strict=True))
        laps["pint-pandas"] = bench.peer("pint-pandas", source)
        bench.work("agreement", bench.store, bench.peer_file)
        bars[f"{name}, {bench.rows(count):,} rows"] = {side: (lap.seconds, lap.peak_mb) for side, lap in laps.items()}
        rows += [
            f"{name} | {side} | {cost(lap)} | {lap.cpu_seconds:.2f} s | {lap.written_mb:.0f} MB"
            f" | {lap.seconds / laps['sicanon'].seconds:.2f}×"
            for side, lap in laps.items()
        ]
    plot = bench.folder / "performance.png"
    bench.work("plot", plot, json.dumps(bars))
    return f"{table('Workload | Program | Time | Memory | CPU | File | Time against ours', rows)}\n\nPlot: {plot}"


def size(bench: Bench) -> str:
    """a tenth of each workload against the whole"""
    rows = []
    for name, count in WORKLOADS.items():
        sources = [bench.workload(name, bench.rows(part)) for part in (count // 10, count)]
        tenth, whole = bench.best(*(partial(bench.sicanon, "normalize", source) for source in sources))
        rows.append(f"{name} | {cost(tenth)} | {cost(whole)} | {whole.seconds / tenth.seconds:.1f}×")
    return table("Workload | A tenth | Memory | The whole | Memory | Time", rows)


def threads(bench: Bench) -> str:
    """one thread against two, and what the machine gives to two separate runs"""
    rows = []
    for name, count in WORKLOADS.items():
        arguments = ("normalize", bench.workload(name, bench.rows(count)), "--threads")
        run = partial(bench.sicanon, *arguments)
        one, two, pair = bench.best(partial(run, 1), partial(run, 2), partial(bench.side_by_side, *arguments, 1))
        gains = f"{one.seconds / two.seconds:.2f}× | {2 * one.seconds / pair.seconds:.2f}×"
        rows.append(f"{name} | {cost(one)} | {cost(two)} | {gains}")
    return table("Workload | One thread | Memory | Two | Memory | Gain | Gain of two runs at once", rows)


def start(bench: Bench) -> str:
    """`convert` from start to exit, with its registry"""
    commands = {
        "sicanon convert 68 degF K": (bench.program, "convert", "68", "degF", "K"),
        "true": ("true",),
    }
    rows = []
    for name, command in commands.items():
        seconds = [timed(*command).seconds for _ in range(30 * bench.laps)]
        rows.append(f"`{name}` | {statistics.median(seconds) * 1e3:.1f} ms | {min(seconds) * 1e3:.1f} ms")
    return table("Command | Median | Best", rows)


def row_units(bench: Bench) -> str:
    """a unit in each row against one for the column"""
    rows = []
    for kind in ("csv", "parquet"):
        sources = [bench.workload(f"{name}.{kind}", bench.rows(5_000_000)) for name in ("column-unit", "row-units")]
        column, row = bench.best(*(partial(bench.sicanon, "normalize", source) for source in sources))
        rows.append(f"{kind} | {cost(column)} | {cost(row)} | {row.seconds / column.seconds:.2f}×")
    return table("Format | For the column | Memory | In each row | Memory | Time", rows)


def run_pipeline(bench: Bench, name: str, rows: int) -> Lap:
    sources = [bench.workload(source, rows) for source in PIPELINES[name]]
    return bench.sicanon("run", shutil.copy(ROOT / f"benches/pipelines/{name}.yaml", sources[0].parent))


def pipelines(bench: Bench) -> str:
    """formulas, joins, groups and the steps of tables, at one and ten million rows"""
    counts, rows = [bench.rows(1_000_000), bench.rows(10_000_000)], []
    for name in PIPELINES:
        few, many = bench.best(*(partial(run_pipeline, bench, name, count) for count in counts))
        rows.append(f"{name} | {cost(few)} | {cost(many)}")
    return table(f"Pipeline | {counts[0]:,} rows | Memory | {counts[1]:,} rows | Memory", rows)


def lookup(bench: Bench) -> str:
    """a look-up on two axes beside SciPy's `RegularGridInterpolator`"""
    count = bench.rows(10_000_000)
    folder = bench.workload("samples.parquet", count).parent
    peers = (partial(bench.work, "interpolation", folder, bench.peer_file, it) for it in ("uncertain", "plain"))
    laps = bench.best(partial(run_pipeline, bench, "lookup", count), *peers)
    names = ["sicanon, with uncertainty", "SciPy, with uncertainty", "SciPy, values alone"]
    rows = [f"{name} | {cost(lap)} | {lap.seconds / laps[0].seconds:.2f}×" for name, lap in zip(names, laps, strict=True)]
    return table("Program | Time | Memory | Time against ours", rows)


def zt(bench: Bench) -> str:
    """zT with first-order uncertainty beside the package `uncertainties`"""
    count = bench.rows(10_000_000)
    (lap,) = bench.best(partial(run_pipeline, bench, "formula", count))
    ours = lap.seconds / count
    theirs = float(bench.work("figure_of_merit", bench.store, bench.laps).output)
    rows = [
        f"sicanon, from file to store | {ours * 1e9:,.0f} ns | 1×",
        f"uncertainties, in memory | {theirs * 1e9:,.0f} ns | {theirs / ours:.0f}×",
    ]
    return table("Program | A row | Time against ours", rows)


def frame(bench: Bench) -> str:
    """a polars frame in memory, through the Python package"""
    package = bench.folder / "package/sicanon"
    shutil.rmtree(package, ignore_errors=True)
    shutil.copytree(ROOT / "python/sicanon", package, ignore=shutil.ignore_patterns("*.so", "__pycache__"))
    library = "lib_native.dylib" if sys.platform == "darwin" else "lib_native.so"
    shutil.copy(bench.program.with_name(library), package / "_native.abi3.so")
    source = bench.workload("readings.parquet", bench.rows(WORKLOADS["readings.parquet"]))
    seconds = json.loads(bench.work("frames", source, bench.laps, env={"PYTHONPATH": str(package.parent)}).output)
    rows = [
        f"{side} | {laps[0]:.3f} s | {min(laps):.3f} s | {min(laps) / min(seconds['sicanon']):.2f}×"
        for side, laps in seconds.items()
    ]
    return table("Program | First call | Best | Best against ours", rows)


def floors(bench: Bench) -> str:
    """the time that the disk takes, and SHA-256 on one core by OpenSSL, with and without SHA extensions"""
    fast, slow = (float(bench.work("sha256", env=env).output) for env in (None, WITHOUT_SHA_EXTENSIONS))
    rows = []
    for name, count in WORKLOADS.items():
        source = bench.workload(name, bench.rows(count))
        run = partial(bench.sicanon, "normalize", source)
        usual, masked = bench.best(run, partial(run, env=WITHOUT_SHA_EXTENSIONS))
        (disk,) = bench.best(partial(bench.write_and_sync, usual.written_mb))
        hashed = megabytes([source]) + usual.written_mb
        hashing = (
            f"{hashed / speed:.2f} s | {lap.seconds:.2f} s | {lap.cpu_seconds:.2f} s"
            for speed, lap in ((fast, usual), (slow, masked))
        )
        rows.append(f"{name} | {disk.seconds:.2f} s | {hashed:.0f} MB | {' | '.join(hashing)}")
    header = f"Workload | Disk | Hashed | At {fast:.0f} MB/s | Ours | CPU | Without, at {slow:.0f} MB/s | Ours | CPU"
    return table(header, rows)


def inbox(bench: Bench) -> str:
    """many small files in one run"""
    counts = [bench.rows(1_000), bench.rows(10_000)]
    laps = [bench.sicanon("normalize", bench.workload("inbox", count)) for count in counts]
    return table("Files | Time | Memory", [f"{count:,} | {cost(lap)}" for count, lap in zip(counts, laps, strict=True)])


def cargo_bench(name: str) -> str:
    return f"```text\n{timed('cargo', 'bench', '--bench', name).output.strip()}\n```"


def kernel(_: Bench) -> str:
    """the conversion kernel beside a bare multiply"""
    return cargo_bench("kernel")


def convert(_: Bench) -> str:
    """one value with a prepared converter"""
    return cargo_bench("convert")


def store(_: Bench) -> str:
    """a run's cost as a store ages and as its inbox grows"""
    return cargo_bench("store")


SECTIONS: dict[str, Callable[[Bench], str]] = {
    section.__name__.replace("_", "-"): section
    for section in (
        files,
        size,
        threads,
        start,
        row_units,
        pipelines,
        zt,
        lookup,
        frame,
        floors,
        inbox,
        kernel,
        convert,
        store,
    )
}
