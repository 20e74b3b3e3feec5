"""The command line."""

from __future__ import annotations

import argparse
import os
import sys
from pathlib import Path

from brink_plot.errors import InputError

FORMATS = (".png", ".pdf", ".svg", ".eps", ".jpg", ".jpeg")
FILMS = (".gif", ".mp4")
# How files of those formats start.
SIGNATURES = (b"\x89PNG", b"%PDF", b"<?xml", b"<svg", b"%!PS", b"\xff\xd8\xff", b"GIF8")


def holds_something_else(picture: Path) -> bool:
    """Whether the name, which may be a link, leads to a file that is not a picture."""
    if not picture.is_file():
        return False
    with picture.open("rb") as file:
        head = file.read(8)
    return head != b"" and not head.startswith(SIGNATURES) and head[4:] != b"ftyp"


def check_target(source: Path, picture: Path, animate: bool) -> None:
    formats = FILMS if animate else FORMATS
    if picture.suffix.lower() not in formats:
        kind = "film" if animate else "picture"
        hint = "\n  hint: --animate makes a film" if picture.suffix.lower() in FILMS else ""
        endings = ", ".join(formats)
        raise InputError(f"{picture}: a {kind}'s name must end in one of {endings}{hint}")
    if picture.resolve() == source.resolve():
        raise InputError(f"{picture}: the picture would replace its own input")
    if holds_something_else(picture):
        raise InputError(f"{picture}: this file is not a picture, so it is not replaced")
    if not picture.parent.is_dir():
        raise InputError(f"{picture}: there is no folder {picture.parent}")


def animate_into(source: Path, target: Path | None, fps: float | None) -> Path:
    from brink_plot import film, style

    if target is None:
        target = source.with_suffix(".gif" if film.ffmpeg() is None else ".mp4")
    check_target(source, target, True)
    # A film takes a while, and one that is cut short must not replace a whole one.
    real = target.resolve()
    draft = real.with_name(f"{real.name}.{os.urandom(8).hex()}.part")
    try:
        with style.context():
            film.make(source, draft, target.suffix.lower(), fps)
        draft.replace(real)
    finally:
        draft.unlink(missing_ok=True)
    return target


def draw(source: Path, picture: Path | None, time: float | None = None, animate: bool = False,
         fps: float | None = None) -> Path:
    """Draws an output, or the folder of a study or a sweep, and returns the picture's path."""
    if not source.exists():
        raise InputError(f"{source}: no such file or folder")
    if (source / "sweep.h5").is_file() and not (source / "study.json").is_file():
        source /= "sweep.h5"

    # Imported here so that a missing module gets a plain message, and --help needs none.
    from brink_plot import (network, network_picture, output, run_picture, study_picture, style,
                            sweep_picture)

    is_run = not source.is_dir() and not sweep_picture.is_sweep(source)
    if animate and (not is_run or time is not None):
        raise InputError(f"{source}: --animate shows all the snapshots of one run's output")
    if animate:
        return animate_into(source, picture, fps)
    if fps is not None:
        raise InputError("--fps needs --animate")
    if picture is None:
        picture = source / "study.png" if source.is_dir() else source.with_suffix(".png")
    check_target(source, picture, False)
    is_network = is_run and output.is_network(source)
    if time is not None and not is_network:
        raise InputError(f"{source}: --time chooses the snapshot of a network, and this is none")
    with style.context():
        if source.is_dir():
            figure = study_picture.draw(study_picture.read(source))
        elif not is_run:
            figure = sweep_picture.draw(sweep_picture.read(source))
        elif is_network:
            figure = network_picture.draw(network.read(source, time))
        else:
            figure = run_picture.draw(output.read(source))
        figure.savefig(picture)
    return picture


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="brink plot", description="Draw an output file, a convergence study or a sweep."
    )
    parser.add_argument("input", type=Path, help="an output, or the folder of a study or a sweep")
    parser.add_argument(
        "-o", "--output", type=Path, metavar="PICTURE", help="default: a PNG beside the input"
    )
    parser.add_argument(
        "--time", type=float, help="draw a network's snapshot nearest to this; default: the last"
    )
    parser.add_argument("--animate", action="store_true", help="make a film of the snapshots")
    parser.add_argument("--fps", type=float, help="the film's snapshots a second")
    arguments = parser.parse_args()
    try:
        print(draw(arguments.input, arguments.output, arguments.time, arguments.animate,
                   arguments.fps))
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except ImportError as error:
        print(f"error: pictures need h5py and matplotlib: {error}", file=sys.stderr)
        return 1
    except OSError as error:
        print(f"error: cannot write the picture: {error}", file=sys.stderr)
        return 1
    return 0
