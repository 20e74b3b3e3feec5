"""A sweep on one core and on all, from the start of the command to its picture."""

from __future__ import annotations

import os
import tempfile
import time
from functools import partial
from statistics import median

from brink_benchmark import solvers
from brink_benchmark.rounds import interleave, median_ratio, seconds
from brink_benchmark.section import Findings, Row, Settings, table

COLUMNS = {"members": "members", "cells": "cells", "jobs": "jobs", "seconds": "seconds",
           "speedup": "speed-up"}


def run_sweep(brink: solvers.Brink, members: int, cells: int, jobs: int) -> solvers.Run:
    with tempfile.TemporaryDirectory(prefix="brink-benchmark-") as folder:
        words = [str(brink.path), "sweep", "lock_release", "-o", folder, "--jobs", str(jobs),
                 "--vary", f"parameters.Fr=linspace(0.8,1.6,{members})",
                 "--set", f"domain.cells={cells}"]
        start = time.monotonic()
        solvers.output_of(words, {**os.environ, "OMP_NUM_THREADS": "1"})
        return solvers.Run(time.monotonic() - start, members, cells)


def measure(settings: Settings) -> Findings:
    members, sizes = (4, [100]) if settings.quick else (100, [1000, 4000])
    rows: list[Row] = []
    for cells in sizes:
        runs = interleave({jobs: partial(run_sweep, settings.brink, members, cells, jobs)
                           for jobs in sorted({1, settings.cores})}, settings.rounds)
        rows += [{"members": members, "cells": cells, "jobs": jobs, "seconds": median(seconds(own)),
                  "speedup": median_ratio(seconds(runs[1]), seconds(own)), "rounds": seconds(own)}
                 for jobs, own in runs.items()]
    return Findings({"runs": rows}, [table("Sweeps of lock_release", COLUMNS, rows)])
