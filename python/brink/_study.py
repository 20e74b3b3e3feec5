"""Convergence studies."""

from __future__ import annotations

import json
import math
import numbers
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from brink import _core
from brink._case import Case, PathLike, Source
from brink._errors import InputError, Stopped
from brink._ranks import Comm, handle_of, is_first
from brink._watch import Progress, WallTime, Watch, seconds_of


def converge(
    case: Case, cells: Iterable[int] | None = None, *, refine: Iterable[int] | None = None,
    set: Mapping[str, Any] | None = None, output: PathLike | None = None, force: bool = False,
    wall_time: WallTime | None = None, comm: Comm | None = None, progress: Progress = True,
) -> xr.Dataset:
    """Solves a case on several grids, and measures its errors and orders as `brink converge` does.

    >>> study = brink.converge("alpha_wave", [100, 200, 400])
    >>> order = float(study["order"].sel(place="domain", field="h")[-1])

    Args:
        cells: The cells of each level.
        refine: In place of `cells`, multiples of the case's own. A network needs these.
        output: A folder that keeps the levels and the tables. A second call goes on from them.
        force: Computes finished levels again.
        case, set, wall_time, comm, progress: As for `run`.

    Returns:
        `error` and `order` over (cells, place, field), with NaN where there is none. The places
        are "domain", "left" and "right". Without an exact solution the errors are Richardson's
        estimates, from each `difference` between levels. `attrs["table"]` is the command's table.

    Raises:
        InputError, RunError, Stopped, KeyboardInterrupt: As for `run`, but with no `result`.
    """
    given = refine if cells is None else cells
    if given is None or (cells is not None and refine is not None):
        raise InputError("a study needs either `cells` or `refine`")
    levels = whole_numbers(given)
    source, handle, seconds = Source(case, set), handle_of(comm), seconds_of(wall_time, output)
    folder = None if output is None else Path(output)
    with Watch(progress, is_first(handle)) as watch:
        try:
            text, table = _core.converge(
                source, handle, watch, levels, cells is None, folder, force, seconds
            )
        except Stopped as stop:
            cause = None if seconds is None else f"{stop}; the same call goes on from there"
            raise watch.interruption(None, cause) from None
        if watch.error is not None:
            raise watch.interruption()
    return dataset_of(json.loads(text), table)


def whole_numbers(given: Any) -> list[int]:
    levels: list[Any] = list(given) if isinstance(given, Iterable) else [None]
    for level in levels:
        if not (isinstance(level, numbers.Real) and abs(float(level)) < 2**63 and level % 1 == 0):
            raise InputError(f"a study's levels must be a list of whole numbers, not {given!r}")
    return [int(level) for level in levels]


def dataset_of(study: Mapping[str, Any], table: str) -> xr.Dataset:
    levels, fields = study["levels"], list(study["round_off"])
    ends = [end for end in ("left", "right") if end in levels[0]]

    def measure(key: str) -> tuple[tuple[str, ...], Any]:
        values = [
            [[place[key].get(name) for name in fields] for place in (one, *map(one.get, ends))]
            for one in levels
        ]
        return ("cells", "place", "field"), np.array(values, dtype=float)

    data: dict[str, Any] = {"error": measure("errors"), "order": measure("orders")}
    if study["method"] != "exact":
        data["difference"] = measure("differences")
    if ends:
        positions = [[math.nan, *(one[end]["position"] for end in ends)] for one in levels]
        limits = [None, *(study["limit_positions"][end] for end in ends)]
        data["position"] = ("cells", "place"), positions
        data["limit_position"] = "place", np.array(limits, dtype=float)
    for key in ("steps", "loop_seconds"):
        data[key] = "cells", [one[key] for one in levels]
    coordinates = {"cells": [one["cells"] for one in levels], "place": ["domain", *ends],
                   "field": fields}
    attributes = {key: study[key] for key in ("name", "time", "method")}
    return xr.Dataset(data, coordinates, {**attributes, "table": table})


def read(folder: Path) -> xr.Dataset:
    try:
        study, table = (
            (folder / name).read_text("utf-8", "replace") for name in ("study.json", "study.txt")
        )
        return dataset_of(json.loads(study), table)
    except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(f"{folder}: cannot be read as a study: {error!r}") from error
