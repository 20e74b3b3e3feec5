"""Error against time. Run as a module: FILE is its argument, and the curves its input."""

from __future__ import annotations

import json
import sys
from typing import Any

from matplotlib import ticker
from matplotlib.figure import Figure

from brink_benchmark.section import Row
from brink_plot import style

TITLES = {"alpha_wave": "A smooth wave (alpha_wave)", "dam_break": "A bore and a fan (dam_break)"}
MARKERS = "os^D"


def draw_problem(axes: Any, points: list[Row]) -> None:
    for index, preset in enumerate(dict.fromkeys(point["solver"] for point in points)):
        own = [point for point in points if point["solver"] == preset]
        axes.loglog([point["seconds"] for point in own], [point["error"] for point in own],
                    marker=MARKERS[index % len(MARKERS)], markersize=4, label=preset)
    # The usual labels of a logarithmic axis are markup, which is switched off.
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(ticker.FormatStrFormatter("%.0e"))
        axis.set_minor_formatter(ticker.NullFormatter())
    axes.set_xlabel("seconds in the time loop, on one core")
    axes.set_ylabel("mean error in h")
    axes.grid(alpha=0.25)
    style.legend(axes)


def draw(points: list[Row], path: str) -> None:
    with style.context():
        figure = Figure(figsize=(9, 3.8), layout="constrained")
        for axes, (problem, title) in zip(figure.subplots(1, len(TITLES)), TITLES.items()):
            axes.set_title(title)
            draw_problem(axes, [point for point in points if point["problem"] == problem])
        figure.savefig(path)


if __name__ == "__main__":
    draw(json.load(sys.stdin), sys.argv[1])
