"""A claim of the paper with its verdict, and the measures that verdicts share."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from brink_plot.output import Array

ROUND_OFF = 1e-13  # For values of size 1.
MACHINE_PRECISION = 1e-12  # Allows for round-off that gathers over 1e5 steps.
ORDER_TOLERANCE = 0.25


@dataclass(frozen=True)
class Claim:
    """A failed run measures NaN, so each test is written to be false of NaN."""

    text: str
    measured: str
    holds: bool
    remark: str = ""

    @property
    def verdict(self) -> str:
        return ("holds" if self.holds else "**does not hold**") + self.remark


def table(title: str, claims: Iterable[Claim]) -> str:
    rows = [f"| {claim.text} | {claim.measured} | {claim.verdict} |" for claim in claims]
    return "\n".join([f"### {title}", "", "| Claim | Measured | Verdict |", "|---|---|---|",
                      *rows, ""])


def order(resolutions: Sequence[int], errors: Sequence[float]) -> float:
    """The least-squares slope on log-log axes, of the errors that are above round-off."""
    counts, sizes = np.array(resolutions), np.array(errors)
    kept = sizes > ROUND_OFF
    if np.isnan(sizes).any() or kept.sum() < 2:
        return math.nan
    return -float(np.polyfit(np.log(counts[kept]), np.log(sizes[kept]), 1)[0])


def near(orders: Iterable[float], expected: float) -> bool:
    """A little below the expected order, or above it but nearer to it than to the next."""
    return all(-ORDER_TOLERANCE <= one - expected < 0.5 for one in orders)


def stalled(orders: Iterable[float]) -> bool:
    return all(one < ORDER_TOLERANCE for one in orders)


def settling_time(time: Array, settled: Iterable[bool]) -> float:
    """The first time from which every sample is settled. NaN if the last is not."""
    unsettled = np.flatnonzero(~np.array(list(settled)))
    first = unsettled[-1] + 1 if len(unsettled) else 0
    return float(time[first]) if first < len(time) else math.nan


def size(value: float) -> str:
    """Two digits, as in 4.6e-4."""
    if not math.isfinite(value):
        return "none"
    digits, power = f"{value:.1e}".split("e")
    return f"{value:.2g}" if abs(int(power)) < 2 else f"{digits}e{int(power)}"


def sizes(values: Iterable[float]) -> str:
    return ", ".join(map(size, values))


def decimals(values: Iterable[float], places: int = 2) -> str:
    return ", ".join(f"{round(value, places) + 0.0:.{places}f}" if math.isfinite(value) else "none"
                     for value in values)
