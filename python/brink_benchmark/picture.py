"""Error against time. Run as a module: FILE is its argument, and the curves its input."""

from __future__ import annotations

import json
import sys
from typing import Any

from matplotlib import ticker
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from brink_benchmark.section import Row
from brink_plot import style

TITLES = {"dam_break": "A bore and a fan (dam_break)", "sod": "A shock tube (sod)",
          "periodic_wave": "A smooth periodic wave",
          "alpha_wave": "A smooth wave through both ends (alpha_wave)"}
MARKERS = "os^Dv"


def looks(points: list[Row]) -> dict[str, dict[str, Any]]:
    """brink is in colour, and its peers are dashed. A solver looks the same in every panel."""
    found: dict[str, dict[str, Any]] = {}
    for is_peer in (False, True):
        solvers = dict.fromkeys(point["solver"] for point in points if point["is_peer"] == is_peer)
        for index, solver in enumerate(solvers):
            found[solver] = {"marker": MARKERS[index % len(MARKERS)], "markersize": 4}
            found[solver].update(
                {"color": "black", "linestyle": "--", "linewidth": 0.8, "markerfacecolor": "white",
                 "markersize": 5} if is_peer else {"color": style.COLOURS[index]})
    return found


def draw_problem(axes: Any, points: list[Row], look: dict[str, dict[str, Any]]) -> None:
    for solver in dict.fromkeys(point["solver"] for point in points):
        own = [point for point in points if point["solver"] == solver]
        axes.loglog([point["seconds"] for point in own], [point["error"] for point in own],
                    **look[solver])
    # The usual labels of a logarithmic axis are markup, which is switched off.
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(ticker.FormatStrFormatter("%.0e"))
        axis.set_minor_formatter(ticker.NullFormatter())
    axes.set_xlabel("seconds in the time loop, on one core")
    axes.set_ylabel("mean error in h or rho")
    axes.grid(alpha=0.25)


def draw(points: list[Row], path: str) -> None:
    problems = list(dict.fromkeys(point["problem"] for point in points))
    columns, rows = min(len(problems), 2), (len(problems) + 1) // 2
    look = looks(points)
    with style.context():
        figure = Figure(figsize=(4.5 * columns + 1.3, 3.6 * rows), layout="constrained")
        grid = figure.add_gridspec(rows, columns + 1, width_ratios=[4.5] * columns + [1.3])
        for index, problem in enumerate(problems):
            axes = figure.add_subplot(grid[index // 2, index % 2], title=TITLES[problem])
            draw_problem(axes, [point for point in points if point["problem"] == problem], look)
        key = figure.add_subplot(grid[:, -1])
        key.set_axis_off()
        key.legend([Line2D([], [], **own) for own in look.values()], list(look), loc="center")
        figure.savefig(path)


if __name__ == "__main__":
    draw(json.load(sys.stdin), sys.argv[1])
