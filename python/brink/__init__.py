"""Solves one-dimensional balance laws whose ends obey differential-algebraic laws.

>>> result = brink.run("lock_release", set={"domain.cells": 400})
>>> front = float(result["right/x"][-1])

A case is the name of a bundled case, a path, or a dict like the TOML. Results are xarray objects.
"""

import atexit

try:
    from brink import _core
except ImportError as error:
    raise ImportError(
        f"brink's solver cannot be loaded: {error}\n"
        "  hint: it needs the MPI, PETSc, HDF5, METIS, fmt and toml++ that it was built with; "
        "install them, load their modules, or build brink on this machine"
    ) from error

from brink._case import cases
from brink._errors import CaseWarning, Error, InputError, MemberWarning, RunError, Stopped
from brink._files import open, plot
from brink._run import run
from brink._simulation import Simulation
from brink._study import converge
from brink._sweep import sweep

__version__ = _core.version
__all__ = [
    "CaseWarning", "Error", "InputError", "MemberWarning", "RunError", "Simulation", "Stopped",
    "cases", "converge", "open", "plot", "run", "sweep",
]

atexit.register(_core.shut_down)
