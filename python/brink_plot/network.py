"""Reads as much of a network's output as a picture can show."""

from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from brink_plot import adaptive, output
from brink_plot.adaptive import ABSENT, Indices
from brink_plot.errors import InputError
from brink_plot.output import Array

MOST_PIECES = 20000  # Over all reaches, though each has at least one.
MOST_GAUGES = 7
MOST_EVEN_PIECES = 400  # Of one reach of an adaptive grid.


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


def pieces(file: Any) -> tuple[Indices, Array]:
    """Each piece's reach and its span."""
    cells = (np.full(len(file["reaches/name"]), MOST_EVEN_PIECES) if adaptive.is_adaptive(file)
             else file["reaches/cells"][:])
    counts = np.clip(cells * MOST_PIECES // cells.sum(), 1, cells)
    reach = np.repeat(np.arange(len(cells)), counts)
    place = np.arange(len(reach)) - (np.cumsum(counts) - counts)[reach]
    return reach, np.stack([place, place + 1], axis=1) / counts[reach, None]


def read_pieces(file: Any, row: int, reach: Indices, span: Array) -> dict[str, Array]:
    """The fields of the cell at the middle of each piece, and then any "level"."""
    levels = {}
    if adaptive.is_adaptive(file):
        snapshot = adaptive.Snapshot(file, row)
        cell = snapshot.cells_at(reach + span.mean(axis=1))
        # Just inside each piece, so that rounding does not give it the last reach's cell.
        levels["level"] = snapshot.finest(reach + span @ np.array([0.999, 0.001]))
    else:
        first, cells = (file[f"reaches/{name}"][:][reach] for name in ("first", "cells"))
        cell = first + (span.mean(axis=1) * cells).astype(np.int64)
    return {name: present(file[name][row][cell]) for name in output.field_names(file)} | levels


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
            field: present(group[field][::stride, gauge]) for field in output.field_names(file)
        }
    network.gauges_left_out = max(0, count - MOST_GAUGES)


def read(path: Path, time: float | None = None) -> Network:
    """The snapshot that is nearest to `time`, or else the last."""
    if time is not None and not math.isfinite(time):
        raise InputError("--time must be finite")
    with output.opened(path) as file:
        times = file["time"][:]
        row = len(times) - 1 if time is None else int(np.argmin(np.abs(times - time)))
        reach, span = pieces(file)
        network = Network(
            name=path.stem,
            status=output.text(file.attrs["status"]),
            cells=int(np.count_nonzero(file["x"][row] < ABSENT)),
            time=float(times[row]),
            nodes=[output.text(name) for name in file["nodes/name"][:]],
            ends=file["ports/node"][:].reshape(-1, 2),
            lengths=file["reaches/length"][:],
            piece_reach=reach,
            piece_span=span,
            fields=read_pieces(file, row, reach, span),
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
        reach, span = pieces(file)
        found = [read_pieces(file, int(row), reach, span) for row in rows]
        return file["time"][:][rows], {
            name: np.array([one[name] for one in found]) for name in found[0]
        }
