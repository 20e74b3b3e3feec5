"""Reads as much of a network's output as a picture can show."""

from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from brink_plot import output
from brink_plot.errors import InputError
from brink_plot.output import Array

Indices = NDArray[np.int64]

MOST_PIECES = 20000  # Over all reaches, though each has at least one.
MOST_GAUGES = 7
ABSENT = 9e36  # The fill value is above this.


@dataclass
class Network:
    name: str
    status: str
    cells: int
    time: float
    nodes: list[str]
    ends: Indices  # (reach, 2): the nodes `from` and `to`
    lengths: Array
    # Each reach is drawn in pieces, which take the value of one cell.
    piece_reach: Indices
    piece_span: Array  # (piece, 2): as shares of the reach's length
    fields: dict[str, Array]  # by piece
    gauge_time: Array
    gauge_places: list[tuple[int, float]]  # the reach, and the share of its length
    gauges: dict[str, dict[str, Array]]  # by label, and then by field
    gauges_left_out: int


def present(values: Any) -> Array:
    return np.where(np.asarray(values) > ABSENT, np.nan, values)


def pieces(first: Indices, cells: Indices) -> tuple[Indices, Array, Indices]:
    """Each piece's reach, its span, and the cell at its middle."""
    counts = np.clip(cells * MOST_PIECES // cells.sum(), 1, cells)
    reach = np.repeat(np.arange(len(cells)), counts)
    place = np.arange(len(reach)) - (np.cumsum(counts) - counts)[reach]
    span = np.stack([place, place + 1], axis=1) / counts[reach, None]
    return reach, span, first[reach] + (span.mean(axis=1) * cells[reach]).astype(np.int64)


def read_gauges(file: Any, network: Network) -> None:
    group = file["gauges"]
    if "x" not in group:
        return
    numbers = {output.text(name): k for k, name in enumerate(file["reaches/name"][:])}
    count = len(group["x"])
    stride = max(1, len(group["time"]) // output.MOST_SAMPLES)
    network.gauge_time = group["time"][::stride]
    for gauge in np.unique(np.linspace(0, count - 1, min(count, MOST_GAUGES)).round().astype(int)):
        name, x = output.text(group["reach"][gauge]), float(group["x"][gauge])
        label, reach = f"{name} at {x:.6g}", numbers[name]
        if label in network.gauges:
            continue
        share = (x - file["ports/x"][0, 2 * reach]) / network.lengths[reach]
        network.gauge_places.append((reach, float(np.clip(share, 0, 1))))
        network.gauges[label] = {
            field: present(group[field][::stride, gauge]) for field in network.fields
        }
    network.gauges_left_out = max(0, count - MOST_GAUGES)


def read(path: Path, time: float | None = None) -> Network:
    """The snapshot that is nearest to `time`, or else the last."""
    if time is not None and not math.isfinite(time):
        raise InputError("--time must be finite")
    with output.opened(path) as file:
        times = file["time"][:]
        row = len(times) - 1 if time is None else int(np.argmin(np.abs(times - time)))
        reach, span, cell = pieces(file["reaches/first"][:], file["reaches/cells"][:])
        network = Network(
            name=path.stem,
            status=output.text(file.attrs["status"]),
            cells=file["x"].shape[1],
            time=float(times[row]),
            nodes=[output.text(name) for name in file["nodes/name"][:]],
            ends=file["ports/node"][:].reshape(-1, 2),
            lengths=file["reaches/length"][:],
            piece_reach=reach,
            piece_span=span,
            fields={name: present(file[name][row][cell]) for name in output.field_names(file)},
            gauge_time=np.empty(0),
            gauge_places=[],
            gauges={},
            gauges_left_out=0,
        )
        read_gauges(file, network)
        return network


def read_snapshots(path: Path, most: int) -> tuple[Array, dict[str, Array]]:
    """Their times, and each field by time and piece."""
    with output.opened(path) as file:
        rows = output.snapshot_rows(file, most)
        cell = pieces(file["reaches/first"][:], file["reaches/cells"][:])[2]
        return file["time"][:][rows], {
            name: present([file[name][row][cell] for row in rows])
            for name in output.field_names(file)
        }
