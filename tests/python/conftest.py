"""Tests the installed package, in each test's own folder. BRINK names CMake's command."""

import os
import pathlib
import signal
import subprocess
import sys
import textwrap

import pytest

ROOT = pathlib.Path(__file__).resolve().parents[2]
CMAKE_COMMAND = pathlib.Path(os.environ.get("BRINK", ROOT / "build" / "brink")).resolve()
PATIENCE = 120  # Seconds after which a process counts as hung.
MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none",
          "--mca", "mpi_yield_when_idle", "1", "--mca", "pml", "ob1", "--mca", "btl", "self,vader"]
SMALL = {"domain.cells": 50, "time.end": 1}
# A run that no test waits for.
ENDLESS = {"domain.cells": 3000, "time.end": 1e6, "time.max_step": 1e-3, "output.every": 1e5,
           "output.series_every": 1e3}


# A job in the background starts with Ctrl-C ignored.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def call(*words, status=0):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, timeout=PATIENCE,
                          stdin=subprocess.DEVNULL)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def script(text, ranks=1):
    """Runs Python in a new process, which must end well."""
    pathlib.Path("script.py").write_text(textwrap.dedent(text))
    return call(*([*MPIRUN, "-n", ranks] if ranks > 1 else []), sys.executable, "script.py")


def channel(cells=40, **tables):
    """Water at rest between walls, as a dict."""
    return {
        "system": {"name": "shallow_water", "gravity": 1},
        "domain": {"cells": cells},
        "initial": {"h": 1, "u": 0},
        "left": {"type": "wall"},
        "right": {"type": "wall"},
        "time": {"end": 0.5},
        **tables,
    }
