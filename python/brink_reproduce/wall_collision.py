"""The wall collision: only forcing gives a value to a tracer that stands still at an end."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from brink_plot import style
from brink_plot.output import Array
from brink_reproduce import drawing
from brink_reproduce.claims import ROUND_OFF, Claim, decimals, settling_time, size, sizes
from brink_reproduce.runs import Result, Solver

TRACER = 2
ARRIVAL = 0.25
FORCINGS = (0, 0.001, 0.01, 0.1, 1)
CLOSE = 0.02  # 1% of the tracer.
SAMPLING = 0.01


def wall_error(result: Result) -> Array:
    return np.asarray(abs(result.right["phi"] - TRACER))


def domain_error(result: Result) -> Array:
    return np.asarray(abs(result.whole("phi") - TRACER).mean(axis=1))


def on_arrival(result: Result) -> float:
    return result.if_finished(np.interp(ARRIVAL, result.right["time"], wall_error(result)))


def forcing_study(solver: Solver, folder: Path) -> list[Claim]:
    runs = {forcing: solver.run("wall_collision", 100, series_every=SAMPLING, forcing=forcing)
            for forcing in FORCINGS}
    with drawing.picture(folder / "wall_collision_forcing.png",
                         "The tracer at the wall, 100 cells") as (axes,):
        drawing.histories(axes, {f"forcing {key:g}": run for key, run in runs.items()}, "phi")
    free = runs[0]
    late = free.right["phi"][free.right["time"] >= ARRIVAL] if free.finished else np.array([np.nan])
    weak = runs[0.01]
    before, after = on_arrival(weak), weak.if_finished(wall_error(weak)[-1])
    strong = [on_arrival(runs[forcing]) for forcing in (0.1, 1)]
    return [
        Claim("Without forcing, phi at the wall keeps a wrong value from t = 1/4",
              f"from {size(late.min())} to {size(late.max())}",
              bool(np.ptp(late) < CLOSE and abs(late[-1] - TRACER) > CLOSE)),
        Claim("Even forcing 0.01 draws it towards 2",
              f"error {size(before)} at t = 1/4, {size(after)} at t = 1",
              after < max(before / 10, ROUND_OFF)),
        Claim("With forcing 0.1 or 1 it is very close to 2 by t = 1/4 (within 1%)",
              f"errors {sizes(strong)}", all(error < CLOSE for error in strong)),
    ]


def resolution_study(solver: Solver, folder: Path) -> list[Claim]:
    runs = {cells: solver.run("wall_collision", cells, every=SAMPLING, series_every=SAMPLING)
            for cells in solver.cells[::4]}
    drawing.depths(folder / "wall_collision_depth.png", "The wall collision", runs[max(runs)],
                   stride=round(0.2 / SAMPLING))
    vanishes = []
    with drawing.picture(folder / "wall_collision_errors.png",
                         "The tracer's error, where it is not 0") as (axes,):
        for (cells, run), marker, colour in zip(runs.items(), "ox+", style.COLOURS):
            curves = [(run.whole("time"), domain_error(run), "-", "domain"),
                      (run.right["time"], wall_error(run), "-.", "wall")]
            for time, errors, dashes, place in curves:
                axes.semilogy(time, drawing.positive(errors), dashes, marker=marker, markersize=4,
                              fillstyle="none", color=colour,
                              label=drawing.labelled(f"{cells:,} cells, {place}", run))
            vanishes.append(run.if_finished(np.max(
                [settling_time(time, errors < ROUND_OFF) for time, errors, *_ in curves])))
        axes.set(xlabel="t", ylabel="mean error in phi")
    coarse, *finer = vanishes
    return [
        Claim("With 100 cells the error in phi vanishes by t = 0.37",
              f"round-off from t = {decimals([coarse])}", coarse < 0.37 + SAMPLING / 2),
        Claim("It vanishes sooner on finer grids, and by t = 1/4 from 1,000 cells",
              f"from t = {decimals(finer)}",
              all(time < min(coarse, ARRIVAL + SAMPLING / 2) for time in finer)),
    ]


def reproduce(solver: Solver, folder: Path) -> list[Claim]:
    return forcing_study(solver, folder) + resolution_study(solver, folder)
