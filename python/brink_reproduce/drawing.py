"""The kinds of picture that the paper uses."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib import ticker
from matplotlib.figure import Figure

from brink_plot import style
from brink_reproduce.runs import Result

MARKERS = "+xosD^"
DASHES = ["-", "--", "-.", ":"]


@contextmanager
def picture(path: Path, title: str, panels: int = 1) -> Iterator[list[Any]]:
    """Gives a row of axes, and saves the picture when the block ends."""
    with style.context():
        figure = Figure(figsize=(2.4 + 3.8 * panels, 4), layout="constrained")
        figure.suptitle(title, fontsize=10)
        row = list(figure.subplots(1, panels, squeeze=False)[0])
        yield row
        for axes in row:
            # The usual labels of a logarithmic axis are markup, which is switched off.
            for axis, form in ((axes.xaxis, "%g"), (axes.yaxis, "%.0e")):
                if axis.get_scale() == "log":
                    axis.set_major_formatter(ticker.FormatStrFormatter(form))
                    axis.set_minor_formatter(ticker.NullFormatter())
        # One legend serves every panel, and stays clear of the curves.
        lines = {line.get_label(): line for axes in row for line in axes.get_lines()}
        named = [line for label, line in lines.items() if not label.startswith("_")]
        row[-1].legend(handles=named, loc="upper left", bbox_to_anchor=(1, 1))
        figure.savefig(path)


def labelled(name: str, result: Result) -> str:
    return name if result.finished else f"{name} (fails)"


def depths(path: Path, title: str, result: Result, stride: int = 1) -> None:
    """The depth at every `stride`th snapshot. A front is closed down to the ground."""
    run = result.run
    with picture(path, labelled(f"{title}, {run.cells:,} cells", result)) as (axes,):
        shown = list(zip(run.time, run.x, run.fields["h"]))[::stride]
        colours = matplotlib.colormaps["viridis"](np.linspace(0, 0.9, len(shown)))
        for (time, x, h), colour in zip(shown, colours):
            if run.ends["right"].moves():
                x, h = np.append(x, x[-1]), np.append(h, 0)
            axes.plot(x, h, color=colour, label=f"t = {time:g}")
        axes.set(xlabel="x", ylabel="h")


def histories(axes: Any, results: Mapping[str, Result], field: str) -> None:
    """A field at the right end against time."""
    for index, (name, result) in enumerate(results.items()):
        axes.plot(result.right["time"], result.right[field], DASHES[index % len(DASHES)],
                  label=labelled(name, result))
    axes.set(xlabel="t", ylabel=f"{field} at the right end")


def positive(values: Any) -> Any:
    """For a logarithmic axis: leaves a gap where an error is exactly 0."""
    return np.where(np.asarray(values) > 0, values, np.nan)


def convergence(axes: Any, cells: Sequence[int], errors: Mapping[str, Sequence[float]],
                slope: int) -> None:
    """Errors against cells, with a line of the given order below the first of them."""
    for marker, (name, values) in zip(MARKERS, errors.items()):
        axes.loglog(cells, positive(values), marker=marker, fillstyle="none", label=name)
    start = next(iter(errors.values()))[0] / 2
    axes.loglog(cells, start * (cells[0] / np.array(cells)) ** slope, DASHES[slope],
                color=style.GREY, linewidth=0.8, label=f"order {slope}")
    axes.set(xlabel="cells", ylabel="mean error")
    axes.grid(alpha=0.25)
