"""Finds the fewest cells that reach an error."""

from __future__ import annotations

import math
from collections.abc import Callable

FEWEST_CELLS, FIRST_CELLS = 10, 25
TOLERANCE = 1.02


def fewest_cells(error_at: Callable[[int], float], target: float,
                 exhausted: Callable[[int], bool]) -> int | None:
    """Cells that reach the target where 2% fewer, or one fewer, do not.

    It is None if the search is exhausted first, and never below FEWEST_CELLS. An error with shocks
    does not fall steadily, so a lucky smaller number may exist.
    """
    low, high = FEWEST_CELLS, FIRST_CELLS
    while error_at(high) > target:
        if exhausted(high):
            return None
        low, high = high, 2 * high
    if error_at(low) <= target:
        return low
    while high > max(low + 1, low * TOLERANCE):
        # Interpolates a power law, but stays clear of the bounds so that they close in.
        fall = math.log(error_at(low) / max(error_at(high), 1e-300))
        guess = low * (high / low) ** (math.log(error_at(low) / target) / fall)
        margin = max(1, min(int(low * (TOLERANCE - 1)), (high - low) // 2))
        cells = min(max(round(guess), low + margin), high - margin)
        if error_at(cells) <= target:
            high = cells
        else:
            low = cells
    return high
