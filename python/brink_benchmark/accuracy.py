"""The time that each preset and each peer takes to reach a given error."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median

from brink_benchmark.refinement import Refinement, error_of, run_adaptive, run_uniform
from brink_benchmark.rounds import Job, interleave, median_ratio, seconds
from brink_benchmark.section import Findings, Row, Settings, table
from brink_benchmark.solvers import benchmark_case, bundled

PEER = "peer"
QUICK_COARSENING = 10
PATIENCE = 8.0  # Seconds. A run that takes longer is not refined.
COLUMNS = {"problem": "problem", "target": "target", "solver": "solver", "cells": "cells",
           "steps": "steps", "error": "error", "seconds": "seconds", "peer": "fastest peer",
           "peer_ratio": "its time over brink's"}


@dataclass(frozen=True)
class Problem:
    case: Path
    targets: tuple[float, ...]
    # The unnamed peer of this kind sets the first target, by its error with these cells.
    peer_kind: str = ""
    peer_cells: int = 0
    shocks: bool = False
    drawn: bool = True

    @property
    def name(self) -> str:
        return self.case.stem


PROBLEMS = (
    Problem(bundled("dam_break"), (1e-4, 1.2e-6), "water", 4000, shocks=True),
    Problem(bundled("sod"), (1e-4,), "gas", 4000, shocks=True),
    Problem(benchmark_case("periodic_wave"), (1e-9,)),
    Problem(bundled("alpha_wave"), (1e-10,), "water", 3162),
    Problem(bundled("macdonald"), (1e-5,), drawn=False),
)


def entrants_of(settings: Settings, problem: Problem) -> list[Refinement]:
    name, on_case = problem.name, (settings.brink, problem.case)
    entrants = [Refinement(name, preset, partial(run_uniform, *on_case, preset))
                for preset in settings.presets]
    if problem.shocks and "fast" in settings.presets:
        entrants.append(Refinement(name, "fast, adaptive", partial(run_adaptive, *on_case, "fast")))
    return entrants + [Refinement(name, title, partial(peer.run, name), is_peer=True)
                       for title, peer in settings.named_peers.items() if name in peer.problems]


def race(settings: Settings, problem: Problem, entrants: list[Refinement],
         target: float) -> list[Row]:
    """A solver that cannot reach the target in good time has a row with no result."""
    cells: dict[str, int] = {}
    jobs: dict[str, Job] = {}
    coarsening = QUICK_COARSENING if settings.quick else 1
    peer = settings.peers.get(problem.peer_kind) if target == problem.targets[0] else None
    target *= coarsening
    if peer:
        cells[PEER] = problem.peer_cells // coarsening
        jobs[PEER] = partial(peer.run, problem.name, cells[PEER])
        target = error_of(jobs[PEER](), problem.name)
    rows: list[Row] = [{"problem": problem.name, "target": target, "solver": solver}
                       for solver in [*jobs, *(entrant.solver for entrant in entrants)]]
    for entrant in entrants:
        if fewest := entrant.cells_for(target, PATIENCE / coarsening):
            cells[entrant.solver] = fewest
            jobs[entrant.solver] = partial(entrant.run, fewest)
    runs = interleave(jobs, settings.rounds)

    peers = [solver for solver in runs if solver == PEER or solver in settings.named_peers]
    fastest = min(peers, key=lambda solver: median(seconds(runs[solver])), default=None)
    for row in rows:
        if own := runs.get(row["solver"]):
            row.update(cells=cells[row["solver"]], steps=own[0].steps, error=own[0].error,
                       seconds=median(seconds(own)), rounds=seconds(own))
            if fastest and row["solver"] not in peers:
                row.update(peer=fastest,
                           peer_ratio=median_ratio(seconds(runs[fastest]), seconds(own)))
    return rows


def measure(settings: Settings) -> Findings:
    rows: list[Row] = []
    curves: list[Row] = []
    for problem in PROBLEMS:
        if problem.name not in settings.problems:
            continue
        entrants = entrants_of(settings, problem)
        for target in problem.targets[:1] if settings.quick else problem.targets:
            rows += race(settings, problem, entrants, target)
        for entrant in entrants if problem.drawn else []:
            curves += entrant.curve(0.015 if settings.quick else PATIENCE / 16)
    return Findings({"runs": rows, "curves": curves},
                    [table("Time to a mean error in h or rho", COLUMNS, rows)])
