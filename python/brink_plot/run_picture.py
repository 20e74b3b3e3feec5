"""A run: for each field, its profiles, its space-time picture and its history at the ends."""

from __future__ import annotations

from functools import partial
from typing import Any, Callable

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from brink_plot import style
from brink_plot.output import Array, End, Run

MOST_PROFILES = 6
SIDE_COLOURS = {"left": style.COLOURS[0], "right": style.COLOURS[1]}
# A film thinner than this part of the greatest depth is drawn as dry ground.
FILM = 1e-6
# A field that varies by less than this part of its size is drawn as a constant.
FLAT = 1e-9
# A legend where it hides no curve.
ABOVE = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "ncol": 3, "handlelength": 1.2,
         "columnspacing": 1, "borderaxespad": 0, "labelspacing": 0.2}


def visible(run: Run, name: str, values: dict[str, Array]) -> Array:
    """A field without its values on dry ground, where they mean nothing."""
    if name not in ("u", "phi") or "h" not in run.fields:
        return values[name]
    return np.where(values["h"] > FILM * run.fields["h"].max(), values[name], np.nan)


def extremes(values: Array) -> tuple[float, float]:
    finite = values[np.isfinite(values)]
    return (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)


def flat(low: float, high: float) -> bool:
    return high - low <= FLAT * max(abs(low), abs(high))


def limits(values: Array) -> tuple[float, float]:
    low, high = extremes(values)
    margin = (0.1 * abs(high) or 1.0) if flat(low, high) else 0.0
    return low - margin, high + margin


def constants(run: Run) -> dict[str, float]:
    """The fields, after the first, that have one value in all that a picture would show."""
    sources = [run.fields, *(end.series for end in run.ends.values()), *run.gauges.values()]
    found = {}
    for name in list(run.fields)[1:]:
        low, high = extremes(np.concatenate([visible(run, name, one).ravel() for one in sources]))
        if flat(low, high):
            found[name] = high
    return found


def fit_vertically(axes: Any) -> None:
    low, high = limits(np.array(axes.dataLim.intervaly))
    axes.set_ylim(low - 0.05 * (high - low), high + 0.05 * (high - low))


def draw_profiles(axes: Any, run: Run, name: str, with_legend: bool) -> None:
    values, label = visible(run, name, run.fields), name
    if name == "h" and run.bed is not None:
        values, label = values + run.bed, "surface, bed + h"
        # Moving ends uncover more of the bed than any one snapshot holds.
        outermost = [int(np.argmin(run.x[:, 0])), int(np.argmax(run.x[:, -1]))]
        places, first = np.unique(run.x[outermost], return_index=True)
        floor = run.bed.min() - 0.05 * (values.max() - run.bed.min())
        bed = run.bed[outermost].ravel()[first]
        axes.fill_between(places, floor, bed, color=style.GROUND, zorder=3)
    rows = np.unique(np.linspace(0, len(run.time) - 1, MOST_PROFILES).round().astype(int))
    for row, shade in zip(rows, np.linspace(0.85, 0, len(rows))):
        colour = matplotlib.colormaps["viridis"](shade)
        axes.plot(run.x[row], values[row], color=colour, label=f"t = {run.time[row]:.4g}")
    axes.set(xlabel="x", ylabel=label)
    fit_vertically(axes)
    if with_legend:
        style.legend(axes, **ABOVE)


def between_snapshots(run: Run, values: Array) -> tuple[Array, Array, Array]:
    """Corners and colours of a mesh in which each snapshot fills the times nearest to it.

    The mesh has more rows than there are snapshots, so that its edges follow the moving ends.
    """
    middles = (run.time[1:] + run.time[:-1]) / 2
    times = np.union1d(np.linspace(run.time[0], run.time[-1], 160), middles)
    nearest = np.searchsorted(middles, (times[1:] + times[:-1]) / 2)
    centres = run.x[0]
    faces = np.concatenate([centres[:1], (centres[1:] + centres[:-1]) / 2, centres[-1:]])
    fraction = (faces - faces[0]) / (faces[-1] - faces[0])
    left, right = (
        np.interp(times, end.series["time"], end.series["x"])
        if len(end.series["time"]) > 0
        else np.interp(times, run.time, run.x[:, column])
        for end, column in zip(run.ends.values(), (0, -1))
    )
    x = left[:, None] + (right - left)[:, None] * fraction
    return x, np.broadcast_to(times[:, None], x.shape), values[nearest]


def draw_space_time(axes: Any, run: Run, name: str) -> None:
    if len(run.time) < 2:
        style.note(axes, "one snapshot")
        return
    values = visible(run, name, run.fields)
    low, high = limits(values)
    signed = min(-low, high) > 0.05 * (high - low)
    if signed:
        low, high = min(low, -high), max(high, -low)
    mesh = axes.pcolormesh(
        *between_snapshots(run, values),
        cmap="RdBu_r" if signed else "YlGnBu",
        vmin=low,
        vmax=high,
        rasterized=True,
    )
    axes.figure.colorbar(mesh, ax=axes, pad=0.02).outline.set_visible(False)
    for side, end in run.ends.items():
        look = {"color": SIDE_COLOURS[side], "clip_on": False, "zorder": 3}
        time, x = end.series["time"], end.series["x"]
        shown = time <= run.time[-1]
        axes.plot(x[shown], time[shown], linewidth=2, **look)
        events = end.event_times[end.event_times <= run.time[-1]]
        # An empty, unclipped line would count as lying at the corner of the figure.
        if len(time) > 0 and len(events) > 0:
            axes.plot(np.interp(events, time, x), events, "o", markersize=4, **look)
    axes.set(xlabel="x", ylabel="t", title=name, ylim=(run.time[0], run.time[-1]))


