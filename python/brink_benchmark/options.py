"""The benchmark's command line."""

from __future__ import annotations

import argparse
import os
import shlex
from collections.abc import Sequence
from pathlib import Path

from brink_benchmark.accuracy import PEER, PROBLEMS
from brink_benchmark.section import Settings
from brink_benchmark.solvers import ROOT, Brink, Peer

PRESETS = ["default", "fast", "high_order", "paper"]
PROBLEM_NAMES = [problem.name for problem in PROBLEMS]

DESCRIPTION = """\
Measures brink's time loop, and prints Markdown tables. Runs are interleaved in
rounds, and each ratio is the median of the ratios within a round.

sections:
  cost      nanoseconds a cell-step, on smooth waves between walls
  accuracy  the time to a given error, with the fewest cells that reach it
  scaling   strong and weak scaling of lock_release over ranks and threads
  shares    the time that lock_release spends in cells, ends, messages and output
  network   time and memory a reach, in trees of 10,000 and 100,000
  together  a small network, with like parts stepped together and one by one
  sweep     a sweep of 100 members, on one core and on all
"""

PROTOCOL = """\
peers:
  A peer is run as `CMD PROBLEM CELLS [STEPS]`. It uses one core, and prints only
    {"loop_seconds": 0.2, "steps": 1400, "cells": 4000, "error": 4.9e-5}
  loop_seconds is the wall time of its time loop. error is the mean distance of h
  or rho from the exact cell averages, and null for smooth. PROBLEM is one of
    dam_break, alpha_wave  (water) as in jobs/cases
    sod                    (gas) as in jobs/cases
    macdonald              as in jobs/cases
    periodic_wave          as in benchmarks/cases
    smooth                 STEPS steps of benchmarks/cases/water.toml or euler.toml,
                           on at most 1e6 cells
  For an adaptive peer, CELLS is how many of its finest cells would fill the domain.

  The accuracy section refines each --peer until it reaches a target, and draws it.
  --water-peer and --gas-peer get the problems marked so, and smooth for the cost
  section. Their errors on fixed grids become the first targets.
"""


def count(text: str) -> int:
    value = float(text)
    if not (value >= 1 and value.is_integer()):
        raise ValueError(text)
    return int(value)


def counts(text: str) -> list[int]:
    return sorted({count(item) for item in text.split(",")})


def presets(text: str) -> list[str]:
    names = list(dict.fromkeys(text.split(",")))
    if not set(names) <= set(PRESETS):
        raise argparse.ArgumentTypeError(f"the presets are {', '.join(PRESETS)}")
    return names


def problems(text: str) -> list[str]:
    names = text.split(",")
    if not set(names) <= set(PROBLEM_NAMES):
        raise argparse.ArgumentTypeError(f"the problems are {', '.join(PROBLEM_NAMES)}")
    return names


def named_peers(given: Sequence[Sequence[str]]) -> dict[str, Peer]:
    peers: dict[str, Peer] = {}
    for name, solved, command in given:
        if name in peers or name == PEER or name.split(",")[0] in PRESETS:
            raise argparse.ArgumentTypeError(f"the name '{name}' is taken")
        peers[name] = Peer(shlex.split(command), problems(solved))
    return peers


def new_file(text: str) -> Path:
    path = Path(text)
    if path.is_dir() or not path.parent.is_dir():
        raise argparse.ArgumentTypeError(f"{text} must name a file in a folder that exists")
    return path


def available_cores() -> int:
    """The cores that this process may use. Hardware threads of one core count once."""
    cores = set()
    for cpu in os.sched_getaffinity(0):
        siblings = Path(f"/sys/devices/system/cpu/cpu{cpu}/topology/thread_siblings_list")
        cores.add(siblings.read_text() if siblings.exists() else str(cpu))
    return len(cores)


def parse(sections: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tools/benchmark", description=DESCRIPTION,
                                     epilog=PROTOCOL,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("sections", nargs="*", metavar="SECTION", help="default: all")
    add("--brink", type=Path, default=ROOT / "build" / "brink", metavar="PATH",
        help="default: build/brink")
    add("--peer", nargs=3, action="append", default=[], metavar=("NAME", "PROBLEMS", "CMD"),
        help="a solver to compare on some problems, as in: --peer Mine dam_break,sod ./mine")
    add("--water-peer", type=shlex.split, metavar="CMD", help="a shallow-water solver to compare")
    add("--gas-peer", type=shlex.split, metavar="CMD", help="an Euler solver to compare")
    add("--quick", action="store_true",
        help="short runs, one round and errors ten times as large: a check, not a measurement")
    add("--json", type=new_file, metavar="FILE", help="saves all results, after each section")
    add("--picture", type=new_file, metavar="FILE",
        help="draws error against time, from the accuracy section; needs matplotlib")
    add("--presets", type=presets, default=PRESETS, metavar="A,B",
        help="for cost and accuracy; default: all")
    add("--problems", type=problems, default=PROBLEM_NAMES, metavar="A,B",
        help="for accuracy; default: all")
    add("--cells", type=counts, metavar="N,N", help="for cost; default: 1e2 to 1e7")
    add("--rounds", type=count, metavar="N", help="default: 3, but 1 for over 1e6 cells")
    add("--cores", type=count, default=available_cores(), metavar="N",
        help="the most ranks or threads; default: all cores")
    add("--mpirun", type=shlex.split, default=["mpirun"], metavar="CMD",
        help="the launcher, which is given -n RANKS")
    options = parser.parse_args()
    for name in options.sections:
        if name not in sections:
            parser.error(f"no section '{name}'; the sections are {', '.join(sections)}")
    options.sections = list(dict.fromkeys(options.sections or sections))
    if options.picture and "accuracy" not in options.sections:
        parser.error("--picture needs the accuracy section")
    if options.picture and not any(one.drawn for one in PROBLEMS if one.name in options.problems):
        parser.error("--picture draws none of these problems")
    try:
        options.peer = named_peers(options.peer)
    except (argparse.ArgumentTypeError, ValueError) as error:
        parser.error(f"argument --peer: {error}")
    return options


def settings_of(options: argparse.Namespace) -> Settings:
    commands = {"water": options.water_peer, "gas": options.gas_peer}
    return Settings(
        brink=Brink(options.brink.absolute(), options.mpirun),
        peers={kind: Peer(command) for kind, command in commands.items() if command},
        named_peers=options.peer,
        problems=options.problems,
        presets=options.presets,
        cells=options.cells or ([10**4] if options.quick else [10**n for n in range(2, 8)]),
        cores=options.cores,
        rounds=options.rounds or (1 if options.quick else 3),
        repeats_largest=options.rounds is not None,
        quick=options.quick,
    )
