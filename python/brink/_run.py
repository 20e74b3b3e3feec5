"""One run, from its start to its end."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from brink import _core, _files
from brink._case import Case, PathLike, Source
from brink._errors import InputError, RunError
from brink._ranks import Comm, handle_of, is_first, on_first
from brink._tree import from_memory
from brink._watch import Progress, WallTime, Watch, seconds_of


def run(
    case: Case, *, set: Mapping[str, Any] | None = None, output: PathLike | None = None,
    force: bool = False, resume: bool = False, wall_time: WallTime | None = None,
    load: bool = True, comm: Comm | None = None, progress: Progress = True,
) -> xr.DataTree:
    """Solves a case, with the same bits as `brink run`.

    Args:
        case: The name of a bundled case, a path, or a dict like the TOML. A table may be two
            arrays, `(x, y)`, and an initial field an array with a value for each cell.
        set: Values for dotted keys, such as `{"domain.cells": 400}`.
        output: An HDF5 file to write. Without it, no file is touched.
        force: Replaces an existing output.
        resume: Goes on from the output's checkpoint, if it has one.
        wall_time: Stops with a checkpoint within these seconds.
        load: If false, the output's values are read only when they are used; see `open`.
        comm: An mpi4py communicator, all of whose ranks make this call. By default, all ranks.
        progress: Whether a long run shows a bar. Or a function, which gets the share that is done
            about ten times a second, and may stop the run by raising an exception.

    Returns:
        The results, laid out as an output file is: `result["h"]`, `result["right/x"]`,
        `result.attrs["steps"]`. Every rank has them whole.

    Raises:
        InputError: The case is wrong.
        RunError: The run has failed.
        Stopped: The wall time is used up.
        KeyboardInterrupt: On Ctrl-C. Like the last two, it has the results so far as `result`.
    """
    source, handle, seconds = Source(case, set), handle_of(comm), seconds_of(wall_time, output)
    if output is None and (force or resume or not load):
        raise InputError("`force`, `resume` and `load` need an `output`")
    with Watch(progress, is_first(handle)) as watch:
        if output is None:
            return run_to_memory(source, handle, watch)
        path = Path(output)

        def read() -> xr.DataTree:
            result: xr.DataTree = (
                on_first(handle, lambda: _files.open(path)) if load
                else _files.open(path, load=False)
            )
            return result

        try:
            finished = _core.run_to_file(source, handle, watch, path, force, resume, seconds)
        except RunError as error:
            # After any other failure the file may be an earlier run's, or torn.
            if "\n  the results so far are in " in str(error):
                error.result = read()
            raise
        if finished and watch.error is None:
            return read()
        cause = f"the wall time is used up; resume=True goes on from the checkpoint of {path}"
        raise watch.interruption(read(), None if seconds is None else cause)


def run_to_memory(source: Source, handle: int | None, watch: Watch) -> xr.DataTree:
    results = _core.run_to_memory(source, handle, watch)
    tree, failure = from_memory(results), results[3]
    if watch.error is not None or tree.attrs["status"] == "stopped":
        raise watch.interruption(tree)
    if failure:
        raise RunError(failure, tree)
    return tree
