"""Starts brink, and keeps each finished run so that it is never computed twice."""

from __future__ import annotations

import hashlib
import json
import math
import os
import shlex
import subprocess
import sys
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from brink_plot import output
from brink_plot.output import Array

ROOT = Path(__file__).resolve().parents[2]
CELLS = [round(10 ** (power / 4)) for power in range(8, 17)]
STEPS = [4 * round(10 ** (power / 4) / 4) for power in range(8, 17)]  # Kinks fall between steps.
QUICK_LEVELS = 5
FINISHED, FAILED = 0, 1
# One process needs no network, and looking for one takes most of a short run.
NO_NETWORK = {"OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self"}
# Runs this small gain little from threads, and lose much if other work holds a core.
ONE_THREAD = {"OMP_NUM_THREADS": "1"}


class ReproduceError(Exception):
    """brink gave no result, not even a failed run."""


@dataclass
class Result:
    """A run that finished, or that failed on the way, as an unstable one may."""

    path: Path
    summary: dict[str, Any] | None

    @property
    def finished(self) -> bool:
        return self.summary is not None

    @cached_property
    def run(self) -> output.Run:
        """The output, with its cells thinned for drawing."""
        return output.read(self.path)

    @property
    def left(self) -> dict[str, Array]:
        return self.run.ends["left"].series

    @property
    def right(self) -> dict[str, Array]:
        return self.run.ends["right"].series

    def whole(self, dataset: str) -> Array:
        with h5py.File(self.path, "r") as file:
            return np.asarray(file[dataset], dtype=float)

    def events(self) -> list[dict[str, Any]]:
        return list(self.summary["events"]) if self.summary else []

    def if_finished(self, value: Any) -> float:
        """A figure that means nothing unless the run reached its end."""
        return float(value) if self.finished else math.nan

    def domain_error(self) -> float:
        """The mean of the errors in h and u, against exact cell averages at the last time."""
        if self.summary is None:
            return math.nan
        return float(self.summary["errors"]["h"] + self.summary["errors"]["u"]) / 2

    def right_error(self, h: float, u: float) -> float:
        """The same at the right end, against these exact values."""
        return self.if_finished((abs(self.right["h"][-1] - h) + abs(self.right["u"][-1] - u)) / 2)


class Solver:
    """A brink command, the resolutions to use, and the folder of finished runs."""

    def __init__(self, brink: Path, folder: Path, quick: bool) -> None:
        self.brink = brink
        self.folder = folder
        self.cells = CELLS[:QUICK_LEVELS] if quick else CELLS
        self.steps = STEPS[:QUICK_LEVELS] if quick else STEPS
        self.failures: dict[str, str] = {}  # By command, what brink last said.
        self._build = hashlib.sha256(brink.read_bytes()).hexdigest()
        folder.mkdir(parents=True, exist_ok=True)

    def dae(self, problem: str, scheme: str, order: int, steps: int) -> dict[str, float]:
        words = ["dae", "--problem", problem, "--projection", scheme,
                 "--order", str(order), "--steps", str(steps)]
        errors = self._summary(self._stem(problem, words), words, [])
        return errors or {"differential_error": math.nan, "algebraic_error": math.nan}

    def run(self, case: str, cells: int, *, end: float | None = None,
            every: float | None = None, series_every: float | None = None,
            **scheme: float | str) -> Result:
        """Runs a bundled case with the paper preset, changed by the keys in `scheme`."""
        path = ROOT / "jobs" / "cases" / f"{case}.toml"
        keys = {"domain.cells": cells, "time.end": end, "output": "{}", "output.every": every,
                "output.series_every": series_every, "scheme.preset": "paper",
                **{f"scheme.{key}": value for key, value in scheme.items()}}
        settings = [f"{key}={value}" for key, value in keys.items() if value is not None]
        stem = self._stem(f"{case}-{cells}", [path.read_text(), *settings])
        if not stem.with_suffix(".h5").exists():
            stem.with_suffix(".json").unlink(missing_ok=True)
        notice = " ".join([f"  {case}, {cells} cells", *(f"{key}={scheme[key]}" for key in scheme)])
        words = ["run", str(path), *(word for one in settings for word in ("--set", one))]
        files = ["-o", str(stem.with_suffix(".h5")), "--force"]
        return Result(stem.with_suffix(".h5"), self._summary(stem, words, files, notice))

    def _stem(self, name: str, inputs: list[str]) -> Path:
        """A name that changes with anything that could change the result."""
        digest = hashlib.sha256(json.dumps([self._build, *inputs]).encode()).hexdigest()
        return self.folder / f"{name}-{digest[:12]}"

    def _summary(self, stem: Path, words: list[str], files: list[str],
                 notice: str = "") -> dict[str, Any] | None:
        kept = stem.with_suffix(".json")
        try:
            record = json.loads(kept.read_text())
        except (FileNotFoundError, ValueError):  # Not yet run, or cut off while it was written.
            if notice:
                print(notice, file=sys.stderr)
            record = self._start([*words, *files])
            kept.write_text(json.dumps(record, indent=1) + "\n")
        summary: dict[str, Any] | None = record["summary"]
        if summary is None:
            self.failures[shlex.join(["brink", *words])] = record["message"]
        return summary

    def _start(self, words: list[str]) -> dict[str, Any]:
        command = [str(self.brink), *words, "--json"]
        done = subprocess.run(command, env={**NO_NETWORK, **ONE_THREAD, **os.environ}, text=True,
                              stdin=subprocess.DEVNULL, capture_output=True, check=False)
        record = {"command": shlex.join(command), "summary": None}
        if done.returncode == FINISHED:
            return {**record, "summary": json.loads(done.stdout)}
        # Only a breakdown of the method is a result: a full disk also exits 1.
        breakdown = done.stderr.find("the run failed at")
        if done.returncode == FAILED and breakdown >= 0:
            return {**record, "message": " ".join(done.stderr[breakdown:].splitlines()[:2])}
        raise ReproduceError(f"{shlex.join(command)} exited {done.returncode}\n{done.stderr}")
