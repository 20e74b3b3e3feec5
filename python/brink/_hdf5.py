"""Reads the HDF5 file of a run or of a sweep."""

from __future__ import annotations

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from brink import _core
from brink._errors import InputError
from brink._tree import Group, mode_attributes, tree_of, with_gaps


def plain(value: Any) -> Any:
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return value.item() if isinstance(value, np.generic) else value


class Stored(BackendArray):
    """The first `shape` of a dataset, read when it is asked for."""

    def __init__(self, dataset: Any, shape: tuple[int, ...]) -> None:
        self.dataset = dataset
        self.shape = shape
        self.dtype = dataset.dtype
        self.may_be_absent = "_FillValue" in dataset.attrs

    def __getitem__(self, key: Any) -> Any:
        support = indexing.IndexingSupport.BASIC
        return indexing.explicit_indexing_adapter(key, self.shape, support, self.read)

    def __deepcopy__(self, memo: object) -> Stored:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """An open file cannot be pickled, so its values are."""
        return indexing.NumpyIndexingAdapter, (self.read((slice(None),) * len(self.shape)),)

    def read(self, key: tuple[int | slice, ...]) -> NDArray[Any]:
        within = tuple(
            slice(*one.indices(size)) if isinstance(one, slice) else range(size)[one]
            for one, size in zip(key, self.shape)
        )
        if self.dtype.kind == "O":
            return np.array(self.dataset.asstr(errors="replace")[within].tolist(), dtype=str)
        values = np.asarray(self.dataset[within])
        return with_gaps(values) if self.may_be_absent else values


class Closer(ExitStack):
    """Closes a result's file. A pickled result has its values, and so no file to close."""

    def __reduce__(self) -> tuple[Any, ...]:
        return Closer, ()


def survey(file: Any) -> tuple[dict[str, Group], list[tuple[Any, tuple[str, ...]]]]:
    """Empty groups, and each dataset that holds data with the names of its dimensions."""
    import h5py

    groups = {"": Group()}
    datasets = []

    def visit(path: str, item: Any) -> None:
        if isinstance(item, h5py.Group):
            groups[path] = Group()
        elif (labels := item.attrs.get("DIMENSION_LABELS")) is not None:
            datasets.append((item, tuple(map(plain, labels))))
        elif plain(item.attrs.get("NAME")) == path:  # A dimension with coordinates.
            datasets.append((item, (path,)))
        elif "DIMENSION_LIST" in item.attrs:
            raise InputError(f"{file.filename}: another program has saved it; open it with xarray")

    file.visititems(visit)
    return groups, datasets


def read_groups(file: Any, load: bool) -> dict[str, Group]:
    groups, datasets = survey(file)
    # A run that is going on, or was killed, may have rows that only some datasets hold.
    whole: dict[str, int] = {}
    for dataset, dimensions in datasets:
        for dimension, size in zip(dimensions, dataset.shape):
            whole[dimension] = min(size, whole.get(dimension, size))
    for dataset, dimensions in datasets:
        stored = Stored(dataset, tuple(whole[dimension] for dimension in dimensions))
        at_once = load or stored.dtype.kind == "O"
        everything = (slice(None),) * len(dimensions)
        values = stored.read(everything) if at_once else indexing.LazilyIndexedArray(stored)
        modes = plain(dataset.attrs.get("flag_meanings", "")).split()
        group, _, name = dataset.name[1:].rpartition("/")
        variable = xr.Variable(dimensions, values, mode_attributes(modes))
        groups[group].add(name, variable, plain(dataset.attrs.get("coordinates", "")))
    return groups


def read(path: Path, load: bool) -> xr.DataTree | xr.Dataset:
    import h5py

    try:
        with Closer() as closing:
            # Without HDF5's lock, a reader never gets in the way of a run that is still writing.
            file = closing.enter_context(h5py.File(path, "r", locking=False))
            attributes = {name: plain(value) for name, value in file.attrs.items()}
            if "brink_version" not in attributes or "format_version" not in attributes:
                raise InputError(f"{path}: this HDF5 file is not an output of brink")
            if attributes["format_version"] > _core.format_version:
                raise InputError(f"{path}: a later version of brink wrote this file")
            groups = read_groups(file, load)
            result: xr.DataTree | xr.Dataset = (
                groups[""].dataset(attributes, indexed=True) if "varied" in attributes
                else tree_of(groups, attributes)
            )
            if not load:
                result.set_close(closing.pop_all().close)
            return result
    except (OSError, KeyError, RuntimeError) as error:
        raise InputError(f"{path}: cannot be read as an output of brink: {error}") from error
