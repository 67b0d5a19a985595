"""Draws time and memory as bars: plot.py PATH JSON, with `{workload: {program: [seconds, megabytes]}}`."""

import json
import sys

from matplotlib.figure import Figure

OURS, THEIRS = "#0b6fa4", "#b4bcc2"
MEASURES = [("Time (s)", "{:.2f}"), ("Peak memory (MB)", "{:,.0f}")]


def main(path: str, figures: str) -> None:
    workloads: dict[str, dict[str, list[float]]] = json.loads(figures)
    figure = Figure(figsize=(11, 4.2), layout="constrained")
    grid = figure.subplots(len(MEASURES), len(workloads), sharex="row", sharey=True, squeeze=False)
    for column, (workload, programs) in enumerate(workloads.items()):
        grid[0, column].set_title(workload, fontsize=11)
        colours = [OURS if program == "sicanon" else THEIRS for program in programs]
        for row, (label, form) in enumerate(MEASURES):
            axes = grid[row, column]
            bars = axes.barh(list(programs), [cost[row] for cost in programs.values()], color=colours)
            axes.bar_label(bars, fmt=form, padding=3)
            axes.set_xlabel(label)
            axes.margins(x=0.2)
            axes.spines[["top", "right"]].set_visible(False)
    grid[0, 0].invert_yaxis()
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    main(*sys.argv[1:])
