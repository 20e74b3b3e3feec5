"""One solver on one problem, at any number of cells."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from brink_benchmark.search import FIRST_CELLS, fewest_cells
from brink_benchmark.section import Row
from brink_benchmark.solvers import BenchmarkError, Brink, Run

LEAST_COARSE_CELLS = 125
MOST_CELLS = 2_000_000
ROUND_OFF = 1e-12


def error_of(run: Run, problem: str) -> float:
    if run.error is None or not run.error > 0:
        raise BenchmarkError(f"a run of {problem} on {run.cells} cells gave no positive error")
    return run.error


def run_uniform(brink: Brink, case: Path, preset: str, cells: int, *more: str) -> Run:
    """As the peers do, it takes no samples on the way."""
    return brink.run(case, cells, f"scheme.preset={preset}", "output.series_every=1e9", *more)


def run_adaptive(brink: Brink, case: Path, preset: str, cells: int) -> Run:
    """With the finest cells at least as fine as `cells` uniform ones."""
    levels = max((cells // LEAST_COARSE_CELLS).bit_length() - 1, 0)
    return run_uniform(brink, case, preset, -(-cells >> levels), f"adapt.levels={levels}")


@dataclass
class Refinement:
    """Remembers the runs made so far."""

    problem: str
    solver: str
    run: Callable[[int], Run]
    is_peer: bool = False
    known: dict[int, Run] = field(default_factory=dict)

    def error_at(self, cells: int) -> float:
        if cells not in self.known:
            self.known[cells] = self.run(cells)
        return error_of(self.known[cells], self.problem)

    def exhausted(self, cells: int, patience: float) -> bool:
        """Whether this many cells are too slow to double, or leave only round-off."""
        return (self.error_at(cells) < ROUND_OFF or self.known[cells].seconds > patience
                or 2 * cells > MOST_CELLS)

    def cells_for(self, target: float, patience: float) -> int | None:
        return fewest_cells(self.error_at, target, lambda cells: self.exhausted(cells, patience))

    def curve(self, patience: float) -> list[Row]:
        counts = [FIRST_CELLS]
        while not self.exhausted(counts[-1], patience):
            counts.append(2 * counts[-1])
        return [{"problem": self.problem, "solver": self.solver, "is_peer": self.is_peer,
                 "cells": cells, "error": self.error_at(cells),
                 "seconds": self.known[cells].seconds} for cells in counts]
