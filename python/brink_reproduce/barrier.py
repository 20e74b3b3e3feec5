"""Overtopping a barrier: an end that wets, and switches between laws."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np

from brink_plot.output import Array
from brink_reproduce import drawing
from brink_reproduce.claims import Claim, decimals, near, order, size, sizes
from brink_reproduce.runs import Result, Solver

FREE, CRITICAL = "free", "overflow"
ARRIVAL = 0.25
FAN_TIME = 0.5  # The fan is exact until then.
OFF_THE_FAN = 0.1  # An end that blocks the flow is wrong by most of its speed, 4/3.
FORCINGS = (0, 0.01, 0.1, 1)
# Where the waves are taken: to choose the law, and in the characteristic equations.
PLACES = (("cell", "end"), ("end", "end"), ("centre", "end"), ("cell", "centre"),
          ("centre", "centre"), ("cell", "cell"))
DOMAIN, END = "h and u over the domain", "h and u at x = 1"


def fan(time: Array) -> dict[str, Array]:
    """The exact fields at the barrier, from the fluid's arrival until the bore."""
    ray = 0.5 / time
    return {"h": (2 - ray) ** 2 / 9, "u": 2 * (1 + ray) / 3}


def fan_error(result: Result) -> float:
    exact = fan(np.array([FAN_TIME]))
    return result.right_error(exact["h"][0], exact["u"][0])


def entries(result: Result, mode: str) -> list[float]:
    return [event["time"] for event in result.events() if event["to"] == mode]


def exits(result: Result, mode: str) -> list[float]:
    return [event["time"] for event in result.events() if event["from"] == mode]


def transitions(solver: Solver, folder: Path) -> list[Claim]:
    run = solver.run("barrier", solver.cells[-1], every=0.2)
    drawing.depths(folder / "barrier_depth.png", "Overtopping a barrier", run)
    blocked = max(exits(run, FREE), default=math.nan)
    spills = min((time for time in entries(run, CRITICAL) if time >= blocked), default=math.nan)
    return [
        Claim("Free overflow ends at t = 0.54", f"t = {decimals([blocked], 4)}",
              abs(blocked - 0.54) <= 0.005),
        Claim("Subcritical overflow has begun by t = 0.55", f"t = {decimals([spills], 4)}",
              spills <= 0.555),
    ]


def wave_places(solver: Solver, folder: Path) -> list[Claim]:
    def run(places: tuple[str, str], cells: int = 100, end: float = 1) -> Result:
        return solver.run("barrier", cells, end=end, series_every=0.01,
                          switch_waves_at=places[0], equation_waves_at=places[1])

    title = "Where the waves are taken (for the law, for the equations); 100 cells"
    with drawing.picture(folder / "barrier_waves.png", title) as (axes,):
        drawing.histories(axes, {", ".join(places): run(places) for places in PLACES}, "h")
        time = np.linspace(ARRIVAL, 0.54)
        axes.plot(time, fan(time)["h"], color="black", linewidth=0.8, label="exact fan")
        axes.set(xlim=(0, 1), ylim=(-0.02, 1))
    at_end = run(("end", "end"), end=FAN_TIME)
    errors = {place: [fan_error(run(("cell", place), cells, FAN_TIME)) for cells in (100, 1000)]
              for place in ("end", "centre", "cell")}
    converges = {place: fine < coarse / 5 for place, (coarse, fine) in errors.items()}
    return [
        Claim("If the end's own waves choose the law, free overflow never starts",
              f"{len(entries(at_end, FREE))} starts" if at_end.finished else "the run fails",
              at_end.finished and not entries(at_end, FREE)),
        Claim("The end converges only if its equations take their waves at the end",
              "errors with 100 and 1,000 cells: "
              + "; ".join(f"{place} {sizes(values)}" for place, values in errors.items()),
              converges == {"end": True, "centre": False, "cell": False}),
    ]


def forcing_study(solver: Solver, folder: Path) -> list[Claim]:
    runs = {forcing: solver.run("barrier", 100, end=FAN_TIME, series_every=0.001, forcing=forcing)
            for forcing in FORCINGS}
    with drawing.picture(folder / "barrier_forcing.png", "The barrier, 100 cells", 2) as row:
        time = np.linspace(ARRIVAL, FAN_TIME)
        for axes, field in zip(row, "hu"):
            drawing.histories(axes, {f"forcing {key:g}": run for key, run in runs.items()}, field)
            axes.plot(time, fan(time)[field], color="black", linewidth=0.8, label="exact fan")
    first = min(entries(runs[1], FREE), default=math.nan)

    def oscillates(forcing: float, until: float) -> Claim:
        run = runs[forcing]
        last = max(exits(run, FREE), default=math.nan)
        measured = f"{len(exits(run, FREE))} returns to no flow"
        measured += f", the last at t = {last:.3f}" if exits(run, FREE) else ""
        return Claim(f"With forcing {forcing:g} the law oscillates until about t = {until:.2f}",
                     measured if run.finished else "the run fails", abs(last - until) < 0.03)

    returns = [runs[forcing].if_finished(len(exits(runs[forcing], FREE))) for forcing in (0.1, 1)]
    return [
        Claim("With 100 cells the fluid arrives early, at about t = 0.078",
              f"overflow starts at t = {decimals([first], 3)}", abs(first - 0.078) < 0.01),
        Claim("Without forcing the end cannot turn supercritical (the paper's summary)",
              f"error {size(fan_error(runs[0]))} from the supercritical fan at t = 1/2",
              fan_error(runs[0]) > OFF_THE_FAN),
        oscillates(0, 0.18),
        oscillates(0.01, 0.10),
        Claim("With forcing 0.1 or 1 it does not oscillate",
              f"{decimals(returns, 0)} returns to no flow", returns == [0, 0]),
    ]


def convergence(solver: Solver, folder: Path) -> list[Claim]:
    runs = [solver.run("barrier", cells, end=FAN_TIME) for cells in solver.cells]
    errors = {DOMAIN: [run.domain_error() for run in runs], END: [fan_error(run) for run in runs]}
    with drawing.picture(folder / "barrier_convergence.png", "The barrier at t = 1/2") as (axes,):
        drawing.convergence(axes, solver.cells, errors, 1)
    orders = [order(solver.cells, values) for values in errors.values()]
    return [Claim("The order at t = 1/2 is 1, over the domain and at the end",
                  f"orders {decimals(orders)}; error {size(errors[DOMAIN][-1])} over the domain",
                  near(orders, 1))]


def reproduce(solver: Solver, folder: Path) -> list[Claim]:
    parts = (transitions, wave_places, forcing_study, convergence)
    return [claim for part in parts for claim in part(solver, folder)]
