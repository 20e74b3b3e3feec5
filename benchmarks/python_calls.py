"""What a call of brink.run costs beyond its time loop. Run it where brink is installed."""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

import brink

ROUNDS = 5


def command_loop(case: str, overrides: dict[str, Any]) -> float:
    """The seconds of the command's time loop."""
    with tempfile.TemporaryDirectory() as folder:
        words = [sys.executable, "-m", "brink", "run", case, "--json", "-o", f"{folder}/run.h5"]
        words += [f"--set={key}={value}" for key, value in overrides.items()]
        report = subprocess.run(words, check=True, capture_output=True).stdout
    return float(json.loads(report)["loop_seconds"])


def whole_call(case: str, overrides: dict[str, Any]) -> float:
    start = time.perf_counter()
    brink.run(case, set=overrides, progress=False)
    return time.perf_counter() - start


def resident_kilobytes() -> int:
    return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize() // 1000


def main() -> None:
    os.environ["OMP_NUM_THREADS"] = "1"
    print(f"The first call takes {whole_call('sod', {'domain.cells': 100}):.2f} s.\n")
    print("| case | the command's loop, ms | the whole call, ms |\n| --- | ---: | ---: |")
    cases: list[tuple[str, dict[str, Any]]] = [
        ("lock_release", {"domain.cells": 100, "time.end": 0.1}),
        ("sod", {"domain.cells": 100}),
        ("bifurcation", {"time.end": 0.001}),
        ("lock_release", {"domain.cells": 4000}),
    ]
    for case, overrides in cases:
        rounds = [(command_loop(case, overrides), whole_call(case, overrides))
                  for _ in range(ROUNDS)]
        loop, call = (1e3 * median(times) for times in zip(*rounds))
        print(f"| {case} {overrides} | {loop:.1f} | {call:.1f} |")
    sizes = []
    for _ in range(5):
        for _ in range(500):
            whole_call(*cases[0])
        sizes.append(resident_kilobytes())
    print(f"\nResident kB after every 500 runs: {sizes}")


if __name__ == "__main__":
    main()
