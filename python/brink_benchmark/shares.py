"""Where the time loop of the lock release spends its time, with the case's own output."""

from __future__ import annotations

from functools import partial
from statistics import median

from brink_benchmark.rounds import interleave, seconds
from brink_benchmark.section import Findings, Row, Settings, table
from brink_benchmark.solvers import bundled

PARTS = ("cells", "ends", "communication", "output", "other")
COLUMNS = {"cells": "cells", "time": "until t", "ranks": "ranks", "threads": "threads",
           "seconds": "seconds", **{f"{part}_percent": f"{part}, %" for part in PARTS}}


def measure(settings: Settings) -> Findings:
    shortening = 200 if settings.quick else 1
    plan = [(1000, 10.0, 1, 1), (10_000, 10.0, 1, 1), (100_000, 0.02, 1, 1)]
    if settings.cores > 1:
        plan += [(10_000, 10.0, settings.cores, 1), (10_000, 10.0, 1, settings.cores)]
    jobs = {
        (cells, end / shortening, ranks, threads): partial(
            settings.brink.run, bundled("lock_release"), cells, f"time.end={end / shortening!r}",
            ranks=ranks, threads=threads, profile=True, case_output=True)
        for cells, end, ranks, threads in plan
    }
    rows: list[Row] = [
        {"cells": cells, "time": end, "ranks": ranks, "threads": threads,
         "seconds": median(seconds(own)),
         **{f"{part}_percent": 100.0 * median(run.profile[part] for run in own) for part in PARTS}}
        for (cells, end, ranks, threads), own in interleave(jobs, settings.rounds).items()
    ]
    return Findings({"runs": rows}, [table("Shares of lock_release's time loop", COLUMNS, rows)])
