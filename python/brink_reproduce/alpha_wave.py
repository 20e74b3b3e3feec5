"""The wave in the alpha field: how much forcing is stable, and which waves to force."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from brink_plot import style
from brink_plot.output import Array
from brink_reproduce import drawing
from brink_reproduce.claims import Claim, decimals, near, order, size
from brink_reproduce.runs import Result, Solver

FORCINGS = (1.75, 2.0, 2.25)
TITLES = {False: "Outgoing and static waves forced", True: "All waves forced"}
PERIOD = 4
BETA = -2
VISIBLE = 1e-2  # An error in an invariant that shows beside the wave's own 0.2.
DOMAIN, END, INVARIANT = "h and u over the domain", "h and u at x = 1", "beta at x = 1"


def exact_depth(x: float, time: Array) -> Array:
    """h = 1 + sin(pi tau/2)/10, where x = (t - tau)(3 sqrt(h) - 2). The iteration contracts."""
    h = np.ones_like(time)
    for _ in range(60):
        h = 1 + np.sin(np.pi / 2 * (time - x / (3 * np.sqrt(h) - 2))) / 10
    return h


def invariant(end: dict[str, Array], sign: int) -> Array:
    return end["u"] + sign * 2 * np.sqrt(end["h"])


def invariant_errors(result: Result) -> Array:
    """At each sample, the larger error of the two invariants that enter."""
    alpha = BETA + 4 * np.sqrt(exact_depth(0, result.left["time"]))
    return np.asarray(np.maximum(abs(invariant(result.left, 1) - alpha),
                                 abs(invariant(result.right, -1) - BETA)))


def worst(result: Result) -> float:
    return result.if_finished(invariant_errors(result).max())


def outcome(result: Result) -> str:
    if result.finished:
        return f"largest error {size(worst(result))}"
    return f"fails at t = {result.right['time'][-1]:.2f}"


def stability(solver: Solver, folder: Path) -> list[Claim]:
    runs = {(incoming, forcing): solver.run("alpha_wave", 100, series_every=0.04, forcing=forcing,
                                            force_incoming=str(incoming).lower())
            for incoming in TITLES for forcing in FORCINGS}
    title = "The invariants that enter: alpha at x = 0 (solid), -beta at x = 1 (dashed); 100 cells"
    with drawing.picture(folder / "alpha_wave_forcing.png", title, 2) as row:
        for axes, incoming in zip(row, TITLES):
            for forcing, colour, width in zip(FORCINGS, style.COLOURS, (3, 1.5, 0.8)):
                run = runs[incoming, forcing]
                look = {"color": colour, "linewidth": width}
                axes.plot(run.left["time"], invariant(run.left, 1), **look,
                          label=drawing.labelled(f"forcing {forcing:g}", run))
                axes.plot(run.right["time"], -invariant(run.right, -1), "--", **look)
            axes.set(title=TITLES[incoming], xlabel="t", xlim=(0, PERIOD), ylim=(1.7, 2.3))

    def stable(text: str, run: Result, expected: bool) -> Claim:
        return Claim(text, outcome(run), (worst(run) < VISIBLE) == expected)

    plain, drifting, troubled = runs[False, 1.75], runs[True, 1.75], runs[True, 2.0]
    lasting = invariant_errors(troubled)[-1]
    return [
        stable("Forcing 7/4 is stable", plain, True),
        stable("Forcing 2 is stable", runs[False, 2.0], True),
        stable("Forcing 9/4 is unstable", runs[False, 2.25], False),
        Claim("With all waves forced, 7/4 drifts slowly", outcome(drifting),
              2 * worst(plain) < worst(drifting) < 10 * VISIBLE),
        Claim("With all waves forced, 2 has trouble that is only transient",
              f"{outcome(troubled)}; {size(lasting)} at the last time",
              worst(troubled) > 2 * max(worst(drifting), lasting)),
        stable("With all waves forced, 9/4 is unstable", runs[True, 2.25], False),
    ]


def errors_of(runs: list[Result]) -> dict[str, list[float]]:
    h = float(exact_depth(1, np.array([float(PERIOD)]))[0])
    return {
        DOMAIN: [run.domain_error() for run in runs],
        END: [run.right_error(h, BETA + 2 * h**0.5) for run in runs],
        INVARIANT: [run.if_finished(abs(invariant(run.right, -1)[-1] - BETA)) for run in runs],
    }


def convergence(solver: Solver, folder: Path) -> list[Claim]:
    runs = {incoming: [solver.run("alpha_wave", cells, every=1,
                                  force_incoming=str(incoming).lower()) for cells in solver.cells]
            for incoming in TITLES}
    drawing.depths(folder / "alpha_wave_depth.png", "The alpha wave", runs[False][-1])
    plain, forced = errors_of(runs[False]), errors_of(runs[True])
    with drawing.picture(folder / "alpha_wave_convergence.png", "The alpha wave at t = 4",
                         2) as row:
        for axes, title, errors, slope in zip(row, TITLES.values(), (plain, forced), (2, 1)):
            drawing.convergence(axes, solver.cells, errors, slope)
            axes.set_title(title)
    second, first = ([order(solver.cells, errors[place]) for place in (DOMAIN, END)]
                     for errors in (plain, forced))
    return [
        Claim("The order is 2, over the domain and at the end", f"orders {decimals(second)}",
              near(second, 2)),
        Claim("The non-reflecting invariant's error is far below the domain's",
              f"{size(plain[INVARIANT][-1])} against {size(plain[DOMAIN][-1])}",
              10 * plain[INVARIANT][-1] < plain[DOMAIN][-1]),
        Claim("With all waves forced, the order is 1", f"orders {decimals(first)}", near(first, 1)),
        Claim("With all waves forced, that invariant's error is above the domain's",
              f"{size(forced[INVARIANT][-1])} against {size(forced[DOMAIN][-1])}",
              forced[INVARIANT][-1] > forced[DOMAIN][-1]),
    ]


def reproduce(solver: Solver, folder: Path) -> list[Claim]:
    return stability(solver, folder) + convergence(solver, folder)
