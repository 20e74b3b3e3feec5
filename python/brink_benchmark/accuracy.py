"""The time that each preset takes to reach a given error."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial
from statistics import median

from brink_benchmark.rounds import Job, interleave, median_ratio, seconds
from brink_benchmark.search import FIRST_CELLS, MOST_CELLS, fewest_cells
from brink_benchmark.section import Findings, Row, Settings, table
from brink_benchmark.solvers import BenchmarkError, Brink, Run, bundled

PEER = "peer"
QUICK_COARSENING = 10
ROUND_OFF = 1e-12
COLUMNS = {"problem": "problem", "target": "target", "solver": "solver", "cells": "cells",
           "steps": "steps", "error": "error", "seconds": "seconds",
           "peer_ratio": "peer's time over brink's"}


@dataclass(frozen=True)
class Problem:
    name: str
    peer_kind: str
    peer_cells: int
    target: float  # Without a peer: what established solvers reach with those cells.
    drawn: bool


PROBLEMS = (
    Problem("dam_break", "water", 4000, 4.85e-5, drawn=True),
    Problem("sod", "gas", 4000, 1.93e-4, drawn=False),
    Problem("alpha_wave", "water", 3162, 1.3e-5, drawn=True),
)


def error_of(run: Run, problem: str) -> float:
    if run.error is None or not run.error > 0:
        raise BenchmarkError(f"a run of {problem} on {run.cells} cells gave no positive error")
    return run.error


@dataclass
class Refinement:
    """One problem and preset at any number of cells, with the runs made so far."""

    brink: Brink
    problem: str
    preset: str
    known: dict[int, Run] = field(default_factory=dict)

    def run(self, cells: int) -> Run:
        return self.brink.run(bundled(self.problem), cells, f"scheme.preset={self.preset}")

    def error_at(self, cells: int) -> float:
        if cells not in self.known:
            self.known[cells] = self.run(cells)
        return error_of(self.known[cells], self.problem)

    def curve(self, long_enough: float) -> list[Row]:
        """Doubles the cells until a run is long enough, or its error is round-off."""
        points: list[Row] = []
        cells = FIRST_CELLS
        while cells <= MOST_CELLS:
            error, time = self.error_at(cells), self.known[cells].seconds
            points.append({"problem": self.problem, "solver": self.preset, "cells": cells,
                           "error": error, "seconds": time})
            if time > long_enough or error < ROUND_OFF:
                break
            cells *= 2
        return points


def race(settings: Settings, problem: Problem, entrants: list[Refinement]) -> list[Row]:
    coarsening = QUICK_COARSENING if settings.quick else 1
    target = problem.target * coarsening
    jobs: dict[str, Job] = {}
    if peer := settings.peers.get(problem.peer_kind):
        jobs[PEER] = partial(peer.run, problem.name, problem.peer_cells // coarsening)
        target = error_of(jobs[PEER](), problem.name)
    solvers = [*jobs, *(entrant.preset for entrant in entrants)]
    for entrant in entrants:
        if cells := fewest_cells(entrant.error_at, target):
            jobs[entrant.preset] = partial(entrant.run, cells)
    runs = interleave(jobs, settings.rounds)

    rows: list[Row] = [{"problem": problem.name, "target": target, "solver": solver}
                       for solver in solvers]
    for row in rows:
        if own := runs.get(row["solver"]):
            row.update(cells=own[0].cells, steps=own[0].steps, error=own[0].error,
                       seconds=median(seconds(own)), rounds=seconds(own))
            if PEER in runs and row["solver"] != PEER:
                row["peer_ratio"] = median_ratio(seconds(runs[PEER]), seconds(own))
    return rows


def measure(settings: Settings) -> Findings:
    rows: list[Row] = []
    curves: list[Row] = []
    for problem in PROBLEMS:
        entrants = [Refinement(settings.brink, problem.name, name) for name in settings.presets]
        rows += race(settings, problem, entrants)
        if problem.drawn:
            for entrant in entrants:
                curves += entrant.curve(0.015 if settings.quick else 0.15)
    return Findings({"runs": rows, "curves": curves},
                    [table("Time to a mean error in h or rho", COLUMNS, rows)])
