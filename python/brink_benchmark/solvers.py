"""Runs brink or a peer once, and reads what it reports."""

from __future__ import annotations

import json
import os
import shlex
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
AS_ROOT = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
# One rank needs no network, and looking for one takes most of a short run.
NO_NETWORK = {"OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self"}


class BenchmarkError(Exception):
    """A measurement that could not be made."""


@dataclass(frozen=True)
class Run:
    seconds: float
    steps: int
    cells: int
    error: float | None = None  # Of the depth or the density.
    profile: dict[str, float] = field(default_factory=dict)

    @property
    def cost(self) -> float:
        """Nanoseconds a cell-step."""
        return 1e9 * self.seconds / (self.steps * self.cells)


def output_of(words: Sequence[str], environment: Mapping[str, str], given: str = "") -> str:
    """The standard output of a command that must succeed."""
    try:
        done = subprocess.run(words, env=environment, input=given, capture_output=True, text=True)
    except OSError as error:
        raise BenchmarkError(f"cannot start {words[0]}: {error.strerror}") from error
    if done.returncode != 0:
        raise BenchmarkError(
            f"{shlex.join(words)} ended with status {done.returncode}\n{done.stderr}".rstrip()
        )
    return done.stdout


def error_in(report: Any) -> float | None:
    errors = report.get("errors", {})
    error = report.get("error", errors.get("h", errors.get("rho")))
    return None if error is None else float(error)


def measure(words: Sequence[str], threads: int, defaults: Mapping[str, str]) -> Run:
    text = output_of(words, {**defaults, **os.environ, "OMP_NUM_THREADS": str(threads)})
    try:
        report = json.loads(text)
        run = Run(float(report["loop_seconds"]), int(report["steps"]), int(report["cells"]),
                  error_in(report), report.get("profile", {}))
        if run.seconds > 0 and run.steps > 0 and run.cells > 0:
            return run
    except (ValueError, LookupError, TypeError):
        pass
    raise BenchmarkError(
        f"{shlex.join(words)} must print one JSON object with positive loop_seconds, steps and "
        f"cells, but printed {text[:200]!r}"
    )


def bundled(name: str) -> Path:
    return ROOT / "jobs" / "cases" / f"{name}.toml"


def benchmark_case(name: str) -> Path:
    return ROOT / "benchmarks" / "cases" / f"{name}.toml"


@dataclass(frozen=True)
class Brink:
    path: Path
    mpirun: Sequence[str]

    def version(self) -> str:
        return output_of([str(self.path), "--version"], os.environ).strip()

    def run(self, case: Path, cells: int, *overrides: str, ranks: int = 1, threads: int = 1,
            profile: bool = False, case_output: bool = False) -> Run:
        """Runs a case, without its own [output] unless `case_output` is set."""
        words = [*self.mpirun, "-n", str(ranks)] if ranks > 1 else []
        words += [str(self.path), "run", str(case), "--json", *(["--profile"] if profile else [])]
        for item in (f"domain.cells={cells}", *([] if case_output else ["output={}"]), *overrides):
            words += ["--set", item]
        with tempfile.TemporaryDirectory(prefix="brink-benchmark-") as folder:
            words += ["-o", str(Path(folder) / "run.h5")]
            return measure(words, threads, AS_ROOT if ranks > 1 else NO_NETWORK)


@dataclass(frozen=True)
class Peer:
    command: Sequence[str]
    problems: Sequence[str] = ()  # Those that a named peer solves.

    def run(self, problem: str, cells: int, steps: int | None = None) -> Run:
        counts = [cells] if steps is None else [cells, steps]
        return measure([*self.command, problem, *map(str, counts)], 1, {})
