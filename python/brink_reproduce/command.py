"""Runs the chosen problems, and reports their claims."""

from __future__ import annotations

import argparse
import json
import os
import sys
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path

from brink_plot.errors import InputError
from brink_reproduce import alpha_wave, barrier, lock_release, small_problems, wall_collision
from brink_reproduce.claims import Claim, table
from brink_reproduce.runs import ROOT, ReproduceError, Solver

PROBLEMS: dict[str, Callable[[Solver, Path], list[Claim]]] = {
    **small_problems.PROBLEMS,
    "barrier": barrier.reproduce,
    "wall_collision": wall_collision.reproduce,
    "alpha_wave": alpha_wave.reproduce,
    "lock_release": lock_release.reproduce,
}
DESCRIPTION = """\
Recomputes the test problems of Skevington (2021), draws its figures, and prints a verdict on each
of its claims. Finished runs are kept, so the same command carries on after an interruption. A claim
that does not hold is a result, and the exit status is still 0."""


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tools/reproduce", description=DESCRIPTION)
    add = parser.add_argument
    add("problems", nargs="*", metavar="PROBLEM", help=f"default: {', '.join(PROBLEMS)}")
    add("--quick", action="store_true", help="stops at 1,000 cells or steps, not 10,000")
    add("-o", "--output", type=Path, default=ROOT / "results" / "paper", metavar="DIR",
        help="for pictures, claims and runs; default: results/paper")
    add("--brink", type=Path, default=Path(os.environ.get("BRINK", ROOT / "build" / "brink")),
        metavar="PATH", help="default: $BRINK, or build/brink")
    options = parser.parse_args()
    for name in options.problems:
        if name not in PROBLEMS:
            parser.error(f"no problem '{name}'; the problems are {', '.join(PROBLEMS)}")
    if not options.brink.is_file():
        parser.error(f"no file {options.brink}; build it with tools/quickstart, or give --brink")
    return options


def reproduce(options: argparse.Namespace) -> None:
    folder = options.output
    solver = Solver(options.brink.absolute(), folder / "runs", options.quick)
    claims: dict[str, list[Claim]] = {}
    for name in dict.fromkeys(options.problems or PROBLEMS):
        print(f"Computing {name}...", file=sys.stderr)
        claims[name] = PROBLEMS[name](solver, folder)
        print(table(name, claims[name]), flush=True)
    (folder / "claims.md").write_text("\n".join(table(*item) for item in claims.items()))
    report = {"cells": solver.cells, "steps": solver.steps, "failed_runs": solver.failures,
              "claims": {name: [{**asdict(claim), "holds": bool(claim.holds)} for claim in own]
                         for name, own in claims.items()}}
    (folder / "claims.json").write_text(json.dumps(report, indent=1) + "\n")
    verdicts = [claim.holds for own in claims.values() for claim in own]
    print(f"{sum(verdicts)} of {len(verdicts)} claims hold. Runs that broke down: "
          f"{len(solver.failures)}. The pictures and claims.json are in {folder}.", file=sys.stderr)


def main() -> int:
    options = parse()
    try:
        reproduce(options)
    except (ReproduceError, InputError, OSError) as error:
        print(f"tools/reproduce: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
