"""What brink raises and warns of. The messages are the command's."""

from __future__ import annotations

import xarray as xr


class Error(Exception):
    """Any error of brink's."""


class InputError(Error, ValueError):
    """The case or an argument is wrong. Nothing has been run or written."""


class RunError(Error, RuntimeError):
    """A run has failed. `result` holds its results so far, where there are any."""

    def __init__(self, message: str, result: xr.DataTree | None = None) -> None:
        super().__init__(message)
        self.result = result


class Stopped(Error):
    """The `wall_time` is used up, and there is a checkpoint. `result` holds a run's so far."""

    result: xr.DataTree | None = None


class CaseWarning(UserWarning):
    """Something in a case may not do what is meant, such as a choice that lowers the order."""


class MemberWarning(UserWarning):
    """Some members of a sweep have failed."""


for _kind in (Error, InputError, RunError, Stopped, CaseWarning, MemberWarning):
    _kind.__module__ = "brink"
