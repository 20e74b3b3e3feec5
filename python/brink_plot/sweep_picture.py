"""A sweep: each result that changes, against the varied key that has the most values."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import matplotlib
import numpy as np
from matplotlib import ticker
from matplotlib.figure import Figure

from brink_plot import output, style
from brink_plot.errors import InputError
from brink_plot.network import present
from brink_plot.output import Array
from brink_plot.run_picture import extremes

COLUMNS = 3
MOST_PANELS = 9
MOST_LINES = 12
MOST_PROFILES = 6
# A result that varies by less than this part of its size, or of its kind's, is only rounding.
ROUNDING = 1e-11


@dataclass
class Sweep:
    name: str
    key: str
    values: Any  # Of that key: numbers or words.
    # A line for each combination of the other keys' values. Arrays are (line, value).
    lines: list[str]
    finished: Any
    results: dict[str, Array]
    field: str
    profiles: dict[int, tuple[Array, Array]]  # By value, on the first line: x and the field.


def is_sweep(path: Path) -> bool:
    try:
        with h5py.File(path, "r", locking=False) as file:
            return "varied" in file.attrs
    except OSError:
        return False


def labels(dataset: Any) -> Any:
    return dataset.asstr(errors="replace")[()] if dataset.dtype == object else dataset[()]


def short(value: Any) -> str:
    text = value if isinstance(value, str) else f"{value:.6g}"
    return text if len(text) <= 28 else text[:27] + "…"


def field_of(name: str) -> str:
    return re.sub(r"^(crossed_)?[a-z]+_|\[\d+\]$", "", name)


def changing(results: dict[str, Array]) -> dict[str, Array]:
    """Those that differ among the members, the most telling first."""
    sizes: dict[str, float] = {}
    for name, values in results.items():
        sizes[field_of(name)] = max(sizes.get(field_of(name), 0), *np.abs(extremes(values)))
    kept: dict[str, Array] = {}
    order = ("error", "gauges", "left", "right", "events", "totals", "crossed", "last", "steps")
    for name in sorted(results, key=lambda name: order.index(name.split("_")[0])):
        values = results[name]
        noise = 0 if name.startswith("error") else ROUNDING * sizes[field_of(name)]
        repeats = any(np.allclose(values, one, ROUNDING, 0, True) for one in kept.values())
        if np.ptp(extremes(values)) > noise and not repeats:
            kept[name] = values
        if len(kept) == MOST_PANELS:
            break
    return kept


def read_profiles(file: Any, along: int, sweep: Sweep) -> None:
    names = [name[9:] for name in file if name.startswith("snapshot_")]
    grid = {"width", "level"} if {"width", "level"} <= {*names} else set()
    fields = sorted({*names} - {"x", "time", *grid},
                    key=lambda name: (name not in ("h", "rho"), name))
    # The cells of a network do not lie along one x.
    if not fields or "left_x" not in file:
        return
    sweep.field = fields[0]
    done = np.flatnonzero(sweep.finished[0])
    for k in done[np.linspace(0, len(done) - 1, min(len(done), MOST_PROFILES)).astype(int)]:
        place = [int(k) if axis == along else 0 for axis in range(file["status"].ndim)]
        x, values = (present(file[f"snapshot_{name}"][tuple(place)]) for name in ("x", fields[0]))
        count = int(np.isfinite(x).sum())
        sweep.profiles[int(k)] = (output.thinned(x[:count], output.MOST_CELLS),
                                  output.thinned(values[:count], output.MOST_CELLS))


def read_open(file: Any) -> Sweep:
    keys = output.text(file.attrs["varied"]).split("\n")
    axes = [labels(file[key]) for key in keys]
    along = max(range(len(keys)), key=lambda k: (axes[k].dtype != object and len(axes[k]) > 1,
                                                 len(axes[k])))
    others = [k for k in range(len(keys)) if k != along]

    def by_line(values: Any) -> Any:
        return np.moveaxis(values, along, -1).reshape(-1, len(axes[along]))

    results = {}
    for column in filter(None, output.text(file.attrs["columns"]).split("\n")):
        name, _, gauge = column.rstrip("]").partition("[")
        results[column] = by_line(present(file[name][..., int(gauge)] if gauge else file[name][()]))
    sweep = Sweep(
        name=output.text(file.attrs["name"]),
        key=keys[along],
        values=axes[along],
        lines=[", ".join(f"{keys[k]} = {short(axes[k][at])}" for k, at in zip(others, place))
               for place in np.ndindex(*(len(axes[k]) for k in others))],
        finished=by_line(labels(file["status"]) == "finished"),
        results=changing(results),
        field="",
        profiles={},
    )
    read_profiles(file, along, sweep)
    return sweep


def read(path: Path) -> Sweep:
    try:
        with h5py.File(path, "r", locking=False) as file:
            return read_open(file)
    except (OSError, KeyError, ValueError, RuntimeError) as error:
        raise InputError(f"{path}: cannot be read as a sweep: {error}") from error


def spans_decades(values: Array) -> bool:
    low, high = extremes(values)
    return 0 < 30 * low < high


def plain_logarithm(axis: Any) -> None:
    # The usual labels of a logarithmic axis are markup, which is switched off.
    axis.set_major_formatter(ticker.FormatStrFormatter("%g"))
    axis.set_minor_formatter(ticker.NullFormatter())


def draw_result(axes: Any, sweep: Sweep, name: str, lines: Any) -> None:
    words = sweep.values.dtype == object
    x = np.arange(len(sweep.values)) if words else sweep.values
    order = np.argsort(x)
    many = len(lines) > len(style.COLOURS)
    colours = matplotlib.colormaps["viridis"](np.linspace(0, 0.9, len(lines)))
    for line, colour in zip(lines, colours if many else style.COLOURS):
        axes.plot(x[order], sweep.results[name][line, order], "o" if words else "o-", color=colour,
                  markersize=2 if len(x) > 30 else 4, label=sweep.lines[line])
    lacking = x[~sweep.finished.all(axis=0)]
    if len(lacking) > 0:
        axes.plot(lacking, np.full(len(lacking), 0.03), "x", color="#cc0000",
                  transform=axes.get_xaxis_transform())
    if words:
        axes.set_xticks(x, [short(word) for word in sweep.values], rotation=20, ha="right")
    elif spans_decades(x) and np.median(x) < x.max() / 4:
        axes.set_xscale("log")
        plain_logarithm(axes.xaxis)
    if name.startswith("error") and spans_decades(sweep.results[name]):
        axes.set_yscale("log")
        plain_logarithm(axes.yaxis)
    axes.set(xlabel=sweep.key, ylabel=name)


def draw_profiles(axes: Any, sweep: Sweep) -> None:
    shades = np.linspace(0.85, 0, len(sweep.profiles))
    for (k, (x, values)), shade in zip(sweep.profiles.items(), shades):
        axes.plot(x, values, color=matplotlib.colormaps["viridis"](shade),
                  label=short(sweep.values[k]))
    axes.set(xlabel="x", ylabel=f"{sweep.field}, in the last snapshot", title=sweep.lines[0])
    low, high = axes.get_ylim()
    axes.set_ylim(low, high + 0.4 * (high - low))  # Room for the legend.
    style.legend(axes, title=sweep.key, loc="upper center", ncol=3, title_fontsize=8)


def draw(sweep: Sweep) -> Figure:
    names = list(sweep.results)[: MOST_PANELS - bool(sweep.profiles)]
    lines = np.linspace(0, len(sweep.lines) - 1, min(len(sweep.lines), MOST_LINES)).astype(int)
    panels = max(1, len(names) + bool(sweep.profiles))
    rows = -(-panels // COLUMNS)
    legend_height = 0.2 * -(-len(lines) // 2) + 0.2 if len(lines) > 1 and names else 0
    height = 0.5 + 2.9 * rows + legend_height
    figure = Figure(figsize=(12.5, height))
    # Fixed margins, since working them out takes longer than many a sweep.
    grid = figure.add_gridspec(rows, min(panels, COLUMNS), left=0.075, right=0.985, wspace=0.3,
                               hspace=0.38, top=1 - 0.65 / height,
                               bottom=(0.65 + legend_height) / height)
    lacking = int((~sweep.finished).sum())
    notes = f", of which {lacking:,} did not finish (×)" if lacking else ""
    if len(lines) < len(sweep.lines):
        notes += f"; {len(lines)} of {len(sweep.lines):,} lines drawn"
    figure.suptitle(f"{sweep.name}: the last values of {sweep.finished.size:,} members{notes}",
                    fontweight="bold", y=1 - 0.12 / height)
    for place, name in enumerate(names):
        draw_result(figure.add_subplot(grid[place]), sweep, name, lines)
    if legend_height:
        drawn = figure.axes[0].get_lines()[: len(lines)]
        legend = figure.legend(drawn, ["-"] * len(drawn), loc="lower center", ncol=2)
        for text, line in zip(legend.get_texts(), lines):
            text.set_text(sweep.lines[line])
    if sweep.profiles:
        draw_profiles(figure.add_subplot(grid[len(names)]), sweep)
    elif not names:
        style.note(figure.add_subplot(grid[0]), "no result differs among the finished members")
    return figure
