"""What a small network gains by stepping like reaches and like nodes together."""

from __future__ import annotations

import itertools
import random
import shutil
import tempfile
from functools import partial
from pathlib import Path
from statistics import median

from brink_benchmark import network, solvers
from brink_benchmark.rounds import interleave, median_ratio, seconds
from brink_benchmark.section import Findings, Row, Settings, table

CASE = solvers.ROOT / "benchmarks" / "cases" / "arteries.toml"
COLUMNS = {"tree": "tree", "preset": "preset", "together": "together",
           "us": "microseconds a reach and step", "speedup": "speed-up"}
# What goes together, and what BRINK_ONE_BY_ONE then names.
WAYS = {"arteries": {"nothing": "reaches,nodes", "reaches": "nodes", "reaches and nodes": ""},
        "water": {"nothing": "nodes", "nodes": ""}}
ENDS = {"arteries": 1.6, "water": 100}


def write_arteries(folder: Path, reaches: int) -> Path:
    """A binary tree of reaches that all differ. A branch has about half of its parent's area."""
    chance = random.Random(reaches)
    rows = (f"r{k},{k // 2},{k},{chance.uniform(0.04, 0.16)},{0.016 * 0.75 ** k.bit_length()}\n"
            for k in range(1, reaches + 1))
    (folder / "tree.csv").write_text("name,from,to,length,radius\n" + "".join(rows))
    return Path(shutil.copy(CASE, folder))


def measure(settings: Settings) -> Findings:
    reaches = 7 if settings.quick else 63
    rows: list[Row] = []
    with tempfile.TemporaryDirectory(prefix="brink-benchmark-") as folder:
        cases = {"arteries": write_arteries(Path(folder), reaches),
                 "water": network.write_tree(Path(folder, "water"), reaches, alike=False)}
        for (tree, case), preset in itertools.product(cases.items(), ("fast", "default")):
            end = ENDS[tree] / 32 if settings.quick else ENDS[tree]
            words = [str(settings.brink.path), "run", str(case), "--json", "--force", "-o",
                     str(case.with_suffix(".h5")), "--set", f"scheme.preset={preset}",
                     "--set", f"time.end={end}"]
            runs = interleave(
                {way: partial(solvers.measure, words, 1,
                              {**solvers.NO_NETWORK, "BRINK_ONE_BY_ONE": parts})
                 for way, parts in WAYS[tree].items()}, settings.rounds)
            rows += [{"tree": tree, "preset": preset, "together": way, "steps": own[0].steps,
                      "us": 1e6 * median(seconds(own)) / (reaches * own[0].steps),
                      "speedup": median_ratio(seconds(runs["nothing"]), seconds(own)),
                      "rounds": seconds(own)} for way, own in runs.items()]
    return Findings({"runs": rows}, [table(f"Trees of {reaches} reaches", COLUMNS, rows)])
