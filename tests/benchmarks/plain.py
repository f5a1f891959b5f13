"""The drawing baseline: plain matplotlib, from finished CSV files to PDF and PNG.

It has rateplot's fonts, size, resolution, labels and insets, uses no pyplot, forks one worker for each core,
and is told where the legend goes. Usage: plain.py FOLDER NAME...
"""

import csv
import json
import multiprocessing
import os
import sys
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure


def draw(folder, name):
    layout = json.loads((folder / f"{name}.json").read_text())
    with (folder / f"{name}.csv").open() as file:
        rows = list(csv.DictReader(file))
    matplotlib.rcParams.update(
        {"font.family": "STIXGeneral", "mathtext.fontset": "stix", "font.size": 8, "pdf.fonttype": 42}
    )
    figure = Figure((3.5, 2.87), dpi=300)
    main = figure.add_axes(
        (0.12, 0.12, 0.85, 0.85), xlabel="$E_b/N_0$ [dB]", ylabel="Rate [bits/use]", yscale=layout["scale"]
    )
    for index, (x_range, y_range) in enumerate(layout["windows"]):
        axes = main.inset_axes((0.6, 0.1, 0.35, 0.35)) if index else main
        for (curve, label), marker in zip(layout["labels"].items(), "os^Dvpx+", strict=False):
            x, y = ([float(row[key]) for row in rows if row["curve"] == curve] for key in ("ebn0_db", "rate_bits"))
            axes.plot(x, y, label=label, marker=marker, markevery=6, markersize=3.5, linewidth=1)
        axes.set(xlim=x_range, ylim=y_range)
        axes.grid()
    main.legend(loc="upper left", fontsize=7)
    for suffix in ("pdf", "png"):
        figure.savefig(folder / f"plain-{name}.{suffix}")


if __name__ == "__main__":
    jobs = [(Path(sys.argv[1]), name) for name in sys.argv[2:]]
    if len(jobs) == 1:
        draw(*jobs[0])
    else:
        with multiprocessing.get_context("fork").Pool(os.cpu_count()) as pool:
            pool.starmap(draw, jobs, chunksize=1)
