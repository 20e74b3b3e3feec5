"""The cost of a cell-step, for each system, preset and number of cells."""

from __future__ import annotations

from functools import partial
from statistics import median

from brink_benchmark.rounds import Job, costs, interleave, median_ratio
from brink_benchmark.section import Findings, Row, Settings, table
from brink_benchmark.solvers import Brink, Run, benchmark_case

# In running order, which keeps each system near what it is compared with.
SYSTEMS = ("water_tracer", "water_custom", "water", "euler")
PEER_KINDS = {"water": "water", "euler": "gas"}
PEER = "peer"
MOST_PEER_CELLS = 10**6
MOST_REPEATED_CELLS = 10**6
CACHED_CELLS = 10**4
PILOT_CELLS, PILOT_TIME = 4000, 0.01
SMOOTH_UNTIL = 0.5
FEWEST_STEPS, FAIR_STEPS, MOST_STEPS = 2, 20, 2000

Runs = dict[tuple[str, str, int], list[Run]]


def run_until(brink: Brink, system: str, preset: str, cells: int, end: float, *more: str) -> Run:
    # In a run of few steps, the default samples would come at every step.
    return brink.run(benchmark_case(system), cells, f"scheme.preset={preset}", f"time.end={end!r}",
                     "output.times=[]", f"output.series_every={end!r}", *more)


def steps_for(pilot: Run, cells: int, quick: bool) -> int:
    """Enough steps to time, and more where a few would overstate the cost of the first."""
    fitting = (0.02 if quick else 0.1) / (1e-9 * pilot.cost * cells)
    return round(min(max(fitting, min(6 * fitting, FAIR_STEPS), FEWEST_STEPS), MOST_STEPS))


def brink_job(settings: Settings, system: str, preset: str, cells: int, pilot: Run) -> Job:
    steps = steps_for(pilot, cells, settings.quick)
    end = steps * PILOT_TIME / pilot.steps * pilot.cells / cells
    # Few cells take shorter steps than they could, to finish before a shock forms.
    shorter = [f"time.max_step={SMOOTH_UNTIL / steps!r}"] if end > SMOOTH_UNTIL else []
    end = min(end, SMOOTH_UNTIL)
    return partial(run_until, settings.brink, system, preset, cells, end, *shorter)


def plan(settings: Settings) -> dict[tuple[str, str, int], Job]:
    pilots = {
        (system, preset): run_until(settings.brink, system, preset, PILOT_CELLS, PILOT_TIME)
        for system in SYSTEMS for preset in settings.presets
    }
    peers = {system: settings.peers[kind] for system, kind in PEER_KINDS.items()
             if kind in settings.peers}
    peer_pilots = {system: peer.run("smooth", PILOT_CELLS, 100) for system, peer in peers.items()}
    jobs: dict[tuple[str, str, int], Job] = {}
    for cells in settings.cells:
        for system in SYSTEMS:
            if system in peers and cells <= MOST_PEER_CELLS:
                steps = steps_for(peer_pilots[system], cells, settings.quick)
                jobs[system, PEER, cells] = partial(peers[system].run, "smooth", cells, steps)
            for preset in settings.presets:
                pilot = pilots[system, preset]
                jobs[system, preset, cells] = brink_job(settings, system, preset, cells, pilot)
    return jobs


def row_of(runs: Runs, system: str, solver: str, cells: int) -> Row:
    own = costs(runs[system, solver, cells])
    row: Row = {"system": system, "solver": solver, "cells": cells,
                "steps": runs[system, solver, cells][0].steps, "ns": median(own), "rounds": own}
    if solver != PEER and (system, PEER, cells) in runs:
        row["peer_ratio"] = median_ratio(costs(runs[system, PEER, cells]), own)
    if system == "water_custom":
        row["native_ratio"] = median_ratio(own, costs(runs["water", solver, cells]))
    if cells > CACHED_CELLS and (system, solver, CACHED_CELLS) in runs:
        row["size_ratio"] = median_ratio(own, costs(runs[system, solver, CACHED_CELLS]))
    return row


def by_cells(title: str, rows: list[Row], key: str) -> list[str]:
    """A table of one quantity with a column for each number of cells, if any row has it."""
    columns = {"system": "system", "solver": "solver"}
    lines: dict[tuple[str, str], Row] = {}
    for row in rows:
        if key in row:
            heading = f"{row['cells']:,}"
            columns[heading] = heading
            lines.setdefault((row["system"], row["solver"]), dict(row))[heading] = row[key]
    return [table(title, columns, list(lines.values()))] if lines else []


def measure(settings: Settings) -> Findings:
    jobs = plan(settings)
    largest = {key for key in jobs if key[2] > MOST_REPEATED_CELLS}
    runs = interleave(jobs, settings.rounds, once=() if settings.repeats_largest else largest)
    rows = [row_of(runs, *key) for key in runs]
    return Findings({"runs": rows}, [
        *by_cells("Nanoseconds a cell-step, by cells", rows, "ns"),
        *by_cells("The peer's cost over brink's", rows, "peer_ratio"),
        *by_cells("The custom system's cost over the native one's", rows, "native_ratio"),
        *by_cells(f"The cost over that at {CACHED_CELLS:,} cells", rows, "size_ratio"),
    ])
