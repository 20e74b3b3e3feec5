"""Comparisons that survive a machine whose speed drifts."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from statistics import median
from typing import TypeVar

from brink_benchmark.solvers import Run

Key = TypeVar("Key")
Job = Callable[[], Run]


def interleave(jobs: Mapping[Key, Job], rounds: int,
               once: Container[Key] = ()) -> dict[Key, list[Run]]:
    """Runs every job once a round. Alternate rounds go backwards, so that no job always leads.

    The jobs in `once` take part in the first round only.
    """
    runs: dict[Key, list[Run]] = {key: [] for key in jobs}
    for index in range(rounds):
        for key in list(jobs)[:: -1 if index % 2 else 1]:
            if index == 0 or key not in once:
                runs[key].append(jobs[key]())
    return runs


def median_ratio(above: Iterable[float], below: Iterable[float]) -> float:
    """The median of the ratios within each round that both took part in."""
    return median(one / other for one, other in zip(above, below))


def seconds(runs: Sequence[Run]) -> list[float]:
    return [run.seconds for run in runs]


def costs(runs: Sequence[Run]) -> list[float]:
    return [run.cost for run in runs]
