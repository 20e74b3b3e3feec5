"""Reads as much of an output file as a picture can show."""

from __future__ import annotations

import re
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterator

import h5py
import numpy as np
from numpy.typing import NDArray

from brink_plot import adaptive
from brink_plot.errors import InputError

Array = NDArray[np.float64]

FORMAT_VERSION = 2
MOST_CELLS = 1500
MOST_SNAPSHOTS = 200
MOST_SAMPLES = 20000
MOST_GAUGES = 5
MOST_EVENTS = 200
SIDES = ("left", "right")


@dataclass
class End:
    series: dict[str, Array]  # time, x, xdot, mode, the fields and the states
    states: list[str]
    modes: list[str]
    event_times: Array

    def moves(self) -> bool:
        return len(self.series["x"]) > 0 and bool(np.ptp(self.series["x"]) > 0)


@dataclass
class Run:
    name: str
    status: str
    cells: int
    time: Array
    x: Array  # (time, cell), as are the fields
    fields: dict[str, Array]
    bed: Array | None
    ends: dict[str, End]
    gauges: dict[float, dict[str, Array]]  # by position: time and the fields
    levels: Array | None = None  # Of an adaptive grid, whose `cells` are the last snapshot's.


def thinned(dataset: Any, most: int, *leading: int) -> Array:
    """Evenly spaced entries along the axis after `leading`, with the first and the last."""
    size = dataset.shape[len(leading)]
    stride = max(1, -(-size // most))
    values: Array = np.asarray(dataset[(*leading, slice(None, None, stride))], dtype=float)
    if size > 0 and (size - 1) % stride != 0:
        values = np.concatenate([values, dataset[(*leading, slice(size - 1, size))]])
    return values


def text(value: Any) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def chosen_fields(file: Any) -> list[str]:
    """The case's `fields`, if it names any. The conserved variables beside them are not drawn."""
    for line in text(file.attrs.get("settings", "")).splitlines():
        key, _, value = line.partition(" = ")
        if key == "system.fields":
            return re.findall(r"\w+", value)
    return []


def read_end(file: Any, side: str, fields: list[str]) -> End:
    group = file[side]
    series = {name: thinned(group[name], MOST_SAMPLES) for name in group
              if isinstance(group[name], h5py.Dataset)}
    own = ["time", "x", "xdot", "mode", *fields]
    events = file["events"]
    here = [text(end) == side for end in events["end"][:MOST_EVENTS]]
    return End(
        series,
        states=[name for name in series if name not in own and name not in file["totals"]],
        modes=text(group["mode"].attrs.get("flag_meanings", "")).split(),
        event_times=events["time"][:MOST_EVENTS][np.array(here, dtype=bool)],
    )


def read_gauges(file: Any, fields: list[str]) -> dict[float, dict[str, Array]]:
    group = file["gauges"]
    if "x" not in group:
        return {}
    count = len(group["x"])
    gauges = {}
    for gauge in np.unique(np.linspace(0, count - 1, min(count, MOST_GAUGES)).round().astype(int)):
        stride = max(1, len(group["time"]) // MOST_SAMPLES)
        inside = group["inside"][::stride, gauge] != 0
        series = {name: np.where(inside, group[name][::stride, gauge], np.nan) for name in fields}
        gauges[float(group["x"][gauge])] = {"time": group["time"][::stride], **series}
    return gauges


def field_names(file: Any) -> list[str]:
    names = [name for name in file if name != "x" and getattr(file[name], "ndim", 0) == 2]
    if adaptive.is_adaptive(file):
        grid = adaptive.GRID_PROFILES[:2 if "left" in file else 3]
        names = [name for name in names if name not in grid]
    names.sort(key=lambda name: {"h": 0, "rho": 0, "u": 1}.get(name, 2))
    return [name for name in chosen_fields(file) if name in names] or names


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    """An output with a snapshot. Whatever goes wrong in reading it becomes an InputError."""
    try:
        # Without HDF5's lock, a picture never gets in the way of a run that is still writing.
        with h5py.File(path, "r", locking=False) as file:
            if "format_version" not in file.attrs or "brink_version" not in file.attrs:
                raise InputError(f"{path}: this HDF5 file is not an output of brink")
            if int(np.ravel(file.attrs["format_version"])[0]) > FORMAT_VERSION:
                raise InputError(f"{path}: a later version of brink wrote this file")
            if len(file["time"]) == 0:
                raise InputError(f"{path}: the file holds no snapshot yet")
            yield file
    except (OSError, KeyError, ValueError, RuntimeError) as error:
        raise InputError(f"{path}: cannot be read as an output of brink: {error}") from error


def is_network(path: Path) -> bool:
    with opened(path) as file:
        return "left" not in file and "reaches" in file


def snapshot_rows(file: Any, most: int) -> NDArray[np.int64]:
    count = len(file["time"])
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.int64)


def read_open(file: Any, path: Path, most_snapshots: int) -> Run:
    rows = snapshot_rows(file, most_snapshots)
    names = field_names(file)
    adapts = adaptive.is_adaptive(file)
    profiles: dict[str, list[Array]] = {name: [] for name in ["x", *names, *["level"] * adapts]}
    cells = file["x"].shape[1]
    for row in map(int, rows):
        snapshot = adaptive.Snapshot(file, row) if adapts else None
        cells = snapshot.cells if snapshot else cells
        for name, so_far in profiles.items():
            so_far.append(snapshot.evenly(name, MOST_CELLS) if snapshot
                          else thinned(file[name], MOST_CELLS, row))
    fields = {name: np.array(profiles[name]) for name in names}
    return Run(
        name=path.stem,
        status=text(file.attrs["status"]),
        cells=cells,
        time=file["time"][:][rows],
        x=np.array(profiles["x"]),
        bed=fields.pop("bed", None) if "h" in fields else None,
        fields=fields,
        ends={side: read_end(file, side, names) for side in SIDES},
        gauges=read_gauges(file, names),
        levels=np.array(profiles["level"]) if adapts else None,
    )


def read(path: Path, most_snapshots: int = MOST_SNAPSHOTS) -> Run:
    with opened(path) as file:
        return read_open(file, path, most_snapshots)
