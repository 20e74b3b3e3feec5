"""A case for every combination of some values."""

from __future__ import annotations

import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from brink import _core, _files
from brink._case import HOME, Case, PathLike, Source
from brink._errors import InputError, MemberWarning
from brink._ranks import Comm, handle_of, is_first, on_first
from brink._watch import Progress, WallTime, Watch, seconds_of, warn


def sweep(
    case: Case, vary: Mapping[str, Iterable[Any]], *, set: Mapping[str, Any] | None = None,
    output: PathLike | None = None, jobs: int | None = None, ranks: int = 1, force: bool = False,
    wall_time: WallTime | None = None, comm: Comm | None = None, progress: Progress = True,
) -> xr.Dataset:
    """Solves a case for every combination of some values, as `brink sweep` does.

    >>> fronts = brink.sweep("lock_release", {"parameters.Fr": np.linspace(0.8, 1.6, 50)})
    >>> fronts["right_x"].plot()

    Args:
        vary: The values of each dotted key. They may be a dict from labels to values, which
            suits tables and arrays.
        output: A folder that keeps each member's output, the table and the dataset. A second call
            goes on from them. Without it, a temporary folder serves.
        jobs: How many members run at a time, each in a process of its own. By default one a core.
        ranks: On several ranks, how many work on each member.
        force: Computes finished members again.
        case, set, wall_time, comm, progress: As for `run`.

    Returns:
        A dataset with the varied keys as dimensions. It has each member's `status`, its last
        values (`right_x`), its series (`series_right_x`) and its last snapshot (`snapshot_h`). A
        member that has failed has NaN and a `message`, and there is a `MemberWarning`.

    Raises:
        InputError: No member can be run.
        Stopped, KeyboardInterrupt: Without an `output`, `result` has the members so far.
    """
    source, handle, seconds = Source(case, set), handle_of(comm), seconds_of(wall_time, output)
    if not isinstance(vary, Mapping):
        raise InputError('`vary` is a dict, such as {"parameters.Fr": [1, 1.2, 1.4]}')
    axes = [axis_of(source, key, values) for key, values in vary.items()]
    folder = _core.scratch_folder(handle) if output is None else Path(output)
    result: Any = None
    try:
        with Watch(progress, is_first(handle)) as watch:
            finished = _core.sweep(source, handle, watch, axes, folder, HOME / "bin" / "brink",
                                   jobs, ranks, force, seconds, output is None)
        if finished or output is None:
            result = on_first(handle, lambda: _files.open(folder / "sweep.h5"))
    finally:
        if output is None:
            shutil.rmtree(folder, ignore_errors=True)
    if output is None:
        del result["file"]
    if not finished or watch.error is not None:
        cause = "the wall time is used up; the same call goes on from there"
        raise watch.interruption(result, None if seconds is None else cause)
    dataset: xr.Dataset = result
    report_failures(dataset)
    return dataset


def axis_of(
    source: Source, key: str, values: Iterable[Any]
) -> tuple[str, list[str], list[str], bool]:
    """The key, the TOML of each value, each value's label, and whether those must stay words."""
    if isinstance(values, (str, bytes)) or not isinstance(values, Iterable):
        raise InputError(f"the values of {key} must be a list, not {values!r}")
    given = list(values.values() if isinstance(values, Mapping) else values)
    texts = [source.override(key, value) for value in given]
    if isinstance(values, Mapping):
        return key, texts, [str(label) for label in values], str in map(type, values)
    labels = [one if isinstance(one, str) else text for one, text in zip(given, texts)]
    return key, texts, labels, False


def report_failures(dataset: xr.Dataset) -> None:
    messages = dataset["message"].to_series()[dataset["status"].to_series() != "finished"]
    if len(messages) > 0:
        place = messages.index.to_frame().iloc[0]
        values = ", ".join(f"{key} = {value}" for key, value in place.items())
        warn(
            f"{len(messages)} of {dataset['status'].size} members have failed. With {values}: "
            f"{messages.iloc[0]}", MemberWarning,
        )
