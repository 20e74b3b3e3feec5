"""A film of an output's snapshots."""

from __future__ import annotations

import shutil
import subprocess
from pathlib import Path
from typing import Any, Callable, Iterator

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from brink_plot import network, network_picture, output, run_picture, style
from brink_plot.errors import InputError
from brink_plot.graph_layout import lay_out
from brink_plot.output import Run

SECONDS = 8  # A film's length, unless its rate is given or would leave these limits:
SLOWEST, FASTEST = 4, 25
MOST_FRAMES = 1000
DOTS_AN_INCH = 100
WATER = "#bcdcf0"

# Shows a snapshot, and returns the artists that change from one to the next.
Show = Callable[[int], list[Any]]


def ffmpeg() -> str | None:
    return shutil.which(str(matplotlib.rcParams["animation.ffmpeg_path"]))


def new_figure(rows: int, height: float) -> Figure:
    # An even number of dots each way, as H.264 needs.
    size = (9.6, 2 * round(DOTS_AN_INCH * (0.6 + height * rows) / 2) / DOTS_AN_INCH + 1e-6)
    return Figure(figsize=size, dpi=DOTS_AN_INCH, layout="constrained")


def profile_panel(axes: Any, run: Run, name: str) -> Show:
    values, label = run_picture.visible(run, name, run.fields), name
    is_water = name == "h"
    bed = run.bed if is_water and run.bed is not None else np.zeros_like(values)
    if is_water and run.bed is not None:
        values, label = values + bed, "surface, bed + h"
    low, high = run_picture.limits(np.append(values, bed) if is_water else values)
    margin = 0.06 * (high - low)
    axes.set(ylabel=label, ylim=(low - margin, high + margin), xlim=(run.x.min(), run.x.max()))
    # Beyond moving ends, the ground is as the snapshots that reach furthest have it.
    left, right = int(np.argmin(run.x[:, 0])), int(np.argmax(run.x[:, -1]))
    (ground,) = axes.fill([0], [0], color=style.GROUND, linewidth=0, visible=is_water)
    (fill,) = axes.fill([0], [0], color=WATER, linewidth=0, visible=is_water)
    (line,) = axes.plot([], [], color=style.COLOURS[0], linewidth=1.8)
    ends = [(end, axes.axvline(run.x[0, 0], color=run_picture.SIDE_COLOURS["right"], linewidth=1))
            for end in run.ends.values() if end.moves()]

    def show(row: int) -> list[Any]:
        x = run.x[row]
        before, after = run.x[left] < x[0], run.x[right] > x[-1]
        floor = [low - margin]
        ground.set_xy(np.stack([
            np.concatenate([run.x[left, :1], run.x[left, before], x, run.x[right, after],
                            run.x[right, -1:]]),
            np.concatenate([floor, bed[left, before], bed[row], bed[right, after], floor]),
        ], 1))
        line.set_data(x, values[row])
        fill.set_xy(np.stack([np.append(x, x[::-1]), np.append(values[row], bed[row, ::-1])], 1))
        for end, mark in ends:
            mark.set_xdata([np.interp(run.time[row], end.series["time"], end.series["x"])] * 2)
        return [ground, fill, line, *(mark for _, mark in ends)]

    return show


def stage_run(path: Path) -> tuple[Figure, output.Array, list[Show]]:
    run = output.read(path, MOST_FRAMES)
    constant = run_picture.constants(run)
    fields = [name for name in run.fields if name not in constant]
    figure = new_figure(len(fields), 4.8 / max(1.4, min(len(fields), 3)))
    grid = figure.subplots(len(fields), sharex=True, squeeze=False)[:, 0]
    grid[-1].set_xlabel("x")
    return figure, run.time, [profile_panel(axes, run, name) for axes, name in zip(grid, fields)]


def stage_network(path: Path) -> tuple[Figure, output.Array, list[Show]]:
    graph = network.read(path)
    times, fields = network.read_snapshots(path, MOST_FRAMES)
    layout = lay_out(len(graph.nodes), graph.ends, graph.lengths)
    shown = {name: network_picture.visible(graph, name, fields) for name in fields}
    # The first field, and those that change.
    names = [name for k, (name, values) in enumerate(shown.items())
             if k == 0 or not np.allclose(values, values[0], run_picture.FLAT, 0, equal_nan=True)]
    figure = new_figure(len(names), 2.6)

    def panel(axes: Any, name: str) -> Show:
        lines = network_picture.draw_graph(axes, graph, layout, name, shown[name])
        axes.set_title(name)

        def show(row: int) -> list[Any]:
            lines.set_array(shown[name][row])
            return [lines, *axes.lines, *axes.texts]

        return show

    grid = figure.subplots(len(names), squeeze=False)[:, 0]
    return figure, times, [panel(axes, name) for axes, name in zip(grid, names)]


def frames(figure: Figure, name: str, times: output.Array, shows: list[Show]) -> Iterator[Any]:
    """Draws what stands still once, and the rest over it for each snapshot."""
    canvas = FigureCanvasAgg(figure)
    figure.suptitle(name, fontweight="bold")
    clock = figure.text(0.85, 0.99, "", va="top", fontsize=11)
    for artist in [clock, *(artist for show in shows for artist in show(0))]:
        artist.set_animated(True)
    canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)
    # Enough digits to tell the times apart.
    digits = max(4, 2 + int(np.log10(np.abs(times).max() / np.diff(times).min())))
    for row, time in enumerate(times):
        canvas.restore_region(background)
        clock.set_text(f"t = {time:.{digits}g}")
        for artist in [clock, *(artist for show in shows for artist in show(row))]:
            figure.draw_artist(artist)
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def write_gif(film: Path, images: Iterator[Any], fps: float) -> None:
    first = next(images)
    first.save(film, "GIF", save_all=True, append_images=images, duration=1000 / fps, loop=0)


def write_mp4(film: Path, images: Iterator[Any], fps: float) -> None:
    first = next(images)
    words = [
        str(ffmpeg()), "-loglevel", "error", "-y", "-f", "rawvideo", "-pix_fmt", "rgb24",
        "-s", f"{first.width}x{first.height}", "-r", str(fps), "-i", "pipe:",
        # The one layout of colours that every player takes.
        "-pix_fmt", "yuv420p", "-crf", "18", "-f", "mp4", f"file:{film}",
    ]
    with subprocess.Popen(words, stdin=subprocess.PIPE) as encoder:
        assert encoder.stdin is not None
        encoder.stdin.write(first.tobytes())
        for image in images:
            encoder.stdin.write(image.tobytes())
    if encoder.returncode != 0:
        raise OSError(f"ffmpeg ended with the status {encoder.returncode}")


def make(source: Path, film: Path, suffix: str, fps: float | None) -> None:
    """Writes `film` in the format that `suffix` names."""
    if suffix == ".mp4" and ffmpeg() is None:
        raise InputError("an MP4 needs ffmpeg, which was not found\n  hint: a GIF does not")
    # Browsers slow a faster GIF down to 10.
    if fps is not None and not 0.1 <= fps <= 50:
        raise InputError("--fps must be from 0.1 to 50")
    figure, times, shows = (stage_network if output.is_network(source) else stage_run)(source)
    if len(times) < 2:
        raise InputError(f"{source}: a film needs two snapshots or more\n  hint: set output.every")
    rate = fps or float(np.clip(round(len(times) / SECONDS), SLOWEST, FASTEST))
    write = write_mp4 if suffix == ".mp4" else write_gif
    write(film, frames(figure, source.stem, times, shows), rate)
