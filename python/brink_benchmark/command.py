"""Runs the chosen sections, and reports them."""

from __future__ import annotations

import argparse
import json
import os
import platform
import re
import sys
import time
from pathlib import Path
from typing import Any

from brink_benchmark import accuracy, cost, network, scaling, shares, sweep, together
from brink_benchmark.options import parse, settings_of
from brink_benchmark.solvers import ROOT, BenchmarkError, output_of

SECTIONS = {"cost": cost.measure, "accuracy": accuracy.measure, "scaling": scaling.measure,
            "shares": shares.measure, "network": network.measure, "together": together.measure,
            "sweep": sweep.measure}


def processor() -> str:
    listing = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", listing.read_text()) if listing.exists() else None
    return found[1] if found else platform.machine()


def python_with_matplotlib() -> str:
    for python in (os.environ.get("BRINK_PYTHON"), sys.executable, "/usr/bin/python3"):
        try:
            if python:
                output_of([python, "-c", "import matplotlib"], os.environ)
                return python
        except BenchmarkError:
            continue
    raise BenchmarkError("--picture needs matplotlib; set BRINK_PYTHON to a Python that has it")


def benchmark(options: argparse.Namespace) -> None:
    settings = settings_of(options)
    painter = python_with_matplotlib() if options.picture else None
    results: dict[str, Any] = {
        "version": settings.brink.version(), "processor": processor(), "cores": settings.cores,
        "rounds": settings.rounds, "quick": settings.quick,
    }
    print("{version} on {processor}; cores: {cores}, rounds: {rounds}.\n".format(**results))
    for name in options.sections:
        print(f"Measuring {name}...", file=sys.stderr)
        start = time.monotonic()
        findings = SECTIONS[name](settings)
        print(f"Measured {name} in {time.monotonic() - start:.0f} s.", file=sys.stderr)
        print(*findings.tables, sep="\n", flush=True)
        results[name] = findings.data
        if options.json:
            options.json.write_text(json.dumps(results, indent=1) + "\n")
    if painter:
        output_of([painter, "-B", "-m", "brink_benchmark.picture", str(options.picture)],
                  {**os.environ, "PYTHONPATH": str(ROOT / "python")},
                  json.dumps(results["accuracy"]["curves"]))


def main() -> int:
    options = parse(list(SECTIONS))
    try:
        benchmark(options)
    except (BenchmarkError, OSError) as error:
        print(f"tools/benchmark: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
