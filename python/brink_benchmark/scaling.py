"""Strong and weak scaling of the lock release, over ranks and over threads."""

from __future__ import annotations

from functools import partial
from statistics import median

from brink_benchmark.rounds import Job, costs, interleave, median_ratio
from brink_benchmark.section import Findings, Row, Settings, table
from brink_benchmark.solvers import bundled

STRONG_CELLS = (5000, 200_000)
WEAK_CELLS_A_CORE = 100_000
FULL_TIME = 10.0
STEP_TIMES_CELLS = 0.5  # At the start, with the default preset.
COLUMNS = {"cells": "cells", "ranks": "ranks", "threads": "threads", "steps": "steps",
           "ns": "ns a cell-step", "speedup": "speed-up", "efficiency": "efficiency"}


def layouts(cores: int) -> list[tuple[int, int]]:
    """Ranks and threads: one core, then powers of two and all the cores, used either way."""
    counts = sorted({cores, *(2**power for power in range(cores.bit_length()))} - {1})
    return [(1, 1), *(layout for count in counts for layout in ((count, 1), (1, count)))]


def study(settings: Settings, base_cells: int, weak: bool) -> list[Row]:
    """Every layout takes about the same steps, so large runs cover only the release's start."""
    steps = (2e6 if settings.quick else 2e8) / base_cells
    jobs: dict[tuple[int, int], Job] = {}
    for ranks, threads in layouts(settings.cores):
        cells = base_cells * ranks * threads if weak else base_cells
        end = min(steps * STEP_TIMES_CELLS / cells, FULL_TIME)
        jobs[ranks, threads] = partial(settings.brink.run, bundled("lock_release"), cells,
                                       f"time.end={end!r}", ranks=ranks, threads=threads)
    runs = interleave(jobs, settings.rounds)
    rows: list[Row] = []
    for (ranks, threads), own in runs.items():
        speedup = median_ratio(costs(runs[1, 1]), costs(own))
        rows.append({"cells": own[0].cells, "ranks": ranks, "threads": threads,
                     "steps": own[0].steps, "ns": median(costs(own)), "rounds": costs(own),
                     "speedup": speedup, "efficiency": speedup / (ranks * threads)})
    return rows


def measure(settings: Settings) -> Findings:
    strong = [row for cells in STRONG_CELLS for row in study(settings, cells, weak=False)]
    weak = study(settings, WEAK_CELLS_A_CORE, weak=True)
    return Findings({"strong": strong, "weak": weak}, [
        table("Strong scaling of lock_release", COLUMNS, strong),
        table("Weak scaling of lock_release", COLUMNS, weak),
    ])
