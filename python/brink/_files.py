"""Results that are on the disk."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from brink import _hdf5, _study
from brink._case import PathLike
from brink._errors import InputError


def open(path: PathLike, *, load: bool = True) -> Any:
    """Reads an output, or the folder of a study or a sweep, whether Python or the command made it.

    Args:
        path: The file or the folder.
        load: If false, values are read only when they are used, so the file may be larger than
            the memory. It then stays open until the result's `close()`.

    Returns:
        What `run`, `converge` or `sweep` returns: an `xarray.DataTree` for an output, and an
        `xarray.Dataset` for the others.

    Raises:
        InputError: It is none of those.
    """
    path = Path(path)
    if (path / "study.json").is_file():
        return _study.read(path)
    if path.is_dir():
        if not (path / "sweep.h5").is_file():
            raise InputError(f"{path}: the folder holds no finished study or sweep")
        path /= "sweep.h5"
    if not path.is_file():
        raise InputError(f"{path}: there is no such file or folder")
    return _hdf5.read(path, load)


def plot(
    path: PathLike, picture: PathLike | None = None, *, time: float | None = None,
    animate: bool = False, fps: float | None = None,
) -> Path:
    """Draws an output, a study or a sweep, as `brink plot` does, and returns the picture's path.

    Args:
        path: The file or the folder.
        picture: Its suffix gives the format. By default it is beside the input.
        time: Draws a network near this time, and not at its last.
        animate: Makes a film of an output's snapshots.
        fps: The film's snapshots a second.
    """
    from brink_plot import command, errors

    try:
        target = None if picture is None else Path(picture)
        return command.draw(Path(path), target, time, animate, fps)
    except errors.InputError as error:
        raise InputError(str(error)) from None
