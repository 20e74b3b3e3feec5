"""Reads the snapshots of an adaptive grid at evenly spaced places, as pictures need them."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.int64]

ABSENT = 9e36  # The fill value is above this.
GRID_PROFILES = ("width", "level", "reach")


def is_adaptive(file: Any) -> bool:
    """A field of a uniform grid may have any name, but its x is never padded."""
    return "_FillValue" in file["x"].attrs


class Snapshot:
    """The cells of one, placed by the share of their reach's length plus the reach's number."""

    def __init__(self, file: Any, row: int) -> None:
        self.file, self.row = file, row
        self.cells = int(np.count_nonzero(file["width"][row] < ABSENT))
        width = self.values("width")
        in_network = "left" not in file
        reach = self.values("reach").astype(np.int64) if in_network else np.zeros(self.cells, int)
        shares = width / np.bincount(reach, width)[reach]
        self.right_faces: Array = np.cumsum(shares)
        self.centres: Array = self.right_faces - shares / 2

    def values(self, name: str) -> Array:
        return np.asarray(self.file[name][self.row, :self.cells], dtype=float)

    def cells_at(self, places: Array) -> Indices:
        return np.asarray(np.minimum(np.searchsorted(self.right_faces, places), self.cells - 1))

    def finest(self, starts: Array) -> Array:
        """The finest level from each of these places to the next, so that none is too narrow."""
        return np.asarray(np.maximum.reduceat(self.values("level"), self.cells_at(starts)))

    def evenly(self, name: str, count: int) -> Array:
        """A profile of a single domain, at the centres of so many equal parts."""
        starts = np.arange(count) / count
        if name == "level":
            return self.finest(starts)
        values = self.values(name)
        if name != "x":
            return np.asarray(np.interp(starts + 0.5 / count, self.centres, values))
        width = self.values("width")
        return np.asarray(values[0] - width[0] / 2 + width.sum() * (starts + 0.5 / count))
