"""The ranks that a call works on."""

from __future__ import annotations

import pickle
import sys
from collections.abc import Callable
from typing import Protocol, TypeVar

from brink import _core
from brink._errors import InputError

Value = TypeVar("Value")


class Comm(Protocol):
    """An intracommunicator of mpi4py."""

    def py2f(self) -> int:
        """Its Fortran handle."""


def handle_of(comm: Comm | None) -> int | None:
    """What the solver takes for a communicator."""
    if comm is None:
        return None
    mpi = sys.modules.get("mpi4py.MPI")
    if mpi is not None and comm == mpi.COMM_NULL:
        raise InputError("this rank is in no communicator (MPI_COMM_NULL)")
    if mpi is None or not isinstance(comm, mpi.Intracomm):
        raise InputError(f"`comm` must be an intracommunicator of mpi4py, not {comm!r}")
    theirs, ours = (
        name.strip("\0\n ") for name in (mpi.Get_library_version(), _core.mpi_library())
    )
    if theirs != ours:
        raise InputError(
            f"mpi4py uses another MPI than brink\n  mpi4py: {theirs.splitlines()[0]}\n"
            f"  brink: {ours.splitlines()[0]}\n  hint: pip install --no-binary mpi4py mpi4py"
        )
    return int(comm.py2f())


def is_first(handle: int | None) -> bool:
    """Collective."""
    return _core.rank_and_count(handle)[0] == 0


def on_first(handle: int | None, work: Callable[[], Value]) -> Value:
    """Collective. Gives every rank what `work` returns or raises on the first.

    Files are read in this way, since another node may still see an earlier file by the same name.
    """
    rank, count = _core.rank_and_count(handle)
    if count == 1:
        return work()
    outcome = b""
    if rank == 0:
        try:
            outcome = pickle.dumps((work(), None))
        except Exception as raised:
            outcome = pickle.dumps((None, raised))
    value: Value
    value, error = pickle.loads(_core.from_first_rank(handle, outcome))
    if error is not None:
        raise error
    return value