def finish_history(axes: Any, run: Run, label: str) -> None:
    fit_vertically(axes)
    for side, end in run.ends.items():
        for time in end.event_times:
            axes.axvline(time, color=SIDE_COLOURS[side], linewidth=0.7, linestyle=":")
    axes.set(xlabel="t", ylabel=label)


def draw_history(axes: Any, run: Run, name: str, with_legend: bool) -> None:
    for side, end in run.ends.items():
        values = visible(run, name, end.series)
        axes.plot(end.series["time"], values, color=SIDE_COLOURS[side], label=f"{side} end")
    for (x, gauge), colour in zip(run.gauges.items(), style.COLOURS[2:]):
        values = visible(run, name, gauge)
        axes.plot(gauge["time"], values, color=colour, linewidth=0.9, label=f"gauge at {x:g}")
    if not any(np.isfinite(line.get_ydata()).any() for line in axes.get_lines()):
        style.note(axes, "no values at the ends")
        return
    finish_history(axes, run, name)
    if with_legend:
        style.legend(axes, **ABOVE)


def draw_end_values(run: Run, ends: dict[str, End], name: str, axes: Any) -> None:
    for side, end in ends.items():
        axes.plot(end.series["time"], end.series[name], color=SIDE_COLOURS[side])
    finish_history(axes, run, name)
    axes.set_title(" and ".join(ends) + " end")


def draw_modes(run: Run, side: str, axes: Any) -> None:
    end = run.ends[side]
    axes.step(end.series["time"], end.series["mode"], where="post", color=SIDE_COLOURS[side])
    finish_history(axes, run, "mode")
    axes.set_title(f"{side} end")
    axes.set_yticks(range(len(end.modes)), end.modes)
    axes.set_ylim(-0.5, len(end.modes) - 0.5)


def draw_last_levels(run: Run, levels: Array, axes: Any) -> None:
    axes.fill_between(run.x[-1], levels[-1], step="mid", color=style.COLOURS[0], linewidth=0.8)
    axes.set(xlabel="x", ylabel="level", title=f"t = {run.time[-1]:.4g}",
             ylim=(0, levels.max() + 0.5))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))


def draw_levels(run: Run, levels: Array, axes: Any) -> None:
    finest = int(levels.max())
    mesh = axes.pcolormesh(
        *between_snapshots(run, levels), cmap=matplotlib.colormaps["magma_r"].resampled(finest + 1),
        vmin=-0.5, vmax=finest + 0.5, rasterized=True,
    )
    ticks = MaxNLocator(integer=True, min_n_ticks=1)
    axes.figure.colorbar(mesh, ax=axes, pad=0.02, ticks=ticks).outline.set_visible(False)
    axes.set(xlabel="x", ylabel="t", title="level")


def further_panels(run: Run) -> list[Callable[[Any], None]]:
    """What only some runs have: levels, and their ends' motion, states and modes."""
    moving = {side: end for side, end in run.ends.items() if end.moves()}
    panels: list[Callable[[Any], None]] = []
    if run.levels is not None:
        panels.append(partial(draw_last_levels, run, run.levels))
        if len(run.time) > 1:
            panels.append(partial(draw_levels, run, run.levels))
    if moving:
        panels += [partial(draw_end_values, run, moving, name) for name in ("x", "xdot")]
    for side, end in run.ends.items():
        panels += [partial(draw_end_values, run, {side: end}, name) for name in end.states]
        if len(end.event_times) > 0 and len(end.modes) > 1:
            panels.append(partial(draw_modes, run, side))
    return panels


def draw(run: Run) -> Figure:
    panels = further_panels(run)
    constant = constants(run)
    fields = [name for name in run.fields if name not in constant]
    heights = [2.4] * len(fields) + [1.8] * -(-len(panels) // 3)
    figure = Figure(figsize=(12.5, 0.7 + sum(heights)), layout="constrained")
    grid = figure.add_gridspec(len(heights), 3, height_ratios=heights)
    status = "" if run.status == "finished" else f" ({run.status})"
    notes = "".join(f", {name} = {value:.6g} throughout" for name, value in constant.items())
    cells = f"{run.cells:,} cells" + ("" if run.levels is None else " at the last")
    figure.suptitle(f"{run.name}: {cells}{notes}{status}", fontweight="bold")
    for row, name in enumerate(fields):
        axes = [figure.add_subplot(grid[row, column]) for column in range(3)]
        draw_profiles(axes[0], run, name, with_legend=row == 0)
        draw_space_time(axes[1], run, name)
        draw_history(axes[2], run, name, with_legend=row == 0)
    for index, panel in enumerate(panels):
        panel(figure.add_subplot(grid[len(fields) + index // 3, index % 3]))
    return figure
