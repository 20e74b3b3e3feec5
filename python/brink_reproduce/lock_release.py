"""The lock release, semi-infinite and finite: a front's law needs projection."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from brink_plot.output import Array
from brink_reproduce import drawing
from brink_reproduce.claims import (MACHINE_PRECISION, Claim, decimals, near, order,
                                    settling_time, size, sizes, stalled)
from brink_reproduce.runs import ROOT, Result, Solver

FROUDE = 1.2
HEAD_DEPTH = (2 / (2 + FROUDE)) ** 2
HEAD_SPEED = FROUDE * HEAD_DEPTH**0.5
# Columns t, x, h and u of the finite lock's front, from its hodograph solution, every 0.1.
EXACT_FRONT = ROOT / "tests" / "data" / "lock_release_front.csv"
CATCH_UP = 4.05
DOMAIN, END = "h and u over the domain", "h and u at the front"
POSITION, LAW = "x of the front", "Froude number"


def froude_error(result: Result) -> Array:
    return np.asarray(abs(result.right["u"] / np.sqrt(result.right["h"]) - FROUDE))


def drift(solver: Solver, folder: Path) -> list[Claim]:
    runs = {(scheme, forcing): solver.run("lock_release_open", 100, series_every=0.01,
                                          projection=scheme, forcing=forcing)
            for scheme in ("rk0", "rknr") for forcing in (0, 0.5)}
    with drawing.picture(folder / "lock_release_open_froude.png",
                         "The semi-infinite lock, 100 cells") as (axes,):
        for (scheme, forcing), run in runs.items():
            axes.semilogy(run.right["time"], drawing.positive(froude_error(run)),
                          "-" if scheme == "rk0" else ".", markersize=3,
                          label=drawing.labelled(f"{scheme.upper()}, forcing {forcing:g}", run))
        axes.set(xlabel="t", ylabel="error in the Froude number, where not 0")
    loose, held = runs["rk0", 0.5], runs["rknr", 0.5]
    errors = froude_error(loose)
    last = loose.if_finished(errors[-1])
    settled = settling_time(loose.right["time"], abs(errors - last) < last / 10)
    largest = held.if_finished(froude_error(held).max())
    return [
        Claim("RK0 drifts off the Froude condition just after the start",
              f"error {size(last)}, reached to 10% by t = {settled:.2f}",
              last > 1e6 * MACHINE_PRECISION and settled < 0.2),
        Claim("RKNR keeps the condition", f"error at most {size(largest)}",
              largest < MACHINE_PRECISION),
    ]


def errors_of(runs: list[Result]) -> dict[str, list[float]]:
    return {
        DOMAIN: [run.domain_error() for run in runs],
        END: [run.right_error(HEAD_DEPTH, HEAD_SPEED) for run in runs],
        POSITION: [run.if_finished(abs(run.right["x"][-1] - 1 - HEAD_SPEED * run.right["time"][-1]))
                   for run in runs],
        LAW: [run.if_finished(froude_error(run)[-1]) for run in runs],
    }


def open_runs(solver: Solver, scheme: str) -> list[Result]:
    return [solver.run("lock_release_open", cells, every=0.5, projection=scheme)
            for cells in solver.cells]


def convergence(solver: Solver, folder: Path) -> list[Claim]:
    runs = open_runs(solver, "rknr")
    drawing.depths(folder / "lock_release_open_depth.png", "The semi-infinite lock", runs[-1])
    held, loose = errors_of(runs), errors_of(open_runs(solver, "rk0"))
    del held[LAW]  # Round-off would squeeze the other curves together.
    with drawing.picture(folder / "lock_release_open_convergence.png",
                         "The semi-infinite lock at t = 2", 2) as row:
        for axes, title, errors in zip(row, ("RKNR", "RK0"), (held, loose)):
            drawing.convergence(axes, solver.cells, errors, 1)
            axes.set_title(title)
    first = [order(solver.cells, held[place]) for place in (DOMAIN, POSITION)]
    none = [order(solver.cells, loose[place]) for place in (DOMAIN, END, LAW)]
    return [
        Claim("With RKNR the order is 1, over the domain and in the front's position",
              f"orders {decimals(first)}", near(first, 1)),
        Claim("With RK0 nothing converges: the domain, the front's values or its Froude number",
              f"orders {decimals(none)}; Froude error {size(loose[LAW][-1])}", stalled(none)),
    ]


def finite(solver: Solver, folder: Path) -> list[Claim]:
    run = solver.run("lock_release", solver.cells[-1], every=1, series_every=0.1)
    drawing.depths(folder / "lock_release_depth.png", "The finite lock", run)
    front = run.right
    time = front["time"]
    known, *columns = np.loadtxt(EXACT_FRONT, delimiter=",", skiprows=1, unpack=True)
    errors = {name: abs(front[name] - np.interp(time, known, column))
              for name, column in zip("xhu", columns)}
    # The lock starts with a unit of each.
    totals = {"volume": abs(run.whole("totals/h") - 1), "tracer": abs(run.whole("totals/hphi") - 1)}
    with drawing.picture(folder / "lock_release_errors.png",
                         f"The finite lock, {solver.cells[-1]:,} cells") as (axes,):
        for name, values in errors.items():
            axes.semilogy(time, drawing.positive(values), label=f"{name} of the front")
        for marker, (name, values) in zip(drawing.MARKERS, totals.items()):
            axes.semilogy(time, drawing.positive(values), marker, markersize=4, label=name)
        axes.set(xlabel="t", ylabel="error, where not 0")

    steady = time[abs(front["h"] - HEAD_DEPTH) < 1e-3].max(initial=0)
    mean = (errors["h"] + errors["u"]) / 2
    peak = run.if_finished(mean[time > CATCH_UP - 1].max(initial=0))
    loose = errors_of(open_runs(solver, "rk0"))[END][-1]
    law = run.if_finished(froude_error(run).max())
    lost = [run.if_finished(values.max()) for values in totals.values()]
    return [
        Claim("Finite lock: the front starts to change at t = 4.05",
              f"between the samples at {steady:.1f} and {steady + 0.1:.1f}",
              steady < CATCH_UP < steady + 0.1),
        Claim("The front's error in that transition is about 1,000 times (over 300) below RK0's",
              f"peak {size(peak)}, and {size(mean[-1])} at the last time; RK0's is {size(loose)}",
              300 * peak < loose),
        Claim("The Froude condition holds to machine precision", f"error at most {size(law)}",
              law < MACHINE_PRECISION),
        Claim("So do volume and tracer", f"errors at most {sizes(lost)}",
              all(one < MACHINE_PRECISION for one in lost)),
    ]


def reproduce(solver: Solver, folder: Path) -> list[Claim]:
    return drift(solver, folder) + convergence(solver, folder) + finite(solver, folder)
