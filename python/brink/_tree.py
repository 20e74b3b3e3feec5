"""Results as xarray objects, alike from memory and from a file."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from brink import _core


def with_gaps(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Puts NaN for each value that does not exist, as xarray does with a file's _FillValue."""
    values[values == _core.absent_value] = np.nan
    return values


def mode_attributes(words: list[str]) -> dict[str, Any]:
    if not words:
        return {}
    return {"flag_values": np.arange(len(words), dtype=np.int32), "flag_meanings": " ".join(words)}


@dataclass
class Group:
    variables: dict[str, xr.Variable] = field(default_factory=dict)
    coordinates: set[str] = field(default_factory=set)

    def add(self, name: str, variable: xr.Variable, coordinates: str) -> None:
        self.variables[name] = variable
        self.coordinates.update(coordinates.split())

    def dataset(self, attributes: Mapping[str, Any] | None, indexed: bool) -> xr.Dataset:
        data = dict(sorted(self.variables.items()))
        names = [name for name, one in data.items() if name in {*self.coordinates, *one.dims}]
        coordinates = {name: data.pop(name) for name in names}
        return xr.Dataset(data, xr.Coordinates(coordinates, None if indexed else {}), attributes)


def with_time_index(item: Any) -> Any:
    """Lets snapshots and series meet others at equal times, and not row by row."""
    if not isinstance(item, xr.DataArray) or "time" not in item.coords or "time" in item.xindexes:
        return item
    # Several events may have one time.
    return item.set_xindex("time") if item["time"].dims in [("time",), ("sample",)] else item


class Results(xr.DataTree):  # type: ignore[no-untyped-call]
    """A tree that gives its variables their index of times only as they are taken out.

    Groups inherit the root's indexes, so one for `time` would stand in for their own times.
    """

    __slots__ = ()

    def __getitem__(self, key: str) -> Any:
        return with_time_index(super().__getitem__(key))

    def __getattr__(self, name: str) -> Any:
        return with_time_index(super().__getattr__(name))


def tree_of(groups: Mapping[str, Group], attributes: Mapping[str, Any]) -> xr.DataTree:
    """The root's path is the empty string."""
    return Results.from_dict({
        f"/{path}": groups[path].dataset(None if path else attributes, indexed=False)
        for path in sorted(groups)
    })


def values_of(variable: _core._Variable) -> NDArray[Any]:
    _, sizes, row, kind, _, may_be_absent, _ = variable
    values: NDArray[Any] = np.asarray(row, dtype=kind).reshape(tuple(sizes.values()))
    return with_gaps(values) if may_be_absent else values


def groups_of(paths: Iterable[str], variables: Iterable[_core._Variable]) -> dict[str, Group]:
    groups = {path: Group() for path in ("", *paths)}
    for variable in variables:
        path, sizes, _, _, coordinates, _, modes = variable
        group, _, name = path.rpartition("/")
        made = xr.Variable(tuple(sizes), values_of(variable), mode_attributes(modes))
        groups[group].add(name, made, coordinates)
    return groups


def from_memory(results: _core._Results) -> xr.DataTree:
    paths, variables, attributes, _ = results
    return tree_of(groups_of(paths, variables), attributes)
